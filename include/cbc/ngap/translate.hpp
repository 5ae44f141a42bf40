#pragma once

#include <optional>
#include <vector>

#include "cbc/base/result.hpp"
#include "cbc/core/signals.hpp"
#include "cbc/ngap/messages.hpp"

/// The CBCF's side of NGAP, between the core's terms and the wire, without state or I/O.
namespace cbc::ngap {

constexpr ProcedureCode procedure_code(core::Procedure procedure) {
  return procedure == core::Procedure::write ? ProcedureCode::write_replace_warning
                                             : ProcedureCode::pws_cancel;
}

/// Fails with `unencodable` for a request that NGAP cannot carry. The areas that choose the gNBs, `node` and
/// `indications` are for the AMF, and go beside the PDU.
Result<Bytes> encode_request(const core::Request& request, MncOrder mnc_order = kMncOrder);

/// What a PDU that an AMF passes on means: one Indication, Restart or Failure, last. Before it come
/// ProtocolErrors for what is worth an alarm but does not spoil it, such as a node's Criticality Diagnostics.
/// `sender` is the node that the AMF names as its source: a response without an area list makes it an empty
/// node.
///
/// Fails with `malformed_ngap` for a PDU that must not be acted on; the detail suits a ProtocolError. That
/// includes an unreadable area list, whatever its criticality, and cells or nodes that are not NR.
Result<std::vector<core::Report>> receive(ByteView bytes, std::optional<NodeId> sender = {},
                                          MncOrder mnc_order = kMncOrder);

}  // namespace cbc::ngap
