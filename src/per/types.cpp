#include "cbc/per/types.hpp"

namespace cbc::per {
namespace {

struct IeDiagnosticItem {
  static constexpr std::size_t kMinBits = Sequence::kBits + 2 + 16 + 2;

  static void write(Writer& out, const IeDiagnostic& value) {
    Sequence::write(out);
    Integer<0, 2>::write(out, value.criticality);
    Integer<0, 65535>::write(out, value.id);
    out.bit(false);
    Integer<0, 1>::write(out, value.type);
  }
  static void read(Reader& in, IeDiagnostic& value) {
    Sequence sequence(in);
    value.criticality = in.criticality();
    Integer<0, 65535>::read(in, value.id);
    if (in.bit()) in.fail("its type of error is of a later release");
    Integer<0, 1>::read(in, value.type);
    sequence.end();
  }
};
using IeDiagnosticList = ListOf<IeDiagnosticItem, kMaxFaults>;

}  // namespace

void CriticalityDiagnostics::write(Writer& out, const Diagnostics& value) {
  Sequence::write(out, {value.procedure_code.has_value(), value.triggering_message.has_value(),
                        value.procedure_criticality.has_value(), !value.ies.empty()});
  if (value.procedure_code) Integer<0, 255>::write(out, *value.procedure_code);
  if (value.triggering_message) Integer<0, 3>::write(out, *value.triggering_message);
  if (value.procedure_criticality) Integer<0, 2>::write(out, *value.procedure_criticality);
  if (!value.ies.empty()) IeDiagnosticList::write(out, value.ies);
}

void CriticalityDiagnostics::read(Reader& in, Diagnostics& value) {
  Sequence sequence(in, 4);
  if (sequence.has(0)) Integer<0, 255>::read(in, value.procedure_code.emplace());
  if (sequence.has(1)) Integer<0, 3>::read(in, value.triggering_message.emplace());
  if (sequence.has(2)) value.procedure_criticality = in.criticality();
  if (sequence.has(3)) IeDiagnosticList::read(in, value.ies);
  sequence.end();
}

}  // namespace cbc::per
