#pragma once

#include <functional>
#include <mutex>

#include "cbc/io/loop.hpp"
#include "cbc/store/store.hpp"

namespace cbc::service {

/// The store on a thread of its own, so that the loop never waits for the disk. Outcomes arrive on the loop.
class Storage {
 public:
  using Done = std::function<void(Result<>)>;
  using WriteHandler = std::function<void(const std::vector<std::uint64_t>& writes, const Result<>&)>;

  Storage(io::Loop& loop, std::unique_ptr<store::Store> store, WriteHandler on_written);

  /// These share a commit, with all that pile up during the one before.
  void write(std::vector<core::Write> writes);
  void put_fact(std::string name, std::string value, Done done);
  /// Chunk by chunk, with the core's writes in between. One at a time for each name.
  void put_blob(std::string name, std::shared_ptr<const std::string> value, Done done);
  /// One batch. `sweep` is the store's until `done` runs.
  void prune(std::shared_ptr<store::Sweep> sweep, Done done);

 private:
  struct BlobJob;

  void post(io::Task task);
  void commit();
  void continue_blob(const std::shared_ptr<BlobJob>& job);

  io::Loop& loop_;
  std::unique_ptr<store::Store> store_;
  WriteHandler on_written_;
  std::mutex mutex_;
  std::vector<core::Write> queue_;
  /// Last, so that its tasks end before what they use does.
  io::Workers thread_{1};
};

}  // namespace cbc::service
