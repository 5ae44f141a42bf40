#pragma once

#include <deque>
#include <set>

#include "cbc/core/signals.hpp"

namespace cbc::link {

bool writes_etws(const core::Request& request);
/// The memory that it takes.
std::size_t octets_of(const core::Request& request);
bool is_same_request(const core::Request& one, const core::Request& other);
/// Whether `request` would have to be sent again after `later`.
bool undoes(const core::Request& later, const core::Request& request);

/// The requests that wait for room in a send buffer. A retry of one adds nothing, so a peer that does not
/// read costs memory for what clients ask, and none for how long it takes.
class Unsent {
 public:
  /// `end` counts the association's octets up to this request's last.
  void add(core::Request request, std::uint64_t end);
  /// The send buffer has taken so many of them.
  void forget_up_to(std::uint64_t taken);
  /// Whether the same request waits, and none behind it would undo it.
  bool covers(const core::Request& request) const;

 private:
  struct Entry {
    core::Request request;
    std::uint64_t end = 0;
  };

  std::deque<Entry> entries_;
  /// Spares most new requests a search.
  std::multiset<std::pair<MessageKey, core::Procedure>> kinds_;
};

}  // namespace cbc::link
