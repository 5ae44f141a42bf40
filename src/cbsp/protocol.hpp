#pragma once

#include <optional>
#include <string>

#include "cbc/cbsp/messages.hpp"

/// What the encoder and the decoder share (TS 48.049 section 8).
namespace cbc::cbsp {

inline constexpr std::size_t kHeaderOctets = 4;
inline constexpr std::size_t kMaxPages = 15;

enum class Iei : std::uint8_t {
  message_content = 1,
  old_serial_number,
  new_serial_number,
  cell_list,
  category,
  repetition_period,
  broadcasts_requested,
  completed_list,
  failure_list,
  loading_list,
  cause,
  data_coding_scheme,
  recovery_indication,
  message_identifier,
  emergency_indicator,
  warning_type,
  security_information,
  channel_indicator,
  number_of_pages,
  schedule_period,
  reserved_slots,
  broadcast_message_type,
  warning_period,
  keep_alive_period,
};

/// `Cell List (IE 4)`, or `IE 77`.
std::string describe(Iei iei);

/// The first mandatory IE that the message lacks.
std::optional<Iei> missing_ie(const Message& message);

/// A cell identification discriminator, and the parts that its identities have.
struct Form {
  std::uint8_t discriminator = 0;
  bool plmn = false;
  bool lac = false;
  bool cell = false;
};
inline constexpr std::array<Form, 6> kForms{{{0, true, true, true},
                                             {1, false, true, true},
                                             {2, false, false, true},
                                             {4, true, true},
                                             {5, false, true},
                                             {6}}};

/// The Warning Period and the Keep Alive Repetition Period count in steps that grow.
inline constexpr std::uint8_t kMaxWarningSteps = 186;
inline constexpr std::uint8_t kMaxKeepAliveSteps = 38;
Seconds seconds_of(std::uint8_t steps);

}  // namespace cbc::cbsp
