#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cbc/base/cell_set.hpp"
#include "cbc/base/identity.hpp"

namespace cbc::cells {

/// Which cells there are and how they are reached: all that the core knows of the cell database.
///
/// A table is immutable. Each import makes the next generation, in which every cell keeps its index: one
/// that left the file stays in the table, but not in `current()`, so that live alerts keep their cells.
class Table {
 public:
  struct Entry {
    CellId id;
    TrackingArea area;
    /// 0 where the cell file does not say.
    std::uint8_t node_bits = 0;
  };
  /// The import that made `generation` took `cell` out of tracking area `from`.
  struct Move {
    std::uint32_t generation = 0;
    CellIndex cell = 0;
    TrackingArea from;
  };

  Table() = default;
  Table(std::uint32_t generation, std::vector<Entry> entries, CellSet current, std::vector<Move> moves = {});

  std::uint32_t generation() const { return generation_; }
  std::span<const Entry> entries() const { return entries_; }
  const Entry& operator[](CellIndex cell) const { return entries_[cell]; }
  /// The cells of the latest import.
  const CellSet& current() const { return current_; }
  /// The moves by imports after `generation`, oldest first.
  std::span<const Move> moves_since(std::uint32_t generation) const;

  NodeId node_of(CellIndex cell) const;
  /// Appends the identities of `cells`, and each of their tracking areas at least once.
  void list(const CellSet& cells, std::vector<CellId>& ids, std::vector<TrackingArea>& areas) const;
  std::optional<CellIndex> find(CellId id) const;
  /// Those of `ids` that the table holds.
  CellSet find_all(std::span<const CellId> ids) const;
  /// The cells whose identity starts with one of these nodes', unless their `node_bits` say otherwise.
  CellSet cells_of(std::span<const NodeId> nodes) const;
  CellSet cells_in(std::span<const TrackingAreaRange> ranges) const;

 private:
  /// Where `id` is or would be in `keys_`.
  std::size_t rank_of(CellId id) const;

  std::uint32_t generation_ = 0;
  std::vector<Entry> entries_;
  CellSet current_;
  std::vector<Move> moves_;
  /// All that `list` reads of most cells, in a third of the memory: the identities, and the ends of the
  /// stretches that lie in one tracking area.
  std::vector<CellId> ids_;
  std::vector<CellIndex> area_ends_;
  /// The identities ascending, and their cells.
  std::vector<std::uint64_t> keys_;
  std::vector<CellIndex> by_id_;
  /// The first key of each stretch. Unlike `keys_` it stays in the processor's cache.
  std::vector<std::uint64_t> stretches_;
  std::vector<std::pair<TrackingArea, CellSet>> by_area_;
};

}  // namespace cbc::cells
