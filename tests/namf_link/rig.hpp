#pragma once

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <deque>
#include <map>

#include "cbc/h2/server.hpp"
#include "cbc/namf/link.hpp"
#include "cbc/namf/translate.hpp"

namespace cbc::namf {

inline constexpr Plmn kPlmn{262, 1};
inline constexpr MessageKey kKey{4371, 16400};
inline constexpr MessageKey kOtherKey{4372, 16416};
inline constexpr Millis kPatience{30'000};

inline core::Request stop_of(MessageKey key, std::uint64_t cell = 1) {
  return {core::Procedure::stop, key, {{kPlmn, 1, Radio::nr}}, {{kPlmn, cell, Radio::nr}}, true};
}

inline core::Request write_of(MessageKey key, bool etws = false) {
  auto payload = std::make_shared<Payload>();
  payload->pages.emplace_back().length = 1;
  if (etws) payload->warning_type.emplace();
  core::Request request = stop_of(key);
  request.procedure = core::Procedure::write;
  request.payload = std::move(payload);
  request.repetition_period = Seconds{60};
  return request;
}

inline http::Response response_of(int status, Body body) {
  return {status, std::move(body.content_type), std::move(body.data)};
}

/// Keeps subscriptions, and leaves each transfer to the test.
struct ScriptedAmf {
  struct Asked {
    PwsInformation pws;
    std::shared_ptr<h2::Responder> responder;

    std::string name() const {
      return fmt::format("{} {}", pws.ngap_message_type == 51 ? "write" : "stop", pws.message_identifier);
    }
    void accept(bool subscription_missing = false) const {
      const PwsResponseData data{
          pws.ngap_message_type.value(), pws.message_identifier, pws.serial_number, {}, subscription_missing};
      responder->respond(response_of(200, write(TransferResponse{.pws = data})));
    }
    void redirect(std::string location) const {
      responder->respond({.status = 307, .headers = {{"location", std::move(location)}}});
    }
  };

  explicit ScriptedAmf(io::Loop& loop)
      : server(h2::Server::listen(loop, {}, {.request = std::bind_front(&ScriptedAmf::take, this)}).value()) {
  }

  std::string url() const { return fmt::format("http://127.0.0.1:{}", server->port()); }

  void take(const http::Request& request, const std::shared_ptr<h2::Responder>& responder) {
    const auto type = request.header("content-type").value_or("");
    if (request.path.back() == "transfer") {
      asked.push_back({read_transfer_request(type, request.body).value().pws, responder});
    } else if (request.method == "DELETE") {
      ++deletions;
      responder->respond({.status = subscriptions.erase(request.path.back()) > 0 ? 204 : 404});
    } else if (const Subscription wanted = read_subscription(type, request.body).value(); refuses) {
      responder->respond(response_of(403, write(ProblemDetails{403, "UNSPECIFIED", wanted.callback_uri})));
    } else {
      const std::string id = std::to_string(++last_id);
      subscriptions[id] = wanted;
      http::Response created = response_of(201, write(SubscriptionCreated{id}));
      created.headers = {{"location", fmt::format("{}{}/{}", url(), kSubscriptionsPath, id)}};
      if (garbles) created.body = "{";
      if (!holds) return responder->respond(std::move(created));
      held.emplace_back([responder, created] { responder->respond(created); });
    }
  }

  void release() {
    holds = false;
    for (const io::Task& answer : std::exchange(held, {})) answer();
  }

  std::deque<Asked> asked;
  std::map<std::string, Subscription> subscriptions;
  int last_id = 0;
  int deletions = 0;
  bool refuses = false;
  /// With these two it makes each subscription, but spoils the answer or keeps it until `release`.
  bool garbles = false;
  bool holds = false;
  std::vector<io::Task> held;
  std::unique_ptr<h2::Server> server;
};

class AmfRig : public testing::Test {
 protected:
  void start() {
    options.url = http::Url::parse(amf.url()).value();
    link = make_link(loop, inbox, options,
                     [this](core::Report report) { reports.push_back(std::move(report)); });
    next_report<core::LinkUp>();
  }

  void wait_for(const std::function<bool()>& condition) {
    if (!loop.run_until(condition, kPatience)) throw std::runtime_error("waited in vain");
  }

  template <class Item>
  Item next_of(std::deque<Item>& queue) {
    wait_for([&] { return !queue.empty(); });
    Item first = std::move(queue.front());
    queue.pop_front();
    return first;
  }
  template <class Report>
  Report next_report() {
    return std::get<Report>(next_of(reports));
  }
  ScriptedAmf::Asked expect(std::string_view name) {
    auto asked = next_of(amf.asked);
    EXPECT_EQ(asked.name(), name);
    return asked;
  }

  /// Shows by a request that nothing holds back that no other has come, and that nothing was reported.
  void expect_quiet() {
    link->send(stop_of({1, 1}, 99));
    expect("stop 1").accept();
    EXPECT_EQ(next_report<core::Response>().key.message_id, 1);
    EXPECT_TRUE(amf.asked.empty());
  }

  io::Loop loop;
  ScriptedAmf amf{loop};
  std::shared_ptr<Inbox> inbox = Inbox::open(loop, {}).value();
  LinkOptions options{.name = "amf",
                      .nf_id = "5f0c3a52-8e0b-4c57-9a51-0c1d2e3f4a5b",
                      .reconnect_delay = Millis{10},
                      .response_timeout = kPatience,
                      .ping_interval = kPatience};
  std::deque<core::Report> reports;
  std::unique_ptr<Link> link;
};

}  // namespace cbc::namf
