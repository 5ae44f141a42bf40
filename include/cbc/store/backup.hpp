#pragma once

#include <filesystem>
#include <optional>

#include "cbc/base/result.hpp"

namespace cbc::store {

/// Writes a consistent copy of a database that may be in use, on a connection of its own and without holding
/// up the writer. The copy replaces `target`, and a daemon that starts on it knows it for a backup.
Result<> write_backup(const std::filesystem::path& database, const std::filesystem::path& target);

/// Checks all of `backup` and puts a copy of it in place of `database`, unless a daemon is using that. Gives
/// the name under which the old database is kept, if there was one.
Result<std::optional<std::filesystem::path>> restore(const std::filesystem::path& backup,
                                                     const std::filesystem::path& database);

}  // namespace cbc::store
