#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "cbc/per/pdu.hpp"
#include "cbc/per/reader.hpp"
#include "cbc/per/writer.hpp"

/// A protocol states each message once, as calls of `mandatory`, `optional` and `extension` in the order of
/// its ASN.1, with the IE's id, its criticality, the field, and the type (see types.hpp). Made on a PduWriter
/// these calls encode the message; on a PduReader they decode it. An optional field is a std::optional, a
/// bool, or something that is absent when `empty()`.
namespace cbc::per {

namespace detail {
template <class Field>
inline constexpr bool kIsOptional = false;
template <class Value>
inline constexpr bool kIsOptional<std::optional<Value>> = true;

template <class Field>
bool is_present(const Field& field) {
  if constexpr (std::is_constructible_v<bool, Field>) {
    return static_cast<bool>(field);
  } else {
    return !field.empty();
  }
}
}  // namespace detail

class PduWriter {
 public:
  struct Failure {
    std::uint16_t id = 0;
    std::string reason;
  };

  explicit PduWriter(const Header& header, MncOrder mnc_order = {});

  template <class Field, class Type>
  void mandatory(std::uint16_t id, Criticality criticality, const Field& field, Type type) {
    const auto begin = begin_ie(id, criticality);
    if constexpr (detail::kIsOptional<Field>) {
      type.write(out_, *field);
    } else {
      type.write(out_, field);
    }
    end_ie(id, begin);
  }
  template <class Field, class Type>
  void optional(std::uint16_t id, Criticality criticality, const Field& field, Type type) {
    if (detail::is_present(field)) mandatory(id, criticality, field, type);
  }
  /// Extensions come after all other IEs.
  template <class Field, class Type>
  void extension(std::uint16_t id, Criticality criticality, const Field& field, Type type) {
    if (!detail::is_present(field)) return;
    begin_extensions();
    mandatory(id, criticality, field, type);
  }

  /// The PDU, or the first IE that could not be written.
  tl::expected<Bytes, Failure> finish() &&;

 private:
  std::size_t begin_ie(std::uint16_t id, Criticality criticality);
  void end_ie(std::uint16_t id, std::size_t begin);
  void begin_extensions();

  Writer out_;
  std::size_t body_ = 0;
  /// Where the count of the current container stands.
  std::size_t count_place_ = 0;
  std::size_t count_ = 0;
  bool in_extensions_ = false;
  std::optional<Failure> failure_;
};

/// The first three octets of a PDU.
std::optional<Header> read_header(ByteView bytes);

/// Takes a PDU apart, and finds the faults of its IEs as they are asked for. `bytes` must outlive it.
class PduReader {
 public:
  PduReader(ByteView bytes, Layout layout, MncOrder mnc_order = {});
  PduReader(const PduReader&) = delete;
  PduReader& operator=(const PduReader&) = delete;

  /// Why the PDU cannot be taken apart; empty if it can.
  const std::string& syntax_error() const { return syntax_error_; }
  RawPdu raw() const;

  template <class Field, class Type>
  void mandatory(std::uint16_t id, Criticality criticality, Field& field, Type type) {
    Entry* entry = claim(ies_, id);
    read(entry, field, type);
    require(entry, id, criticality);
  }
  template <class Field, class Type>
  void optional(std::uint16_t id, Criticality /*specified*/, Field& field, Type type) {
    read(claim(ies_, id), field, type);
  }
  template <class Field, class Type>
  void extension(std::uint16_t id, Criticality /*specified*/, Field& field, Type type) {
    read(claim(extensions_, id), field, type);
  }

  /// Whether that IE of protocolIEs has given its field a value.
  bool was_read(std::uint16_t id) const;
  /// The gravest first, and at most `kMaxFaults`. IEs that nobody asked for are unknown.
  std::vector<IeFault> faults() &&;

 private:
  struct Entry {
    std::uint16_t id = 0;
    Criticality criticality{};
    ByteView value;
    /// Holds `value` if that came in fragments.
    Bytes joined;
    bool claimed = false;
    bool repeated = false;
    bool read = false;
  };
  struct Container {
    std::vector<Entry> entries;
    /// Where the IE that was last claimed stands.
    std::size_t place = 0;
  };

  template <class Field, class Type>
  void read(Entry* entry, Field& field, Type& type) {
    if (entry == nullptr || entry->repeated) return;
    Reader in(entry->value, mnc_order_);
    if constexpr (detail::kIsOptional<Field>) {
      type.read(in, field.emplace());
    } else {
      type.read(in, field);
    }
    if (!accept(*entry, in)) field = Field{};
  }

  static void read_container(Reader& in, std::size_t min, Container& container);
  Entry* claim(Container& container, std::uint16_t id);
  bool accept(Entry& entry, Reader& in);
  void require(const Entry* entry, std::uint16_t id, Criticality criticality);

  MncOrder mnc_order_;
  Header header_;
  Bytes joined_;
  Container ies_;
  Container extensions_;
  std::string syntax_error_;
  std::vector<IeFault> faults_;
};

}  // namespace cbc::per
