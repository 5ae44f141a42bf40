#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "cbc/base/result.hpp"
#include "cbc/io/loop.hpp"

namespace cbc::service {

/// Makes and reads copies of the database on a thread of its own. Outcomes arrive on the loop.
class Backups {
 public:
  /// A file without a name, whose room is freed with the last pointer to it.
  struct Copy;

  Backups(io::Loop& loop, std::filesystem::path database) : loop_(loop), database_(std::move(database)) {}

  /// Fails with `backup_running` while another copy takes room on the disk.
  void make(std::function<void(Result<std::shared_ptr<Copy>>)> done);
  /// The next piece, which is empty at the end.
  void read(std::shared_ptr<Copy> copy, std::function<void(Result<std::string>)> done);

 private:
  io::Loop& loop_;
  std::filesystem::path database_;
  std::weak_ptr<Copy> latest_;
  io::Workers thread_{1, io::Workers::Priority::low};
};

}  // namespace cbc::service
