#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "cbc/base/time.hpp"
#include "cbc/base/warning.hpp"
#include "cbc/core/records.hpp"

namespace cbc::core {

/// Hands out serial numbers (TS 23.041 9.4.1.2.1). Handsets drop a pair of identifier and serial that they
/// saw in the last 24 hours, so a pair is taken, ended, released, and only a day later free again.
class Serials {
 public:
  explicit Serials(GeographicalScope scope) : scope_(scope) {}

  /// A code that no live broadcast holds: with update number 0 if it has rested for a day, else the
  /// longest-idle one with its next free update number.
  std::optional<MessageKey> take(std::uint16_t message_id, const std::optional<WarningType>& etws,
                                 WallTime now);
  /// The next update number of the same code; after 15, or where that pair is recent, another code.
  std::optional<MessageKey> take_next(MessageKey key, const std::optional<WarningType>& etws, WallTime now);
  /// Says whether that very pair was free, and its code not live.
  bool take_this(MessageKey key, WallTime now);
  /// After a restore: marks as recent the pairs that the daemon may have gone on to use, and returns them.
  std::vector<SerialUse> skip_ahead(WallTime now);
  /// The wall clock has jumped ahead, and no handset has forgotten anything for that.
  void postpone(Millis jump, WallTime now);
  bool has_free(std::uint16_t message_id, WallTime now);

  /// Takes this very pair, as after a restart.
  void hold(MessageKey key);
  /// Undoes `take` for a pair that was never sent.
  void give_back(MessageKey key);
  /// Its broadcast is no longer wanted, so its code is free. The pair is not: a stop may still be owed.
  void end(MessageKey key, WallTime now);
  void release(MessageKey key, WallTime last_on_air);

 private:
  struct Code {
    /// One bit for each update number.
    std::uint16_t live = 0;
    std::uint16_t held = 0;
    unsigned last_update = 0;
    WallTime idle_since;
    std::array<WallTime, 16> last_on_air{};

    bool is_free(unsigned update, WallTime now) const;
    std::optional<unsigned> free_update(WallTime now) const;
  };

  std::vector<Code>& codes_of(std::uint16_t message_id);
  Code& code_of(MessageKey key);
  MessageKey claim(std::uint16_t message_id, std::size_t code, unsigned update,
                   const std::optional<WarningType>& etws);

  GeographicalScope scope_;
  std::map<std::uint16_t, std::vector<Code>> codes_;
};

}  // namespace cbc::core
