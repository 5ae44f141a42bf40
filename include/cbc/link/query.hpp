#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cbc/base/identity.hpp"
#include "cbc/base/result.hpp"
#include "cbc/base/warning.hpp"

/// What an operator can ask of a BSC or an RNC, past the core.
namespace cbc::link {

/// In slots of the CBCH. At least one is set.
struct Drx {
  /// 0 turns DRX off.
  std::optional<std::uint8_t> schedule_period;
  std::optional<std::uint8_t> reserved_slots;
  bool operator==(const Drx&) const = default;
};

struct Query {
  enum class Kind : std::uint8_t { load, status, reset, set_drx };

  Kind kind{};
  /// At least one.
  std::vector<CellId> cells;
  /// Of `status`.
  MessageKey key;
  /// Of `set_drx`.
  Drx drx;
};

/// What a cell tells of itself. Each is set only where the peer gave it.
struct Figures {
  /// How often the message went on air.
  std::optional<std::uint16_t> broadcasts;
  /// The counter overflowed: there were more than `broadcasts`.
  bool overflow = false;
  /// GSM, in percent of the CBCH: Radio Resource Load 1 and 2.
  std::optional<std::uint8_t> load;
  std::optional<std::uint8_t> background_load;
  /// UMTS, in bit/s.
  std::optional<std::uint32_t> available_bandwidth;
  bool operator==(const Figures&) const = default;
};

struct CellAnswer {
  CellId cell;
  /// The protocol's cause in snake case; empty for success.
  std::string cause;
  Figures figures;
  bool operator==(const CellAnswer&) const = default;
};

/// Gets the cells that answered, ascending. Or fails with `not_supported`, `peer_down`, `peer_silent`,
/// `peer_busy` or `peer_refused`.
using QueryHandler = std::function<void(Result<std::vector<CellAnswer>>)>;

}  // namespace cbc::link
