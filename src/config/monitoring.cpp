#include "monitoring.hpp"

#include <sys/un.h>

#include "values.hpp"

namespace cbc::config {
namespace {

std::string as_user(const Value& value) {
  std::string name = as::name(value);
  if (name.size() > 32) value.expect("a name of at most 32 octets");
  return name;
}

/// RFC 3414 section 11.2.
std::string as_passphrase(const Value& value) {
  constexpr std::string_view kExpected = "a passphrase of at least 8 octets";
  std::string given = value.text(kExpected);
  if (given.size() < 8) value.expect(kExpected);
  return given;
}

/// RFC 3411 section 5.
Bytes as_engine_id(const Value& value) {
  constexpr std::string_view kExpected = "5 to 32 octets in hex, not all 00 or all ff";
  const std::string given = to_lower(value.text(kExpected));
  Bytes id = from_hex(given.substr(given.starts_with("0x") ? 2 : 0)).value_or(Bytes{});
  if (id.size() < 5 || id.size() > 32 || id == Bytes(id.size(), 0) || id == Bytes(id.size(), 0xff))
    value.expect(kExpected);
  return id;
}

std::filesystem::path as_socket(const Value& value) {
  std::filesystem::path path = value.path();
  if (value.text().starts_with("tcp:") || value.text().starts_with("unix:") ||
      path.native().size() >= sizeof(sockaddr_un::sun_path)) {
    value.expect("the plain path of a Unix socket, of at most 107 octets in all");
  }
  return path;
}

void refuse_keys(Table& table, std::initializer_list<std::string_view> keys, std::string_view why) {
  for (const std::string_view key : keys) {
    if (const auto value = table.find(key, Table::secret)) value->refuse(why);
  }
}

alarms::SnmpUser read_user(Table& table) {
  constexpr int kKey = Table::required | Table::secret;
  alarms::SnmpUser user;
  table.get("user", user.name, as_user, Table::required);
  table.get("auth_protocol", user.auth, as::choice({"SHA", "SHA-224", "SHA-256", "SHA-384", "SHA-512"}));
  table.get("auth_key", user.auth_passphrase, as_passphrase, kKey);
  table.get("priv_protocol", user.privacy, as::choice({"AES", "AES-192", "AES-256"}));
  table.get("priv_key", user.privacy_passphrase, as_passphrase, kKey);
  return user;
}

/// All traps come from our one engine, where a user's name stands for one set of keys.
bool clash(const alarms::SnmpReceiver& a, const alarms::SnmpReceiver& b) {
  return !a.inform && !b.inform && a.user && b.user && a.user->name == b.user->name && a.user != b.user;
}

void read_receiver(Config& config, Table& table) {
  alarms::SnmpReceiver receiver;
  table.get("address", receiver.address, as::host, Table::required);
  table.get("port", receiver.port, as::port);
  if (const auto version = table.find("version"); version && version->choice({"2c", "3"}) == 1) {
    refuse_keys(table, {"community"}, "this is only for version \"2c\"");
    receiver.user = read_user(table);
  } else {
    refuse_keys(table, {"user", "auth_protocol", "auth_key", "priv_protocol", "priv_key"},
                "this needs version = \"3\"");
    table.get("community", receiver.community, as::name, Table::secret);
  }
  table.get("inform", receiver.inform, as::flag);
  if (receiver.inform) {
    table.get("timeout_ms", receiver.timeout, as::integer(50, 60'000));
    table.get("retries", receiver.retries, as::integer(0, 100));
  } else {
    refuse_keys(table, {"timeout_ms", "retries"}, "this needs inform = true");
  }
  if (std::ranges::any_of(config.snmp_receivers, std::bind_front(clash, std::cref(receiver))))
    refuse_keys(table, {"user"}, "an earlier receiver of traps has this user with other protocols or keys");
  config.snmp_receivers.push_back(std::move(receiver));
}

}  // namespace

void read_snmp(Config& config, Table& table) {
  alarms::SnmpOptions& snmp = config.snmp;
  snmp.boots_file = config.store.path.string() + ".snmp-boots";
  table.get("enterprise", snmp.enterprise, as::integer(1, INT32_MAX));
  table.get("engine_id", snmp.engine_id, as_engine_id);
  table.get("heartbeat_s", snmp.heartbeat, as::integer(0, 86'400));
  table.get("agentx_socket", snmp.agentx_socket, as_socket);
  table.tables("receiver", std::bind_front(read_receiver, std::ref(config)));
}

void read_trace(Config& config, Table& table) {
  if (const auto path = table.find("path", Table::required)) {
    config.trace.path = path->path();
    // The file that is there gets rotated away.
    if (config.trace.path.extension() != ".pcap") path->expect("a file name that ends in .pcap");
  }
  table.get("max_bytes", config.trace.max_bytes, as::integer(4096, std::int64_t{1} << 40));
}

}  // namespace cbc::config
