#include "cbc/cells/import.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "cbc/base/sort.hpp"
#include "cbc/cells/encoding.hpp"
#include "row.hpp"
#include "sites.hpp"

namespace cbc::cells {
namespace {

constexpr std::size_t kMaxForeignNames = 5;
constexpr std::uint32_t kNoRow = UINT32_MAX;

/// The sound rows of our networks, in file order.
struct Rows {
  struct Item {
    Table::Entry entry;
    std::uint32_t line;
    bool capped;
  };
  std::vector<Item> items;
  Sites sites;

  bool same(std::uint32_t row, const Table::Entry& entry, const Sites& other, std::size_t site) const {
    return items[row].entry.area == entry.area && items[row].entry.node_bits == entry.node_bits &&
           sites.same(row, other, site);
  }
};

struct Tally {
  std::size_t rows = 0;
  std::set<std::string> names;
};

/// Keeps the errors with the lowest lines, in order.
void note(Import& outcome, RowError error) {
  ++outcome.invalid;
  auto& errors = outcome.errors;
  errors.insert(std::ranges::upper_bound(errors, error.line, {}, &RowError::line), std::move(error));
  if (errors.size() > kMaxRowErrors) errors.pop_back();
}

void count(CellId cell, std::size_t& total, std::vector<CellId>& listed) {
  if (++total <= kMaxListedCells) listed.push_back(cell);
}

std::string describe(const RowError& error) {
  return fmt::format("line {}, column {}: {}", error.line, error.column, error.message);
}

class Importer {
 public:
  Importer(const Database& before, const ImportOptions& options) : before_(before), options_(options) {}

  tl::expected<Import, ImportError> run(std::string_view file) {
    if (auto fault = read(file)) return tl::unexpected(std::move(*fault));
    const auto chosen = last_row_of_each_cell();
    outcome_.imported = chosen.size();
    outcome_.skipped = total_ - chosen.size();

    if (outcome_.invalid > 0 && !options_.skip_invalid) {
      return refuse(
          "invalid_cells",
          describe(outcome_.errors.front()) +
              (outcome_.invalid > 1 ? fmt::format(" ({} rows are faulty; skip_invalid=true takes the others)",
                                                  outcome_.invalid)
                                    : ""));
    }
    if (chosen.empty() && options_.mode == ImportMode::replace)
      return refuse("invalid_cells", "no cell would be left: " + why_none());
    if (rows_.sites.pool().size() + before_.sites().pool().size() > Sites::kMaxPool)
      return refuse("too_large", "names and coverages would take more than 4 GiB");
    apply(chosen);
    return std::move(outcome_);
  }

 private:
  tl::unexpected<ImportError> refuse(std::string code, std::string detail) {
    return tl::unexpected(ImportError{{std::move(code), std::move(detail)}, std::move(outcome_.errors)});
  }

  std::optional<ImportError> read(std::string_view file) {
    std::string storage;
    const auto text = decode_file(file, options_.max_bytes, storage);
    if (!text) return ImportError{text.error()};
    std::optional<CsvReader> reader;
    const auto layout = Layout::detect(*text, options_, reader);
    if (!layout) return ImportError{{"invalid_cells", describe(layout.error())}, {layout.error()}};
    for (const Field field : {Field::sector, Field::cell_id, Field::eci}) {
      if (layout->has(field)) identity_column_ = layout->name(field);
    }

    // A row is seldom shorter than this, and a file of bare line ends must not claim room for each.
    constexpr std::size_t kShortRow = 24;
    const std::size_t lines =
        std::min<std::size_t>(std::ranges::count(*text, '\n') + 1, text->size() / kShortRow);
    rows_.items.reserve(lines);
    rows_.sites.reserve(lines);
    while (const Record* record = reader->next()) {
      ++total_;
      auto result = read_row(*record, *layout, options_);
      if (const auto* row = std::get_if<Row>(&result)) {
        rows_.items.push_back({row->entry, static_cast<std::uint32_t>(record->line), row->capped});
        rows_.sites.append(row->details);
      } else if (const auto* foreign = std::get_if<Foreign>(&result)) {
        Tally& tally = foreign->reason == Foreign::Reason::network ? other_networks_ : other_radios_;
        ++tally.rows;
        if (tally.names.size() < kMaxForeignNames) tally.names.insert(foreign->name);
      } else {
        note(outcome_, std::get<RowError>(std::move(result)));
      }
    }
    return std::nullopt;
  }

