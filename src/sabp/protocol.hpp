#pragma once

#include <array>

#include "cbc/per/protocol.hpp"
#include "cbc/sabp/messages.hpp"

namespace cbc::sabp {

inline constexpr std::array<per::MessageType, std::variant_size_v<Message>> kMessageTypes{{
    {"Write-Replace", per::request_header(ProcedureCode::write_replace)},
    {"Write-Replace Complete", per::response_header(ProcedureCode::write_replace)},
    {"Write-Replace Failure", per::failure_header(ProcedureCode::write_replace)},
    {"Kill", per::request_header(ProcedureCode::kill)},
    {"Kill Complete", per::response_header(ProcedureCode::kill)},
    {"Kill Failure", per::failure_header(ProcedureCode::kill)},
    {"Load Query", per::request_header(ProcedureCode::load_status_enquiry)},
    {"Load Query Complete", per::response_header(ProcedureCode::load_status_enquiry)},
    {"Load Query Failure", per::failure_header(ProcedureCode::load_status_enquiry)},
    {"Message Status Query", per::request_header(ProcedureCode::message_status_query)},
    {"Message Status Query Complete", per::response_header(ProcedureCode::message_status_query)},
    {"Message Status Query Failure", per::failure_header(ProcedureCode::message_status_query)},
    {"Reset", per::request_header(ProcedureCode::reset)},
    {"Reset Complete", per::response_header(ProcedureCode::reset)},
    {"Reset Failure", per::failure_header(ProcedureCode::reset)},
    {"Restart", per::indication_header(ProcedureCode::restart_indication)},
    {"Failure", per::indication_header(ProcedureCode::failure_indication)},
    {"Error Indication", per::indication_header(ProcedureCode::error_indication)},
}};

inline constexpr auto kIeNames = std::to_array<per::IeName>({
    {ie::broadcast_message_content, "Broadcast Message Content"},
    {ie::category, "Category"},
    {ie::cause, "Cause"},
    {ie::criticality_diagnostics, "Criticality Diagnostics"},
    {ie::data_coding_scheme, "Data Coding Scheme"},
    {ie::failure_list, "Failure List"},
    {ie::message_identifier, "Message Identifier"},
    {ie::new_serial_number, "New Serial Number"},
    {ie::number_of_broadcasts_completed_list, "Number of Broadcasts Completed List"},
    {ie::number_of_broadcasts_requested, "Number of Broadcasts Requested"},
    {ie::old_serial_number, "Old Serial Number"},
    {ie::radio_resource_loading_list, "Radio Resource Loading List"},
    {ie::recovery_indication, "Recovery Indication"},
    {ie::repetition_period, "Repetition Period"},
    {ie::serial_number, "Serial Number"},
    {ie::service_areas_list, "Service Areas List"},
    {ie::paging_etws_indicator, "Paging ETWS Indicator"},
    {ie::warning_type, "Warning Type"},
    {ie::warning_security_information, "Warning Security Information"},
    {ie::broadcast_message_content_validity_indicator, "Broadcast Message Content Validity Indicator"},
});

inline constexpr per::Protocol kProtocol{kMessageTypes, kIeNames, ie::message_identifier,
                                         ie::new_serial_number, ie::old_serial_number};

}  // namespace cbc::sabp
