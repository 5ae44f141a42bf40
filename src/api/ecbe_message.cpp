#include "ecbe_message.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/json/parse.hpp>
#include <random>

#include "cbc/base/bytes.hpp"
#include "cbc/base/text.hpp"
#include "cbc/cbs/content.hpp"
#include "cbc/cbs/identifier.hpp"

namespace cbc::api {
namespace {

namespace json = boost::json;

constexpr std::size_t kPageOctets = 82;
constexpr std::size_t kLongestName = 256;
/// A message of few broadcasts still gets the time to reach a peer that is briefly away.
constexpr Seconds kShortestLife{60};

/// A value with its place in the message. Faults are exceptions. As in OsmoCBC, unknown members are ignored.
class Field {
 public:
  Field(const json::value& value, std::string place) : value_(&value), place_(std::move(place)) {}

  [[noreturn]] void expect(std::string_view what) const {
    throw std::invalid_argument(fmt::format("{}: expected {}", place_.empty() ? "the body" : place_, what));
  }

  std::optional<Field> find(std::string_view name) const {
    if (!value_->is_object()) expect("an object");
    const json::value* member = value_->get_object().if_contains(name);
    if (member == nullptr || member->is_null()) return std::nullopt;
    return Field(*member, fmt::format("{}{}{}", place_, place_.empty() ? "" : ".", name));
  }

  Field at(std::string_view name) const {
    auto member = find(name);
    if (!member) expect(fmt::format("the member {}", name));
    return std::move(*member);
  }

  /// The place among `names` of the only one that is there, and its value.
  std::pair<std::size_t, Field> one_of(const std::vector<std::string_view>& names) const {
    const auto is_there = [&](std::string_view name) { return find(name).has_value(); };
    if (std::ranges::count_if(names, is_there) != 1)
      expect(fmt::format("exactly one of {}", fmt::join(names, ", ")));
    const auto name = std::ranges::find_if(names, is_there);
    return {static_cast<std::size_t>(name - names.begin()), at(*name)};
  }

  std::uint16_t number(std::uint16_t most) const {
    const std::int64_t* number = value_->if_int64();
    if (number == nullptr || *number < 0 || *number > most)
      expect(fmt::format("an integer from 0 to {}", most));
    return static_cast<std::uint16_t>(*number);
  }

  std::uint16_t number_or_zero(std::string_view name) const {
    const auto member = find(name);
    return member ? member->number(UINT16_MAX) : std::uint16_t{0};
  }

  bool flag(std::string_view name) const {
    const auto member = find(name);
    if (member && !member->value_->is_bool()) member->expect("true or false");
    return member && member->value_->get_bool();
  }

  std::string_view text() const {
    if (!value_->is_string()) expect("a string");
    return value_->get_string();
  }

  std::uint8_t choice(const std::vector<std::string_view>& names) const {
    const auto found = std::ranges::find(names, text());
    if (found == names.end()) expect(fmt::format("one of {}", fmt::join(names, ", ")));
    return static_cast<std::uint8_t>(found - names.begin());
  }

  Bytes octets(std::size_t least, std::size_t most) const {
    auto bytes = from_hex(text());
    if (!bytes || bytes->size() < least || bytes->size() > most)
      expect(fmt::format("{} to {} octets in hex", least, most));
    return std::move(*bytes);
  }

  std::vector<Field> items(std::size_t most) const {
    const json::array* array = value_->if_array();
    if (array == nullptr || array->empty() || array->size() > most)
      expect(fmt::format("a list of 1 to {} items", most));
    std::vector<Field> items;
    for (const json::value& item : *array)
      items.emplace_back(item, fmt::format("{}[{}]", place_, items.size()));
    return items;
  }

