// What a Session makes of the peer's messages.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "job.hpp"

namespace cbc::stream {
namespace {

bool is_answer_to(const Answer& answer, const Command& command) {
  const bool has_key = answer.operation != Operation::reset && answer.operation != Operation::load &&
                       answer.operation != Operation::set_drx;
  return answer.operation == command.operation && (!has_key || answer.key == command.key) &&
         answer.part.value_or(command.part) == command.part;
}

}  // namespace

void Session::receive(ByteView message, SteadyTime now) {
  Received received = options_.dialect->receive(message);
  output_.reply = std::move(received.reply);
  if (!received.fault.empty()) {
    output_.reports.emplace_back(core::ProtocolError{std::move(received.fault)});
    // It may have been a Restart.
    if (std::holds_alternative<std::monostate>(received.event))
      output_.reports.emplace_back(core::ReportGap{.over = true});
  }
  if (auto* answer = std::get_if<Answer>(&received.event)) take_answer(std::move(*answer), now);
  if (const auto* restarted = std::get_if<Restarted>(&received.event)) take_restart(*restarted);
  if (const auto* broken = std::get_if<Broken>(&received.event)) take_failure(*broken);
}

Place Session::completed(Place place) const {
  if (place.lac && !place.plmn) place.plmn = options_.plmn;
  return place;
}

void Session::take_answer(Answer answer, SteadyTime now) {
  for (Done& done : answer.done) done.place = completed(done.place);
  for (Failed& failed : answer.failed) failed.place = completed(failed.place);
  // From a BSC that names the channel of a text, an answer without one is about the emergency message.
  bool& names_channel = names_channel_[answer.operation];
  names_channel = names_channel || answer.part == Part::text;
  const auto may_be_for = [&](const Open& open) {
    const bool both = open.command.part == Part::text && open.job->tally.has(Part::emergency);
    return is_answer_to(answer, open.command) && !(both && names_channel && !answer.part);
  };
  // Answers carry no number of their own, so it is for the oldest command that its cells fit best.
  auto best = open_.end();
  Reading reading;
  for (auto next = open_.begin(); next != open_.end(); ++next) {
    if (!may_be_for(*next)) continue;
    if (best != open_.end() && reading.fit == Reading::Fit::exact) break;
    Reading other = read_answer(answer, next->command);
    if (best != open_.end() && other.fit <= reading.fit) continue;
    best = next;
    reading = std::move(other);
  }
  if (best == open_.end()) return take_stray(answer);
  const Open open = std::move(*best);
  open_.erase(best);
  if (reading.fit < Reading::Fit::fewer_cells) {
    output_.reports.emplace_back(core::ProtocolError{fmt::format(
        "an answer for message {}, serial {} names cells that were not asked for; they are ignored",
        answer.key.message_id, answer.key.serial_number)});
  }
  for (const JobPtr& job : {open.stop, open.job}) {
    if (!job) continue;
    --job->unanswered;
    job->has_answers = true;
    if (answer.faulty) job->tally.spoil(core::Verdict::try_again, "faulty_response");
    if (!answer.diagnostics.empty()) job->tally.diagnostics = answer.diagnostics;
  }
  if (open.stop) {
    // The commands of one request have no cell in common.
    const bool by_cell =
        std::ranges::all_of(answer.done, [](const Done& done) { return done.place.cell.has_value(); });
    const auto is_rival = [&](const Open& other) {
      return may_be_for(other) && (other.job != open.job || !by_cell);
    };
    follow_replacement(open, answer, std::ranges::none_of(open_, is_rival), now);
  } else if (open.command.operation == open.job->command.operation) {
    open.job->tally.add(open.command.part, reading.outcomes);
    evict(open, reading, now);
  } else {
    // The kill of an eviction. Another member of the pool may have written what it has ended.
    doubt(answer);
  }
  if (open.stop) finish(open.stop);
  finish(open.job);
  drop([&](const Open& other) {
    return !other.job->ticket && other.sent_at < open.sent_at && now - other.sent_at >= options_.patience;
  });
}

/// Its command was given up. The core still has to undo what is no longer wanted.
void Session::take_stray(const Answer& answer) {
  const bool write = answer.operation == Operation::write;
  if ((!write && answer.operation != Operation::kill) || answer.done.empty()) return;
  output_.reports.emplace_back(core::Response{write ? core::Procedure::write : core::Procedure::stop,
                                              answer.key, core::Verdict::accepted, "complete"});
  // It may have ended a later update of that message.
  if (!write) doubt(answer);
}

/// Has the core write its live broadcasts again where that was done.
void Session::doubt(const Answer& answer) {
  Restarted doubtful{.data = core::Restart::Data::unknown};
  for (const Done& done : answer.done) doubtful.places.push_back(done.place);
  take_restart(doubtful);
}

/// Where it has not worked, for whatever cause, a kill and a write follow: the old message must end even if
/// the new one finds no room, and the new one must start even if the old one is gone.
void Session::follow_replacement(const Open& open, const Answer& answer, bool certain, SteadyTime now) {
  if (answer.faulty) return;
  // "Already there" is no success for the stop.
  const Outcomes outcomes =
      read_answer({Operation::status, {}, {}, answer.done, answer.failed}, open.command).outcomes;
  Outcomes done = outcomes;
  std::erase_if(done, [&](const auto& entry) { return entry.second.refusal || !certain; });
  std::vector<CellId> rest = open.command.cells;
  std::erase_if(rest, [&](CellId cell) { return done.contains(Place::of(cell)); });
  const bool whole_again = open.command.cells.empty() && done.size() < outcomes.size();
  if (!whole_again) {
    open.stop->tally.add(Part::text, done);
    open.job->tally.add(Part::text, done);
    if (rest.empty()) return;
  }
  // A peer that ignores update numbers would take that kill for the new message, with no write behind it.
  if (open.job->overtaken || open.stop->overtaken) {
    open.stop->tally.spoil(core::Verdict::try_again, "overtaken");
    return;
  }
  issue(open.stop, Part::text, rest, now);
  issue(open.job, Part::text, rest, now);
}

/// A cell sends one emergency message, and refuses a write while it does, even a write of the same. It takes
/// a replacement. And what is "already there" before a first write is some other text, which osmo-bsc only
/// gives up to a kill.
void Session::evict(const Open& open, const Reading& reading, SteadyTime now) {
  const Command& command = open.command;
  if (command.operation != Operation::write || open.evicts || open.job->overtaken) return;
  const bool emergency = command.part == Part::emergency;
  const auto occupied = emergency ? Cause::Meaning::busy : Cause::Meaning::already_there;
  Open again{.command = command, .job = open.job, .evicts = true};
  again.command.cells.clear();
  bool any = false;
  for (const auto& [place, outcome] : reading.outcomes) {
    if (!outcome.refusal || outcome.refusal->meaning != occupied) continue;
    any = true;
    if (!command.cells.empty()) again.command.cells.push_back(*place.identity(traits_.radio));
  }
  if (!any) return;
  if (emergency) {
    again.command.old_serial = command.key.serial_number;
  } else {
    Open kill = again;
    kill.command.operation = Operation::kill;
    issue(std::move(kill), now);
  }
  issue(std::move(again), now);
}

void Session::finish(const JobPtr& job) {
  if (job->unanswered > 0) return;
  if (job->ticket) {
    auto cells = job->tally.answers(traits_.radio);
    if (job->command.operation == Operation::reset) {
      core::Restart restart{.data = cells ? core::Restart::Data::lost : core::Restart::Data::unknown};
      restart.cells = cells ? job->tally.indication({}, {}, traits_.radio).cells : job->request.cells;
      output_.reports.emplace_back(std::move(restart));
    }
    return output_.results.push_back({*job->ticket, std::move(cells)});
  }
  const core::Procedure procedure = job->request.procedure;
  output_.reports.emplace_back(job->tally.response(procedure, job->request.key));
  auto indication = job->tally.indication(procedure, job->request.key, traits_.radio);
  // "All cells" does not tell where a write is on air.
  if (procedure == core::Procedure::write)
    std::erase_if(indication.places, [](const Place& place) { return !place.cell; });
  if (!indication.cells.empty() || !indication.places.empty() || !indication.refusals.empty())
    output_.reports.emplace_back(std::move(indication));
}

void Session::take_restart(const Restarted& restarted) {
  core::Restart restart{.data = restarted.data};
  for (const Place& place : std::set(restarted.places.begin(), restarted.places.end()))
    add_place(completed(place), traits_.radio, restart.cells, restart.places);
  output_.reports.emplace_back(std::move(restart));
}

void Session::take_failure(const Broken& broken) {
  std::map<std::string, core::Failure> by_cause;
  std::set<Place> seen;
  for (const auto& [place, cause] : broken.places) {
    if (!seen.insert(place).second) continue;
    core::Failure& failure =
        by_cause.try_emplace(cause.name, core::Failure{.cause = cause.name}).first->second;
    add_place(completed(place), traits_.radio, failure.cells, failure.places);
  }
  for (auto& [cause, failure] : by_cause) output_.reports.emplace_back(std::move(failure));
}

}  // namespace cbc::stream
