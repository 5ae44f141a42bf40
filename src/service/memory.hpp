#pragma once

#include <new>

#include "cbc/base/result.hpp"

namespace cbc::service {

/// A file that is within its limit may still exceed the memory, and that must not end the daemon.
template <class Import>
auto within_memory(const Import& import_file) -> decltype(import_file()) {
  using Fault = typename decltype(import_file())::error_type;
  try {
    return import_file();
  } catch (const std::bad_alloc&) {
    return tl::unexpected(Fault{Error{"too_large", "the file does not fit in the server's memory"}});
  }
}

}  // namespace cbc::service
