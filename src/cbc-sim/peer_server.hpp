#pragma once

#include <algorithm>
#include <deque>
#include <memory>

#include "cbc/io/loop.hpp"
#include "cbc/sim/peer.hpp"
#include "json.hpp"
#include "order.hpp"

namespace cbc::sim {

/// The latest messages in one direction.
class Trace {
 public:
  struct Entry {
    /// Counts from 0.
    std::size_t number = 0;
    WallTime at;
    ConnectionId connection = 0;
    /// The PDU, if it has one.
    Bytes octets;
    /// What travelled beside the PDU.
    json::object details;
  };

  /// Gives its number.
  std::size_t add(ConnectionId connection, ByteView octets, json::object details = {});
  /// Does nothing if the entry is gone.
  void annotate(std::size_t number, std::string_view key, int value);
  const std::deque<Entry>& entries() const { return entries_; }
  std::size_t total() const { return total_; }

 private:
  std::deque<Entry> entries_;
  std::size_t total_ = 0;
  std::size_t octets_ = 0;
};

/// Puts a `Peer` on a listener and the real clock. A class for each protocol adds the transport.
class PeerServer {
 public:
  PeerServer(io::Loop& loop, Peer& peer) : loop_(loop), peer_(peer) {}
  virtual ~PeerServer() = default;

  /// Listens; after `close`, on the same ports.
  Result<> open();
  /// Ends every connection and takes no new one.
  void close();
  /// Sends what is due. Call it after anything that may have given the peer something to say.
  void flush();
  /// Holds for later connections too.
  void set_reading(bool reading);
  /// Sends `count` PDUs, these in turn, as fast as every CBC takes them. It replaces an earlier flood.
  void flood(std::vector<Bytes> pdus, std::size_t count);

  // The orders whose keys depend on the protocol:
  virtual Refusal read_refusal(Order& order, Answering::Mode mode) const = 0;
  virtual void tamper(Order& order) = 0;
  /// False if no CBC would get it.
  virtual bool send_raw(Order& order) = 0;

  Peer& peer() { return peer_; }
  const PeerSettings& settings() const { return peer_.settings(); }
  const Trace& received() const { return received_; }
  const Trace& sent() const { return sent_; }
  virtual std::size_t connections() const = 0;
  /// With the keys of its table in cbcd's configuration.
  virtual json::object describe_listener() const = 0;
  virtual json::object describe() const;
  /// With all its IEs, or with what is wrong with it.
  virtual json::object describe_pdu(ByteView octets) const = 0;

 protected:
  virtual Result<> listen() = 0;
  virtual void hang_up() = 0;
  virtual bool is_open() const = 0;
  virtual void send_due(SteadyTime now) = 0;
  virtual void apply_reading() = 0;
  /// Whether there is a CBC to flood, and all have room.
  virtual bool takes_flood() const = 0;
  virtual void send_flood(const Bytes& pdu) = 0;

  /// For `takes_flood`, of a map of connections.
  static bool all_have_room(const auto& connections) {
    constexpr std::size_t kBacklog = 4096;
    const auto is_full = [](const auto& entry) { return entry.second->queued_octets() > kBacklog; };
    return !connections.empty() && std::ranges::none_of(connections, is_full);
  }
  /// Applies, and uses up, those of `tamperings_` that are for this PDU.
  Result<Bytes> apply_tampering(Bytes octets, per::Layout layout);
  void log(std::string_view text) const;

  io::Loop& loop_;
  bool reading_ = true;
  std::vector<Tampering> tamperings_;
  Trace received_;
  Trace sent_;

 private:
  struct Flood {
    std::vector<Bytes> pdus;
    std::size_t left = 0;
    /// Of all floods.
    std::size_t sent = 0;
    std::size_t next = 0;
  };

  void continue_flood();

  Peer& peer_;
  io::Timer timer_{loop_};
  Flood flood_;
  io::Timer flood_timer_{loop_};
};

using Servers = std::vector<std::unique_ptr<PeerServer>>;

}  // namespace cbc::sim
