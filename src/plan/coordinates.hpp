#pragma once

#include <map>

#include "cbc/fence/fence.hpp"
#include "request.hpp"

namespace cbc::plan {

/// Gives a message's `info`s their Warning Area Coordinates.
class Fences {
 public:
  explicit Fences(const Request& request) : request_(request) {}

  /// Never fails: without a fence, every handset in the cells displays the warning.
  void add(std::size_t index, Info& info, std::vector<Notice>& notices);

 private:
  const Request& request_;
  /// Translations share an area, which is simplified once.
  std::map<decltype(Area::shapes), Result<fence::Fence>> made_;
};

}  // namespace cbc::plan
