#include "cbc/ngap/translate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/ngap/codec.hpp"
#include "cbc/per/payload.hpp"
#include "protocol.hpp"

namespace cbc::ngap {
namespace {

using core::Procedure;
using Reports = std::vector<core::Report>;

/// Without a list a gNB would act in all its cells, also those of other tracking areas.
std::optional<WarningAreaList> warning_area_of(const core::Request& request) {
  if (!request.cells.empty()) return request.cells;
  if (!request.areas.empty()) return request.areas;
  return std::nullopt;
}

/// The cells of one IE are all of one radio.
bool are_nr(const std::vector<CellId>& cells) { return cells.empty() || cells.front().radio() == Radio::nr; }

/// Takes the lists out of a sound message.
struct Interpreter {
  std::string name;
  std::optional<NodeId> sender;
  Reports reports;

  auto drop(std::string_view reason) const {
    return fail("malformed_ngap", fmt::format("dropped {}: {}", name, reason));
  }
  Result<Reports> finish(core::Report report, bool is_nr) {
    if (!is_nr) return drop("it is about E-UTRA, and only NR is served through an AMF");
    reports.push_back(std::move(report));
    return std::move(reports);
  }

  Result<Reports> response(Procedure procedure, const auto& m, std::vector<CellId> cells) {
    if (m.diagnostics) {
      const auto text = describe(*m.diagnostics);
      reports.emplace_back(core::ProtocolError{fmt::format("{} sent Criticality Diagnostics in its {}{}{}",
                                                           sender ? to_string(*sender) : "a node", name,
                                                           text.empty() ? "" : ", ", text)});
    }
    const bool is_nr = are_nr(cells) && (!sender || sender->radio() == Radio::nr);
    core::Indication indication{procedure, m.key, std::move(cells)};
    if (indication.cells.empty() && sender) indication.empty_nodes.push_back(*sender);
    return finish(std::move(indication), is_nr);
  }

  Result<Reports> operator()(WriteReplaceResponse& m) {
    return response(Procedure::write, m, per::cells_of(std::move(m.completed)));
  }
  Result<Reports> operator()(CancelResponse& m) {
    return response(Procedure::stop, m, per::cells_of(m.cancelled));
  }
  Result<Reports> operator()(RestartIndication& m) {
    const bool is_nr = are_nr(m.cells) && m.node.radio() == Radio::nr;
    return finish(core::Restart{m.node, std::move(m.cells), std::move(m.tais)}, is_nr);
  }
  Result<Reports> operator()(FailureIndication& m) {
    const bool is_nr = are_nr(m.cells) && m.node.radio() == Radio::nr;
    return finish(core::Failure{m.node, std::move(m.cells)}, is_nr);
  }
  Result<Reports> operator()(per::Is<WriteReplaceRequest, CancelRequest> auto& /*request*/) const {
    return drop("only a CBCF sends it");
  }
};

/// An area list that was passed over would read as "no cell", so only an unknown IE can be.
bool spoils(const per::IeFault& fault) { return fault.fatal() || fault.kind != per::IeFault::Kind::unknown; }

}  // namespace

Result<Bytes> encode_request(const core::Request& request, MncOrder mnc_order) {
  if (!are_nr(request.cells)) return fail("unencodable", "a cell is not one of NR");
  if (request.procedure == Procedure::stop)
    return encode(CancelRequest{request.key, warning_area_of(request), request.stop_all}, mnc_order);

  if (auto reason = per::unwritable(request.payload.get(), request.repetition_period))
    return fail("unencodable", std::move(*reason));
  WriteReplaceRequest message{request.key, warning_area_of(request),
                              static_cast<std::uint32_t>(request.repetition_period.count()),
                              request.number_of_broadcasts};
  per::put_payload(*request.payload, message);
  return encode(std::move(message), mnc_order);
}

Result<Reports> receive(ByteView bytes, std::optional<NodeId> sender, MncOrder mnc_order) {
  auto decoded = decode(bytes, mnc_order);
  Interpreter interpreter{
      decoded.header ? kProtocol.describe(*decoded.header, decoded.key) : "an NGAP message", sender};
  if (!decoded.syntax_error.empty()) return interpreter.drop("transfer syntax error " + decoded.syntax_error);
  if (!decoded.message) return interpreter.drop("not a warning message of NGAP");

  auto& faults = decoded.faults;
  std::erase_if(faults, per::is_harmless);
  if (std::ranges::any_of(faults, spoils)) return interpreter.drop(describe(faults));
  if (!faults.empty()) {
    interpreter.reports.emplace_back(
        core::ProtocolError{fmt::format("ignored part of {}: {}", interpreter.name, describe(faults))});
  }
  return std::visit(interpreter, *decoded.message);
}

}  // namespace cbc::ngap
