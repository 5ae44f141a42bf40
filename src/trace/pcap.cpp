#include "pcap.hpp"

#include <arpa/inet.h>

#include <boost/crc.hpp>

namespace cbc::trace {
namespace {

constexpr std::size_t kIpv4Octets = 4;
constexpr std::size_t kIpv6Octets = 16;
constexpr std::uint8_t kTcp = 6;
constexpr std::uint8_t kSctp = 132;
constexpr std::uint8_t kHopLimit = 64;
/// An IP packet holds at most 65,535 octets.
constexpr std::size_t kFragmentOctets = 65'000;

using Crc32c = boost::crc_optimal<32, 0x1edc6f41, 0xffffffff, 0xffffffff, true, true>;

/// In network order, which pcap allows too.
void put(Bytes& out, std::uint64_t value, int octets) {
  while (octets-- > 0) out.push_back(static_cast<std::uint8_t>(value >> (8 * octets)));
}

void append(Bytes& out, ByteView more) { out.insert(out.end(), more.begin(), more.end()); }

Bytes parse_address(const std::string& text) {
  Bytes address(kIpv6Octets);
  if (inet_pton(AF_INET6, text.c_str(), address.data()) == 1) return address;
  address.assign(kIpv4Octets, 0);
  inet_pton(AF_INET, text.c_str(), address.data());
  return address;
}

/// RFC 1071, of `bytes` and a sum so far.
void put_checksum(Bytes& bytes, std::size_t at, std::uint64_t sum = 0) {
  for (std::size_t i = 0; i < bytes.size(); ++i) sum += i % 2 == 0 ? bytes[i] * 256U : bytes[i];
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  bytes[at] = static_cast<std::uint8_t>(~sum >> 8);
  bytes[at + 1] = static_cast<std::uint8_t>(~sum);
}

Bytes ipv4_header(ByteView from, ByteView to, std::uint8_t protocol, std::size_t payload) {
  Bytes header{0x45, 0};
  put(header, 20 + payload, 2);
  put(header, 0x4000, 4);  // Don't fragment.
  put(header, kHopLimit, 1);
  put(header, protocol, 1);
  put(header, 0, 2);
  append(header, from);
  append(header, to);
  put_checksum(header, 10);
  return header;
}

Bytes ipv6_header(ByteView from, ByteView to, std::uint8_t protocol, std::size_t payload) {
  Bytes header{0x60, 0, 0, 0};
  put(header, payload, 2);
  put(header, protocol, 1);
  put(header, kHopLimit, 1);
  append(header, from);
  append(header, to);
  return header;
}

}  // namespace

Bytes file_header() {
  constexpr std::uint32_t kLinkTypeRawIp = 101;
  Bytes header;
  put(header, 0xa1b2c3d4, 4);
  put(header, 0x0002'0004, 4);  // Version 2.4.
  put(header, 0, 8);
  put(header, 65'535, 4);
  put(header, kLinkTypeRawIp, 4);
  return header;
}

Flow::Flow(const Peer& peer, std::uint16_t local_port)
    : local_{{}, local_port},
      remote_{parse_address(peer.address), peer.port},
      ppid_(peer.ppid),
      tcp_(peer.tcp) {
  local_.address.resize(remote_.address.size());
}

Bytes Flow::records(bool sent, ByteView message, std::chrono::system_clock::time_point time) {
  constexpr std::uint8_t kBeginning = 2;
  constexpr std::uint8_t kEnding = 1;
  if (tcp_ && message.empty())
    local_.port = static_cast<std::uint16_t>(50'000 + (local_.port + 257) % 15'000);
  End& from = sent ? local_ : remote_;
  const End& to = sent ? remote_ : local_;
  const auto micros = std::chrono::floor<std::chrono::microseconds>(time.time_since_epoch()).count();
  const auto ip_header = from.address.size() == kIpv4Octets ? ipv4_header : ipv6_header;
  Bytes out;
  for (std::uint8_t flags = kBeginning; !message.empty(); flags = 0) {
    const ByteView part = message.first(std::min(message.size(), kFragmentOctets));
    message = message.subspan(part.size());
    if (message.empty()) flags |= kEnding;
    const Bytes packet = tcp_ ? tcp_segment(from, to, part) : sctp_packet(from, to, flags, part);
    const Bytes header = ip_header(from.address, to.address, tcp_ ? kTcp : kSctp, packet.size());
    put(out, micros / 1'000'000, 4);
    put(out, micros % 1'000'000, 4);
    put(out, header.size() + packet.size(), 4);  // As captured.
    put(out, header.size() + packet.size(), 4);  // As sent.
    append(out, header);
    append(out, packet);
  }
  ++from.sequence;
  return out;
}

/// RFC 9260 sections 3.1 and 3.3.1.
Bytes Flow::sctp_packet(End& from, const End& to, std::uint8_t flags, ByteView part) const {
  constexpr std::size_t kChecksumAt = 8;
  Bytes packet;
  put(packet, from.port, 2);
  put(packet, to.port, 2);
  put(packet, local_.port, 2);  // The verification tag, which differs by link and direction.
  put(packet, to.port, 2);
  put(packet, 0, 4);
  put(packet, flags, 2);  // Type 0 is DATA.
  put(packet, 16 + part.size(), 2);
  put(packet, ++from.tsn, 4);
  put(packet, from.sequence, 4);  // On stream 0.
  put(packet, ppid_, 4);
  append(packet, part);
  packet.resize((packet.size() + 3) / 4 * 4);
  Crc32c crc;
  crc.process_bytes(packet.data(), packet.size());
  for (std::size_t i = 0; i < 4; ++i) packet[kChecksumAt + i] = static_cast<std::uint8_t>(crc() >> (8 * i));
  return packet;
}

/// RFC 9293 section 3.1.
Bytes Flow::tcp_segment(End& from, const End& to, ByteView part) {
  constexpr std::size_t kChecksumAt = 16;
  Bytes segment;
  put(segment, from.port, 2);
  put(segment, to.port, 2);
  put(segment, from.tsn, 4);
  put(segment, to.tsn, 4);
  put(segment, 0x5018, 2);  // Five words of header; PSH and ACK.
  put(segment, 0xffff, 2);  // The window.
  put(segment, 0, 4);
  append(segment, part);
  from.tsn += static_cast<std::uint32_t>(part.size());
  std::uint64_t pseudo_header = kTcp + segment.size();
  for (std::size_t i = 0; i < from.address.size(); ++i)
    pseudo_header += (from.address[i] + to.address[i]) * (i % 2 == 0 ? 256U : 1U);
  put_checksum(segment, kChecksumAt, pseudo_header);
  return segment;
}

}  // namespace cbc::trace
