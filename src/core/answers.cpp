#include <fmt/core.h>

#include <algorithm>

#include "delivery.hpp"
#include "requests.hpp"

namespace cbc::core {
namespace {

constexpr Millis kLongestBackOff{30000};
constexpr std::size_t kWrite = index_of(Procedure::write);
constexpr std::size_t kStop = index_of(Procedure::stop);

std::string describe_refusal(const Response& response) {
  return fmt::format("{} refused: {}{}{}", response.procedure == Procedure::write ? "write" : "stop",
                     response.cause, response.diagnostics.empty() ? "" : "; ", response.diagnostics);
}

}  // namespace

void Delivery::back_off(Member& member, Procedure procedure, SteadyTime now) const {
  const Millis delay = network_->settings.retry * (1 << std::min(member.failures++, 10U));
  member.retry_at[index_of(procedure)] = now + std::min(delay, kLongestBackOff);
}

void Delivery::leave_unanswered(Seat seat, Procedure procedure) {
  const Exchange& exchange = seat.member.exchanges[index_of(procedure)];
  if (procedure == Procedure::write) {
    seat.known.held |= exchange.cells() & seat.known.written;
    note_unheard_write(seat.leg.pool, exchange.cells() & seat.known.written);
  }
  seat.known.silent |= (exchange.cells() & seat.known.to_write) - seat.known.accepted;
  if (!seat.known.precaution.includes(exchange.cells())) seat.record.state = PeerState::uncertain;
}

void Delivery::on_timeout(Seat seat, Procedure procedure, SteadyTime now) {
  const std::size_t which = index_of(procedure);
  Exchange& exchange = seat.member.exchanges[which];
  if (exchange.requests() > 1) seat.leg.one_at_a_time[which] = true;
  leave_unanswered(seat, procedure);
  if (!exchange.has_own_answers()) {
    seat.member.timed_out[which] |= exchange.cells();
    back_off(seat.member, procedure, now);
  }
  exchange.give_up();
  recount(seat.member);
}

void Delivery::on_link_down(std::size_t peer) {
  const auto at = seat_of(peer);
  if (!at) return;
  for (const Procedure procedure : {Procedure::write, Procedure::stop}) {
    Exchange& exchange = at->member.exchanges[index_of(procedure)];
    if (exchange.is_open()) leave_unanswered(*at, procedure);
    // A retry may have passed for answered on the late answer to its forerunner, and be carried out only
    // after another member's stop.
    if (procedure == Procedure::write && at->leg.members.size() > 1)
      at->record.unanswered[kWrite] |= lasting(exchange.abandoned());
    exchange = {};
  }
  at->member.retry_at = {};
  recount(at->member);
  // Reports that were on their way are lost with the link.
  for (const Window& window : at->leg.windows) {
    if (network_->reports(window.peer, Procedure::write))
      at->leg.to_refresh |= window.cells & progress_.awaited;
  }
}

void Delivery::on_response(std::size_t peer, const Response& response, Now now, Actions& actions) {
  const auto log = [&](bool warning, std::string_view text) {
    actions.logs.push_back({warning, fmt::format("{}: response for {}/{}: {}", network_->peers[peer].name,
                                                 response.key.message_id, response.key.serial_number, text)});
  };
  const auto at = seat_of(peer);
  const std::size_t which = index_of(response.procedure);
  if (!at || !at->member.exchanges[which].may_be_answered()) {
    log(false, "nothing was outstanding; ignored");
    return;
  }
  Exchange& exchange = at->member.exchanges[which];
  if (!exchange.is_open()) log(false, "late, " + response.cause);
  const auto outcome = exchange.answer(response, now.steady, network_->settings.response);
  recount(at->member);
  if (!outcome) return;
  if (outcome->false_areas)
    log(true, "its list of unknown tracking areas names one that was never sent; the list is ignored");

  if (outcome->mixed || response.verdict == Verdict::accepted) undo(*at, response.procedure, *outcome);
  if (outcome->surplus) return;
  actions.answered.push_back({peer, response.procedure, now.steady - outcome->sent_at});
  at->member.timed_out[which].clear();
  if (outcome->mixed) {
    log(true, "several requests were answered differently; they go again one at a time");
    at->leg.one_at_a_time[which] = true;
    if (response.procedure == Procedure::write) at->known.held |= outcome->cells & at->known.written;
    return;
  }

  at->record.cause = response.cause;
  if (response.verdict == Verdict::try_again || response.verdict == Verdict::refused) {
    at->record.refusal = describe_refusal(response);
    at->record.refused |= outcome->cells;
    at->record.state = PeerState::rejected;
  } else {
    at->record.refused -= outcome->cells;
  }
  if (response.verdict == Verdict::try_again) back_off(at->member, response.procedure, now.steady);
  if (response.procedure == Procedure::write) {
    settle_write(*at, *outcome, now.steady);
  } else {
    settle_stop(*at, *outcome, now);
  }
}

/// The request was carried out just now. Where the opposite has been done meanwhile, that is owed again.
void Delivery::undo(Seat seat, Procedure procedure, const Exchange::Outcome& outcome) {
  const Route route{seat.known, seat.leg};
  if (procedure == Procedure::stop) {
    // A stop without lists spares no cell.
    if (outcome.cells.contains(kEverywhere)) rewrite(real(seat.known.assigned) - seat.known.to_stop);
    rewrite((outcome.outdated & seat.known.assigned) - seat.known.to_stop -
            seat.member.exchanges[kWrite].in_flight());
    return;
  }
  const CellSet cells = lasting(outcome.cells);
  if (is_etws(broadcast_.level)) wiped_ |= cells;
  const bool retimed = std::exchange(seat.member.old_timing, false) ||
                       (!outcome.surplus && outcome.revision != broadcast_.revision);
  // Whatever confirmed a stop so far may have come before this write.
  progress_.stop_awaited |= real(cells) - wanted();
  // A stop that this peer has yet to answer comes after the write in any case.
  const CellSet late = (retimed ? cells : cells - tolerated()) - seat.member.exchanges[kStop].in_flight();
  seat.known.written |= late;
  seat.known.held |= cells & seat.known.written;
  progress_.awaited |= late - seat.known.to_stop;
  owe_stop(route, late);
  if (!retimed) return;
  // Another member may have done its stop before this write, and only be slow to say so.
  for (Member& other : seat.leg.members) {
    if (&other != &seat.member) other.exchanges[kStop].outdate(late & wanted());
  }
}

CellSet Delivery::in_unknown_areas(const Exchange::Outcome& outcome) const {
  if (outcome.response.verdict == Verdict::unknown_areas) return outcome.cells;
  return outcome.cells & cells_in(outcome.response.unknown_areas, network_->table());
}

void Delivery::settle_write(Seat seat, const Exchange::Outcome& outcome, SteadyTime now) {
  LegProgress& known = seat.known;
  const Verdict verdict = outcome.response.verdict;
  const CellSet current = outcome.cells - outcome.outdated;
  // A write does not count where a stop has yet to follow it.
  const CellSet counts = (current & known.to_write) - known.to_stop;
  if (verdict == Verdict::try_again) {
    const auto untried = choose_member(seat.leg);
    if (!untried || seat.leg.members[*untried].failures > 0) known.rejected |= counts - known.accepted;
    return;
  }

  // Requests on one link are handled in order, so nothing older is still to be carried out.
  seat.record.unanswered[kWrite] -= current & known.assigned;
  seat.record.unanswered[kStop] -= current;
  known.to_write -= counts;
  seat.leg.routine -= counts;
  seat.leg.to_refresh -= counts;
  if (verdict == Verdict::refused) {
    known.rejected |= counts - known.accepted;
    return;
  }

  const CellSet unknown = in_unknown_areas(outcome);
  // Where nothing says that they ever had it, a stop that meets the same answer is done.
  known.held -= unknown - known.accepted - progress_.may_be_on_air;
  const CellSet accepted = (counts - unknown) & known.assigned;
  known.accepted = (known.accepted - (counts & unknown)) | accepted;
  known.unknown_area = (known.unknown_area | (counts & unknown)) - accepted;
  known.rejected -= counts;
  known.silent -= counts;
  seat.member.failures = 0;
  seat.member.retry_at[kWrite] = {};
  if (!known.assigned.empty())
    seat.record.state = verdict == Verdict::accepted ? PeerState::accepted : PeerState::rejected;
  if (network_->indicates(seat.leg.pool) && !accepted.empty()) {
    seat.leg.windows.push_back(
        {real(accepted), seat.record.name, outcome.sent_at, now + network_->settings.indication});
  }
}

void Delivery::settle_stop(Seat seat, const Exchange::Outcome& outcome, Now now) {
  LegProgress& known = seat.known;
  const CellSet current = outcome.cells - outcome.outdated;
  const Verdict verdict = outcome.response.verdict;
  if (verdict == Verdict::try_again) return;
  // A write that was never answered may have been carried out all the same: after whatever confirmed an
  // earlier stop, and, if it is ETWS, in place of other broadcasts.
  for (const MemberProgress& record : known.members) {
    const CellSet in_doubt = current & record.unanswered[kWrite];
    progress_.stop_awaited |= real(in_doubt) & known.to_stop;
    if (is_etws(broadcast_.level)) wiped_ |= in_doubt;
  }
  if (verdict == Verdict::accepted) await_chased_stop(seat, current - in_unknown_areas(outcome), now.steady);
  const CellSet at_risk = known.held | known.unconfirmed;
  if (verdict == Verdict::refused) {
    known.stop_refused |= current & at_risk & known.to_stop;
    seat.record.unanswered[kWrite] -= current;
    seat.record.unanswered[kStop] -= current;
    complete_stop(seat, current - at_risk, now.steady);
    return;
  }

  // A peer forgets a tracking area while its nodes are out of reach, and they may well go on broadcasting.
  CellSet unreached =
      now.wall >= progress_.runs_out ? CellSet{} : in_unknown_areas(outcome) & at_risk & known.to_stop;
  if (verdict == Verdict::accepted && !unreached.empty()) {
    const auto& unknown = outcome.response.unknown_areas;
    std::vector<CellIndex> reached;
    for (const auto& move : network_->table().moves_since(progress_.first_generation)) {
      if (std::ranges::find(unknown, move.from) == unknown.end()) reached.push_back(move.cell);
    }
    unreached -= CellSet(reached);
  }
  seat.record.unanswered[kWrite] -= current;
  seat.record.unanswered[kStop] -= current;
  complete_stop(seat, current - unreached, now.steady);
  if (unreached.empty()) {
    seat.member.failures = 0;
    seat.member.retry_at[kStop] = {};
    seat.record.state = known.assigned.empty() ? PeerState::stopped : PeerState::accepted;
  } else {
    known.unknown_area |= unreached;
    back_off(seat.member, Procedure::stop, now.steady);
  }
}

/// The pool's stop is done, but this member's write may have come after it, so its own stop needs confirming.
void Delivery::await_chased_stop(Seat seat, const CellSet& cells, SteadyTime now) {
  const CellSet late = real(cells & seat.record.unanswered[kWrite]) - seat.known.to_stop - wanted();
  if (late.empty() || !network_->reports(seat.record.name, Procedure::stop)) return;
  progress_.stop_awaited |= late;
  seat.known.unconfirmed |= late;
  seat.known.confirmer = seat.record.name;
  seat.leg.confirm_at = now + network_->settings.indication;
}

void Delivery::complete_stop(Seat seat, const CellSet& cells, SteadyTime now) {
  LegProgress& known = seat.known;
  const CellSet done = cells & known.to_stop;
  if (done.empty()) return;
  if (network_->indicates(seat.leg.pool))
    known.unconfirmed |= (done & known.held & progress_.stop_awaited) - network_->foreign_to(seat.leg.pool);
  if (!known.unconfirmed.empty()) {
    known.confirmer = seat.record.name;
    seat.leg.confirm_at = now + network_->settings.indication;
  }
  for (CellSet* set : {&known.to_stop, &known.written, &known.held, &known.precaution, &known.stop_refused,
                       &known.silent, &known.unknown_area}) {
    *set -= done;
  }
}

}  // namespace cbc::core
