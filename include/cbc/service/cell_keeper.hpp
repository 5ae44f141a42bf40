#pragma once

#include <deque>

#include "cbc/cells/import.hpp"
#include "cbc/service/centre.hpp"

namespace cbc::service {

/// Holds the current cell database. An import is worked out beside the loop and stored before it takes the
/// old one's place, so it is all or nothing and holds up no alert.
class CellKeeper {
 public:
  using Outcome = tl::expected<cells::Import, cells::ImportError>;

  struct Job {
    std::string client;
    std::string remote;
    std::shared_ptr<const std::string> file;
    cells::ImportOptions options;
    bool dry_run = false;
    std::function<void(const Outcome&)> done;
  };

  static Result<std::shared_ptr<const cells::Database>> load(store::Reader& reader);

  CellKeeper(io::Loop& loop, Centre& centre, std::shared_ptr<const cells::Database> database);

  const std::shared_ptr<const cells::Database>& database() const { return database_; }
  /// Imports run one after the other.
  void import(Job job);

 private:
  void start_next();
  void store(Outcome outcome, std::string blob);
  void finish(const Outcome& outcome);

  io::Loop& loop_;
  Centre& centre_;
  std::shared_ptr<const cells::Database> database_;
  std::deque<Job> jobs_;
  io::Workers thread_{1, io::Workers::Priority::low};
};

}  // namespace cbc::service
