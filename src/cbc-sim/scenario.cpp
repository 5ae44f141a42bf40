#include "scenario.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/sabp/codec.hpp"
#include "kinds.hpp"
#include "table.hpp"

namespace cbc::sim {
namespace {

constexpr std::uint16_t kAmfPort = 7777;

bool is_address(const std::string& text) {
  in6_addr binary{};
  return inet_pton(AF_INET, text.c_str(), &binary) == 1 || inet_pton(AF_INET6, text.c_str(), &binary) == 1;
}

std::optional<tcp::Endpoint> read_address_and_port(Table& table, std::string_view key) {
  const auto text = table.text(key);
  if (!text) return std::nullopt;
  const auto colon = text->rfind(':');
  std::string address = text->substr(0, colon);
  if (address.starts_with('[') && address.ends_with(']')) address = address.substr(1, address.size() - 2);
  const auto port = parse_number<std::uint16_t>(std::string_view(*text).substr(colon + 1));
  if (!port || !is_address(address)) table.reject(key, "expected ADDRESS:PORT, not " + quote(*text));
  return tcp::Endpoint{address, *port};
}

http::ServerOptions read_control(Table table) {
  const auto [address, port] =
      read_address_and_port(table, "listen").value_or(tcp::Endpoint{"127.0.0.1", 8090});
  table.finish();
  return {address, port};
}

/// Of GSM or UMTS.
Cell read_cell(Table& table, const Kind& kind) {
  const auto id = CellId::parse(table.required("id", table.text("id")));
  if (!id || id->radio() != kind.radio)
    table.reject("id", fmt::format("expected an identity such as {}001-01-23-42", kind.prefix));
  table.finish();
  return {*id, TrackingArea(id->plmn(), *Place::of(*id).lac, kind.radio), NodeId(*id, cell_bits(kind.radio))};
}

void read_node(Table& table, const Kind& kind, std::vector<Cell>& cells) {
  const Radio radio = kind.radio;
  if (has_location_areas(radio)) return cells.push_back(read_cell(table, kind));
  const int bits = table.number<int>("bits", 1, cell_bits(radio)).value_or(default_node_bits(radio));
  if (!kind.has_length(bits)) table.reject("bits", fmt::format("expected {}", kind.node_lengths_text));
  const auto node = NodeId::parse(table.required("id", table.text("id")), bits);
  if (!node || node->radio() != radio) {
    table.reject("id",
                 fmt::format("expected an identity of {} bits, such as {}001-01-1000", bits, kind.prefix));
  }
  const auto tac = table.required("tac", table.number<std::uint32_t>("tac", 0, (1 << area_bits(radio)) - 1));
  const TrackingArea area(node->plmn(), tac, radio);
  const std::uint64_t first = node->first_cell().identity();
  const auto most = static_cast<std::int64_t>(node->last_cell().identity() - first);
  const auto numbers = table.integers("cells");
  for (const std::int64_t number :
       numbers.value_or(most == 0 ? std::vector<std::int64_t>{0} : std::vector<std::int64_t>{1, 2, 3})) {
    if (number < 0 || number > most)
      table.reject("cells", fmt::format("expected numbers from 0 to {}", most));
    cells.push_back({CellId(node->plmn(), first + number, radio), area, *node});
  }
  table.finish();
}

Topology read_topology(Table& top, const std::filesystem::path& folder) {
  Table network = top.table("network");
  const auto file = network.text("cells_file");
  network.finish();
  std::vector<Cell> cells = file ? load_cells(folder / *file) : std::vector<Cell>{};
  for (const Kind& kind : kKinds) {
    for (Table& table : top.tables(kind.node)) read_node(table, kind, cells);
  }
  if (cells.empty())
    top.reject("enb",
               "no cell: expected [[enb]], [[gnb]], [[service_area]] or [[bts]] tables, or rows in "
               "network.cells_file");
  const std::string_view place = file ? "network" : kind_of(cells.front().id.radio()).node;
  auto topology = Topology::create(std::move(cells));
  if (!topology) top.reject(place, topology.error().detail);
  return std::move(*topology);
}

sctp::Endpoint read_sctp_endpoint(Table& table) {
  sctp::Endpoint endpoint;
  endpoint.transport =
      table.choice<sctp::Transport>("transport", kTransportNames).value_or(endpoint.transport);
  endpoint.addresses = table.texts("address").value_or(std::vector<std::string>{"127.0.0.1"});
  if (endpoint.addresses.empty() || !std::ranges::all_of(endpoint.addresses, is_address))
    table.reject("address", "expected numeric IPv4 or IPv6 addresses");
  endpoint.port = table.number<std::uint16_t>("port", 0, 65535).value_or(endpoint.port);
  endpoint.udp_port = table.number<std::uint16_t>("udp_port", 0, 65535).value_or(endpoint.udp_port);
  // Inside UDP the SCTP port competes with nobody, so the usual one is free.
  if (endpoint.transport == sctp::Transport::udp && endpoint.port == 0) endpoint.port = sctp::Endpoint{}.port;
  return endpoint;
}

AmfEndpoint read_amf_endpoint(Table& table, const std::filesystem::path& folder) {
  const auto file = [&](Table& from, std::string_view key) {
    const auto name = from.text(key);
    return name ? std::optional(folder / *name) : std::nullopt;
  };
  AmfEndpoint endpoint;
  h2::ServerOptions& server = endpoint.server;
  server.address = table.text("address").value_or(server.address);
  if (!is_address(server.address)) table.reject("address", "expected a numeric IPv4 or IPv6 address");
  server.port = table.number<std::uint16_t>("port", 0, 65535).value_or(kAmfPort);
  Table tls = table.table("tls");
  endpoint.client = {file(table, "ca_file"), file(tls, "certificate"), file(tls, "key")};
  const auto client_ca = file(tls, "client_ca");
  tls.finish();
  if (const auto& [ca_file, certificate, key] = endpoint.client; certificate || key || client_ca) {
    server.tls = {tls.required("certificate", certificate), tls.required("key", key), client_ca};
    if (const auto usable = http::check_tls(*server.tls); !usable) table.reject("tls", usable.error().detail);
  }
  return endpoint;
}

ControllerEndpoint read_controller_endpoint(Table& table, Radio radio) {
  const std::string address = table.text("address").value_or("127.0.0.1");
  if (!is_address(address)) table.reject("address", "expected a numeric IPv4 or IPv6 address");
  const auto port = table.number<std::uint16_t>("port", 0, 65535);
  return {{address, port.value_or(radio == Radio::gsm ? cbsp::kPort : sabp::kPort)},
          read_address_and_port(table, "connect"),
          radio == Radio::umts ? read_address_and_port(table, "report_to") : std::nullopt};
}

Endpoint read_endpoint(Table& table, Radio radio, const std::filesystem::path& folder) {
  if (has_location_areas(radio)) return read_controller_endpoint(table, radio);
  return radio == Radio::nr ? Endpoint(read_amf_endpoint(table, folder))
                            : Endpoint(read_sctp_endpoint(table));
}

/// The second is the protocol's own, and the default but for SBc-AP. CBSP has only the first.
per::MncOrder read_mnc_order(Table& table, Radio radio) {
  if (radio == Radio::gsm) return {};
  const std::array<std::string_view, 2> orders{
      "ts_24008", name_of(radio, std::array<std::string_view, 3>{"ts_36413", "ts_38413", "ts_25419"})};
  return table.choice<per::MncOrder>("mnc_order", orders)
      .value_or(radio == Radio::lte ? per::MncOrder::ts_24008 : per::MncOrder::ts_36413);
}

std::vector<TrackingAreaRange> read_areas(Table& table, const Kind& kind) {
  const bool lacs = has_location_areas(kind.radio);
  const std::string_view key = lacs ? "lacs" : "tais";
  const std::string_view word = lacs ? "location" : "tracking";
  const auto texts = table.texts(key);
  if (texts && texts->empty())
    table.reject(key, fmt::format("is empty; leave it out to serve every {} area", word));
  std::vector<TrackingAreaRange> areas;
  for (const std::string& text : texts.value_or(std::vector<std::string>{})) {
    const auto range = TrackingAreaRange::parse(
        lacs && !text.starts_with(kind.prefix) ? std::string(kind.prefix) + text : text);
    if (!range || range->first.radio() != kind.radio) {
      table.reject(key, fmt::format("expected {0} areas such as {1}001-01-7 or {1}001-01-10..19, not {2}",
                                    word, lacs ? "" : kind.prefix, quote(text)));
    }
    areas.push_back(*range);
  }
  return areas;
}

PeerSettings read_peer(Table& table, const Kind& kind, const std::vector<PeerSettings>& others) {
  PeerSettings peer{.name = read_name(table),
                    .traits = read_traits(table, kind.radio, {}),
                    .mnc_order = read_mnc_order(table, kind.radio),
                    .radio = kind.radio};
  if (const auto other = std::ranges::find(others, peer.name, &PeerSettings::name); other != others.end())
    table.reject("name", fmt::format("another {} has this name", kind_of(other->radio).peer_title));
  peer.areas = read_areas(table, kind);
  if (kind.radio == Radio::gsm)
    peer.period_coding =
        table.choice<cbsp::PeriodCoding>("period_coding", kPeriodCodingNames).value_or(peer.period_coding);
  return peer;
}

toml::table parse(const std::string& file) {
  try {
    return toml::parse_file(file);
  } catch (const toml::parse_error& error) {
    const auto line = error.source().begin.line;
    throw BadInput(
        fmt::format("{}{}: {}", file, line == 0 ? "" : fmt::format(":{}", line), error.description()));
  }
}

}  // namespace

Scenario load_scenario(const std::filesystem::path& file) {
  const std::string name = file.string();
  const toml::table document = parse(name);
  Table top(document, name);
  Scenario scenario{read_control(top.table("control")), read_topology(top, file.parent_path())};
  for (const Kind& kind : kKinds) {
    for (Table& table : top.tables(kind.peer)) {
      scenario.peers.push_back(read_peer(table, kind, scenario.peers));
      scenario.endpoints.push_back(read_endpoint(table, kind.radio, file.parent_path()));
      table.finish();
    }
  }
  for (Table& table : top.tables("handset")) {
    scenario.handsets.push_back(read_handset(table, scenario.topology, scenario.handsets));
    table.finish();
  }
  Table radio = top.table("radio");
  scenario.segment_octets = read_segment_octets(radio, scenario.segment_octets);
  scenario.ctch = read_ctch(radio, {});
  radio.finish();
  top.finish();
  if (scenario.peers.empty()) top.reject("mme", "expected at least one [[mme]], [[amf]], [[rnc]] or [[bsc]]");
  return scenario;
}

}  // namespace cbc::sim
