#pragma once

#include <array>

#include "cbc/per/protocol.hpp"
#include "cbc/sbcap/messages.hpp"

namespace cbc::sbcap {

inline constexpr std::array<per::MessageType, std::variant_size_v<Message>> kMessageTypes{{
    {"Write-Replace Warning Request", per::request_header(ProcedureCode::write_replace_warning)},
    {"Write-Replace Warning Response", per::response_header(ProcedureCode::write_replace_warning)},
    {"Stop Warning Request", per::request_header(ProcedureCode::stop_warning)},
    {"Stop Warning Response", per::response_header(ProcedureCode::stop_warning)},
    {"Write-Replace Warning Indication",
     per::indication_header(ProcedureCode::write_replace_warning_indication)},
    {"Stop Warning Indication", per::indication_header(ProcedureCode::stop_warning_indication)},
    {"PWS Restart Indication", per::indication_header(ProcedureCode::pws_restart_indication)},
    {"PWS Failure Indication", per::indication_header(ProcedureCode::pws_failure_indication)},
    {"Error Indication", per::indication_header(ProcedureCode::error_indication), per::Layout::ies_only},
}};

inline constexpr auto kIeNames = std::to_array<per::IeName>({
    {ie::cause, "Cause"},
    {ie::criticality_diagnostics, "Criticality Diagnostics"},
    {ie::data_coding_scheme, "Data Coding Scheme"},
    {ie::message_identifier, "Message Identifier"},
    {ie::number_of_broadcasts_requested, "Number of Broadcasts Requested"},
    {ie::repetition_period, "Repetition Period"},
    {ie::serial_number, "Serial Number"},
    {ie::list_of_tais, "List of TAIs"},
    {ie::warning_area_list, "Warning Area List"},
    {ie::warning_message_content, "Warning Message Content"},
    {ie::warning_security_information, "Warning Security Information"},
    {ie::warning_type, "Warning Type"},
    {ie::omc_id, "OMC ID"},
    {ie::concurrent_warning_message_indicator, "Concurrent Warning Message Indicator"},
    {ie::extended_repetition_period, "Extended Repetition Period"},
    {ie::unknown_tracking_area_list, "Unknown Tracking Area List"},
    {ie::broadcast_scheduled_area_list, "Broadcast Scheduled Area List"},
    {ie::send_write_replace_warning_indication, "Send Write-Replace Warning Indication"},
    {ie::broadcast_cancelled_area_list, "Broadcast Cancelled Area List"},
    {ie::send_stop_warning_indication, "Send Stop Warning Indication"},
    {ie::stop_all_indicator, "Stop-All Indicator"},
    {ie::global_enb_id, "Global eNB ID"},
    {ie::broadcast_empty_area_list, "Broadcast Empty Area List"},
    {ie::restarted_cell_list, "Restarted Cell List"},
    {ie::list_of_tais_restart, "List of TAIs for Restart"},
    {ie::list_of_eais_restart, "List of EAIs for Restart"},
    {ie::failed_cell_list, "Failed Cell List"},
    {ie::warning_area_coordinates, "Warning Area Coordinates"},
});

inline constexpr per::Protocol kProtocol{kMessageTypes, kIeNames, ie::message_identifier, ie::serial_number};

}  // namespace cbc::sbcap
