#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <vector>

#include "cbc/per/pdu.hpp"
#include "cbc/per/reader.hpp"
#include "cbc/per/writer.hpp"

/// ASN.1 types, each a struct with `write(Writer&, value)` and `read(Reader&, value&)`. One that can be in a
/// list also has `kMinBits`, the least that a value takes on the wire.
namespace cbc::per {

template <std::uint64_t Min, std::uint64_t Max>
struct Integer {
  template <class Value>
  static void write(Writer& out, Value value) {
    out.integer(static_cast<std::uint64_t>(value), Min, Max);
  }
  template <class Value>
  static void read(Reader& in, Value& value) {
    value = static_cast<Value>(in.integer(Min, Max));
  }
};

/// ENUMERATED {true} as the value of an IE. It takes no bits, so its open type is one zero octet.
struct Flag {
  static void write(Writer& out, bool /*set*/) { out.bits(0, 8); }
  static void read(Reader& in, bool& set) {
    if (in.bits(8) != 0) in.fail("its only value is 0");
    set = true;
  }
};

template <std::size_t Min, std::size_t Max>
struct OctetString {
  static_assert(Min < Max && Max < 65536);

  static void write(Writer& out, const Bytes& value) {
    out.integer(value.size(), Min, Max, "length");
    out.octets(value);
  }
  static void read(Reader& in, Bytes& value) {
    const auto octets = in.octets(in.integer(Min, Max, "length"));
    value.assign(octets.begin(), octets.end());
  }
};

/// OCTET STRING of one size.
struct FixedOctets {
  template <std::size_t Size>
  static void write(Writer& out, const std::array<std::uint8_t, Size>& value) {
    if (Size > 2) out.align();
    for (const auto octet : value) out.bits(octet, 8);
  }
  template <std::size_t Size>
  static void read(Reader& in, std::array<std::uint8_t, Size>& value) {
    if (Size > 2) in.align();
    for (auto& octet : value) octet = static_cast<std::uint8_t>(in.bits(8));
  }
};

/// SEQUENCE (SIZE (1..Max)) OF Item. One `Item` object serves the whole list, so it may keep a cache.
/// It may also have `write_run` and `read_run`, which get the values behind one that it has just handled, and
/// say how many of them they took by a quicker way.
template <class Item, std::size_t Max>
struct ListOf {
  static_assert(Max < 65536);

  template <class Value>
  static void write(Writer& out, const std::vector<Value>& values) {
    out.integer(values.size(), 1, Max, "number of items");
    if (!out.ok()) return;
    out.reserve(values.size() * ((Item::kMinBits + 7) / 8));
    Item item;
    for (std::span<const Value> rest = values; !rest.empty() && out.ok();) {
      item.write(out, rest.front());
      rest = rest.subspan(1);
      if constexpr (requires { item.write_run(out, rest); }) {
        if (out.ok()) rest = rest.subspan(item.write_run(out, rest));
      }
    }
  }
  template <class Value>
  static void read(Reader& in, std::vector<Value>& values) {
    const std::size_t count = in.integer(1, Max, "number of items");
    // The count decides an allocation, so the octets must be there to back it.
    if (count * Item::kMinBits > in.bits_left()) return in.fail("it announces more items than it holds");
    values.resize(count);
    Item item;
    for (std::span<Value> rest = values; !rest.empty();) {
      item.read(in, rest.front());
      rest = rest.subspan(1);
      if constexpr (requires { item.read_run(in, rest); }) rest = rest.subspan(item.read_run(in, rest));
    }
  }
};

/// The frame of `SEQUENCE { components, iE-Extensions OPTIONAL, ... }`, the usual form of a 3GPP type.
/// We write neither kind of extension, and skip both.
class Sequence {
 public:
  static constexpr unsigned kBits = 2;

  static void write(Writer& out) { out.bits(0, kBits); }
  /// With the presence of each optional component but iE-Extensions.
  static void write(Writer& out, std::initializer_list<bool> present) {
    out.bit(false);
    for (const bool component : present) out.bit(component);
    out.bit(false);
  }

  explicit Sequence(Reader& in, unsigned optionals = 0)
      : in_(in), optionals_(optionals), preamble_(in.bits(optionals + kBits)) {}
  /// Whether the optional component of that index is present.
  bool has(unsigned index) const { return (preamble_ >> (optionals_ - index) & 1) != 0; }
  /// To be called after the components.
  void end() {
    if ((preamble_ & 1) != 0) in_.skip_ie_extensions();
    if (preamble_ >> (optionals_ + 1) != 0) in_.skip_additions();
  }

 private:
  Reader& in_;
  unsigned optionals_;
  std::uint64_t preamble_;
};

/// Criticality Diagnostics. The protocols differ in the items of its list.
template <class Item>
struct DiagnosticsOf {
  static void write(Writer& out, const Diagnostics& value) {
    Sequence::write(out, {value.procedure_code.has_value(), value.triggering_message.has_value(),
                          value.procedure_criticality.has_value(), !value.ies.empty()});
    if (value.procedure_code) Integer<0, 255>::write(out, *value.procedure_code);
    if (value.triggering_message) Integer<0, 3>::write(out, *value.triggering_message);
    if (value.procedure_criticality) Integer<0, 2>::write(out, *value.procedure_criticality);
    if (!value.ies.empty()) ListOf<Item, kMaxFaults>::write(out, value.ies);
  }
  static void read(Reader& in, Diagnostics& value) {
    Sequence sequence(in, 4);
    if (sequence.has(0)) Integer<0, 255>::read(in, value.procedure_code.emplace());
    if (sequence.has(1)) Integer<0, 3>::read(in, value.triggering_message.emplace());
    if (sequence.has(2)) value.procedure_criticality = in.criticality();
    if (sequence.has(3)) ListOf<Item, kMaxFaults>::read(in, value.ies);
    sequence.end();
  }
};

struct IeDiagnosticItem {
  static constexpr std::size_t kMinBits = Sequence::kBits + 2 + 16 + 2;

  static void write(Writer& out, const IeDiagnostic& value);
  static void read(Reader& in, IeDiagnostic& value);
};
using CriticalityDiagnostics = DiagnosticsOf<IeDiagnosticItem>;

}  // namespace cbc::per
