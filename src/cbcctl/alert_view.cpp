#include "alert_view.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "cbc/base/text.hpp"
#include "outcome.hpp"

namespace cbc::ctl {
namespace {

/// Of a state or a reason; empty for one that this release does not know.
std::string_view meaning_of(std::string_view code) {
  static const std::map<std::string_view, std::string_view> kMeanings{
      {"empty_area", "the base station says that none of its cells broadcasts it"},
      {"not_scheduled", "the base station reported other cells only"},
      {"unknown_tracking_area", "the peer does not know the tracking area"},
      {"rejected", "the peer refused the request"},
      {"cell_failure", "the cell is reported as out of order"},
      {"displaced", "a newer ETWS warning holds the cell"},
      {"peer_down", "no peer of the pool is connected"},
      {"no_route", "no configured peer serves its area"},
      {"pending", "not answered yet"},
      {"accepted", "the peer has it, and the base station has not reported"},
      {"uncertain", "sent, but not answered or not reported"},
      {"stopping", "the stop is not confirmed, so it may still be on air"}};
  const auto found = kMeanings.find(code);
  return found == kMeanings.end() ? "" : found->second;
}

std::string kind_of(const Json& alert) {
  const std::string status = text_of(alert, "status");
  return status == "Actual" ? "LIVE" : status == "Exercise" ? "drill" : to_lower(status);
}

std::string short_time(const Json& object, std::string_view key) {
  const auto time = parse_time(text_of(object, key));
  return time ? format_time(std::chrono::floor<Seconds>(*time)) : "";
}

/// The margin keeps a text's own lines from passing for ours.
void print_text(const Json& info, Printer print) {
  std::string text = text_of(info, "text");
  std::erase(text, '\r');
  for (const auto line : split(text, '\n')) print(fmt::format("  | {}", line));
}

std::string heading_of(const Json& info) {
  const std::string from = short_time(info, "effective"), until = short_time(info, "expires");
  return fmt::format(
      "{}, {} (identifier {}), every {} s{} until {}{}", text_of(info, "language"), text_of(info, "level"),
      text_of(info, "message_id"), text_of(info, "repetition_period_s"), from.empty() ? "" : " from " + from,
      until.empty() ? "stopped" : until, member(info, "whole_network") == true ? ", WHOLE NETWORK" : "");
}

/// Only where there are several, so that one radio's failure cannot hide in the sum.
void print_radios(const Json& broadcast, bool dry_run) {
  const auto* radios = member(broadcast, "radios").if_object();
  if (radios == nullptr || radios->size() < 2) return;
  for (const auto& [radio, cells] : *radios) {
    std::string line = fmt::format("    {}: ", std::string_view(radio));
    if (!dry_run) line += fmt::format("on air in {} of ", count_of(cells, "broadcasting"));
    line += counted(count_of(cells, "total"), "cell");
    if (const long failed = count_of(cells, "failed")) line += fmt::format(", {} failed", failed);
    say(line);
  }
}

void print_broadcast(const Json& broadcast, std::string_view prefix, bool dry_run) {
  const Json& cells = member(broadcast, "cells");
  say();
  say(fmt::format("{}{}", prefix, heading_of(broadcast)));
  print_text(broadcast, say);
  const std::string pages = counted(count_of(broadcast, "pages"), "page"),
                    total = counted(count_of(cells, "total"), "cell");
  say(dry_run ? fmt::format("  {} to {}", pages, total)
              : fmt::format("  {}, serial {}, on air in {} of {}", pages, text_of(broadcast, "serial_number"),
                            count_of(cells, "broadcasting"), total));
  print_radios(broadcast, dry_run);
  for (const auto& [reason, count] : broadcast.at("failure_reasons").as_object())
    say(fmt::format("  {} failed: {} ({})", text_of(count), meaning_of(reason), std::string_view(reason)));
  if (const auto* causes = member(broadcast, "causes").if_object()) {
    for (const auto& [cause, count] : *causes)
      say(fmt::format("  {} with the peer's cause {}", text_of(count), std::string_view(cause)));
  }
  if (dry_run) return;
  for (const char* state : {"uncertain", "pending", "accepted", "stopping"})
    if (const long count = count_of(cells, state))
      say(fmt::format("  {} {}: {}", count, state, meaning_of(state)));
  for (const Json& peer : items_of(broadcast, "peers")) {
    const std::string state = text_of(peer, "state");
    if (state != "rejected" && state != "uncertain") continue;
    const std::string cause = text_of(peer, member(peer, "detail").is_null() ? "cause" : "detail");
    say(fmt::format("  {} is {}{}", text_of(peer, "name"), state, cause.empty() ? "" : ": " + cause));
  }
}

void print_nodes(const Json& list, const std::string& state, std::size_t most) {
  std::vector<Row> rows{{"  NODE", "CELLS", "WHY", "PEER", "POSITION", "NAME"}};
  for (const Json& node : items_of(list, "items")) {
    JsonArray reasons;
    if (const auto* counts = member(node, "reasons").if_object())
      for (const auto& each : *counts) reasons.emplace_back(each.key());
    if (const Json& cause = member(node, "cause"); !cause.is_null()) reasons.push_back(cause);
    rows.push_back({"  " + text_of(node, "node"),
                    count_of(node, "total") == 0
                        ? "unknown"
                        : fmt::format("{} of {}", text_of(node, "cells"), text_of(node, "total")),
                    reasons.empty() ? state : some_of(reasons, reasons.size()), text_of(node, "peer"),
                    member(node, "lat").is_null()
                        ? ""
                        : fmt::format("{},{}", text_of(node, "lat"), text_of(node, "lon")),
                    text_of(node, "name")});
  }
  print_table(std::move(rows));
  if (!member(list, "next").is_null())
    say(fmt::format("  These are the first {}; alerts show --limit lists more.", most));
}

void print_gaps(const Client& client, const Json& alert, std::size_t most) {
  // Those that the cell database lacks have no cell to count.
  const bool failed_nodes = std::ranges::any_of(items_of(alert, "broadcasts"), [](const Json& broadcast) {
    return !items_of(broadcast, "failed_nodes").empty();
  });
  for (const auto& [state, heading] : {std::pair<std::string, const char*>{"failed", "Not on air at:"},
                                       {"uncertain", "Not known to be on air at:"},
                                       {"accepted", "No report yet from:"},
                                       {"stopping", "May still be on air at:"}}) {
    // Silence stands out only where others have reported.
    if (state == "accepted" && cells_in(alert, "broadcasting") == 0) continue;
    if (cells_in(alert, state) == 0 && !(state == "failed" && failed_nodes)) continue;
    say();
    say(heading);
    try {
      print_nodes(client.list({"alerts", text_of(alert, "id"), "nodes"}, {{"state", state}}, most), state,
                  most);
    } catch (const RequestFailure& failure) {
      // The exit status is the alert's, not this list's.
      say(fmt::format("  The list cannot be read: {}", failure.what()));
    }
  }
}

}  // namespace

void print_alert_table(const JsonArray& alerts, Printer print) {
  std::vector<Row> rows{{"ID", "CREATED", "KIND", "STATE", "LEVEL", "ON AIR", "FAILED", "TEXT"}};
  for (const Json& alert : alerts) {
    const JsonArray& held = items_of(member(alert, "held"), "infos");
    const JsonArray& infos = items_of(alert, "broadcasts").empty() ? held : items_of(alert, "broadcasts");
    const Json first = infos.empty() ? Json() : infos.front();
    const std::string state = text_of(alert, "state");
    const Json cells = worst_counts(alert);
    rows.push_back({text_of(alert, "id"), short_time(alert, "created_at"), kind_of(alert),
                    held.empty() || state == "held" ? state : state + "+held", text_of(first, "level"),
                    fmt::format("{}/{}", count_of(cells, "broadcasting"), count_of(cells, "total")),
                    std::to_string(count_of(cells, "failed")), quote(text_of(first, "text"), 40)});
  }
  print_table(std::move(rows), print);
}

void print_held(const Json& held, Printer print) {
  print(fmt::format("Held for approval, and not sent: message {} of client {}", text_of(held, "identifier"),
                    text_of(held, "client")));
  for (const Json& info : items_of(held, "infos")) {
    print(fmt::format("{}, to {}", heading_of(info), counted(count_of(info, "cells"), "cell")));
    print_text(info, print);
  }
  if (const JsonArray& others = items_of(held, "replaces"); !others.empty())
    print("Its approval stops " + some_of(others, others.size()));
}

void print_alert(const Client& client, const Json& alert, std::size_t most_nodes) {
  const bool dry_run = member(alert, "dry_run") == true;
  if (dry_run) {
    say(fmt::format("Preview of a {} alert; nothing was sent", kind_of(alert)));
  } else {
    say(fmt::format("Alert {} ({}) is {}", text_of(alert, "id"), kind_of(alert), text_of(alert, "state")));
    say(fmt::format("Message {} from {}, taken from client {} at {}", text_of(alert, "identifier"),
                    text_of(alert, "sender"), text_of(alert, "client"), short_time(alert, "created_at")));
  }
  for (const Json& notice : items_of(alert, "notices"))
    say(fmt::format("Notice: {} ({})", text_of(notice, "detail"), text_of(notice, "code")));
  for (const Json& broadcast : items_of(alert, "broadcasts")) print_broadcast(broadcast, "", dry_run);
  for (const Json& broadcast : items_of(alert, "ending")) print_broadcast(broadcast, "Replaced: ", dry_run);
  if (const Json& held = member(alert, "held"); !held.is_null()) {
    say();
    print_held(held);
  }
  if (!dry_run) print_gaps(client, alert, most_nodes);
}

}  // namespace cbc::ctl
