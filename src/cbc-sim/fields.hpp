#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/sim/peer.hpp"

namespace cbc::sim {

/// A fault in a scenario or an order. The message names the place and what was expected.
struct BadInput : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The keys of a TOML table or a JSON object. A missing key gives nothing; a bad value throws `BadInput`.
class Fields {
 public:
  virtual ~Fields() = default;

  virtual std::optional<bool> flag(std::string_view key) = 0;
  virtual std::optional<std::string> text(std::string_view key) = 0;
  virtual std::optional<std::vector<std::string>> texts(std::string_view key) = 0;
  virtual std::optional<std::vector<std::int64_t>> integers(std::string_view key) = 0;
  /// Throws for a key that nothing has asked for.
  virtual void finish() = 0;
  [[noreturn]] virtual void reject(std::string_view key, std::string_view problem) const = 0;

  template <class Number>
  std::optional<Number> number(std::string_view key, std::int64_t least, std::int64_t most) {
    const auto value = integer(key, least, most);
    return value ? std::optional(static_cast<Number>(*value)) : std::nullopt;
  }

  /// `names` are those of the enumerators, in their order.
  template <class Enum>
  std::optional<Enum> choice(std::string_view key, std::span<const std::string_view> names) {
    const auto index = index_among(key, names);
    return index ? std::optional(static_cast<Enum>(*index)) : std::nullopt;
  }

  /// `value` is what a getter gave for `key`.
  template <class Value>
  Value required(std::string_view key, std::optional<Value> value) const {
    if (!value) reject(key, "is missing");
    return std::move(*value);
  }

  /// The cell that `text`, a value of `key`, names.
  CellIndex cell(std::string_view key, std::string_view text, const Topology& topology) const;

 protected:
  virtual std::optional<std::int64_t> integer(std::string_view key, std::int64_t least,
                                              std::int64_t most) = 0;

 private:
  std::optional<std::size_t> index_among(std::string_view key, std::span<const std::string_view> names);
};

inline constexpr std::array<std::string_view, 3> kContainerNames{"specified", "ies", "extensions"};
inline constexpr std::array<std::string_view, 2> kRrcStateNames{"idle", "connected"};
inline constexpr std::array<std::string_view, 3> kCellFormNames{"cgi", "lac_ci", "ci"};
inline constexpr std::array<std::string_view, 2> kPeriodCodingNames{"plain", "split"};
inline constexpr std::int64_t kLongestDelayMs = 86'400'000;

std::optional<std::vector<TrackingArea>> read_unknown_tais(Fields& fields, Radio radio);
/// `traits`, changed by the keys that are there.
Traits read_traits(Fields& fields, Radio radio, Traits traits);
/// `rrc`, changed by the keys `state`, `paging_cycle_ms` and `drx`.
Rrc read_rrc(Fields& fields, Rrc rrc);
/// The key `position`, or else `position`.
std::optional<Position> read_position(Fields& fields, std::optional<Position> position);
/// The key `segment_octets`, or else `octets`.
std::size_t read_segment_octets(Fields& fields, std::size_t octets);
/// `settings`, changed by the keys `block_set_ms` and `ctch_starts`.
CtchSettings read_ctch(Fields& fields, CtchSettings settings);
/// The keys `name`, `cell`, `languages` and `position`, and those of `read_rrc`.
Handset read_handset(Fields& fields, const Topology& topology, std::span<const Handset> others);
/// The key `name`, which must be fit for a URL.
std::string read_name(Fields& fields);

}  // namespace cbc::sim
