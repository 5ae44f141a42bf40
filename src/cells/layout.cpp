#include "layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>

#include "cbc/base/text.hpp"
#include "cbc/cells/encoding.hpp"

namespace cbc::cells {
namespace {

constexpr std::size_t kMaxTitleRows = 50;
constexpr std::size_t kMaxNameSize = 60;
constexpr std::string_view kOpenCellId =
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal";

/// For each field in turn, its names as `fold` leaves them. The first wins over the others.
constexpr std::array<std::string_view, kFieldCount> kNames{
    "radio rat technology",
    "plmn plmnid mccmnc",
    "mcc",
    "mnc net",
    "tac area trackingareacode",
    "lac",
    "cellid cell ci cid cellidentity sac",
    "eci ecellid nci",
    "enbid enb enodeb enodebid gnb gnbid gnodebid",
    "localcellid sector sectorid lcid",
    "nodebits",
    "lat latitude",
    "lon longitude long lng",
    "rangem range radius radiusm",
    "rangekm radiuskm",
    "azimuth azimut azimuthdeg bearing",
    "beamwidth beamwidthdeg hbw",
    "coverage coveragewkt wkt",
    "name cellname",
};

struct Match {
  Field field;
  bool preferred;
};

std::string fold(std::string_view name) {
  std::string folded = to_lower(name);
  std::erase_if(folded, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
  return folded;
}

std::optional<Match> match(std::string_view name) {
  if (name.size() > kMaxNameSize) return std::nullopt;
  static const auto kMatches = [] {
    std::map<std::string_view, Match> matches;
    for (std::size_t field = 0; field < kFieldCount; ++field) {
      for (const auto known : split(kNames[field], ' '))
        matches[known] = {static_cast<Field>(field), known.data() == kNames[field].data()};
    }
    return matches;
  }();
  const auto found = kMatches.find(fold(name));
  return found != kMatches.end() ? std::optional(found->second) : std::nullopt;
}

std::size_t count_known(const Record& record) {
  std::bitset<kFieldCount> known;
  for (const auto name : record.fields) {
    if (const auto found = match(name)) known.set(static_cast<std::size_t>(found->field));
  }
  return known.count();
}

bool looks_like_data(const Record& record) {
  return std::ranges::count_if(record.fields,
                               [](auto field) { return parse_number<double>(field).has_value(); }) >= 4;
}

struct Start {
  char separator = ',';
  /// The records before the header, or before the first row where there is none.
  std::size_t titles = 0;
  /// The fields that the header names; 0 for OpenCelliD's export without one.
  std::size_t known = 0;
};

/// The header is the record that names the most fields. The search ends at the data, so that no row is ever
/// passed over as a title.
std::optional<Start> find_start(std::string_view text) {
  std::optional<Start> best;
  for (const char separator : {',', ';', '\t', '|'}) {
    CsvReader reader(text, separator);
    for (std::size_t titles = 0; titles <= kMaxTitleRows; ++titles) {
      const Record* record = reader.next();
      if (record == nullptr) break;
      if (looks_like_data(*record)) {
        if (!best && record->fields.size() == split(kOpenCellId, ',').size() &&
            !parse_number<double>(record->fields[0]))
          best = {separator, titles, 0};
        break;
      }
      const std::size_t known = count_known(*record);
      if (known >= 2 && (!best || known > best->known)) best = {separator, titles, known};
    }
  }
  return best;
}

}  // namespace

bool is_column_name(std::string_view name) { return match(name).has_value(); }

tl::expected<Layout, RowError> Layout::detect(std::string_view text, const ImportOptions& options,
                                              std::optional<CsvReader>& rows) {
  const auto start = find_start(text);
  if (!start) {
    return tl::unexpected(RowError{
        1, "1",
        fmt::format("{}; a header must name the columns mcc, mnc, tac, cell_id, lat and lon",
                    trim(text).empty() ? "the file is empty" : "no header is found above the rows")});
  }
  rows.emplace(text, start->separator);
  for (std::size_t i = 0; i < start->titles; ++i) rows->next();
  const Record header = start->known > 0 ? *rows->next() : Record{1, split(kOpenCellId, ',')};

  Layout layout;
  if (auto fault = layout.assign(header)) return tl::unexpected(std::move(*fault));
  if (auto fault = layout.complete(header.line, options)) return tl::unexpected(std::move(*fault));
  return layout;
}

std::string Layout::name(std::size_t column) const {
  return column < names_.size() && !names_[column].empty() ? names_[column] : std::to_string(column + 1);
}

std::optional<RowError> Layout::assign(const Record& header) {
  for (const auto text : header.fields) {
    std::string& name = names_.emplace_back(text.size() <= kMaxNameSize ? to_utf8(text) : "");
    std::ranges::replace_if(name, [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  }
  if (!header.fault.empty()) return RowError{header.line, name(width() - 1), std::string(header.fault)};

  std::bitset<kFieldCount> settled;
  for (const bool preferred : {true, false}) {
    for (std::size_t column = 0; column < width(); ++column) {
      const auto found = match(header.fields[column]);
      if (!found || found->preferred != preferred || settled[static_cast<std::size_t>(found->field)])
        continue;
      Source& from = source(found->field);
      if (from.present) {
        return RowError{header.line, names_[column],
                        fmt::format("columns {} ({}) and {} ({}) mean the same; rename or remove one",
                                    from.column + 1, quote(from.name), column + 1, quote(names_[column]))};
      }
      from = {true, column, {}, names_[column]};
    }
    for (std::size_t field = 0; field < kFieldCount; ++field) settled[field] = sources_[field].present;
  }
  return std::nullopt;
}

std::optional<RowError> Layout::complete(std::size_t line, const ImportOptions& options) {
  const bool has_plmn = has(Field::plmn);
  const bool has_range = has(Field::range_m) || has(Field::range_km);
  const auto in_file = [&](Field field) {
    if (field == Field::range_m || field == Field::range_km) return has_range;
    return has(field) || (has_plmn && (field == Field::mcc || field == Field::mnc));
  };
  for (const auto& [name, value] : options.supplied) {
    const auto found = match(name);
    if (!found)
      return RowError{line, to_utf8(name),
                      fmt::format("a value is supplied for {}, which is no column", quote(name))};
    if (const Source& other = source(found->field); other.present && other.column == SIZE_MAX)
      return RowError{line, to_utf8(name),
                      fmt::format("values are supplied for {} and {}, which mean the same", quote(other.name),
                                  quote(name))};
    if (!in_file(found->field))
      source(found->field) = {true, SIZE_MAX, std::string(trim(value)), to_utf8(name)};
  }
  std::vector<std::string_view> missing;
  if (!has(Field::mcc) && !has(Field::plmn)) missing.emplace_back("mcc");
  if (!has(Field::mnc) && !has(Field::plmn)) missing.emplace_back("mnc");
  if (!has(Field::tac) && !has(Field::lac)) missing.emplace_back("tac");
  if (!has(Field::cell_id) && !has(Field::eci) && !(has(Field::node) && has(Field::sector)))
    missing.emplace_back("cell_id");
  if (!has(Field::lat)) missing.emplace_back("lat");
  if (!has(Field::lon)) missing.emplace_back("lon");
  if (missing.empty()) return std::nullopt;
  return RowError{
      line, std::string(missing.front()),
      fmt::format(
          "the header lacks {}; add each as a column, or supply one value for all rows as a query parameter",
          fmt::join(missing, ", "))};
}

}  // namespace cbc::cells
