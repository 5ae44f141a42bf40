#pragma once

#include <array>
#include <list>

#include "cbc/base/warning.hpp"
#include "rig.hpp"

namespace cbc::bench {

struct Arrival {
  std::size_t peer = 0;
  std::int64_t time_ns = 0;
  bool stop = false;
  MessageKey key;
  /// Which of its radio's connections brought it, where that matters.
  std::size_t connection = 0;
  /// Over HTTP/2 only.
  std::string content_type;
  std::string octets;
};

/// Peers that stamp each request, accept it, and keep it to be read later. It says their ports, and then
/// answers each order on stdin with a line of JSON:
///   indicate on|off    whether a response is followed by the indication for all of the request's cells
///   wait WRITES STOPS  answers once so many are kept
///   prepare            makes the indications for the kept requests
///   release            sends those, and says when it began
///   save FILE          writes the kept requests for the floor, each after a line with its content type if
///   any take               describes the kept requests, and forgets them
class Recorder {
 public:
  virtual ~Recorder() = default;
  void run();

 protected:
  io::Loop& loop() { return loop_; }
  void add_port(std::uint16_t port) { ports_.push_back(port); }
  bool indicates() const { return indicate_; }
  void keep(Arrival arrival);

 private:
  /// Reads the whole request, and throws if it is faulty.
  virtual std::vector<CellId> cells_of(const Arrival& arrival) const = 0;
  /// Gives the task that sends its indications.
  virtual io::Task prepare(const Arrival& arrival) = 0;

  void end_wait();
  void obey(const std::string& line);
  void save(const std::string& path) const;
  std::string take();

  io::Loop loop_;
  std::vector<std::uint16_t> ports_;
  bool indicate_ = true;
  std::list<Arrival> kept_;
  /// Of writes and stops.
  std::array<std::size_t, 2> counts_{};
  std::optional<std::array<std::size_t, 2>> awaited_;
  std::vector<io::Task> prepared_;
};

}  // namespace cbc::bench
