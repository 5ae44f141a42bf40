#include "control.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "amf_server.hpp"
#include "cbc/base/text.hpp"
#include "kinds.hpp"
#include "mme_server.hpp"

namespace cbc::sim {
namespace {

struct Rejection {
  int status = 0;
  std::string code;
  std::string detail;
};

/// The kind that `/mmes` or the like stands for; none for another segment.
const Kind* kind_named(std::string_view segment) {
  const auto* found =
      std::ranges::find(kKinds, segment, [](const Kind& kind) { return fmt::format("{}s", kind.peer); });
  return found == kKinds.end() ? nullptr : found;
}

/// One request. Each route's function returns the JSON of the answer, and throws `BadInput` or `Rejection`.
class Call {
 public:
  Call(const http::Request& request, Network& network, const Servers& servers)
      : request_(request), network_(network), ran_(network.ran()), servers_(servers), order_(request.body) {
    ran_.advance(now_.steady);
  }

  std::string list_peers() {
    return view::peers(servers_, kind_ ? std::optional(kind_->radio) : std::nullopt);
  }
  std::string show_peer() { return view::peer(server()); }
  std::string show_received() { return trace(server().received()); }
  std::string show_sent() { return trace(server().sent()); }
  std::string show_node() { return view::node(ran_, node()); }
  std::string list_broadcasts() { return view::broadcasts(ran_, request_.parameter("cells") != "false"); }
  std::string show_coverage() { return view::coverage(ran_); }
  std::string list_handsets() { return view::handsets(ran_, now_); }
  std::string show_handset() { return view::handset(ran_.handsets()[handset()], now_); }
  std::string show_radio() { return view::radio(ran_); }
  std::string show_receiver() { return view::receiver(ran_, ran_.handsets()[handset()], now_); }

  std::string show_cell() { return view::cell(ran_, named_cell()); }

  std::string show_ctch() {
    const auto found = ran_.ctchs().find(named_cell());
    if (found == ran_.ctchs().end()) not_found("UMTS cell that has had a handset:");
    return view::ctch(found->second);
  }

  std::string set_traits() {
    const Traits traits = read_traits(order_, server().settings().radio, server().settings().traits);
    order_.finish();
    server().peer().set_traits(traits);
    return show_peer();
  }

  std::string set_answering() {
    Answering answering = read_answering(order_);
    const bool splits =
        answering.mode == Answering::Mode::lag || answering.mode == Answering::Mode::drop_response;
    if (splits && has_location_areas(server().settings().radio))
      order_.reject("mode", "a BSC or an RNC has no indications apart from its response");
    if (answering.mode == Answering::Mode::refuse || answering.mode == Answering::Mode::error)
      answering.refusal = server().read_refusal(order_, answering.mode);
    order_.finish();
    server().peer().set_answering(std::move(answering));
    return show_peer();
  }

  std::string release() {
    order_.finish();
    server().peer().release(now_.steady);
    return show_peer();
  }

  std::string set_link() {
    constexpr std::array<std::string_view, 2> kStates{"down", "up"};
    const bool up = order_.required("state", order_.choice<bool>("state", kStates));
    order_.finish();
    if (!up) {
      server().close();
    } else if (const auto opened = server().open(); !opened) {
      throw Rejection{409, "cannot_listen", opened.error().detail};
    }
    return show_peer();
  }

  std::string send_raw() { return show_if_heard(server().send_raw(order_)); }

  std::string set_reading() {
    const bool reading = order_.required("reading", order_.flag("reading"));
    order_.finish();
    server().set_reading(reading);
    return show_peer();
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
    return show_peer();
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
    return show_if_heard(server_of<MmeServer>("MME").send_error(order_, now_.steady));
  }

  std::string forget() {
    order_.finish();
    server_of<AmfServer>("AMF").forget_subscriptions();
    return show_peer();
  }

  std::string go_away() {
    order_.finish();
    return show_if_heard(server_of<AmfServer>("AMF").go_away());
  }

