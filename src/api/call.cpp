#include "call.hpp"

#include <fmt/format.h>

#include <boost/json/serialize.hpp>

#include "cbc/base/text.hpp"

namespace cbc::api {
namespace {

/// Every other code is 422.
constexpr std::pair<std::string_view, int> kStatuses[] = {
    {"malformed_xml", 400},     {"invalid_cap", 400},        {"invalid_parameter", 400},
    {"unauthenticated", 401},   {"forbidden", 403},          {"not_found", 404},
    {"unknown_reference", 404}, {"method_not_allowed", 405}, {"identifier_reused", 409},
    {"alert_cancelled", 409},   {"superseded", 409},         {"status_mismatch", 409},
    {"too_large", 413},         {"rate_limited", 429},       {"store_unavailable", 503},
    {"serials_exhausted", 503}, {"not_ready", 503},          {"backup_running", 409},
    {"not_held", 409},          {"internal_error", 500},     {"peer_refused", 502},
    {"peer_down", 503},         {"peer_busy", 503},          {"peer_silent", 504},
};

[[noreturn]] void reject(std::string_view name, std::string_view value, std::string_view expected) {
  throw BadParameter(fmt::format("the parameter {} is {}; expected {}", name, quote(value), expected));
}

}  // namespace

http::Response problem_of(const Error& error) {
  const auto* row = std::ranges::find(kStatuses, error.code, &std::pair<std::string_view, int>::first);
  auto response = http::problem(row == std::end(kStatuses) ? 422 : row->second, error.code, error.detail);
  // No rate is under one a second.
  if (response.status == 429) response.headers.emplace_back("Retry-After", "1");
  return response;
}

void audit_refusal(service::Service& service, const std::string& client, const Error& error,
                   const std::string& remote) {
  service.centre().refusals().note(
      {.client = client, .subject = error.code, .detail = error.detail, .remote = remote});
}

void Call::audit(const Error& error, std::shared_ptr<const std::string> message) const {
  centre().refusals().note({.client = client.name,
                            .subject = error.code,
                            .detail = error.detail,
                            .remote = request.remote,
                            .body = std::move(message)});
}

json::value or_null(std::string_view text) { return text.empty() ? json::value() : json::value(text); }

std::optional<std::string> Call::only_of() const {
  return client.role == config::Role::cbe ? std::optional(client.name) : std::nullopt;
}

bool Call::accepts(std::string_view media_type) const { return api::accepts(request, media_type); }

bool accepts(const http::Request& request, std::string_view media_type) {
  return std::ranges::any_of(split(request.header("accept").value_or(""), ','), [&](std::string_view range) {
    return equals_ignoring_case(trim(range.substr(0, range.find(';'))), media_type);
  });
}

std::optional<std::string> Call::text(std::string_view name) const {
  const auto value = request.parameter(name);
  return value ? std::optional(std::string(*value)) : std::nullopt;
}

bool Call::flag(std::string_view name) const {
  const std::string value = to_lower(request.parameter(name).value_or("false"));
  if (value != "true" && value != "false" && value != "1" && value != "0")
    reject(name, value, "true or false");
  return value == "true" || value == "1";
}

std::optional<std::uint64_t> Call::number(std::string_view name, std::uint64_t least,
                                          std::uint64_t most) const {
  const auto value = request.parameter(name);
  if (!value) return std::nullopt;
  const auto parsed = parse_number<std::uint64_t>(*value);
  if (!parsed || *parsed < least || *parsed > most)
    reject(name, *value, fmt::format("a whole number from {} to {}", least, most));
  return parsed;
}

std::optional<std::size_t> Call::index_among(std::string_view name,
                                             const std::vector<std::string_view>& names) const {
  const auto value = request.parameter(name);
  if (!value) return std::nullopt;
  const auto found = std::ranges::find(names, *value);
  if (found == names.end()) reject(name, *value, fmt::format("one of {}", fmt::join(names, ", ")));
  return static_cast<std::size_t>(found - names.begin());
}

void Call::reply(const json::value& body, int status, http::Fields headers) const {
  respond({.status = status, .body = json::serialize(body) + "\n", .headers = std::move(headers)});
}

void Call::reply_list(json::array items, const std::optional<std::string>& next) const {
  json::object list;
  list["items"] = std::move(items);
  list["next"] = or_null(next.value_or(""));
  reply(json::value(std::move(list)));
}

void Call::refuse(const Error& error) const { respond(problem_of(error)); }

std::optional<core::AlertStatus> Call::named_alert() const {
  const std::string& id = request.path.at(3);
  auto status = centre().status(id);
  if (!status) {
    refuse(status.error());
    return std::nullopt;
  }
  if (*status && only_of().value_or((*status)->alert->client) == (*status)->alert->client)
    return std::move(*status);
  const Error error{"not_found",
                    fmt::format("there is no alert {}{}", quote(id), only_of() ? " of this client" : "")};
  if (request.method != "GET") audit(error);
  refuse(error);
  return std::nullopt;
}

}  // namespace cbc::api
