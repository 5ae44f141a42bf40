#include "etws.hpp"

#include <fmt/core.h>

namespace cbc::plan {

void keep_one_etws_per_cell(const Request& request, std::map<std::size_t, Info>& infos, Plan& plan) {
  std::vector<std::size_t> order;
  for (const bool local : {true, false}) {
    for (const auto& [index, info] : infos) {
      if (is_etws(info.level) && info.area && info.local_language == local) order.push_back(index);
    }
  }

  CellSet taken;
  bool network_taken = false;
  for (const std::size_t index : order) {
    Area& area = *infos.at(index).area;
    const CellSet own = area.cells - taken;
    const bool left_out = network_taken || (own.empty() && !area.whole_network);
    if (left_out || own != area.cells) {
      const std::string what =
          left_out ? "left out" : fmt::format("{} cells are left out", area.cells.size() - own.size());
      request.add_notices(
          index, {{"etws_overlap", what + ": a cell sends one ETWS warning, and another info has it"}}, plan);
    }
    if (left_out) {
      infos.erase(index);
      continue;
    }
    area.cells = own;
    taken |= own;
    network_taken = area.whole_network;
  }
}

}  // namespace cbc::plan
