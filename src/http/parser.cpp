#include "parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/status.hpp>
#include <boost/url/parse.hpp>
#include <boost/url/url_view.hpp>

#include "cbc/base/text.hpp"
#include "cbc/http/wire.hpp"

namespace cbc::http {
namespace {

namespace beast = boost::beast::http;
using Text = boost::beast::string_view;
using ErrorCode = boost::system::error_code;

/// Also bounds a chunk's header and the trailer, which Beast leaves unbounded.
constexpr std::uint32_t kHeadLimit = 32768;

tl::unexpected<Response> malformed(std::string_view detail) {
  return tl::unexpected(problem(400, "malformed_http", detail));
}

}  // namespace

tl::expected<void, Response> read_target(const std::string& target, Request& request) {
  const auto url = target.starts_with('/') ? boost::urls::parse_origin_form(target)
                                           : boost::urls::parse_absolute_uri(target);
  if (!url) return malformed(fmt::format("the request target {} is not a valid URL", quote(target)));
  for (auto segment : url->segments()) request.path.push_back(std::move(segment));
  // A plus stays a plus: it is far likelier the offset of a time than a space.
  for (const auto parameter : url->encoded_params()) {
    request.query.emplace_back(parameter.key.decode(), parameter.value.decode());
  }
  return {};
}

struct Parser::State final : beast::basic_parser<true> {
  State() {
    header_limit(kHeadLimit);
    // The limit depends on the route, so the session checks it.
    body_limit(UINT64_MAX);
  }

  void on_request_impl(beast::verb verb, Text method, Text given_target, int version, ErrorCode&) override {
    framing.head_only = verb == beast::verb::head;
    framing.http_1_1 = version >= 11;
    request.method = framing.head_only ? "GET" : method;
    target = given_target;
  }
  void on_field_impl(beast::field, Text name, Text value, ErrorCode&) override {
    // Trailer fields must not pass for headers, which have been judged by then.
    if (!head_read) request.headers.emplace_back(to_lower(name), value);
  }
  std::size_t on_body_impl(Text body, ErrorCode&) override {
    request.body.append(body.data(), body.size());
    return body.size();
  }
  std::size_t on_chunk_body_impl(std::uint64_t, Text body, ErrorCode& error) override {
    return on_body_impl(body, error);
  }
  void on_response_impl(int, Text, int, ErrorCode&) override {}
  void on_header_impl(ErrorCode&) override {}
  void on_body_init_impl(const boost::optional<std::uint64_t>&, ErrorCode&) override {}
  void on_chunk_header_impl(std::uint64_t, Text, ErrorCode&) override {}
  void on_finish_impl(ErrorCode&) override {}

  tl::expected<void, Response> finish_head() {
    head_read = true;
    framing.keep_alive = keep_alive();
    framing.expects_continue =
        framing.http_1_1 && equals_ignoring_case(request.header("expect").value_or(""), "100-continue");
    if (const auto length = content_length()) framing.content_length = *length;
    for (const auto& [name, value] : request.headers) {
      // Beast would take such a body for the next request (RFC 9112 section 6.3).
      if (name == "transfer-encoding" && !(chunked() && equals_ignoring_case(value, "chunked"))) {
        return malformed(fmt::format("Transfer-Encoding {} is not supported; only chunked is", quote(value)));
      }
    }
    return read_target(target, request);
  }

  Request request;
  Framing framing;
  std::string target;
  bool head_read = false;
};

Parser::Parser() : state_(std::make_unique<State>()) {}
Parser::~Parser() = default;

tl::expected<void, Response> Parser::feed(std::string& input) {
  // RFC 9112 section 2.2: empty lines may come before a request.
  if (!state_->got_some()) input.erase(0, input.find_first_not_of("\r\n"));
  const bool had_head = has_head();
  ErrorCode error;
  std::size_t used = 0;
  while (!error && used < input.size() && !is_done() && state_->is_header_done() == had_head) {
    used += state_->put(boost::asio::const_buffer(input.data() + used, input.size() - used), error);
  }
  input.erase(0, used);
  if (error == beast::error::header_limit ||
      (error == beast::error::need_more && input.size() > kHeadLimit)) {
    return tl::unexpected(problem(
        431, "too_large", fmt::format("the header fields exceed the limit of {} octets", kHeadLimit)));
  }
  if (error && error != beast::error::need_more) return malformed("not valid HTTP/1.1: " + error.message());
  if (!had_head && state_->is_header_done()) return state_->finish_head();
  return {};
}

bool Parser::has_head() const { return state_->head_read; }
bool Parser::is_done() const { return state_->is_done(); }
const Framing& Parser::framing() const { return state_->framing; }
Request& Parser::request() { return state_->request; }

struct ResponseParser::State final : beast::basic_parser<false> {
  explicit State(bool head_only) {
    header_limit(kHeadLimit);
    body_limit(UINT64_MAX);
    skip(head_only);
  }

