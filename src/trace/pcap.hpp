#pragma once

#include <chrono>

#include "cbc/trace/trace.hpp"

namespace cbc::trace {

Bytes file_header();

/// An SCTP association or a TCP connection as the trace shows it. Our end has the unspecified address and
/// `local_port`.
class Flow {
 public:
  Flow(const Peer& peer, std::uint16_t local_port);

  /// The pcap records of one message, with one DATA chunk or segment in each.
  Bytes records(bool sent, ByteView message, std::chrono::system_clock::time_point time);

 private:
  struct End {
    Bytes address;
    std::uint16_t port = 0;
    /// Or TCP's sequence number.
    std::uint32_t tsn = 0;
    std::uint16_t sequence = 0;
  };

  Bytes sctp_packet(End& from, const End& to, std::uint8_t flags, ByteView part) const;
  static Bytes tcp_segment(End& from, const End& to, ByteView part);

  End local_;
  End remote_;
  std::uint32_t ppid_;
  bool tcp_;
};

}  // namespace cbc::trace
