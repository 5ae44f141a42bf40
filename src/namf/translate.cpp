#include "cbc/namf/translate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/base/text.hpp"
#include "cbc/ngap/translate.hpp"

namespace cbc::namf {
namespace {

using core::Procedure;
using core::Verdict;

constexpr std::size_t kMaxCause = 64;
constexpr std::size_t kMaxDetail = 200;

std::uint8_t code_of(Procedure procedure) {
  return static_cast<std::uint8_t>(ngap::procedure_code(procedure));
}

/// The peer's word, if it is fit to be stored and shown as a cause.
std::string cause_from(std::string_view word, const std::string& fallback) {
  const auto is_plain = [](char c) { return c == '_' || (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9'); };
  std::string cause = to_lower(word);
  return !cause.empty() && cause.size() <= kMaxCause && std::ranges::all_of(cause, is_plain) ? cause
                                                                                             : fallback;
}

/// Other statuses, 403 and 404 among them, do not say that the request is at fault (TS 29.500 5.2.7.1), so
/// another AMF or a later try may take it.
bool blames_content(int status) { return status == 400 || status == 413 || status == 415 || status == 422; }

Result<Answer> from_success(core::Response response, std::string_view content_type, std::string_view body) {
  auto data = read_transfer_response(content_type, body);
  if (!data) return fail(data.error());
  Answer answer;
  if (auto& pws = data->pws) {
    if (MessageKey{pws->message_identifier, pws->serial_number} != response.key ||
        pws->ngap_message_type != code_of(response.procedure)) {
      return fail("mandatory_ie_incorrect",
                  fmt::format("pwsRspData is for message {}, serial {}, NGAP procedure {}",
                              pws->message_identifier, pws->serial_number, pws->ngap_message_type));
    }
    response.unknown_areas = std::move(pws->unknown_tai_list);
    answer.subscription_missing = pws->subscription_missing;
  }
  const bool accepted = data->result == kTransferInitiated;
  response.verdict = accepted ? Verdict::accepted : Verdict::try_again;
  response.cause = accepted ? "message_accepted" : cause_from(data->result, "unknown_result");
  answer.reports.emplace_back(std::move(response));
  return answer;
}

Result<Answer> from_refusal(core::Response response, int status, std::string_view content_type,
                            std::string_view body) {
  // A proxy on the way may answer with a page of its own.
  auto problem = !body.empty() && h2::media_type(content_type).ends_with("json")
                     ? read_problem(content_type, body)
                     : ProblemDetails{};
  if (!problem) return fail(problem.error());
  response.verdict = blames_content(status) ? Verdict::refused : Verdict::try_again;
  response.cause = cause_from(problem->cause, fmt::format("http_{}", status));
  response.diagnostics = fmt::format("HTTP {}", status);
  if (const std::string& text = problem->detail.empty() ? problem->title : problem->detail; !text.empty())
    response.diagnostics += ", " + quote(text, kMaxDetail);
  return Answer{{std::move(response)}};
}

Result<Answer> from_status(core::Response response, int status, std::string_view content_type,
                           std::string_view body) {
  if (status == 200) return from_success(std::move(response), content_type, body);
  if (status >= 400) return from_refusal(std::move(response), status, content_type, body);
  if (status != 307 && status != 308) return fail("invalid_msg_format", "a transfer has no such status");
  response.verdict = Verdict::try_again;
  response.cause = "redirect_not_followed";
  response.diagnostics =
      fmt::format("HTTP {} leads to no configured AMF, away from TLS, or round in circles", status);
  return Answer{{std::move(response)}};
}

Result<std::vector<core::Report>> from_empty_list(const PwsInformation& pws) {
  for (const Procedure procedure : {Procedure::write, Procedure::stop}) {
    if (pws.ngap_message_type == code_of(procedure))
      return std::vector<core::Report>{
          core::Indication{procedure, {pws.message_identifier, pws.serial_number}}};
  }
  return fail("mandatory_ie_incorrect",
              "bcEmptyAreaList comes without the ngapMessageType of a write or a stop");
}

/// Of the PDU that gave this report.
std::uint8_t code_of(const core::Report& report) {
  if (const auto* indication = std::get_if<core::Indication>(&report)) return code_of(indication->procedure);
  return static_cast<std::uint8_t>(std::holds_alternative<core::Restart>(report)
                                       ? ngap::ProcedureCode::pws_restart_indication
                                       : ngap::ProcedureCode::pws_failure_indication);
}

bool is_warning_procedure(std::uint8_t code) {
  using enum ngap::ProcedureCode;
  const ngap::ProcedureCode named{code};
  return named == write_replace_warning || named == pws_cancel || named == pws_restart_indication ||
         named == pws_failure_indication;
}

}  // namespace

Result<Transfer> to_transfer(const core::Request& request, std::string_view nf_id, per::MncOrder mnc_order) {
  auto pdu = ngap::encode_request(request, mnc_order);
  if (!pdu) return fail(pdu.error());
  TransferRequest data{.tai_list = request.areas,
                       .pws = {.message_identifier = request.key.message_id,
                               .serial_number = request.key.serial_number,
                               .ngap_message_type = code_of(request.procedure),
                               .ngap = std::move(*pdu),
                               .send_ran_response = request.indications,
                               .nf_id = std::string(nf_id)}};
  if (request.node) data.global_ran_node_list = {*request.node};
  Body body = write(data);
  return Transfer{std::move(body), std::move(data.pws.ngap)};
}

Answer from_answer(Procedure procedure, MessageKey key, int status, std::string_view content_type,
                   std::string_view body) {
  auto answer = from_status({.procedure = procedure, .key = key}, status, content_type, body);
  if (answer) return std::move(*answer);
  return {{core::ProtocolError{fmt::format("dropped the answer {} to the {} of message {}, serial {}: {}",
                                           status, procedure == Procedure::write ? "write" : "stop",
                                           key.message_id, key.serial_number, answer.error().detail)}}};
}

Result<std::vector<core::Report>> from_notification(const Notification& notification,
                                                    per::MncOrder mnc_order) {
  const PwsInformation& pws = notification.pws;
  auto reports =
      pws.ngap.empty() ? from_empty_list(pws) : ngap::receive(pws.ngap, notification.ran_node_id, mnc_order);
  if (!reports) return fail("mandatory_ie_incorrect", reports.error().detail);
  // Any other number is taken for a filler, which must not cost a restart.
  if (const std::uint8_t named = pws.ngap_message_type.value_or(0);
      is_warning_procedure(named) && named != code_of(reports->back())) {
    return fail("mandatory_ie_incorrect", fmt::format("ngapMessageType is {}, and its PDU is of procedure {}",
                                                      named, code_of(reports->back())));
  }
  auto* indication = std::get_if<core::Indication>(&reports->back());
  if (indication == nullptr) return reports;

  const MessageKey key{pws.message_identifier, pws.serial_number};
  if (key != MessageKey{} && key != indication->key) {
    return fail("mandatory_ie_incorrect",
                fmt::format("pwsInfo is for message {}, serial {}, and its PDU for message {}, serial {}",
                            key.message_id, key.serial_number, indication->key.message_id,
                            indication->key.serial_number));
  }
  auto& nodes = indication->empty_nodes;
  nodes.insert(nodes.end(), pws.bc_empty_area_list.begin(), pws.bc_empty_area_list.end());
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return reports;
}

}  // namespace cbc::namf
