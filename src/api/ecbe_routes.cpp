#include <fmt/core.h>

#include "cbc/base/text.hpp"
#include "cbc/policy/policy.hpp"
#include "ecbe_message.hpp"
#include "routes.hpp"

namespace cbc::api {
namespace {

constexpr std::string_view kUnknownId = "Unknown message ID";

void say(const Call& call, int status, std::string_view text, http::Fields headers = {}) {
  call.respond({.status = status,
                .content_type = "text/plain; charset=utf-8",
                .body = std::string(text),
                .headers = std::move(headers)});
}

void say_error(const Call& call, const Error& error) {
  if (error.code == "message_id_in_use") return say(call, 409, "Could not allocate");
  http::Response problem = problem_of(error);
  say(call, problem.status == 422 ? 400 : problem.status, error.detail, std::move(problem.headers));
}

bool has_bounds(const policy::Policy& policy) {
  // A bound that is added stops the build here, and so cannot be forgotten.
  const auto& [senders, levels, territory, drills_only, require_shapes, hold_levels, certificates] = policy;
  return !senders.empty() || !levels.empty() || territory || drills_only || require_shapes ||
         !hold_levels.empty() || !certificates.empty();
}

Result<> may_post(const config::Client& client) {
  if (!client.nationwide) {
    return fail("forbidden", fmt::format("an ECBE message goes to the whole network, and client {} lacks the "
                                         "right \"nationwide\"",
                                         client.name));
  }
  if (client.policy && has_bounds(*client.policy)) {
    return fail(
        "forbidden",
        fmt::format("client {} has bounds, which hold only for CAP; post to /api/v1/alerts", client.name));
  }
  return {};
}

}  // namespace

void post_ecbe_message(const CallPtr& call) {
  auto body = std::make_shared<const std::string>(std::move(call->request.body));
  auto plan = may_post(call->client).and_then([&] {
    return plan_ecbe(*body, call->service.cells().database()->table()->current(), Now::from_clocks().wall);
  });
  if (!plan) {
    call->audit(plan.error(), body);
    return say_error(*call, plan.error());
  }
  call->centre().submit(call->actor(), core::Post{std::move(*plan), std::move(body)}, call->received,
                        [call](const Result<core::Receipt>& receipt) {
                          if (!receipt) return say_error(*call, receipt.error());
                          say(*call, 201, "Created",
                              {{"Location", "/api/v1/alerts/" + receipt->alerts.front()}});
                        });
}

void delete_ecbe_message(const CallPtr& call) {
  const auto message_id = parse_number<std::uint16_t>(call->request.path.back());
  if (!message_id) return say(*call, 400, "message_id: expected an integer from 0 to 65535");
  const auto alert = call->centre().core().exclusive_alert(*message_id);
  if (!alert) return say(*call, 404, kUnknownId);
  call->centre().submit(call->actor(), core::Delete{*alert}, call->received,
                        [call](const Result<core::Receipt>& receipt) {
                          if (receipt) return say(*call, 200, "OK");
                          // As on the other routes, a CBE does not see what is another's.
                          if (receipt.error().code == "forbidden") return say(*call, 404, kUnknownId);
                          say_error(*call, receipt.error());
                        });
}

}  // namespace cbc::api
