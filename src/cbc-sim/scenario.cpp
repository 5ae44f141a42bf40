#include "scenario.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <set>

#include "cbc/base/text.hpp"
#include "fields.hpp"
#include "kinds.hpp"

namespace cbc::sim {
namespace {

constexpr std::uint16_t kAmfPort = 7777;

class Table final : public Fields {
 public:
  Table(const toml::table& table, const std::string& file) : table_(table), file_(file) {}

  std::optional<bool> flag(std::string_view key) override { return get<bool>(key, "expected true or false"); }
  std::optional<std::string> text(std::string_view key) override {
    return get<std::string>(key, "expected a string");
  }
  std::optional<std::vector<std::string>> texts(std::string_view key) override {
    return list<std::string>(key, "expected a string or a list of strings");
  }
  std::optional<std::vector<std::int64_t>> integers(std::string_view key) {
    return list<std::int64_t>(key, "expected a list of numbers");
  }

  Table table(std::string_view key) {
    static const toml::table kEmpty;
    const toml::node* node = find(key);
    if (node && !node->is_table()) reject(key, fmt::format("expected a table, [{}]", key));
    return {node ? *node->as_table() : kEmpty, file_};
  }

  std::vector<Table> tables(std::string_view key) {
    std::vector<Table> all;
    const toml::node* node = find(key);
    if (!node) return all;
    if (!node->is_array_of_tables()) reject(key, fmt::format("expected tables, [[{}]]", key));
    for (const toml::node& item : *node->as_array()) all.emplace_back(*item.as_table(), file_);
    return all;
  }

  void finish() override {
    for (const auto& [key, value] : table_) {
      if (!asked_.contains(key.str())) reject(key.str(), "unknown key");
    }
  }

  [[noreturn]] void reject(std::string_view key, std::string_view problem) const override {
    const toml::node* node = table_.get(key);
    const auto line = (node ? node->source() : table_.source()).begin.line;
    throw BadInput(fmt::format("{}:{}: {}: {}", file_, std::max(line, 1U), key, problem));
  }

 private:
  std::optional<std::int64_t> integer(std::string_view key, std::int64_t least, std::int64_t most) override {
    const auto expected = fmt::format("expected a number from {} to {}", least, most);
    const auto value = get<std::int64_t>(key, expected);
    if (value && (*value < least || *value > most)) reject(key, expected);
    return value;
  }

  const toml::node* find(std::string_view key) {
    asked_.emplace(key);
    return table_.get(key);
  }

  template <class Value>
  std::optional<Value> get(std::string_view key, std::string_view expected) {
    const toml::node* node = find(key);
    if (node && !node->is<Value>()) reject(key, expected);
    return node ? node->value_exact<Value>() : std::nullopt;
  }

  template <class Value>
  std::optional<std::vector<Value>> list(std::string_view key, std::string_view expected) {
    const toml::node* node = find(key);
    if (!node) return std::nullopt;
    if (!node->is_array()) return std::vector<Value>{*get<Value>(key, expected)};
    std::vector<Value> values;
    for (const toml::node& item : *node->as_array()) {
      if (!item.is<Value>()) reject(key, expected);
      values.push_back(*item.value_exact<Value>());
    }
    return values;
  }

  const toml::table& table_;
  const std::string& file_;
  std::set<std::string, std::less<>> asked_;
};

bool is_address(const std::string& text) {
  in6_addr binary{};
  return inet_pton(AF_INET, text.c_str(), &binary) == 1 || inet_pton(AF_INET6, text.c_str(), &binary) == 1;
}

http::ServerOptions read_control(Table table) {
  const std::string listen = table.text("listen").value_or("127.0.0.1:8090");
  const auto colon = listen.rfind(':');
  std::string address = listen.substr(0, colon);
  if (address.starts_with('[') && address.ends_with(']')) address = address.substr(1, address.size() - 2);
  const auto port = parse_number<std::uint16_t>(std::string_view(listen).substr(colon + 1));
  if (!port || !is_address(address)) table.reject("listen", "expected ADDRESS:PORT, not " + quote(listen));
  table.finish();
  return {address, *port};
}

void read_node(Table& table, const Kind& kind, std::vector<Cell>& cells) {
  const Radio radio = kind.radio;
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
    top.reject("enb", "no cell: expected [[enb]] or [[gnb]] tables, or rows in network.cells_file");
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

per::MncOrder read_mnc_order(Table& table, Radio radio) {
  const bool nr = radio == Radio::nr;
  const std::array<std::string_view, 2> orders{"ts_24008", nr ? "ts_38413" : "ts_36413"};
  return table.choice<per::MncOrder>("mnc_order", orders).value_or(nr ? ngap::kMncOrder : per::MncOrder{});
}

PeerSettings read_peer(Table& table, const Kind& kind, const std::vector<PeerSettings>& others) {
  PeerSettings peer{.name = read_name(table),
                    .traits = read_traits(table, kind.radio, {}),
                    .mnc_order = read_mnc_order(table, kind.radio),
                    .radio = kind.radio};
  if (const auto other = std::ranges::find(others, peer.name, &PeerSettings::name); other != others.end())
    table.reject("name", fmt::format("another {} has this name", kind_of(other->radio).peer_title));
  const auto tais = table.texts("tais");
  if (tais && tais->empty()) table.reject("tais", "is empty; leave it out to serve every tracking area");
  for (const std::string& text : tais.value_or(std::vector<std::string>{})) {
    const auto range = TrackingAreaRange::parse(text);
    if (!range || range->first.radio() != kind.radio) {
      table.reject("tais",
                   fmt::format("expected tracking areas such as {0}001-01-7 or {0}001-01-10..19, not {1}",
                               kind.prefix, quote(text)));
    }
    peer.areas.push_back(*range);
  }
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
      scenario.endpoints.push_back(kind.radio == Radio::nr
                                       ? Endpoint(read_amf_endpoint(table, file.parent_path()))
                                       : Endpoint(read_sctp_endpoint(table)));
      table.finish();
    }
  }
  for (Table& table : top.tables("handset")) {
    scenario.handsets.push_back(read_handset(table, scenario.topology, scenario.handsets));
    table.finish();
  }
  Table radio = top.table("radio");
  scenario.segment_octets = read_segment_octets(radio, scenario.segment_octets);
  radio.finish();
  top.finish();
  if (scenario.peers.empty()) top.reject("mme", "expected at least one [[mme]] or [[amf]]");
  return scenario;
}

}  // namespace cbc::sim
