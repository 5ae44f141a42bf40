// The bodies of Namf_Communication, and on to what the core is told. An input's first line is the content
// type.

#include "cbc/namf/translate.hpp"
#include "target.hpp"

namespace cbc::fuzz::namf_reader {

using namespace namf;

constexpr MessageKey kKey{4370, 16};

template <class Data>
bool check_reader(Result<Data> (*read)(std::string_view, std::string_view), std::string_view type,
                  std::string_view body) {
  const auto data = read(type, body);
  const Body written = data ? write(*data) : write(to_problem(data.error()));
  if (data) {
    require(read(written.content_type, written.data) == data, "what was written reads back the same");
  } else {
    require_message(data.error().detail);
    require(read_problem(written.content_type, written.data).has_value(), "a refusal is valid JSON");
  }
  return data.has_value();
}

void check_answer(int status, std::string_view type, std::string_view body) {
  const Answer answer = from_answer(core::Procedure::write, kKey, status, type, body);
  require(answer.reports.size() == 1, "an answer is told once");
  if (const auto* error = std::get_if<core::ProtocolError>(&answer.reports.front())) {
    require_message(error->detail);
    return require(!answer.subscription_missing, "a malformed answer changes nothing");
  }
  const auto& response = std::get<core::Response>(answer.reports.front());
  require_message(response.cause);
  require_utf8(response.diagnostics);
  require(response.key == kKey, "an answer is for its request");
  require(response.verdict != core::Verdict::accepted || status == 200, "only 200 accepts");
}

bool read_body(Choice choice, std::string_view input) {
  const std::string_view type = input.substr(0, input.find('\n'));
  const std::string_view body = input.substr(std::min(type.size() + 1, input.size()));
  switch (choice.octet % 6) {
    case 0:
      return check_reader(read_transfer_request, type, body);
    case 1:
      check_answer(200, type, body);
      return check_reader(read_transfer_response, type, body);
    case 2:
      return check_reader(read_subscription, type, body);
    case 3:
      return check_reader(read_subscription_created, type, body);
    case 4:
      check_answer(400, type, body);
      return check_reader(read_problem, type, body);
    default:
      if (const auto notification = read_notification(type, body)) {
        const auto reports = from_notification(*notification, per::MncOrder::ts_36413);
        reports ? require(!reports->empty(), "it is reported") : require_message(reports.error().detail);
      }
      return check_reader(read_notification, type, body);
  }
}

Inputs seeds() {
  const Plmn plmn{310, 410, 3};
  const std::vector<TrackingArea> areas{{plmn, 0xABCDEF, Radio::nr}, {plmn, 7}};
  const std::vector<NodeId> nodes{{plmn, 9, 22, Radio::nr}, {plmn, 9, 18}, {plmn, 9, 28}};
  // A WriteReplaceWarningResponse without an area list.
  const Bytes pdu = from_hex("2033000f000002002300021112005f00020010").value();
  Inputs inputs;
  for (const Body& body :
       {write(TransferRequest{areas, Radio::nr, nodes, {4370, 16, 51, pdu, {}, true, "id"}}),
        write(TransferResponse{.pws = {{51, 4370, 16, areas, true}}}),
        write(Subscription{InformationClass::pws_rf, "http://cbc/n", "id"}), write(SubscriptionCreated{"7"}),
        write(ProblemDetails{400, "CAUSE", "detail", "title"}),
        write(Notification{"7", InformationClass::pws_bcal, {4370, 16, 51, pdu}, nodes.front()}),
        write(Notification{"7", InformationClass::pws_bcal, {4370, 16, 32, {}, nodes}})})
    inputs.push_back(body.content_type + "\n" + body.data);
  return inputs;
}

const bool kAdded =
    add({"namf",
         read_body,
         seeds,
         {0, 1, 2, 3, 4, 5},
         R"(null true [] {} "error": "ranInfo": "n2InfoContent": PWS-RF E-UTRA LMacroeNB- \u0000)"});

}  // namespace cbc::fuzz::namf_reader
