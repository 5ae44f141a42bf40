// A posted CAP document, to the plan and on to the request that would carry it.

#include <fmt/core.h>

#include "cbc/cells/import.hpp"
#include "cbc/plan/planner.hpp"
#include "cbc/plan/profile.hpp"
#include "cbc/sbcap/translate.hpp"
#include "cbc/sim/fence.hpp"
#include "handset.hpp"

namespace cbc::fuzz::cap_to_plan {

using namespace plan;

struct World {
  World() {
    const std::string current =
        "mcc,mnc,tac,cell_id,lat,lon,range_m,azimuth,beamwidth,wkt\n262,1,1,1,50,8,1000,,,\n"
        "262,1,1,2,50,9,9000,90,120,\n262,1,2,3,50,10,,,,\"POLYGON((10 50,10.1 50,10 50.1,10 50))\"\n"
        "262,1,3,4,-17,-179.9,50000,,,\n262,1,4,5,89.9,0,50000,,,\n";
    const cells::ImportOptions options{.plmns = {{262, 1}}};
    // Cell 6 is retired, and no plan may have it.
    const auto first = cells::import_csv({}, current + "262,1,1,6,50,8.5,1000,,,\n", options).value();
    database = cells::import_csv(*first.database, current, options).value().database;

    geocodes::Set set{.name = "SAME"};
    set.places["1"].polygons = {{{{49.9, 7.9}, {49.9, 8.6}, {50.1, 8.6}, {50.1, 7.9}}}};
    set.places["2"].cells = {CellId({262, 1}, 2), CellId({262, 1}, 6), CellId({262, 1}, 7)};
    catalogue.put(std::make_shared<const geocodes::Set>(std::move(set)));

    const auto read = [&](config::Table& table) {
      for (const config::Value& name : table.find("profiles").value().items("names"))
        profiles.push_back(read_profile(name));
    };
    require(config::read_text("profiles = ['default', 'us-wea', 'public-feed', 'uk']", "", read).has_value(),
            "the profiles are shipped");
    for (Settings& settings : profiles) settings.local_languages = {"en"};
  }

