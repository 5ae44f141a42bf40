// BSCs and RNCs may share a location area, and a BSC may name cells by a part of their identity, or all at
// once.
#include <algorithm>

#include "engine.hpp"

namespace cbc::core {
namespace {

bool names_several(const std::vector<Place>& places) {
  return std::ranges::any_of(places, [](const Place& place) { return !place.cell; });
}

NodeId own_node(CellId cell) { return {cell, cell_bits(cell.radio())}; }

}  // namespace

bool Core::Engine::locate(std::size_t peer, Report& report, Now now) {
  const std::size_t pool = network.peers[peer].pool;
  if (auto* restart = std::get_if<Restart>(&report)) return locate(peer, *restart, now);
  if (auto* failure = std::get_if<Failure>(&report)) return locate(pool, *failure);
  if (auto* indication = std::get_if<Indication>(&report)) locate(pool, *indication);
  return true;
}

void Core::Engine::locate(std::size_t pool, Indication& indication) {
  for (Refusal& refusal : indication.refusals) look_up(pool, refusal.places, refusal.cells);
  if (indication.procedure == Procedure::write) {
    look_up(pool, indication.places, indication.cells);
    note_home(pool, indication.cells);
    return;
  }
  look_up(pool, indication.places, indication.cells);
  std::set<CellId> refused;
  for (const Refusal& refusal : indication.refusals)
    refused.insert(refusal.cells.begin(), refusal.cells.end());
  const CellSet foreign = network.foreign_to(pool);
  std::erase_if(indication.cells, [&](CellId id) {
    return refused.contains(id) || foreign.contains(network.table().find(id).value_or(kEverywhere));
  });
}

bool Core::Engine::locate(std::size_t peer, Restart& restart, Now now) {
  const std::size_t pool = network.peers[peer].pool;
  if (restart.data != Restart::Data::unknown) note_home(pool, restart.cells);
  doubt(look_up(pool, restart.places, restart.cells));
  if (names_several(restart.places))
    roster.touch_each([&](Delivery& delivery) { delivery.reload_unlisted(pool); });
  if (restart.cells.empty()) return false;
  restart.node = own_node(*std::min_element(restart.cells.begin(), restart.cells.end()));
  if (restart.data == Restart::Data::lost) return true;

  take_gathered(peer);
  const CellSet cells = network.table().find_all(restart.cells) - network.foreign_to(pool);
  if (restart.data == Restart::Data::kept) {
    if (may_record(peer, restart.cells, now))
      note_cells("cell_restart", peer, restart.node, restart.cells, now.wall);
    if (network.note_up(cells)) journal.note_network();
  }
  const bool unlisted = cells.size() < restart.cells.size();
  roster.touch_each([&](Delivery& delivery) {
    delivery.on_recovery(cells, restart.data);
    if (unlisted) delivery.reload_unlisted(pool);
  });
  return false;
}

bool Core::Engine::locate(std::size_t pool, Failure& failure) {
  note_home(pool, failure.cells);
  doubt(look_up(pool, failure.places, failure.cells));
  if (failure.cells.empty()) return false;
  failure.node = own_node(*std::min_element(failure.cells.begin(), failure.cells.end()));
  return true;
}

CellSet Core::Engine::look_up(std::size_t pool, const std::vector<Place>& places,
                              std::vector<CellId>& cells) const {
  if (places.empty()) return {};
  std::vector<CellId> unclear;
  const CellSet foreign = network.foreign_to(pool) & network.pools[pool].cells;
  for (const Place& place : places) {
    std::vector<CellId> found = network.finder(pool).find(place);
    if (!foreign.empty())
      std::erase_if(found, [&](CellId id) { return foreign.contains(*network.table().find(id)); });
    std::vector<CellId>& into = place.cell && found.size() > 1 ? unclear : cells;
    into.insert(into.end(), found.begin(), found.end());
  }
  std::sort(cells.begin(), cells.end());
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  return network.table().find_all(unclear);
}

void Core::Engine::note_home(std::size_t pool, const std::vector<CellId>& cells) {
  if (network.note_home(pool, network.table().find_all(cells))) journal.note_network();
}

/// A repeated write does no harm, and its answer tells how each cell stands.
void Core::Engine::doubt(const CellSet& cells) {
  if (!cells.empty())
    roster.touch_each([&](Delivery& delivery) { delivery.on_recovery(cells, Restart::Data::unknown); });
}

/// A peer may know a message by its serial number without the update number, as osmo-bsc does an emergency
/// message. A stop that is repeated then ends the message that has replaced its own.
void Core::Engine::mind_siblings(std::size_t pool, const Indication& indication) {
  const CellSet cells = network.table().find_all(indication.cells);
  const bool unlisted = cells.size() < indication.cells.size() || names_several(indication.places);
  for (std::uint16_t update = 0; update < 16; ++update) {
    const MessageKey key{indication.key.message_id,
                         static_cast<std::uint16_t>((indication.key.serial_number & 0xFFF0) | update)};
    Delivery* sibling = key == indication.key ? nullptr : roster.touch(key);
    if (sibling != nullptr && sibling->is_live()) sibling->on_sibling_stopped(pool, cells, unlisted);
  }
}

}  // namespace cbc::core
