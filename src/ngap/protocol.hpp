#pragma once

#include <array>

#include "cbc/ngap/messages.hpp"
#include "cbc/per/protocol.hpp"

namespace cbc::ngap {

inline constexpr auto kLayout = per::Layout::ies_only;

inline constexpr std::array<per::MessageType, std::variant_size_v<Message>> kMessageTypes{{
    {"Write-Replace Warning Request", per::request_header(ProcedureCode::write_replace_warning), kLayout},
    {"Write-Replace Warning Response", per::response_header(ProcedureCode::write_replace_warning), kLayout},
    {"PWS Cancel Request", per::request_header(ProcedureCode::pws_cancel), kLayout},
    {"PWS Cancel Response", per::response_header(ProcedureCode::pws_cancel), kLayout},
    {"PWS Restart Indication", per::indication_header(ProcedureCode::pws_restart_indication), kLayout},
    {"PWS Failure Indication", per::indication_header(ProcedureCode::pws_failure_indication), kLayout},
}};

inline constexpr auto kIeNames = std::to_array<per::IeName>({
    {ie::broadcast_cancelled_area_list, "Broadcast Cancelled Area List"},
    {ie::broadcast_completed_area_list, "Broadcast Completed Area List"},
    {ie::cancel_all_warning_messages, "Cancel-All Warning Messages Indicator"},
    {ie::cell_id_list_for_restart, "Cell List for Restart"},
    {ie::concurrent_warning_message_indicator, "Concurrent Warning Message Indicator"},
    {ie::criticality_diagnostics, "Criticality Diagnostics"},
    {ie::data_coding_scheme, "Data Coding Scheme"},
    {ie::emergency_area_id_list_for_restart, "Emergency Area ID List for Restart"},
    {ie::global_ran_node_id, "Global RAN Node ID"},
    {ie::message_identifier, "Message Identifier"},
    {ie::number_of_broadcasts_requested, "Number of Broadcasts Requested"},
    {ie::pws_failed_cell_id_list, "PWS Failed Cell List"},
    {ie::repetition_period, "Repetition Period"},
    {ie::serial_number, "Serial Number"},
    {ie::tai_list_for_restart, "TAI List for Restart"},
    {ie::warning_area_list, "Warning Area List"},
    {ie::warning_message_contents, "Warning Message Contents"},
    {ie::warning_security_information, "Warning Security Information"},
    {ie::warning_type, "Warning Type"},
    {ie::warning_area_coordinates, "Warning Area Coordinates"},
});

inline constexpr per::Protocol kProtocol{kMessageTypes, kIeNames, ie::message_identifier, ie::serial_number};

}  // namespace cbc::ngap
