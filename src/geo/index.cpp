#include "cbc/geo/index.hpp"

#include "cbc/base/cell_bits.hpp"
#include "cbc/base/sort.hpp"
#include "touch.hpp"

namespace cbc::geo {
namespace {

constexpr std::size_t kLeafSize = 16;
constexpr std::size_t kFanOut = 4;

/// The place along a Hilbert curve through a grid of 65,536 steps each way.
std::uint32_t hilbert(std::uint32_t x, std::uint32_t y) {
  std::uint32_t place = 0;
  for (int bit = 15; bit >= 0; --bit) {
    const std::uint32_t right = x >> bit & 1;
    const std::uint32_t upper = y >> bit & 1;
    place = place << 2 | ((3 * right) ^ upper);
    // The lower quadrants are mirrored. Masks do it, as a branch here could not be predicted.
    const std::uint32_t lower = upper - 1;
    const std::uint32_t change = ((x ^ y) ^ (0 - right)) & lower;
    x ^= change;
    y ^= change;
  }
  return place;
}

Point anchor_of(const Coverage& coverage) {
  const auto* sector = std::get_if<Sector>(&coverage);
  return sector != nullptr ? sector->centre : std::get<std::vector<Polygon>>(coverage).front().outer.front();
}

void sort_along_curve(std::vector<Index::Item>& items, const Index::Source& source) {
  std::vector<std::uint64_t> keys;
  keys.reserve(items.size());
  for (const Index::Item item : items) {
    const Point point = anchor_of(source(item));
    const auto x = static_cast<std::uint32_t>((point.lon - turns_in(point.lon) + 180) / 360 * 65535);
    const auto y = static_cast<std::uint32_t>((point.lat + 90) / 180 * 65535);
    keys.push_back(std::uint64_t{hilbert(x, y)} << 32 | item);
  }
  sort_by_key(keys, [](std::uint64_t key) { return key >> 32; });
  std::ranges::transform(keys, items.begin(),
                         [](std::uint64_t key) { return static_cast<Index::Item>(key); });
}

Box box_of_ring(const Ring& ring) {
  const Box box = bounds_of(unwrap(ring));
  if (box.east - box.west >= 360) return {box.south, -180, box.north, 180};
  const double shift = turns_in(middle(box).lon);
  return {box.south, box.west - shift, box.north, box.east - shift};
}

}  // namespace

/// Walks down the tree, taking or leaving whole nodes wherever a shape's border stays clear of them.
class Index::Search {
 public:
  explicit Search(const Index& index)
      : index_(index), chosen_(index.last_item_ / 64 + 1), near_(index.levels_.size() + 1) {
    for (const auto& level : index.levels_) complete_.emplace_back(level.size());
  }

  void operator()(const Circle& circle) { visit(root(), circle); }

  void operator()(const Polygon& polygon) {
    if (is_complete(root())) return;
    Region area(polygon);
    near_.back().clear();
    for (const Edge& edge : area.edges()) near_.back().push_back(&edge);
    visit(root(), area, near_.back(), true);
  }

  CellSet chosen() const { return is_complete(root()) ? index_.all_ : cells_from_bits(chosen_); }

 private:
  struct Place {
    std::size_t level;
    std::size_t number;
  };

  Place root() const { return {index_.levels_.size() - 1, 0}; }
  bool is_complete(Place place) const { return complete_[place.level][place.number]; }

  void visit(Place place, const Circle& circle) {
    if (is_complete(place)) return;
    const Node& node = index_.levels_[place.level][place.number];
    // 0.6 of the diagonal: half of it, and a margin for the error of long distances.
    const auto distance = [&](const Box& box) { return distance_m(circle.centre, middle(box)); };
    if (distance(node.reach) - 0.6 * diagonal_m(node.reach) > circle.radius_m) return;
    if (distance(node.anchors) + 0.6 * diagonal_m(node.anchors) < circle.radius_m) return take_all(place);
    if (place.level == 0)
      return take_if(place, [&](const Coverage& coverage) { return touches(coverage, circle); });
    for_children(place, [&](Place child) { visit(child, circle); });
  }

