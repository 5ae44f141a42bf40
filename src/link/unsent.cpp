#include "cbc/link/unsent.hpp"

#include <algorithm>

namespace cbc::link {
namespace {

bool share_cells(const core::Request& one, const core::Request& other) {
  if (one.cells.empty() || other.cells.empty()) return true;
  auto sorted = one.cells;
  std::sort(sorted.begin(), sorted.end());
  return std::ranges::any_of(
      other.cells, [&](CellId cell) { return std::binary_search(sorted.begin(), sorted.end(), cell); });
}

}  // namespace

bool writes_etws(const core::Request& request) { return request.payload && request.payload->warning_type; }

std::size_t octets_of(const core::Request& request) {
  return sizeof request + request.cells.size() * sizeof(CellId) + request.areas.size() * sizeof(TrackingArea);
}

/// The number of broadcasts is left out: it counts down to an expiry, at which a stop is sent.
bool is_same_request(const core::Request& one, const core::Request& other) {
  const auto fields = [](const core::Request& request) {
    return std::tie(request.key, request.procedure, request.stop_all, request.indications, request.node,
                    request.payload, request.repetition_period, request.areas, request.cells);
  };
  return fields(one) == fields(other);
}

bool undoes(const core::Request& later, const core::Request& request) {
  if (later.key == request.key) return later.procedure != request.procedure && share_cells(later, request);
  // An ETWS write replaces whatever its cells broadcast.
  const bool wipes = later.stop_all || writes_etws(later);
  return wipes && request.procedure == core::Procedure::write && share_cells(later, request);
}

void Unsent::add(core::Request request, std::uint64_t end) {
  kinds_.emplace(request.key, request.procedure);
  entries_.push_back({std::move(request), end});
}

void Unsent::forget_up_to(std::uint64_t taken) {
  for (; !entries_.empty() && entries_.front().end <= taken; entries_.pop_front())
    kinds_.erase(kinds_.find({entries_.front().request.key, entries_.front().request.procedure}));
}

bool Unsent::covers(const core::Request& request) const {
  if (!kinds_.contains({request.key, request.procedure})) return false;
  const auto same = std::find_if(entries_.rbegin(), entries_.rend(),
                                 [&](const Entry& entry) { return is_same_request(entry.request, request); });
  return same != entries_.rend() && std::none_of(entries_.rbegin(), same, [&](const Entry& later) {
           return undoes(later.request, request);
         });
}

}  // namespace cbc::link
