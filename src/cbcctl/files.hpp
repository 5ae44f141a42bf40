#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>

namespace cbc::ctl {

/// "-" is standard input.
std::string read_input(const std::string& path);

/// Grows under another name, and takes its own only when it is whole and on disk. One may exist at a time.
class WholeFile {
 public:
  WholeFile(const std::string& path, mode_t mode);
  WholeFile(const WholeFile&) = delete;
  WholeFile& operator=(const WholeFile&) = delete;
  ~WholeFile();

  void append(std::string_view data);
  void commit();
  std::size_t size() const { return size_; }

 private:
  void check(bool succeeded) const;

  std::filesystem::path path_;
  std::string partial_;
  int descriptor_ = -1;
  std::size_t size_ = 0;
};

}  // namespace cbc::ctl
