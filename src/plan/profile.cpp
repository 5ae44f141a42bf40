#include "cbc/plan/settings.hpp"

namespace cbc::plan {

Profile default_profile() {
  const auto parameter = [](const char* name) { return Field{Field::Kind::parameter, name}; };
  const auto element = [](const char* name) { return Field{Field::Kind::element, name}; };
  const Field handling = parameter("WEAHandling");
  return {
      // "Imminent Threat" has no rule, since severity, urgency and certainty tell which kind it is.
      .level_rules = {{handling, "WEA Test", Level::state_local_test},
                      {handling, "Presidential", Level::presidential},
                      {handling, "Amber", Level::amber},
                      {handling, "Public Safety", Level::public_safety}},
      .text_order = {{parameter("CMAMlongtext")},
                     {parameter("CMAMtext")},
                     {parameter("layer:SOREM:2.0:WirelessText")},
                     {element("instruction")},
                     {element("description")},
                     {element("headline")}},
  };
}

}  // namespace cbc::plan
