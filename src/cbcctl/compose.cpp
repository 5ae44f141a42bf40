#include "compose.hpp"

#include <fmt/core.h>
#include <openssl/rand.h>

#include <iterator>
#include <map>
#include <pugixml.hpp>
#include <sstream>

#include "cbc/base/bytes.hpp"
#include "cbc/base/gzip.hpp"
#include "cbc/base/text.hpp"
#include "client.hpp"
#include "files.hpp"

namespace cbc::ctl {
namespace {

void add_element(pugi::xml_node parent, const char* name, const std::string& text) {
  parent.append_child(name).text() = text.c_str();
}

void add_named_value(pugi::xml_node parent, const char* kind, const std::string& name,
                     const std::string& value) {
  const pugi::xml_node pair = parent.append_child(kind);
  add_element(pair, "valueName", name);
  add_element(pair, "value", value);
}

/// CAP 1.2 section 3.3.2 allows no "Z".
std::string cap_time(WallTime time) {
  std::string text = format_time(std::chrono::floor<Seconds>(time));
  text.pop_back();
  return text + "-00:00";
}

Seconds parse_duration(std::string_view text) {
  const std::map<char, Seconds> units{
      {'s', Seconds{1}}, {'m', Seconds{60}}, {'h', Seconds{3600}}, {'d', Seconds{86400}}};
  const auto number = parse_number<std::uint16_t>(text.substr(0, text.size() - 1));
  if (!number || *number == 0 || !units.contains(text.back()))
    throw Failure(fmt::format("--duration is {}; expected a time such as 90s, 30m, 2h or 1d", quote(text)),
                  Exit::usage);
  return *number * units.at(text.back());
}

std::set<std::string> distinct_words(const std::string& text) {
  std::istringstream in(text);
  return {std::istream_iterator<std::string>(in), {}};
}

/// An `area` for each, because shapes would hide the geocodes that share theirs.
void add_areas(pugi::xml_node info, const Draft& draft) {
  const auto area = [&](const std::string& description) {
    const pugi::xml_node node = info.append_child("area");
    add_element(node, "areaDesc", description);
    return node;
  };
  for (const std::string& circle : draft.circles) add_element(area("Circle"), "circle", circle);
  for (const std::string& polygon : draft.polygons) {
    // cbcd would take two corners, which were probably meant as a box, for a line.
    if (distinct_words(polygon).size() < 3)
      throw Failure(fmt::format("--polygon is {}; expected at least three different corners", quote(polygon)),
                    Exit::usage);
    const std::string ring(trim(polygon)), first = ring.substr(0, ring.find(' '));
    add_element(area("Polygon"), "polygon",
                ring.ends_with(' ' + first) ? ring : fmt::format("{} {}", ring, first));
  }
  for (const std::string& cell : draft.cells) add_named_value(area(cell), "geocode", "cbc:cell", cell);
  for (const std::string& tai : draft.tais) add_named_value(area(tai), "geocode", "cbc:tai", tai);
  for (const std::string& geocode : draft.geocodes) {
    const auto [name, code] = split_pair(geocode, "--geocode NAME=CODE");
    add_named_value(area(geocode), "geocode", name, code);
  }
  // To cbcd, no area is the whole network.
  if (info.child("area").empty() && !draft.nationwide)
    throw Failure("there is no area; give --circle, --polygon, --geocode, --tai, --cell or --nationwide",
                  Exit::usage);
}

void add_info(pugi::xml_node alert, const Draft& draft, const std::string& language, const std::string& text,
              WallTime expires) {
  const pugi::xml_node info = alert.append_child("info");
  if (!language.empty()) add_element(info, "language", language);
  add_element(info, "category", "Safety");
  add_element(info, "event", draft.live ? "Public warning" : "Drill");
  // These three choose the message identifier within the two levels that have several.
  const bool graded = draft.level == "extreme" || draft.level == "severe";
  add_element(info, "urgency", graded ? "Immediate" : "Unknown");
  add_element(info, "severity", !graded ? "Unknown" : draft.level == "extreme" ? "Extreme" : "Severe");
  add_element(info, "certainty", graded ? "Observed" : "Unknown");
  add_element(info, "expires", cap_time(expires));
  // Profiles read one or the other, and those that join them drop the repeat.
  add_element(info, "description", text);
  add_element(info, "instruction", text);
  if (!draft.level.empty()) add_named_value(info, "parameter", "cbc:level", draft.level);
  if (draft.period_s != 0)
    add_named_value(info, "parameter", "cbc:repetition_period", std::to_string(draft.period_s));
  add_areas(info, draft);
}

/// Who names a level believes that it is sent, but cbcd gives a drill or a test a level of its own.
void check_level(const Draft& draft) {
  const std::string& level = draft.level;
  if (level.empty()) return;
  const bool of_test =
      level == "state_local_test" || level == "monthly_test" || level == "operator" || level == "etws_test";
  if (level == "exercise") {
    if (draft.live || draft.test)
      throw Failure("--level exercise is a drill; leave out --live and --test", Exit::usage);
  } else if (of_test && !draft.test) {
    throw Failure(fmt::format("--level {} is a test, and no real warning; it needs --test", level),
                  Exit::usage);
  } else if (!of_test && !draft.live) {
    throw Failure(fmt::format("a drill or test cannot have --level {}; add --live for a real warning", level),
                  Exit::usage);
  }
}

Message compose(const Draft& draft) {
  if (draft.text.empty()) throw Failure("give a CAP file, or --text and an area", Exit::usage);
  check_level(draft);
  const std::string identifier = draft.identifier.empty() ? "cbcctl-" + random_hex(8) : draft.identifier;
  const WallTime now = Now::from_clocks().wall, expires = now + parse_duration(draft.duration);
  pugi::xml_document document;
  pugi::xml_node alert = document.append_child("alert");
  alert.append_attribute("xmlns") = "urn:oasis:names:tc:emergency:cap:1.2";
  add_element(alert, "identifier", identifier);
  add_element(alert, "sender", draft.sender);
  add_element(alert, "sent", cap_time(now));
  add_element(alert, "status", draft.live ? "Actual" : draft.test ? "Test" : "Exercise");
  add_element(alert, "msgType", "Alert");
  add_element(alert, "scope", "Public");
  add_info(alert, draft, draft.language, draft.text, expires);
  for (const std::string& translation : draft.translations) {
    const auto [language, text] = split_pair(translation, "--translation TAG=TEXT");
    add_info(alert, draft, language, text, expires);
  }
  std::ostringstream out;
  document.save(out, "  ");
  return {.body = out.str(), .identifier = identifier};
}

}  // namespace

Message message_of(const Arguments& arguments) {
  if (arguments.file.empty()) return compose(arguments.draft);
  Message message{.body = read_input(arguments.file)};
  // Faults are for cbcd to name.
  const std::string xml =
      is_gzip(message.body) ? gunzip(message.body, 64 << 20, "damaged").value_or("") : message.body;
  pugi::xml_document document;
  document.load_buffer(xml.data(), xml.size());
  const auto field = [&](std::string_view name) {
    const std::string path = fmt::format("//*[local-name()='alert']/*[local-name()='{}']", name);
    return std::string(trim(document.select_node(path.c_str()).node().text().get()));
  };
  message.identifier = field("identifier");
  message.is_cancel = equals_ignoring_case(field("msgType"), "Cancel");
  for (const std::string& reference : distinct_words(field("references"))) {
    const auto parts = split(reference, ',');
    message.referenced.emplace(parts.size() > 1 ? parts[1] : reference);
  }
  return message;
}

std::string random_hex(std::size_t octets) {
  Bytes bytes(octets);
  if (RAND_bytes(bytes.data(), static_cast<int>(octets)) != 1)
    throw Failure("the system gives no random numbers");
  return to_hex(bytes);
}

}  // namespace cbc::ctl
