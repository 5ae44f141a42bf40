#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"

/// A pcap file of the messages on the peer links. The IP, SCTP and TCP headers around them are made up.
namespace cbc::trace {

struct Options {
  /// Empty for no trace.
  std::filesystem::path path;
  /// A full file becomes PATH.1, as does the one that is there at the start.
  std::size_t max_bytes = std::size_t{64} << 20;
};

struct Peer {
  /// Numeric, IPv4 or IPv6.
  std::string address;
  std::uint16_t port = 0;
  std::uint32_t ppid = 0;
  /// Wireshark tells the protocol by the port then, so that should be the usual one.
  bool tcp = false;
};

/// Takes a copy of a message, and never waits for the disk. An empty one ends a TCP connection, so that a
/// reader does not join its garbage to what follows.
using Tap = std::function<void(bool sent, ByteView message)>;

class Trace {
 public:
  /// Null if `options` name no file.
  static Result<std::shared_ptr<Trace>> open(const Options& options);
  /// Writes what still waits.
  virtual ~Trace() = default;

  /// For one link. It keeps the trace open.
  virtual Tap tap(const Peer& peer) = 0;
};

}  // namespace cbc::trace
