#include "cbc/config/config.hpp"

#include <array>

#include "cbc/plan/profile.hpp"
#include "client_policy.hpp"
#include "console.hpp"
#include "monitoring.hpp"
#include "peers.hpp"
#include "values.hpp"

namespace cbc::config {
namespace {

constexpr int kRequired = Table::required;
constexpr std::int64_t kDayMs = 86'400'000;
constexpr std::int64_t kGiB = std::int64_t{1} << 30;
constexpr std::array<std::string_view, 3> kRoles{"cbe", "operator", "viewer"};

std::string as_log_level(const Value& value) {
  value.choice({"trace", "debug", "info", "warning", "error", "critical"});
  return value.text();
}

void read_network(Config& config, Table& table) {
  table.get("plmns", config.network.plmns, as::list(as::plmn), kRequired);
  table.get("local_languages", config.network.local_languages, as_languages, kRequired);
}

void read_store(Config& config, Table& table) {
  using Days = std::chrono::duration<double, std::chrono::days::period>;
  table.get("path", config.store.path, as::path, kRequired);
  if (const auto days = table.find("retention_days"))
    config.store.retention = std::chrono::round<Millis>(Days{days->number(0.00001, 36500)});
}

void read_http(Config& config, Table& table) {
  http::ServerOptions& server = config.http.server;
  const auto listen = table.find("listen");
  if (listen) std::tie(server.address, server.port) = as::address_and_port(*listen);
  table.get("open_metrics", config.http.open_metrics, as::flag);
  read_tls(server, table);
  table.get("header_timeout_ms", server.header_timeout, as::integer(1, kDayMs));
  table.get("body_timeout_ms", server.body_timeout, as::integer(1, kDayMs));
  table.get("idle_timeout_ms", server.idle_timeout, as::integer(1, kDayMs));
  bool allow_plain = false;
  table.get("allow_plain", allow_plain, as::flag);
  if (listen && !server.tls && !allow_plain && !as::is_loopback(server.address)) {
    listen->refuse(
        "beyond loopback, plain HTTP shows the tokens to the network; expected [http.tls], or "
        "http.allow_plain = true");
  }
}

void read_webhook(Webhook& webhook, Table& table) {
  // A URL often holds a token.
  table.get("url", webhook.url, as::url, kRequired | Table::secret);
  table.get("secret", webhook.key, as::signing_key, kRequired | Table::secret);
  table.get("ca_file", webhook.ca_file, as::path);
  table.get("timeout_ms", webhook.timeout, as::integer(1, kDayMs));
}

void read_credentials(const Config& config, Client& client, Table& table) {
  bool has_certificate = false;
  const auto read = [&](std::string_view key, std::string Client::* field, auto convert) {
    const auto value = table.find(key);
    if (!value) return;
    client.*field = as::unique(config.clients, field, convert)(*value);
    const auto& tls = config.http.server.tls;
    if (!tls || !tls->client_ca) value->refuse("expected http.tls.client_ca too, to verify the certificate");
    has_certificate = true;
  };
  read("certificate_sha256", &Client::certificate_sha256, as::fingerprint);
  read("certificate_subject", &Client::certificate_subject, as::subject);
  table.get("token_sha256", client.token_sha256,
            as::unique(config.clients, &Client::token_sha256, as::sha256),
            (has_certificate ? 0 : kRequired) | Table::secret);
}

void read_client(Config& config, Table& table) {
  Client client;
  table.get("name", client.name, as::unique(config.clients, &Client::name, as::name), kRequired);
  table.get("role", client.role, as::choice({kRoles.begin(), kRoles.end()}), kRequired);
  read_credentials(config, client, table);
  table.get("nationwide", client.nationwide, as::flag);
  client.policy = read_policy(table, config.network.plmns);
  table.table("webhook", [&](Table& webhook) { read_webhook(client.webhook.emplace(), webhook); });
  if (const auto profile = table.find("profile"))
    client.planning = std::make_shared<const plan::Settings>(plan::read_profile(*profile));
  config.clients.push_back(std::move(client));
}

/// Adds to a profile what the other tables say.
std::shared_ptr<const plan::Settings> complete(plan::Settings settings, const Config& config) {
  const auto& languages = config.network.local_languages;
  settings.local_languages.insert(settings.local_languages.begin(), languages.begin(), languages.end());
  settings.warning_area_coordinates = config.broadcast.warning_area_coordinates;
  settings.repetition_period = config.broadcast.repetition_period;
  settings.max_body_bytes = config.limits.cap_body_bytes;
  settings.max_xml_depth = config.limits.xml_depth;
  settings.max_infos = config.limits.infos;
  settings.max_vertices = config.limits.vertices;
  return std::make_shared<const plan::Settings>(std::move(settings));
}

/// `cap` is null where the file has no such table.
void set_planning(Config& config, Table* cap) {
  const auto name = cap != nullptr ? cap->find("profile") : std::nullopt;
  plan::Settings common = name ? plan::read_profile(*name) : plan::default_settings();
  if (cap != nullptr) plan::read_overridable(common, *cap);
  for (Client& client : config.clients) {
    plan::Settings settings = client.planning ? *client.planning : common;
    if (cap != nullptr && client.planning) plan::read_overridable(settings, *cap);
    client.planning = complete(std::move(settings), config);
  }
}

void read_broadcast(Config& config, Table& table) {
  table.get("repetition_period_s", config.broadcast.repetition_period, as::integer(1, 131'071));
  table.get("geographical_scope", config.core.scope,
            as::choice({"cell_immediate", "plmn", "tracking_area", "cell"}));
  table.get("indications", config.core.indications, as::flag);
  table.get("warning_area_coordinates", config.broadcast.warning_area_coordinates, as::flag);
}

void read_timers(Config& config, Table& table) {
  table.get("response_ms", config.core.response, as::integer(1, kDayMs));
  table.get("indication_ms", config.core.indication, as::integer(1, kDayMs));
  table.get("rewrite_ms", config.core.rewrite, as::integer(1, kDayMs));
  table.get("reconnect_ms", config.core.retry, as::integer(1, kDayMs));
}

void read_cells(Config& config, Table& table) {
  Cells& cells = config.cells;
  table.get("max_range_m", cells.max_range_m, as::integer(1, 1'000'000));
  cells.default_range_m = std::min(cells.default_range_m, cells.max_range_m);
  table.get("default_range_m", cells.default_range_m, as::integer(1, cells.max_range_m));
}

void read_limits(Config& config, Table& table) {
  Limits& limits = config.limits;
  table.get("cap_body_bytes", limits.cap_body_bytes, as::integer(1, kGiB));
  table.get("xml_depth", limits.xml_depth, as::integer(1, 1'000));
  table.get("infos", limits.infos, as::integer(1, 10'000));
  table.get("vertices", limits.vertices, as::integer(1, 100'000'000));
  table.get("cell_file_bytes", limits.cell_file_bytes, as::integer(1, 16 * kGiB));
  table.get("peer_message_bytes", limits.peer_message_bytes, as::integer(1, kGiB));
  table.get("alerts_per_second", limits.alerts_per_second, as::integer(1, 1'000'000));
  table.get("connections", config.http.server.max_connections, as::integer(8, 1'000'000));
  const auto connections = static_cast<std::int64_t>(config.http.server.max_connections);
  // One client must not be able to take every connection, nor its waits all of its requests.
  limits.requests_per_client = std::min(limits.requests_per_client, config.http.server.max_connections / 2);
  table.get("requests_per_client", limits.requests_per_client, as::integer(2, connections / 2));
  const auto requests = static_cast<std::int64_t>(limits.requests_per_client);
  limits.waits_per_client = std::min(limits.waits_per_client, limits.requests_per_client / 2);
  table.get("waits_per_client", limits.waits_per_client, as::integer(1, requests - 1));
  table.get("body_bytes_per_client", limits.body_bytes_per_client, as::integer(1, 64 * kGiB));
}

void read_log(Config& config, Table& table) {
  table.get("level", config.log.level, as_log_level);
  table.get("format", config.log.format, as::choice({"text", "json"}));
}

void read_root(Config& config, Table& root) {
  const auto with = [&config](void (*read)(Config&, Table&)) {
    return std::bind_front(read, std::ref(config));
  };
  config.digests = root.digests();
  root.table("network", with(read_network), kRequired);
  root.table("store", with(read_store), kRequired);
  root.table("http", with(read_http));
  root.tables("client", with(read_client), kRequired);
  const auto cap = root.find("cap");
  root.table("broadcast", with(read_broadcast));
  root.table("timers", with(read_timers));
  root.table("cells", with(read_cells));
  root.table("limits", with(read_limits));
  root.table("log", with(read_log));
  root.table("console", with(read_console));
  read_peers(config, root);
  root.table("snmp", with(read_snmp));
  root.table("trace", with(read_trace));
  if (cap) {
    cap->table([&](Table& table) { set_planning(config, &table); });
  } else {
    set_planning(config, nullptr);
  }
}

}  // namespace

std::string_view to_string(Role role) { return kRoles.at(static_cast<std::size_t>(role)); }

Result<Config> load(const std::filesystem::path& file) {
  Config config;
  return read_file(file, [&](Table& root) { read_root(config, root); }).map([&] {
    return std::move(config);
  });
}

}  // namespace cbc::config
