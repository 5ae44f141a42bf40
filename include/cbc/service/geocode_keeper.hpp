#pragma once

#include <deque>

#include "cbc/geocodes/import.hpp"
#include "cbc/service/centre.hpp"

namespace cbc::service {

/// Holds the loaded geocodes. A change is worked out beside the loop and stored before it takes effect, so it
/// is all or nothing and holds up no alert.
class GeocodeKeeper {
 public:
  struct Change {
    /// The set that was loaded or removed.
    std::shared_ptr<const geocodes::Set> set;
    std::size_t skipped = 0;
  };

  struct Job {
    std::string client;
    std::string remote;
    /// Null to remove the set.
    std::shared_ptr<const std::string> file;
    geocodes::ImportOptions options;
    std::function<void(const Result<Change>&)> done;
  };

  static Result<geocodes::Catalogue> load(store::Reader& reader);
  static Error not_loaded(std::string_view name);

  GeocodeKeeper(io::Loop& loop, Centre& centre, geocodes::Catalogue catalogue);

  const geocodes::Catalogue& catalogue() const { return catalogue_; }
  /// Changes run one after the other.
  void change(Job job);

 private:
  void start_next();
  void store(const Result<Change>& outcome, const geocodes::Catalogue& next, std::string blob);
  void finish(const Result<Change>& outcome);

  io::Loop& loop_;
  Centre& centre_;
  geocodes::Catalogue catalogue_;
  std::deque<Job> jobs_;
  io::Workers thread_{1, io::Workers::Priority::low};
};

}  // namespace cbc::service
