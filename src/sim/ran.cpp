#include "cbc/sim/ran.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

namespace cbc::sim {
namespace {

/// Whether period and count let any pages out (TS 36.413 section 8.12.1.2).
bool sends_pages(const Warning& warning) {
  if (!warning.dcs || warning.content.empty()) return false;
  if (warning.period == Seconds(0)) return warning.count == 1;
  return warning.count > 0 || warning.concurrent;
}

std::vector<Transmission> transmissions_of(const Warning& warning, Radio radio, std::size_t segment_octets) {
  const auto share = [](Notification sent) { return std::make_shared<const Notification>(std::move(sent)); };
  std::vector<Transmission> parts;
  if (warning.warning_type) {
    parts.push_back({.notification = share({warning.key, warning.warning_type}),
                     .period = warning.warning_period,
                     .count = warning.warning_period > Millis(0)});
  }
  if (sends_pages(warning)) {
    parts.push_back({.notification = share({warning.key, std::nullopt, *warning.dcs, warning.content,
                                            warning.concurrent ? warning.coordinates : Bytes{}}),
                     .period = warning.period,
                     .count = warning.count});
  }
  for (Transmission& part : parts) {
    part.radio = radio;
    if (has_location_areas(radio)) continue;
    const SibKind of_pages = warning.concurrent ? SibKind::cmas : SibKind::etws_secondary;
    const SibKind kind = part.notification->warning_type ? SibKind::etws_primary : of_pages;
    part.sibs = cut_into_sibs(*part.notification, kind, segment_octets);
  }
  return parts;
}

auto under(auto& transmissions, MessageKey key) {
  return std::ranges::subrange(transmissions.lower_bound({key, 0}),
                               transmissions.upper_bound({key, UINT64_MAX}));
}

}  // namespace

Ran::Ran(Topology topology) : topology_(std::move(topology)), states_(topology_.nodes().size()) {}

Report Ran::write(const Warning& warning, const Target& target, SteadyTime now) {
  advance(now);
  if (target.nodes.empty()) return {};
  auto parts = transmissions_of(warning, topology_.nodes()[target.nodes.front()].id.radio(), segment_octets_);
  const CellSet chosen = usable(target);
  const CellSet had = on_air(warning.key);
  if (!parts.empty() && !warning.concurrent) clear(chosen - had, warning.key);
  // A cell that is sending this identifier and serial changes nothing, yet reports success.
  std::vector<Report::Entry> cells;
  for (const CellIndex cell : (parts.empty() ? chosen & had : chosen).to_vector()) cells.push_back({cell});
  for (Transmission& part : parts) {
    part.cells = chosen - running(warning.key, part.is_primary());
    if (!part.cells.empty()) start(std::move(part), now);
  }
  advance(now);
  return report(target, std::move(cells));
}

Report Ran::stop(std::optional<MessageKey> key, const Target& target, SteadyTime now) {
  advance(now);
  const CellSet chosen = usable(target);
  std::vector<Report::Entry> cells;
  const auto named =
      key ? under(transmissions_, *key) : std::ranges::subrange(transmissions_.begin(), transmissions_.end());
  for (auto next = named.begin(); next != named.end();) {
    Transmission& transmission = next->second;
    const auto sent = static_cast<std::uint16_t>(std::min<std::uint64_t>(transmission.sent, UINT16_MAX));
    for (const CellIndex cell : (transmission.cells & chosen).to_vector()) cells.push_back({cell, sent});
    next = take_off(next, chosen);
  }
  // A cell that sent several notifications is reported once, with the highest count.
  std::ranges::sort(cells, {}, [](Report::Entry entry) { return std::pair(entry.cell, -entry.broadcasts); });
  cells.erase(std::ranges::unique(cells, {}, &Report::Entry::cell).begin(), cells.end());
  return report(target, std::move(cells));
}

void Ran::stop(const std::function<bool(const Transmission&)>& is_meant, const CellSet& cells,
               SteadyTime now) {
  advance(now);
  for (auto next = transmissions_.begin(); next != transmissions_.end();)
    next = is_meant(next->second) ? take_off(next, cells) : std::next(next);
}

void Ran::advance(SteadyTime now) {
  while (!due_.empty() && due_.begin()->first <= now) {
    const auto [at, due] = *due_.begin();
    due_.erase(due_.begin());
    const auto found = transmissions_.find(due.id);
    if (found == transmissions_.end()) continue;
    if (!due.handset) {
      if (found->second.radio == Radio::umts) run_ctchs(at);
      broadcast(found, at);
    } else if (found->second.cells.contains(handset_cells_[*due.handset])) {
      page(*due.handset, found->second, at);
    }
  }
  run_ctchs(now);
}

void Ran::run_ctchs(SteadyTime now) {
  for (auto& [cell, ctch] : ctchs_) {
    std::vector<Handset*> present;
    for (std::size_t handset = 0; handset < handsets_.size(); ++handset) {
      if (handset_cells_[handset] == cell) present.push_back(&handsets_[handset]);
    }
    const auto take = [&](const BlockSet& block_set, SteadyTime at) {
      for (Handset* handset : present) handset->read(block_set, at);
    };
    const auto pass = [&](std::size_t block_sets, bool scheduled) {
      for (Handset* handset : present) handset->ctch().pass(block_sets, scheduled, handset->rrc().drx);
    };
    ctch.run(now, ctch_settings_, {take, pass});
  }
}

void Ran::set_ctch(CtchSettings settings, SteadyTime now) {
  advance(now);
  ctch_settings_ = std::move(settings);
}

void Ran::set_state(NodeIndex node, NodeState state, SteadyTime now) {
  advance(now);
  states_[node] = state;
  if (state == NodeState::blocked) clear(topology_.cells_of(node));
}

void Ran::fail(const CellSet& cells, SteadyTime now) {
  advance(now);
  clear(cells);
  failed_ |= cells;
}

void Ran::restart(const CellSet& cells, SteadyTime now, bool keep_data) {
  advance(now);
  if (!keep_data) clear(cells);
  failed_ -= cells;
}

void Ran::add_handset(Handset handset, SteadyTime now) {
  advance(now);
  handset_cells_.push_back(topology_.find(handset.cell()).value());
  handsets_.push_back(std::move(handset));
  acquire_scheduled(handsets_.size() - 1, now);
}

void Ran::move_handset(std::size_t handset, CellIndex cell, SteadyTime now) {
  advance(now);
  if (std::exchange(handset_cells_[handset], cell) != cell) handsets_[handset].ctch().change_cell();
  handsets_[handset].receiver().enter(topology_.cells()[cell].id, now);
  acquire_scheduled(handset, now);
}

void Ran::set_position(std::size_t handset, std::optional<Position> position, SteadyTime now) {
  advance(now);
  handsets_[handset].set_position(position);
}

void Ran::set_rrc(std::size_t handset, Rrc rrc, SteadyTime now) {
  advance(now);
  handsets_[handset].set_rrc(rrc);
}

void Ran::interfere(std::size_t handset, const Interference& interference, SteadyTime now) {
  advance(now);
  handsets_[handset].receiver().set_interference(interference);
}

void Ran::release_segments(std::size_t handset, SteadyTime now) {
  advance(now);
  handsets_[handset].release(now);
}

CellSet Ran::on_air(MessageKey key) const { return running(key, true) | running(key, false); }

CellSet Ran::usable(const Target& target) const {
  std::vector<CellIndex> cells;
  for (const NodeIndex index : target.nodes) {
    if (states_[index] != NodeState::normal) continue;
    const Node& node = topology_.nodes()[index];
    for (CellIndex cell = node.first; cell < node.end; ++cell) cells.push_back(cell);
  }
  return (CellSet(cells) & target.cells) - failed_;
}

Report Ran::report(const Target& target, std::vector<Report::Entry> cells) const {
  Report answers{std::move(cells)};
  auto next = answers.cells.begin();
  for (const NodeIndex node : target.nodes) {
    const auto first = next;
    while (next != answers.cells.end() && topology_.node_of(next->cell) == node) ++next;
    if (next == first && states_[node] != NodeState::unreachable) answers.empty_nodes.push_back(node);
  }
  return answers;
}

CellSet Ran::running(MessageKey key, bool primary) const {
  const auto found = running_.find({key, primary});
  return found == running_.end() ? CellSet{} : found->second;
}

void Ran::start(Transmission transmission, SteadyTime now) {
  const Transmissions::key_type id{transmission.notification->key, started_++};
  running_[{id.first, transmission.is_primary()}] |= transmission.cells;
  transmissions_.emplace(id, std::move(transmission));
  due_.emplace(now, Due{id});
}

Ran::Transmissions::iterator Ran::take_off(Transmissions::iterator which, const CellSet& cells) {
  auto& [id, transmission] = *which;
  const CellSet ended = transmission.cells & cells;
  if (ended.empty()) return std::next(which);
  const auto all = running_.find({id.first, transmission.is_primary()});
  all->second -= ended;
  if (all->second.empty()) running_.erase(all);
  transmission.cells -= ended;
  for (auto& [cell, ctch] : ctchs_) {
    if (ended.contains(cell)) ctch.withdraw(id.first);
  }
  return transmission.cells.empty() ? transmissions_.erase(which) : std::next(which);
}

void Ran::clear(const CellSet& cells, std::optional<MessageKey> spared) {
  for (auto next = transmissions_.begin(); next != transmissions_.end();) {
    next = next->first.first == spared ? std::next(next) : take_off(next, cells);
  }
}

void Ran::broadcast(Transmissions::iterator which, SteadyTime now) {
  auto& [id, transmission] = *which;
  if (transmission.count != 0 && transmission.sent == transmission.count) {
    take_off(which, transmission.cells);
    return;
  }
  ++transmission.sent;
  const bool on_ctch = transmission.radio == Radio::umts && !transmission.is_primary();
  for (auto& [cell, ctch] : ctchs_) {
    if (on_ctch && transmission.cells.contains(cell)) ctch.enqueue(*transmission.notification);
  }
  for (std::size_t handset = 0; !on_ctch && handset < handsets_.size(); ++handset) {
    if (!transmission.cells.contains(handset_cells_[handset])) continue;
    if (const SteadyTime occasion = handsets_[handset].next_occasion(now); occasion > now) {
      due_.emplace(occasion, Due{id, handset});
    } else {
      page(handset, transmission, now);
    }
  }
  // A primary stands until it is stopped, unless a BSC was told for how long.
  if (!transmission.is_primary() || transmission.count > 0) due_.emplace(now + transmission.period, Due{id});
}

void Ran::page(std::size_t handset, const Transmission& transmission, SteadyTime now) {
  Receiver& receiver = handsets_[handset].receiver();
  if (transmission.sibs.empty()) {
    // The paging itself holds a primary notification, and GSM's pages need none.
    if (!transmission.is_primary() || receiver.page(SibKind::etws_primary, now))
      handsets_[handset].hear(transmission.notification, now);
    return;
  }
  const Sib& first = transmission.sibs.front();
  const bool paged = receiver.page(first.kind, now);
  // The ETWS indication stands for both notifications. The first time, the primary had its own paging.
  if (paged && first.kind == SibKind::etws_secondary && transmission.sent > 1) read_primaries(handset, now);
  if (paged || receiver.acquiring(first.kind, first.key)) handsets_[handset].read(transmission.sibs, now);
}

void Ran::acquire_scheduled(std::size_t handset, SteadyTime now) {
  const CellIndex cell = handset_cells_[handset];
  if (topology_.cells()[cell].id.radio() == Radio::umts) ctchs_.try_emplace(cell, now);
  for (const auto& [id, transmission] : transmissions_) {
    if (!transmission.cells.contains(cell)) continue;
    if (!transmission.sibs.empty()) {
      handsets_[handset].receiver().expect(transmission.sibs.front().kind, id.first, now);
    } else if (transmission.is_primary()) {
      page(handset, transmission, now);
    }
  }
  read_primaries(handset, now);
}

void Ran::read_primaries(std::size_t handset, SteadyTime now) {
  for (const auto& [id, transmission] : transmissions_) {
    if (transmission.is_primary() && transmission.cells.contains(handset_cells_[handset]))
      handsets_[handset].read(transmission.sibs, now);
  }
}

}  // namespace cbc::sim
