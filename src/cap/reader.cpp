#include "cbc/cap/reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cbc/base/gzip.hpp"
#include "cbc/base/text.hpp"
#include "cbc/cap/signature.hpp"
#include "digest.hpp"
#include "encoding.hpp"
#include "names.hpp"
#include "references.hpp"
#include "signature.hpp"
#include "wrapper.hpp"
#include "xml.hpp"

namespace cbc::cap {
namespace {

/// Senders, identifiers and language tags go into keys, log lines and replies.
constexpr std::size_t kLongestName = 1024;

struct Value {
  std::string text;
  /// Where a fault is reported: the element, or its parent if it is absent.
  const Element* element;
};

bool describes_area(const Element& element) {
  return element.is("area") || element.is("polygon") || element.is("circle") || element.is("geocode");
}

/// Reads on after a fault, and reports the first.
class AlertReader {
 public:
  AlertReader(const Document& document, const Limits& limits) : document_(document), limits_(limits) {}

  Result<Message> read(const Element& alert) && {
    read_header(alert);
    if (error_) return fail(*error_);
    for (const Element& child : alert.children) {
      if (is_cap_content(child) && child.is("info")) {
        add_info(child);
      } else if (is_cap_content(child) && child.is("references")) {
        add_references(child);
      } else {
        pass_over(child);
      }
      if (error_) return fail(*error_);
    }
    message_.digest = digest_of(alert);
    return std::move(message_);
  }

 private:
  void read_header(const Element& alert) {
    message_.identifier = required(alert, "identifier").text;
    message_.sender = required(alert, "sender").text;
    const Value sent = required(alert, "sent");
    if (const auto time = parse_time(sent.text)) {
      message_.sent = *time;
    } else {
      refuse(*sent.element,
             fmt::format("sent is {}; expected a time such as 2026-03-01T14:30:00+01:00", quote(sent.text)));
    }
    message_.status = choice<Status>(required(alert, "status"), kStatusNames);
    message_.type = choice<MessageType>(required(alert, "msgType"), kTypeNames);
    if (!is_cancel()) message_.scope = required(alert, "scope").text;
  }

  void add_references(const Element& element) {
    const std::string text = element.text();
    std::string_view rest = text;
    while (auto reference = take_reference(rest, message_.sender)) {
      if (message_.references.size() == limits_.references) {
        return refuse(element, fmt::format("more than the limit of {} references", limits_.references),
                      "too_large");
      }
      message_.references.push_back(std::move(*reference));
    }
  }

  void add_info(const Element& element) {
    if (message_.infos.size() == limits_.infos) {
      return refuse(element, fmt::format("more than the limit of {} info elements", limits_.infos),
                    "too_large");
    }
    Info& info = message_.infos.emplace_back();
    info.language = single(element, "language").text;
    // A Cancel has no use for these, so a fault in them must not lose the stop.
    if (!is_cancel()) read_threat_and_times(element, info);
    for (const Element& child : element.children) {
      if (!is_cap_content(child)) {
        pass_over(child);
      } else if (child.is("area")) {
        info.areas.push_back(read_area(child));
      } else if (child.is("parameter")) {
        info.parameters.push_back(read_named_value(child));
      } else if (child.is("eventCode")) {
        info.event_codes.push_back(read_named_value(child));
      } else {
        pass_over(child);
        if (!child.is("resource")) info.elements.push_back({std::string(child.name), child.text()});
      }
    }
  }

  void read_threat_and_times(const Element& element, Info& info) {
    info.effective = single(element, "effective").text;
    info.expires = single(element, "expires").text;
    info.severity = choice(single(element, "severity"), kSeverityNames, Severity::unknown);
    info.urgency = choice(single(element, "urgency"), kUrgencyNames, Urgency::unknown);
    Value certainty = single(element, "certainty");
    // CAP 1.2 section 3.2.2 asks for this, for the sake of CAP 1.0.
    if (equals_ignoring_case(certainty.text, "Very Likely")) certainty.text = "Likely";
    info.certainty = choice(certainty, kCertaintyNames, Certainty::unknown);
  }

