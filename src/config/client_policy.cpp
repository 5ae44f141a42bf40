#include "client_policy.hpp"

#include <fstream>
#include <sstream>

#include "cbc/cap/signature.hpp"
#include "cbc/policy/policy.hpp"
#include "values.hpp"

namespace cbc::config {
namespace {

Level as_level(const Value& value) {
  std::vector<std::string_view> names;
  names.reserve(kLevelCount);
  for (std::size_t index = 0; index < kLevelCount; ++index)
    names.push_back(to_string(static_cast<Level>(index)));
  return static_cast<Level>(value.choice(names));
}

/// What `read` makes of the file that the value names.
template <class Content>
auto as_file(Result<Content> (*read)(std::string_view)) {
  return [read](const Value& value) {
    const std::filesystem::path path = value.path();
    std::error_code ignored;
    std::ifstream file;
    if (std::filesystem::is_regular_file(path, ignored)) file.open(path, std::ios::binary);
    if (!file.is_open()) value.expect("a file that can be read");
    std::ostringstream text;
    text << file.rdbuf();
    auto content = read(text.view());
    if (!content) value.refuse(path.string() + ": " + content.error().detail);
    return *std::move(content);
  };
}

}  // namespace

std::shared_ptr<const policy::Policy> read_policy(Table& table, const std::vector<Plmn>& plmns) {
  auto policy = std::make_shared<policy::Policy>();
  table.get("senders", policy->senders, as::list(as::text));
  table.get("levels", policy->levels, as::list(as_level));
  table.get("drills_only", policy->drills_only, as::flag);
  table.get("require_shapes", policy->require_shapes, as::flag);
  table.get("hold_levels", policy->hold_levels, as::list(as_level));
  table.get("signing_certificates", policy->signing_certificates, as::list(as_file(cap::read_certificate)));

  std::vector<geo::Shape> shapes;
  std::vector<TrackingAreaRange> tracking_areas;
  table.get("area", shapes, as_file(policy::read_shapes));
  table.get("tais", tracking_areas, as::tracking_areas(plmns));
  if (!shapes.empty() || !tracking_areas.empty())
    policy->territory =
        std::make_shared<const policy::Territory>(std::move(shapes), std::move(tracking_areas));
  return policy;
}

}  // namespace cbc::config
