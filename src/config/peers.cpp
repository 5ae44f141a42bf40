#include "peers.hpp"

#include <unistd.h>

#include <array>

#include "cbc/cbsp/codec.hpp"
#include "cbc/sabp/messages.hpp"
#include "values.hpp"

namespace cbc::config {
namespace {

/// In the order of `Peer`'s alternatives.
constexpr std::array<PeerKind, std::variant_size_v<Peer>> kPeerKinds{
    {{"mme", Radio::lte}, {"amf", Radio::nr}, {"rnc", Radio::umts}, {"bsc", Radio::gsm}}};

per::MncOrder as_mnc_order(const Value& value) {
  // NGAP and SABP pack a PLMN as S1AP does.
  return value.choice({"ts_24008", "ts_36413", "ts_38413", "ts_25419"}) == 0 ? per::MncOrder::ts_24008
                                                                             : per::MncOrder::ts_36413;
}

/// TS 29.501 4.4.1.
std::string as_api_root(const Value& value) {
  const http::Url url = as::url(value);
  if (url.target.find('?') != std::string::npos) value.expect("a URL without a query");
  std::string root = (url.tls ? "https://" : "http://") + url.authority + url.target;
  while (root.ends_with('/')) root.pop_back();
  return root;
}

/// Of 32 hex digits.
std::string with_hyphens(std::string uuid) {
  for (const std::size_t place : {8, 13, 18, 23}) uuid.insert(place, 1, '-');
  return uuid;
}

std::string as_uuid(const Value& value) {
  constexpr std::string_view kExpected = R"(a UUID such as "3fa85f64-5717-4562-b3fc-2c963f66afa6")";
  std::string given = to_lower(value.text(kExpected));
  std::string digits = given;
  std::erase(digits, '-');
  if (digits.size() != 32 || !from_hex(digits) || with_hyphens(digits) != given) value.expect(kExpected);
  return given;
}

/// The same at each start, and another for each daemon that an AMF can tell apart. TS 29.571 5.3.2 asks for
/// the form of version 4.
std::string derive_nf_id(const Config& config, const Sbi& sbi) {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  std::string digits = sha256_hex(std::string(host.data()) + ' ' + sbi.url + ' ' + sbi.server.address + ' ' +
                                  std::to_string(sbi.server.port) + ' ' +
                                  std::filesystem::absolute(config.store.path).lexically_normal().string());
  digits.resize(32);
  digits[12] = '4';
  digits[16] = '8';
  return with_hyphens(std::move(digits));
}

void read_link(const Config& /*config*/, Mme& mme, Table& table) {
  table.get("address", mme.endpoint.addresses, as::addresses, Table::required);
  table.get("port", mme.endpoint.port, as::port);
  table.get("transport", mme.endpoint.transport, as::choice({"sctp", "sctp-udp"}));
  table.get("udp_port", mme.endpoint.udp_port, as::port);
  table.get("mnc_order", mme.mnc_order, as_mnc_order);
}

void read_link(const Config& config, Amf& amf, Table& table) {
  table.get("url", amf.url, as_api_root, Table::required);
  table.get("mnc_order", amf.mnc_order, as_mnc_order);
  const auto as_tls_file = [&amf](const Value& value) {
    if (amf.url.starts_with("http://")) value.refuse("this needs an https url");
    return value.path();
  };
  table.get("ca_file", amf.ca_file, as_tls_file);
  table.get("certificate", amf.certificate, as_tls_file);
  table.get("key", amf.key, as_tls_file, amf.certificate ? Table::required : Table::optional);
  if (amf.key && !amf.certificate) table.find("certificate", Table::required);
  if (const auto value = table.find("certificate_sha256")) {
    amf.certificate_sha256 = as::fingerprint(*value);
    if (config.sbi && (!config.sbi->server.tls || !config.sbi->server.tls->client_ca))
      value->refuse("expected sbi.tls.client_ca too, to verify the certificate");
  }
}

/// `door` is the table that says where such a peer may connect to us.
template <class Kind>
void read_controller(const Config& config, Kind& peer, Table& table, const std::string& door, bool listens) {
  const auto address = table.find("address", Table::required);
  if (address) peer.endpoint.address = tcp::canonical(as::address(*address));
  table.get("port", peer.endpoint.port, as::port);
  if (const auto connect = table.find("connect")) {
    peer.connect = connect->boolean();
    if (!peer.connect && !listens)
      connect->refuse("expected [" + door + "] too, with the address that cbcd listens on");
  }
  for (std::size_t index = 0; address && listens && index < config.peers.size(); ++index) {
    const auto* other = std::get_if<Kind>(&config.peers[index]);
    if (other == nullptr || other->endpoint.address != peer.endpoint.address || !may_call(*other) ||
        !may_call(peer))
      continue;
    address->refuse("expected an address of its own, since [" + door + "] knows a peer by nothing else; " +
                    quote(config.core.peers[index].name) + " has it too");
  }
}

void read_link(const Config& config, Rnc& rnc, Table& table) {
  rnc.endpoint.port = sabp::kPort;
  read_controller(config, rnc, table, "sabp", config.sabp.has_value());
  table.get("mnc_order", rnc.mnc_order, as_mnc_order);
}

void read_link(const Config& config, Bsc& bsc, Table& table) {
  bsc.endpoint.port = cbsp::kPort;
  read_controller(config, bsc, table, "cbsp", config.cbsp.has_value());
  table.get("keep_alive_s", bsc.keep_alive, as::integer(0, 120));
  if (const auto coding = table.find("period_coding"))
    bsc.period_coding = static_cast<cbsp::PeriodCoding>(coding->choice({"plain", "split"}));
}

void read_door(std::optional<tcp::Endpoint>& door, Table& table) {
  door.emplace();
  if (const auto listen = table.find("listen", Table::required))
    std::tie(door->address, door->port) = as::address_and_port(*listen);
}

/// `named` is the key that put the peer into its pool.
void check_pool(const Config& config, const core::PeerSettings& peer, const Value& named) {
  const auto other = std::ranges::find(config.core.peers, peer.pool, &core::PeerSettings::pool);
  if (other != config.core.peers.end() && other->radio() != peer.radio()) {
    named.refuse("expected a pool with one kind of peer; " + quote(other->name) + " is in " +
                 quote(peer.pool) + " too");
  }
}

template <class Kind>
void read_kind(Config& config, Table& root) {
  const PeerKind kind = kind_of(Kind{});
  root.tables(kind.key, [&](Table& table) {
    core::PeerSettings peer{.areas = {core::every_area(kind.radio)}};
    const auto name = table.find("name", Table::required);
    if (name) peer.name = as::unique(config.core.peers, &core::PeerSettings::name, as::name)(*name);
    const auto pool = table.find("pool");
    peer.pool = pool ? as::name(*pool) : peer.name;
    if (name) check_pool(config, peer, pool.value_or(*name));
    Kind link;
    read_link(config, link, table);
    if (has_location_areas(kind.radio)) {
      table.get("lacs", peer.areas, as::location_areas(config.network.plmns, kind.radio));
    } else {
      table.get("tais", peer.areas, as::tracking_areas(config.network.plmns, kind.radio));
    }
    const std::int64_t most = kind.radio == Radio::gsm ? cbsp::kMaxCells : 65535;
    peer.max_cells_per_request = most;
    // Matching a controller's answers takes time with the square of the open requests.
    const std::int64_t least = has_location_areas(kind.radio) ? 100 : 1;
    table.get("max_cells_per_request", peer.max_cells_per_request, as::integer(least, most));
    config.peers.emplace_back(std::move(link));
    config.core.peers.push_back(std::move(peer));
  });
}

bool is_wildcard(const std::string& address) { return address.find_first_not_of("0.:") == std::string::npos; }

void read_sbi(Config& config, Table& table) {
  Sbi& sbi = config.sbi.emplace();
  sbi.server.max_connections = 256;
  const auto listen = table.find("listen", Table::required);
  if (listen) std::tie(sbi.server.address, sbi.server.port) = as::address_and_port(*listen);
  table.get("url", sbi.url, as_api_root);
  if (listen && sbi.url.empty() && is_wildcard(sbi.server.address))
    listen->refuse("no AMF can connect to a wildcard address; expected sbi.url too");
  sbi.nf_id = derive_nf_id(config, sbi);
  table.get("nf_id", sbi.nf_id, as_uuid);
  read_tls(sbi.server, table);
}

}  // namespace

PeerKind kind_of(const Peer& peer) { return kPeerKinds.at(peer.index()); }

std::vector<Radio> Config::radios() const {
  std::vector<Radio> found;
  for (const Peer& peer : peers) {
    if (std::ranges::count(found, kind_of(peer).radio) == 0) found.push_back(kind_of(peer).radio);
  }
  if (found.empty()) found.push_back(Radio::lte);
  return found;
}

void read_tls(http::ServerOptions& server, Table& table) {
  table.table("tls", [&](Table& tls) {
    server.tls.emplace();
    tls.get("certificate", server.tls->certificate, as::path, Table::required);
    tls.get("key", server.tls->key, as::path, Table::required);
    tls.get("client_ca", server.tls->client_ca, as::path);
  });
}

void read_peers(Config& config, Table& root) {
  root.table("sbi", std::bind_front(read_sbi, std::ref(config)));
  read_kind<Mme>(config, root);
  read_kind<Amf>(config, root);
  root.table("sabp", std::bind_front(read_door, std::ref(config.sabp)));
  root.table("cbsp", std::bind_front(read_door, std::ref(config.cbsp)));
  read_kind<Rnc>(config, root);
  read_kind<Bsc>(config, root);
  if (const auto amfs = root.find("amf"); amfs && !config.sbi)
    amfs->refuse("expected [sbi] too, with the address at which AMFs notify cbcd");
}

}  // namespace cbc::config
