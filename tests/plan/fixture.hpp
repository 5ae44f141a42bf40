#pragma once

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "cbc/cells/import.hpp"
#include "cbc/plan/planner.hpp"

namespace cbc::plan::fixture {

inline std::string tag(std::string_view name, std::string_view content) {
  return fmt::format("<{0}>{1}</{0}>", name, content);
}
inline std::string parameter(std::string_view name, std::string_view value) {
  return tag("parameter", tag("valueName", name) + tag("value", value));
}
inline std::string geocode(std::string_view name, std::string_view value) {
  return tag("geocode", tag("valueName", name) + tag("value", value));
}
inline std::string threat(std::string_view severity, std::string_view urgency, std::string_view certainty) {
  return tag("severity", severity) + tag("urgency", urgency) + tag("certainty", certainty);
}
inline std::string info(std::string_view content) { return tag("info", content); }
inline std::string area(std::string_view content) {
  return tag("area", "<areaDesc>Valley</areaDesc>" + std::string(content));
}
inline std::string language(std::string_view value) { return tag("language", value); }
inline std::string level(std::string_view name) { return parameter("cbc:level", name); }

inline const std::string kThreat = threat("Extreme", "Immediate", "Observed");
inline const std::string kText = tag("instruction", "Leave now.");
/// All that an `info` needs but its area.
inline const std::string kWarning = kThreat + kText;
/// Around cells 1 and 2, around cells 2 and 3, and far from every cell.
inline const std::string kWest = tag("polygon", "49.9,7.9 49.9,9.1 50.1,9.1 50.1,7.9 49.9,7.9");
inline const std::string kEast = tag("circle", "50,9.5 40");
inline const std::string kAbroad = tag("circle", "10,10 5");

inline std::shared_ptr<const cells::Database> import_cells(const std::string& rows,
                                                           const cells::Database& before = {}) {
  auto imported =
      cells::import_csv(before, "mcc,mnc,tac,cell_id,lat,lon,range_m\n" + rows, {.plmns = {{262, 1}}});
  if (!imported) throw std::runtime_error(imported.error().detail);
  return imported->database;
}

struct Header {
  std::string type = "Alert";
  std::string status = "Actual";
  std::string scope = "Public";
  std::string sent = "2026-03-01T12:00:00Z";
};

class Planning : public ::testing::Test {
 protected:
  Result<Plan> try_plan(const std::string& content, const Header& header = {}) const {
    return make_plan("<alert xmlns='urn:oasis:names:tc:emergency:cap:1.2'>" + tag("identifier", "dam-7") +
                         tag("sender", "water") + tag("sent", header.sent) + tag("status", header.status) +
                         tag("msgType", header.type) + tag("scope", header.scope) + content + "</alert>",
                     settings, sender, *database, parse_time("2026-03-01T12:00:00Z").value());
  }

  Plan plan(const std::string& content, const Header& header = {}) const {
    auto planned = try_plan(content, header);
    if (!planned) throw std::runtime_error(planned.error().detail);
    return *planned;
  }

  /// Of a message with one `info`, in the west.
  Info only(const std::string& content, const Header& header = {}) const {
    const Plan planned = plan(info(content + area(kWest)), header);
    if (planned.infos.size() != 1) throw std::runtime_error(outcome(planned));
    return planned.infos[0];
  }

  /// A plan in one line: "!fault", or "language:cells" for each `info`, "?fault_if_new" and "+notice".
  std::string outcome(const Plan& planned) const {
    std::string line = planned.fault ? " !" + planned.fault->code : planned.partial ? " partial" : "";
    for (const Info& each : planned.infos) {
      line += " " + each.language + (!each.area ? "" : each.area->whole_network ? ":*" : ":");
      for (const CellIndex cell : each.area.value_or(Area{}).cells.to_vector()) {
        line += std::to_string((*database->table())[cell].id.identity());
      }
    }
    if (planned.fault_if_new) line += " ?" + planned.fault_if_new->code;
    for (const Notice& notice : planned.notices) line += " +" + notice.code;
    return line.empty() ? line : line.substr(1);
  }

  struct Case {
    std::string content;
    std::string outcome;
  };
  void expect(const std::vector<Case>& cases, const Header& header = {}) const {
    for (const Case& each : cases)
      EXPECT_EQ(outcome(plan(each.content, header)), each.outcome) << each.content;
  }

  Settings settings;
  Sender sender;
  std::shared_ptr<const cells::Database> database = import_cells(
      "262,1,1,1,50,8,1000\n262,1,1,2,50,9,1000\n262,1,2,3,50,10,1000\n262,1,3,4,-17,-179.9,1000\n");
};

}  // namespace cbc::plan::fixture