  std::string tamper() {
    server().tamper(order_);
    return show_peer();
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
    const bool keep = is_own_node() && order_.flag("keep_data").value_or(false);
    const auto [cells, indicate] = cell_order();
    indicate ? network_.restart(cells, now_.steady, keep) : ran_.restart(cells, now_.steady, keep);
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
    CtchSettings ctch = read_ctch(order_, ran_.ctch_settings());
    order_.finish();
    ran_.set_segment_octets(octets);
    ran_.set_ctch(std::move(ctch), now_.steady);
    return show_radio();
  }

 private:
  /// Empty if a client hid a slash in the first segment.
  std::string name() const { return request_.path.size() > 1 ? request_.path[1] : ""; }

  [[noreturn]] void not_found(std::string_view kind) const {
    throw Rejection{404, "not_found", fmt::format("there is no {} {}", kind, quote(name()))};
  }

  PeerServer& server() const {
    for (const auto& candidate : servers_) {
      const PeerSettings& settings = candidate->settings();
      if (settings.name == name() && (kind_ == nullptr || kind_->radio == settings.radio)) return *candidate;
    }
    not_found(kind_ ? kind_->peer_title : "peer");
  }

  template <class Server>
  Server& server_of(std::string_view title) const {
    auto* found = dynamic_cast<Server*>(&server());
    if (found == nullptr)
      throw Rejection{404, "not_found", fmt::format("only an {} takes this order", title)};
    return *found;
  }

  std::string show_if_heard(bool heard) {
    if (!heard) throw Rejection{409, "not_connected", "no CBC is connected to " + name()};
    return show_peer();
  }

  std::size_t handset() const {
    const auto found = std::ranges::find(ran_.handsets(), name(), &Handset::name);
    if (found == ran_.handsets().end()) not_found("handset");
    return found - ran_.handsets().begin();
  }

  CellIndex named_cell() const {
    const auto id = CellId::parse(name());
    const auto cell = id ? ran_.topology().find(*id) : std::nullopt;
    if (!cell) not_found("cell");
    return *cell;
  }

  bool is_own_node() const { return name().starts_with("gsm:") || name().starts_with("umts:"); }

  /// The text form lacks the length, so nodes of different kinds can share one.
  NodeIndex node() const {
    if (is_own_node()) return ran_.topology().node_of(named_cell());
    const auto wanted = request_.parameter("bits");
    std::vector<NodeIndex> matches;
    const Kind& kind = kind_of(name().starts_with("nr:") ? Radio::nr : Radio::lte);
    for (int bits = 1; bits <= cell_bits(kind.radio); ++bits) {
      if (!kind.has_length(bits)) continue;
      const auto id = NodeId::parse(name(), bits);
      const auto found = id ? ran_.topology().find(*id) : std::nullopt;
      if (found && (!wanted || parse_number<int>(*wanted) == bits)) matches.push_back(*found);
    }
    if (matches.empty()) not_found(kind.node_title);
    if (matches.size() > 1)
      throw BadInput(fmt::format("several {}s are written {}: choose with ?bits=", kind.node_title, name()));
    return matches.front();
  }

  /// The cells of the node that the order names, and whether the CBC is to be told. With a cell that is its
  /// own node it may name any others of that radio.
  std::pair<CellSet, bool> cell_order() {
    const CellSet all = ran_.topology().cells_of(node());
    const auto named = order_.texts("cells");
    CellSet cells = named ? CellSet{} : all;
    for (const std::string& text : named.value_or(std::vector<std::string>{})) {
      const CellIndex cell = order_.cell("cells", text, ran_.topology());
      const bool alike =
          ran_.topology().cells()[cell].id.radio() == ran_.topology().nodes()[node()].id.radio();
      if (!all.contains(cell) && !(is_own_node() && alike))
        order_.reject("cells", fmt::format("{} is no cell of {}", text, name()));
      cells.add(cell);
    }
    const bool indicate = order_.flag("indicate").value_or(true);
    order_.finish();
    return {cells, indicate};
  }

  std::string trace(const Trace& pdus) const {
    const auto from = parse_number<std::size_t>(request_.parameter("from").value_or("0"));
    if (!from) throw BadInput("from: expected a number");
    return view::trace(server(), pdus, *from, request_.parameter("hex") == "true");
  }

