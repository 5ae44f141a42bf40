#include "ie_types.hpp"

namespace cbc::sabp::types {

using per::Integer;
using per::Sequence;

void FailureItem::write(Writer& out, const FailedArea& item) {
  Sequence::write(out);
  area.write(out, item.area);
  Integer<0, 255>::write(out, item.cause);
}

void FailureItem::read(Reader& in, FailedArea& item) {
  Sequence sequence(in);
  area.read(in, item.area);
  Integer<0, 255>::read(in, item.cause);
  sequence.end();
}

void CompletedItem::write(Writer& out, const CompletedArea& item) {
  Sequence::write(out, {item.info.has_value()});
  area.write(out, item.area);
  Integer<0, 65535>::write(out, item.broadcasts);
  if (item.info) OpenEnumerated<1>::write(out, *item.info);
}

void CompletedItem::read(Reader& in, CompletedArea& item) {
  Sequence sequence(in, 1);
  area.read(in, item.area);
  Integer<0, 65535>::read(in, item.broadcasts);
  if (sequence.has(0)) OpenEnumerated<1>::read(in, item.info.emplace());
  sequence.end();
}

void LoadItem::write(Writer& out, const AreaLoad& item) {
  Sequence::write(out);
  area.write(out, item.area);
  Integer<0, kMaxBandwidth>::write(out, item.available_bandwidth);
}

void LoadItem::read(Reader& in, AreaLoad& item) {
  Sequence sequence(in);
  area.read(in, item.area);
  Integer<0, kMaxBandwidth>::read(in, item.available_bandwidth);
  sequence.end();
}

void Content::write(Writer& out, const Bytes& content) {
  out.integer(8 * content.size(), 1, 8 * kMaxContentOctets, "length");
  out.octets(content);
}

void Content::read(Reader& in, Bytes& content) {
  const auto bits = in.integer(1, 8 * kMaxContentOctets, "length");
  if (bits % 8 != 0) return in.fail("it ends within an octet");
  const ByteView octets = in.octets(bits / 8);
  content.assign(octets.begin(), octets.end());
}

void DiagnosticItem::write(Writer& out, const per::IeDiagnostic& item) {
  // No additions and no repetition number, but extensions.
  out.bits(0b001, 3);
  Integer<0, 2>::write(out, item.criticality);
  Integer<0, 65535>::write(out, item.id);
  Integer<1, 65535>::write(out, 1);
  Integer<0, 65535>::write(out, ie::type_of_error);
  Integer<0, 2>::write(out, Criticality::ignore);
  const std::size_t begin = out.begin_open_type();
  OpenEnumerated<1>::write(out, item.type);
  out.end_open_type(begin);
}

void DiagnosticItem::read(Reader& in, per::IeDiagnostic& item) {
  const bool has_additions = in.bit();
  const bool has_repetition_number = in.bit();
  const bool has_extensions = in.bit();
  item.criticality = in.criticality();
  Integer<0, 65535>::read(in, item.id);
  if (has_repetition_number) in.integer(0, 255);
  for (auto count = has_extensions ? in.integer(1, 65535) : 0; count > 0 && in.ok(); --count) {
    const auto id = in.integer(0, 65535);
    in.criticality();
    Bytes joined;
    Reader value(in.open_type(joined));
    if (id == ie::type_of_error) OpenEnumerated<1>::read(value, item.type);
  }
  if (has_additions) in.skip_additions();
}

}  // namespace cbc::sabp::types
