#include "cbc/per/pdu.hpp"

#include <fmt/core.h>

#include <array>

#include "cbc/per/container.hpp"

namespace cbc::per {
namespace {

struct Verbatim {
  static void write(Writer& out, const RawIe* ie) { out.octets(ie->value); }
};

}  // namespace

std::string_view to_string(Criticality criticality) {
  constexpr std::array<std::string_view, 3> kNames{"reject", "ignore", "notify"};
  return kNames.at(static_cast<std::size_t>(criticality));
}

std::string_view to_string(MessageKind kind) {
  constexpr std::array<std::string_view, 4> kNames{"initiating message", "successful outcome",
                                                   "unsuccessful outcome", "outcome"};
  return kNames.at(static_cast<std::size_t>(kind));
}

int IeFault::gravity() const {
  if (structural()) return 5;
  if (criticality == Criticality::reject) return kind == Kind::unreadable ? 3 : 4;
  if (criticality == Criticality::notify) return 2;
  return kind == Kind::unknown ? 0 : 1;
}

Diagnostics diagnostics_for(const Header& header, const std::vector<IeFault>& faults) {
  Diagnostics diagnostics{header.procedure_code, header.kind, header.criticality};
  for (const auto& fault : faults) {
    if (fault.criticality == Criticality::ignore || diagnostics.ies.size() == kMaxFaults) continue;
    const bool missing = fault.kind == IeFault::Kind::missing;
    diagnostics.ies.push_back(
        {fault.criticality, fault.id, missing ? TypeOfError::missing : TypeOfError::not_understood});
  }
  return diagnostics;
}

Result<RawPdu> split(ByteView bytes, Layout layout) {
  const PduReader reader(bytes, layout);
  if (!reader.syntax_error().empty()) return fail("transfer_syntax_error", reader.syntax_error());
  return reader.raw();
}

Result<Bytes> join(const RawPdu& pdu, Layout layout) {
  if (layout != Layout::with_extensions && !pdu.extensions.empty())
    return fail("unencodable", "this message has no protocolExtensions");
  PduWriter writer(pdu.header);
  for (const auto& ie : pdu.ies) writer.mandatory(ie.id, ie.criticality, &ie, Verbatim{});
  for (const auto& ie : pdu.extensions) writer.extension(ie.id, ie.criticality, &ie, Verbatim{});
  auto bytes = std::move(writer).finish();
  if (!bytes) return fail("unencodable", fmt::format("IE {}: {}", bytes.error().id, bytes.error().reason));
  return std::move(*bytes);
}

}  // namespace cbc::per
