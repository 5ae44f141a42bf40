#include <fmt/format.h>

#include "authentication.hpp"
#include "cap_reply.hpp"
#include "cbc/api/api.hpp"
#include "cbc/base/text.hpp"
#include "quota.hpp"
#include "routes.hpp"

namespace cbc::api {
namespace {

using config::Role;

enum class Access : std::uint8_t { open, any_client, senders, readers, operators, metrics };
enum class Body : std::uint8_t { none, cap, cell_file, ecbe, draft };

struct Route {
  std::string_view method;
  /// `*` stands for one segment.
  std::string_view path;
  Access access;
  void (*handler)(const CallPtr&);
  /// Any other parameter is refused: a misspelt `dry_run` must not send an alert.
  std::string_view parameters;
  Body body = Body::none;
};

constexpr std::string_view kImportParameters = "skip_invalid dry_run";

constexpr Route kRoutes[] = {
    {"POST", "api/v1/alerts", Access::senders, post_alert, "wait dry_run at", Body::cap},
    {"GET", "api/v1/alerts", Access::any_client, list_alerts, "state sender identifier limit cursor"},
    {"GET", "api/v1/alerts/*", Access::any_client, get_alert, "wait"},
    {"DELETE", "api/v1/alerts/*", Access::senders, delete_alert, "wait"},
    {"GET", "api/v1/alerts/*/cells", Access::any_client, list_alert_cells, "state limit cursor"},
    {"GET", "api/v1/alerts/*/events", Access::any_client, list_alert_events, "order limit cursor"},
    {"GET", "api/v1/alerts/*/geojson", Access::any_client, get_alert_geojson, "limit"},
    {"GET", "api/v1/alerts/*/map", Access::any_client, get_alert_map,
     "bbox columns rows limit message_id serial_number"},
    {"GET", "api/v1/alerts/*/nodes", Access::any_client, list_alert_nodes,
     "state message_id serial_number limit cursor"},
    {"GET", "api/v1/alerts/*/cap", Access::any_client, get_alert_cap, "message"},
    {"POST", "api/v1/alerts/*/approve", Access::operators, approve_alert, "identifier wait"},
    {"POST", "api/v1/alerts/*/refuse", Access::operators, refuse_alert, "identifier wait"},
    {"POST", "api/v1/alerts/*/resume", Access::operators, resume_alert, "wait"},
    {"POST", "api/v1/stop-all", Access::operators, stop_all, "wait"},
    {"PUT", "api/v1/cells", Access::operators, import_cells, kImportParameters, Body::cell_file},
    {"PATCH", "api/v1/cells", Access::operators, import_cells, kImportParameters, Body::cell_file},
    {"GET", "api/v1/cells", Access::readers, list_cells, "health node q limit cursor"},
    {"GET", "api/v1/map", Access::readers, get_map, "bbox columns rows limit"},
    {"GET", "api/v1/outlines", Access::any_client, get_outlines, "bbox tolerance"},
    {"POST", "api/v1/pages", Access::senders, count_pages, "", Body::draft},
    {"GET", "api/v1/session", Access::any_client, get_session},
    {"GET", "api/v1/geocodes", Access::any_client, list_geocodes, "limit cursor"},
    {"PUT", "api/v1/geocodes/*", Access::operators, import_geocodes, "property", Body::cell_file},
    {"GET", "api/v1/geocodes/*", Access::any_client, get_geocodes, "code"},
    {"DELETE", "api/v1/geocodes/*", Access::operators, delete_geocodes},
    {"GET", "api/v1/peers", Access::readers, list_peers, "limit cursor"},
    {"GET", "api/v1/peers/*/load", Access::readers, get_peer_load, "cells limit cursor"},
    {"GET", "api/v1/peers/*/status", Access::readers, get_peer_status,
     "message_id serial_number cells limit cursor"},
    {"POST", "api/v1/peers/*/reset", Access::operators, reset_peer, "cells"},
    {"PUT", "api/v1/peers/*/drx", Access::operators, set_peer_drx, "schedule_period reserved_slots cells"},
    {"GET", "api/v1/alarms", Access::readers, list_alarms, "limit cursor"},
    {"GET", "api/v1/events", Access::any_client, list_events, "order limit cursor"},
    {"GET", "api/v1/events/*/cap", Access::any_client, get_event_cap},
    {"GET", "api/v1/backup", Access::operators, get_backup},
    {"POST", "api/ecbe/v1/message", Access::senders, post_ecbe_message, "", Body::ecbe},
    {"DELETE", "api/ecbe/v1/message/*", Access::senders, delete_ecbe_message},
    {"GET", "metrics", Access::metrics, get_metrics},
    {"GET", "healthz", Access::open, get_health},
    {"GET", "readyz", Access::open, get_readiness},
    {"GET", "", Access::open, get_console},
    {"GET", "console/*", Access::open, get_console_asset},
};

bool matches(const Route& route, const std::vector<std::string>& path) {
  if (route.path.empty()) return path.empty();
  return std::ranges::equal(split(route.path, '/'), path,
                            [](std::string_view pattern, const std::string& segment) {
                              return pattern == "*" || pattern == segment;
                            });
}

bool admits(Access access, Role role) {
  if (access == Access::senders) return role != Role::viewer;
  if (access == Access::readers || access == Access::metrics) return role != Role::cbe;
  return access != Access::operators || role == Role::operator_;
}

Result<> check_parameters(const Route& route, const http::Request& head) {
  auto known = split(route.parameters, ' ');
  const bool takes_columns = route.handler == import_cells;
  for (const auto& [name, value] : head.query) {
    if (name.empty() && value.empty()) continue;
    if (std::ranges::find(known, name) == known.end() && !(takes_columns && cells::is_column_name(name))) {
      if (takes_columns) known.emplace_back("and the names of a cell file's columns");
      return fail("invalid_parameter",
                  fmt::format("unknown parameter {}; this route takes {}", quote(name),
                              route.parameters.empty() ? "none" : fmt::to_string(fmt::join(known, ", "))));
    }
    if (std::ranges::count(head.query, name, &http::Fields::value_type::first) > 1) {
      return fail("invalid_parameter", fmt::format("the parameter {} is given more than once", name));
    }
  }
  return {};
}

http::Response no_route(const http::Request& head) {
  std::vector<std::string_view> methods;
  for (const Route& route : kRoutes) {
    if (matches(route, head.path)) methods.push_back(route.method);
  }
  const std::string path = quote(fmt::format("/{}", fmt::join(head.path, "/")));
  if (methods.empty()) return problem_of({"not_found", fmt::format("there is no route {}", path)});
  const std::string allowed = fmt::to_string(fmt::join(methods, ", "));
  auto response = problem_of({"method_not_allowed", fmt::format("{} takes {}", path, allowed)});
  response.headers.emplace_back("Allow", allowed);
  return response;
}

http::Response refuse(service::Service& service, const std::string& client, const http::Request& head,
                      const Error& error) {
  audit_refusal(service, client, error, head.remote);
  return problem_of(error);
}

/// `quota` is null on a route that needs no client.
void handle(service::Service& service, const Route& route, const std::shared_ptr<Quota>& quota,
            http::Request request, std::shared_ptr<http::Responder> responder) {
  // A reload may have come while the body did. It would have ended the upload of a client that is gone.
  const config::Client* client = quota ? quota->client() : nullptr;
  if (quota && client == nullptr) return;
  const auto call = std::make_shared<Call>(service, client != nullptr ? *client : config::Client(),
                                           std::move(request), std::move(responder));
  call->claim = quota;
  try {
    route.handler(call);
  } catch (const BadParameter& fault) {
    const Error error{"invalid_parameter", fault.what()};
    if (route.method != "GET") call->audit(error);
    call->refuse(error);
  }
}

http::Accept accept(service::Service& service, const Route& route, const std::shared_ptr<Quota>& quota,
                    bool may_wait) {
  const config::Limits& limits = service.config().limits;
  http::Accept accept{4096, "the limit of a route that takes no body"};
  if (route.body == Body::cap) accept = {limits.cap_body_bytes, "limits.cap_body_bytes"};
  if (route.body == Body::ecbe) accept = {65536, "the limit of an ECBE message"};
  if (route.body == Body::draft) accept = {65536, "the limit of a text to count"};
  if (route.body == Body::cell_file) accept = {limits.cell_file_bytes, "limits.cell_file_bytes"};
  accept.claim = quota;
  if (quota) accept.owner = quota->client()->name;
  accept.handler = [&service, &route, quota, may_wait](http::Request request,
                                                       std::shared_ptr<http::Responder> responder) {
    if (!may_wait) std::erase_if(request.query, [](const auto& each) { return each.first == "wait"; });
    handle(service, route, quota, std::move(request), std::move(responder));
  };
  return accept;
}

bool would_wait(const Route& route, const http::Request& head) {
  return head.parameter("wait") || (route.path.ends_with("/events") && accepts(head, "text/event-stream"));
}

Verdict admit(service::Service& service, Usages& usages, const Route& route, const http::Request& head,
              const config::Client& client) {
  if (!admits(route.access, client.role)) {
    return refuse(service, client.name, head,
                  {"forbidden", fmt::format("client {} has the role {}, which may not {} /{}", client.name,
                                            to_string(client.role), route.method, route.path)});
  }
  const bool reads = route.method == "GET";
  if (const auto checked = check_parameters(route, head); !checked)
    return reads ? problem_of(checked.error()) : refuse(service, client.name, head, checked.error());

  const auto quota = std::make_shared<Quota>(service, usages, client, head.remote);
  const bool stops = route.method == "DELETE" || route.handler == stop_all;
  if (const auto room = quota->check_requests(); !room && !stops)
    return refuse(service, client.name, head, room.error());
  // An alert or a stop is not refused for its `wait`: it is answered without.
  const Result<> wait = would_wait(route, head) ? quota->hold_wait() : Result<>();
  if (!wait && reads) return refuse(service, client.name, head, wait.error());
  return accept(service, route, quota, wait.has_value());
}

Verdict judge(service::Service& service, Usages& usages, const Route& route, const http::Request& head) {
  if (route.access == Access::open ||
      (route.access == Access::metrics && service.config().http.open_metrics)) {
    if (const auto checked = check_parameters(route, head); !checked) return problem_of(checked.error());
    return accept(service, route, nullptr, false);
  }
  const auto client = authenticate(service.config(), head);
  if (client) return admit(service, usages, route, head, **client);
  // The route's pattern and not the request's target, where a careless client may have put its token.
  const auto& [code, detail] = client.error();
  audit_refusal(service, "", {code, fmt::format("{} /{}: {}", route.method, route.path, detail)},
                head.remote);
  auto response = problem_of(client.error());
  response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

Verdict dispatch(service::Service& service, Usages& usages, const http::Request& head) {
  const auto* route = std::ranges::find_if(
      kRoutes, [&](const Route& each) { return each.method == head.method && matches(each, head.path); });
  if (route == std::end(kRoutes)) return no_route(head);

  Verdict verdict = judge(service, usages, *route, head);
  if (route->body == Body::cap) return answer_in_cap(service, head, std::move(verdict));
  return verdict;
}

}  // namespace

http::Dispatcher make_dispatcher(service::Service& service) {
  return [&service, usages = std::make_shared<Usages>()](const http::Request& head) {
    return dispatch(service, *usages, head);
  };
}

}  // namespace cbc::api
