#pragma once

#include <optional>
#include <vector>

#include "cbc/base/cell_set.hpp"
#include "cbc/core/signals.hpp"

namespace cbc::core {

/// The requests of one procedure, for one broadcast, that are outstanding at one peer.
///
/// A response carries only identifier and serial, so it cannot be matched to one of several requests. They
/// form a round, which counts once no order of its answers could mean anything else.
class Exchange {
 public:
  struct Outcome {
    CellSet cells;
    /// Of those, the ones for which the answer comes too late to count.
    CellSet outdated;
    /// For all of the round, with the unknown areas of all its answers.
    Response response;
    /// The answers differed, so none is known to be for any one request.
    bool mixed = false;
    /// The unknown areas were dropped, since they named one that was never sent.
    bool false_areas = false;
    /// Nothing was outstanding: this answers a request that had been given up.
    bool surplus = false;
    /// The oldest of any request that the answers may be for.
    std::uint32_t revision = 0;
    SteadyTime sent_at;
  };

  void add(const CellSet& cells, const std::vector<TrackingArea>& areas, std::uint32_t revision,
           SteadyTime now, Millis patience);
  /// What is wanted of these cells changed after they were sent.
  void outdate(const CellSet& cells) { outdated_ |= cells & cells_; }
  /// Empty while the round goes on, and for an answer to nothing.
  std::optional<Outcome> answer(const Response& response, SteadyTime now, Millis patience);
  /// The round has had its time. It stays, so that a late answer still counts.
  void give_up() { overdue_ = true; }

  /// Outstanding, and not overdue.
  bool is_open() const { return requests_ > 0 && !overdue_; }
  /// Some request could still be answered.
  bool may_be_answered() const { return requests_ > 0 || abandoned_count_ > 0; }
  /// Whether it waits only for answers to an earlier round.
  bool has_own_answers() const { return answers_ >= requests_; }
  std::size_t requests() const { return requests_; }
  std::size_t outstanding() const { return is_open() && answers_ < requests_ ? requests_ - answers_ : 0; }
  const CellSet& cells() const { return cells_; }
  CellSet current_cells() const { return cells_ - outdated_; }
  CellSet in_flight() const { return is_open() ? current_cells() : CellSet{}; }
  /// Of the requests that were given up, while one could still be answered.
  CellSet abandoned() const { return abandoned_count_ > 0 ? abandoned_ : CellSet{}; }
  SteadyTime deadline() const { return deadline_; }

 private:
  void close_round();

  CellSet cells_;
  CellSet outdated_;
  std::vector<TrackingArea> areas_;
  std::uint32_t revision_ = 0;
  std::size_t requests_ = 0;
  std::size_t answers_ = 0;
  Response merged_;
  bool mixed_ = false;
  bool overdue_ = false;
  SteadyTime sent_at_;
  SteadyTime deadline_;

  /// The round before left this many requests unanswered, for some of these cells.
  std::size_t missing_ = 0;
  CellSet missing_cells_;
  /// All requests given up on this association.
  std::size_t abandoned_count_ = 0;
  CellSet abandoned_;
};

}  // namespace cbc::core
