#pragma once

#include "cbc/per/area_types.hpp"
#include "cbc/sabp/messages.hpp"

/// The types of TS 25.419 section 9.3.4, in the manner of per/types.hpp.
namespace cbc::sabp::types {

using per::Reader;
using per::Writer;

template <class Item>
using List = per::ListOf<Item, 65535>;

/// ENUMERATED with an extension marker.
template <std::uint64_t Last>
struct OpenEnumerated {
  static void write(Writer& out, auto value) {
    out.bit(false);
    per::Integer<0, Last>::write(out, value);
  }
  static void read(Reader& in, auto& value) {
    if (in.bit()) in.fail("its value is of a later release");
    per::Integer<0, Last>::read(in, value);
  }
};

struct ServiceArea {
  static constexpr std::size_t kMinBits = 56;
  per::PlmnIdentity plmn;

  void write(Writer& out, CellId area) { plmn.write(out, Radio::umts, area, area.identity(), 32); }
  void read(Reader& in, CellId& area) { area = CellId{plmn.read(in), in.bits(32), Radio::umts}; }
};

struct FailureItem {
  static constexpr std::size_t kMinBits = ServiceArea::kMinBits + 16;
  ServiceArea area;

  void write(Writer& out, const FailedArea& item);
  void read(Reader& in, FailedArea& item);
};

struct CompletedItem {
  static constexpr std::size_t kMinBits = ServiceArea::kMinBits + 16 + 3;
  ServiceArea area;

  void write(Writer& out, const CompletedArea& item);
  void read(Reader& in, CompletedArea& item);
};

struct LoadItem {
  static constexpr std::size_t kMinBits = ServiceArea::kMinBits + 24;
  ServiceArea area;

  void write(Writer& out, const AreaLoad& item);
  void read(Reader& in, AreaLoad& item);
};

/// A BIT STRING, which we take only in whole octets.
struct Content {
  static void write(Writer& out, const Bytes& content);
  static void read(Reader& in, Bytes& content);
};

/// Unlike SBc-AP's, it has its type of error in an extension.
struct DiagnosticItem {
  static constexpr std::size_t kMinBits = 24;

  static void write(Writer& out, const per::IeDiagnostic& item);
  static void read(Reader& in, per::IeDiagnostic& item);
};

}  // namespace cbc::sabp::types
