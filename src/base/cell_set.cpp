#include "cbc/base/cell_set.hpp"

#include <roaring/roaring.h>

#include <algorithm>
#include <array>
#include <new>

namespace cbc {

struct CellSet::Storage {
  explicit Storage(roaring_bitmap_t* adopted)
      : bitmap(adopted, roaring_bitmap_free),
        size(roaring_bitmap_get_cardinality(adopted)),
        least(roaring_bitmap_minimum(adopted)),
        greatest(roaring_bitmap_maximum(adopted)) {}

  std::unique_ptr<roaring_bitmap_t, void (*)(const roaring_bitmap_t*)> bitmap;
  std::size_t size;
  CellIndex least;
  CellIndex greatest;
};

CellSet CellSet::adopt(roaring_bitmap_t* bitmap) {
  if (bitmap == nullptr) throw std::bad_alloc();
  CellSet set;
  set.storage_ = std::make_shared<const Storage>(bitmap);
  if (set.storage_->size == 0) set.clear();
  return set;
}

const roaring_bitmap_t* CellSet::bitmap() const { return storage_->bitmap.get(); }

CellSet::CellSet(std::span<const CellIndex> cells) {
  if (cells.empty()) return;
  roaring_bitmap_t* bitmap = roaring_bitmap_of_ptr(cells.size(), cells.data());
  if (bitmap != nullptr) roaring_bitmap_run_optimize(bitmap);
  *this = adopt(bitmap);
}

CellSet CellSet::range(CellIndex first, CellIndex end) {
  return first < end ? adopt(roaring_bitmap_from_range(first, end, 1)) : CellSet{};
}

CellSet CellSet::union_of(std::span<const CellSet> sets) {
  std::vector<const roaring_bitmap_t*> bitmaps;
  for (const CellSet& set : sets) {
    if (!set.empty()) bitmaps.push_back(set.bitmap());
  }
  if (bitmaps.empty()) return {};
  if (bitmaps.size() == 1) return *std::ranges::find(sets, false, &CellSet::empty);
  // Roaring unites many by way of bit sets of 8 KiB, which a few do not repay.
  const bool few = bitmaps.size() <= 32;
  roaring_bitmap_t* bitmap =
      few ? roaring_bitmap_copy(bitmaps.front()) : roaring_bitmap_or_many(bitmaps.size(), bitmaps.data());
  if (bitmap == nullptr) throw std::bad_alloc();
  for (std::size_t next = 1; few && next < bitmaps.size(); ++next)
    roaring_bitmap_or_inplace(bitmap, bitmaps[next]);
  if (!few) roaring_bitmap_run_optimize(bitmap);
  return adopt(bitmap);
}

std::size_t CellSet::size() const { return empty() ? 0 : storage_->size; }

bool CellSet::contains(CellIndex cell) const {
  return !empty() && cell >= storage_->least && cell <= storage_->greatest &&
         roaring_bitmap_contains(bitmap(), cell);
}

std::size_t CellSet::shared(const CellSet& other) const {
  if (storage_ == other.storage_) return size();
  if (empty() || other.empty() || storage_->greatest < other.storage_->least ||
      other.storage_->greatest < storage_->least) {
    return 0;
  }
  return roaring_bitmap_and_cardinality(bitmap(), other.bitmap());
}

bool CellSet::includes(const CellSet& other) const {
  return other.size() <= size() && shared(other) == other.size();
}

bool CellSet::intersects(const CellSet& other) const { return shared(other) != 0; }

CellSet CellSet::below(CellIndex end) const {
  if (empty() || storage_->greatest < end) return *this;
  return *this - CellSet(to_vector(end));
}

std::vector<CellIndex> CellSet::to_vector(CellIndex first, std::size_t limit) const {
  if (empty()) return {};
  const std::size_t skipped = first == 0 ? 0 : roaring_bitmap_rank(bitmap(), first - 1);
  std::vector<CellIndex> cells(std::min(limit, size() - skipped));
  if (cells.empty()) return cells;
  if (cells.size() == size()) {
    roaring_bitmap_to_uint32_array(bitmap(), cells.data());
    return cells;
  }
  roaring_uint32_iterator_t iterator;
  roaring_init_iterator(bitmap(), &iterator);
  roaring_move_uint32_iterator_equalorlarger(&iterator, first);
  roaring_read_uint32_iterator(&iterator, cells.data(), static_cast<std::uint32_t>(cells.size()));
  return cells;
}

std::vector<CellSet::Run> CellSet::runs() const {
  std::vector<Run> runs;
  if (empty()) return runs;
  const auto extend = [&](CellIndex first, CellIndex last) {
    if (runs.empty() || runs.back().last + 1 != first) runs.push_back({first});
    runs.back().last = last;
  };
  constexpr std::uint32_t kStep = 256;
  std::array<CellIndex, kStep> cells{};
  roaring_uint32_iterator_t iterator;
  for (roaring_init_iterator(bitmap(), &iterator); iterator.has_value;) {
    const CellIndex first = iterator.current_value;
    if (storage_->greatest - first >= kStep &&
        roaring_bitmap_range_cardinality(bitmap(), first, first + kStep) == kStep) {
      extend(first, first + kStep - 1);
      roaring_move_uint32_iterator_equalorlarger(&iterator, first + kStep);
      continue;
    }
    const std::size_t count = roaring_read_uint32_iterator(&iterator, cells.data(), kStep);
    for (const CellIndex cell : std::span(cells).first(count)) extend(cell, cell);
  }
  return runs;
}

void CellSet::add(CellIndex cell) { *this |= CellSet{cell}; }

CellSet CellSet::operator|(const CellSet& other) const {
  const std::size_t common = shared(other);
  if (common == other.size()) return *this;
  return common == size() ? other : adopt(roaring_bitmap_or(bitmap(), other.bitmap()));
}

CellSet CellSet::operator&(const CellSet& other) const {
  const std::size_t common = shared(other);
  if (common == 0) return {};
  if (common == size()) return *this;
  return common == other.size() ? other : adopt(roaring_bitmap_and(bitmap(), other.bitmap()));
}

CellSet CellSet::operator-(const CellSet& other) const {
  const std::size_t common = shared(other);
  if (common == size()) return {};
  return common == 0 ? *this : adopt(roaring_bitmap_andnot(bitmap(), other.bitmap()));
}

bool CellSet::operator==(const CellSet& other) const {
  return size() == other.size() && shared(other) == size();
}

std::string CellSet::serialize() const {
  if (empty()) return {};
  std::string bytes(roaring_bitmap_portable_size_in_bytes(bitmap()), '\0');
  roaring_bitmap_portable_serialize(bitmap(), bytes.data());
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
