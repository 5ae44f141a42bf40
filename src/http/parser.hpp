#pragma once

#include <cstdint>
#include <tl/expected.hpp>

#include "cbc/base/result.hpp"
#include "cbc/http/message.hpp"

namespace cbc::http {

/// What a request's head says about the exchange.
struct Framing {
  bool head_only = false;
  bool http_1_1 = true;
  bool keep_alive = false;
  bool expects_continue = false;
  std::optional<std::uint64_t> content_length;
};

/// Reads one request with Beast, and does no I/O.
class Parser {
 public:
  Parser();
  ~Parser();

  /// Removes what it can use from the front of `input`, and pauses once at the end of the head. The error is
  /// the refusal to send.
  tl::expected<void, Response> feed(std::string& input);
  bool has_head() const;
  bool is_done() const;
  const Framing& framing() const;
  Request& request();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Reads one response in the same way, and skips the interim ones before it.
class ResponseParser {
 public:
  explicit ResponseParser(bool head_only);
  ~ResponseParser();

  /// Empty `data` is the end of the connection.
  Result<> feed(std::string_view data);
  bool has_head() const;
  bool is_done() const;
  /// Its body grows with each `feed`, and may be taken away in between.
  Response& response();

 private:
  struct State;
  bool head_only_;
  std::string input_;
  std::unique_ptr<State> state_;
};

std::string_view reason_phrase(int status);
void add_field(std::string& head, std::string_view name, std::string_view value);

}  // namespace cbc::http
