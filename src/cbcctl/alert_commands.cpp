#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "alert_view.hpp"
#include "compose.hpp"
#include "outcome.hpp"

namespace cbc::ctl {
namespace {

Exit report(const Client& client, const Arguments& arguments, Json alert, Goal goal = Goal::on_air) {
  const Waiting& wait = arguments.wait;
  const bool link_test = member(alert, "link_test") == true;
  const Exit exit =
      wait.wanted && !link_test ? await_outcome(client, alert, goal, wait, deadline_of(wait)) : Exit::done;
  if (arguments.json) {
    print_json(alert);
  } else if (link_test) {
    say("The link test passed; nothing is broadcast");
  } else {
    print_alert(client, alert, arguments.limit == 0 ? 20 : arguments.limit);
  }
  return exit;
}

Request posting(const Message& message, Query query = {}) {
  return {.method = "POST",
          .path = {"alerts"},
          .query = std::move(query),
          .body = message.body,
          .content_type = "application/xml"};
}

/// cbcd takes the same octets only once. Running the command again would make a second alert of the same
/// flags.
Json post_until_answered(const Client& client, const Message& message) {
  constexpr int kAttempts = 3;
  bool in_doubt = false;
  for (int attempt = 1;; ++attempt) {
    try {
      return client.call(posting(message));
    } catch (const RequestFailure& failure) {
      in_doubt = in_doubt || failure.exit == Exit::unknown;
      if (attempt < kAttempts && failure.may_pass() && (in_doubt || failure.status != 0)) {
        note("cbcctl: no success yet; sending the same message again");
        std::this_thread::sleep_for(Seconds{1});
        continue;
      }
      if (!in_doubt) throw;
      throw Failure(
          fmt::format("{}\nThe message may be on air. Look for it with: cbcctl alerts list --identifier {}",
                      failure.what(), printable(message.identifier)),
          Exit::unknown);
    }
  }
}

/// A Cancel ends every alert that it names, and is answered with one of them.
Exit await_other_stops(const Client& client, const Message& cancel, const std::string& shown,
                       const Waiting& wait, SteadyTime deadline) {
  Exit exit = Exit::done;
  try {
    for (const std::string& identifier : cancel.referenced) {
      Json list = client.list({"alerts"}, {{"identifier", identifier}, {"state", "current"}});
      for (Json& alert : list.at("items").as_array()) {
        if (text_of(alert, "id") != shown)
          exit = std::max(exit, await_outcome(client, alert, Goal::stopped, wait, deadline));
      }
    }
  } catch (const RequestFailure& failure) {
    throw Failure(fmt::format("the Cancel was taken, but its alerts cannot be read: {}", failure.what()),
                  Exit::unknown);
  }
  return exit;
}

void print_alerts(const Json& list, bool json, std::string_view if_empty) {
  if (json) return print_json(list);
  if (items_of(list, "items").empty()) return note(if_empty);
  print_alert_table(items_of(list, "items"));
}

void confirm_stop_all(const Client& client) {
  try {
    const Json list = client.list({"alerts"}, {{"state", "current"}});
    if (!items_of(list, "items").empty()) print_alert_table(items_of(list, "items"), note);
  } catch (const RequestFailure& failure) {
    // A failing store cannot list, and stops still go out.
    if (failure.status == 0 || !failure.may_pass()) throw;
    note(fmt::format("cbcctl: the alerts cannot be listed: {}", failure.what()));
  }
  confirm("This stops every warning in the network, of every authority.");
}

Exit decide(const Arguments& arguments, const char* decision, const std::string& identifier) {
  const Client client(arguments.connection);
  return report(client, arguments,
                client.call({.method = "POST",
                             .path = {"alerts", arguments.id, decision},
                             .query = {{"identifier", identifier}}}));
}

}  // namespace

Exit list_alerts(const Arguments& arguments) {
  const Client client(arguments.connection);
  const Query query{{"sender", arguments.sender},
                    {"identifier", arguments.identifier},
                    {"state", arguments.current ? "current" : arguments.state}};
  const Json list =
      arguments.current ? client.list({"alerts"}, query) : client.list({"alerts"}, query, arguments.limit);
  print_alerts(list, arguments.json, "No alerts.");
  return Exit::done;
}

Exit show_alert(const Arguments& arguments) {
  const Client client(arguments.connection);
  return report(client, arguments, client.call({.path = {"alerts", arguments.id}}));
}

Exit send_alert(const Arguments& arguments) {
  const Message message = message_of(arguments);
  const Client client(arguments.connection);
  Json alert = post_until_answered(client, message);
  // At once, for whoever interrupts the wait to stop it.
  const std::string id = text_of(alert, "id");
  if (arguments.wait.wanted && !id.empty()) note("cbcd has it as alert " + id);
  const SteadyTime deadline = deadline_of(arguments.wait);
  const Exit exit =
      report(client, arguments, std::move(alert), message.is_cancel ? Goal::stopped : Goal::on_air);
  if (!message.is_cancel || !arguments.wait.wanted) return exit;
  return std::max(exit, await_other_stops(client, message, id, arguments.wait, deadline));
}

Exit preview_alert(const Arguments& arguments) {
  const Message message = message_of(arguments);
  const Client client(arguments.connection);
  return report(client, arguments,
                client.call(posting(message, {{"dry_run", "true"}, {"at", arguments.at}})));
}

Exit stop_alert(const Arguments& arguments) {
  const Client client(arguments.connection);
  return report(client, arguments, client.call({.method = "DELETE", .path = {"alerts", arguments.id}}),
                Goal::stopped);
}

Exit approve_alert(const Arguments& arguments) {
  if (!arguments.identifier.empty()) return decide(arguments, "approve", arguments.identifier);
  const Json alert = Client(arguments.connection).call({.path = {"alerts", arguments.id}});
  const Json& held = member(alert, "held");
  if (held.is_null())
    throw Failure(fmt::format("no message of alert {} waits for approval; it is {}", arguments.id,
                              text_of(alert, "state")));
  print_held(held, note);
  confirm("This warns the public.");
  // Naming it keeps a message that came meanwhile from going out unseen.
  return decide(arguments, "approve", text_of(held, "identifier"));
}

Exit refuse_alert(const Arguments& arguments) { return decide(arguments, "refuse", arguments.identifier); }

Exit resume_alert(const Arguments& arguments) { return decide(arguments, "resume", ""); }

Exit stop_all(const Arguments& arguments) {
  const Client client(arguments.connection);
  if (!arguments.yes) confirm_stop_all(client);
  Json list = client.call({.method = "POST", .path = {"stop-all"}});
  Exit exit = Exit::done;
  if (arguments.wait.wanted) {
    const SteadyTime deadline = deadline_of(arguments.wait);
    for (Json& alert : list.at("items").as_array())
      exit = std::max(exit, await_outcome(client, alert, Goal::stopped, arguments.wait, deadline));
  }
  print_alerts(list, arguments.json, "cbcd took the stop, and had no alert to end.");
  return exit;
}

}  // namespace cbc::ctl
