#include "piece.hpp"

namespace cbc::fence {
namespace {

constexpr unsigned kPolygonTag = 2;
constexpr unsigned kCircleTag = 3;
constexpr std::size_t kCircleOctets = 10;

constexpr std::size_t polygon_octets(std::size_t points) { return 2 + (44 * points + 7) / 8; }

bool within(std::size_t shapes, std::size_t points, std::size_t octets, Limits limits) {
  return (limits.shapes == 0 || shapes <= limits.shapes) && (limits.points == 0 || points <= limits.points) &&
         octets <= kMaxOctets;
}

class Writer {
 public:
  /// Starts on a new octet. The length includes this header.
  void header(unsigned tag, std::size_t octets) {
    free_ = 0;
    put(tag, 4);
    put(octets, 10);
    put(0, 2);
  }

  void point(geo::Point point) {
    const Xy at = to_grid({point.lat, point.lon - geo::turns_in(point.lon)});
    for (const double steps : {at.y, at.x})
      put(static_cast<std::size_t>(std::clamp(steps, 0.0, kSteps - 1)), 22);
  }

  void put(std::size_t value, int bits) {
    while (bits-- > 0) {
      if (free_ == 0) {
        octets_.push_back(0);
        free_ = 8;
      }
      octets_.back() |= static_cast<std::uint8_t>((value >> bits & 1) << --free_);
    }
  }

  Bytes finish() && { return std::move(octets_); }

 private:
  Bytes octets_;
  int free_ = 0;
};

}  // namespace

bool fits(std::span<const Piece> pieces, Limits limits, std::size_t vertices) {
  std::size_t points = 0;
  std::size_t octets = 0;
  for (const Piece& piece : pieces) {
    const std::size_t own = piece.circle ? 1 : std::min(piece.ring.size(), vertices) + 1;
    points += own;
    octets += piece.circle ? kCircleOctets : polygon_octets(own);
  }
  return within(pieces.size(), points, octets, limits);
}

bool has_room(std::size_t rings, std::size_t vertices, Limits limits) {
  return within(rings, rings * (vertices + 1), rings * polygon_octets(vertices + 1), limits);
}

Bytes encode(std::span<const geo::Shape> shapes) {
  Writer writer;
  for (const geo::Shape& shape : shapes) {
    if (const auto* circle = std::get_if<geo::Circle>(&shape)) {
      writer.header(kCircleTag, kCircleOctets);
      writer.point(circle->centre);
      writer.put(static_cast<std::size_t>(std::ceil(circle->radius_m / kRadiusStep)), 20);
    } else {
      const geo::Ring& ring = std::get<geo::Polygon>(shape).outer;
      writer.header(kPolygonTag, polygon_octets(ring.size()));
      for (const geo::Point point : ring) writer.point(point);
    }
  }
  return std::move(writer).finish();
}

}  // namespace cbc::fence
