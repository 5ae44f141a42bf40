#pragma once

#include <optional>
#include <vector>

#include "cbc/base/bytes.hpp"

/// Geo-fencing as an Android handset does it. It shares no code with cbcd's encoder.
namespace cbc::sim {

/// Degrees.
struct Position {
  double lat = 0;
  double lon = 0;
  bool operator==(const Position&) const = default;
};

/// Decoded Warning Area Coordinates.
struct Fence {
  struct Circle {
    Position centre;
    double radius_m = 0;
  };

  std::vector<std::vector<Position>> polygons;
  std::vector<Circle> circles;
  /// How long the handset may look for its position. A simulated one knows at once.
  std::optional<std::uint8_t> wait_s;

  bool contains(Position position) const;
};

/// Nothing for an unknown tag, a wrong length, or no shape at all.
std::optional<Fence> read_fence(ByteView coordinates);

}  // namespace cbc::sim
