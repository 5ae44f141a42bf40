#pragma once

#include "cbc/base/cell_set.hpp"

namespace cbc {

/// Cell `n` is bit `n % 64` of word `n / 64`. For a large set this is far quicker than a list of cells.
CellSet cells_from_bits(std::span<const std::uint64_t> words);

}  // namespace cbc
