#include "tally.hpp"

#include <algorithm>
#include <set>

namespace cbc::stream {
namespace {

using Meaning = Cause::Meaning;

bool is_success(Operation operation, bool first, const Cause& cause) {
  return (operation == Operation::write && !first && cause.meaning == Meaning::already_there) ||
         (operation == Operation::kill && cause.meaning == Meaning::unknown_message);
}

/// Each place once. A failure outweighs a success, and the first figures count.
Outcomes as_named(const Answer& answer, const Command& command) {
  Outcomes outcomes;
  for (const auto& [place, cause] : answer.failed)
    outcomes.try_emplace(
        place, is_success(answer.operation, command.first, cause) ? std::nullopt : std::optional(cause));
  for (const auto& [place, figures] : answer.done) outcomes.try_emplace(place, std::nullopt, figures);
  return outcomes;
}

}  // namespace

Reading read_answer(const Answer& answer, const Command& command) {
  if (command.cells.empty() || answer.faulty) return {as_named(answer, command)};
  const PlaceFinder asked(command.cells);
  Reading reading;
  bool more = false;
  for (const auto& [place, outcome] : as_named(answer, command)) {
    const std::vector<CellId> cells = asked.find(place);
    more = more || cells.empty();
    // Two cells may have one CI, and what is said of the one must not pass for the other.
    if (place.cell && cells.size() > 1) continue;
    for (const CellId cell : cells) {
      const auto [entry, is_new] = reading.outcomes.try_emplace(Place::of(cell), outcome);
      if (!is_new && outcome.refusal) entry->second = outcome;
    }
  }
  if (more) {
    reading.fit = reading.outcomes.empty() ? Reading::Fit::other_cells : Reading::Fit::more_cells;
  } else if (reading.outcomes.size() < command.cells.size()) {
    reading.fit = Reading::Fit::fewer_cells;
  }
  return reading;
}

void add_place(const Place& place, Radio radio, std::vector<CellId>& cells, std::vector<Place>& places) {
  if (const auto cell = place.identity(radio)) {
    cells.push_back(*cell);
  } else {
    places.push_back(place);
  }
}

void Tally::add(Part part, const Outcomes& outcomes) {
  Outcomes& known = *parts_[static_cast<std::size_t>(part)];
  for (const auto& [place, outcome] : outcomes) {
    const auto [entry, is_new] = known.try_emplace(place, outcome);
    // A second try as a replacement that finds nothing to replace says less than the first did.
    if (!is_new && (!outcome.refusal || outcome.refusal->meaning != Meaning::unknown_message))
      entry->second = outcome;
  }
}

void Tally::spoil(core::Verdict verdict, std::string cause) { spoilt_.emplace(verdict, std::move(cause)); }

core::Response Tally::response(core::Procedure procedure, MessageKey key) const {
  if (spoilt_) return {procedure, key, spoilt_->first, spoilt_->second, diagnostics};
  const Cause* first = nullptr;
  bool alike = true;
  for (const auto& part : parts_) {
    if (!part) continue;
    alike = alike && !part->empty();
    for (const auto& [place, outcome] : *part) {
      if (first == nullptr && outcome.refusal) first = &*outcome.refusal;
      alike = alike && outcome.refusal && outcome.refusal->meaning == first->meaning;
    }
  }
  core::Response response{procedure, key, core::Verdict::accepted,
                          first != nullptr ? first->name : "complete", diagnostics};
  // Only where all cells say the same is it the peer, or the request, that is at fault.
  if (first != nullptr && alike && first->meaning == Meaning::busy)
    response.verdict = core::Verdict::try_again;
  if (first != nullptr && alike && first->meaning == Meaning::bad_request)
    response.verdict = core::Verdict::refused;
  return response;
}

bool Tally::is_done_in_all_parts(const Place& place) const {
  return std::ranges::all_of(parts_, [&](const auto& part) {
    if (!part) return true;
    auto found = part->find(place);
    if (found == part->end()) found = part->find(Place{});
    return found != part->end() && !found->second.refusal;
  });
}

core::Indication Tally::indication(core::Procedure procedure, MessageKey key, Radio radio) const {
  core::Indication indication{procedure, key};
  if (spoilt_) return indication;
  std::set<Place> done;
  std::map<Place, const Cause*> refused;
  for (const auto& part : parts_) {
    if (!part) continue;
    for (const auto& [place, outcome] : *part) {
      if (outcome.refusal) {
        refused.try_emplace(place, &*outcome.refusal);
      } else {
        done.insert(done.end(), place);
      }
    }
  }
  for (const Place& place : done) {
    if (is_done_in_all_parts(place) || refused.contains(place))
      add_place(place, radio, indication.cells, indication.places);
  }
  for (const auto& [place, cause] : refused) {
    auto refusal = std::ranges::find(indication.refusals, cause->name, &core::Refusal::cause);
    if (refusal == indication.refusals.end())
      refusal = indication.refusals.insert(
          refusal, {.cause = cause->name, .unknown_cells = cause->meaning == Meaning::unknown_cell});
    add_place(place, radio, refusal->cells, refusal->places);
  }
  return indication;
}

Result<std::vector<link::CellAnswer>> Tally::answers(Radio radio) const {
  if (spoilt_) return fail("peer_refused", spoilt_->second + ": " + diagnostics);
  std::vector<link::CellAnswer> all;
  for (const auto& [place, outcome] : *parts_.front()) {
    if (const auto cell = place.identity(radio))
      all.push_back({*cell, outcome.refusal ? outcome.refusal->name : "", outcome.figures});
  }
  std::ranges::sort(all, {}, [](const link::CellAnswer& answer) { return answer.cell.key; });
  return all;
}

}  // namespace cbc::stream