  /// `near` holds the edges within reach of the node's parent.
  void visit(Place place, Region& area, Edges near, bool may_be_inside) {
    const Node& node = index_.levels_[place.level][place.number];
    if (is_complete(place) || !overlap(node.reach, area.bounds())) return;
    if (!holds(node.reach, area.bounds())) near = within(node.reach, near, near_[place.level]);
    if (may_be_inside &&
        std::ranges::none_of(near, [&](const Edge* edge) { return meets(*edge, node.anchors); })) {
      if (area.contains(middle(node.anchors))) return take_all(place);
      may_be_inside = false;
    }
    if (near.empty()) return;
    if (place.level == 0)
      return take_if(place,
                     [&](const Coverage& coverage) { return touches(coverage, area, near, may_be_inside); });
    for_children(place, [&](Place child) { visit(child, area, near, may_be_inside); });
  }

  static Edges within(const Box& box, Edges edges, std::vector<const Edge*>& storage) {
    if (storage.size() < edges.size()) storage.resize(edges.size());
    const auto end = std::copy_if(edges.begin(), edges.end(), storage.begin(),
                                  [box](const Edge* edge) { return meets(*edge, box); });
    return {storage.begin(), end};
  }

  template <class Visit>
  void for_children(Place place, const Visit& action) {
    const std::size_t end = std::min((place.number + 1) * kFanOut, index_.levels_[place.level - 1].size());
    bool complete = true;
    for (Place child{place.level - 1, place.number * kFanOut}; child.number < end; ++child.number) {
      action(child);
      complete = complete && is_complete(child);
    }
    complete_[place.level][place.number] = complete;
  }

  std::span<const Item> items_below(Place place) const {
    std::size_t width = kLeafSize;
    for (std::size_t level = 0; level < place.level; ++level) width *= kFanOut;
    const auto rest = std::span(index_.items_).subspan(place.number * width);
    return rest.first(std::min(width, rest.size()));
  }

  bool taken(Item item) const { return (chosen_[item / 64] >> item % 64 & 1) != 0; }
  void take(Item item) { chosen_[item / 64] |= std::uint64_t{1} << item % 64; }
  void take_all(Place place) {
    complete_[place.level][place.number] = true;
    if (is_complete(root())) return;
    for (const Item item : items_below(place)) take(item);
  }
  template <class Test>
  void take_if(Place place, const Test& test) {
    bool complete = true;
    for (const Item item : items_below(place)) {
      if (!taken(item) && test(index_.source_(item))) take(item);
      complete = complete && taken(item);
    }
    complete_[place.level][place.number] = complete;
  }

  const Index& index_;
  std::vector<std::uint64_t> chosen_;
  /// By level, the nodes of which all is chosen. Further shapes pass them by.
  std::vector<std::vector<bool>> complete_;
  /// For each level, room for the edges within reach of the node being visited; above the root, all of them.
  std::vector<std::vector<const Edge*>> near_;
};

Index::Node Index::node_of(const Coverage& coverage) {
  if (const auto* sector = std::get_if<Sector>(&coverage))
    return {box_around(sector->centre, 0), box_around(sector->centre, sector->radius_m)};
  const auto& parts = std::get<std::vector<Polygon>>(coverage);
  Box box = box_of_ring(parts.front().outer);
  for (const Polygon& part : std::span(parts).subspan(1)) box = join(box, box_of_ring(part.outer));
  return {box, box};
}

Index::Index(std::vector<Item> items, Source source) : source_(std::move(source)), items_(std::move(items)) {
  if (items_.empty()) return;
  last_item_ = std::ranges::max(items_);
  all_ = CellSet(items_);
  sort_along_curve(items_, source_);

  const auto pack = [](std::size_t count, std::size_t width, const auto& member) {
    std::vector<Node> level;
    level.reserve(count / width + 1);
    for (std::size_t i = 0; i < count; ++i) {
      const Node node = member(i);
      if (i % width == 0) level.push_back(node);
      level.back() = {join(level.back().anchors, node.anchors), join(level.back().reach, node.reach)};
    }
    return level;
  };
  levels_.push_back(
      pack(items_.size(), kLeafSize, [&](std::size_t i) { return node_of(source_(items_[i])); }));
  while (levels_.back().size() > 1)
    levels_.push_back(pack(levels_.back().size(), kFanOut, [&](std::size_t i) { return levels_.back()[i]; }));
}

Result<CellSet> Index::touching(std::span<const Shape> shapes) const {
  for (const Shape& shape : shapes) {
    if (auto usable = check(shape); !usable) return fail(usable.error());
  }
  if (items_.empty()) return CellSet{};
  Search search(*this);
  for (const Shape& shape : shapes) std::visit(search, shape);
  return search.chosen();
}

}  // namespace cbc::geo
