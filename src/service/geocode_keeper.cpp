#include "cbc/service/geocode_keeper.hpp"

#include <spdlog/spdlog.h>

#include "cbc/base/text.hpp"

#include "memory.hpp"

namespace cbc::service {
namespace {

using Change = GeocodeKeeper::Change;

/// One blob holds every set, so that no crash can leave a list of sets and their content apart.
constexpr const char* kGeocodesBlob = "geocodes";

Result<Change> change_in(geocodes::Catalogue& catalogue, const std::string* file,
                         const geocodes::ImportOptions& options) {
  if (file == nullptr) {
    auto set = catalogue.find(options.name);
    if (!set) return fail(GeocodeKeeper::not_loaded(options.name));
    catalogue.erase(options.name);
    return Change{std::move(set)};
  }
  auto read = within_memory([&] { return geocodes::import_file(*file, options); });
  if (!read) return fail(read.error());
  auto set = std::make_shared<const geocodes::Set>(std::move(read->set));
  catalogue.put(set);
  return Change{std::move(set), read->skipped};
}

}  // namespace

Result<geocodes::Catalogue> GeocodeKeeper::load(store::Reader& reader) {
  const auto blob = reader.blob(kGeocodesBlob);
  if (!blob) return fail(blob.error());
  if (!*blob) return geocodes::Catalogue{};
  return geocodes::Catalogue::deserialize(**blob);
}

Error GeocodeKeeper::not_loaded(std::string_view name) {
  return {"not_found", fmt::format("no geocodes are loaded for the valueName {}", quote(name))};
}

GeocodeKeeper::GeocodeKeeper(io::Loop& loop, Centre& centre, geocodes::Catalogue catalogue)
    : loop_(loop), centre_(centre), catalogue_(std::move(catalogue)) {}

void GeocodeKeeper::change(Job job) {
  jobs_.push_back(std::move(job));
  if (jobs_.size() == 1) start_next();
}

void GeocodeKeeper::start_next() {
  Job& job = jobs_.front();
  thread_.post([this, next = catalogue_, file = std::move(job.file), options = job.options]() mutable {
    auto outcome = change_in(next, file.get(), options);
    file.reset();
    std::string blob = outcome ? next.serialize() : "";
    loop_.post([this, outcome = std::move(outcome), next = std::move(next),
                blob = std::move(blob)]() mutable { store(outcome, next, std::move(blob)); });
  });
}

void GeocodeKeeper::store(const Result<Change>& outcome, const geocodes::Catalogue& next, std::string blob) {
  if (!outcome) {
    finish(outcome);
    return;
  }
  centre_.storage().put_blob(kGeocodesBlob, std::make_shared<const std::string>(std::move(blob)),
                             [this, outcome, next](const Result<>& stored) {
                               if (stored) catalogue_ = next;
                               finish(stored ? outcome : Result<Change>(fail(stored.error())));
                             });
}

void GeocodeKeeper::finish(const Result<Change>& outcome) {
  const Job job = std::move(jobs_.front());
  jobs_.pop_front();
  if (!jobs_.empty()) start_next();
  if (outcome) {
    const geocodes::Set& set = *outcome->set;
    const std::string_view verb = catalogue_.find(set.name) ? "imported" : "removed";
    const auto summary = fmt::format("{} codes, {} polygons, {} cells", set.places.size(),
                                     set.count_polygons(), set.count_cells());
    spdlog::info("geocodes {} {} by client {}: {}", quote(set.name), verb, job.client, summary);
    centre_.record({.type = fmt::format("geocodes_{}", verb),
                    .client = job.client,
                    .subject = set.name,
                    .detail = summary,
                    .remote = job.remote});
  }
  job.done(outcome);
}

}  // namespace cbc::service
