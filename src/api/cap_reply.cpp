#include "cap_reply.hpp"

#include <fmt/core.h>

#include <array>
#include <boost/json/parse.hpp>
#include <random>

#include "cbc/base/text.hpp"

namespace cbc::api {
namespace {

namespace json = boost::json;

constexpr std::array<std::string_view, 4> kCapTypes{
    "application/cap+xml", "application/common-alerting-protocol+xml", "application/xml", "text/xml"};

/// The weight that `Accept` gives to exactly this media range (RFC 9110 section 12.5.1).
std::optional<double> weight_of(std::string_view accept, std::string_view range) {
  for (const std::string_view item : split(accept, ',')) {
    const auto parts = split(item, ';');
    if (!equals_ignoring_case(trim(parts.front()), range)) continue;
    for (const std::string_view part : parts) {
      if (equals_ignoring_case(trim(part).substr(0, 2), "q="))
        return parse_number<double>(trim(part).substr(2)).value_or(0);
    }
    return 1;
  }
  return std::nullopt;
}

/// Empty for JSON, which wins a tie where it is named and loses one where a wildcard stands for it.
std::string_view preferred_cap_type(std::string_view accept) {
  std::string_view best;
  double weight = 0;
  for (const std::string_view type : kCapTypes) {
    if (const double given = weight_of(accept, type).value_or(0); given > weight) {
      best = type;
      weight = given;
    }
  }
  if (const auto named = weight_of(accept, "application/json")) return weight > *named ? best : "";
  const double any = weight_of(accept, "application/*").value_or(weight_of(accept, "*/*").value_or(0));
  return weight >= any ? best : "";
}

/// `text` is UTF-8. What XML 1.0 cannot hold becomes a space.
std::string element(std::string_view name, std::string_view text) {
  if (text.empty()) return "";
  std::string escaped;
  while (!text.empty()) {
    const bool non_character = text.starts_with("\uFFFE") || text.starts_with("\uFFFF");
    const char c = non_character || static_cast<unsigned char>(text.front()) < ' ' ? ' ' : text.front();
    escaped += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string_view(&c, 1);
    text.remove_prefix(non_character ? 3 : 1);
  }
  return fmt::format("  <{0}>{1}</{0}>\n", name, escaped);
}

std::string text_at(const json::object& object, std::string_view key) {
  const json::value* value = object.if_contains(key);
  return value != nullptr && value->is_string() ? std::string(value->get_string()) : "";
}

/// The `code` and `note` that stand for a JSON answer.
Notice summary_of(const http::Response& response) {
  json::error_code error;
  const json::value body = json::parse(response.body, error);
  if (!body.is_object()) return {};
  const json::object& answer = body.get_object();
  if (response.status >= 400) return {text_at(answer, "code"), text_at(answer, "detail")};
  if (answer.contains("link_test")) return {"link_test", "the link works; nothing was broadcast"};
  Notice summary{response.status == 202 ? "accepted" : "repeat",
                 fmt::format("alert {} is {}", text_at(answer, "id"), text_at(answer, "state"))};
  if (answer.contains("dry_run")) summary = {"dry_run", "it would be taken; nothing was stored or sent"};
  if (const json::value* notices = answer.if_contains("notices")) {
    for (const json::value& notice : notices->as_array()) {
      summary.detail +=
          fmt::format("; {}: {}", text_at(notice.as_object(), "code"), text_at(notice.as_object(), "detail"));
    }
  }
  return summary;
}

/// CAP 1.2 section 3.2.1, in the order of its schema.
http::Response to_cap(http::Response response, std::string_view type, std::string_view reference) {
  const auto [code, note] = summary_of(response);
  const WallTime now = Now::from_clocks().wall;
  response.content_type = fmt::format("{}; charset=utf-8", type);
  response.body =
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<alert xmlns=\"urn:oasis:names:tc:emergency:cap:1.2\">\n" +
      element("identifier",
              fmt::format("{}-{:08x}", now.time_since_epoch().count(), std::random_device()())) +
      element("sender", "cbcd") +
      // CAP has neither fractions nor Z (section 3.3.2).
      element("sent", format_time(now).substr(0, 19) + "-00:00") + element("status", "System") +
      element("msgType", response.status < 400 ? "Ack" : "Error") + element("scope", "Restricted") +
      element("restriction", "For the client that sent the request") + element("code", code) +
      element("note", note) + element("references", reference) + "</alert>\n";
  return response;
}

class CapResponder final : public http::Responder {
 public:
  CapResponder(service::Service& service, std::shared_ptr<http::Responder> client, std::string_view type,
               std::string owner, std::string message)
      : service_(service),
        client_(std::move(client)),
        type_(type),
        owner_(std::move(owner)),
        message_(std::make_shared<const std::string>(std::move(message))) {}

  /// The message is read again only now, so that its broadcast does not wait for that.
  void respond(http::Response response) override {
    service_.identify(
        owner_, message_,
        [client = client_, type = type_, response = std::move(response)](const std::string& reference) {
          client->respond(to_cap(response, type, reference));
        });
  }

  std::shared_ptr<http::Stream> stream(http::Response head) override {
    return client_->stream(std::move(head));
  }

 private:
  service::Service& service_;
  std::shared_ptr<http::Responder> client_;
  std::string_view type_;
  std::string owner_;
  std::shared_ptr<const std::string> message_;
};

}  // namespace

Verdict answer_in_cap(service::Service& service, const http::Request& head, Verdict verdict) {
  const std::string_view type = preferred_cap_type(head.header("accept").value_or(""));
  if (type.empty()) return verdict;
  if (auto* refusal = std::get_if<http::Response>(&verdict)) return to_cap(std::move(*refusal), type, "");
  auto& accept = std::get<http::Accept>(verdict);
  accept.reword = [type](http::Response refusal) { return to_cap(std::move(refusal), type, ""); };
  accept.handler = [&service, type, owner = accept.owner, handler = std::move(accept.handler)](
                       http::Request request, std::shared_ptr<http::Responder> client) {
    auto responder = std::make_shared<CapResponder>(service, std::move(client), type, owner, request.body);
    handler(std::move(request), std::move(responder));
  };
  return verdict;
}

}  // namespace cbc::api
