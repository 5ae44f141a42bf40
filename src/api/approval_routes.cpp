#include <fmt/core.h>

#include "cbc/policy/policy.hpp"
#include "routes.hpp"

namespace cbc::api {
namespace {

/// An empty one is most likely an unset variable, and must not pass for "whichever waits".
std::string identifier_of(const Call& call) {
  const auto identifier = call.text("identifier");
  if (identifier && identifier->empty())
    throw BadParameter("the parameter identifier is empty; expected that of the held message");
  return identifier.value_or("");
}

/// Approving and resuming put others' alerts on air, past any bound of the operator's own.
bool may_release(const Call& call) {
  const policy::Policy& bounds = *call.client.policy;
  if (!bounds.drills_only && bounds.levels.empty() && !bounds.territory) return true;
  const Error error{
      "forbidden",
      fmt::format("client {} is bound to drills, levels or an area, and so may not approve or resume",
                  call.client.name)};
  call.audit(error);
  call.refuse(error);
  return false;
}

void decide_on_message(const CallPtr& call, bool approve) {
  if (approve && !may_release(*call)) return;
  std::string identifier = identifier_of(*call);
  const auto status = call->named_alert();
  if (!status) return;
  const std::string& id = status->alert->id;
  // The core would take it for a decision on the alert itself, which the caller does not mean.
  if (status->state == core::AlertState::suspended && (approve || !identifier.empty())) {
    call->refuse({"not_held", fmt::format("alert {} is suspended; resume or stop it first", id)});
    return;
  }
  change_alert(call, core::Decision{.alert = id, .approve = approve, .identifier = std::move(identifier)});
}

}  // namespace

void approve_alert(const CallPtr& call) { decide_on_message(call, true); }

void refuse_alert(const CallPtr& call) { decide_on_message(call, false); }

void resume_alert(const CallPtr& call) {
  if (!may_release(*call)) return;
  if (const auto status = call->named_alert())
    change_alert(call, core::Decision{.alert = status->alert->id, .approve = true, .only_resume = true});
}

}  // namespace cbc::api
