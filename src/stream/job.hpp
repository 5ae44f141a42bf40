#pragma once

#include "cbc/stream/session.hpp"
#include "tally.hpp"

namespace cbc::stream {

/// One request or one query.
struct Session::Job {
  core::Request request;
  /// What its commands have in common.
  Command command;
  /// Of a query.
  std::optional<std::uint64_t> ticket;
  Tally tally;
  /// Of a write, until it is issued: the stop that it stands for too.
  JobPtr replaced;
  std::size_t unanswered = 0;
  bool has_answers = false;
  /// A later request undoes it. The core counts on their order, so it may send nothing more.
  bool overtaken = false;
};

}  // namespace cbc::stream