  void on_response_impl(int status, Text, int, ErrorCode&) override { response.status = status; }
  void on_field_impl(beast::field field, Text name, Text value, ErrorCode&) override {
    if (head_read) return;
    if (field == beast::field::content_type) response.content_type = value;
    response.headers.emplace_back(to_lower(name), value);
  }
  void on_header_impl(ErrorCode&) override { head_read = true; }
  std::size_t on_body_impl(Text body, ErrorCode&) override {
    response.body.append(body.data(), body.size());
    return body.size();
  }
  std::size_t on_chunk_body_impl(std::uint64_t, Text body, ErrorCode& error) override {
    return on_body_impl(body, error);
  }
  void on_request_impl(beast::verb, Text, Text, int, ErrorCode&) override {}
  void on_body_init_impl(const boost::optional<std::uint64_t>&, ErrorCode&) override {}
  void on_chunk_header_impl(std::uint64_t, Text, ErrorCode&) override {}
  void on_finish_impl(ErrorCode&) override {}

  Response response{.content_type = ""};
  bool head_read = false;
};

ResponseParser::ResponseParser(bool head_only)
    : head_only_(head_only), state_(std::make_unique<State>(head_only)) {}
ResponseParser::~ResponseParser() = default;

Result<> ResponseParser::feed(std::string_view data) {
  ErrorCode error;
  if (data.empty()) {
    if (has_head()) state_->put_eof(error);
    if (has_head() && !error) return {};
    return fail("connection_lost", "the connection ended before the response did");
  }
  input_ += data;
  std::size_t used = 0;
  while (!error && used < input_.size() && !is_done()) {
    used += state_->put(boost::asio::const_buffer(input_.data() + used, input_.size() - used), error);
    if (has_head() && response().status / 100 == 1) state_ = std::make_unique<State>(head_only_);
  }
  input_.erase(0, used);
  if (error == beast::error::header_limit || (error == beast::error::need_more && input_.size() > kHeadLimit))
    return fail("too_large", fmt::format("the header fields exceed the limit of {} octets", kHeadLimit));
  if (error && error != beast::error::need_more)
    return fail("malformed_http", "the response is not valid HTTP/1.1: " + error.message());
  return {};
}

bool ResponseParser::has_head() const { return state_->head_read; }
bool ResponseParser::is_done() const { return state_->is_done(); }
Response& ResponseParser::response() { return state_->response; }

std::optional<Url> Url::parse(std::string_view text) {
  const auto url = boost::urls::parse_absolute_uri(text);
  if (!url || url->has_userinfo() || url->encoded_host().empty()) return std::nullopt;
  const bool tls = url->scheme_id() == boost::urls::scheme::https;
  if (!tls && url->scheme_id() != boost::urls::scheme::http) return std::nullopt;
  const auto port = parse_number<std::uint16_t>(url->has_port() ? url->port() : tls ? "443" : "80");
  std::string host = url->host_address();
  if (!port || *port == 0 || std::ranges::any_of(host, [](unsigned char c) { return c <= ' '; }))
    return std::nullopt;
  std::string target(url->encoded_target());
  if (!target.starts_with('/')) target.insert(0, "/");
  return Url{tls, std::move(host), *port, std::string(url->encoded_host_and_port()), std::move(target)};
}

std::string_view reason_phrase(int status) {
  return beast::obsolete_reason(static_cast<beast::status>(status));
}

}  // namespace cbc::http
