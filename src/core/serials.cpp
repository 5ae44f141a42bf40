#include "serials.hpp"

#include <algorithm>

namespace cbc::core {
namespace {

constexpr std::chrono::hours kDuplicateWindow{24};
/// A longer jump is a clock being set for the first time, and the stored times were right.
constexpr std::chrono::hours kLongestJump{24};
/// A pair that no warning has. Its last use is the time of the latest restore.
constexpr MessageKey kRestoreMark{0xFFFF, 0};

/// ETWS spends two bits of the code on user alert and popup.
std::size_t code_count(std::uint16_t message_id) {
  const bool etws = (message_id >= 4352 && message_id <= 4359) || (message_id >= 4412 && message_id <= 4422);
  return etws ? 256 : 1024;
}

std::size_t code_number(MessageKey key) { return (key.serial_number >> 4) % code_count(key.message_id); }
unsigned update_number(MessageKey key) { return key.serial_number & 15U; }
std::uint16_t bit(MessageKey key) { return static_cast<std::uint16_t>(1U << update_number(key)); }

}  // namespace

bool Serials::Code::is_free(unsigned update, WallTime now) const {
  return (held >> update & 1) == 0 && last_on_air[update] + kDuplicateWindow <= now;
}

std::optional<unsigned> Serials::Code::free_update(WallTime now) const {
  if (live != 0) return std::nullopt;
  if (held == 0 && idle_since + kDuplicateWindow <= now) return 0;
  for (unsigned step = 1; step <= 16; ++step) {
    if (is_free((last_update + step) % 16, now)) return (last_update + step) % 16;
  }
  return std::nullopt;
}

std::optional<MessageKey> Serials::take(std::uint16_t message_id, const std::optional<WarningType>& etws,
                                        WallTime now) {
  const auto& codes = codes_of(message_id);
  std::optional<std::size_t> best;
  for (std::size_t step = 1; step <= codes.size(); ++step) {
    const std::size_t code = step % codes.size();
    if ((!best || codes[code].idle_since < codes[*best].idle_since) && codes[code].free_update(now))
      best = code;
  }
  if (!best) return std::nullopt;
  return claim(message_id, *best, *codes[*best].free_update(now), etws);
}

std::optional<MessageKey> Serials::take_next(MessageKey key, const std::optional<WarningType>& etws,
                                             WallTime now) {
  const unsigned update = update_number(key) + 1;
  if (update > 15 || !code_of(key).is_free(update, now)) return take(key.message_id, etws, now);
  return claim(key.message_id, code_number(key), update, etws);
}

bool Serials::take_this(MessageKey key, WallTime now) {
  const Code& code = code_of(key);
  if (code.live != 0 || !code.is_free(update_number(key), now)) return false;
  // Any pair may have been wished for after the backup was made.
  if (!code_of(kRestoreMark).is_free(0, now)) return false;
  hold(key);
  return true;
}

std::vector<SerialUse> Serials::skip_ahead(WallTime now) {
  // All that TS 23.041 gives to public warnings, whether or not the backup has seen them.
  for (std::uint16_t message_id = 4352; message_id <= 4422; ++message_id) codes_of(message_id);
  codes_of(6400);
  std::vector<SerialUse> uses{{kRestoreMark, now}};
  for (const auto& [message_id, codes] : codes_) {
    if (message_id == kRestoreMark.message_id) continue;
    const auto mark = [&uses, now, id = message_id](std::size_t code, unsigned update) {
      uses.push_back({{id, static_cast<std::uint16_t>(code << 4 | update % 16)}, now});
    };
    // Codes are taken longest-idle first, so the first half of that order is passed over, and half of the
    // update numbers that would follow on each.
    std::vector<std::pair<WallTime, std::size_t>> order;
    for (std::size_t step = 1; step <= codes.size(); ++step)
      order.emplace_back(codes[step % codes.size()].idle_since, step);
    std::ranges::sort(order);
    for (std::size_t place = 0; place < order.size(); ++place) {
      const std::size_t code = order[place].second % codes.size();
      if (codes[code].held == 0 && place < order.size() / 2) mark(code, codes[code].last_update + 8);
      // A live broadcast may have had its text updated.
      for (unsigned update = 0; update < 16 && codes[code].held != 0; ++update) {
        if ((codes[code].held >> update & 1) == 0) mark(code, update);
      }
    }
  }
  for (const SerialUse& use : uses) release(use.key, use.last);
  return uses;
}

void Serials::postpone(Millis jump, WallTime now) {
  if (jump > kLongestJump) return;
  const auto shift = [&](WallTime& time) {
    if (time != WallTime{} && time < now) time = std::min(time + jump, now);
  };
  for (auto& [message_id, codes] : codes_) {
    for (Code& code : codes) {
      shift(code.idle_since);
      std::ranges::for_each(code.last_on_air, shift);
    }
  }
}

bool Serials::has_free(std::uint16_t message_id, WallTime now) {
  return std::ranges::any_of(codes_of(message_id),
                             [&](const Code& code) { return code.free_update(now).has_value(); });
}

void Serials::hold(MessageKey key) {
  code_of(key).live |= bit(key);
  code_of(key).held |= bit(key);
}

void Serials::give_back(MessageKey key) {
  code_of(key).live &= static_cast<std::uint16_t>(~bit(key));
  code_of(key).held &= static_cast<std::uint16_t>(~bit(key));
}

void Serials::end(MessageKey key, WallTime now) {
  Code& code = code_of(key);
  if ((code.live & bit(key)) == 0) return;
  code.live &= static_cast<std::uint16_t>(~bit(key));
  code.last_update = update_number(key);
  code.idle_since = std::max(code.idle_since, now);
}

void Serials::release(MessageKey key, WallTime last_on_air) {
  give_back(key);
  Code& code = code_of(key);
  code.last_on_air[update_number(key)] = last_on_air;
  if (last_on_air >= code.idle_since) {
    code.last_update = update_number(key);
    code.idle_since = last_on_air;
  }
}

std::vector<Serials::Code>& Serials::codes_of(std::uint16_t message_id) {
  return codes_.try_emplace(message_id, code_count(message_id)).first->second;
}

Serials::Code& Serials::code_of(MessageKey key) { return codes_of(key.message_id)[code_number(key)]; }

MessageKey Serials::claim(std::uint16_t message_id, std::size_t code, unsigned update,
                          const std::optional<WarningType>& etws) {
  std::size_t serial = static_cast<std::size_t>(scope_) << 14 | code << 4 | update;
  if (etws) serial |= (etws->user_alert ? 0x2000U : 0U) | (etws->popup ? 0x1000U : 0U);
  const MessageKey key{message_id, static_cast<std::uint16_t>(serial)};
  hold(key);
  return key;
}

}  // namespace cbc::core
