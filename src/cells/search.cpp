#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/cells/survey.hpp"
#include "sites.hpp"

namespace cbc::cells {
namespace {

class IdentityQuery {
 public:
  explicit IdentityQuery(std::string_view text)
      : number_(parse_number<std::uint64_t>(text)),
        cell_(CellId::parse(text)),
        node_(NodeId::parse(text, 32)) {}

  bool matches(const Table& table, CellIndex index) const {
    if (!number_ && !cell_ && !node_) return false;
    const CellId cell = table[index].id;
    const NodeId node = table.node_of(index);
    const bool has_lac = has_location_areas(cell.radio());
    if (number_)
      return *number_ == node.id() || *number_ == (has_lac ? cell.identity() & 0xFFFF : cell.identity());
    // A node's text does not say how long its id is.
    return cell_ == cell || (node_ && *node_ == NodeId(node.plmn(), node.id(), 32, node.radio()));
  }

 private:
  std::optional<std::uint64_t> number_;
  std::optional<CellId> cell_;
  std::optional<NodeId> node_;
};

/// Most clients write a space in a query as a plus.
char folded(char c) {
  if (c == '+') return ' ';
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

bool name_contains(std::string_view name, std::string_view folded_text) {
  return !std::ranges::search(name, folded_text, {}, [](char c) { return folded(c); }).empty();
}

}  // namespace

Matches search(const Database& database, const CellSet& among, std::string_view text) {
  std::string plain(text);
  std::ranges::transform(plain, plain.begin(), folded);
  const std::string_view wanted = trim(plain);
  const IdentityQuery identity(wanted);
  const std::string_view names = database.sites().pool();
  const auto& records = database.sites().records();
  const Table& table = *database.table();
  std::vector<CellIndex> by_identity, by_name;
  for (const CellIndex cell : among.to_vector()) {
    if (identity.matches(table, cell)) {
      by_identity.push_back(cell);
    } else if (name_contains(names.substr(records[cell].offset, records[cell].name_size), wanted)) {
      by_name.push_back(cell);
    }
  }
  return {CellSet(by_identity), CellSet(by_name)};
}

}  // namespace cbc::cells
