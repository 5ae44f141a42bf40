#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

namespace cbc {

/// A stable radix sort by a key of 64 bits, in time linear in the items. Bits that all keys share cost
/// nothing.
template <class Item, class Key>
void sort_by_key(std::vector<Item>& items, const Key& key) {
  constexpr std::uint64_t kDigit = 0x7FF;
  std::uint64_t differing = 0;
  for (const Item& item : items) differing |= std::invoke(key, item) ^ std::invoke(key, items.front());
  std::vector<Item> sorted(items.size());
  while (differing != 0) {
    const int shift = std::countr_zero(differing);
    differing &= ~(kDigit << shift);
    const auto digit = [&](const Item& item) { return std::invoke(key, item) >> shift & kDigit; };
    std::array<std::size_t, kDigit + 1> places{};
    for (const Item& item : items) ++places[digit(item)];
    std::size_t before = 0;
    for (std::size_t& place : places) place = std::exchange(before, before + place);
    for (const Item& item : items) sorted[places[digit(item)]++] = item;
    items.swap(sorted);
  }
}

}  // namespace cbc
