#include <fmt/core.h>

#include <algorithm>

#include "cbc/cbsp/codec.hpp"
#include "cbc/per/area_types.hpp"
#include "cbc/per/payload.hpp"
#include "protocol.hpp"

namespace cbc::cbsp {
namespace {

/// Every field is whole octets, so PER's writer serves, with its coding of a PLMN.
class Encoder {
 public:
  explicit Encoder(PeriodCoding coding) : coding_(coding) {}

  Result<Bytes> run(const Message& m) && {
    out_.bits(std::uint64_t{static_cast<std::uint8_t>(m.type)} << 24, 32);
    number(Iei::cause, m.cause, 8);
    number(Iei::message_identifier, m.message_id, 16);
    number(Iei::new_serial_number, m.new_serial, 16);
    number(Iei::old_serial_number, m.old_serial, 16);
    failures(m.failures);
    const bool channel_first =
        m.type == MessageType::load_query_failure || m.type == MessageType::status_query_failure;
    if (channel_first) number(Iei::channel_indicator, m.channel, 8);
    lists(m);
    if (!channel_first) number(Iei::channel_indicator, m.channel, 8);
    text(m);
    emergency(m);
    number(Iei::schedule_period, m.schedule_period, 8);
    number(Iei::reserved_slots, m.reserved_slots, 8);
    number(Iei::broadcast_message_type, m.broadcast_type, 8);
    number(Iei::recovery_indication, m.recovery, 8);
    steps(Iei::keep_alive_period, m.keep_alive_period, kMaxKeepAliveSteps);
    if (const auto missing = missing_ie(m)) refuse(*missing, "it is missing");
    if (!out_.ok()) return fail("unencodable", fault_.empty() ? out_.error() : fault_);
    patch_length(1, 3);
    return std::move(out_).finish();
  }

 private:
  void refuse(Iei iei, std::string_view why) {
    if (fault_.empty()) fault_ = fmt::format("{}: {}", describe(iei), why);
    out_.fail(fault_);
  }

  void begin(Iei iei) { out_.bits(static_cast<std::uint8_t>(iei), 8); }

  /// Of all that follows it.
  std::size_t patch_length(std::size_t at, std::size_t octets) {
    const std::size_t length = out_.place() - at - octets;
    for (std::size_t index = 0; index < octets; ++index)
      out_.patch(at + index, static_cast<std::uint8_t>(length >> 8 * (octets - 1 - index)));
    return length;
  }

  template <class Value>
  void number(Iei iei, const std::optional<Value>& value, unsigned bits) {
    if (!value) return;
    begin(iei);
    out_.bits(static_cast<std::uint64_t>(*value), bits);
  }

  void steps(Iei iei, std::optional<Seconds> period, std::uint8_t most) {
    if (!period) return;
    std::uint8_t count = 0;
    while (count < most && seconds_of(count) < *period) ++count;
    if (seconds_of(count) < *period) refuse(iei, fmt::format("it is above {} s", seconds_of(most).count()));
    number(iei, std::optional(count), 8);
  }

  std::uint8_t discriminator(Iei iei, const Place& place) {
    const auto* form = std::ranges::find_if(kForms, [&](const Form& each) {
      return each.plmn == place.plmn.has_value() && each.lac == place.lac.has_value() &&
             each.cell == place.cell.has_value();
    });
    if (form != kForms.end()) return form->discriminator;
    refuse(iei, "no discriminator fits " + to_string(place));
    return 0;
  }

  void identity(const Place& place) {
    if (place.plmn) plmn_.write(out_, Radio::gsm, TrackingArea(*place.plmn, 0, Radio::gsm));
    if (place.lac) out_.bits(*place.lac, 16);
    if (place.cell) out_.bits(*place.cell, 16);
  }

  void with_length(Iei iei, const auto& write) {
    begin(iei);
    const std::size_t at = out_.place();
    out_.bits(0, 16);
    write();
    if (patch_length(at, 2) > UINT16_MAX) refuse(iei, "it has too many items");
  }

  /// `rest` writes what follows an item's identity.
  template <class Item>
  void list(Iei iei, const std::vector<Item>& items, const auto& place_of, const auto& rest) {
    if (items.empty()) return;
    with_length(iei, [&] {
      const std::uint8_t form = discriminator(iei, std::invoke(place_of, items.front()));
      out_.bits(form, 8);
      for (const Item& item : items) {
        const Place& place = std::invoke(place_of, item);
        if (discriminator(iei, place) != form) refuse(iei, "its items differ in form");
        identity(place);
        rest(item);
      }
    });
  }

  void lists(const Message& m) {
    list(Iei::completed_list, m.completed, &Completed::place, [&](const Completed& item) {
      out_.bits(item.broadcasts, 16);
      out_.bits(static_cast<std::uint8_t>(item.info), 8);
    });
    list(Iei::loading_list, m.loading, &Loading::place, [&](const Loading& item) {
      out_.bits(item.load1, 8);
      out_.bits(item.load2, 8);
    });
    list(Iei::cell_list, m.cells, std::identity{}, [](const Place&) {});
  }

  void failures(const std::vector<FailedPlace>& items) {
    if (items.empty()) return;
    with_length(Iei::failure_list, [&] {
      for (const auto& [place, cause] : items) {
        out_.bits(discriminator(Iei::failure_list, place), 8);
        identity(place);
        out_.bits(static_cast<std::uint8_t>(cause), 8);
      }
    });
  }

  void text(const Message& m) {
    number(Iei::category, m.category, 8);
    if (const auto units = m.repetition_period) {
      if (*units < 1 || *units > kMaxPeriodUnits) refuse(Iei::repetition_period, "it is outside 1..4095");
      begin(Iei::repetition_period);
      out_.bits(coding_ == PeriodCoding::plain ? *units : (*units >> 4 & 0xFF) << 8 | (*units & 0xF), 16);
    }
    number(Iei::broadcasts_requested, m.broadcasts_requested, 16);
    if (m.pages.size() > kMaxPages) return refuse(Iei::number_of_pages, "it is above 15");
    if (!m.pages.empty()) number(Iei::number_of_pages, std::optional(m.pages.size()), 8);
    number(Iei::data_coding_scheme, m.dcs, 8);
    for (const Page& page : m.pages) {
      if (page.length > page.octets.size()) refuse(Iei::message_content, "its length is above 82");
      number(Iei::message_content, std::optional(page.length), 8);
      out_.octets(page.octets);
    }
  }

  void emergency(const Message& m) {
    if (m.warning_type) {
      constexpr int kEtwsInformationAvailable = 1;
      number(Iei::emergency_indicator, std::optional(kEtwsInformationAvailable), 8);
      begin(Iei::warning_type);
      out_.octets(per::octets_of(*m.warning_type));
    }
    if (m.security_information) {
      begin(Iei::security_information);
      out_.octets(*m.security_information);
    }
    steps(Iei::warning_period, m.warning_period, kMaxWarningSteps);
  }

  PeriodCoding coding_;
  per::Writer out_{per::MncOrder::ts_24008};
  per::PlmnIdentity plmn_;
  std::string fault_;
};

}  // namespace

Result<Bytes> encode(const Message& message, PeriodCoding coding) { return Encoder(coding).run(message); }

}  // namespace cbc::cbsp
