#include "cbc/service/cell_keeper.hpp"

#include <spdlog/spdlog.h>

#include "memory.hpp"

namespace cbc::service {
namespace {

constexpr const char* kCellsBlob = "cells";

}  // namespace

Result<std::shared_ptr<const cells::Database>> CellKeeper::load(store::Reader& reader) {
  const auto blob = reader.blob(kCellsBlob);
  if (!blob) return fail(blob.error());
  if (!*blob) return std::make_shared<const cells::Database>();
  return cells::Database::deserialize(**blob);
}

CellKeeper::CellKeeper(io::Loop& loop, Centre& centre, std::shared_ptr<const cells::Database> database)
    : loop_(loop), centre_(centre), database_(std::move(database)) {}

void CellKeeper::import(Job job) {
  jobs_.push_back(std::move(job));
  if (jobs_.size() == 1) start_next();
}

void CellKeeper::start_next() {
  Job& job = jobs_.front();
  thread_.post([this, before = database_, file = std::move(job.file), options = job.options,
                dry_run = job.dry_run]() mutable {
    std::string blob;
    Outcome outcome = within_memory([&] {
      Outcome imported = cells::import_csv(*before, *file, options);
      file.reset();
      if (imported && !dry_run) blob = imported->database->serialize();
      return imported;
    });
    loop_.post([this, outcome = std::move(outcome), blob = std::move(blob)]() mutable {
      store(std::move(outcome), std::move(blob));
    });
  });
}

void CellKeeper::store(Outcome outcome, std::string blob) {
  if (!outcome || jobs_.front().dry_run) {
    finish(outcome);
    return;
  }
  auto value = std::make_shared<const std::string>(std::move(blob));
  auto done = [this, value, outcome = std::move(outcome)](const Result<>& stored) mutable {
    std::shared_ptr<const cells::Database> old;
    if (stored) {
      old = std::exchange(database_, outcome->database);
      centre_.use_table(database_->table());
    }
    // Freeing this much takes milliseconds.
    thread_.post([old = std::move(old), value = std::move(value)] {});
    finish(stored ? outcome : tl::unexpected(cells::ImportError{stored.error()}));
  };
  centre_.storage().put_blob(kCellsBlob, std::move(value), std::move(done));
}

void CellKeeper::finish(const Outcome& outcome) {
  const Job job = std::move(jobs_.front());
  jobs_.pop_front();
  if (!jobs_.empty()) start_next();
  if (outcome && !job.dry_run) {
    const auto summary = fmt::format("{} added, {} changed, {} removed; {} rows skipped", outcome->added,
                                     outcome->changed, outcome->removed, outcome->skipped);
    spdlog::info("cells imported by client {}: {}", job.client, summary);
    centre_.record({.type = "cells_imported", .client = job.client, .detail = summary, .remote = job.remote});
  }
  job.done(outcome);
}

}  // namespace cbc::service
