#include "region.hpp"

namespace cbc::geo {
namespace {

constexpr std::size_t kRunLength = 32;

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

geos::Geometry to_geos(const Ring& ring) {
  auto* context = geos::context();
  auto* points = GEOSCoordSeq_create_r(context, static_cast<unsigned>(ring.size()), 2);
  if (points == nullptr) return nullptr;
  for (unsigned i = 0; i < ring.size(); ++i)
    GEOSCoordSeq_setXY_r(context, points, i, ring[i].lon, ring[i].lat);
  auto* shell = GEOSGeom_createLinearRing_r(context, points);
  return geos::Geometry(shell != nullptr ? GEOSGeom_createPolygon_r(context, shell, nullptr, 0) : nullptr);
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
  add(polygon.outer);
  for (const Ring& hole : polygon.holes) add(hole);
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
    if (runs_.empty()) prepare();
    if (encloses(point)) return true;
  }
  return false;
}

void Region::Loop::prepare() {
  for (std::size_t i = 0; i + 1 < ring_.size(); ++i) {
    const Box box = box_of(Edge{ring_[i], ring_[i + 1]});
    if (i % kRunLength == 0) runs_.push_back(box);
    runs_.back() = join(runs_.back(), box);
  }
  auto geometry = to_geos(ring_);
  if (!geometry || GEOSisValid_r(geos::context(), geometry.get()) != 1) return;
  geometry_ = std::move(geometry);
  prepared_.reset(GEOSPrepare_r(geos::context(), geometry_.get()));
}

// GEOS answers for valid rings only. Its own repair builds every crossing, of which a ring of 200,000
// vertices can have billions; the winding number keeps each lobe and overlap without them.
bool Region::Loop::encloses(Point point) const {
  if (prepared_) {
    const geos::Geometry probe(GEOSGeom_createPointFromXY_r(geos::context(), point.lon, point.lat));
    const int answer = probe ? GEOSPreparedIntersects_r(geos::context(), prepared_.get(), probe.get()) : 2;
    if (answer != 2) return answer == 1;
  }
  return winding_number(point) != 0;
}

int Region::Loop::winding_number(Point point) const {
  int winding = 0;
  for (std::size_t run = 0; run < runs_.size(); ++run) {
    if (point.lat < runs_[run].south || point.lat > runs_[run].north || point.lon > runs_[run].east) continue;
    const std::size_t end = std::min((run + 1) * kRunLength, ring_.size() - 1);
    for (std::size_t i = run * kRunLength; i < end; ++i) {
      const Edge edge{ring_[i], ring_[i + 1]};
      if (edge.a.lat <= point.lat && point.lat < edge.b.lat && side_of(edge, point) > 0) ++winding;
      if (edge.b.lat <= point.lat && point.lat < edge.a.lat && side_of(edge, point) < 0) --winding;
    }
  }
  return winding;
}

}  // namespace cbc::geo
