#include "cbc/per/protocol.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace cbc::per {
namespace {

std::string describe_item(const Protocol& protocol, const IeDiagnostic& item) {
  return protocol.describe_ie(item.id) + (item.type == TypeOfError::missing ? " missing" : " not understood");
}

std::string describe_item(const Protocol& protocol, const IeFault& fault) {
  constexpr std::array kKinds{"unknown", "unreadable", "missing", "out of order", "repeated"};
  return fmt::format("{} of criticality {} is {}{}{}", protocol.describe_ie(fault.id),
                     to_string(fault.criticality), kKinds.at(static_cast<std::size_t>(fault.kind)),
                     fault.reason.empty() ? "" : ": ", fault.reason);
}

/// The peer decides how many there are, and the text goes into log lines and traps.
template <class Item>
std::string describe_list(const Protocol& protocol, const std::vector<Item>& items) {
  constexpr std::size_t kShown = 16;
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), kShown); ++i)
    text += (i == 0 ? "" : "; ") + describe_item(protocol, items[i]);
  return items.size() > kShown ? fmt::format("{}; and {} more", text, items.size() - kShown) : text;
}

}  // namespace

std::optional<std::size_t> Protocol::index_of(const Header& header) const {
  for (std::size_t index = 0; index < messages.size(); ++index) {
    const auto& known = messages[index].header;
    if (known.kind == header.kind && known.procedure_code == header.procedure_code) return index;
  }
  return std::nullopt;
}

std::string Protocol::describe_ie(std::uint16_t id) const {
  const auto known = std::ranges::find(ie_names, id, &IeName::id);
  return known == ie_names.end() ? fmt::format("IE {}", id) : fmt::format("{} (IE {})", known->name, id);
}

std::string Protocol::describe(const Header& header) const {
  if (const auto index = index_of(header)) return std::string(messages[*index].name);
  return fmt::format("procedure {} ({})", header.procedure_code, to_string(header.kind));
}

std::string Protocol::describe(const Header& header, std::optional<MessageKey> key) const {
  if (!key) return describe(header);
  return fmt::format("{} for message {}, serial {}", describe(header), key->message_id, key->serial_number);
}

std::string Protocol::describe(const Diagnostics& diagnostics) const {
  auto ies = describe_list(*this, diagnostics.ies);
  if (!diagnostics.procedure_code) return ies;
  const auto message = diagnostics.triggering_message
                           ? describe(Header{*diagnostics.triggering_message, *diagnostics.procedure_code})
                           : fmt::format("procedure {}", *diagnostics.procedure_code);
  return fmt::format("in {}{}{}", message, ies.empty() ? "" : ": ", ies);
}

std::string Protocol::describe(const std::vector<IeFault>& faults) const {
  return describe_list(*this, faults);
}

Result<Bytes> Protocol::finish(PduWriter&& pdu) const {
  auto bytes = std::move(pdu).finish();
  if (!bytes)
    return fail("unencodable", fmt::format("{}: {}", describe_ie(bytes.error().id), bytes.error().reason));
  return std::move(*bytes);
}

}  // namespace cbc::per
