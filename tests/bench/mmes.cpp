// bench-rig mmes TRANSPORT COUNT
//
// MMEs that stamp each request, accept it, and keep it to be read later. It says their ports, and then
// answers each order on stdin with a line of JSON:
//   indicate on|off    whether a response is followed by the indication for all of the request's cells
//   wait WRITES STOPS  answers once so many are kept
//   prepare            makes the indications for the kept requests
//   release            sends those, and says when it began
//   save FILE          writes the kept requests for the floor
//   take               describes the kept requests, and forgets them

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <iostream>
#include <list>
#include <thread>

#include "cbc/sbcap/codec.hpp"
#include "rig.hpp"

namespace cbc::bench {
namespace {

struct Arrival {
  std::size_t mme;
  sctp::Association* association;
  std::int64_t time_ns;
  bool stop;
  MessageKey key;
  Bytes octets;
};

/// Both requests lead with these two IEs, so the answer need not wait for a long list to be decoded.
MessageKey key_of(ByteView pdu) {
  const std::size_t first = pdu.size() > 3 && (pdu[3] & 0xC0) == 0x80 ? 8 : 7;
  const auto word = [&](std::size_t at) { return static_cast<std::uint16_t>(pdu[at] << 8 | pdu[at + 1]); };
  if (pdu.size() < first + 12 || pdu[1] > 1 || word(first) != sbcap::ie::message_identifier ||
      word(first + 6) != sbcap::ie::serial_number)
    throw std::runtime_error("not a request: " + to_hex(pdu.first(std::min<std::size_t>(pdu.size(), 64))));
  return {word(first + 4), word(first + 10)};
}

std::vector<CellId> cells_of(const Arrival& arrival) {
  auto decoded = sbcap::decode(arrival.octets);
  if (!decoded.message || !decoded.faults.empty() || decoded.key != arrival.key)
    throw std::runtime_error("a faulty request: " + decoded.syntax_error + sbcap::describe(decoded.faults));
  auto& area = arrival.stop ? std::get<sbcap::StopRequest>(*decoded.message).warning_area
                            : std::get<sbcap::WriteReplaceRequest>(*decoded.message).warning_area;
  return area ? std::move(std::get<std::vector<CellId>>(*area)) : std::vector<CellId>();
}

Bytes response_to(const Arrival& arrival) {
  return (arrival.stop ? sbcap::encode(sbcap::StopResponse{arrival.key})
                       : sbcap::encode(sbcap::WriteReplaceResponse{arrival.key}))
      .value();
}

Bytes indication_for(const Arrival& arrival) {
  if (!arrival.stop)
    return sbcap::encode(sbcap::WriteReplaceIndication{arrival.key, {cells_of(arrival)}}).value();
  sbcap::StopIndication indication{arrival.key};
  for (const CellId cell : cells_of(arrival)) indication.cancelled.cells.push_back({cell, 1});
  return sbcap::encode(std::move(indication)).value();
}

std::string to_json(const Arrival& arrival) {
  const auto cells = cells_of(arrival);
  std::uint64_t checksum = 0;
  for (const CellId cell : cells) checksum += cell.identity() * cell.identity();
  return fmt::format("[{},{},{},{},{},{},{},{}]", arrival.mme, arrival.time_ns, arrival.stop,
                     arrival.key.message_id, arrival.key.serial_number, cells.size(), checksum,
                     arrival.octets.size());
}

class Mmes {
 public:
  Mmes(const std::string& transport, std::size_t count) {
    std::vector<std::uint16_t> ports;
    for (std::size_t mme = 0; mme < count; ++mme) {
      auto listener =
          sctp::listen(loop_, endpoint_of(transport, 0), {}, std::bind_front(&Mmes::accept, this, mme));
      if (!listener) throw std::runtime_error(listener.error().detail);
      const sctp::Endpoint& taken = (*listener)->endpoint();
      ports.push_back(taken.transport == sctp::Transport::udp ? taken.udp_port : taken.port);
      listeners_.push_back(std::move(*listener));
    }
    say(fmt::format("[{}]", fmt::join(ports, ",")));
  }

  void run() {
    std::thread([this] {
      for (std::string line; std::getline(std::cin, line);) loop_.post([this, line] { obey(line); });
      std::_Exit(0);
    }).detach();
    loop_.run();
  }

 private:
  sctp::Association::Handlers accept(std::size_t mme, std::unique_ptr<sctp::Association> association) {
    associations_.push_back(std::move(association));
    return {.on_message = std::bind_front(&Mmes::receive, this, mme, associations_.back().get())};
  }

  void receive(std::size_t mme, sctp::Association* association, ByteView pdu) {
    Arrival arrival{mme, association, now_ns(), false, key_of(pdu)};
    arrival.stop = pdu[1] == static_cast<std::uint8_t>(sbcap::ProcedureCode::stop_warning);
    association->send(response_to(arrival));
    arrival.octets.assign(pdu.begin(), pdu.end());
    if (indicate_) association->send(indication_for(arrival));
    ++counts_.at(arrival.stop ? 1 : 0);
    kept_.push_back(std::move(arrival));
    end_wait();
  }

  void end_wait() {
    if (!awaited_ || counts_[0] < (*awaited_)[0] || counts_[1] < (*awaited_)[1]) return;
    awaited_.reset();
    say("null");
  }

  void obey(const std::string& line) {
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
      for (const Arrival& arrival : kept_)
        prepared_.emplace_back(arrival.association, indication_for(arrival));
    } else if (words[0] == "release") {
      answer = std::to_string(now_ns());
      for (auto& [association, octets] : std::exchange(prepared_, {})) association->send(std::move(octets));
    } else if (words[0] == "save") {
      save(line.substr(words[0].size() + 1));
    } else if (words[0] == "take") {
      answer = take();
    } else {
      throw std::runtime_error("unknown order " + quote(line));
    }
    say(answer);
  }

  void save(const std::string& path) const {
    std::ofstream file(path, std::ios::binary);
    for (const Arrival& arrival : kept_) {
      file << arrival.mme << ' ' << arrival.octets.size() << '\n'
           << std::string(arrival.octets.begin(), arrival.octets.end());
    }
    require(file.flush().good(), path.c_str());
  }

  std::string take() {
    std::vector<std::string> items;
    for (const Arrival& arrival : std::exchange(kept_, {})) items.push_back(to_json(arrival));
    counts_ = {};
    return fmt::format("[{}]", fmt::join(items, ","));
  }

  io::Loop loop_;
  std::vector<std::unique_ptr<sctp::Listener>> listeners_;
  /// Those that have ended stay, since arrivals point at them.
  std::vector<std::unique_ptr<sctp::Association>> associations_;
  bool indicate_ = true;
  std::list<Arrival> kept_;
  /// Of writes and stops.
  std::array<std::size_t, 2> counts_{};
  std::optional<std::array<std::size_t, 2>> awaited_;
  std::vector<std::pair<sctp::Association*, Bytes>> prepared_;
};

}  // namespace

void run_mmes(const Words& arguments) { Mmes(arguments.at(0), number(arguments.at(1))).run(); }

}  // namespace cbc::bench
