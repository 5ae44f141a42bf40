#include "inbox.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <random>

#include "cbc/base/text.hpp"
#include "cbc/namf/translate.hpp"

namespace cbc::namf {
namespace {

constexpr std::string_view kCallbackSegment = "n2-info-notify";
constexpr Allowance::Rate kComplaints{10, 0.1};
constexpr Seconds kFarewell{2};

http::Response respond_with(const ProblemDetails& problem) {
  Body body = write(problem);
  return {
      .status = problem.status, .content_type = std::move(body.content_type), .body = std::move(body.data)};
}

std::string make_secret() {
  std::random_device source("/dev/urandom");
  Bytes octets(16);
  std::ranges::generate(octets, [&] { return static_cast<std::uint8_t>(source()); });
  return to_hex(octets);
}

/// Empty if it will do. A pinned certificate that the server could not verify does not.
std::string fault_of(const std::optional<http::Certificate>& shown, const std::string& sha256) {
  if (sha256.empty()) return "";
  if (!shown) return "it came without a client certificate";
  if (shown->sha256 != sha256) return fmt::format("its client certificate is another, {}", shown->sha256);
  return shown->fault;
}

void report_dropped(const Switchboard::Recipient& recipient, const http::Request& head,
                    std::string_view why) {
  recipient.report(core::ProtocolError{fmt::format("dropped a notification from {}: {}", head.remote, why)});
}

}  // namespace

Result<std::shared_ptr<Inbox>> Inbox::open(io::Loop& loop, const InboxOptions& options) {
  auto inbox = std::make_shared<Switchboard>(loop);
  if (auto listening = inbox->listen(options); !listening) return fail(listening.error());
  return inbox;
}

Result<> Switchboard::listen(const InboxOptions& options) {
  const auto on_request = [this](const http::Request& request,
                                 const std::shared_ptr<h2::Responder>& responder) {
    responder->respond(take(request));
  };
  const auto on_refused = [this](const http::Request& head, const Error& error) {
    if (const Recipient* recipient = find(head)) report_dropped(*recipient, head, error.detail);
  };
  h2::ServerOptions serving{.address = options.server.address,
                            .port = options.server.port,
                            .tls = options.server.tls,
                            .body_limit = options.max_message};
  serving.buffer_limit = std::max(serving.buffer_limit, options.max_message);
  auto server = h2::Server::listen(loop_, serving,
                                   {.request = on_request,
                                    .screen = [this](const http::Request& head) { return screen(head); },
                                    .refused = on_refused});
  if (!server) return fail(server.error());
  server_ = std::move(*server);
  tls_ = options.server.tls.has_value();
  url_ = url_for(options);
  return {};
}

Result<io::Task> Switchboard::prepare(const InboxOptions& options) {
  if (options.server.tls.has_value() != tls_)
    return fail("bad_tls", "turning TLS on or off for the AMFs' notifications needs a restart");
  auto use_tls = tls_ ? server_->prepare(*options.server.tls) : io::Task([] {});
  if (!use_tls) return use_tls;
  return [this, use_tls = std::move(*use_tls), url = url_for(options)] {
    use_tls();
    if (std::exchange(url_, url) == url) return;
    for (const auto& [digest, recipient] : recipients_) recipient.moved();
  };
}

std::string Switchboard::url_for(const InboxOptions& options) const {
  if (!options.url.empty()) return options.url.substr(0, options.url.find_last_not_of('/') + 1);
  const std::string& address = options.server.address;
  return fmt::format("{}://{}:{}", tls_ ? "https" : "http",
                     address.find(':') == std::string::npos ? address : "[" + address + "]", port());
}

std::string Switchboard::add(Recipient recipient) {
  std::string secret = make_secret();
  recipients_.emplace(sha256_hex(secret), std::move(recipient));
  return secret;
}

void Switchboard::remove(const std::string& secret) { recipients_.erase(sha256_hex(secret)); }

std::string Switchboard::callback_uri(const std::string& secret) const {
  return fmt::format("{}/{}/{}", url_, kCallbackSegment, secret);
}

bool Switchboard::is_configured(const std::string& origin) const {
  return std::ranges::any_of(
      recipients_, [&](const auto& entry) { return origin_of(entry.second.options.url) == origin; });
}

void Switchboard::see_off(std::unique_ptr<Channel> channel) {
  leaving_.push_back(std::move(channel));
  farewell_.after(kFarewell, [this] { leaving_.clear(); });
}

/// Whatever comes before the last two segments is the prefix of the URL, which a proxy may or may not strip.
const Switchboard::Recipient* Switchboard::find(const http::Request& head) const {
  if (head.path.size() < 2 || head.path[head.path.size() - 2] != kCallbackSegment) return nullptr;
  const auto found = recipients_.find(sha256_hex(head.path.back()));
  return found == recipients_.end() ? nullptr : &found->second;
}

std::optional<http::Response> Switchboard::screen(const http::Request& head) {
  const Recipient* recipient = find(head);
  if (recipient == nullptr) {
    if (complaints_.take(1, kComplaints, Now::from_clocks().steady))
      spdlog::warn("refused a notification from {}: it is for no subscription of ours", head.remote);
    return respond_with({.status = 404, .cause = "SUBSCRIPTION_NOT_FOUND", .detail = "no such subscription"});
  }
  if (const auto fault = fault_of(head.certificate, recipient->options.certificate_sha256); !fault.empty()) {
    report_dropped(*recipient, head, fault);
    return respond_with({.status = 403, .detail = fault});
  }
  if (head.method == "POST") return std::nullopt;
  report_dropped(*recipient, head, "its method is " + quote(head.method));
  http::Response response = respond_with({.status = 405, .detail = "a notification is a POST"});
  response.headers.emplace_back("allow", "POST");
  return response;
}

http::Response Switchboard::take(const http::Request& request) {
  // Its link may have ended while the body came.
  if (auto refusal = screen(request)) return std::move(*refusal);
  const Recipient& recipient = *find(request);
  const LinkOptions& options = recipient.options;
  auto reports = read_notification(request.header("content-type").value_or(""), request.body)
                     .and_then([&](const Notification& notification) {
                       const Bytes& pdu = notification.pws.ngap;
                       spdlog::debug("NGAP from {}: {} octets", options.name, pdu.size());
                       if (options.tap && !pdu.empty()) options.tap(false, pdu);
                       return from_notification(notification, options.mnc_order);
                     });
  if (!reports) {
    report_dropped(recipient, request, reports.error().detail);
    return respond_with(to_problem(reports.error()));
  }
  for (core::Report& report : *reports) recipient.report(std::move(report));
  return {.status = 204};
}

}  // namespace cbc::namf
