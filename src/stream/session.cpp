#include "cbc/stream/session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "cbc/link/unsent.hpp"
#include "job.hpp"

namespace cbc::stream {
namespace {

using core::Procedure;

/// Bounds what a peer that never answers costs.
constexpr std::chrono::minutes kLongestWait{10};

/// In the order of `link::Query::Kind`.
constexpr std::array kQueryOperations{Operation::load, Operation::status, Operation::reset,
                                      Operation::set_drx};

/// They differ in the update number alone.
bool replaces(const core::Request& write, const core::Request& stop) {
  return write.procedure == Procedure::write && stop.procedure == Procedure::stop && !stop.stop_all &&
         write.key != stop.key && write.key.message_id == stop.key.message_id &&
         write.key.serial_number >> 4 == stop.key.serial_number >> 4 &&
         write.cells.empty() == stop.cells.empty();
}

std::vector<CellId> without(const std::vector<CellId>& cells, const std::vector<CellId>& others) {
  std::vector<CellId> rest;
  std::set_difference(cells.begin(), cells.end(), others.begin(), others.end(), std::back_inserter(rest));
  return rest;
}

}  // namespace

Session::Session(Options options) : options_(std::move(options)), traits_(options_.dialect->traits()) {}
Session::~Session() = default;

void Session::send(std::vector<core::Request> requests, SteadyTime now) {
  std::vector<JobPtr> jobs;
  jobs.reserve(requests.size());
  for (core::Request& request : requests) jobs.push_back(begin(std::move(request), now));
  for (auto next = jobs.begin(); next != jobs.end(); ++next) {
    const JobPtr& job = *next;
    for (Open& open : open_) {
      Job& earlier = *open.job;
      if (earlier.ticket) continue;
      earlier.overtaken = earlier.overtaken || link::undoes(job->request, earlier.request);
    }
    // A replacement stands where its write does, and may not pass another request for either message.
    const auto kin = std::find_if(next + 1, jobs.end(), [&](const JobPtr& other) {
      return other->request.key.message_id == job->request.key.message_id &&
             other->request.key.serial_number >> 4 == job->request.key.serial_number >> 4;
    });
    JobPtr& stop = job->replaced;
    if (!stop && kin != jobs.end() && replaces((*kin)->request, job->request) && job->tally.has(Part::text) &&
        (*kin)->tally.has(Part::text)) {
      (*kin)->replaced = job;
      if (job->tally.has(Part::emergency)) issue(job, Part::emergency, job->request.cells, now);
      continue;
    }
    if (job->tally.has(Part::emergency)) issue(job, Part::emergency, job->request.cells, now);
    if (stop) {
      replace(stop, job, now);
      finish(std::exchange(stop, nullptr));
    } else if (job->tally.has(Part::text)) {
      issue(job, Part::text, job->request.cells, now);
    }
    finish(job);
  }
}

Session::JobPtr Session::begin(core::Request request, SteadyTime now) {
  // Answers to a retry must not complete a request whose other answers are stale.
  drop([&](const Open& open) {
    const bool retried = open.job->has_answers && open.job->request.key == request.key &&
                         open.job->request.procedure == request.procedure;
    return !open.job->ticket && now - open.sent_at >= (retried ? options_.patience : kLongestWait);
  });
  std::sort(request.cells.begin(), request.cells.end());
  const bool write = request.procedure == Procedure::write;
  const auto job = std::make_shared<Job>();
  job->command = {.operation = write              ? Operation::write
                               : request.stop_all ? Operation::reset
                                                  : Operation::kill,
                  .key = request.key,
                  .payload = request.payload,
                  .period = request.repetition_period,
                  .number_of_broadcasts = request.number_of_broadcasts,
                  .first = request.first};
  const bool apart = traits_.emergency_apart && (write ? link::writes_etws(request) : request.of_etws);
  if (apart) job->tally.expect(Part::emergency);
  if (!apart || !write || !request.payload->pages.empty()) job->tally.expect(Part::text);
  job->request = std::move(request);
  return job;
}

void Session::query(std::uint64_t ticket, const link::Query& query, SteadyTime now) {
  if (query.kind == link::Query::Kind::set_drx && !traits_.has_set_drx)
    return output_.results.push_back(
        {ticket, fail("not_supported", fmt::format("{} has no Set-DRX", traits_.name))});
  const auto job = std::make_shared<Job>();
  job->request.cells = query.cells;
  job->command = {.operation = kQueryOperations.at(static_cast<std::size_t>(query.kind)),
                  .key = query.key,
                  .drx = query.drx};
  job->ticket = ticket;
  job->tally.expect(Part::text);
  issue(job, Part::text, query.cells, now);
  finish(job);
}

void Session::abandon(std::uint64_t ticket) {
  const auto is_it = [&](const Open& open) { return open.job->ticket == ticket; };
  const auto open = std::ranges::find_if(open_, is_it);
  if (open == open_.end()) return;
  // It may have been carried out all the same.
  if (open->command.operation == Operation::reset)
    output_.reports.emplace_back(
        core::Restart{.cells = open->job->request.cells, .data = core::Restart::Data::unknown});
  std::erase_if(open_, is_it);
}

void Session::forget() { open_.clear(); }

void Session::issue(const JobPtr& job, Part part, const std::vector<CellId>& cells, SteadyTime now) {
  Open open{job->command, job};
  open.command.part = part;
  open.command.cells = cells;
  issue(std::move(open), now);
}

void Session::issue(Open open, SteadyTime now) {
  const std::vector<CellId> cells = std::move(open.command.cells);
  std::span<const CellId> rest = cells;
  do {
    const auto some = rest.first(std::min(rest.size(), traits_.max_cells));
    rest = rest.subspan(some.size());
    Open one{open.command, open.job, open.stop, now, open.evicts};
    one.command.cells.assign(some.begin(), some.end());
    auto message = options_.dialect->encode(one.command);
    if (!message) {
      // No peer could take it. Without an answer the core would wait, and try again for ever.
      open.job->tally.spoil(core::Verdict::refused, message.error().code);
      open.job->tally.diagnostics = message.error().detail;
      if (open.stop) issue(open.stop, Part::text, one.command.cells, now);
      continue;
    }
    output_.messages.push_back(std::move(*message));
    ++one.job->unanswered;
    if (one.stop) ++one.stop->unanswered;
    open_.push_back(std::move(one));
  } while (!rest.empty());
}

void Session::replace(const JobPtr& stop, const JobPtr& write, SteadyTime now) {
  const auto only_old = without(stop->request.cells, write->request.cells);
  const auto only_new = without(write->request.cells, stop->request.cells);
  if (!only_old.empty()) issue(stop, Part::text, only_old, now);
  Open both{write->command, write, stop};
  both.command.old_serial = stop->request.key.serial_number;
  both.command.cells = without(write->request.cells, only_new);
  if (write->request.cells.empty() || !both.command.cells.empty()) issue(std::move(both), now);
  if (!only_new.empty()) issue(write, Part::text, only_new, now);
}

/// A request that has lost a command gets no Response, so the core asks again.
void Session::drop(const std::function<bool(const Open&)>& is_lost) {
  std::set<JobPtr> lost;
  for (const Open& open : open_) {
    if (is_lost(open)) lost.insert({open.job, open.stop ? open.stop : open.job});
  }
  if (lost.empty()) return;
  std::erase_if(open_, [&](const Open& open) {
    return lost.contains(open.job) && (!open.stop || lost.contains(open.stop));
  });
}

}  // namespace cbc::stream
