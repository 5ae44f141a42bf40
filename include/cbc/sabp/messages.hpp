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
#include "cbc/per/pdu.hpp"

/// The messages of SABP (TS 25.419). A service area is a CellId of Radio::umts: the LAC, then the SAC. A list
/// has up to 65,535 items, and an empty one stands for an absent IE.
namespace cbc::sabp {

inline constexpr std::uint16_t kPort = 3452;
inline constexpr std::uint16_t kMaxRepetitionPeriod = 4096;
inline constexpr std::uint16_t kMaxBandwidth = 20480;
/// 15 pages, each with its length, and their number.
inline constexpr std::size_t kMaxContentOctets = 1246;

enum class ProcedureCode : std::uint8_t {
  write_replace,
  kill,
  load_status_enquiry,
  message_status_query,
  restart_indication,
  reset,
  failure_indication,
  error_indication,
};

/// IE identifiers.
namespace ie {
enum Id : std::uint16_t {
  broadcast_message_content,
  category,
  cause,
  criticality_diagnostics,
  data_coding_scheme,
  failure_list,
  message_identifier,
  new_serial_number,
  number_of_broadcasts_completed_list,
  number_of_broadcasts_requested,
  old_serial_number,
  radio_resource_loading_list,
  recovery_indication,
  repetition_period,
  serial_number,
  service_areas_list,
  message_structure,
  type_of_error,
  paging_etws_indicator,
  warning_type,
  warning_security_information,
  broadcast_message_content_validity_indicator,
};
}  // namespace ie

/// A peer may send any value up to 255.
enum class Cause : std::uint8_t {
  parameter_not_recognised,
  parameter_value_invalid,
  valid_cn_message_not_identified,
  service_area_identity_not_valid,
  unrecognised_message,
  missing_mandatory_element,
  rnc_capacity_exceeded,
  rnc_memory_exceeded,
  service_area_broadcast_not_supported,
  service_area_broadcast_not_operational,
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

enum class Category : std::uint8_t { high_priority, background_priority, normal_priority, default_priority };
enum class Recovery : std::uint8_t { data_lost, data_available };
enum class CompletedInfo : std::uint8_t { overflow, unknown };

using per::Criticality;
using per::Diagnostics;
using per::MncOrder;

struct FailedArea {
  CellId area;
  Cause cause{};
  bool operator==(const FailedArea&) const = default;
};

struct CompletedArea {
  CellId area;
  std::uint16_t broadcasts = 0;
  /// Set if `broadcasts` is not the true number.
  std::optional<CompletedInfo> info;
  bool operator==(const CompletedArea&) const = default;
};

struct AreaLoad {
  CellId area;
  /// Bits a second, up to `kMaxBandwidth`.
  std::uint16_t available_bandwidth = 0;
  bool operator==(const AreaLoad&) const = default;
};

struct WriteReplace {
  /// With the New Serial Number.
  MessageKey key;
  std::optional<std::uint16_t> old_serial_number;
  std::vector<CellId> areas;
  std::optional<Category> category;
  /// Seconds, 1 to 4096.
  std::uint16_t repetition_period = 1;
  /// 0 is "until killed".
  std::uint16_t number_of_broadcasts = 0;
  std::uint8_t dcs = 0;
  /// 1 to 1246 octets: the number of pages, then each page and its length.
  Bytes content;
  std::optional<std::array<std::uint8_t, 50>> security_information;
  /// Paging ETWS Indicator: page the handsets with the primary notification.
  bool paging_etws = false;
  std::optional<std::array<std::uint8_t, 2>> warning_type;
  /// Broadcast Message Content Validity Indicator: `content` is only there because it is mandatory.
  bool content_not_valid = false;
  bool operator==(const WriteReplace&) const = default;
};

/// A Kill or a Message Status Query. `key` has the Old Serial Number.
template <ProcedureCode>
struct MessageRequest {
  MessageKey key;
  std::vector<CellId> areas;
  bool operator==(const MessageRequest&) const = default;
};
using Kill = MessageRequest<ProcedureCode::kill>;
using StatusQuery = MessageRequest<ProcedureCode::message_status_query>;

template <ProcedureCode>
struct MessageComplete {
  MessageKey key;
  std::vector<CompletedArea> completed;
  std::optional<Diagnostics> diagnostics;
  bool operator==(const MessageComplete&) const = default;
};
using WriteReplaceComplete = MessageComplete<ProcedureCode::write_replace>;
using KillComplete = MessageComplete<ProcedureCode::kill>;
using StatusQueryComplete = MessageComplete<ProcedureCode::message_status_query>;

template <ProcedureCode>
struct MessageFailure {
  MessageKey key;
  std::vector<FailedArea> failed;
  /// May be empty.
  std::vector<CompletedArea> completed;
  std::optional<Diagnostics> diagnostics;
  bool operator==(const MessageFailure&) const = default;
};
using WriteReplaceFailure = MessageFailure<ProcedureCode::write_replace>;
using KillFailure = MessageFailure<ProcedureCode::kill>;
using StatusQueryFailure = MessageFailure<ProcedureCode::message_status_query>;

/// A message that is a list of service areas and no more.
template <ProcedureCode>
struct AreasMessage {
  std::vector<CellId> areas;
  bool operator==(const AreasMessage&) const = default;
};
using LoadQuery = AreasMessage<ProcedureCode::load_status_enquiry>;
using Reset = AreasMessage<ProcedureCode::reset>;
using Failure = AreasMessage<ProcedureCode::failure_indication>;

struct LoadQueryComplete {
  std::vector<AreaLoad> loads;
  std::optional<Diagnostics> diagnostics;
  bool operator==(const LoadQueryComplete&) const = default;
};

struct LoadQueryFailure {
  std::vector<FailedArea> failed;
  /// May be empty.
  std::vector<AreaLoad> loads;
  std::optional<Diagnostics> diagnostics;
  bool operator==(const LoadQueryFailure&) const = default;
};

struct ResetComplete {
  std::vector<CellId> areas;
  std::optional<Diagnostics> diagnostics;
  bool operator==(const ResetComplete&) const = default;
};

struct ResetFailure {
  std::vector<FailedArea> failed;
  /// Those that were reset. May be empty.
  std::vector<CellId> areas;
  std::optional<Diagnostics> diagnostics;
  bool operator==(const ResetFailure&) const = default;
};

struct Restart {
  std::vector<CellId> areas;
  /// Absent means lost.
  std::optional<Recovery> recovery;
  bool operator==(const Restart&) const = default;
};

struct ErrorIndication {
  std::optional<Cause> cause;
  std::optional<Diagnostics> diagnostics;
  std::optional<std::uint16_t> message_id;
  std::optional<std::uint16_t> serial_number;
  bool operator==(const ErrorIndication&) const = default;
};

using Message =
    std::variant<WriteReplace, WriteReplaceComplete, WriteReplaceFailure, Kill, KillComplete, KillFailure,
                 LoadQuery, LoadQueryComplete, LoadQueryFailure, StatusQuery, StatusQueryComplete,
                 StatusQueryFailure, Reset, ResetComplete, ResetFailure, Restart, Failure, ErrorIndication>;

}  // namespace cbc::sabp
