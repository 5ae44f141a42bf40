#include "control.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "order.hpp"

namespace cbc::sim {
namespace {

struct Refusal {
  int status = 0;
  std::string code;
  std::string detail;
};

/// One request. Each route's function returns the JSON of the answer, and throws `BadInput` or `Refusal`.
class Call {
 public:
  Call(const http::Request& request, Network& network, const view::Servers& servers)
      : request_(request), network_(network), ran_(network.ran()), servers_(servers), order_(request.body) {
    ran_.advance(now_.steady);
  }

  std::string list_mmes() { return view::mmes(servers_); }
  std::string show_mme() { return view::mme(server()); }
  std::string show_received() { return trace(server().received()); }
  std::string show_sent() { return trace(server().sent()); }
  std::string show_node() { return view::node(ran_, node()); }
  std::string list_broadcasts() { return view::broadcasts(ran_, request_.parameter("cells") != "false"); }
  std::string show_coverage() { return view::coverage(ran_); }
  std::string list_handsets() { return view::handsets(ran_, now_); }
  std::string show_handset() { return view::handset(ran_.handsets()[handset()], now_); }
  std::string show_radio() { return view::radio(ran_); }
  std::string show_receiver() { return view::receiver(ran_.handsets()[handset()].receiver(), now_); }

  std::string show_cell() {
    const auto id = CellId::parse(name());
    const auto cell = id ? ran_.topology().find(*id) : std::nullopt;
    if (!cell) not_found("cell");
    return view::cell(ran_, *cell);
  }

  std::string set_traits() {
    const MmeTraits traits = read_traits(order_, server().mme().settings().traits);
    order_.finish();
    server().mme().set_traits(traits);
    return show_mme();
  }

  std::string set_answering() {
    server().mme().set_answering(read_answering(order_));
    return show_mme();
  }

  std::string release() {
    order_.finish();
    server().mme().release(now_.steady);
    return show_mme();
  }

  std::string set_link() {
    constexpr std::array<std::string_view, 2> kStates{"down", "up"};
    const bool up = order_.required("state", order_.choice<bool>("state", kStates));
    order_.finish();
    if (!up) {
      server().close();
    } else if (const auto opened = server().open(); !opened) {
      throw Refusal{409, "cannot_listen", opened.error().detail};
    }
    return show_mme();
  }

  std::string send_raw() {
    const Bytes octets = order_.required("hex", order_.hex("hex"));
    order_.finish();
    connected_server().send_to_all(octets);
    return show_mme();
  }

  std::string set_reading() {
    const bool reading = order_.required("reading", order_.flag("reading"));
    order_.finish();
    server().set_reading(reading);
    return show_mme();
  }

  std::string flood() {
    const auto count = order_.required("count", order_.number<std::size_t>("count", 0, 100'000'000));
    std::vector<Bytes> pdus;
    for (const std::string& text : order_.texts("hex").value_or(std::vector<std::string>{})) {
      auto octets = from_hex(text);
      if (!octets || octets->empty())
        order_.reject("hex", "expected pairs of hexadecimal digits in each item");
      pdus.push_back(std::move(*octets));
    }
    if (count > 0 && pdus.empty()) order_.reject("hex", "expected at least one PDU");
    order_.finish();
    server().flood(std::move(pdus), count);
    return show_mme();
  }

  std::string fail_all() {
    order_.finish();
    network_.fail(ran_.topology().all(), now_.steady);
    return show_coverage();
  }

  std::string restart_all() {
    order_.finish();
    network_.restart(ran_.topology().all(), now_.steady);
    return show_coverage();
  }

  std::string send_error() {
    const sbcap::ErrorIndication error = read_error(order_);
    connected_server().mme().relay(error, now_.steady);
    return show_mme();
  }

  std::string tamper() {
    server().tamper(read_tampering(order_));
    return show_mme();
  }

  std::string set_node() {
    const auto state = order_.required("state", order_.choice<NodeState>("state", view::kNodeStateNames));
    order_.finish();
    ran_.set_state(node(), state, now_.steady);
    return show_node();
  }

