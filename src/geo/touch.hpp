#pragma once

#include <span>

#include "region.hpp"

/// Whether one coverage touches one shape. Two connected figures touch when the border of one meets the
/// other, or a point of that other lies inside the first.
namespace cbc::geo {

using Edges = std::span<const Edge* const>;

bool touches(const Coverage& coverage, const Circle& circle);

/// `near` holds at least those edges of the area that come within the coverage's reach. `may_be_inside` is
/// false where the caller knows that the coverage's anchors lie outside.
bool touches(const Coverage& coverage, Region& area, Edges near, bool may_be_inside);

}  // namespace cbc::geo
