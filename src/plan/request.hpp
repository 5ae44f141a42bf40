#pragma once

#include "cbc/cap/message.hpp"
#include "cbc/plan/planner.hpp"

namespace cbc::plan {

/// All that planning depends on. An `index` is always that of an `info` in `message`.
struct Request {
  const cap::Message& message;
  const Settings& settings;
  const Sender& sender;
  const cells::Database& cells;
  WallTime now;
  const geocodes::Catalogue& catalogue;

  std::string language_of(std::size_t index) const;
  /// With only its language set.
  Info start_info(std::size_t index) const;
  /// Adds `found` to the plan, and names the `info` if there are several.
  void add_notices(std::size_t index, const std::vector<Notice>& found, Plan& plan) const;
};

/// `error` with the number of its `info` in front.
Error in_info(std::size_t index, const Error& error);

std::vector<std::string_view> values_of(const cap::Info& info, const Field& field);
/// Whether a value under `name` is `value`, both in any letter case.
bool has_value(const cap::NamedValues& values, std::string_view name, std::string_view value);

}  // namespace cbc::plan
