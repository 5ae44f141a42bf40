#include "row.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cbc/base/text.hpp"
#include "cbc/cells/encoding.hpp"

namespace cbc::cells {
namespace {

/// Far beyond any cell's reach, and so a sign of swapped or projected coordinates.
constexpr double kFarthestCoverageMetres = 1'000'000;

struct RadioName {
  std::string_view name;
  /// Unset for a radio that has no cell broadcast here.
  std::optional<Radio> radio;
};
constexpr std::array<RadioName, 12> kRadioNames{{{"lte", Radio::lte},
                                                 {"4g", Radio::lte},
                                                 {"e-utran", Radio::lte},
                                                 {"nr", Radio::nr},
                                                 {"5g", Radio::nr},
                                                 {"umts", Radio::umts},
                                                 {"3g", Radio::umts},
                                                 {"wcdma", Radio::umts},
                                                 {"gsm", Radio::gsm},
                                                 {"2g", Radio::gsm},
                                                 {"cdma", std::nullopt},
                                                 {"nbiot", std::nullopt}}};

bool is_placeholder(std::string_view text) {
  constexpr std::array<std::string_view, 7> kPlaceholders{"-", "n/a", "na", "nan", "none", "null", "\\n"};
  return text.empty() ||
         (text.size() <= 4 && (text[0] < '0' || text[0] > '9') &&
          std::ranges::any_of(kPlaceholders, [&](auto word) { return equals_ignoring_case(text, word); }));
}

/// Programs that hold every number as a float write 7 as "7.0".
std::string_view without_zero_fraction(std::string_view text) {
  return text.ends_with(".0") || text.ends_with(",0") ? text.substr(0, text.size() - 2) : text;
}

/// The length of the space that starts `text`, if exactly three digits follow it; else 0.
std::size_t thousands_space(std::string_view text) {
  for (const std::string_view space : {" ", "\u00A0", "\u202F", "\xA0"}) {
    if (text.starts_with(space) &&
        std::min(text.find_first_not_of("0123456789", space.size()), text.size()) == space.size() + 3)
      return space.size();
  }
  return 0;
}

/// Without what a spreadsheet's locale brings: a minus sign, a decimal comma, spaces between thousands.
std::string without_locale(std::string_view text) {
  constexpr std::string_view kMinus = "\u2212";
  std::string plain;
  if (text.starts_with(kMinus)) {
    plain = "-";
    text.remove_prefix(kMinus.size());
  }
  for (bool fraction = false; !text.empty(); text.remove_prefix(1)) {
    if (!fraction) text.remove_prefix(thousands_space(text));
    plain += text.front() == ',' ? '.' : text.front();
    fraction = fraction || plain.back() == '.';
  }
  return plain;
}

std::optional<double> parse_decimal(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  auto number = parse_number<double>(text);
  if (!number) number = parse_number<double>(without_locale(text));
  return number && std::isfinite(*number) ? number : std::nullopt;
}

/// Reads one record. It keeps the first fault, and after one goes on with harmless values.
class RowReader {
 public:
  RowReader(const Record& record, const Layout& layout, const ImportOptions& options)
      : record_(record), layout_(layout), options_(options) {}

  std::variant<Row, Foreign, RowError> read() {
    check_shape();
    const Radio radio = read_radio();
    const Plmn plmn = read_plmn();
    if (fault_) return std::move(*fault_);
    if (foreign_) return std::move(*foreign_);

    Row row{read_entry(radio, plmn)};
    row.details.position = {decimal(Field::lat, -90, 90), decimal(Field::lon, -180, 180)};
    const double range = read_range();
    row.capped = range > options_.max_range_m;
    row.details.range_m = std::min(range > 0 ? range : options_.default_range_m, options_.max_range_m);
    if (given(Field::azimuth)) row.details.azimuth = decimal(Field::azimuth, -360, 360);
    if (const double width = given(Field::beamwidth) ? decimal(Field::beamwidth, 0, 360) : 0; width > 0)
      row.details.beamwidth = width;
    row.details.coverage = read_coverage(row.details.position);
    row.details.name = to_utf8(read_text(value(Field::name)));
    if (fault_) return std::move(*fault_);
    return row;
  }

 private:
  std::string_view value(Field field) const { return layout_.value(record_, field); }
  bool given(Field field) const { return !is_placeholder(value(field)); }
  /// The first of two fields that has a value; else one that the file has, to name in the fault.
  Field either(Field first, Field second) const {
    return given(first) || (!given(second) && layout_.has(first)) ? first : second;
  }

