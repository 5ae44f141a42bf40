#include "wrapper.hpp"

#include <fmt/core.h>

#include "cbc/base/text.hpp"

namespace cbc::cap {
namespace {

constexpr std::string_view kCap12 = "urn:oasis:names:tc:emergency:cap:1.2";
constexpr std::string_view kCap11 = "urn:oasis:names:tc:emergency:cap:1.1";
constexpr std::string_view kAtom = "http://www.w3.org/2005/Atom";

bool in_cap_name_space(const Element& element) {
  return equals_ignoring_case(element.name_space, kCap12) || equals_ignoring_case(element.name_space, kCap11);
}

bool is_alert(const Element& element) { return element.is("alert") && in_cap_name_space(element); }

bool is_wrapper(const Element& root) {
  return root.is("EDXLDistribution") || (root.name_space == kAtom && (root.is("feed") || root.is("entry")));
}

void collect_alerts(const Element& parent, std::vector<const Element*>& alerts) {
  for (const Element& child : parent.children) {
    if (is_alert(child)) {
      alerts.push_back(&child);
    } else {
      collect_alerts(child, alerts);
    }
  }
}

}  // namespace

Result<const Element*> find_alert(const Document& document) {
  const Element& root = document.root();
  if (is_alert(root)) return &root;
  if (!is_wrapper(root)) {
    return fail("invalid_cap",
                fmt::format("{}: the root is {} in the namespace {}; expected \"alert\" in {} (or 1.1)",
                            document.place_of(root), quote(root.name), quote(root.name_space), kCap12));
  }
  std::vector<const Element*> alerts;
  collect_alerts(root, alerts);
  if (alerts.size() == 1) return alerts.front();
  return fail("invalid_cap", fmt::format("{}: this {} holds {} CAP alerts; expected exactly one",
                                         document.place_of(root), root.name, alerts.size()));
}

bool is_cap_content(const Element& element) {
  return element.name_space.empty() || in_cap_name_space(element);
}

}  // namespace cbc::cap
