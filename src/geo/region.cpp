#include "region.hpp"

namespace cbc::geo {
namespace {

/// From -180 to 180 is no step at all, unless it joins two sides of a band around the whole globe.
bool spans_the_globe(const Ring& open, std::size_t from) {
  const auto lon = [&](std::size_t step) { return open[(from + open.size() + step - 1) % open.size()].lon; };
  return std::abs(lon(2) - lon(1)) == 360 && lon(0) == lon(1) && lon(2) == lon(3);
}

/// `ring` ends a whole turn from its start. It is cut at the vertex nearest the pole, from where the way to
/// the pole crosses no edge.
Ring close_over_pole(const Ring& ring) {
  const double turn = ring.back().lon - ring.front().lon;
  double moment = 0;
  for (std::size_t i = 1; i < ring.size(); ++i)
    moment += (ring[i].lat + ring[i - 1].lat) * (ring[i].lon - ring[i - 1].lon);
  const double pole = moment * turn >= 0 ? 90 : -90;
  const auto cut = std::ranges::max_element(ring, {}, [&](Point point) { return point.lat * pole; });

  Ring closed(cut, ring.end());
  for (auto point = ring.begin() + 1; point <= cut; ++point)
    closed.push_back({point->lat, point->lon + turn});
  closed.insert(closed.end(), {{pole, closed.back().lon}, {pole, cut->lon}, *cut});
  return closed;
}

}  // namespace

Ring unwrap(const Ring& ring) {
  Ring open = ring;
  open.erase(std::unique(open.begin(), open.end()), open.end());
  if (open.size() > 1 && open.front() == open.back()) open.pop_back();

  Ring flat;
  flat.reserve(open.size() + 1);
  double shift = turns_in(open.front().lon);
  flat.push_back({open.front().lat, open.front().lon - shift});
  for (std::size_t i = 0; i < open.size(); ++i) {
    const Point next = open[(i + 1) % open.size()];
    if (!spans_the_globe(open, i)) shift += turns_in(next.lon - open[i].lon);
    flat.push_back({next.lat, next.lon - shift});
  }
  return flat.back() == flat.front() ? flat : close_over_pole(flat);
}

Box bounds_of(const Ring& ring) {
  Box box = box_of(ring.front());
  for (const Point point : ring) box = join(box, box_of(point));
  return box;
}

Region::Region(const Polygon& polygon) {
  edges_.reserve(polygon.outer.size());
  add(polygon.outer);
  for (const Ring& hole : polygon.holes) add(hole);
  bounds_ = box_of(edges_.front());
  for (const Edge& edge : edges_) bounds_ = join(bounds_, box_of(edge));
}

void Region::add(const Ring& ring) {
  const Ring& flat = loops_.emplace_back(ring).ring();
  for (std::size_t i = 1; i < flat.size(); ++i) {
    const double shift = turns_in((flat[i - 1].lon + flat[i].lon) / 2);
    edges_.push_back({{flat[i - 1].lat, flat[i - 1].lon - shift}, {flat[i].lat, flat[i].lon - shift}});
  }
}

bool Region::contains(Point point) {
  return loops_.front().contains(point) &&
         std::none_of(loops_.begin() + 1, loops_.end(), [&](Loop& hole) { return hole.contains(point); });
}

bool Region::Loop::contains(Point point) {
  if (point.lat < bounds_.south || point.lat > bounds_.north) return false;
  for (point.lon += 360 * std::ceil((bounds_.west - point.lon) / 360); point.lon <= bounds_.east;
       point.lon += 360) {
    if (!winding_) winding_.emplace(ring_, bounds_);
    if (winding_->around(ring_, point) != 0) return true;
  }
  return false;
}

}  // namespace cbc::geo
