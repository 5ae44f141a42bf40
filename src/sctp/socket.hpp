#pragma once

#include <span>

#include "cbc/sctp/sctp.hpp"

/// What each transport provides. Their system headers clash, so each has its own file.
namespace cbc::sctp {

/// With these a silent peer is given up after about seven seconds; the defaults of RFC 9260 take minutes.
namespace tuning {
inline constexpr std::uint32_t kRtoInitialMs = 500;
/// Above the 200 ms for which a peer may delay its SACK.
inline constexpr std::uint32_t kRtoMinMs = 300;
inline constexpr std::uint16_t kRtoMaxMs = 1000;
inline constexpr std::uint32_t kHeartbeatMs = 500;
inline constexpr std::uint16_t kMaxRetransmissions = 4;
}  // namespace tuning

struct Received {
  enum class Kind : std::uint8_t { nothing, other_event, up, restart, part, last_part };
  Kind kind = Kind::nothing;
  std::size_t size = 0;
};

/// One association, without blocking. An error means that it has ended.
class Socket {
 public:
  virtual ~Socket() = default;
  virtual Result<Received> receive(std::span<std::uint8_t> buffer) = 0;
  /// Takes the rest of a message, and says how much of it there was room for. With `more`, another follows at
  /// once and may share its packet.
  virtual Result<std::size_t> send(ByteView rest, bool more) = 0;
  /// Calls `wake` when there may be something to receive or, if `sending`, room to send.
  virtual void wait(bool sending, io::Task wake) = 0;
};

class Acceptor {
 public:
  virtual ~Acceptor() = default;
  /// Null if none is waiting.
  virtual std::unique_ptr<Socket> accept() = 0;
  /// Calls `wake` when one may be waiting.
  virtual void wait(io::Task wake) = 0;
};

inline Error ended(std::string reason) { return {"sctp_failure", std::move(reason)}; }

/// The meaning of an association change (RFC 6458 section 6.1.1), whose constants differ between the stacks.
template <int Up, int Restart, int Lost, int CannotStart>
Result<Received> association_change(int state) {
  switch (state) {
    case Up:
      return Received{Received::Kind::up};
    case Restart:
      return Received{Received::Kind::restart};
    case Lost:
      return fail(ended("the peer aborted the association or stopped answering"));
    case CannotStart:
      return fail(ended("the peer refused the association or did not answer"));
    default:
      return fail(ended("the peer shut the association down"));
  }
}

/// Each `listen` writes the ports that it took into `local`.
namespace kernel {
Result<> check_available();
std::size_t send_limit(const Options& options);
Result<std::unique_ptr<Socket>> connect(io::Loop& loop, const Endpoint& remote, const Options& options);
Result<std::unique_ptr<Acceptor>> listen(io::Loop& loop, Endpoint& local, const Options& options);
}  // namespace kernel

namespace udp {
Result<std::unique_ptr<Socket>> connect(io::Loop& loop, const Endpoint& remote, const Options& options);
Result<std::unique_ptr<Acceptor>> listen(io::Loop& loop, Endpoint& local, const Options& options);
}  // namespace udp

}  // namespace cbc::sctp
