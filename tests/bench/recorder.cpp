#include "recorder.hpp"

#include <fmt/format.h>

#include <fstream>
#include <iostream>
#include <thread>

namespace cbc::bench {

void Recorder::run() {
  say(fmt::format("[{}]", fmt::join(ports_, ",")));
  std::thread([this] {
    for (std::string line; std::getline(std::cin, line);) loop_.post([this, line] { obey(line); });
    std::_Exit(0);
  }).detach();
  loop_.run();
}

void Recorder::keep(Arrival arrival) {
  ++counts_.at(arrival.stop ? 1 : 0);
  kept_.push_back(std::move(arrival));
  end_wait();
}

void Recorder::end_wait() {
  if (!awaited_ || counts_[0] < (*awaited_)[0] || counts_[1] < (*awaited_)[1]) return;
  awaited_.reset();
  say("null");
}

void Recorder::obey(const std::string& line) {
  const auto parts = split(line, ' ');
  const Words words(parts.begin(), parts.end());
  if (words.at(0) == "wait") {
    awaited_ = {number(words.at(1)), number(words.at(2))};
    return end_wait();
  }
  std::string answer = "null";
  if (words[0] == "indicate") {
    indicate_ = words.at(1) == "on";
  } else if (words[0] == "prepare") {
    for (const Arrival& arrival : kept_) prepared_.push_back(prepare(arrival));
  } else if (words[0] == "release") {
    answer = std::to_string(now_ns());
    for (const io::Task& send : std::exchange(prepared_, {})) send();
  } else if (words[0] == "save") {
    save(line.substr(words[0].size() + 1));
  } else if (words[0] == "take") {
    answer = take();
  } else {
    throw std::runtime_error("unknown order " + quote(line));
  }
  say(answer);
}

void Recorder::save(const std::string& path) const {
  std::ofstream file(path, std::ios::binary);
  for (const Arrival& arrival : kept_) {
    const std::string head = arrival.content_type.empty() ? "" : arrival.content_type + '\n';
    file << arrival.peer << ' ' << head.size() + arrival.octets.size() << '\n' << head << arrival.octets;
  }
  require(file.flush().good(), path.c_str());
}

std::string Recorder::take() {
  std::vector<std::string> items;
  for (const Arrival& arrival : std::exchange(kept_, {})) {
    const auto cells = cells_of(arrival);
    std::uint64_t checksum = 0;
    for (const CellId cell : cells) checksum += cell.identity() * cell.identity();
    items.push_back(fmt::format("[{},{},{},{},{},{},{},{}]", arrival.peer, arrival.time_ns, arrival.stop,
                                arrival.key.message_id, arrival.key.serial_number, cells.size(), checksum,
                                arrival.octets.size()));
  }
  counts_ = {};
  return fmt::format("[{}]", fmt::join(items, ","));
}

}  // namespace cbc::bench
