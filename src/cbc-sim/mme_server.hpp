#pragma once

#include <deque>
#include <map>
#include <memory>

#include "cbc/io/loop.hpp"
#include "cbc/sctp/sctp.hpp"
#include "cbc/sim/mme.hpp"

namespace cbc::sim {

/// The latest PDUs in one direction.
class Trace {
 public:
  struct Entry {
    /// Counts from 0.
    std::size_t number = 0;
    WallTime at;
    ConnectionId connection = 0;
    Bytes octets;
  };

  void add(ConnectionId connection, ByteView octets);
  const std::deque<Entry>& entries() const { return entries_; }
  std::size_t total() const { return total_; }

 private:
  std::deque<Entry> entries_;
  std::size_t total_ = 0;
  std::size_t octets_ = 0;
};

/// A change to one IE of the next message of a procedure, to make a faulty PDU of a good one.
struct Tampering {
  enum class Place : std::uint8_t { same, first, twice };

  sbcap::ProcedureCode procedure{};
  std::uint16_t ie = 0;
  /// Absent: as it was; `reject` for an IE that is added.
  std::optional<per::Criticality> criticality;
  /// Absent: the IE is removed, unless it gets another place.
  std::optional<Bytes> value;
  Place place = Place::same;
};

/// Takes a PDU apart into its IEs, if it can be.
Result<per::RawPdu> split_pdu(ByteView octets);

/// Puts an `Mme` on an SCTP listener and the real clock.
class MmeServer {
 public:
  MmeServer(io::Loop& loop, Mme& mme, sctp::Endpoint endpoint);

  /// Listens; after `close`, on the same ports.
  Result<> open();
  /// Ends every association and takes no new one.
  void close();
  /// Sends what is due. Call it after anything that may have given the MME something to say.
  void flush();
  void send_to_all(const Bytes& octets);
  /// Holds for later associations too.
  void set_reading(bool reading);
  /// Sends `count` PDUs, these in turn, as fast as every CBC takes them. It replaces an earlier flood.
  void flood(std::vector<Bytes> pdus, std::size_t count);
  void tamper(Tampering tampering) { tamperings_.push_back(std::move(tampering)); }

  Mme& mme() { return mme_; }
  const Mme& mme() const { return mme_; }
  const sctp::Endpoint& endpoint() const { return endpoint_; }
  bool is_open() const { return listener_ != nullptr; }
  bool is_reading() const { return reading_; }
  std::size_t flooded() const { return flood_.sent; }
  std::size_t connections() const { return associations_.size(); }
  const Trace& received() const { return received_; }
  const Trace& sent() const { return sent_; }

 private:
  struct Flood {
    std::vector<Bytes> pdus;
    std::size_t left = 0;
    /// Of all floods.
    std::size_t sent = 0;
    std::size_t next = 0;
  };

  void continue_flood();
  sctp::Association::Handlers accept(std::unique_ptr<sctp::Association> association);
  void receive(ConnectionId from, ByteView octets);
  void send(const Outgoing& outgoing);
  Result<Bytes> apply_tampering(Bytes octets);
  void log(std::string_view text) const;

  io::Loop& loop_;
  Mme& mme_;
  sctp::Endpoint endpoint_;
  io::Timer timer_;
  std::unique_ptr<sctp::Listener> listener_;
  std::map<ConnectionId, std::unique_ptr<sctp::Association>> associations_;
  ConnectionId last_connection_ = 0;
  std::vector<Tampering> tamperings_;
  bool reading_ = true;
  Flood flood_;
  io::Timer flood_timer_{loop_};
  Trace received_;
  Trace sent_;
};

}  // namespace cbc::sim
