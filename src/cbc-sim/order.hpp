#pragma once

#include <boost/json/object.hpp>
#include <set>

#include "fields.hpp"

namespace cbc::sim {

/// A change to one IE of the next message of a procedure, to make a faulty PDU of a good one.
struct Tampering {
  enum class Place : std::uint8_t { same, first, twice };

  std::uint8_t procedure_code = 0;
  std::uint16_t ie = 0;
  /// Absent: as it was; `reject` for an IE that is added.
  std::optional<per::Criticality> criticality;
  /// Absent: the IE is removed, unless it gets another place.
  std::optional<Bytes> value;
  Place place = Place::same;
};

inline constexpr std::array<std::string_view, 10> kModeNames{
    "normal", "delay", "hold", "drop", "ignore", "refuse", "stall", "lag", "drop_response", "error"};

/// The JSON object in a control request. An empty body is an empty object.
class Order final : public Fields {
 public:
  explicit Order(std::string_view body);

  std::optional<bool> flag(std::string_view key) override;
  std::optional<std::string> text(std::string_view key) override;
  std::optional<std::vector<std::string>> texts(std::string_view key) override;
  std::optional<std::vector<std::int64_t>> integers(std::string_view key) override;
  std::optional<Bytes> hex(std::string_view key);
  std::bitset<kMaxSegments> segments(std::string_view key);
  void finish() override;
  [[noreturn]] void reject(std::string_view key, std::string_view problem) const override;

 private:
  std::optional<std::int64_t> integer(std::string_view key, std::int64_t least, std::int64_t most) override;
  const boost::json::value* find(std::string_view key);

  boost::json::object object_;
  std::set<std::string, std::less<>> asked_;
};

/// Without its `refusal`, whose keys depend on the protocol.
Answering read_answering(Order& order);
/// The keys `ie` and `missing`.
std::optional<per::Diagnostics> read_diagnostics(Order& order);
Interference read_interference(Order& order);
Tampering read_tampering(Order& order, std::uint8_t procedure_code);

}  // namespace cbc::sim
