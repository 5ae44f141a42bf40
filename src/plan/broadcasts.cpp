#include "broadcasts.hpp"

#include "area.hpp"
#include "cbc/cbs/content.hpp"
#include "cbc/cbs/identifier.hpp"
#include "cbc/cells/database.hpp"
#include "coordinates.hpp"
#include "etws.hpp"
#include "level.hpp"
#include "text.hpp"
#include "timing.hpp"

namespace cbc::plan {
namespace {

bool is_all_clear(const cap::Info& info) { return has_value(info.elements, "responseType", "AllClear"); }

/// Whether `error` means that `info` is not for broadcast, and not that it is faulty.
bool only_leaves_out(const Error& error, const cap::Info& info, cap::MessageType type) {
  if (error.code == "no_text") return type == cap::MessageType::update && is_all_clear(info);
  return error.code == "not_for_broadcast" || error.code == "expired" || error.code == "below_threshold" ||
         error.code == "no_cells";
}

Result<> add_content(const cap::Info& source, const Settings& settings, Info& info,
                     std::vector<Notice>& notices) {
  info.payload.warning_type = cbs::warning_type(info.level);
  const auto text = choose_text(source, settings.profile, notices);
  if (!text) {
    // The primary notification alone still sounds the alarm, which an all-clear must not.
    if (is_etws(info.level) && !is_all_clear(source)) return {};
    return fail(text.error());
  }
  auto content = cbs::encode(*text, info.language, content_options(settings));
  if (!content) return fail(content.error());
  info.text = std::move(content->text);
  info.payload.dcs = content->dcs;
  info.payload.pages = std::move(content->pages);
  notices.insert(notices.end(), content->notices.begin(), content->notices.end());
  return {};
}

/// All of an `info` but its area.
Result<Info> plan_warning(const Request& request, std::size_t index, std::vector<Notice>& notices) {
  const cap::Info& source = request.message.infos[index];
  if (has_value(source.parameters, "BLOCKCHANNEL", "CMAS")) {
    return fail("not_for_broadcast", "BLOCKCHANNEL=CMAS keeps it from cell broadcast");
  }
  const auto timing = choose_timing(source, request.settings, request.now);
  if (!timing) return fail(timing.error());
  const auto level = choose_level(source, request.message.status, request.settings);
  if (!level) return fail(level.error());

  Info info = request.start_info(index);
  info.timing = *timing;
  info.level = *level;
  info.message_id = choose_identifier(source, *level, info.local_language, request.settings.profile);
  if (auto added = add_content(source, request.settings, info, notices); !added) return fail(added.error());
  return info;
}

Result<Info> plan_info(const Request& request, std::size_t index, Areas& areas,
                       std::vector<Notice>& notices) {
  auto info = plan_warning(request, index, notices);
  if (!info) return fail(in_info(index, info.error()));
  auto area = areas.of(index, notices);
  if (!area) return fail(area.error());
  if (*area && (*area)->cells.empty()) {
    std::string detail = request.cells.table()->current().empty() ? "the cell database is empty"
                                                                  : "no cell of this network covers the area";
    for (const Notice& notice : notices) {
      if (notice.code == "unknown_cell" || notice.code == "unknown_geocode") detail += "; " + notice.detail;
    }
    return fail(in_info(index, {"no_cells", detail}));
  }
  info->area = std::move(*area);
  if (!info->area && request.message.type == cap::MessageType::alert) {
    auto everywhere = whole_network(request, index);
    if (!everywhere) return fail(everywhere.error());
    info->area = std::move(*everywhere);
  }
  return info;
}

}  // namespace

Result<> plan_broadcasts(const Request& request, Plan& plan) {
  Areas areas(request);
  Fences fences(request);
  std::map<std::size_t, Info> infos;
  std::optional<Error> why_none;
  for (std::size_t index = 0; index < request.message.infos.size(); ++index) {
    std::vector<Notice> notices;
    auto info = plan_info(request, index, areas, notices);
    if (info) {
      if (!info->area && !plan.fault_if_new) plan.fault_if_new = missing_area(index);
      fences.add(index, *info, notices);
      request.add_notices(index, notices, plan);
      infos.emplace(index, std::move(*info));
      continue;
    }
    const Error& error = info.error();
    if (!only_leaves_out(error, request.message.infos[index], request.message.type)) {
      // As a new Alert, an Update that locates nothing would fail even with this fault mended.
      const bool update = request.message.type == cap::MessageType::update;
      if (update && !areas.any_located()) plan.fault_if_new = missing_area(index);
      return fail(error);
    }
    plan.notices.push_back({error.code, "left out " + error.detail});
    why_none = why_none ? Error{why_none->code, why_none->detail + "; " + error.detail} : error;
  }
  keep_one_etws_per_cell(request, infos, plan);
  if (infos.empty()) plan.fault_if_new = why_none;
  for (auto& [index, info] : infos) plan.infos.push_back(std::move(info));
  return {};
}

}  // namespace cbc::plan
