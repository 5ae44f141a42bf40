#include "session.hpp"

#include <fmt/chrono.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "cbc/base/text.hpp"

namespace cbc::http {
namespace {

constexpr std::size_t kSlowestBodyOctetsPerSecond = 8192;

bool may_have_body(int status) { return status != 204 && status != 304; }

/// Without the fields that frame the body, and without the empty line.
std::string format_head(const Response& response, bool keep_alive) {
  std::string head = fmt::format("HTTP/1.1 {} {}\r\nDate: {:%a, %d %b %Y %H:%M:%S} GMT\r\n", response.status,
                                 reason_phrase(response.status), fmt::gmtime(std::time(nullptr)));
  add_field(head, "Connection", keep_alive ? "keep-alive" : "close");
  if (may_have_body(response.status) && !response.content_type.empty()) {
    add_field(head, "Content-Type", response.content_type);
  }
  for (const auto& [name, value] : response.headers) add_field(head, name, value);
  return head;
}

void log_fault(const std::string& remote, const std::exception& fault) {
  spdlog::error("a request from {} failed: {}", remote, quote(fault.what(), 400));
}

}  // namespace

Session::Session(std::shared_ptr<Site> site, std::shared_ptr<Wire> wire, std::string remote)
    : site_(std::move(site)),
      wire_(std::move(wire)),
      remote_(std::move(remote)),
      read_deadline_(site_->loop),
      write_deadline_(site_->loop) {}

void Session::start(bool has_room) {
  has_room_ = has_room;
  turn_ = ++site_->turns;
  authorities_ = site_->authorities;
  read_deadline_.after(site_->options.header_timeout, [this] { close(); });
  wire_->handshake([this, alive = shared_from_this()](bool done) {
    if (!done) return close();
    certificate_ = wire_->certificate();
    next_request(site_->options.header_timeout);
  });
}

bool Session::trust_is_stale() const { return certificate_ && authorities_ != site_->authorities; }

void Session::review() {
  if (phase_ == Phase::answering) return;
  if (trust_is_stale() || (claim_ && !claim_->is_valid())) close();
}

bool Session::may_be_shed() const {
  if (owner_.empty()) return true;
  // Output that is still queued waits for a client that does not read.
  return (phase_ != Phase::answering && phase_ != Phase::streaming) || written_ > 0;
}

std::pair<bool, std::uint64_t> Session::worth() const {
  // A newcomer may be a client that has yet to send its head, so only age counts among strangers.
  return {!owner_.empty() && phase_ != Phase::idle && phase_ != Phase::draining, turn_};
}

void Session::close() {
  const auto alive = shared_from_this();
  phase_ = Phase::closed;
  wire_->close();
  read_deadline_.cancel();
  write_deadline_.cancel();
  for (Output& output : std::exchange(output_, {})) {
    if (output.sent) site_->loop.post([sent = std::move(output.sent)] { sent(false); });
  }
  writer_.reset();
  claim_.reset();
  site_->sessions.erase(alive);
}

void Session::next_request(Millis patience) {
  if (phase_ == Phase::closed) return;
  if (trust_is_stale()) return drain();
  claim_.reset();
  if (!owner_.empty()) turn_ = ++site_->turns;
  phase_ = Phase::idle;
  parser_.emplace();
  read_deadline_.after(patience, [this] { close(); });
  input_.empty() ? read() : parse();
}

void Session::read() {
  if (std::exchange(reading_, true)) return;
  wire_->read([self = shared_from_this()](std::string_view data) {
    self->reading_ = false;
    if (data.empty() || self->phase_ == Phase::closed) return self->close();
    // Past the body, a read serves only to notice that the client left.
    if (self->phase_ > Phase::body) return self->read();
    self->input_ += data;
    self->parse();
  });
}

void Session::parse() {
  if (phase_ == Phase::idle) {
    phase_ = Phase::head;
    read_deadline_.after(site_->options.header_timeout, [this] {
      refuse(408, {"request_timeout", "the request's head did not arrive in time (http.header_timeout_ms)"});
    });
  }
  if (phase_ == Phase::head) {
    if (auto fed = parser_->feed(input_); !fed) return refuse(fed.error());
    if (!parser_->has_head()) return read();
    if (!judge_head()) return;
  }
  try {
    // The length is within the limits by now. Growing by steps would copy a cell file on the loop.
    parser_->request().body.reserve(parser_->framing().content_length.value_or(0));
    if (auto fed = parser_->feed(input_); !fed) return refuse(fed.error());
  } catch (const std::bad_alloc&) {
    std::string().swap(parser_->request().body);
    return refuse(413, {"too_large", "the body does not fit in the server's memory"});
  }
  if (!within_limit(parser_->request().body.size())) return;
  parser_->is_done() ? handle() : await_body();
}

bool Session::judge_head() {
  const Framing& framing = parser_->framing();
  keep_alive_ = framing.keep_alive;
  if (!has_room_) {
    refuse(503, {"too_many_connections", fmt::format("all {} connections are in use (limits.connections)",
                                                     site_->options.max_connections)});
    return false;
  }
  parser_->request().remote = remote_;
  parser_->request().certificate = certificate_;
  std::variant<Accept, Response> verdict;
  try {
    verdict = site_->dispatcher(parser_->request());
  } catch (const std::exception& fault) {
    log_fault(remote_, fault);
    verdict = problem(500, "internal_error", "the request could not be handled; see the server's log");
  }
  if (phase_ == Phase::closed) return false;
  if (auto* response = std::get_if<Response>(&verdict)) {
    parser_->is_done() ? respond(*response) : refuse(*response);
    return false;
  }
  accept_ = std::get<Accept>(std::move(verdict));
  owner_ = accept_.owner;
  claim_ = std::move(accept_.claim);
  if (!within_limit(framing.content_length.value_or(0))) return false;
  if (framing.expects_continue && !parser_->is_done()) write("HTTP/1.1 100 Continue\r\n\r\n");
  phase_ = Phase::body;
  body_start_ = Now::from_clocks().steady;
  return true;
}

bool Session::within_limit(std::uint64_t size) {
  if (size > accept_.body_limit) {
    const std::string name = accept_.limit_name.empty() ? "" : " (" + accept_.limit_name + ")";
    refuse(413,
           {"too_large", fmt::format("the body exceeds the limit of {} octets{}", accept_.body_limit, name)});
    return false;
  }
  const Result<> held = claim_ ? claim_->hold_body(size) : Result<>();
  if (!held) refuse(429, held.error());
  return held.has_value();
}

void Session::await_body() {
  const Millis earned = Seconds(parser_->request().body.size() / kSlowestBodyOctetsPerSecond);
  const Millis behind = std::max(Now::from_clocks().steady - body_start_ - earned, Millis{0});
  read_deadline_.after(site_->options.body_timeout - behind, [this] {
    refuse(408, {"request_timeout", "the request's body did not arrive in time (http.body_timeout_ms)"});
  });
  read();
}

void Session::handle() {
  phase_ = Phase::answering;
  read_deadline_.cancel();
  try {
    std::exchange(accept_, {})
        .handler(std::move(parser_->request()), make_responder(site_->loop, weak_from_this()));
  } catch (const std::exception& fault) {
    // The responder that it dropped gives the 500.
    log_fault(remote_, fault);
  }
}

/// Answers before the end of the request, so the connection cannot be used again.
void Session::refuse(const Response& response) {
  keep_alive_ = false;
  respond(accept_.reword ? accept_.reword(response) : response);
}

void Session::refuse(int status, const Error& error) {
  if (claim_) claim_->on_refusal(error);
  Response response = problem(status, error.code, error.detail);
  if (status == 429 || status == 503) response.headers.emplace_back("Retry-After", "1");
  refuse(response);
}

void Session::respond(const Response& response) {
  if (phase_ == Phase::closed) return;
  phase_ = Phase::answering;
  read_deadline_.cancel();
  std::string data = format_head(response, keep_alive_);
  if (may_have_body(response.status)) add_field(data, "Content-Length", std::to_string(response.body.size()));
  data += "\r\n";
  if (may_have_body(response.status) && !parser_->framing().head_only) data += response.body;
  write(std::move(data), [self = shared_from_this()](bool sent) {
    if (sent) self->keep_alive_ ? self->next_request(self->site_->options.idle_timeout) : self->drain();
  });
}

/// Closing with unread input would reset the connection, and the client might never see the response
/// (RFC 9112 section 9.6).
void Session::drain() {
  if (phase_ == Phase::closed) return;
  phase_ = Phase::draining;
  parser_.reset();
  claim_.reset();
  accept_ = {};
  wire_->finish_writing();
  read_deadline_.after(site_->options.body_timeout, [this] { close(); });
  read();
}

void Session::begin_stream(const Response& head) {
  if (phase_ == Phase::closed) return;
  std::string data = format_head(head, false);
  if (parser_->framing().http_1_1) add_field(data, "Transfer-Encoding", "chunked");
  data += "\r\n";
  if (parser_->framing().head_only) {
    return write(std::move(data), [self = shared_from_this()](bool) { self->drain(); });
  }
  if (trust_is_stale() || (claim_ && !claim_->is_valid())) return close();
  phase_ = Phase::streaming;
  write(std::move(data));
  read();
}

void Session::write_chunk(std::string chunk, Sent sent) {
  // An empty chunk would end the body.
  if (phase_ != Phase::streaming || chunk.empty()) {
    if (sent) site_->loop.post([sent, open = phase_ == Phase::streaming] { sent(open); });
    return;
  }
  if (parser_->framing().http_1_1) chunk = fmt::format("{:x}\r\n{}\r\n", chunk.size(), chunk);
  write(std::move(chunk), std::move(sent));
}

void Session::end_stream() {
  if (phase_ != Phase::streaming) return;
  write(parser_->framing().http_1_1 ? "0\r\n\r\n" : "", [self = shared_from_this()](bool) { self->drain(); });
}

void Session::retain(std::shared_ptr<void> writer) {
  if (phase_ == Phase::streaming) writer_ = std::move(writer);
}

void Session::write(std::string data, Sent sent) {
  output_.push_back({std::make_shared<const std::string>(std::move(data)), std::move(sent)});
  if (output_.size() == 1) write_first();
}

void Session::write_first() {
  write_deadline_.after(site_->options.body_timeout, [this] { close(); });
  const auto data = output_.front().data;
  wire_->write(std::string_view(*data).substr(written_),
               [this, alive = shared_from_this(), data](std::size_t size) {
                 if (phase_ == Phase::closed || (size == 0 && !data->empty())) return close();
                 written_ += size;
                 if (written_ < data->size()) return write_first();
                 written_ = 0;
                 const Sent sent = std::move(output_.front().sent);
                 output_.pop_front();
                 output_.empty() ? write_deadline_.cancel() : write_first();
                 if (sent) sent(true);
               });
}

}  // namespace cbc::http