  std::string fail_node() {
    const auto [cells, indicate] = cell_order();
    indicate ? network_.fail(cells, now_.steady) : ran_.fail(cells, now_.steady);
    return show_node();
  }

  std::string restart_node() {
    const auto [cells, indicate] = cell_order();
    indicate ? network_.restart(cells, now_.steady) : ran_.restart(cells, now_.steady);
    return show_node();
  }

  std::string add_handset() {
    Handset added = read_handset(order_, ran_.topology(), ran_.handsets());
    order_.finish();
    ran_.add_handset(std::move(added), now_.steady);
    return view::handset(ran_.handsets().back(), now_);
  }

  std::string change_handset() {
    const std::size_t index = handset();
    const auto text = order_.text("cell");
    const CellIndex cell = text ? order_.cell("cell", *text, ran_.topology()) : 0;
    const Rrc rrc = read_rrc(order_, ran_.handsets()[index].rrc());
    const auto position = read_position(order_, ran_.handsets()[index].position());
    order_.finish();
    ran_.set_position(index, position, now_.steady);
    ran_.set_rrc(index, rrc, now_.steady);
    if (text) ran_.move_handset(index, cell, now_.steady);
    return show_handset();
  }

  std::string interfere() {
    ran_.interfere(handset(), read_interference(order_), now_.steady);
    return show_receiver();
  }

  std::string release_segments() {
    order_.finish();
    ran_.release_segments(handset(), now_.steady);
    return show_receiver();
  }

  std::string set_radio() {
    const std::size_t octets = read_segment_octets(order_, ran_.segment_octets());
    order_.finish();
    ran_.set_segment_octets(octets);
    return show_radio();
  }

 private:
  /// Empty if a client hid a slash in the first segment.
  std::string name() const { return request_.path.size() > 1 ? request_.path[1] : ""; }

  [[noreturn]] void not_found(std::string_view kind) const {
    throw Refusal{404, "not_found", fmt::format("there is no {} {}", kind, quote(name()))};
  }

  MmeServer& server() const {
    for (const auto& candidate : servers_) {
      if (candidate->mme().settings().name == name()) return *candidate;
    }
    not_found("MME");
  }

  MmeServer& connected_server() const {
    if (server().connections() == 0) throw Refusal{409, "not_connected", "no CBC is connected to " + name()};
    return server();
  }

  std::size_t handset() const {
    const auto found = std::ranges::find(ran_.handsets(), name(), &Handset::name);
    if (found == ran_.handsets().end()) not_found("handset");
    return found - ran_.handsets().begin();
  }

  /// The text form lacks the length, so eNBs of different kinds can share one.
  NodeIndex node() const {
    const auto wanted = request_.parameter("bits");
    std::vector<NodeIndex> matches;
    for (const int bits : {18, 20, 21, 28}) {
      const auto id = NodeId::parse(name(), bits);
      const auto found = id ? ran_.topology().find(*id) : std::nullopt;
      if (found && (!wanted || parse_number<int>(*wanted) == bits)) matches.push_back(*found);
    }
    if (matches.empty()) not_found("eNB");
    if (matches.size() > 1)
      throw BadInput(fmt::format("several eNBs are written {}: choose with ?bits=", name()));
    return matches.front();
  }

  /// The cells of the eNB that the order names, and whether the CBC is to be told.
  std::pair<CellSet, bool> cell_order() {
    const CellSet all = ran_.topology().cells_of(node());
    const auto named = order_.texts("cells");
    CellSet cells = named ? CellSet{} : all;
    for (const std::string& text : named.value_or(std::vector<std::string>{})) {
      const CellIndex cell = order_.cell("cells", text, ran_.topology());
      if (!all.contains(cell)) order_.reject("cells", fmt::format("{} is no cell of {}", text, name()));
      cells.add(cell);
    }
    const bool indicate = order_.flag("indicate").value_or(true);
    order_.finish();
    return {cells, indicate};
  }

