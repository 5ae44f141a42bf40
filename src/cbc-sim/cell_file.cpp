#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "cbc/base/text.hpp"
#include "fields.hpp"
#include "kinds.hpp"
#include "scenario.hpp"

namespace cbc::sim {
namespace {

/// Quotes are honoured so that a column of WKT can be passed over.
std::vector<std::string_view> split_row(std::string_view line) {
  std::vector<std::string_view> values;
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t at = 0; at <= line.size(); ++at) {
    if (at < line.size() && line[at] == '"') quoted = !quoted;
    if (at < line.size() && (quoted || line[at] != ',')) continue;
    std::string_view value = trim(line.substr(start, at - start));
    if (value.size() >= 2 && value.front() == '"') value = value.substr(1, value.size() - 2);
    values.push_back(value);
    start = at + 1;
  }
  return values;
}

class CellReader {
 public:
  explicit CellReader(const std::filesystem::path& file) : name_(file.string()), in_(file) {
    if (!in_) throw BadInput(fmt::format("{}: {}", name_, std::strerror(errno)));
    next_row();
    for (const std::string_view value : row_) columns_.push_back(to_lower(value));
    for (const char* column : {"mcc", "mnc", "tac", "cell_id"}) {
      if (std::ranges::count(columns_, column) == 0)
        reject(fmt::format("the header lacks the column {}", column));
    }
  }

  std::vector<Cell> read() {
    std::vector<Cell> cells;
    while (next_row()) {
      const std::string_view radio = value("radio").empty() ? "lte" : value("radio");
      for (const Kind& kind : kKinds) {
        if (equals_ignoring_case(radio, to_string(kind.radio))) cells.push_back(cell(kind));
      }
    }
    return cells;
  }

 private:
  bool next_row() {
    while (std::getline(in_, line_)) {
      if (++line_number_ == 1 && line_.starts_with("\xEF\xBB\xBF")) line_.erase(0, 3);
      if (trim(line_).empty()) continue;
      row_ = split_row(line_);
      return true;
    }
    return false;
  }

  Cell cell(const Kind& kind) const {
    const Plmn plmn{static_cast<std::uint16_t>(number("mcc", 999)),
                    static_cast<std::uint16_t>(number("mnc", 999)),
                    static_cast<std::uint8_t>(value("mnc").size() > 2 ? 3 : 2)};
    const Radio radio = kind.radio;
    const auto tac = static_cast<std::uint32_t>(number("tac", (1U << area_bits(radio)) - 1));
    if (has_location_areas(radio)) {
      // OpenCelliD puts the RNC's 12 bits before those of a UMTS cell.
      const auto code = number("cell_id", radio == Radio::umts ? 0xFFF'FFFF : 0xFFFF) & 0xFFFF;
      const CellId id(plmn, std::uint64_t{tac} << 16 | code, radio);
      return {id, TrackingArea(plmn, tac, radio), NodeId(id, cell_bits(radio))};
    }
    const CellId id(plmn, number("cell_id", (std::uint64_t{1} << cell_bits(radio)) - 1), radio);
    const int bits =
        value("node_bits").empty() ? default_node_bits(radio) : static_cast<int>(number("node_bits", 36));
    if (!kind.has_length(bits))
      reject(fmt::format("node_bits: expected {}, not {}", kind.node_lengths_text, bits));
    return {id, TrackingArea(plmn, tac, radio), NodeId(id, bits)};
  }

  std::string_view value(std::string_view column) const {
    const auto index = static_cast<std::size_t>(std::ranges::find(columns_, column) - columns_.begin());
    return index < std::min(columns_.size(), row_.size()) ? row_[index] : std::string_view{};
  }

  std::uint64_t number(std::string_view column, std::uint64_t most) const {
    const auto parsed = parse_number<std::uint64_t>(value(column));
    if (!parsed || *parsed > most)
      reject(fmt::format("{}: expected a number from 0 to {}, not {}", column, most, quote(value(column))));
    return *parsed;
  }

  [[noreturn]] void reject(std::string_view problem) const {
    throw BadInput(fmt::format("{}:{}: {}", name_, std::max<std::size_t>(line_number_, 1), problem));
  }

  std::string name_;
  std::ifstream in_;
  std::string line_;
  std::size_t line_number_ = 0;
  std::vector<std::string_view> row_;
  std::vector<std::string> columns_;
};

}  // namespace

std::vector<Cell> load_cells(const std::filesystem::path& file) { return CellReader(file).read(); }

}  // namespace cbc::sim
