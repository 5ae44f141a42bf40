#include "outcome.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

namespace cbc::ctl {
namespace {

struct Verdict {
  Exit exit;
  /// No report is awaited that could change it.
  bool settled;
};

bool has_uncertain_peer(const Json& alert) {
  return std::ranges::any_of(items_of(alert, "broadcasts"), [](const Json& broadcast) {
    return std::ranges::any_of(items_of(broadcast, "peers"),
                               [](const Json& peer) { return text_of(peer, "state") == "uncertain"; });
  });
}

Verdict judge(const Json& alert, Goal goal, const Waiting& wait) {
  const std::string state = text_of(alert, "state");
  const bool stopping = state == "stopping" || cells_in(alert, "stopping") > 0;
  if (goal == Goal::stopped) return {stopping ? Exit::unknown : Exit::done, !stopping};

  const bool under_way = state == "starting" || state == "active" || state == "partial" ||
                         state == "uncertain" || state == "failed";
  // Under a held Update, the state is that of the version before.
  if (!under_way || !member(alert, "held").is_null()) return {Exit::not_on_air, true};

  // cbcd calls an alert active once the peers have it, but a node's report may still fail an accepted cell.
  const long accepted = cells_in(alert, "accepted");
  const long on_air = cells_in(alert, "broadcasting") + (wait.accepted ? accepted : 0);
  const long open =
      cells_in(alert, "pending") + cells_in(alert, "uncertain") + (wait.accepted ? 0 : accepted);
  const bool settled = open == 0 && !stopping;
  if (state == "failed") return {Exit::failed, settled};
  if (on_air > 0 && cells_in(alert, "failed") > 0) return {Exit::partial, settled};
  // An alert to the whole network also fails at nodes and pools that have no cell in the database.
  if (state == "partial" && settled && on_air > 0 && !has_uncertain_peer(alert)) return {Exit::partial, true};
  if (state == "active" && settled && (on_air > 0 || wait.accepted)) return {Exit::done, true};
  return {Exit::unknown, false};
}

}  // namespace

long cells_in(const Json& alert, std::string_view state) {
  long sum = 0;
  for (const Json& broadcast : items_of(alert, "broadcasts"))
    sum += count_of(member(broadcast, "cells"), state);
  if (state == "stopping")
    for (const Json& broadcast : items_of(alert, "ending"))
      sum += count_of(member(broadcast, "cells"), state);
  return sum;
}

Json worst_counts(const Json& alert) {
  const auto trouble = [](const Json& broadcast) {
    const Json& cells = member(broadcast, "cells");
    return std::pair(count_of(cells, "failed"),
                     count_of(cells, "total") - count_of(cells, "stopped") - count_of(cells, "broadcasting"));
  };
  const JsonArray& broadcasts = items_of(alert, "broadcasts");
  return broadcasts.empty() ? Json() : member(*std::ranges::max_element(broadcasts, {}, trouble), "cells");
}

SteadyTime deadline_of(const Waiting& wait) {
  return Now::from_clocks().steady + std::chrono::ceil<Millis>(std::chrono::duration<double>(wait.timeout_s));
}

Exit await_outcome(const Client& client, Json& alert, Goal goal, const Waiting& wait, SteadyTime deadline) {
  const auto left = [&] { return deadline - Now::from_clocks().steady; };
  Verdict verdict = judge(alert, goal, wait);
  std::string trouble;
  // No event tells of a change in the counts.
  for (Millis pause{20}; !verdict.settled && left() > Millis{0}; pause = std::min(pause * 2, Millis{500})) {
    Progress progress;
    const Json cells = worst_counts(alert);
    progress.show(goal == Goal::stopped
                      ? fmt::format("Waiting: {} to stop", counted(cells_in(alert, "stopping"), "cell"))
                      : fmt::format("Waiting: {} of {} on air, {} failed", count_of(cells, "broadcasting"),
                                    count_of(cells, "total"), count_of(cells, "failed")));
    std::this_thread::sleep_for(std::min(pause, left()));
    try {
      alert =
          client.call({.path = {"alerts", text_of(alert, "id")}, .patience = std::max(left(), Millis{5000})});
      verdict = judge(alert, goal, wait);
      trouble.clear();
    } catch (const RequestFailure& failure) {
      // The change was taken, so this must not end as a refusal would.
      verdict = {Exit::unknown, !failure.may_pass()};
      trouble = failure.what();
    }
  }
  if (!trouble.empty()) note("cbcctl: what is shown may be out of date: " + trouble);
  if (verdict.exit != Exit::unknown) return verdict.exit;
  note(fmt::format("cbcctl: the outcome of {} is not known after {:g} s; cbcd goes on with it",
                   text_of(alert, "id"), wait.timeout_s));
  if (goal == Goal::on_air && !wait.accepted && cells_in(alert, "accepted") > 0)
    note("Base stations have not reported. If the peers send no indications, use --accepted.");
  return Exit::unknown;
}

}  // namespace cbc::ctl
