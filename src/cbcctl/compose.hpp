#pragma once

#include <set>

#include "commands.hpp"

namespace cbc::ctl {

struct Message {
  std::string body;
  /// Empty where a file does not tell.
  std::string identifier;
  bool is_cancel = false;
  /// The identifiers in `references`.
  std::set<std::string> referenced;
};

/// The file's octets, since they may be signed; or CAP made of the flags.
Message message_of(const Arguments& arguments);

std::string random_hex(std::size_t octets);

}  // namespace cbc::ctl
