#include "rig.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include <csignal>
#include <fstream>
#include <map>

namespace cbc::bench {

std::int64_t now_ns() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

void require(bool done, const char* action) {
  if (!done) throw std::system_error(errno, std::generic_category(), action);
}

void say(const std::string& line) {
  fmt::print("{}\n", line);
  std::fflush(stdout);
}

sctp::Endpoint endpoint_of(const std::string& transport, std::uint16_t port) {
  if (transport == "sctp") return {sctp::Transport::kernel, {"127.0.0.1"}, port};
  if (transport != "sctp-udp") throw std::runtime_error("unknown transport " + quote(transport));
  return {.transport = sctp::Transport::udp, .addresses = {"127.0.0.1"}, .udp_port = port};
}

std::vector<Record> read_records(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  require(file.is_open(), path.c_str());
  std::vector<Record> records;
  for (std::size_t tag = 0, size = 0; file >> tag >> size;) {
    records.push_back({tag, std::string(size, '\0')});
    file.ignore().read(records.back().octets.data(), static_cast<std::streamsize>(size));
    require(file.good(), path.c_str());
  }
  return records;
}

std::optional<std::size_t> http_size(std::string_view octets) {
  constexpr std::string_view kField = "\r\ncontent-length:";
  const std::size_t end = octets.find("\r\n\r\n");
  if (end == std::string_view::npos) return std::nullopt;
  const std::string head = to_lower(octets.substr(0, end));
  const std::size_t field = head.find(kField);
  if (field == std::string::npos) throw std::runtime_error("no Content-Length in " + quote(head));
  return end + 4 + std::strtoull(head.c_str() + field + kField.size(), nullptr, 10);
}

}  // namespace cbc::bench

int main(int argc, char** argv) try {
  using namespace cbc::bench;
  // Page faults here would slow the floor, and so flatter the daemon.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 512 << 20);
  std::signal(SIGPIPE, SIG_IGN);
  const std::map<std::string, void (*)(const Words&)> roles{{"amfs", run_amfs},
                                                            {"flawed", run_flawed},
                                                            {"floor", run_floor},
                                                            {"load", run_load},
                                                            {"mmes", run_mmes}};
  if (argc < 2 || !roles.contains(argv[1]))
    throw std::runtime_error("expected amfs, flawed, floor, load or mmes");
  // The peers stand for machines of their own, whose first page faults are not the daemon's time.
  std::ignore = std::vector(64, std::vector<char>(1 << 20, 1));
  roles.at(argv[1])(Words(argv + 2, argv + argc));
  return 0;
} catch (const std::exception& fault) {
  fmt::print(stderr, "bench-rig: {}\n", fault.what());
  return 1;
}
