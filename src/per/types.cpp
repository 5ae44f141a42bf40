#include "cbc/per/types.hpp"

namespace cbc::per {

void IeDiagnosticItem::write(Writer& out, const IeDiagnostic& value) {
  Sequence::write(out);
  Integer<0, 2>::write(out, value.criticality);
  Integer<0, 65535>::write(out, value.id);
  out.bit(false);
  Integer<0, 1>::write(out, value.type);
}

void IeDiagnosticItem::read(Reader& in, IeDiagnostic& value) {
  Sequence sequence(in);
  value.criticality = in.criticality();
  Integer<0, 65535>::read(in, value.id);
  if (in.bit()) in.fail("its type of error is of a later release");
  Integer<0, 1>::read(in, value.type);
  sequence.end();
}

}  // namespace cbc::per
