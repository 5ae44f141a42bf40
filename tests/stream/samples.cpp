#include "samples.hpp"

#include <algorithm>

#include "cbc/cbs/content.hpp"
#include "cbc/per/payload.hpp"

namespace cbc::stream::test {
namespace {

/// Two pages: 93 times the letter, and "flood".
std::vector<Page> pages() { return cbs::encode(std::string(93, 'x') + "flood", "en").value().pages; }

std::vector<Sample<cbsp::Message>> cbsp_requests() {
  using enum cbsp::MessageType;
  constexpr auto kBasic = cbsp::Channel::basic;
  std::string padded = std::string(93, 'x') + ",flood";
  for (int spare = 0; spare < 88; ++spare) padded += "\\r";
  const std::vector<Place> two{{kPlmn, 23, 42}, {kPlmn, 0x8001, 0xFFFE}};
  return {
      {{.type = write_replace,
        .message_id = 4371,
        .new_serial = 0x4011,
        .old_serial = 0x4010,
        .cells = two,
        .channel = kBasic,
        .category = cbsp::Category::normal,
        .repetition_period = 300,
        .broadcasts_requested = 65535,
        .dcs = 1,
        .pages = pages()},
       {{"cbsp.msg_type", "1"},
        {"cbsp.message_id", "0x1113"},
        {"cbsp.new_serial_nr", "0x4011"},
        {"cbsp.old_serial_nr", "0x4010"},
        {"e212.mcc", "262,262"},
        {"e212.mnc", "1,1"},
        {"cbsp.lac", "0x0017,0x8001"},
        {"cbsp.ci", "0x002a,0xfffe"},
        {"cbsp.channel_ind", "0x00"},
        {"cbsp.category", "0x02"},
        {"cbsp.rep_period", "300"},
        {"cbsp.num_bcast_req", "65535"},
        {"cbsp.num_of_pages", "2"},
        {"cbsp.user_info_len", "82,5"},
        {"cbsp.cb_page_content", padded}}},
      // Wireshark shows only the second octet of the Warning Type, and doubles the steps above 600 s.
      {{.type = write_replace,
        .message_id = 4353,
        .new_serial = 0x7000,
        .cells = {{}},
        .warning_type = WarningType{1, false, true},
        .security_information = std::array<std::uint8_t, 50>{},
        .warning_period = Seconds{600}},
       {{"cbsp.cell_id_disc", "6"},
        {"cbsp.emergency_ind", "0x01"},
        {"cbsp.warn_type", "0x80"},
        {"cbsp.warning_period", "600"}}},
      {{.type = kill, .message_id = 4371, .old_serial = 0x4011, .cells = {{{}, 23, 42}}, .channel = kBasic},
       {{"cbsp.msg_type", "4"},
        {"cbsp.old_serial_nr", "0x4011"},
        {"cbsp.cell_id_disc", "1"},
        {"cbsp.ci", "0x002a"}}},
      {{.type = load_query, .cells = {{{}, {}, 42}}, .channel = cbsp::Channel::extended},
       {{"cbsp.msg_type", "7"}, {"cbsp.cell_id_disc", "2"}, {"cbsp.channel_ind", "0x01"}}},
      {{.type = status_query,
        .message_id = 4371,
        .old_serial = 0x4011,
        .cells = {{kPlmn, 23}},
        .channel = kBasic},
       {{"cbsp.msg_type", "10"}, {"cbsp.cell_id_disc", "4"}, {"cbsp.lac", "0x0017"}}},
      {{.type = set_drx, .cells = two, .channel = kBasic, .schedule_period = 40, .reserved_slots = 3},
       {{"cbsp.msg_type", "13"}, {"cbsp.sched_period", "40"}, {"cbsp.num_of_res_slots", "3"}}},
      {{.type = reset, .cells = {{{}, 23}}}, {{"cbsp.msg_type", "16"}, {"cbsp.cell_id_disc", "5"}}},
      {{.type = keep_alive, .keep_alive_period = Seconds{30}},
       {{"cbsp.msg_type", "22"}, {"cbsp.keepalive_rep_period", "30"}}},
  };
}

std::vector<Sample<cbsp::Message>> cbsp_answers() {
  using enum cbsp::MessageType;
  const Place good{kPlmn, 23, 42};
  const std::vector<cbsp::FailedPlace> bad{{{kPlmn, 23, 43}, cbsp::Cause::cell_broadcast_not_operational},
                                           {{{}, {}, 44}, cbsp::Cause::cell_identity_not_valid}};
  const std::vector<cbsp::Completed> counted{{good, 7}, {good, 65535, cbsp::CountInfo::overflow}};
  std::vector<Sample<cbsp::Message>> all{
      {{.type = write_replace_complete, .message_id = 4371, .new_serial = 0x4011, .cells = {good}},
       {{"cbsp.ci", "0x002a"}}},
      {{.type = write_replace_failure, .message_id = 4371, .new_serial = 0x4011, .failures = bad},
       {{"cbsp.ci", "0x002b,0x002c"}, {"cbsp.cause", "0x0a,0x03"}}},
      {{.type = kill_complete, .message_id = 4371, .old_serial = 0x4011, .completed = counted},
       {{"cbsp.num_bcast_compl", "7,65535"}, {"cbsp.num_bcast_info", "0x00,0x01"}}},
      {{.type = kill_failure,
        .message_id = 4371,
        .old_serial = 0x4011,
        .failures = bad,
        .completed = counted}},
      {{.type = load_query_complete, .loading = {{good, 55, 9}}},
       {{"cbsp.rr_load1", "55"}, {"cbsp.rr_load2", "9"}}},
      {{.type = load_query_failure, .failures = bad}},
      {{.type = status_query_complete, .message_id = 4371, .old_serial = 0x4011, .completed = counted}},
      {{.type = status_query_failure, .message_id = 4371, .old_serial = 0x4011, .failures = bad}},
      {{.type = set_drx_complete, .cells = {good}}},
      {{.type = set_drx_failure, .failures = bad}},
      {{.type = reset_complete, .cells = {good}}},
      {{.type = reset_failure, .failures = bad}},
      {{.type = restart,
        .cells = {good},
        .broadcast_type = cbsp::BroadcastType::emergency,
        .recovery = cbsp::Recovery::data_lost},
       {{"cbsp.bcast_msg_type", "1"}, {"cbsp.recovery_ind", "0x01"}}},
      {{.type = failure, .failures = bad, .broadcast_type = cbsp::BroadcastType::cbs},
       {{"cbsp.bcast_msg_type", "0"}}},
      {{.type = error_indication, .cause = cbsp::Cause::missing_mandatory_element}, {{"cbsp.cause", "0x05"}}},
      {{.type = keep_alive_complete}},
  };
  constexpr std::array kTypes{2, 3, 5, 6, 8, 9, 11, 12, 14, 15, 17, 18, 19, 20, 21, 23};
  for (std::size_t index = 0; index < all.size(); ++index)
    all[index].fields["cbsp.msg_type"] = std::to_string(kTypes.at(index));
  return all;
}

}  // namespace

CellId cell(Radio radio, std::uint16_t number) { return Place{kPlmn, 23, number}.identity(radio).value(); }

std::vector<Sample<cbsp::Message>> cbsp_samples() {
  auto all = cbsp_requests();
  std::ranges::move(cbsp_answers(), std::back_inserter(all));
  return all;
}

std::vector<Sample<sabp::Message>> sabp_samples() {
  using namespace sabp;
  const std::vector<CellId> two{cell(Radio::umts, 42),
                                Place{Plmn{310, 410, 3}, 0x8001, 0xFFFE}.identity(Radio::umts).value()};
  const std::vector<FailedArea> bad{{two[0], Cause::service_area_broadcast_not_operational}};
  const std::vector<CompletedArea> counted{{two[0], 7}, {two[1], 65535, CompletedInfo::unknown}};
  const Diagnostics diagnostics{1,
                                per::MessageKind::initiating,
                                Criticality::reject,
                                {{Criticality::reject, ie::old_serial_number, per::TypeOfError::missing}}};
  std::vector<Sample<Message>> all{
      {WriteReplace{kKey, 0x4010, two, Category::normal_priority, 4096, 65535, 1, per::content_of(pages())},
       {{"sabp.Message_Identifier", "1113"},
        {"sabp.New_Serial_Number", "4011"},
        {"sabp.Old_Serial_Number", "4010"},
        {"e212.sai.mcc", "262,310"},
        {"e212.sai.mnc", "1,410"},
        {"sabp.lac", "0017,8001"},
        {"sabp.sac", "002a,fffe"},
        {"sabp.Category", "2"},
        {"sabp.Repetition_Period", "4096"},
        {"sabp.Number_of_Broadcasts_Requested", "65535"},
        {"sabp.Data_Coding_Scheme", "01"},
        {"sabp.no_of_pages", "2"},
        {"sabp.cb_inf_len", "82,5"},
        {"sabp.cb_page_content", std::string(93, 'x') + ",flood"}}},
      {WriteReplaceComplete{kKey, counted},
       {{"sabp.number_of_broadcasts_completed", "7,65535"},
        {"sabp.number_of_broadcasts_completed_info", "1"}}},
      {WriteReplaceFailure{kKey, bad, counted}, {{"sabp.cause", "9"}}},
      {Kill{kKey, two}, {{"sabp.Old_Serial_Number", "4011"}, {"sabp.sac", "002a,fffe"}}},
      {KillComplete{kKey, counted}},
      {KillFailure{kKey, bad, {}, diagnostics}, {{"sabp.iE_ID", "10"}, {"sabp.TypeOfError", "1"}}},
      {LoadQuery{two}},
      {LoadQueryComplete{{{two[0], 20480}}}, {{"sabp.available_bandwidth", "20480"}}},
      {LoadQueryFailure{bad, {{two[1], 0}}}, {{"sabp.available_bandwidth", "0"}}},
      {StatusQuery{kKey, two}},
      {StatusQueryComplete{kKey, counted}},
      {StatusQueryFailure{kKey, bad}},
      {Reset{two}},
      {ResetComplete{two}},
      {ResetFailure{bad, two}},
      {Restart{two, Recovery::data_available}, {{"sabp.Recovery_Indication", "1"}}},
      {Failure{two}},
      {ErrorIndication{Cause::semantic_error, {}, 4371, 0x4011},
       {{"sabp.Cause", "13"}, {"sabp.Serial_Number", "4011"}}},
      {WriteReplace{.key = {4353, 0x7000},
                    .areas = two,
                    .content = per::content_of(std::vector<Page>(1)),
                    .security_information = std::array<std::uint8_t, 50>{},
                    .paging_etws = true,
                    .warning_type = per::octets_of({1, true, false}),
                    .content_not_valid = true},
       {{"sabp.Paging_ETWS_Indicator", "0"},
        {"sabp.Warning_Type", "0300"},
        {"sabp.Broadcast_Message_Content_Validity_Indicator", "0"}}},
  };
  constexpr std::array kProcedures{"0", "0", "0", "1", "1", "1,1", "2", "2", "2", "3",
                                   "3", "3", "5", "5", "5", "4",   "6", "7", "0"};
  for (std::size_t index = 0; index < all.size(); ++index) {
    all[index].fields["sabp.procedureCode"] = kProcedures.at(index);
    all[index].fields["sabp.SABP_PDU"] = std::to_string(index < 15 ? index % 3 : 0);
  }
  return all;
}

std::vector<Sample<bmc::Message>> bmc_samples() {
  using enum bmc::DescriptionType;
  bmc::ScheduleMessage schedule{7, std::vector<bmc::BlockSet>(10), {{0x4010, 5}}};
  schedule.block_sets[0] = {true, new_message, 4370};
  schedule.block_sets[1] = {true, repetition_of_new, 0, 0};
  schedule.block_sets[3] = {true, schedule_message};
  schedule.block_sets[5] = {false, old_message, 4379};
  schedule.block_sets[9] = {true, repetition_of_old, 0, 5};
  return {
      {bmc::CbsMessage{kKey, 1, per::content_of(pages())},
       {{"bmc.message_type", "1"},
        {"gsm_cbs.message-identifier", "4371"},
        {"gsm_cbs.serial_number", "0x4011"}}},
      {schedule,
       {{"bmc.message_type", "2"},
        {"bmc.offset_to_begin_ctch_bs_index", "7"},
        {"bmc.length_of_cbs_schedule_period", "10"},
        {"bmc.new_message_bitmap", "0b02"},
        {"bmc.message_description_type", "1,0,8,6,8,5,8,8,8,4"},
        {"bmc.message_id", "0x1112,0x111b"},
        {"bmc.offset_to_ctch_bs_index_of_first_transmission", "0,5"},
        {"bmc.serial_number", "0x4010"},
        {"bmc.ctch_bs_index", "5"}}},
      {bmc::ScheduleMessage{255, std::vector<bmc::BlockSet>(8)},
       {{"bmc.offset_to_begin_ctch_bs_index", "255"}, {"bmc.new_message_bitmap", "00"}}},
  };
}

}  // namespace cbc::stream::test
