#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cbc/alarms/snmp.hpp"
#include "cbc/base/identity.hpp"
#include "cbc/base/result.hpp"
#include "cbc/base/warning.hpp"
#include "cbc/cbsp/messages.hpp"
#include "cbc/core/settings.hpp"
#include "cbc/http/server.hpp"
#include "cbc/http/url.hpp"
#include "cbc/per/pdu.hpp"
#include "cbc/plan/settings.hpp"
#include "cbc/sctp/sctp.hpp"
#include "cbc/tcp/tcp.hpp"
#include "cbc/trace/trace.hpp"

namespace cbc::policy {
struct Policy;
}

/// The daemon's configuration, with its defaults. docs/configuration.md describes each key.
namespace cbc::config {

enum class Role : std::uint8_t { cbe, operator_, viewer };

std::string_view to_string(Role role);

struct Network {
  std::vector<Plmn> plmns;
  /// Primary subtags in lower case. Never empty.
  std::vector<std::string> local_languages;
};

struct Store {
  std::filesystem::path path;
  Millis retention = std::chrono::days{400};
};

struct Http {
  http::ServerOptions server{.address = "127.0.0.1", .port = 8080};
  bool open_metrics = false;
};

struct Webhook {
  http::Url url;
  /// The octets that sign, decoded from `secret`.
  std::string key;
  std::optional<std::filesystem::path> ca_file;
  Millis timeout = Seconds{15};
};

struct Client {
  std::string name;
  Role role = Role::viewer;
  /// Lower-case hex, as `sha256_hex` gives it. Of these three, a request must match each that is not empty.
  std::string token_sha256;
  std::string certificate_sha256;
  std::string certificate_subject;
  bool nationwide = false;
  std::optional<Webhook> webhook;
  /// Its profile or else the daemon's, with `[cap]` and all else that planning needs. Set by `load`.
  std::shared_ptr<const plan::Settings> planning;
  /// What it may broadcast. Set by `load`.
  std::shared_ptr<const policy::Policy> policy;
};

/// `geographical_scope` and `indications` are in `Config::core`.
struct Broadcast {
  Seconds repetition_period{60};
  bool warning_area_coordinates = false;
};

struct Cells {
  std::uint32_t default_range_m = 2'000;
  std::uint32_t max_range_m = 50'000;
};

struct Limits {
  std::size_t cap_body_bytes = std::size_t{8} << 20;
  std::size_t xml_depth = 64;
  std::size_t infos = 64;
  std::size_t vertices = 200'000;
  std::size_t cell_file_bytes = std::size_t{512} << 20;
  std::size_t peer_message_bytes = std::size_t{16} << 20;
  std::size_t alerts_per_second = 200;
  std::size_t requests_per_client = 512;
  std::size_t waits_per_client = 128;
  std::size_t body_bytes_per_client = std::size_t{64} << 20;
};

struct Log {
  /// One of spdlog's names: trace, debug, info, warning, error, critical.
  std::string level = "info";
  enum class Format : std::uint8_t { text, json };
  Format format = Format::text;
};

struct Console {
  std::string title = "Cell Broadcast Centre";
  /// A template with `{z}`, `{x}` and `{y}`. Empty for a map without tiles.
  std::string tiles_url;
  /// Of `tiles_url`, as a source in a Content-Security-Policy: `https://*.example.org:8443`.
  std::string tiles_origin;
  std::string tiles_attribution;
  int tiles_max_zoom = 18;
};

struct Mme {
  sctp::Endpoint endpoint;
  /// Unset where the file does not say, which is worth a warning with a three-digit MNC.
  std::optional<per::MncOrder> mnc_order;
  bool operator==(const Mme&) const = default;
};

struct Amf {
  /// Its apiRoot, without a slash at the end.
  std::string url;
  /// That of TS 38.413 9.3.3.5.
  per::MncOrder mnc_order = per::MncOrder::ts_36413;
  std::optional<std::filesystem::path> ca_file;
  /// What we show it. Both or neither.
  std::optional<std::filesystem::path> certificate;
  std::optional<std::filesystem::path> key;
  /// What its notifications must show, in lower-case hex. Empty for any.
  std::string certificate_sha256;
  bool operator==(const Amf&) const = default;
};

/// What a BSC and an RNC have in common.
struct Controller {
  tcp::Endpoint endpoint;
  /// If false, it connects to us.
  bool connect = true;
  bool operator==(const Controller&) const = default;
};

struct Rnc : Controller {
  /// That of TS 25.419.
  per::MncOrder mnc_order = per::MncOrder::ts_36413;
  bool operator==(const Rnc&) const = default;
};

struct Bsc : Controller {
  /// 0 for none.
  Seconds keep_alive{30};
  /// Unset where the file does not say, which is worth a warning.
  std::optional<cbsp::PeriodCoding> period_coding;
  bool operator==(const Bsc&) const = default;
};

/// Whether a connection from its address is taken. An RNC may open one for a report, beside ours.
inline bool may_call(const Rnc& /*rnc*/) { return true; }
inline bool may_call(const Bsc& bsc) { return !bsc.connect; }

/// How a peer is reached. Its name, pool and areas are in `core::PeerSettings`.
using Peer = std::variant<Mme, Amf, Rnc, Bsc>;

struct PeerKind {
  /// Of its tables in the file, and in the API.
  std::string_view key;
  Radio radio{};
};

PeerKind kind_of(const Peer& peer);

/// Where AMFs reach us with notifications.
struct Sbi {
  http::ServerOptions server;
  /// What AMFs are told, without a slash at the end. Empty for the address and port of `server`.
  std::string url;
  /// A UUID in lower case.
  std::string nf_id;
};

struct Config {
  Network network;
  Store store;
  Http http;
  std::vector<Client> clients;
  Broadcast broadcast;
  Cells cells;
  Limits limits;
  Log log;
  Console console;
  /// With `[timers]`, where `reconnect_ms` is `retry`. `core.peers[i]` belongs to `peers[i]`.
  core::Settings core;
  std::vector<Peer> peers;
  /// Set wherever there is an AMF.
  std::optional<Sbi> sbi;
  /// Where BSCs and RNCs connect to us.
  std::optional<tcp::Endpoint> cbsp;
  std::optional<tcp::Endpoint> sabp;
  std::vector<alarms::SnmpReceiver> snmp_receivers;
  /// See `Table::digests`.
  std::map<std::string, std::string> digests;
  alarms::SnmpOptions snmp;
  trace::Options trace;

  /// Those that have a peer. LTE if none has.
  std::vector<Radio> radios() const;
};

/// Fails with `invalid_config` and a detail of the form `FILE:LINE: KEY: expected ...`.
/// Paths in the result start at the file's folder.
Result<Config> load(const std::filesystem::path& file);

}  // namespace cbc::config
