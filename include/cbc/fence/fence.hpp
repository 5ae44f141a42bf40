#pragma once

#include <span>

#include "cbc/base/bytes.hpp"
#include "cbc/geo/shape.hpp"

/// Warning Area Coordinates: the shapes that a handset compares with its position (target cbc::fence).
namespace cbc::fence {

/// The size of the IE (TS 29.168).
inline constexpr std::size_t kMaxOctets = 1024;

/// 0 is no limit but the IE's. A circle counts one point, and so does the vertex that closes a ring.
struct Limits {
  std::size_t shapes = 0;
  std::size_t points = 0;
};

struct Fence {
  Bytes octets;
  std::size_t shapes = 0;
  std::size_t points = 0;
  /// Whether it takes in more than the shapes and the margin for rounding.
  bool simplified = false;
};

/// A fence within the limits that holds every point of the shapes. Fails with `bad_area` or `no_fence`.
Result<Fence> enclose(std::span<const geo::Shape> shapes, Limits limits);

/// The bare coding, of shapes that fit it: coordinates are floored, radii rounded up and holes left out.
Bytes encode(std::span<const geo::Shape> shapes);

}  // namespace cbc::fence
