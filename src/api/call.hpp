#pragma once

#include <boost/json/object.hpp>
#include <boost/json/value.hpp>
#include <memory>

#include "cbc/http/message.hpp"
#include "cbc/service/service.hpp"

namespace cbc::api {

namespace json = boost::json;

/// Thrown by `Call`'s readers of parameters. The router answers it with a 400.
struct BadParameter : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// One request on its way to an answer. It is used on the loop's thread only.
class Call {
 public:
  Call(service::Service& owner, config::Client caller, http::Request incoming,
       std::shared_ptr<http::Responder> responder)
      : service(owner),
        client(std::move(caller)),
        request(std::move(incoming)),
        responder_(std::move(responder)) {}

  service::Centre& centre() const { return service.centre(); }
  core::Actor actor() const { return {client.name, client.role == config::Role::operator_, request.remote}; }
  /// Set for a CBE, which sees only what is its own.
  std::optional<std::string> only_of() const;
  /// Whether `Accept` names that media type.
  bool accepts(std::string_view media_type) const;

  std::optional<std::string> text(std::string_view name) const;
  bool flag(std::string_view name) const;
  std::optional<std::uint64_t> number(std::string_view name, std::uint64_t least, std::uint64_t most) const;
  std::size_t limit() const { return number("limit", 1, 10000).value_or(100); }
  /// The place of the parameter's value among the `count` names of `Enum`.
  template <class Enum>
  std::optional<Enum> choice(std::string_view name, std::size_t count) const {
    std::vector<std::string_view> names;
    names.reserve(count);
    for (std::size_t index = 0; index < count; ++index) names.push_back(to_string(static_cast<Enum>(index)));
    const auto index = index_among(name, names);
    return index ? std::optional(static_cast<Enum>(*index)) : std::nullopt;
  }

  void respond(http::Response response) const { responder_->respond(std::move(response)); }
  std::shared_ptr<http::Stream> stream(http::Response head) const {
    return responder_->stream(std::move(head));
  }
  void reply(const json::value& body, int status = 200, http::Fields headers = {}) const;
  void reply_list(json::array items, const std::optional<std::string>& next) const;
  /// With the status that belongs to the error's code.
  void refuse(const Error& error) const;
  /// Records a refusal that the core never saw, with the CAP message if there is one.
  void audit(const Error& error, std::shared_ptr<const std::string> message = nullptr) const;
  /// The alert that the path names. If there is none that the client may see, the call has been refused.
  std::optional<core::AlertStatus> named_alert() const;

  service::Service& service;
  const config::Client client;
  http::Request request;
  /// Work that outlasts its connection still counts against the client.
  std::shared_ptr<void> claim;
  const std::chrono::steady_clock::time_point received = std::chrono::steady_clock::now();

 private:
  std::optional<std::size_t> index_among(std::string_view name,
                                         const std::vector<std::string_view>& names) const;

  std::shared_ptr<http::Responder> responder_;
};

using CallPtr = std::shared_ptr<Call>;

http::Response problem_of(const Error& error);
/// Logs a refusal that the core never saw, and adds it to the audit trail.
void audit_refusal(service::Service& service, const std::string& client, const Error& error,
                   const std::string& remote = {});
bool accepts(const http::Request& request, std::string_view media_type);
json::value or_null(std::string_view text);

}  // namespace cbc::api
