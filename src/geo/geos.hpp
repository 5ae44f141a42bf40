#pragma once

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include <memory>
#include <string>

/// Owners for the objects of GEOS. Each belongs to the thread that made it.
namespace cbc::geo::geos {

GEOSContextHandle_t context();
/// Why this thread's last failed call failed.
const std::string& last_error();

struct Destroy {
  void operator()(GEOSGeometry* geometry) const { GEOSGeom_destroy_r(context(), geometry); }
  void operator()(const GEOSPreparedGeometry* prepared) const {
    GEOSPreparedGeom_destroy_r(context(), prepared);
  }
  void operator()(GEOSWKTReader* reader) const { GEOSWKTReader_destroy_r(context(), reader); }
};
using Geometry = std::unique_ptr<GEOSGeometry, Destroy>;
using Prepared = std::unique_ptr<const GEOSPreparedGeometry, Destroy>;
using WktReader = std::unique_ptr<GEOSWKTReader, Destroy>;

}  // namespace cbc::geo::geos