  std::string trace(const Trace& pdus) const {
    const auto from = parse_number<std::size_t>(request_.parameter("from").value_or("0"));
    if (!from) throw BadInput("from: expected a number");
    return view::trace(pdus, server().mme().settings().mnc_order, *from, request_.parameter("hex") == "true");
  }

  const http::Request& request_;
  Network& network_;
  Ran& ran_;
  const view::Servers& servers_;
  Order order_;
  const Now now_ = Now::from_clocks();
};

struct Route {
  std::string_view method;
  std::string_view path;
  std::string (Call::*handler)();
};

constexpr Route kRoutes[]{
    {"GET", "/mmes", &Call::list_mmes},
    {"GET", "/mmes/*", &Call::show_mme},
    {"PATCH", "/mmes/*", &Call::set_traits},
    {"GET", "/mmes/*/received", &Call::show_received},
    {"GET", "/mmes/*/sent", &Call::show_sent},
    {"PUT", "/mmes/*/answers", &Call::set_answering},
    {"POST", "/mmes/*/release", &Call::release},
    {"PUT", "/mmes/*/link", &Call::set_link},
    {"POST", "/mmes/*/raw", &Call::send_raw},
    {"PUT", "/mmes/*/reading", &Call::set_reading},
    {"POST", "/mmes/*/flood", &Call::flood},
    {"POST", "/fail", &Call::fail_all},
    {"POST", "/restart", &Call::restart_all},
    {"GET", "/coverage", &Call::show_coverage},
    {"POST", "/mmes/*/tamper", &Call::tamper},
    {"GET", "/nodes/*", &Call::show_node},
    {"PUT", "/nodes/*", &Call::set_node},
    {"POST", "/nodes/*/fail", &Call::fail_node},
    {"POST", "/nodes/*/restart", &Call::restart_node},
    {"GET", "/cells/*", &Call::show_cell},
    {"GET", "/broadcasts", &Call::list_broadcasts},
    {"GET", "/handsets", &Call::list_handsets},
    {"POST", "/handsets", &Call::add_handset},
    {"GET", "/handsets/*", &Call::show_handset},
    {"PATCH", "/handsets/*", &Call::change_handset},
    {"GET", "/handsets/*/radio", &Call::show_receiver},
    {"PUT", "/handsets/*/radio", &Call::interfere},
    {"POST", "/handsets/*/release", &Call::release_segments},
    {"POST", "/mmes/*/error", &Call::send_error},
    {"GET", "/radio", &Call::show_radio},
    {"PATCH", "/radio", &Call::set_radio},
};

const Route& route_of(const http::Request& request) {
  std::string path;
  for (std::size_t index = 0; index < request.path.size(); ++index)
    path += index == 1 ? "/*" : "/" + request.path[index];
  std::string methods;
  for (const Route& route : kRoutes) {
    if (route.path != path) continue;
    if (route.method == request.method) return route;
    methods += fmt::format("{}{}", methods.empty() ? "" : ", ", route.method);
  }
  if (!methods.empty()) throw Refusal{405, "method_not_allowed", methods};
  throw Refusal{
      404, "not_found",
      "no such route; there are /mmes, /nodes/ID, /cells/ID, /broadcasts, /coverage, /fail, /restart, "
      "/radio and /handsets"};
}

}  // namespace

http::Response control(const http::Request& request, Network& network, const view::Servers& servers) {
  try {
    const Route& route = route_of(request);
    Call call(request, network, servers);
    http::Response response{.body = (call.*route.handler)() + "\n"};
    for (const auto& server : servers) server->flush();
    return response;
  } catch (const BadInput& error) {
    return http::problem(400, "invalid_order", error.what());
  } catch (const Refusal& refusal) {
    if (refusal.status != 405) return http::problem(refusal.status, refusal.code, refusal.detail);
    http::Response response = http::problem(405, refusal.code, "this route takes " + refusal.detail);
    response.headers.emplace_back("Allow", refusal.detail);
    return response;
  }
}

}  // namespace cbc::sim