  /// Ascending by identity.
  std::vector<std::uint32_t> last_row_of_each_cell() {
    std::vector<std::pair<std::uint64_t, std::uint32_t>> order;
    order.reserve(rows_.items.size());
    for (std::uint32_t row = 0; row < rows_.items.size(); ++row)
      order.emplace_back(rows_.items[row].entry.id.key, row);
    sort_by_key(order, [](const auto& pair) { return pair.first; });

    std::vector<std::uint32_t> chosen;
    chosen.reserve(order.size());
    for (std::size_t i = 0; i < order.size(); ++i) {
      const std::uint32_t row = order[i].second;
      if (i + 1 == order.size() || order[i + 1].first != order[i].first) {
        chosen.push_back(row);
        outcome_.capped += rows_.items[row].capped ? 1 : 0;
      } else if (const auto later = order[i + 1].second;
                 !rows_.same(row, rows_.items[later].entry, rows_.sites, later)) {
        note(outcome_, {rows_.items[later].line, identity_column_,
                        fmt::format("cell {} is also on line {}, with other values",
                                    to_string(rows_.items[row].entry.id), rows_.items[row].line)});
      }
    }
    return chosen;
  }

  std::string why_none() const {
    if (total_ == 0) return "the file has no rows";
    std::vector<std::string> reasons;
    if (other_networks_.rows > 0) {
      reasons.push_back(fmt::format("{} of networks that are not in network.plmns (such as {})",
                                    other_networks_.rows, fmt::join(other_networks_.names, ", ")));
    }
    if (other_radios_.rows > 0) {
      reasons.push_back(fmt::format("{} of radios with no configured peer ({})", other_radios_.rows,
                                    fmt::join(other_radios_.names, ", ")));
    }
    if (outcome_.invalid > 0)
      reasons.push_back(
          fmt::format("{} faulty, the first at {}", outcome_.invalid, describe(outcome_.errors.front())));
    return fmt::format("every row was skipped: {}", fmt::join(reasons, "; "));
  }

  /// For each index of the next table, the row that fills it. New cells go last, by tracking area and
  /// identity, so that the cells of a request lie side by side.
  std::vector<std::uint32_t> place(const std::vector<std::uint32_t>& chosen) const {
    const Table& old = *before_.table();
    std::vector<std::uint32_t> row_at(old.entries().size(), kNoRow);
    std::vector<std::pair<std::uint64_t, std::uint32_t>> fresh;
    for (std::uint32_t rank = 0; rank < chosen.size(); ++rank) {
      const std::uint32_t row = chosen[rank];
      const Table::Entry& entry = rows_.items[row].entry;
      if (const auto cell = old.find(entry.id)) {
        row_at[*cell] = row;
      } else {
        fresh.emplace_back(entry.area.key, rank);
      }
    }
    sort_by_key(fresh, [](const auto& pair) { return pair.first; });
    for (const auto& [area, rank] : fresh) row_at.push_back(chosen[rank]);
    return row_at;
  }

  void apply(const std::vector<std::uint32_t>& chosen) {
    const Table& old = *before_.table();
    const std::uint32_t generation = old.generation() + 1;
    const auto row_at = place(chosen);
    std::vector<Table::Move> moves(old.moves_since(0).begin(), old.moves_since(0).end());
    std::vector<Table::Entry> entries;
    std::vector<CellIndex> current, changed;
    Sites sites;
    entries.reserve(row_at.size());
    sites.reserve(row_at.size());

    for (CellIndex cell = 0; cell < row_at.size(); ++cell) {
      const std::uint32_t row = row_at[cell];
      const bool was_current = old.current().contains(cell);
      if (row == kNoRow) {
        entries.push_back(old[cell]);
        sites.append(before_.sites(), cell);
        if (was_current && options_.mode == ImportMode::merge) current.push_back(cell);
        if (was_current && options_.mode == ImportMode::replace)
          count(old[cell].id, outcome_.removed, outcome_.listed.removed);
        continue;
      }
      entries.push_back(rows_.items[row].entry);
      sites.append(rows_.sites, row);
      current.push_back(cell);
      if (!was_current) count(entries.back().id, outcome_.added, outcome_.listed.added);
      if (was_current && !rows_.same(row, old[cell], before_.sites(), cell)) {
        count(old[cell].id, outcome_.changed, outcome_.listed.changed);
        changed.push_back(cell);
      }
      if (cell < old.entries().size() && old[cell].area != entries.back().area)
        moves.push_back({generation, cell, old[cell].area});
    }
    rows_ = {};
    outcome_.changed_cells = CellSet(changed);
    outcome_.removed_cells = old.current() - CellSet(current);
    outcome_.database = std::make_shared<const Database>(
        std::make_shared<const Table>(generation, std::move(entries), CellSet(current), std::move(moves)),
        std::move(sites));
  }

  const Database& before_;
  const ImportOptions& options_;
  Rows rows_;
  std::size_t total_ = 0;
  Tally other_networks_;
  Tally other_radios_;
  std::string identity_column_;
  Import outcome_;
};

}  // namespace

tl::expected<Import, ImportError> import_csv(const Database& before, std::string_view csv,
                                             const ImportOptions& options) {
  return Importer(before, options).run(csv);
}

}  // namespace cbc::cells