  Area read_area(const Element& element) {
    Area area;
    for (const Element& child : element.children) {
      const bool own = is_cap_content(child);
      if (own && child.is("polygon")) {
        area.polygons.push_back(child.text());
      } else if (own && child.is("circle")) {
        area.circles.push_back(child.text());
      } else if (own && child.is("geocode")) {
        area.geocodes.push_back(read_named_value(child));
      } else {
        pass_over(child);
      }
    }
    return area;
  }

  NamedValue read_named_value(const Element& element) {
    return {single(element, "valueName").text, single(element, "value", SIZE_MAX).text};
  }

  /// For an element that is not read: an area inside it must not be taken for "no area".
  void pass_over(const Element& element) {
    if (!message_.misplaced_area.empty()) return;
    if (describes_area(element)) {
      message_.misplaced_area =
          fmt::format("{} at {}", quote(element.node.name()), document_.place_of(element));
    }
    for (const Element& child : element.children) pass_over(child);
  }

  /// The value of an element that may stand once. Repeats that agree, or are empty, do no harm.
  Value single(const Element& parent, std::string_view name, std::size_t longest = kLongestName) {
    Value value{"", &parent};
    for (const Element& child : parent.children) {
      if (!is_cap_content(child) || !child.is(name)) continue;
      std::string text = child.text();
      if (text.size() > longest) {
        refuse(child, fmt::format("{} is longer than {} octets", name, longest));
      } else if (value.text.empty()) {
        value = {std::move(text), &child};
      } else if (!text.empty() && text != value.text) {
        refuse(child, fmt::format("{} is given twice, as {} and {}", name, quote(value.text), quote(text)));
      }
    }
    return value;
  }

  Value required(const Element& parent, std::string_view name) {
    Value value = single(parent, name);
    if (value.text.empty()) refuse(*value.element, fmt::format("the alert has no {}", name));
    return value;
  }

  template <class Enum>
  Enum choice(const Value& value, const Names& names, Enum if_absent = {}) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (equals_ignoring_case(value.text, names[i])) return static_cast<Enum>(i);
    }
    if (!value.text.empty()) {
      refuse(*value.element, fmt::format("{} is {}; expected one of {}", value.element->name,
                                         quote(value.text), fmt::join(names, ", ")));
    }
    return if_absent;
  }

  void refuse(const Element& element, std::string_view cause, const char* code = "invalid_cap") {
    if (!error_) error_ = Error{code, fmt::format("{}: {}", document_.place_of(element), cause)};
  }

  bool is_cancel() const { return message_.type == MessageType::cancel; }

  const Document& document_;
  Limits limits_;
  Message message_;
  std::optional<Error> error_;
};

/// Fills `document`, and gives its alert.
Result<const Element*> open(Document& document, std::string_view bytes, const Limits& limits,
                            std::string_view charset) {
  Result<std::string> unpacked;
  if (is_gzip(bytes)) {
    unpacked = gunzip(bytes, limits.body_bytes, "malformed_xml");
    if (!unpacked) {
      if (unpacked.error().code == "too_large") unpacked.error().detail += " (limits.cap_body_bytes)";
      return fail(unpacked.error());
    }
    bytes = *unpacked;
  }
  auto text = decode(bytes, charset);
  if (!text) return fail(text.error());
  if (auto parsed = document.parse(std::move(*text), limits.xml_depth); !parsed) return fail(parsed.error());
  return find_alert(document);
}

}  // namespace

Result<Message> read(std::string_view bytes, const Limits& limits, std::string_view charset) {
  Document document;
  const auto alert = open(document, bytes, limits, charset);
  if (!alert) return fail(alert.error());
  return AlertReader(document, limits).read(**alert);
}

Result<Message> read_signed(std::string_view bytes, std::span<const std::string> certificates,
                            const Limits& limits, std::string_view charset) {
  Document document;
  const auto alert = open(document, bytes, limits, charset);
  if (!alert) return fail(alert.error());
  const auto octets = signed_octets(document, **alert, certificates);
  if (!octets) return fail(octets.error());
  // What was received names the places of faults, and is what the audit trail shows.
  auto received = AlertReader(document, limits).read(**alert);
  if (!received) return received;
  auto message = read(*octets, limits);
  if (!message || message->digest != received->digest)
    return fail("forbidden", "what the signature covers does not read the same as the alert");
  if (!message->misplaced_area.empty() && !received->misplaced_area.empty())
    message->misplaced_area = received->misplaced_area;
  return message;
}

}  // namespace cbc::cap
