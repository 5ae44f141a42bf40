#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cbc/base/place.hpp"
#include "cbc/link/query.hpp"
#include "cbc/sim/answering_peer.hpp"

namespace cbc::sim {

/// A request of CBSP or SABP.
struct CellRequest {
  enum class Kind : std::uint8_t { write, kill, load, status, set_drx, reset };

  Kind kind{};
  /// The new serial number in a write, and else the old.
  MessageKey key;
  std::optional<std::uint16_t> replaced_serial;
  std::vector<Place> places;
  /// Set where the primary notification is a message of its own: whether that is meant, or the text.
  std::optional<bool> emergency;
  Warning warning;
  link::Drx drx;
};

struct CellResult {
  Place place;
  /// The protocol's. Unset for success.
  std::optional<int> cause;
  /// Of the message that was replaced, killed or asked about.
  std::uint16_t broadcasts = 0;
  /// The share of the channel that is taken, up to 1.
  double load = 0;
};

struct ControllerMessage {
  /// Absent for a Restart or a Failure, which go to every CBC.
  std::optional<ConnectionId> to;
  /// Empty for nothing.
  Bytes octets;
};

/// A BSC or an RNC. It knows a message by its identifier and its serial number without the update number,
/// which is harder on a CBC than to compare all bits.
class Controller : public AnsweringPeer<CellRequest, ControllerMessage> {
 public:
  /// `settings` are of GSM or UMTS.
  static std::unique_ptr<Controller> make(PeerSettings settings, Ran& ran);

  /// A `tcp::Framer`.
  virtual Result<std::size_t> frame(ByteView unread) const = 0;
  /// Also answers a faulty message.
  virtual void receive(ConnectionId from, ByteView message, SteadyTime now) = 0;

  /// The cells that have had a Set-DRX.
  const std::map<CellId, link::Drx>& drx() const { return drx_; }

 protected:
  /// The protocol's numbers.
  struct Causes {
    int unknown_cell, not_operational, already_there, unknown_message, no_capacity, bad_drx, unspecified;
  };

  Controller(PeerSettings settings, Ran& ran, Causes causes);

  void take(ConnectionId from, const CellRequest& request, SteadyTime now);
  /// A Complete or a Failure message.
  virtual Bytes respond(const CellRequest& request, const std::vector<CellResult>& results,
                        const Refusal& refusal) const = 0;
  /// An Error Indication.
  virtual Bytes complain(const CellRequest& request, int cause, const Refusal& refusal) const = 0;
  /// The share of the channel that it takes.
  virtual double load_of(const Transmission& transmission) const = 0;

 private:
  using Results = std::map<CellIndex, CellResult>;

  ControllerMessage accept(ConnectionId from, const CellRequest& request) const final;
  ControllerMessage refuse(ConnectionId from, const CellRequest& request, const Answering& how) const final;
  std::vector<ControllerMessage> carry_out(ConnectionId from, const CellRequest& request,
                                           SteadyTime now) final;

  /// With a refusal in `others` for each place that has none of its cells.
  Results results_for(const CellRequest& request, std::vector<CellResult>& others) const;
  /// Of the cells that have not refused yet. Those without the message do.
  CellSet find_message(const CellRequest& request, MessageKey key, Results& results) const;
  void write(const CellRequest& request, Results& results, SteadyTime now);
  void set_drx(const link::Drx& drx, Results& results);

  Causes causes_;
  PlaceFinder cells_;
  std::map<CellId, link::Drx> drx_;
};

}  // namespace cbc::sim
