#include "request.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/cbs/content.hpp"

namespace cbc::plan {

std::string Request::language_of(std::size_t index) const {
  // CAP's default is en-US, but handsets filter out what comes as an additional language.
  const std::string& language = message.infos[index].language;
  return language.empty() && !settings.local_languages.empty() ? settings.local_languages.front() : language;
}

Info Request::start_info(std::size_t index) const {
  Info info{.language = language_of(index)};
  info.local_language = std::ranges::any_of(settings.local_languages, [&](const std::string& local) {
    return cbs::primary_subtag(local) == cbs::primary_subtag(info.language);
  });
  return info;
}

void Request::add_notices(std::size_t index, const std::vector<Notice>& found, Plan& plan) const {
  const std::string place = message.infos.size() > 1 ? fmt::format("info {}: ", index + 1) : "";
  for (const Notice& notice : found) plan.notices.push_back({notice.code, place + notice.detail});
}

Error in_info(std::size_t index, const Error& error) {
  return {error.code, fmt::format("info {}: {}", index + 1, error.detail)};
}

std::vector<std::string_view> values_of(const cap::Info& info, const Field& field) {
  if (field.kind == Field::Kind::element) return cap::values_of(info.elements, field.name);
  return cap::values_of(field.kind == Field::Kind::parameter ? info.parameters : info.event_codes,
                        field.name);
}

bool has_value(const cap::NamedValues& values, std::string_view name, std::string_view value) {
  return std::ranges::any_of(cap::values_of(values, name),
                             [&](std::string_view found) { return equals_ignoring_case(found, value); });
}

}  // namespace cbc::plan
