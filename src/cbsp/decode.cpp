#include <fmt/core.h>

#include <algorithm>
#include <bitset>

#include "cbc/cbsp/codec.hpp"
#include "cbc/per/area_types.hpp"
#include "cbc/per/payload.hpp"
#include "protocol.hpp"

namespace cbc::cbsp {
namespace {

/// Three lists of 64 KiB and the rest.
constexpr std::size_t kMaxBodyOctets = 200'000;

class Decoder {
 public:
  Decoder(ByteView bytes, PeriodCoding coding) : size_(bytes.size()), in_(bytes), coding_(coding) {}

  Decoded run() && {
    m_.type = static_cast<MessageType>(in_.bits(8));
    if (const auto length = in_.bits(24); !in_.ok() || length != in_.bits_left() / 8)
      return faulty(Cause::unrecognised_message, fmt::format("its header does not fit its {} octets", size_));
    if (m_.type < MessageType::write_replace || m_.type > MessageType::keep_alive_complete)
      return faulty(Cause::unrecognised_message, "it is not part of CBSP");

    std::bitset<256> seen;
    while (in_.bits_left() > 0) {
      const std::size_t at = size_ - in_.bits_left() / 8;
      const auto iei = static_cast<Iei>(in_.bits(8));
      const auto where = [&] { return fmt::format("{} at octet {}", describe(iei), at); };
      // Its length is unknown too, so nothing behind it can be read.
      if (iei < Iei::message_content || iei > Iei::keep_alive_period)
        return faulty(Cause::parameter_not_recognised, where() + " is unknown");
      if (seen[static_cast<std::size_t>(iei)] && iei != Iei::message_content)
        return faulty(Cause::parameter_value_invalid, where() + " is repeated");
      seen.set(static_cast<std::size_t>(iei));
      read(iei);
      if (!in_.ok())
        return faulty(Cause::parameter_value_invalid, where() + " is unreadable: " + in_.error());
    }
    if (const auto missing = missing_ie(m_))
      return faulty(Cause::missing_mandatory_element, describe(*missing) + " is missing");
    if (pages_ != m_.pages.size()) {
      return faulty(
          Cause::parameter_value_invalid,
          fmt::format("{} is {}, for {} pages", describe(Iei::number_of_pages), pages_, m_.pages.size()));
    }
    return {std::move(m_)};
  }

 private:
  Decoded faulty(Cause cause, std::string detail) { return {std::move(m_), Fault{cause, std::move(detail)}}; }

  template <class Value>
  void number(std::optional<Value>& field, unsigned bits) {
    if (const auto value = in_.bits(bits); in_.ok()) field = static_cast<Value>(value);
  }

  /// In the low half of an octet; the other is spare.
  template <class Enum>
  static Enum choice(per::Reader& in, Enum last) {
    const auto value = in.bits(8) & 0xF;
    if (value > static_cast<std::uint64_t>(last)) in.fail(fmt::format("{} is a reserved value", value));
    return in.ok() ? static_cast<Enum>(value) : Enum{};
  }

  Seconds steps(std::uint8_t most) {
    const auto count = static_cast<std::uint8_t>(in_.bits(8));
    if (count > most) in_.fail(fmt::format("{} is a reserved value", count));
    return seconds_of(count);
  }

  void read(Iei iei) {
    switch (iei) {
      case Iei::old_serial_number:
        return number(m_.old_serial, 16);
      case Iei::new_serial_number:
        return number(m_.new_serial, 16);
      case Iei::message_identifier:
        return number(m_.message_id, 16);
      case Iei::cause:
        return number(m_.cause, 8);
      case Iei::schedule_period:
        return number(m_.schedule_period, 8);
      case Iei::reserved_slots:
        return number(m_.reserved_slots, 8);
      case Iei::cell_list:
      case Iei::completed_list:
      case Iei::failure_list:
      case Iei::loading_list:
        return read_list(iei);
      case Iei::recovery_indication:
        m_.recovery = choice(in_, Recovery::data_lost);
        return;
      case Iei::channel_indicator:
        m_.channel = choice(in_, Channel::extended);
        return;
      case Iei::broadcast_message_type:
        m_.broadcast_type = choice(in_, BroadcastType::emergency);
        return;
      case Iei::keep_alive_period:
        m_.keep_alive_period = steps(kMaxKeepAliveSteps);
        return;
      default:
        return read_content(iei);
    }
  }

