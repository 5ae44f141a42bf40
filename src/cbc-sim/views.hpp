#pragma once

#include <string>

#include "cbc/sim/ran.hpp"
#include "mme_server.hpp"

/// What the control interface shows, as JSON text.
namespace cbc::sim::view {

using Servers = std::vector<std::unique_ptr<MmeServer>>;

inline constexpr std::array<std::string_view, 3> kNodeStateNames{"normal", "blocked", "unreachable"};
inline constexpr std::array<std::string_view, 10> kModeNames{
    "normal", "delay", "hold", "drop", "ignore", "refuse", "stall", "lag", "drop_response", "error"};

/// The line that tells which ports were taken.
std::string ready(std::string_view control_address, std::uint16_t control_port, const Servers& servers);
std::string mme(const MmeServer& server);
std::string mmes(const Servers& servers);
std::string trace(const Trace& trace, per::MncOrder mnc_order, std::size_t from, bool with_hex);
std::string node(const Ran& ran, NodeIndex node);
std::string cell(const Ran& ran, CellIndex cell);
std::string broadcasts(const Ran& ran, bool with_cells);
std::string coverage(const Ran& ran);
std::string handset(const Handset& handset, Now now);
std::string handsets(const Ran& ran, Now now);
std::string radio(const Ran& ran);
std::string receiver(const Receiver& receiver, Now now);

}  // namespace cbc::sim::view
