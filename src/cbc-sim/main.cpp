#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "control.hpp"
#include "fields.hpp"
#include "kinds.hpp"
#include "scenario.hpp"

namespace cbc::sim {
namespace {

constexpr std::size_t kOrderLimit = std::size_t{64} << 20;

std::unique_ptr<PeerServer> make_server(io::Loop& loop, Peer& peer, const Endpoint& endpoint) {
  if (const auto* http = std::get_if<AmfEndpoint>(&endpoint))
    return std::make_unique<AmfServer>(loop, dynamic_cast<Amf&>(peer), *http);
  if (const auto* stream = std::get_if<ControllerEndpoint>(&endpoint))
    return std::make_unique<ControllerServer>(loop, dynamic_cast<Controller&>(peer), *stream);
  return std::make_unique<MmeServer>(loop, dynamic_cast<Mme&>(peer), std::get<sctp::Endpoint>(endpoint));
}

/// `3 MMEs, 5 eNBs, ` for each radio that it has.
std::string count_by_radio(const Scenario& scenario) {
  std::string text;
  for (const Kind& kind : kKinds) {
    const auto peers = std::ranges::count(scenario.peers, kind.radio, &PeerSettings::radio);
    const auto nodes = std::ranges::count(scenario.topology.nodes(), kind.radio,
                                          [](const Node& node) { return node.id.radio(); });
    if (peers + nodes > 0)
      text += fmt::format("{} {}s, {} {}s, ", peers, kind.peer_title, nodes, kind.node_title);
  }
  return text;
}

Result<> serve(Scenario scenario) {
  io::Loop loop;
  loop.on_signals({SIGTERM, SIGINT}, [&](int) { loop.stop(); });
  Network network(std::move(scenario.topology), scenario.peers);
  network.ran().set_segment_octets(scenario.segment_octets);
  network.ran().set_ctch(scenario.ctch, Now::from_clocks().steady);
  for (Handset& handset : scenario.handsets)
    network.ran().add_handset(std::move(handset), Now::from_clocks().steady);

  Servers servers;
  for (std::size_t index = 0; index < scenario.peers.size(); ++index) {
    servers.push_back(make_server(loop, *network.peers()[index], scenario.endpoints[index]));
    if (auto opened = servers.back()->open(); !opened) return opened;
  }
  http::Accept accept{kOrderLimit, "the limit of an order",
                      [&](const http::Request& request, const std::shared_ptr<http::Responder>& responder) {
                        responder->respond(control(request, network, servers));
                      }};
  const auto server =
      http::Server::listen(loop, scenario.control, [&](const http::Request&) { return accept; });
  if (!server) return fail(server.error());

  fmt::print("{}\n", view::ready(scenario.control.address, (*server)->port(), servers));
  std::fflush(stdout);
  loop.run();
  return {};
}

Result<> run(const std::string& file, bool check_only) try {
  Scenario scenario = load_scenario(file);
  if (!check_only) return serve(std::move(scenario));
  fmt::print("{}: {}{} cells, {} handsets\n", file, count_by_radio(scenario),
             scenario.topology.cells().size(), scenario.handsets.size());
  return {};
} catch (const BadInput& error) {
  return fail("invalid_scenario", error.what());
}

}  // namespace
}  // namespace cbc::sim

int main(int argc, char** argv) {
  CLI::App app("A simulated 2G, 3G, 4G and 5G network for a Cell Broadcast Centre, with handsets", "cbc-sim");
  std::string file;
  bool check_only = false;
  app.add_option("-s,--scenario", file, "The network, in TOML")->required()->type_name("FILE");
  app.add_flag("--check", check_only, "Validate the scenario and exit");
  CLI11_PARSE(app, argc, argv);

  std::signal(SIGPIPE, SIG_IGN);
  const auto result = cbc::sim::run(file, check_only);
  if (!result) fmt::print(stderr, "cbc-sim: {}\n", result.error().detail);
  return result ? 0 : 1;
}