  const http::Request& request_;
  Network& network_;
  Ran& ran_;
  const Servers& servers_;
  Order order_;
  const Kind* kind_ = kind_named(request_.path.front());
  const Now now_ = Now::from_clocks();
};

struct Route {
  std::string_view method;
  std::string_view path;
  std::string (Call::*handler)();
};

constexpr Route kRoutes[]{
    {"GET", "/peers", &Call::list_peers},
    {"GET", "/peers/*", &Call::show_peer},
    {"PATCH", "/peers/*", &Call::set_traits},
    {"GET", "/peers/*/received", &Call::show_received},
    {"GET", "/peers/*/sent", &Call::show_sent},
    {"PUT", "/peers/*/answers", &Call::set_answering},
    {"POST", "/peers/*/release", &Call::release},
    {"PUT", "/peers/*/link", &Call::set_link},
    {"POST", "/peers/*/raw", &Call::send_raw},
    {"PUT", "/peers/*/reading", &Call::set_reading},
    {"POST", "/peers/*/flood", &Call::flood},
    {"POST", "/peers/*/tamper", &Call::tamper},
    {"POST", "/peers/*/error", &Call::send_error},
    {"POST", "/peers/*/forget", &Call::forget},
    {"POST", "/peers/*/goaway", &Call::go_away},
    {"POST", "/fail", &Call::fail_all},
    {"POST", "/restart", &Call::restart_all},
    {"GET", "/coverage", &Call::show_coverage},
    {"GET", "/nodes/*", &Call::show_node},
    {"PUT", "/nodes/*", &Call::set_node},
    {"POST", "/nodes/*/fail", &Call::fail_node},
    {"POST", "/nodes/*/restart", &Call::restart_node},
    {"GET", "/cells/*", &Call::show_cell},
    {"GET", "/cells/*/ctch", &Call::show_ctch},
    {"GET", "/broadcasts", &Call::list_broadcasts},
    {"GET", "/handsets", &Call::list_handsets},
    {"POST", "/handsets", &Call::add_handset},
    {"GET", "/handsets/*", &Call::show_handset},
    {"PATCH", "/handsets/*", &Call::change_handset},
    {"GET", "/handsets/*/radio", &Call::show_receiver},
    {"PUT", "/handsets/*/radio", &Call::interfere},
    {"POST", "/handsets/*/release", &Call::release_segments},
    {"GET", "/radio", &Call::show_radio},
    {"PATCH", "/radio", &Call::set_radio},
};

const Route& route_of(const http::Request& request) {
  std::string path;
  for (std::size_t index = 0; index < request.path.size(); ++index) {
    const std::string& segment = request.path[index];
    path += index == 1 ? "/*" : index == 0 && kind_named(segment) ? "/peers" : "/" + segment;
  }
  std::string methods;
  for (const Route& route : kRoutes) {
    if (route.path != path) continue;
    if (route.method == request.method) return route;
    methods += fmt::format("{}{}", methods.empty() ? "" : ", ", route.method);
  }
  if (!methods.empty()) throw Rejection{405, "method_not_allowed", methods};
  throw Rejection{404, "not_found",
                  "no such route; there are /peers, /mmes, /amfs, /rncs, /bscs, /nodes/ID, /cells/ID, "
                  "/broadcasts, /coverage, "
                  "/fail, /restart, /radio and /handsets"};
}

}  // namespace

http::Response control(const http::Request& request, Network& network, const Servers& servers) {
  try {
    const Route& route = route_of(request);
    Call call(request, network, servers);
    http::Response response{.body = (call.*route.handler)() + "\n"};
    for (const auto& server : servers) server->flush();
    return response;
  } catch (const BadInput& error) {
    return http::problem(400, "invalid_order", error.what());
  } catch (const Rejection& refusal) {
    if (refusal.status != 405) return http::problem(refusal.status, refusal.code, refusal.detail);
    http::Response response = http::problem(405, refusal.code, "this route takes " + refusal.detail);
    response.headers.emplace_back("Allow", refusal.detail);
    return response;
  }
}

}  // namespace cbc::sim
