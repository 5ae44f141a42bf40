#include "cbc/base/cell_bits.hpp"

#include <algorithm>
#include <bit>
#include <new>

namespace cbc {

CellSet cells_from_bits(std::span<const std::uint64_t> words) {
  // Roaring takes whole words only in its portable format, so that is written here: a cookie and a count,
  // each container's key and size, their offsets, and the containers.
  static_assert(std::endian::native == std::endian::little);
  constexpr std::size_t kContainerWords = 1024;
  constexpr int kLongestArray = 4096;
  constexpr std::uint32_t kCookieWithoutRuns = 12346;
  std::vector<std::uint32_t> head{kCookieWithoutRuns, 0};
  std::vector<std::uint32_t> offsets;
  std::string body;
  for (std::size_t first = 0; first < words.size(); first += kContainerWords) {
    const auto part = words.subspan(first, std::min(kContainerWords, words.size() - first));
    int count = 0;
    for (const std::uint64_t word : part) count += word != 0 ? std::popcount(word) : 0;
    if (count == 0) continue;
    head.push_back(static_cast<std::uint32_t>(first / kContainerWords) | static_cast<std::uint32_t>(count - 1)
                                                                             << 16);
    offsets.push_back(static_cast<std::uint32_t>(body.size()));
    if (count > kLongestArray) {
      body.append(reinterpret_cast<const char*>(part.data()), part.size_bytes());
      body.append(kContainerWords * 8 - part.size_bytes(), 0);
      continue;
    }
    for (std::size_t word = 0; word < part.size(); ++word) {
      for (std::uint64_t bits = part[word]; bits != 0; bits &= bits - 1) {
        const std::size_t member = word * 64 + std::countr_zero(bits);
        body += static_cast<char>(member);
        body += static_cast<char>(member >> 8);
      }
    }
  }
  if (offsets.empty()) return {};
  head[1] = static_cast<std::uint32_t>(offsets.size());
  for (const std::uint32_t offset : offsets) head.push_back(offset + 8 + 8 * head[1]);
  body.insert(0, reinterpret_cast<const char*>(head.data()), head.size() * 4);
  auto cells = CellSet::deserialize(body);
  if (!cells) throw std::bad_alloc();
  return std::move(*cells);
}

}  // namespace cbc
