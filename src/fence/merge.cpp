#include <numeric>
#include <queue>

#include "piece.hpp"

namespace cbc::fence {
namespace {

/// What each ring should be able to keep. With less, many small pieces would starve a large one.
constexpr std::size_t kFairVertices = 8;

struct Pair {
  /// Until it is `exact`, that of the boxes, which is no more.
  double gap = 0;
  bool exact = false;
  std::size_t a = 0;
  std::size_t b = 0;
  bool operator<(const Pair& other) const { return gap > other.gap; }
};

std::priority_queue<Pair> pairs_of(const std::vector<Piece>& pieces) {
  std::vector<geo::Box> boxes;
  std::priority_queue<Pair> pairs;
  for (const Piece& piece : pieces) {
    const geo::Box box = box_of(piece.ring);
    for (std::size_t i = 0; i < boxes.size(); ++i) {
      const double east = std::max({0.0, box.west - boxes[i].east, boxes[i].west - box.east});
      const double north = std::max({0.0, box.south - boxes[i].north, boxes[i].south - box.north});
      pairs.push({std::hypot(east / 360, north / 180) * kSteps, false, i, boxes.size()});
    }
    boxes.push_back(box);
  }
  return pairs;
}

/// Two circles stay a circle where that costs little area, or there are no points to spend on a ring.
Piece merged(const Piece& a, const Piece& b, bool room_for_rings) {
  const double near = geo::middle(box_of(a.ring)).lon;
  if (a.circle && b.circle) {
    const geo::Circle both = circle_around(*a.circle, *b.circle);
    if (!room_for_rings || both.radius_m <= 1.05 * std::max(a.circle->radius_m, b.circle->radius_m))
      return {ring_around(both, near), both};
  }
  if (Path ring = joined(a.ring, b.ring); !ring.empty()) return {std::move(ring)};
  Path points = a.ring;
  points.insert(points.end(), b.ring.begin(), b.ring.end());
  const geo::Circle both = circle_around(points);
  return {ring_around(both, near), both};
}

}  // namespace

void merge(std::vector<Piece>& pieces, Limits limits) {
  const std::vector<Piece> original = pieces;
  // Where each of `original` is now.
  std::vector<std::size_t> places(pieces.size());
  std::iota(places.begin(), places.end(), 0);
  for (auto pairs = pairs_of(original); !pairs.empty() && pieces.size() > 1;) {
    const Pair pair = pairs.top();
    pairs.pop();
    const std::size_t kept = std::min(places[pair.a], places[pair.b]);
    const std::size_t gone = std::max(places[pair.a], places[pair.b]);
    if (kept == gone) continue;
    if (fits(pieces, limits, kFairVertices)) {
      if (pair.gap > 0) return;
      if (pieces[kept].circle || pieces[gone].circle) continue;
    }
    if (!pair.exact) {
      pairs.push({gap(original[pair.a].ring, original[pair.b].ring), true, pair.a, pair.b});
      continue;
    }
    const std::size_t shapes = std::min(pieces.size() - 1, limits.shapes == 0 ? SIZE_MAX : limits.shapes);
    pieces[kept] = merged(pieces[kept], pieces[gone], has_room(shapes, kFairVertices, limits));
    pieces.erase(pieces.begin() + static_cast<std::ptrdiff_t>(gone));
    for (std::size_t& place : places) place = place == gone ? kept : place - (place > gone ? 1 : 0);
  }
}

}  // namespace cbc::fence
