#include "cbc/core/causes.hpp"

namespace cbc::core {

void Causes::set(const std::string& cause, const CellSet& cells) {
  forget(cells);
  if (!cells.empty() && !cause.empty()) by_name[cause] |= cells;
}

void Causes::take(const Causes& other, const CellSet& cells) {
  for (const auto& [cause, some] : other.by_name) set(cause, some & cells);
}

void Causes::forget(const CellSet& cells) {
  for (auto& [cause, some] : by_name) some -= cells;
  std::erase_if(by_name, [](const auto& entry) { return entry.second.empty(); });
}

CellSet Causes::cells() const {
  CellSet all;
  for (const auto& [cause, some] : by_name) all |= some;
  return all;
}

std::string_view Causes::of(CellIndex cell) const {
  for (const auto& [cause, some] : by_name) {
    if (some.contains(cell)) return cause;
  }
  return {};
}

}  // namespace cbc::core
