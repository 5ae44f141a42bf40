#include "cbc/plan/planner.hpp"

#include <fmt/core.h>

#include "broadcasts.hpp"
#include "cancel.hpp"
#include "cbc/cap/signature.hpp"
#include "gate.hpp"
#include "shapes.hpp"

namespace cbc::plan {
namespace {

/// An Ack or Error counts as an Alert, which the gate then refuses.
MessageType type_of(const cap::Message& message) {
  if (message.type == cap::MessageType::cancel) return MessageType::cancel;
  if (message.type == cap::MessageType::update) return MessageType::update;
  return is_link_test(message) ? MessageType::link_test : MessageType::alert;
}

Status status_of(const cap::Message& message) {
  switch (message.status) {
    case cap::Status::actual:
      return Status::actual;
    case cap::Status::exercise:
      return Status::exercise;
    case cap::Status::system:
      return Status::system;
    case cap::Status::test:
      return Status::test;
    case cap::Status::draft:
      break;
  }
  return Status::draft;
}

/// Feeds often list a message among its own references, which means something only in a Cancel.
std::vector<Reference> references_of(const cap::Message& message) {
  std::vector<Reference> references;
  for (const auto& [sender, identifier] : message.references) {
    const bool itself = identifier == message.identifier && (sender.empty() || sender == message.sender);
    if (!itself || message.type == cap::MessageType::cancel) references.push_back({sender, identifier});
  }
  return references;
}

Result<> check_vertices(const cap::Message& message, const Settings& settings) {
  if (message.type == cap::MessageType::cancel && !asks_for_part(message, settings)) return {};
  const std::size_t vertices = count_vertices(message);
  if (vertices <= settings.max_vertices) return {};
  return fail("too_large", fmt::format("the shapes have {} vertices; the limit is {} vertices", vertices,
                                       settings.max_vertices));
}

Result<> plan_content(const Request& request, Plan& plan) {
  if (plan.type == MessageType::cancel) return plan_cancel(request, plan);
  if (auto passed = check_gate(request.message, request.now); !passed) return passed;
  return plan.type == MessageType::link_test ? Result<>{} : plan_broadcasts(request, plan);
}

}  // namespace

Result<Plan> make_plan(std::string_view body, const Settings& settings, const Sender& sender,
                       const cells::Database& cells, WallTime now, const geocodes::Catalogue& catalogue,
                       std::string_view charset) {
  const cap::Limits limits{.xml_depth = settings.max_xml_depth,
                           .infos = settings.max_infos,
                           .references = settings.max_references,
                           .body_bytes = settings.max_body_bytes};
  const auto message = sender.signing_certificates.empty()
                           ? cap::read(body, limits, charset)
                           : cap::read_signed(body, sender.signing_certificates, limits, charset);
  if (!message) return fail(message.error());
  if (auto within = check_vertices(*message, settings); !within) return fail(within.error());

  Plan plan{.type = type_of(*message),
            .status = status_of(*message),
            .sender = message->sender,
            .identifier = message->identifier,
            .sent = message->sent,
            .references = references_of(*message),
            .digest = message->digest};
  if (auto planned = plan_content({*message, settings, sender, cells, now, catalogue}, plan); !planned) {
    plan.fault = planned.error();
    plan.infos.clear();
    plan.notices.clear();
  }
  return plan;
}

}  // namespace cbc::plan
