#include <fmt/format.h>

#include <array>

#include "cbc/cells/csv.hpp"
#include "cbc/cells/database.hpp"

namespace cbc::cells {
namespace {

constexpr std::array<std::string_view, 4> kRadios{"LTE", "NR", "UMTS", "GSM"};

void write_row(std::string& csv, const Table::Entry& entry, const Details& details) {
  const auto out = std::back_inserter(csv);
  const Radio radio = entry.id.radio();
  const Plmn plmn = entry.id.plmn();
  const bool holds_lac = has_location_areas(radio);
  fmt::format_to(out, "{},{:03},{:0{}},{},{},{},{},{},", kRadios.at(static_cast<std::size_t>(radio)),
                 plmn.mcc, plmn.mnc, int{plmn.mnc_digits}, entry.area.code(),
                 holds_lac ? entry.id.identity() & 0xFFFF : entry.id.identity(), details.position.lat,
                 details.position.lon, details.range_m);
  if (details.azimuth) fmt::format_to(out, "{}", *details.azimuth);
  csv += ',';
  if (details.beamwidth) fmt::format_to(out, "{}", *details.beamwidth);
  csv += ',';
  if (entry.node_bits != 0) fmt::format_to(out, "{}", int{entry.node_bits});
  csv += ',';
  write_text(csv, details.name);
  csv += ',';
  write_text(csv, geo::to_wkt(details.coverage));
  csv += "\r\n";
}

}  // namespace

std::string Database::to_csv() const {
  std::string csv = "radio,mcc,mnc,tac,cell_id,lat,lon,range_m,azimuth,beamwidth,node_bits,name,coverage\r\n";
  for (const CellIndex cell : table_->current().to_vector()) write_row(csv, (*table_)[cell], details(cell));
  return csv;
}

}  // namespace cbc::cells
