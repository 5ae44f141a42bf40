#include "exchange.hpp"

#include <algorithm>

namespace cbc::core {

void Exchange::add(const CellSet& cells, const std::vector<TrackingArea>& areas, std::uint32_t revision,
                   SteadyTime now, Millis patience) {
  const std::uint32_t oldest = requests_ == 0 ? revision : std::min(revision_, revision);
  if (overdue_) {
    // Only the latest round is still reckoned with, or a peer that once fell silent could never catch up.
    const std::size_t missing = requests_ - std::min(answers_, requests_);
    const CellSet missing_cells = current_cells();
    close_round();
    missing_ = missing;
    missing_cells_ = missing_cells;
  }
  if (requests_++ == 0) sent_at_ = now;
  cells_ |= cells;
  outdated_ -= cells;
  areas_.insert(areas_.end(), areas.begin(), areas.end());
  revision_ = oldest;
  deadline_ = now + patience;
}

std::optional<Exchange::Outcome> Exchange::answer(const Response& response, SteadyTime now, Millis patience) {
  if (requests_ == 0) {
    if (abandoned_count_ == 0) return std::nullopt;
    Outcome outcome{.cells = abandoned_, .outdated = abandoned_, .response = response, .surplus = true};
    if (--abandoned_count_ == 0) abandoned_.clear();
    return outcome;
  }

  if (answers_++ == 0) {
    merged_ = response;
  } else {
    mixed_ = mixed_ || response.verdict != merged_.verdict;
    merged_.unknown_areas.insert(merged_.unknown_areas.end(), response.unknown_areas.begin(),
                                 response.unknown_areas.end());
  }
  deadline_ = now + patience;
  // With one earlier request for the same cells missing, each cell is in two requests and one is answered.
  const bool either_will_do = missing_ == 1 && answers_ >= requests_ && missing_cells_.includes(cells_);
  if (answers_ < requests_ + missing_ && !either_will_do) return std::nullopt;

  Outcome outcome{.cells = cells_,
                  .outdated = outdated_,
                  .response = merged_,
                  .mixed = mixed_,
                  .revision = revision_,
                  .sent_at = sent_at_};
  std::ranges::sort(areas_);
  const auto was_sent = [&](TrackingArea area) {
    return std::binary_search(areas_.begin(), areas_.end(), area);
  };
  if (!std::ranges::all_of(merged_.unknown_areas, was_sent)) {
    outcome.false_areas = true;
    outcome.response.unknown_areas.clear();
  }
  close_round();
  return outcome;
}

void Exchange::close_round() {
  Exchange next;
  const std::size_t expected = abandoned_count_ + requests_;
  next.abandoned_count_ = expected - std::min(answers_, expected);
  if (next.abandoned_count_ > 0) next.abandoned_ = abandoned_ | cells_;
  *this = std::move(next);
}

}  // namespace cbc::core