 private:
  const json::value* value_;
  std::string place_;
};

/// TS 23.041 9.4.1.2.2. Identifiers that it gives to no warning are `info`.
Level level_of(std::uint16_t id) {
  if ((id >= 4357 && id <= 4359) || (id >= 4412 && id <= 4422)) return Level::etws_other;
  if (id == 4372 || id == 4385) return Level::extreme;
  if ((id >= 4374 && id <= 4378) || (id >= 4387 && id <= 4391)) return Level::severe;
  for (std::size_t index = 0; index < kLevelCount; ++index) {
    const auto level = static_cast<Level>(index);
    if (id == cbs::message_identifier(level, true) || id == cbs::message_identifier(level, false))
      return level;
  }
  return Level::info;
}

std::uint16_t read_serial(const Field& serial) {
  const auto [form, value] = serial.one_of({"serial_nr_encoded", "serial_nr_decoded"});
  if (form == 0) return value.number(UINT16_MAX);
  const int scope =
      value.at("geo_scope").choice({"cell_wide_immediate", "plmn_wide", "lac_sac_tac_wide", "cell_wide"});
  // The interface allows 1024, which wraps in the code's ten bits.
  const int code = value.at("msg_code").number(1024) % 1024;
  return static_cast<std::uint16_t>(scope << 14 | code << 4 | value.at("update_nr").number(15));
}

void add_pages(ByteView octets, Payload& payload) {
  while (!octets.empty()) {
    Page& page = payload.pages.emplace_back();
    page.length = static_cast<std::uint8_t>(std::min(octets.size(), kPageOctets));
    std::ranges::copy(octets.first(page.length), page.octets.begin());
    octets = octets.subspan(page.length);
  }
}

void read_encoded(const Field& encoded, Payload& payload) {
  payload.dcs = static_cast<std::uint8_t>(encoded.at("dcs").number(255));
  for (const Field& page : encoded.at("pages").items(cbs::kMaxPages))
    add_pages(page.octets(1, kPageOctets), payload);
}

/// The coding schemes are those of TS 23.038 section 5. None has both a language and a class.
void read_decoded(const Field& decoded, plan::Info& info, std::vector<Notice>& notices) {
  enum : std::uint8_t { gsm, eight_bit, ucs2 };
  const auto set = decoded.at("character_set").choice({"gsm", "8bit", "ucs2"});
  const Field data = decoded.at("data_utf8");
  const auto given_class = decoded.find("dcs_class");
  const int message_class = given_class ? given_class->number(3) : 0;
  const auto language = decoded.find("language");
  const bool has_language = language && !language->text().empty();
  if (has_language) {
    info.language = to_lower(language->text());
    if (info.language.size() != 2 ||
        !std::ranges::all_of(info.language, [](char c) { return c >= 'a' && c <= 'z'; }))
      language->expect("two letters");
  }
  if (set == eight_bit) {
    info.payload.dcs = static_cast<std::uint8_t>(0xF4 | message_class);
    return add_pages(data.octets(1, cbs::kMaxPages * kPageOctets), info.payload);
  }

  auto content = cbs::encode(data.text(), info.language, {.ucs2 = set == ucs2});
  if (!content) data.expect(fmt::format("a text that can be sent, but {}", content.error().detail));
  const bool is_ucs2 = content->dcs == 0x11 || content->dcs == 0x48;
  info.text = std::move(content->text);
  info.payload.pages = std::move(content->pages);
  info.payload.dcs = content->dcs;
  if (given_class && !has_language)
    info.payload.dcs = static_cast<std::uint8_t>((is_ucs2 ? 0x58 : 0xF0) | message_class);
  notices = std::move(content->notices);
  if (is_ucs2 && set == gsm)
    notices.push_back({"character_set_changed", "the GSM alphabet lacks letters of the text; UCS2 is sent"});
}

void read_etws(const Field& etws, plan::Info& info, std::vector<Notice>& notices) {
  if (!is_etws(info.level)) etws.expect("a message_id of ETWS, 4352 to 4359 or 4412 to 4422");
  const auto [form, value] = etws.at("warning_type").one_of({"warning_type_encoded", "warning_type_decoded"});
  constexpr std::uint8_t kTest = 3;
  // The Warning Type has seven bits (TS 23.041 9.3.24).
  const auto type = form == 0
                        ? static_cast<std::uint8_t>(value.number(127))
                        : value.choice({"earthquake", "tsunami", "earthquake_and_tsuname", "test", "other"});
  info.payload.warning_type =
      WarningType{type, etws.flag("emergency_user_alert"), etws.flag("popup_on_display")};
  // Whatever its identifier, a test must not displace a warning.
  if (type == kTest) info.level = Level::etws_test;
  if (const auto security = etws.find("warning_sec_info"); security && !security->octets(0, 50).empty())
    notices.push_back({"security_information_dropped", "warning_sec_info is not sent"});
}

void read_content(const Field& message, plan::Info& info, std::vector<Notice>& notices) {
  info.message_id = message.at("message_id").number(UINT16_MAX);
  info.level = level_of(info.message_id);
  const std::uint16_t serial = read_serial(message.at("serial_nr"));
  info.serial_number = serial;
  const auto [form, payload] =
      message.at("payload").one_of({"payload_encoded", "payload_decoded", "payload_etws"});
  if (form == 2) return read_etws(payload, info, notices);
  form == 0 ? read_encoded(payload, info.payload) : read_decoded(payload, info, notices);
  info.payload.warning_type = cbs::warning_type(info.level);
  if (auto& type = info.payload.warning_type) {
    // An ETWS serial says whether to alert and to pop up (TS 23.041 9.4.1.2.1).
    type->user_alert = (serial & 0x2000) != 0;
    type->popup = (serial & 0x1000) != 0;
  }
}

/// An alert must not count as broadcasting long after its last broadcast, so a count also sets its end.
plan::Timing read_timing(const Field& root, bool has_pages, WallTime now) {
  plan::Timing timing{.repetition_period = Seconds{root.at("repetition_period").number(4095)},
                      .max_broadcasts = root.number_or_zero("num_of_bcast")};
  if (timing.repetition_period == Seconds{0}) timing.max_broadcasts = 1;
  // An ETWS primary notification is repeated whatever the count.
  if (has_pages && timing.max_broadcasts != 0)
    timing.expires = now + std::max<Seconds>(timing.repetition_period * timing.max_broadcasts, kShortestLife);
  if (const Seconds period{root.number_or_zero("warning_period_sec")}; period != Seconds{0})
    timing.expires = std::min<WallTime>(timing.expires.value_or(WallTime::max()), now + period);
  return timing;
}

plan::Plan read_message(const Field& root, const CellSet& cells, WallTime now) {
  plan::Plan plan{
      .type = plan::MessageType::alert, .status = plan::Status::actual, .sent = now, .exclusive = true};
  plan.sender = root.at("cbe_name").text();
  if (plan.sender.empty() || plan.sender.size() > kLongestName)
    root.at("cbe_name").expect(fmt::format("1 to {} octets", kLongestName));
  // SBc-AP has no category.
  if (const auto category = root.find("category"))
    category->choice({"normal", "high_priority", "background"});
  root.at("scope").at("scope_plmn");

  // BCP 47's tag for an undetermined language.
  plan::Info info{.language = "und", .area = plan::Area{.cells = cells, .whole_network = true}};
  read_content(root.at("smscb_message"), info, plan.notices);
  info.timing = read_timing(root, !info.payload.pages.empty(), now);
  // The interface has no repeats: the same body after a DELETE is a new message.
  plan.identifier = fmt::format("ecbe-{}-{}-{:08x}", info.message_id, now.time_since_epoch().count(),
                                std::random_device{}());
  plan.infos.push_back(std::move(info));
  return plan;
}

}  // namespace

Result<plan::Plan> plan_ecbe(std::string_view body, const CellSet& cells, WallTime now) {
  json::error_code error;
  const json::value document = json::parse(body, error);
  if (error) return fail("invalid_message", "the body is not JSON: " + error.message());
  try {
    plan::Plan plan = read_message(Field(document, ""), cells, now);
    plan.digest = sha256_hex(body);
    return plan;
  } catch (const std::invalid_argument& fault) {
    return fail("invalid_message", fault.what());
  }
}

}  // namespace cbc::api
