#pragma once

#include <array>

#include "cbc/cells/database.hpp"
#include "cbc/geo/index.hpp"

/// What a map or a search shows of many cells. Each function reads all that it is given, so it belongs beside
/// the loop.
namespace cbc::cells {

inline constexpr std::size_t kMaxLayers = 8;

struct View {
  /// At most 360 degrees wide. Unset for one that holds every cell.
  std::optional<geo::Box> box;
  std::size_t columns = 64;
  std::size_t rows = 64;
  /// The most cells that are given one by one.
  std::size_t limit = 0;
};

/// The longitudes of its bins and cells lie between those of the view, also where these pass 180.
struct Survey {
  struct Bin {
    geo::Point mean;
    geo::Box square;
    std::array<std::uint32_t, kMaxLayers> by_layer{};
    std::size_t total = 0;
  };
  struct Cell {
    CellIndex index = 0;
    std::size_t layer = 0;
    geo::Point position;
  };

  /// Of all cells, whatever the view.
  std::optional<geo::Box> bounds;
  /// In view.
  std::size_t total = 0;
  std::vector<Bin> bins;
  /// Empty if `total` is above the limit.
  std::vector<Cell> cells;
};

/// Counts the cells of each layer in squares of Web Mercator, which stay in place while a view is panned.
Survey survey(const Database& database, std::span<const CellSet> layers, const View& view);

struct Matches {
  /// The text is the identity of the cell or of its node, or the number that ends one.
  CellSet by_identity;
  /// The others whose name contains it, with ASCII letters in any case.
  CellSet by_name;
};

Matches search(const Database& database, const CellSet& among, std::string_view text);

}  // namespace cbc::cells
