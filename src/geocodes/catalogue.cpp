#include "cbc/geocodes/catalogue.hpp"

#include <zlib.h>

#include <bit>
#include <stdexcept>

#include "cbc/base/text.hpp"

namespace cbc::geocodes {
namespace {

/// Then little-endian words of 64 bits, with a count before each list and text, and a CRC-32 in the last.
constexpr std::string_view kFormat = "cbcgeo01";
constexpr std::size_t kWord = 8;

std::uint64_t checksum(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

struct Writer {
  std::string bytes{kFormat};

  void word(std::uint64_t value) {
    for (std::size_t i = 0; i < kWord; ++i) bytes += static_cast<char>(value >> (8 * i));
  }
  void text(std::string_view value) {
    word(value.size());
    bytes += value;
  }
  void ring(const geo::Ring& value) {
    word(value.size());
    for (const auto [lat, lon] : value) {
      word(std::bit_cast<std::uint64_t>(lat));
      word(std::bit_cast<std::uint64_t>(lon));
    }
  }
  void place(const Place& value) {
    word(value.cells.size());
    for (const CellId cell : value.cells) word(cell.key);
    word(value.polygons.size());
    for (const geo::Polygon& polygon : value.polygons) {
      ring(polygon.outer);
      word(polygon.holes.size());
      for (const geo::Ring& hole : polygon.holes) ring(hole);
    }
  }
};

/// Throws `std::out_of_range` past the end.
struct Reader {
  std::string_view bytes;

  std::string_view take(std::size_t size) {
    const std::string_view taken = bytes.substr(0, size);
    bytes = bytes.substr(size);
    return taken;
  }
  std::uint64_t word() {
    const std::string_view octets = take(kWord);
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < kWord; ++i)
      value |= std::uint64_t{static_cast<std::uint8_t>(octets[i])} << (8 * i);
    return value;
  }
  std::size_t count() {
    const std::uint64_t value = word();
    if (value > bytes.size() / kWord) throw std::out_of_range("count");
    return value;
  }
  std::string text() { return std::string(take(word())); }
  geo::Ring ring() {
    geo::Ring value(count());
    for (geo::Point& point : value) point = {std::bit_cast<double>(word()), std::bit_cast<double>(word())};
    return value;
  }
  Place place() {
    Place value;
    value.cells.resize(count());
    for (CellId& cell : value.cells) cell.key = word();
    value.polygons.resize(count());
    for (geo::Polygon& polygon : value.polygons) {
      polygon.outer = ring();
      polygon.holes.resize(count());
      for (geo::Ring& hole : polygon.holes) hole = ring();
    }
    return value;
  }
};

}  // namespace

std::size_t Set::count_polygons() const {
  std::size_t count = 0;
  for (const auto& [code, place] : places) count += place.polygons.size();
  return count;
}

std::size_t Set::count_cells() const {
  std::size_t count = 0;
  for (const auto& [code, place] : places) count += place.cells.size();
  return count;
}

std::shared_ptr<const Set> Catalogue::find(std::string_view name) const {
  const auto found = sets_.find(to_lower(name));
  return found != sets_.end() ? found->second : nullptr;
}

const Place* Catalogue::find(std::string_view name, std::string_view code) const {
  const auto set = find(name);
  if (!set) return nullptr;
  const auto found = set->places.find(code);
  return found != set->places.end() ? &found->second : nullptr;
}

void Catalogue::put(std::shared_ptr<const Set> set) {
  const std::string key = to_lower(set->name);
  sets_[key] = std::move(set);
}

void Catalogue::erase(std::string_view name) { sets_.erase(to_lower(name)); }

std::string Catalogue::serialize() const {
  Writer out;
  out.word(sets_.size());
  for (const auto& [key, set] : sets_) {
    out.text(set->name);
    out.word(set->places.size());
    for (const auto& [code, place] : set->places) {
      out.text(code);
      out.place(place);
    }
  }
  out.word(checksum(out.bytes));
  return std::move(out.bytes);
}

Result<Catalogue> Catalogue::deserialize(std::string_view bytes) {
  const Error corrupt{"corrupt_geocodes", "the stored geocodes are damaged, or of a later version of cbcd"};
  if (!bytes.starts_with(kFormat)) return fail(corrupt);
  const std::string_view content = bytes.substr(0, bytes.size() - kWord);
  try {
    if (Reader{bytes.substr(content.size())}.word() != checksum(content)) return fail(corrupt);
    Reader in{content.substr(kFormat.size())};
    Catalogue catalogue;
    for (std::size_t sets = in.count(); sets > 0; --sets) {
      Set set{.name = in.text()};
      for (std::size_t places = in.count(); places > 0; --places) {
        std::string code = in.text();
        set.places.emplace(std::move(code), in.place());
      }
      catalogue.put(std::make_shared<const Set>(std::move(set)));
    }
    return catalogue;
  } catch (const std::out_of_range&) {
    return fail(corrupt);
  }
}

}  // namespace cbc::geocodes
