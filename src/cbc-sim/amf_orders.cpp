#include "amf_server.hpp"

namespace cbc::sim {
namespace {

constexpr std::array<std::string_view, 2> kClassNames{"PWS-BCAL", "PWS-RF"};
/// What an AMF sends: the replies in the order of `core::Procedure`, then what carries these NGAP procedures.
constexpr std::array<std::string_view, 6> kAmfAnswers{"write_replace_response",   "stop_response",
                                                      "write_replace_indication", "stop_indication",
                                                      "restart_indication",       "failure_indication"};
constexpr std::array kNotified{ngap::ProcedureCode::write_replace_warning, ngap::ProcedureCode::pws_cancel,
                               ngap::ProcedureCode::pws_restart_indication,
                               ngap::ProcedureCode::pws_failure_indication};
constexpr std::size_t kReplies = kAmfAnswers.size() - kNotified.size();

std::optional<namf::Body> read_body(Order& order) {
  auto body = order.text("body");
  if (!body) return std::nullopt;
  return namf::Body{order.text("content_type").value_or("application/json"), std::move(*body)};
}

}  // namespace

Refusal AmfServer::read_refusal(Order& order, Answering::Mode mode) const {
  if (mode == Answering::Mode::error) return {};
  Refusal refusal{.code = order.number<int>("status", 200, 599),
                  .cause = order.text("cause").value_or("SYSTEM_FAILURE"),
                  .location = order.text("location").value_or("")};
  if (auto body = read_body(order)) {
    refusal.body = std::move(body->data);
    refusal.content_type = std::move(body->content_type);
  }
  return refusal;
}

void AmfServer::tamper(Order& order) {
  const auto message = order.required("message", order.choice<std::size_t>("message", kAmfAnswers));
  if (message >= kReplies) {
    tamperings_.push_back(read_tampering(order, static_cast<std::uint8_t>(kNotified.at(message - kReplies))));
    return;
  }
  auto areas = read_unknown_tais(order, Radio::nr);
  FalseReply how = areas ? FalseReply(std::move(*areas)) : order.required("body", read_body(order));
  order.finish();
  false_replies_[static_cast<core::Procedure>(message)] = std::move(how);
}

void AmfServer::falsify(namf::Body& body, FalseReply how) {
  if (auto* whole = std::get_if<namf::Body>(&how)) {
    body = std::move(*whole);
  } else if (auto read = namf::read_transfer_response(body.content_type, body.data); read && read->pws) {
    read->pws->unknown_tai_list = std::get<std::vector<TrackingArea>>(std::move(how));
    body = namf::write(*read);
  }
}

bool AmfServer::send_raw(Order& order) {
  const auto body = read_body(order);
  namf::Notification notification = wrap(body ? Bytes{} : order.required("hex", order.hex("hex")));
  if (const auto restarts = order.choice<bool>("class", kClassNames))
    notification.information_class =
        *restarts ? namf::InformationClass::pws_rf : namf::InformationClass::pws_bcal;
  order.finish();
  const Amf::Subscriptions subscribers = amf_.subscribers(notification.information_class);
  if (!notifier_ || subscribers.empty()) return false;
  if (!body) {
    notify_all(std::move(notification), true);
    return true;
  }
  for (const auto& [id, subscriber] : subscribers)
    notify(subscriber, *body, json::object{{"message", "unreadable"}});
  return true;
}

}  // namespace cbc::sim
