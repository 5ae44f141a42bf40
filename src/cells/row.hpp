#pragma once

#include <variant>

#include "layout.hpp"

namespace cbc::cells {

struct Row {
  Table::Entry entry;
  Details details;
  bool capped = false;
};

/// A row that is none of our business.
struct Foreign {
  enum class Reason : std::uint8_t { network, radio };
  Reason reason;
  /// The PLMN or the radio.
  std::string name;
};

std::variant<Row, Foreign, RowError> read_row(const Record& record, const Layout& layout,
                                              const ImportOptions& options);

}  // namespace cbc::cells
