#include "fields.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "cbc/base/text.hpp"
#include "kinds.hpp"

namespace cbc::sim {

CellIndex Fields::cell(std::string_view key, std::string_view text, const Topology& topology) const {
  const auto id = CellId::parse(text);
  if (!id) reject(key, fmt::format("expected a cell such as 001-01-256001, not {}", quote(text)));
  const auto index = topology.find(*id);
  if (!index) reject(key, fmt::format("there is no cell {}", text));
  return *index;
}

std::optional<std::size_t> Fields::index_among(std::string_view key,
                                               std::span<const std::string_view> names) {
  const auto name = text(key);
  if (!name) return std::nullopt;
  std::string all;
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (names[index] == *name) return index;
    all += fmt::format("{}{}", index == 0 ? "" : ", ", names[index]);
  }
  reject(key, fmt::format("expected one of {}, not {}", all, quote(*name)));
  return std::nullopt;
}

std::optional<std::vector<TrackingArea>> read_unknown_tais(Fields& fields, Radio radio) {
  const auto names = fields.texts("unknown_tais");
  if (!names) return std::nullopt;
  std::vector<TrackingArea> areas;
  for (const std::string& name : *names) {
    const auto area = TrackingArea::parse(name);
    if (!area || area->radio() != radio) {
      fields.reject("unknown_tais", fmt::format("expected tracking areas such as {}001-01-7, not {}",
                                                kind_of(radio).prefix, quote(name)));
    }
    areas.push_back(*area);
  }
  return areas;
}

Traits read_traits(Fields& fields, Radio radio, Traits traits) {
  const auto change = [](auto& trait, const auto& given) { trait = given.value_or(trait); };
  if (radio == Radio::gsm) change(traits.cell_form, fields.choice<CellForm>("cell_form", kCellFormNames));
  if (has_location_areas(radio)) return traits;
  change(traits.unknown_tais, read_unknown_tais(fields, radio));
  change(traits.indications, fields.flag("indications"));
  change(traits.cells_per_indication,
         fields.number<std::size_t>("cells_per_indication", 1, kMaxCellsPerIndication));
  change(traits.indication_delay, fields.number<Millis>("indication_delay_ms", 0, kLongestDelayMs));
  change(traits.routes_by_node, fields.flag(fmt::format("global_{}_id", kind_of(radio).node)));
  if (radio == Radio::lte)
    change(traits.empty_area_container, fields.choice<Container>("empty_area_container", kContainerNames));
  if (radio == Radio::nr) {
    change(traits.aggregates, fields.flag("aggregates"));
    change(traits.subscribable, fields.flag("subscribable"));
  }
  return traits;
}

Rrc read_rrc(Fields& fields, Rrc rrc) {
  return {fields.choice<RrcState>("state", kRrcStateNames).value_or(rrc.state),
          fields.number<Millis>("paging_cycle_ms", 0, kLongestDelayMs).value_or(rrc.paging_cycle),
          fields.flag("drx").value_or(rrc.drx)};
}

std::optional<Position> read_position(Fields& fields, std::optional<Position> position) {
  const auto given = fields.text("position");
  if (!given) return position;
  if (*given == "unknown") return std::nullopt;
  const std::string_view text = *given;
  const auto comma = text.find(',');
  const auto lat = parse_number<double>(trim(text.substr(0, comma)));
  const auto lon = parse_number<double>(trim(text.substr(comma + 1)));
  if (comma != std::string_view::npos && lat && lon && std::abs(*lat) <= 90 && std::abs(*lon) <= 180)
    return Position{*lat, *lon};
  fields.reject("position",
                R"(expected latitude and longitude such as "52.1,5.2", or "unknown", not )" + quote(text));
  return std::nullopt;
}

std::size_t read_segment_octets(Fields& fields, std::size_t octets) {
  constexpr std::int64_t kLongestContent = 9600;
  return fields.number<std::size_t>("segment_octets", 1, kLongestContent).value_or(octets);
}

CtchSettings read_ctch(Fields& fields, CtchSettings settings) {
  settings.block_set = fields.number<Millis>("block_set_ms", 1, 10'000).value_or(settings.block_set);
  if (const auto starts = fields.integers("ctch_starts"))
    settings.starts.assign(starts->begin(), starts->end());
  if (std::ranges::any_of(settings.starts, [](std::size_t start) { return start >= kSchedulePeriod; }))
    fields.reject("ctch_starts", fmt::format("expected numbers from 0 to {}", kSchedulePeriod - 1));
  return settings;
}

Handset read_handset(Fields& fields, const Topology& topology, std::span<const Handset> others) {
  std::string name = read_name(fields);
  if (std::ranges::count(others, name, &Handset::name) != 0)
    fields.reject("name", "another handset has this name");
  const CellIndex cell = fields.cell("cell", fields.required("cell", fields.text("cell")), topology);
  auto languages = fields.texts("languages").value_or(std::vector<std::string>{});
  for (std::string& language : languages) {
    if (language.size() != 2) fields.reject("languages", "expected two-letter codes, not " + quote(language));
    language = to_lower(language);
  }
  Handset handset(std::move(name), topology.cells()[cell].id, std::move(languages), read_rrc(fields, {}));
  handset.set_position(read_position(fields, std::nullopt));
  return handset;
}

std::string read_name(Fields& fields) {
  std::string name = fields.required("name", fields.text("name"));
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.' || c == ':';
  };
  if (name.empty() || !std::ranges::all_of(name, plain))
    fields.reject("name", "expected letters, digits, '-', '_', '.' and ':', not " + quote(name));
  return name;
}

}  // namespace cbc::sim
