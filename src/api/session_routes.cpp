#include "cbc/policy/policy.hpp"
#include "routes.hpp"

namespace cbc::api {
namespace {

template <class Items>
json::array texts_of(const Items& items) {
  json::array texts;
  for (const auto& item : items) texts.emplace_back(to_string(item));
  return texts;
}

std::vector<Level> levels_of(const config::Client& client) {
  if (client.role == config::Role::viewer) return {};
  std::vector<Level> levels = client.policy->levels;
  if (!levels.empty()) return levels;
  for (std::size_t index = 0; index < kLevelCount; ++index) levels.push_back(static_cast<Level>(index));
  return levels;
}

json::object console_json(const config::Console& console) {
  json::object item;
  item["title"] = console.title;
  item["tiles"] = nullptr;
  if (!console.tiles_url.empty()) {
    item["tiles"] = json::object{{"url", console.tiles_url},
                                 {"attribution", console.tiles_attribution},
                                 {"max_zoom", console.tiles_max_zoom}};
  }
  return item;
}

}  // namespace

void get_session(const CallPtr& call) {
  const config::Config& config = call->service.config();
  const config::Client& client = call->client;
  const policy::Policy& policy = *client.policy;
  const auto& languages = client.planning->local_languages;
  json::object session;
  session["name"] = client.name;
  session["role"] = to_string(client.role);
  session["nationwide"] = client.nationwide;
  session["version"] = CBC_VERSION;
  session["now"] = format_time(Now::from_clocks().wall);
  session["plmns"] = texts_of(config.network.plmns);
  json::array& local = session["local_languages"].emplace_array();
  for (const std::string& language : languages) {
    if (std::ranges::find(local, json::value(language)) == local.end()) local.emplace_back(language);
  }
  session["levels"] = texts_of(levels_of(client));
  session["senders"] = json::array(policy.senders.begin(), policy.senders.end());
  session["drills_only"] = policy.drills_only;
  session["needs_signature"] = !policy.signing_certificates.empty();
  session["needs_approval"] = !policy.hold_levels.empty();
  session["hold_levels"] = texts_of(policy.hold_levels);
  session["console"] = console_json(config.console);
  call->reply(session);
}

}  // namespace cbc::api
