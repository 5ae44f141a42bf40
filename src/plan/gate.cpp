#include "gate.hpp"

#include <fmt/core.h>

#include "cbc/base/text.hpp"

namespace cbc::plan {

bool is_link_test(const cap::Message& message) {
  return message.type == cap::MessageType::alert && message.infos.empty() &&
         (message.status == cap::Status::test || message.status == cap::Status::system);
}

Result<> check_gate(const cap::Message& message, WallTime now) {
  if (!equals_ignoring_case(message.scope, "Public")) {
    return fail("not_public", fmt::format("scope is {}; only Public is broadcast", quote(message.scope)));
  }
  if (message.type == cap::MessageType::ack || message.type == cap::MessageType::error) {
    return fail("not_for_broadcast", fmt::format("msgType {} is not broadcast", to_string(message.type)));
  }
  if (!is_link_test(message)) {
    if (message.status == cap::Status::draft || message.status == cap::Status::system) {
      return fail("not_for_broadcast", fmt::format("status {} is not broadcast", to_string(message.status)));
    }
    if (message.infos.empty()) return fail("no_text", "the message has no info");
  }
  if (message.sent > now + std::chrono::days{1}) {
    return fail("bad_time", fmt::format("sent is {}, more than a day ahead of {}", format_time(message.sent),
                                        format_time(now)));
  }
  return {};
}

}  // namespace cbc::plan
