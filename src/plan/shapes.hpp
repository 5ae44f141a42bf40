#pragma once

#include "cbc/cap/message.hpp"
#include "cbc/geo/shape.hpp"

/// CAP's notation of shapes (CAP 1.2 section 3.2.4). Faults are `bad_area`.
namespace cbc::plan {

/// `latitude,longitude` pairs between white space.
Result<geo::Shape> parse_polygon(std::string_view text);
/// `latitude,longitude radius`, the radius in kilometres.
Result<geo::Shape> parse_circle(std::string_view text);

/// Without parsing, so that a limit can be applied first.
std::size_t count_vertices(const cap::Message& message);

}  // namespace cbc::plan