  void reject(std::string column, std::string message) {
    if (!fault_) fault_ = {record_.line, std::move(column), std::move(message)};
  }
  void expect(Field field, std::string_view expected) {
    const auto text = value(field);
    reject(layout_.name(field),
           fmt::format("expected {}, found {}", expected, text.empty() ? "nothing" : quote(text)));
  }

  std::uint64_t whole(Field field, std::uint64_t highest) {
    const auto number = parse_number<std::uint64_t>(without_zero_fraction(value(field)));
    if (number && *number <= highest) return *number;
    expect(field, fmt::format("a whole number from 0 to {}", highest));
    return 0;
  }
  std::uint64_t bits(Field field, int count) { return whole(field, (std::uint64_t{1} << count) - 1); }

  double decimal(Field field, double lowest, double highest) {
    const auto number = parse_decimal(value(field));
    if (number && *number >= lowest && *number <= highest) return *number;
    expect(field, fmt::format("a number from {} to {}", lowest, highest));
    return 0;
  }

  void check_shape() {
    if (!record_.fault.empty()) reject(layout_.name(record_.fields.size() - 1), std::string(record_.fault));
    for (std::size_t column = layout_.width(); column < record_.fields.size() && !fault_; ++column) {
      if (record_.fields[column].empty()) continue;
      reject(layout_.name(column),
             fmt::format(
                 "the row has {} fields and the header {}; a field that holds the separator needs quotes",
                 record_.fields.size(), layout_.width()));
    }
  }

  Radio read_radio() {
    const std::string_view text = value(Field::radio).empty() ? "lte" : value(Field::radio);
    const auto* known = std::ranges::find_if(
        kRadioNames, [&](const auto& radio) { return equals_ignoring_case(text, radio.name); });
    if (known == kRadioNames.end()) {
      expect(Field::radio, "LTE, NR, UMTS or GSM");
      return Radio::lte;
    }
    if (!known->radio || std::ranges::count(options_.radios, *known->radio) == 0)
      foreign_ = {Foreign::Reason::radio, std::string(text)};
    return known->radio.value_or(Radio::lte);
  }

  Plmn read_plmn() {
    if (foreign_) return {};
    if (layout_.has(Field::mcc) && layout_.has(Field::mnc)) {
      const auto mcc = static_cast<std::uint16_t>(whole(Field::mcc, 999));
      return settle(mcc, static_cast<std::uint16_t>(whole(Field::mnc, 999)),
                    without_zero_fraction(value(Field::mnc)), Field::mnc);
    }
    std::string text(value(Field::plmn));
    if (text.size() > 3 && text[3] != '-') text.insert(3, "-");
    const auto plmn = Plmn::parse(text);
    if (!plmn) {
      expect(Field::plmn, "a PLMN such as 262-01");
      return {};
    }
    // A file's own mcc or mnc is not overridden.
    const auto mcc = layout_.has(Field::mcc) ? static_cast<std::uint16_t>(whole(Field::mcc, 999)) : plmn->mcc;
    if (!layout_.has(Field::mnc))
      return settle(mcc, plmn->mnc, std::string_view(text).substr(4), Field::plmn);
    return settle(mcc, static_cast<std::uint16_t>(whole(Field::mnc, 999)),
                  without_zero_fraction(value(Field::mnc)), Field::mnc);
  }

  /// Spreadsheets drop leading zeros, so an MNC without one may stand for a longer one.
  Plmn settle(std::uint16_t mcc, std::uint16_t mnc, std::string_view written, Field field) {
    const Plmn short_form{mcc, mnc, 2};
    const Plmn long_form{mcc, mnc, 3};
    const bool kept_zeros = written.size() > 1 && written.starts_with('0');
    const bool is_short = written.size() <= 2 && std::ranges::count(options_.plmns, short_form) > 0;
    const bool is_long =
        (written.size() > 2 || !kept_zeros) && std::ranges::count(options_.plmns, long_form) > 0;
    if (is_short && is_long && written.size() == 1) {
      reject(layout_.name(field), fmt::format("{} may be {} or {}; write its leading zeros", quote(written),
                                              to_string(short_form), to_string(long_form)));
    }
    if (!is_short && !is_long)
      foreign_ = {Foreign::Reason::network, to_string(written.size() > 2 ? long_form : short_form)};
    return is_short ? short_form : long_form;
  }