  std::shared_ptr<const cells::Database> database;
  geocodes::Catalogue catalogue;
  std::vector<Settings> profiles;
  WallTime now = parse_time("2026-03-01T12:00:00Z").value();
};

void check_area(const Area& area, const World& world) {
  const CellSet& current = world.database->table()->current();
  require(current.includes(area.cells), "a plan has only current cells of the database");
  require(!area.whole_network || area.cells == current, "the whole network is every cell");
  require(area.geojson.find("nan") == std::string::npos && area.geojson.find("inf") == std::string::npos,
          "an outline is of numbers");
}

void check_broadcast(const Info& info, const World& world) {
  const Payload& payload = info.payload;
  require(!info.area || !info.area->cells.empty(), "a broadcast has cells");
  require(payload.warning_type.has_value() == is_etws(info.level), "ETWS alone has a warning type");
  require((info.message_id >= 4352 && info.message_id <= 4399) || info.message_id == 6400,
          "the identifier is one of public warning");
  require((payload.pages.empty() ? "" : displayed(payload.dcs, payload.pages).body) == info.text,
          "a handset shows the text that is reported");
  require(payload.coordinates.empty() || sim::read_fence(payload.coordinates), "a handset reads the fence");
  if (const auto expires = info.timing.expires) {
    require(*expires > world.now && *expires > info.timing.effective.value_or(world.now),
            "a broadcast ends after it starts");
    require(parse_time(format_time(*expires)).has_value(), "its end can be written");
  }
  const core::Request request{.payload = std::make_shared<const Payload>(payload),
                              .repetition_period = info.timing.repetition_period};
  require(sbcap::encode_request(request).has_value(), "what is accepted can be sent");
}

void check_words(const Plan& planned) {
  require_message(planned.sender);
  require_message(planned.identifier);
  for (const Reference& reference : planned.references) require_utf8(reference.sender + reference.identifier);
  for (const Notice& notice : planned.notices) require_message(notice.detail);
  for (const Info& info : planned.infos) require_utf8(info.language);
  if (planned.fault) require_message(planned.fault->detail);
  if (planned.fault_if_new) require_message(planned.fault_if_new->detail);
}

bool plan_document(Choice choice, std::string_view body) {
  static const World kWorld;
  Settings settings = kWorld.profiles.at(choice.octet & 3);
  settings.warning_area_coordinates = choice[2];
  settings.cancel_by_area = choice[3];
  if (choice[4]) settings.text_overflow = TextOverflow::truncate;
  settings.max_body_bytes = 1 << 18;
  const Sender sender{.nationwide = choice[5], .require_shapes = choice[6]};

  const auto planned = make_plan(body, settings, sender, *kWorld.database, kWorld.now, kWorld.catalogue,
                                 choice[7] ? "windows-1252" : "");
  if (!planned) {
    const std::string& code = planned.error().code;
    require(code == "malformed_xml" || code == "invalid_cap" || code == "too_large", "the code is known");
    require_message(planned.error().detail);
    return false;
  }
  check_words(*planned);
  require(!planned->fault || planned->infos.empty(), "nothing of a refused message is planned");
  const bool starts = planned->type == MessageType::alert && !planned->fault && !planned->fault_if_new;
  require(!starts || !planned->infos.empty(), "an Alert is refused or broadcast");
  for (const Info& info : planned->infos) {
    if (info.area) check_area(*info.area, kWorld);
    if (planned->type != MessageType::cancel) check_broadcast(info, kWorld);
    require(!starts || (info.area && (!info.area->whole_network || sender.nationwide)),
            "an Alert has an area, and the whole network only by right");
  }
  return !planned->infos.empty();
}

std::string element(std::string_view name, std::string_view content) {
  return fmt::format("<{0}>{1}</{0}>", name, content);
}

std::string pair(std::string_view kind, std::string_view name, std::string_view value) {
  return element(kind, element("valueName", name) + element("value", value));
}

std::string message(std::string_view type, std::string_view content, std::string_view status = "Actual") {
  return fmt::format(
      "<alert xmlns='urn:oasis:names:tc:emergency:cap:1.2'><identifier>7</identifier><sender>dam</sender>"
      "<sent>2026-03-01T12:00:00Z</sent><status>{}</status><msgType>{}</msgType><scope>Public</scope>{}</"
      "alert>",
      status, type, content);
}

std::string warning(std::string_view area, const std::string& more = "<instruction>Go.</instruction>") {
  return element(
      "info", "<urgency>Immediate</urgency><severity>Extreme</severity><certainty>Likely</certainty>" + more +
                  (area.empty() ? "" : element("area", area)));
}

Inputs seeds() {
  const std::string circle = element("circle", "50,9.5 40");
  const std::string plain = message("Alert", warning(circle));
  const std::string earlier = element("references", "dam,6,2026-03-01T11:00:00+01:00 5");
  Inputs documents{
      plain,
      gzipped(plain),
      in_utf16(plain),
      "<?xml version='1.0' encoding='ISO-8859-1'?>" +
          message("Alert", warning(circle, "<language>de</language><headline>R\xE4umen</headline>")),
      "<feed xmlns='http://www.w3.org/2005/Atom'><entry><content>" + plain + "</content></entry></feed>",
      message("Alert", warning("")),
      message("Alert", "", "Test"),
      message("Update", earlier + warning("")),
      message("Cancel", earlier + warning(circle, pair("parameter", "cbc:partial", "true"))),
      message("Alert", warning(circle, pair("parameter", "cbc:level", "etws_tsunami"))),
      message(
          "Alert",
          warning(circle,
                  "<effective>2026-03-01T12:10:00.5Z</effective><expires>2026-03-02T00:00:00-05:00</expires>"
                  "<description><![CDATA[<p>Go&nbsp;up &#8211; <b>now</b></p>]]></description>" +
                      pair("parameter", "cbc:repetition_period", "5000") + pair("eventCode", "SAME", "CAE")) +
              warning("", "<language>ja-JP</language><instruction>津波&#x1F30A;</instruction>"),
          "Exercise")};
  for (const std::string& area :
       {element("polygon", "49.9,7.9 49.9,9.1 50.1,9.1 50.1,7.9 49.9,7.9") + circle,
        element("polygon", "49,7 51,11 51,7 49,11"), element("polygon", "-18,179 -18,-179 -16,-179 -16,179"),
        element("polygon", "85,0 85,120 85,-120 85,0"), element("circle", "89,0 200"),
        pair("geocode", "SAME", "1") + pair("geocode", "SAME", "2"),
        pair("geocode", "cbc:cell", "262-01-1 262-01-6") + pair("geocode", "cbc:tai", "262-01-1..3")})
    documents.push_back(message("Alert", warning(area)));
  read_files(documents, "../shared/cap", ".xml");
  return documents;
}

const bool kAdded = add(
    {"cap",
     plan_document,
     seeds,
     {0b0010'0100, 0b0001'1101, 0b1001'0010},
     "<info> </info> <area> </area> <polygon> </polygon> <circle> </circle> <expires> </expires> <![CDATA[ "
     "]]> <!-- --> <!DOCTYPE &#0; &#xD800; &#x110000; &lt; &gt; &amp; &amp;#x <br> <script> xmlns:cap= cap: "
     "Update Cancel Ack Exercise Test System Draft Severe Expected Observed AllClear CMAMtext CMAMlongtext "
     "BLOCKCHANNEL DBGFBYPASS WEAHandling presidential etws_test UTF-16 Shift_JIS 9999-12-31T23:59:59 "
     "0000-01-01 +14:00 90,180 -90,-180 0,0 nan inf 1e308 1e-320 20000 \u00A0 \u2028 …"});

}  // namespace cbc::fuzz::cap_to_plan
