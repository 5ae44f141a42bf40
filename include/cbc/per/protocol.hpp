#pragma once

#include <concepts>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "cbc/per/container.hpp"
#include "cbc/per/decoded.hpp"

namespace cbc::per {

struct MessageType {
  std::string_view name;
  Header header;
  Layout layout{};
};

/// Procedures with a response are of criticality reject, the others of ignore.
constexpr Header request_header(auto code) {
  return {MessageKind::initiating, static_cast<std::uint8_t>(code), Criticality::reject};
}
constexpr Header response_header(auto code) {
  return {MessageKind::successful, static_cast<std::uint8_t>(code), Criticality::reject};
}
constexpr Header failure_header(auto code) {
  return {MessageKind::unsuccessful, static_cast<std::uint8_t>(code), Criticality::reject};
}
constexpr Header indication_header(auto code) {
  return {MessageKind::initiating, static_cast<std::uint8_t>(code), Criticality::ignore};
}

struct IeName {
  std::uint16_t id = 0;
  std::string_view name;
};

/// For the functions that state a message's IEs, which get it const to encode it.
template <class T, class... Messages>
concept Is = (std::same_as<std::remove_const_t<T>, Messages> || ...);

/// An unknown IE of criticality ignore is how a later release talks to us, and no error.
inline bool is_harmless(const IeFault& fault) {
  return fault.kind == IeFault::Kind::unknown && fault.criticality == Criticality::ignore;
}

/// What tells one protocol from another, but for the IEs of its messages. Those are stated by `ies`, which
/// takes a PduWriter or PduReader and an alternative of the variant `Message`.
struct Protocol {
  /// In the order of the alternatives of `Message`.
  std::span<const MessageType> messages;
  std::span<const IeName> ie_names;
  /// The IEs of a message's `key`.
  std::uint16_t message_identifier = 0;
  std::uint16_t serial_number = 0;
  /// Where some messages have another in its place.
  std::uint16_t other_serial_number = serial_number;

  /// The alternative of `Message` that a PDU holds.
  std::optional<std::size_t> index_of(const Header& header) const;

  std::string describe_ie(std::uint16_t id) const;
  std::string describe(const Header& header) const;
  /// `Stop Warning Response for message 4370, serial 16`.
  std::string describe(const Header& header, std::optional<MessageKey> key) const;
  std::string describe(const Diagnostics& diagnostics) const;
  std::string describe(const std::vector<IeFault>& faults) const;

  /// What is wrong with a PDU and what became of it, for people. Nothing if it is sound, or meant to be
  /// ignored.
  template <class Message>
  std::optional<std::string> complaint(std::string_view protocol, const Decoded<Message>& decoded) const {
    const std::string name = decoded.header ? describe(*decoded.header, decoded.key) : "a message";
    if (!decoded.syntax_error.empty())
      return "dropped " + name + ": transfer syntax error " + decoded.syntax_error;
    if (!decoded.message) {
      if (decoded.header->criticality == Criticality::ignore) return std::nullopt;
      return "dropped " + name + ": not part of " + std::string(protocol);
    }
    auto faults = decoded.faults;
    std::erase_if(faults, is_harmless);
    if (faults.empty()) return std::nullopt;
    return (decoded.usable() ? "ignored part of " : "dropped ") + name + ": " + describe(faults);
  }

  template <class Message>
  Result<Bytes> encode(const Message& message, MncOrder mnc_order, auto ies) const {
    PduWriter pdu(messages[message.index()].header, mnc_order);
    std::visit([&](const auto& m) { ies(pdu, m); }, message);
    return finish(std::move(pdu));
  }

  template <class Message>
  Decoded<Message> decode(ByteView bytes, MncOrder mnc_order, auto ies) const {
    Decoded<Message> decoded{.header = read_header(bytes)};
    const auto index = decoded.header ? index_of(*decoded.header) : std::nullopt;
    PduReader pdu(bytes, index ? messages[*index].layout : Layout::unknown, mnc_order);
    decoded.syntax_error = pdu.syntax_error();
    if (!index || !decoded.syntax_error.empty()) return decoded;

    emplace(decoded.message, *index);
    std::visit(
        [&](auto& m) {
          ies(pdu, m);
          if constexpr (requires { m.key; }) {
            if (pdu.was_read(message_identifier) &&
                (pdu.was_read(serial_number) || pdu.was_read(other_serial_number)))
              decoded.key = m.key;
          }
        },
        *decoded.message);
    decoded.faults = std::move(pdu).faults();
    return decoded;
  }

 private:
  Result<Bytes> finish(PduWriter&& pdu) const;

  template <std::size_t Index = 0, class Message>
  static void emplace(std::optional<Message>& message, std::size_t index) {
    if (index == Index) {
      message.emplace(std::in_place_index<Index>);
    } else if constexpr (Index + 1 < std::variant_size_v<Message>) {
      emplace<Index + 1>(message, index);
    }
  }
};

}  // namespace cbc::per
