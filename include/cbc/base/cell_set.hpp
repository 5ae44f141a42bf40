#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

struct roaring_bitmap_s;

namespace cbc {

/// A cell's place in the cell table. It never changes, across imports and restarts.
using CellIndex = std::uint32_t;

/// A compressed set of cells. Its storage is immutable and shared, so copies are free and may go to other
/// threads; every change makes new storage, so build a large set from a span and not cell by cell. A result
/// that equals an operand shares its storage, which makes most later operations on the two trivial.
class CellSet {
 public:
  CellSet() = default;
  CellSet(std::initializer_list<CellIndex> cells) : CellSet(std::span(cells.begin(), cells.size())) {}
  explicit CellSet(std::span<const CellIndex> cells);
  /// From `first` up to, but without, `end`.
  static CellSet range(CellIndex first, CellIndex end);

  static CellSet union_of(std::span<const CellSet> sets);

  bool empty() const { return !storage_; }
  std::size_t size() const;
  bool contains(CellIndex cell) const;
  bool includes(const CellSet& other) const;
  bool intersects(const CellSet& other) const;
  /// The members that are smaller than `end`.
  CellSet below(CellIndex end) const;
  /// At most `limit` members from `first` on, ascending.
  std::vector<CellIndex> to_vector(CellIndex first = 0, std::size_t limit = SIZE_MAX) const;
  /// Consecutive members, ascending and as long as they can be.
  struct Run {
    CellIndex first = 0;
    CellIndex last = 0;
    bool operator==(const Run&) const = default;
  };
  std::vector<Run> runs() const;

  void add(CellIndex cell);
  void clear() { storage_.reset(); }
  CellSet& operator|=(const CellSet& other) { return other.empty() ? *this : *this = *this | other; }
  CellSet& operator&=(const CellSet& other) { return empty() ? *this : *this = *this & other; }
  CellSet& operator-=(const CellSet& other) {
    return empty() || other.empty() ? *this : *this = *this - other;
  }
  CellSet operator|(const CellSet& other) const;
  CellSet operator&(const CellSet& other) const;
  CellSet operator-(const CellSet& other) const;
  bool operator==(const CellSet& other) const;

  /// Roaring's portable format; empty for the empty set.
  std::string serialize() const;
  static std::optional<CellSet> deserialize(std::string_view bytes);

 private:
  struct Storage;

  static CellSet adopt(roaring_bitmap_s* bitmap);
  const roaring_bitmap_s* bitmap() const;
  /// How many members the two have in common.
  std::size_t shared(const CellSet& other) const;

  std::shared_ptr<const Storage> storage_;
};

}  // namespace cbc
