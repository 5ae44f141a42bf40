#pragma once

#include "request.hpp"

namespace cbc::plan {

/// Finds the cells of a message's `info`s.
class Areas {
 public:
  explicit Areas(const Request& request);

  /// The `info`'s own area, or that of the `info` it translates. Unset if there is neither; without cells if
  /// none of ours lies there. Fails with `bad_area` or `unknown_geocode`, naming the `info` at fault.
  Result<std::optional<Area>> of(std::size_t index, std::vector<Notice>& notices);

  /// Whether any `info` has a shape or a geocode.
  bool any_located() const { return first_located_.has_value(); }

 private:
  struct Resolved {
    Result<Area> area;
    std::vector<Notice> notices;
  };
  const Resolved& resolve(std::size_t index);

  const Request& request_;
  std::optional<std::size_t> first_located_;
  std::vector<std::optional<Resolved>> resolved_;
};

/// For an `info` of an Alert for which `Areas::of` found nothing. Fails with `bad_area` or `forbidden`.
Result<Area> whole_network(const Request& request, std::size_t index);

/// `bad_area` for an `info` that needs an area and has none.
Error missing_area(std::size_t index);

}  // namespace cbc::plan
