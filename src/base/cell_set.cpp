#include "cbc/base/cell_set.hpp"

#include <roaring/roaring.h>

#include <algorithm>
#include <new>

namespace cbc {

CellSet CellSet::adopt(roaring_bitmap_t* bitmap) {
  if (bitmap == nullptr) throw std::bad_alloc();
  CellSet set;
  set.bitmap_.reset(bitmap, roaring_bitmap_free);
  if (roaring_bitmap_is_empty(bitmap)) set.clear();
  return set;
}

CellSet::CellSet(std::span<const CellIndex> cells) {
  if (cells.empty()) return;
  *this = adopt(roaring_bitmap_of_ptr(cells.size(), cells.data()));
  roaring_bitmap_run_optimize(bitmap_.get());
}

CellSet CellSet::range(CellIndex first, CellIndex end) {
  return first < end ? adopt(roaring_bitmap_from_range(first, end, 1)) : CellSet{};
}

std::size_t CellSet::size() const { return empty() ? 0 : roaring_bitmap_get_cardinality(bitmap_.get()); }

bool CellSet::contains(CellIndex cell) const {
  return !empty() && roaring_bitmap_contains(bitmap_.get(), cell);
}

bool CellSet::includes(const CellSet& other) const { return (other - *this).empty(); }

bool CellSet::intersects(const CellSet& other) const {
  return !empty() && !other.empty() &&
         roaring_bitmap_and_cardinality(bitmap_.get(), other.bitmap_.get()) != 0;
}

CellSet CellSet::below(CellIndex end) const {
  if (empty() || roaring_bitmap_maximum(bitmap_.get()) < end) return *this;
  return *this - CellSet(to_vector(end));
}

std::vector<CellIndex> CellSet::to_vector(CellIndex first, std::size_t limit) const {
  if (empty()) return {};
  const std::size_t skipped = first == 0 ? 0 : roaring_bitmap_rank(bitmap_.get(), first - 1);
  std::vector<CellIndex> cells(std::min(limit, size() - skipped));
  if (cells.empty()) return cells;
  roaring_uint32_iterator_t iterator;
  roaring_init_iterator(bitmap_.get(), &iterator);
  roaring_move_uint32_iterator_equalorlarger(&iterator, first);
  roaring_read_uint32_iterator(&iterator, cells.data(), static_cast<std::uint32_t>(cells.size()));
  return cells;
}

void CellSet::add(CellIndex cell) { *this |= CellSet{cell}; }

CellSet CellSet::operator|(const CellSet& other) const {
  if (other.empty() || bitmap_ == other.bitmap_) return *this;
  return empty() ? other : adopt(roaring_bitmap_or(bitmap_.get(), other.bitmap_.get()));
}

CellSet CellSet::operator&(const CellSet& other) const {
  if (empty() || bitmap_ == other.bitmap_) return *this;
  return other.empty() ? other : adopt(roaring_bitmap_and(bitmap_.get(), other.bitmap_.get()));
}

CellSet CellSet::operator-(const CellSet& other) const {
  if (bitmap_ == other.bitmap_) return {};
  return empty() || other.empty() ? *this : adopt(roaring_bitmap_andnot(bitmap_.get(), other.bitmap_.get()));
}

bool CellSet::operator==(const CellSet& other) const {
  return bitmap_ == other.bitmap_ ||
         (!empty() && !other.empty() && roaring_bitmap_equals(bitmap_.get(), other.bitmap_.get()));
}

std::string CellSet::serialize() const {
  if (empty()) return {};
  std::string bytes(roaring_bitmap_portable_size_in_bytes(bitmap_.get()), '\0');
  roaring_bitmap_portable_serialize(bitmap_.get(), bytes.data());
  return bytes;
}

std::optional<CellSet> CellSet::deserialize(std::string_view bytes) {
  if (bytes.empty()) return CellSet{};
  auto* bitmap = roaring_bitmap_portable_deserialize_safe(bytes.data(), bytes.size());
  if (bitmap == nullptr) return std::nullopt;
  roaring_bitmap_run_optimize(bitmap);
  return adopt(bitmap);
}

}  // namespace cbc