  void read_content(Iei iei) {
    switch (iei) {
      case Iei::message_content:
        return read_page();
      case Iei::category:
        m_.category = choice(in_, Category::normal);
        return;
      case Iei::repetition_period:
        return read_period();
      case Iei::broadcasts_requested:
        return number(m_.broadcasts_requested, 16);
      case Iei::data_coding_scheme:
        return number(m_.dcs, 8);
      case Iei::number_of_pages:
        pages_ = in_.bits(8) & 0xF;
        return;
      case Iei::warning_type: {
        std::array<std::uint8_t, 2> octets{};
        per::FixedOctets::read(in_, octets);
        m_.warning_type = per::warning_type_of(octets);
        return;
      }
      case Iei::security_information:
        return per::FixedOctets::read(in_, m_.security_information.emplace());
      case Iei::warning_period:
        m_.warning_period = steps(kMaxWarningSteps);
        return;
      default:  // The Emergency Indicator says no more than the Warning Type.
        in_.bits(8);
    }
  }

  void read_page() {
    if (m_.pages.size() == kMaxPages) return in_.fail("it is the 16th page");
    Page& page = m_.pages.emplace_back();
    page.length = static_cast<std::uint8_t>(in_.bits(8));
    if (page.length > page.octets.size()) in_.fail(fmt::format("it claims {} of 82 octets", page.length));
    per::FixedOctets::read(in_, page.octets);
  }

  void read_period() {
    const auto octets = in_.bits(16);
    const auto units = coding_ == PeriodCoding::plain ? octets : (octets >> 8) << 4 | (octets & 0xF);
    if (units < 1 || units > kMaxPeriodUnits) in_.fail(fmt::format("{} is outside 1..4095", units));
    m_.repetition_period = static_cast<std::uint16_t>(units);
  }

  static Form read_form(per::Reader& in) {
    const auto discriminator = in.bits(8) & 0xF;
    const auto* form = std::ranges::find(kForms, discriminator, &Form::discriminator);
    if (form != kForms.end()) return *form;
    in.fail(fmt::format("discriminator {} is reserved", discriminator));
    return {};
  }

  Place read_place(per::Reader& in, Form form) {
    Place place;
    if (form.plmn) place.plmn = plmn_.read(in);
    if (form.lac) place.lac = static_cast<std::uint16_t>(in.bits(16));
    if (form.cell) place.cell = static_cast<std::uint16_t>(in.bits(16));
    return place;
  }

  void read_list(Iei iei) {
    per::Reader list(in_.octets(in_.bits(16)));
    if (iei == Iei::failure_list) {
      read_failures(list);
    } else {
      read_items(iei, list);
    }
    if (!list.ok()) in_.fail(list.error());
  }

  void read_failures(per::Reader& list) {
    do {
      const Place place = read_place(list, read_form(list));
      // Implementations differ on whether spare octets stand for the identity of "all cells".
      if (const std::size_t left = list.bits_left() / 8; place == Place{} && (left == 2 || left == 3))
        list.octets(left - 1);
      m_.failures.push_back({place, static_cast<Cause>(list.bits(8))});
    } while (list.bits_left() > 0);
  }

  void read_items(Iei iei, per::Reader& list) {
    const Form form = read_form(list);
    const bool all_cells = !form.lac && !form.cell;
    if (all_cells && iei == Iei::cell_list) return m_.cells.push_back({});
    if (all_cells && iei == Iei::completed_list && list.bits_left() == 0)
      return m_.completed.push_back({.info = CountInfo::unknown});
    while (list.bits_left() > 0) {
      const Place place = read_place(list, form);
      if (iei == Iei::cell_list) {
        m_.cells.push_back(place);
      } else if (iei == Iei::completed_list) {
        m_.completed.push_back(
            {place, static_cast<std::uint16_t>(list.bits(16)), choice(list, CountInfo::unknown)});
      } else {
        m_.loading.push_back(
            {place, static_cast<std::uint8_t>(list.bits(8)), static_cast<std::uint8_t>(list.bits(8))});
      }
    }
  }

  std::size_t size_;
  per::Reader in_;
  PeriodCoding coding_;
  per::PlmnIdentity plmn_;
  Message m_;
  std::size_t pages_ = 0;
};

}  // namespace

Result<std::size_t> frame_size(ByteView stream) {
  if (stream.size() < kHeaderOctets) return 0;
  const std::size_t length = std::size_t{stream[1]} << 16 | std::size_t{stream[2]} << 8 | stream[3];
  if (stream[0] == 0 || length > kMaxBodyOctets)
    return fail("not_cbsp",
                fmt::format("the octets {} begin no CBSP message", to_hex(stream.first(kHeaderOctets))));
  return kHeaderOctets + length;
}

Decoded decode(ByteView bytes, PeriodCoding coding) { return Decoder(bytes, coding).run(); }

}  // namespace cbc::cbsp
