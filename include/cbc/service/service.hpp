#pragma once

#include "cbc/service/backups.hpp"
#include "cbc/service/cell_keeper.hpp"
#include "cbc/service/fair_workers.hpp"
#include "cbc/service/geocode_keeper.hpp"

namespace cbc::service {

class Retention;
class Webhooks;

/// The running daemon, but for its HTTP side.
class Service {
 public:
  /// Opens the store, takes up what it holds, and starts to connect to the peers.
  static Result<std::unique_ptr<Service>> start(io::Loop& loop, config::Config config);
  ~Service();

  /// Puts the file's settings in force, here and in `server`, or else changes nothing. Either is audited.
  void reload(const std::filesystem::path& file, http::Server& server);

  /// Plans a CAP message beside the loop, as at `at`. `charset` is that of the Content-Type, or empty.
  void plan(std::shared_ptr<const std::string> body, std::string charset, const config::Client& client,
            WallTime at, std::function<void(Result<core::Post>)> done);
  /// Reads a CAP message beside the loop, and gives the `sender,identifier,sent` that refers to it, or
  /// nothing where it cannot be read.
  void identify(const std::string& client, std::shared_ptr<const std::string> body,
                std::function<void(std::string)> done);
  /// Runs `work` beside the loop and apart from planning, and then the task that it returns on the loop.
  void offload(std::function<io::Task()> work);
  /// The same for short work that a person is looking at, which must not wait for an export.
  void offload_view(std::function<io::Task()> work);

  std::string render_metrics();

  io::Loop& loop() { return loop_; }
  /// A reload replaces it, so work beside the loop takes copies.
  const config::Config& config() const { return config_; }
  Centre& centre() { return centre_; }
  Backups& backups() { return backups_; }
  CellKeeper& cells() { return cells_; }
  GeocodeKeeper& geocodes() { return geocodes_; }

 private:
  Service(io::Loop& loop, config::Config config, Centre::Parts parts,
          std::shared_ptr<const cells::Database> database, geocodes::Catalogue catalogue);

  /// Gives the changed keys that need a restart.
  Result<std::vector<std::string>> apply(config::Config read, http::Server& server);

  void run_on(io::Workers& workers, std::function<io::Task()> work);

  io::Loop& loop_;
  config::Config config_;
  Centre centre_;
  CellKeeper cells_;
  GeocodeKeeper geocodes_;
  std::unique_ptr<Retention> retention_;
  Backups backups_{loop_, config_.store.path};
  std::unique_ptr<Webhooks> webhooks_;
  FairWorkers planners_;
  io::Workers background_{1, io::Workers::Priority::low};
  io::Workers views_{1, io::Workers::Priority::low};
};

}  // namespace cbc::service
