#pragma once

#include <deque>

#include "socket.hpp"

namespace cbc::sctp {

/// Queues what is sent and joins what is received, on either transport. Its work runs in posted tasks, each
/// of which keeps it alive, so that a handler may drop it.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  /// Takes over the socket of an association whose peer restarted.
  using RestartHandler = std::function<void(std::unique_ptr<Socket>)>;

  Connection(io::Loop& loop, const Options& options, Result<std::unique_ptr<Socket>> socket, bool up);

  void start(Association::Handlers handlers, RestartHandler on_restart = {});
  void send(Bytes message);
  std::size_t queued_octets() const { return full_ ? queued_octets_ : 0; }
  void set_reading(bool reading);
  void close();

 private:
  void schedule();
  void pump();
  void flush();
  bool receive();
  void join(ByteView part, bool last);
  void end(const std::string& reason);

  io::Loop& loop_;
  std::size_t max_message_;
  std::unique_ptr<Socket> socket_;
  Association::Handlers handlers_;
  RestartHandler on_restart_;
  /// Waits for the next turn of the loop, where it can be reported.
  std::optional<Error> failure_;
  bool up_;
  bool closed_ = false;
  bool scheduled_ = false;
  bool in_burst_ = false;
  bool reading_ = true;
  io::Timer pause_{loop_};
  std::deque<Bytes> outgoing_;
  std::size_t queued_octets_ = 0;
  /// The socket refused the last send. Otherwise messages wait only to be bundled.
  bool full_ = false;
  std::size_t sent_of_first_ = 0;
  Bytes incoming_;
  bool oversize_ = false;
};

}  // namespace cbc::sctp
