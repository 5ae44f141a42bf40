#include <fmt/core.h>

#include <boost/json/parse.hpp>

#include "cbc/base/text.hpp"
#include "cbc/plan/measure.hpp"
#include "routes.hpp"
#include "view.hpp"

namespace cbc::api {
namespace {

struct Draft {
  std::string text;
  std::string language;
};

Draft read_draft(const Call& call) {
  boost::system::error_code error;
  const json::value body = json::parse(call.request.body, error);
  if (error) throw BadParameter("the body is not JSON in UTF-8: " + error.message());
  if (!body.is_object() || !body.get_object().contains("text"))
    throw BadParameter("the body has no member text; expected an object with text, language and level");
  Draft draft;
  for (const auto& member : body.get_object()) {
    const std::string_view name = member.key();
    if (name != "text" && name != "language" && name != "level")
      throw BadParameter(fmt::format("unknown member {}; the body takes text, language, level", quote(name)));
    if (!member.value().is_string()) throw BadParameter(fmt::format("the member {} is not a string", name));
    const std::string_view value = member.value().get_string();
    if (name == "text") draft.text = value;
    if (name == "language") draft.language = trim(value);
    if (name == "level" && !parse_level(value))
      throw BadParameter(fmt::format("the member level is {}, which names no level", quote(value)));
  }
  if (draft.language.empty()) draft.language = call.client.planning->local_languages.front();
  return draft;
}

}  // namespace

void count_pages(const CallPtr& call) {
  Draft draft;
  try {
    draft = read_draft(*call);
  } catch (const BadParameter& fault) {
    // Nothing was to be sent, so this is not for the audit trail.
    call->refuse({"invalid_parameter", fault.what()});
    return;
  }
  reply_view(call, [draft = std::move(draft), settings = call->client.planning] {
    const cbs::Measure measure = plan::measure_text(draft.text, draft.language, *settings);
    json::object item;
    item["pages"] = measure.pages;
    item["max_pages"] = cbs::kMaxPages;
    item["alphabet"] = measure.ucs2 ? "ucs2" : "gsm7";
    item["characters"] = measure.characters;
    item["remaining"] = measure.remaining;
    item["excess"] = measure.excess;
    item["text"] = measure.text;
    item["fits"] = measure.excess == 0;
    item["notices"] = notices_json(measure.notices);
    return item;
  });
}

}  // namespace cbc::api
