#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "cbc/base/bytes.hpp"
#include "cbc/base/identity.hpp"
#include "cbc/base/warning.hpp"
#include "cbc/per/areas.hpp"
#include "cbc/per/pdu.hpp"

/// The warning messages of NGAP (TS 38.413 section 9.2.8). An empty list or octet string stands for an absent
/// IE. Tracking areas are those of NR. The cells of one IE are all NR, or all LTE (those of an ng-eNB).
/// Error Indication is left out, since an AMF does not pass it on.
namespace cbc::ngap {

using per::AreaReport;
using per::CancelledAreaList;
using per::CancelledCell;
using per::Criticality;
using per::Diagnostics;
using per::EmergencyArea;
using per::kMaxListSize;
using per::MncOrder;
using per::WarningAreaList;
using CompletedAreaList = per::ScheduledAreaList;

/// The most cells in a restart or failure of a gNB, and of an ng-eNB.
inline constexpr std::size_t kMaxCellsOfGnb = 16384;
inline constexpr std::size_t kMaxCellsOfNgEnb = 256;
/// The most tracking areas in a restart.
inline constexpr std::size_t kMaxRestartedTais = 2048;
/// That of section 9.3.3.5.
inline constexpr MncOrder kMncOrder = MncOrder::ts_36413;

/// Also the `ngapMessageType` of TS 29.518.
enum class ProcedureCode : std::uint8_t {
  pws_cancel = 32,
  pws_failure_indication = 33,
  pws_restart_indication = 34,
  write_replace_warning = 51,
};

/// IE identifiers.
namespace ie {
enum Id : std::uint16_t {
  broadcast_cancelled_area_list = 12,
  broadcast_completed_area_list = 13,
  cancel_all_warning_messages = 14,
  cell_id_list_for_restart = 16,
  concurrent_warning_message_indicator = 17,
  criticality_diagnostics = 19,
  data_coding_scheme = 20,
  emergency_area_id_list_for_restart = 23,
  global_ran_node_id = 27,
  message_identifier = 35,
  number_of_broadcasts_requested = 47,
  pws_failed_cell_id_list = 81,
  repetition_period = 87,
  serial_number = 95,
  tai_list_for_restart = 104,
  warning_area_list = 122,
  warning_message_contents = 123,
  warning_security_information = 124,
  warning_type = 125,
  warning_area_coordinates = 141,
};
}  // namespace ie

struct WriteReplaceRequest {
  MessageKey key;
  std::optional<WarningAreaList> warning_area;
  /// Seconds, 0 to 131,071.
  std::uint32_t repetition_period = 0;
  std::uint16_t number_of_broadcasts = 0;
  std::optional<std::array<std::uint8_t, 2>> warning_type;
  std::optional<std::array<std::uint8_t, 50>> security_information;
  std::optional<std::uint8_t> dcs;
  /// Up to 9600 octets: the number of pages, then each page and its length.
  Bytes content;
  bool concurrent = false;
  /// Up to 1024 octets.
  Bytes coordinates;
  bool operator==(const WriteReplaceRequest&) const = default;
};

struct WriteReplaceResponse {
  MessageKey key;
  /// In one of its forms. Empty if the node broadcasts in no cell.
  CompletedAreaList completed;
  std::optional<Diagnostics> diagnostics;
  bool operator==(const WriteReplaceResponse&) const = default;
};

struct CancelRequest {
  MessageKey key;
  std::optional<WarningAreaList> warning_area;
  bool cancel_all = false;
  bool operator==(const CancelRequest&) const = default;
};

struct CancelResponse {
  MessageKey key;
  /// In one of its forms. Empty if the node had nothing to stop.
  CancelledAreaList cancelled;
  std::optional<Diagnostics> diagnostics;
  bool operator==(const CancelResponse&) const = default;
};

struct RestartIndication {
  /// At least one.
  std::vector<CellId> cells;
  /// A gNB of 22 to 32 bits, or an ng-eNB of 18, 20 or 21.
  NodeId node;
  /// At least one.
  std::vector<TrackingArea> tais;
  /// Up to 256.
  std::vector<EmergencyArea> emergency_areas;
  bool operator==(const RestartIndication&) const = default;
};

struct FailureIndication {
  /// At least one.
  std::vector<CellId> cells;
  NodeId node;
  bool operator==(const FailureIndication&) const = default;
};

using Message = std::variant<WriteReplaceRequest, WriteReplaceResponse, CancelRequest, CancelResponse,
                             RestartIndication, FailureIndication>;

}  // namespace cbc::ngap
