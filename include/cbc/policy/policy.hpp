#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "cbc/base/identity.hpp"
#include "cbc/plan/plan.hpp"

namespace cbc::cells {
class Database;
}

/// What a client may broadcast (target cbc::policy). docs/security.md describes it.
namespace cbc::policy {

/// Where a client may warn: the cells that touch its shapes, and those of its tracking areas.
class Territory {
 public:
  Territory(std::vector<geo::Shape> shapes, std::vector<TrackingAreaRange> tracking_areas)
      : shapes_(std::move(shapes)), tracking_areas_(std::move(tracking_areas)) {}

  /// Worked out once for each generation of the database. Any thread may call it.
  Result<CellSet> cells(const std::shared_ptr<const cells::Database>& database) const;

 private:
  std::vector<geo::Shape> shapes_;
  std::vector<TrackingAreaRange> tracking_areas_;

  mutable std::mutex mutex_;
  mutable std::weak_ptr<const cells::Database> known_for_;
  mutable CellSet known_;
};

/// What is empty or null sets no bound.
struct Policy {
  std::vector<std::string> senders;
  std::vector<Level> levels;
  std::shared_ptr<const Territory> territory;
  bool drills_only = false;
  bool require_shapes = false;
  std::vector<Level> hold_levels;
  /// In DER.
  std::vector<std::string> signing_certificates;
};

/// The polygons of a GeoJSON or WKT file.
Result<std::vector<geo::Shape>> read_shapes(std::string_view text);

/// Fails with `forbidden` for a sender that is not the client's. Any other breach becomes the plan's fault,
/// so that a repeat of a message taken under wider bounds is still known as one. Signatures and
/// `require_shapes` need the document, and are checked in planning.
Result<plan::Plan> enforce(const Policy& policy, plan::Plan plan,
                           const std::shared_ptr<const cells::Database>& database);

bool must_hold(const Policy& policy, const plan::Plan& plan);

}  // namespace cbc::policy