  Table::Entry read_entry(Radio radio, Plmn plmn) {
    const bool has_lac = has_location_areas(radio);
    const auto code =
        bits(has_lac ? either(Field::lac, Field::tac) : either(Field::tac, Field::lac), area_bits(radio));
    const TrackingArea area(plmn, static_cast<std::uint32_t>(code), radio);
    if (has_lac) {
      if (!layout_.has(Field::cell_id) && !layout_.has(Field::eci))
        reject("cell_id", "a UMTS or GSM cell needs this column");
      // OpenCelliD puts the RNC's 12 bits before those of a UMTS cell.
      const auto cell = bits(either(Field::cell_id, Field::eci), radio == Radio::umts ? 28 : 16);
      return {CellId(plmn, code << 16 | (cell & 0xFFFF), radio), area};
    }
    const std::uint8_t node_bits = read_node_bits(radio);
    return {CellId(plmn, read_identity(radio, node_bits != 0 ? node_bits : default_node_bits(radio)), radio),
            area, node_bits};
  }

  std::uint8_t read_node_bits(Radio radio) {
    if (!given(Field::node_bits)) return 0;
    const int count = parse_number<int>(without_zero_fraction(value(Field::node_bits))).value_or(0);
    const bool lte = radio == Radio::lte;
    if (lte ? count == 18 || count == 20 || count == 21 || count == 28 : count >= 22 && count <= 32)
      return static_cast<std::uint8_t>(count);
    expect(Field::node_bits, lte ? "18, 20, 21 or 28" : "22 to 32");
    return 0;
  }

  std::uint64_t read_identity(Radio radio, int node_bits) {
    const int local_bits = cell_bits(radio) - node_bits;
    if (given(Field::eci)) return bits(Field::eci, cell_bits(radio));
    if (!given(Field::cell_id) && layout_.has(Field::node) && layout_.has(Field::sector)) {
      const auto node = bits(Field::node, node_bits);
      return node << local_bits | bits(Field::sector, local_bits);
    }
    const auto cell = bits(either(Field::cell_id, Field::eci), cell_bits(radio));
    // Beside a node's id, a small cell id counts within that node.
    return cell >> local_bits == 0 && given(Field::node) ? bits(Field::node, node_bits) << local_bits | cell
                                                         : cell;
  }

  /// 0 for none.
  double read_range() {
    const Field field = either(Field::range_m, Field::range_km);
    if (!given(field)) return 0;
    const auto text = value(field);
    const auto range = parse_decimal(text);
    if (!range || *range < 0) {
      expect(field, "a distance of 0 or more");
      return 0;
    }
    if (field == Field::range_km) return std::round(*range * 1000);
    const bool decimal_commas = value(Field::lat).find(',') != std::string_view::npos;
    const auto mark = text.find_first_of(decimal_commas ? ",." : ",");
    if (mark <= 3 && mark + 4 == text.size() && *range >= 1)
      reject(layout_.name(field),
             fmt::format("{} may have decimals or thousands; write whole metres", quote(text)));
    return *range;
  }

  std::vector<geo::Polygon> read_coverage(geo::Point site) {
    // A GIS writes the site itself as the geometry of a point layer.
    if (!given(Field::coverage) || equals_ignoring_case(value(Field::coverage).substr(0, 5), "point"))
      return {};
    auto polygons = geo::parse_wkt(value(Field::coverage));
    if (!polygons) {
      reject(layout_.name(Field::coverage), polygons.error().detail);
      return {};
    }
    for (const geo::Polygon& polygon : *polygons) {
      check_near(site, polygon.outer);
      for (const geo::Ring& hole : polygon.holes) check_near(site, hole);
    }
    return std::move(*polygons);
  }

  void check_near(geo::Point site, const geo::Ring& ring) {
    for (const geo::Point vertex : ring) {
      // Six degrees both ways are always near enough, which saves the trigonometry.
      if (std::abs(vertex.lat - site.lat) < 6 && std::abs(vertex.lon - site.lon) < 6) continue;
      if (const double away = geo::distance_m(site, vertex); away > kFarthestCoverageMetres) {
        return reject(
            layout_.name(Field::coverage),
            fmt::format("a vertex lies {:.0f} km from the site; WKT has the longitude first", away / 1000));
      }
    }
  }

  const Record& record_;
  const Layout& layout_;
  const ImportOptions& options_;
  std::optional<RowError> fault_;
  std::optional<Foreign> foreign_;
};

}  // namespace

std::variant<Row, Foreign, RowError> read_row(const Record& record, const Layout& layout,
                                              const ImportOptions& options) {
  return RowReader(record, layout, options).read();
}

}  // namespace cbc::cells
