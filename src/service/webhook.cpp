#include "webhook.hpp"

#include <openssl/evp.h>
#include <spdlog/spdlog.h>

#include <bit>

#include "cbc/base/bytes.hpp"
#include "cbc/base/text.hpp"
#include "cbc/service/event_json.hpp"

namespace cbc::service {
namespace {

constexpr Millis kLongestDelay = Seconds{60};
/// Each save is a sync that an alert may have to wait for. A crash repeats the events of this long.
constexpr Millis kSaveDelay = Seconds{1};

std::string to_base64(const Bytes& bytes) {
  Bytes text((bytes.size() + 2) / 3 * 4 + 1);
  EVP_EncodeBlock(text.data(), bytes.data(), static_cast<int>(bytes.size()));
  return {text.begin(), text.end() - 1};
}

/// By the Standard Webhooks scheme.
http::ClientRequest signed_request(const config::Webhook& webhook, const store::StoredEvent& stored) {
  std::string body = to_json_text(stored);
  // With the time, ids differ also between two stores.
  const std::string id = fmt::format("evt_{}_{}", stored.event.time.time_since_epoch().count(), stored.id);
  const auto now = std::chrono::floor<Seconds>(Now::from_clocks().wall).time_since_epoch().count();
  const auto mac = from_hex(hmac_sha256_hex(webhook.key, fmt::format("{}.{}.{}", id, now, body)));
  return {.method = "POST",
          .url = webhook.url,
          .headers = {{"Content-Type", "application/json"},
                      {"User-Agent", "cbcd"},
                      {"webhook-id", id},
                      {"webhook-timestamp", std::to_string(now)},
                      {"webhook-signature", "v1," + to_base64(mac.value_or(Bytes()))}},
          .body = std::move(body),
          .timeout = webhook.timeout,
          .body_limit = std::size_t{1} << 20};
}

}  // namespace

Result<io::Task> Webhooks::prepare(const config::Config& config) {
  const auto present = centre_.reader().last_event_id();
  if (!present) return fail(present.error());
  std::vector<io::Task> steps;
  for (const auto& [name, webhook] : running_) {
    const auto client = std::ranges::find(config.clients, name, &config::Client::name);
    if (client == config.clients.end() || !client->webhook)
      steps.emplace_back([this, gone = name] { forget(gone); });
  }
  for (const config::Client& client : config.clients) {
    const auto fact = centre_.reader().fact(fact_of(client.name));
    if (!fact) return fail(fact.error());
    const auto position = parse_number<std::int64_t>(fact->value_or(""));
    if (!client.webhook) {
      if (position) steps.emplace_back([this, name = client.name] { forget(name); });
      continue;
    }
    auto http = http::Client::make(loop_, client.webhook->ca_file);
    if (!http)
      return fail(http.error().code,
                  fmt::format("webhook of client {}: {}", client.name, http.error().detail));
    steps.emplace_back(std::bind_front(&Webhooks::start, this, client, std::move(*http), config.core.retry,
                                       position, *present));
  }
  return [steps = std::move(steps)] {
    for (const io::Task& step : steps) step();
  };
}

void Webhooks::start(const config::Client& client, const http::Client& http, Millis first_delay,
                     std::optional<std::int64_t> position, std::int64_t present) {
  auto& webhook = running_[client.name];
  if (webhook) return webhook->reconfigure(client, http);
  webhook = std::make_unique<Webhook>(loop_, centre_, client, http, first_delay, position.value_or(present));
  if (!position) webhook->save();
}

/// One that is configured again later is new.
void Webhooks::forget(const std::string& client) {
  running_.erase(client);
  centre_.storage().put_fact(fact_of(client), "", [](const Result<>&) {});
}

Webhook::Webhook(io::Loop& loop, Centre& centre, config::Client client, http::Client http, Millis first_delay,
                 std::int64_t position)
    : centre_(centre),
      client_(std::move(client)),
      settings_(client_.webhook.value_or(config::Webhook())),
      http_(std::move(http)),
      first_delay_(std::min(first_delay, kLongestDelay)),
      delay_(first_delay_),
      position_(position),
      send_timer_(loop),
      save_timer_(loop),
      wake_(std::make_shared<io::Task>([this] { send_next(); })) {
  send_timer_.after(Millis{0}, *wake_);
}

void Webhook::reconfigure(config::Client client, http::Client http) {
  const http::Url before = settings_.url;
  client_ = std::move(client);
  settings_ = client_.webhook.value_or(config::Webhook());
  http_ = std::move(http);
  const http::Url& url = settings_.url;
  if (failures_ == 0 && url.tls == before.tls && url.authority == before.authority &&
      url.target == before.target)
    return;
  // The new settings may be the cure, so the back-off ends.
  exchange_.reset();
  delay_ = first_delay_;
  wake_ = std::make_shared<io::Task>([this] { send_next(); });
  send_timer_.after(Millis{0}, *wake_);
}

Webhook::~Webhook() {
  if (save_owed_) save();
}

void Webhook::send_next() {
  store::EventFilter filter{.after = position_, .limit = 1};
  if (client_.role == config::Role::cbe) filter.owner = client_.name;
  const auto events = centre_.reader().events(filter);
  if (!events) return retry(events.error().detail);
  if (events->empty()) return centre_.after_commit(wake_);

  const auto on_answer = [this, id = events->front().id](const Result<http::Response>& response) {
    if (!response) return retry(response.error().detail);
    if (response->status / 100 == 2) return on_delivered(id);
    retry(fmt::format("{} answered {}", settings_.url.authority, response->status));
  };
  exchange_ = http_.send(signed_request(settings_, events->front()), on_answer);
}

void Webhook::on_delivered(std::int64_t id) {
  if (failures_ > 0)
    spdlog::info("webhook of client {} works again after {} failures", client_.name, failures_);
  failures_ = 0;
  delay_ = first_delay_;
  position_ = id;
  save_soon();
  send_next();
}

void Webhook::retry(std::string_view cause) {
  ++failures_;
  spdlog::log(std::has_single_bit(failures_) ? spdlog::level::warn : spdlog::level::debug,
              "webhook of client {}: {}; failure {}, next try in {} ms", client_.name, cause, failures_,
              delay_.count());
  send_timer_.after(delay_, *wake_);
  delay_ = std::min(delay_ * 2, kLongestDelay);
}

void Webhook::save_soon() {
  if (!std::exchange(save_owed_, true)) save_timer_.after(kSaveDelay, [this] { save(); });
}

void Webhook::save() {
  save_owed_ = false;
  centre_.storage().put_fact(fact_of(client_.name), std::to_string(position_),
                             [this, alive = std::weak_ptr(wake_)](const Result<>& saved) {
                               if (!saved && !alive.expired()) save_soon();
                             });
}

}  // namespace cbc::service
