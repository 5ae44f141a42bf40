#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "cbc/base/alarm.hpp"

namespace cbc::alarms {

enum class Procedure : std::uint8_t { write, stop };

/// The Prometheus metrics. Any thread may call these. Labels must come from closed sets (codes, states,
/// configured peer names) and never from a message.
class Metrics {
 public:
  using Duration = std::chrono::duration<double>;
  static constexpr std::string_view kContentType = "text/plain; version=0.0.4; charset=utf-8";

  Metrics();
  ~Metrics();

  /// The text exposition format.
  std::string render() const;

  /// `result` is `accepted`, `repeat`, `dry_run`, `link_test`, or the code of the refusal.
  void count_cap_message(std::string_view result);
  void count_request(std::string_view peer, Procedure procedure);
  void count_response(std::string_view peer, Procedure procedure, std::string_view verdict);

  /// A state keeps its last value, so set the empty ones to 0 too.
  void set_live_alerts(std::string_view state, std::size_t count);
  void set_live_cells(std::string_view state, std::size_t count);
  void set_database_cells(std::size_t count);
  /// The same two for one radio.
  void set_live_cells(std::string_view radio, std::string_view state, std::size_t count);
  void set_database_cells(std::string_view radio, std::size_t count);
  /// Call it for each peer at the start, so that its series exist.
  void set_peer_up(std::string_view peer, bool up);
  void set_peer_queue(std::string_view peer, std::size_t octets);
  void set_queue_length(std::string_view queue, std::size_t length);
  /// A peer that is no longer configured is neither up nor down.
  void forget_peer(std::string_view peer);
  /// The `Board` calls this.
  void add_active_alarms(AlarmKind kind, int change);

  /// From the POST to the first request to a peer.
  void observe_dispatch(Duration latency);
  /// From a request to its response.
  void observe_response(std::string_view peer, Procedure procedure, Duration latency);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace cbc::alarms
