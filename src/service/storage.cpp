#include "cbc/service/storage.hpp"

namespace cbc::service {
namespace {

/// An alert waits for at most one chunk to be synced.
constexpr std::size_t kChunkSize = std::size_t{256} << 10;

}  // namespace

struct Storage::BlobJob {
  std::string name;
  std::shared_ptr<const std::string> value;
  Done done;
  std::optional<std::int64_t> version;
  std::size_t position = 0;
  bool in_force = false;
};

Storage::Storage(io::Loop& loop, std::unique_ptr<store::Store> store, WriteHandler on_written)
    : loop_(loop), store_(std::move(store)), on_written_(std::move(on_written)) {}

void Storage::post(io::Task task) {
  thread_.post([this, task = std::move(task)] {
    task();
    store_->tidy();
  });
}

void Storage::write(std::vector<core::Write> writes) {
  if (writes.empty()) return;
  std::unique_lock lock(mutex_);
  const bool first = queue_.empty();
  std::ranges::move(writes, std::back_inserter(queue_));
  lock.unlock();
  if (first) post([this] { commit(); });
}

void Storage::commit() {
  std::vector<core::Write> writes;
  {
    const std::scoped_lock lock(mutex_);
    writes.swap(queue_);
  }
  std::vector<std::uint64_t> ids;
  ids.reserve(writes.size());
  for (const core::Write& write : writes) ids.push_back(write.id);
  loop_.post([this, ids = std::move(ids), outcome = store_->commit(writes)] { on_written_(ids, outcome); });
}

void Storage::put_fact(std::string name, std::string value, Done done) {
  post([this, name = std::move(name), value = std::move(value), done = std::move(done)]() mutable {
    loop_.post([done = std::move(done), outcome = store_->put_fact(name, value)] { done(outcome); });
  });
}

void Storage::prune(std::shared_ptr<store::Sweep> sweep, Done done) {
  post([this, sweep = std::move(sweep), done = std::move(done)]() mutable {
    loop_.post([done = std::move(done), outcome = store_->prune(*sweep)] { done(outcome); });
  });
}

void Storage::put_blob(std::string name, std::shared_ptr<const std::string> value, Done done) {
  post([this, job = std::make_shared<BlobJob>(BlobJob{std::move(name), std::move(value), std::move(done)})] {
    continue_blob(job);
  });
}

void Storage::continue_blob(const std::shared_ptr<BlobJob>& job) {
  Result<> outcome;
  bool finished = false;
  if (!job->version) {
    outcome = store_->begin_blob(job->name).map([&](std::int64_t version) { job->version = version; });
  } else if (job->position < job->value->size()) {
    outcome = store_->put_blob_chunk(job->name, *job->version, job->position,
                                     std::string_view(*job->value).substr(job->position, kChunkSize));
    job->position += kChunkSize;
  } else if (!std::exchange(job->in_force, true)) {
    outcome = store_->finish_blob(job->name, *job->version);
  } else {
    // The new value is stored whatever happens here, and the next one clears what is left.
    finished = !store_->trim_blob(job->name).value_or(false);
  }
  if (finished || !outcome) {
    loop_.post([done = std::move(job->done), outcome] { done(outcome); });
  } else {
    post([this, job] { continue_blob(job); });
  }
}

}  // namespace cbc::service
