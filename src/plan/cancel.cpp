#include "cancel.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "area.hpp"
#include "cbc/base/text.hpp"
#include "text.hpp"

namespace cbc::plan {
namespace {

constexpr std::string_view kPartial = "cbc:partial";

bool is_false(std::string_view value) { return equals_ignoring_case(value, "false"); }

bool has_text(const Request& request) {
  std::vector<Notice> ignored;
  return std::ranges::any_of(request.message.infos, [&](const cap::Info& info) {
    return choose_text(info, request.settings.profile, ignored).has_value();
  });
}

Result<Info> plan_part(const Request& request, std::size_t index, Areas& areas,
                       std::vector<Notice>& notices) {
  const cap::Info& source = request.message.infos[index];
  for (const std::string_view value : cap::values_of(source.parameters, kPartial)) {
    if (is_false(value) || equals_ignoring_case(value, "true")) continue;
    return fail(in_info(
        index, {"invalid_cap", fmt::format("{} is {}; expected true or false", kPartial, quote(value))}));
  }
  auto area = areas.of(index, notices);
  if (!area) return fail(area.error());
  // "Everywhere" is only for an info that says nothing of a place, in a message that locates none.
  if (!*area && (!source.areas.empty() || areas.any_located())) return fail(missing_area(index));
  if (*area && (*area)->cells.empty())
    notices.push_back({"no_cells", "no cell of this network covers the area"});
  Info info = request.start_info(index);
  info.area = std::move(*area);
  return info;
}

}  // namespace

bool asks_for_part(const cap::Message& message, const Settings& settings) {
  bool declined = false;
  for (const cap::Info& info : message.infos) {
    const auto values = cap::values_of(info.parameters, kPartial);
    if (!std::ranges::all_of(values, is_false)) return true;
    declined = declined || !values.empty();
  }
  return settings.cancel_by_area && !declined && !message.infos.empty();
}

Result<> plan_cancel(const Request& request, Plan& plan) {
  if (has_text(request)) {
    plan.notices.push_back(
        {"cancel_text_not_sent", "the text of a Cancel reaches no handset; send an Update for that"});
  }
  plan.partial = asks_for_part(request.message, request.settings);
  if (!plan.partial) return {};
  Areas areas(request);
  for (std::size_t index = 0; index < request.message.infos.size(); ++index) {
    std::vector<Notice> notices;
    auto info = plan_part(request, index, areas, notices);
    if (!info) return fail(info.error());
    request.add_notices(index, notices, plan);
    plan.infos.push_back(std::move(*info));
  }
  return {};
}

}  // namespace cbc::plan
