#include <limits>

#include "piece.hpp"

namespace cbc::fence {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

/// Saves a vertex by adding the triangle `from`, `apex`, `to` to a ring.
struct Move {
  double cost = kNever;
  /// Fills the notch at `apex`; or else the edges before `from` and after `to` are drawn on to meet there.
  bool fills = false;
  Xy from;
  Xy apex;
  Xy to;
};

/// Shortens one ring. `moves_[i]` takes out its vertex `i`.
class Reducer {
 public:
  explicit Reducer(Path& ring) : ring_(ring) { plan_all(); }

  /// Of the cheapest move.
  double cost() const { return moves_[best_].cost; }

  /// Makes the cheapest move, or sets it aside if the ring would cross itself.
  void step() {
    const Move move = moves_[best_];
    if (is_blocked(move)) {
      moves_[best_].cost = kNever;
    } else {
      if (!move.fills) ring_[(best_ + 1) % ring_.size()] = move.apex;
      ring_.erase(ring_.begin() + static_cast<std::ptrdiff_t>(best_));
      moves_.erase(moves_.begin() + static_cast<std::ptrdiff_t>(best_));
      for (std::size_t i = best_ + ring_.size() - 2; i <= best_ + ring_.size() + 1; ++i)
        moves_[i % ring_.size()] = move_at(i % ring_.size());
    }
    choose();
    // What was set aside may be free by now.
    const bool stale = cost() == kNever || ring_.size() * 10 < planned_size_ * 9;
    if (stale && ring_.size() < planned_size_) plan_all();
  }

 private:
  void plan_all() {
    moves_.resize(ring_.size());
    for (std::size_t i = 0; i < ring_.size(); ++i) moves_[i] = move_at(i);
    planned_size_ = ring_.size();
    choose();
  }

  void choose() { best_ = std::ranges::min_element(moves_, {}, &Move::cost) - moves_.begin(); }

  Move move_at(std::size_t i) const {
    const std::size_t size = ring_.size();
    if (size <= 3) return {};
    const Xy before = ring_[(i + size - 1) % size];
    const Xy here = ring_[i];
    const Xy next = ring_[(i + 1) % size];
    const Xy after = ring_[(i + 2) % size];
    const double weight = std::abs(std::cos(to_degrees(here).lat * geo::kDegree));
    const double bend = turn(before, here, next);
    if (bend <= 0) return {-bend * weight, true, before, here, next};

    const Xy in{here.x - before.x, here.y - before.y};
    const double closing = turn({}, in, {after.x - next.x, after.y - next.y});
    const double next_bend = turn(here, next, after);
    if (next_bend <= 0 || closing <= 0) return {};
    const Xy apex{here.x + in.x * next_bend / closing, here.y + in.y * next_bend / closing};
    if (apex.y < 0 || apex.y > kSteps - 1 || std::abs(apex.x - here.x) > kSteps / 4) return {};
    return {std::abs(turn(here, apex, next)) * weight, false, here, apex, next};
  }

  bool is_blocked(const Move& move) const {
    const auto [west, east] = std::minmax({move.from.x, move.apex.x, move.to.x});
    const double sense = move.fills ? -1 : 1;
    Xy last = ring_.back();
    for (const Xy at : ring_) {
      if (!move.fills && cross(move.from, move.apex, last, at)) return true;
      last = at;
      if (at.x < west || at.x > east || at == move.from || at == move.apex || at == move.to) continue;
      if (sense * turn(move.from, move.apex, at) >= 0 && sense * turn(move.apex, move.to, at) >= 0 &&
          sense * turn(move.to, move.from, at) > 0)
        return true;
    }
    return false;
  }

  Path& ring_;
  std::vector<Move> moves_;
  std::size_t best_ = 0;
  std::size_t planned_size_ = 0;
};

}  // namespace

void reduce(std::vector<Piece>& pieces, Limits limits) {
  std::vector<Reducer> reducers;
  for (Piece& piece : pieces) {
    if (!piece.circle) reducers.emplace_back(piece.ring);
  }
  while (!reducers.empty() && !fits(pieces, limits)) {
    Reducer& cheapest = *std::ranges::min_element(reducers, {}, &Reducer::cost);
    if (cheapest.cost() == kNever) break;
    cheapest.step();
  }
  for (Piece& piece : pieces) {
    if (!piece.circle && !fits(pieces, limits)) piece.circle = circle_around(piece.ring);
  }
}

}  // namespace cbc::fence
