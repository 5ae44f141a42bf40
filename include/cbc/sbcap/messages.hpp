#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cbc/base/bytes.hpp"
#include "cbc/base/identity.hpp"
#include "cbc/base/warning.hpp"
#include "cbc/per/areas.hpp"
#include "cbc/per/pdu.hpp"

/// The messages of SBc-AP (TS 29.168). An empty list or octet string stands for an absent IE. The 5GS
/// extensions, which only a PWS-IWF uses, are not modelled: they count as unknown IEs.
namespace cbc::sbcap {

/// The most eNBs in a Broadcast Empty Area List, and cells in a restart or failure.
inline constexpr std::size_t kMaxEnbListSize = 256;

enum class ProcedureCode : std::uint8_t {
  write_replace_warning,
  stop_warning,
  error_indication,
  write_replace_warning_indication,
  stop_warning_indication,
  pws_restart_indication,
  pws_failure_indication,
};

/// IE identifiers.
namespace ie {
enum Id : std::uint16_t {
  cause = 1,
  criticality_diagnostics = 2,
  data_coding_scheme = 3,
  message_identifier = 5,
  number_of_broadcasts_requested = 7,
  repetition_period = 10,
  serial_number = 11,
  list_of_tais = 14,
  warning_area_list = 15,
  warning_message_content = 16,
  warning_security_information = 17,
  warning_type = 18,
  omc_id = 19,
  concurrent_warning_message_indicator = 20,
  extended_repetition_period = 21,
  unknown_tracking_area_list = 22,
  broadcast_scheduled_area_list = 23,
  send_write_replace_warning_indication = 24,
  broadcast_cancelled_area_list = 25,
  send_stop_warning_indication = 26,
  stop_all_indicator = 27,
  global_enb_id = 28,
  broadcast_empty_area_list = 29,
  restarted_cell_list = 30,
  list_of_tais_restart = 31,
  list_of_eais_restart = 32,
  failed_cell_list = 33,
  warning_area_coordinates = 46,
};
}  // namespace ie

/// A peer may send any value up to 255.
enum class Cause : std::uint8_t {
  message_accepted,
  parameter_not_recognised,
  parameter_value_invalid,
  valid_message_not_identified,
  tracking_area_not_valid,
  unrecognised_message,
  missing_mandatory_element,
  mme_capacity_exceeded,
  mme_memory_exceeded,
  warning_broadcast_not_supported,
  warning_broadcast_not_operational,
  message_reference_already_used,
  unspecified_error,
  transfer_syntax_error,
  semantic_error,
  message_not_compatible_with_receiver_state,
  abstract_syntax_error_reject,
  abstract_syntax_error_ignore_and_notify,
  abstract_syntax_error_falsely_constructed_message,
};

/// The enumerator's name, or `cause_200`.
std::string to_string(Cause cause);
/// `Serial Number (IE 11)`, or `IE 999`.
std::string describe_ie(std::uint16_t id);

using per::AreaReport;
using per::CancelledAreaList;
using per::CancelledCell;
using per::CellsInArea;
using per::Criticality;
using per::Diagnostics;
using per::EmergencyArea;
using per::kMaxListSize;
using per::MncOrder;
using per::ScheduledAreaList;
using per::WarningAreaList;

struct WriteReplaceRequest {
  MessageKey key;
  std::vector<TrackingArea> tais;
  std::optional<WarningAreaList> warning_area;
  /// Seconds, 0 to 4096.
  std::uint16_t repetition_period = 0;
  /// Seconds, 4096 to 131,071.
  std::optional<std::uint32_t> extended_repetition_period;
  std::uint16_t number_of_broadcasts = 0;
  std::optional<std::array<std::uint8_t, 2>> warning_type;
  std::optional<std::array<std::uint8_t, 50>> security_information;
  std::optional<std::uint8_t> dcs;
  /// Up to 9600 octets: the number of pages, then each page and its length.
  Bytes content;
  /// Up to 20 octets.
  Bytes omc_id;
  bool concurrent = false;
  bool send_indication = false;
  std::optional<NodeId> enb;
  /// Up to 1024 octets.
  Bytes coordinates;
  bool operator==(const WriteReplaceRequest&) const = default;
};

struct StopRequest {
  MessageKey key;
  std::vector<TrackingArea> tais;
  std::optional<WarningAreaList> warning_area;
  Bytes omc_id;
  bool send_indication = false;
  bool stop_all = false;
  bool operator==(const StopRequest&) const = default;
};

template <ProcedureCode>
struct Response {
  MessageKey key;
  Cause cause{};
  std::optional<Diagnostics> diagnostics;
  std::vector<TrackingArea> unknown_tais;
  bool operator==(const Response&) const = default;
};
using WriteReplaceResponse = Response<ProcedureCode::write_replace_warning>;
using StopResponse = Response<ProcedureCode::stop_warning>;

// The Broadcast Empty Area List is read from either container, and each has its field.

struct WriteReplaceIndication {
  MessageKey key;
  ScheduledAreaList scheduled;
  /// In protocolExtensions, as specified since Release 17.
  std::vector<NodeId> empty_enbs;
  std::vector<NodeId> empty_enbs_among_ies;
  bool operator==(const WriteReplaceIndication&) const = default;
};

struct StopIndication {
  MessageKey key;
  CancelledAreaList cancelled;
  /// In protocolIEs, as specified.
  std::vector<NodeId> empty_enbs;
  std::vector<NodeId> empty_enbs_among_extensions;
  bool operator==(const StopIndication&) const = default;
};

struct RestartIndication {
  /// 1 to 256.
  std::vector<CellId> cells;
  NodeId enb;
  /// 1 to 2048.
  std::vector<TrackingArea> tais;
  /// Up to 256.
  std::vector<EmergencyArea> emergency_areas;
  bool operator==(const RestartIndication&) const = default;
};

struct FailureIndication {
  /// 1 to 256.
  std::vector<CellId> cells;
  NodeId enb;
  bool operator==(const FailureIndication&) const = default;
};

struct ErrorIndication {
  std::optional<Cause> cause;
  std::optional<Diagnostics> diagnostics;
  bool operator==(const ErrorIndication&) const = default;
};

using Message =
    std::variant<WriteReplaceRequest, WriteReplaceResponse, StopRequest, StopResponse, WriteReplaceIndication,
                 StopIndication, RestartIndication, FailureIndication, ErrorIndication>;

}  // namespace cbc::sbcap
