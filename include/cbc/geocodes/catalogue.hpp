#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/base/identity.hpp"
#include "cbc/geo/shape.hpp"

/// What the geocodes of CAP stand for (target cbc::geocodes).
namespace cbc::geocodes {

/// It holds no cell index, so that it stays right whatever happens to the cell database.
struct Place {
  std::vector<geo::Polygon> polygons;
  /// Ascending, each once.
  std::vector<CellId> cells;
  bool operator==(const Place&) const = default;
};

/// The codes of one `valueName`.
struct Set {
  std::string name;
  std::map<std::string, Place, std::less<>> places;
  bool operator==(const Set&) const = default;

  std::size_t count_polygons() const;
  std::size_t count_cells() const;
};

/// The loaded sets. Copies share them and they are immutable, so a copy may go to another thread.
/// A name is matched in any letter case, and a code exactly.
class Catalogue {
 public:
  /// By name in lower case.
  const std::map<std::string, std::shared_ptr<const Set>>& sets() const { return sets_; }
  std::shared_ptr<const Set> find(std::string_view name) const;
  const Place* find(std::string_view name, std::string_view code) const;

  /// Takes the place of the set with that name.
  void put(std::shared_ptr<const Set> set);
  void erase(std::string_view name);

  /// A versioned binary form with a checksum.
  std::string serialize() const;
  /// Fails with `corrupt_geocodes`.
  static Result<Catalogue> deserialize(std::string_view bytes);

 private:
  std::map<std::string, std::shared_ptr<const Set>> sets_;
};

/// A FeatureCollection of every code, or only of `code`. A code that lists cells has no geometry.
std::string to_geojson(const Set& set, const std::optional<std::string>& code = {});

}  // namespace cbc::geocodes
