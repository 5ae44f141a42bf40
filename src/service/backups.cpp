#include "cbc/service/backups.hpp"

#include <fstream>

#include "cbc/store/backup.hpp"

namespace cbc::service {
namespace {

constexpr std::size_t kPieceSize = std::size_t{256} << 10;

}  // namespace

struct Backups::Copy {
  std::ifstream file;
};

// In both functions `done` moves back to the loop, since it may hold a client's connection.

void Backups::make(std::function<void(Result<std::shared_ptr<Copy>>)> done) {
  if (!latest_.expired()) return done(fail("backup_running", "another backup is being made or fetched"));
  auto copy = std::make_shared<Copy>();
  latest_ = copy;
  thread_.post([this, copy = std::move(copy), done = std::move(done)]() mutable {
    // Beside the database, since the folder for temporary files may lie in memory.
    const std::filesystem::path name = database_.string() + ".copying";
    auto made = store::write_backup(database_, name).map([&] {
      copy->file.open(name, std::ios::binary);
      std::error_code ignored;
      std::filesystem::remove(name, ignored);
      return copy;
    });
    if (made && !copy->file) made = fail("store_unavailable", "cannot open " + name.string());
    copy.reset();
    loop_.post([made = std::move(made), done = std::move(done)]() mutable { done(std::move(made)); });
  });
}

void Backups::read(std::shared_ptr<Copy> copy, std::function<void(Result<std::string>)> done) {
  thread_.post([this, copy = std::move(copy), done = std::move(done)]() mutable {
    Result<std::string> piece = std::string(kPieceSize, '\0');
    copy->file.read(piece->data(), kPieceSize);
    piece->resize(static_cast<std::size_t>(copy->file.gcount()));
    if (copy->file.bad()) piece = fail("store_unavailable", "the copy cannot be read from the disk");
    // Freeing a large file takes time.
    if (!piece || piece->empty()) copy->file.close();
    copy.reset();
    loop_.post([piece = std::move(piece), done = std::move(done)]() mutable { done(std::move(piece)); });
  });
}

}  // namespace cbc::service
