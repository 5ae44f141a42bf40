#include "cbc/policy/policy.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/cells/database.hpp"
#include "cbc/geocodes/import.hpp"

namespace cbc::policy {
namespace {

constexpr std::size_t kMostNamed = 5;

template <class Item>
bool has(const std::vector<Item>& items, const Item& item) {
  return std::ranges::find(items, item) != items.end();
}

tl::unexpected<Error> forbidden(std::string detail) { return fail("forbidden", std::move(detail)); }

bool broadcasts(const plan::Plan& plan) {
  return plan.type == plan::MessageType::alert || plan.type == plan::MessageType::update;
}

Result<> check_level(const Policy& policy, const plan::Info& info) {
  if (policy.levels.empty() || has(policy.levels, info.level)) return {};
  std::vector<std::string_view> names;
  names.reserve(policy.levels.size());
  for (const Level level : policy.levels) names.push_back(to_string(level));
  return forbidden(fmt::format("the info in {} has the level {}, and this client's levels are {}",
                               quote(info.language), to_string(info.level), fmt::join(names, ", ")));
}

Result<> check_area(const plan::Info& info, const CellSet& permitted, const cells::Table& table) {
  if (!info.area) return {};
  // It goes out without lists, so it also reaches cells that the database lacks.
  if (info.area->whole_network) return forbidden("the whole network reaches outside this client's area");
  const CellSet outside = info.area->cells - permitted;
  if (outside.empty()) return {};
  std::vector<std::string> names;
  for (const CellIndex cell : outside.to_vector(0, kMostNamed)) names.push_back(to_string(table[cell].id));
  return forbidden(fmt::format("the info in {} reaches {} cells outside this client's area, such as {}",
                               quote(info.language), outside.size(), fmt::join(names, ", ")));
}

Result<> check_content(const Policy& policy, plan::Plan& plan,
                       const std::shared_ptr<const cells::Database>& database) {
  if (policy.drills_only && plan.status == plan::Status::actual)
    return forbidden("the status is Actual, and this client may send only drills: Exercise or Test");
  for (const plan::Info& info : plan.infos) {
    if (auto allowed = check_level(policy, info); !allowed) return allowed;
  }
  if (!policy.territory || plan.infos.empty()) return {};
  const auto permitted = policy.territory->cells(database);
  if (!permitted) return fail(permitted.error());
  for (const plan::Info& info : plan.infos) {
    if (auto inside = check_area(info, *permitted, *database->table()); !inside) return inside;
  }
  // An alert keeps the cells that an import retired, which must not bar its Updates.
  const cells::Table& table = *database->table();
  plan.permitted_cells =
      *permitted | (CellSet::range(0, static_cast<CellIndex>(table.entries().size())) - table.current());
  return {};
}

}  // namespace

Result<CellSet> Territory::cells(const std::shared_ptr<const cells::Database>& database) const {
  const std::lock_guard lock(mutex_);
  if (known_for_.lock() != database) {
    auto touched = shapes_.empty() ? CellSet{} : database->touching(shapes_);
    if (!touched) return touched;
    known_ = *touched | database->table()->cells_in(tracking_areas_);
    known_for_ = database;
  }
  return known_;
}

Result<std::vector<geo::Shape>> read_shapes(std::string_view text) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  const auto polygons = trim(text).starts_with('{') ? geocodes::read_polygons(text) : geo::parse_wkt(text);
  if (!polygons) return fail(polygons.error());
  if (polygons->empty()) return fail("bad_area", "the file has no polygon");
  return std::vector<geo::Shape>(polygons->begin(), polygons->end());
}

Result<plan::Plan> enforce(const Policy& policy, plan::Plan plan,
                           const std::shared_ptr<const cells::Database>& database) {
  if (!policy.senders.empty() && !has(policy.senders, plan.sender))
    return forbidden(fmt::format("the sender {} is not among this client's senders", quote(plan.sender)));
  if (!broadcasts(plan)) return plan;
  if (const auto allowed = check_content(policy, plan, database); !allowed) {
    plan.fault = allowed.error();
    plan.fault_if_new.reset();
    plan.infos.clear();
    plan.notices.clear();
  }
  return plan;
}

bool must_hold(const Policy& policy, const plan::Plan& plan) {
  return broadcasts(plan) && plan.status == plan::Status::actual &&
         std::ranges::any_of(plan.infos,
                             [&](const plan::Info& info) { return has(policy.hold_levels, info.level); });
}

}  // namespace cbc::policy
