#include "files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <utility>

#include "commands.hpp"

namespace cbc::ctl {
namespace {

std::atomic<const char*> unfinished_file = nullptr;

void remove_and_end(int signal) {
  if (const char* path = unfinished_file) unlink(path);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

std::string read_input(const std::string& path) {
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY);
  std::string content;
  std::array<char, 1 << 16> piece{};
  ssize_t size = -1;
  while (descriptor >= 0 && (size = read(descriptor, piece.data(), piece.size())) > 0)
    content.append(piece.data(), size);
  const int cause = errno;
  if (descriptor >= 0) close(descriptor);
  if (size < 0) throw Failure(fmt::format("cannot read {}: {}", path, std::strerror(cause)));
  return content;
}

WholeFile::WholeFile(const std::string& path, mode_t mode) {
  // The rename would replace a device or a pipe.
  if (path == "-" || (std::filesystem::exists(path) && !std::filesystem::is_regular_file(path)))
    throw Failure(fmt::format("cannot write {}: expected a regular file", path));
  path_ = std::filesystem::weakly_canonical(std::filesystem::absolute(path));
  partial_ = fmt::format("{}.{}.part", path_.string(), getpid());
  unfinished_file = partial_.c_str();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // What nohup ignores stays ignored.
    if (std::signal(signal, remove_and_end) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  // Last, so that no signal finds the file unguarded.
  descriptor_ = open(partial_.c_str(), O_WRONLY | O_CREAT | O_EXCL, mode);
  if (descriptor_ < 0) unfinished_file = nullptr;
  check(descriptor_ >= 0);
}

WholeFile::~WholeFile() {
  close(descriptor_);
  if (const char* path = unfinished_file.exchange(nullptr)) unlink(path);
}

void WholeFile::append(std::string_view data) {
  size_ += data.size();
  while (!data.empty()) {
    const ssize_t written = write(descriptor_, data.data(), data.size());
    check(written > 0);
    data.remove_prefix(written);
  }
}

void WholeFile::commit() {
  check(fsync(descriptor_) == 0 && rename(partial_.c_str(), path_.c_str()) == 0);
  unfinished_file = nullptr;
  // A folder that may only be written to cannot be synced.
  if (const int folder = open(path_.parent_path().c_str(), O_RDONLY); folder >= 0) {
    close(std::exchange(descriptor_, folder));
    check(fsync(folder) == 0 || errno == EINVAL);
  }
}

void WholeFile::check(bool succeeded) const {
  if (!succeeded) throw Failure(fmt::format("cannot write {}: {}", path_.string(), std::strerror(errno)));
}

}  // namespace cbc::ctl
