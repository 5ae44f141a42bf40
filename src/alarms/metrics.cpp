#include "cbc/alarms/metrics.hpp"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

namespace cbc::alarms {
namespace {

using prometheus::Counter;
using prometheus::Family;
using prometheus::Gauge;
using prometheus::Histogram;
using Labels = std::map<std::string, std::string>;

Histogram::BucketBoundaries buckets() {
  return {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10};
}

Labels label(const char* name, std::string_view value) { return {{name, std::string(value)}}; }

Labels labels(std::string_view peer, Procedure procedure) {
  return {{"peer", std::string(peer)}, {"procedure", procedure == Procedure::write ? "write" : "stop"}};
}

}  // namespace

struct Metrics::State {
  template <class Builder>
  auto& add(Builder builder, const char* name, const char* help) {
    return builder.Name(name).Help(help).Register(registry);
  }
  Family<Gauge>& gauge(const char* name, const char* help) {
    return add(prometheus::BuildGauge(), name, help);
  }
  Family<Counter>& counter(const char* name, const char* help) {
    return add(prometheus::BuildCounter(), name, help);
  }
  Family<Histogram>& histogram(const char* name, const char* help) {
    return add(prometheus::BuildHistogram(), name, help);
  }

  prometheus::Registry registry;
  Family<Gauge>& alarms = gauge("cbc_alarms_active", "Alarms that are raised and not cleared.");
  Family<Gauge>& alerts = gauge("cbc_alerts", "Live alerts, by state.");
  Family<Gauge>& cells = gauge("cbc_alert_cells", "Cells of the broadcasts of live alerts, by state.");
  Gauge& database_cells = gauge("cbc_database_cells", "Cells in the cell database.").Add({});
  Family<Gauge>& radio_cells =
      gauge("cbc_radio_alert_cells", "Cells of the broadcasts of live alerts, by radio and state.");
  Family<Gauge>& radio_database_cells =
      gauge("cbc_radio_database_cells", "Cells in the cell database, by radio.");
  Family<Gauge>& peer_up = gauge("cbc_peer_up", "Whether the link to a peer is up.");
  Family<Gauge>& peer_queue = gauge("cbc_peer_queue_bytes", "What waits for room in a peer's send buffer.");
  Family<Gauge>& queues = gauge("cbc_queue_length", "Items that wait in a queue of the daemon.");
  Family<Counter>& cap_messages = counter("cbc_cap_messages_total", "CAP messages posted, by result.");
  Family<Counter>& requests = counter("cbc_requests_total", "Requests sent to peers.");
  Family<Counter>& responses = counter("cbc_responses_total", "Responses from peers, by verdict.");
  Histogram& dispatch =
      histogram("cbc_dispatch_latency_seconds", "Time from a POST to its first request to a peer.")
          .Add({}, buckets());
  Family<Histogram>& response =
      histogram("cbc_response_latency_seconds", "Time from a request to its response.");
};

Metrics::Metrics() : state_(std::make_unique<State>()) {
  for (std::size_t kind = 0; kind < kAlarmKindCount; ++kind)
    add_active_alarms(static_cast<AlarmKind>(kind), 0);
}

Metrics::~Metrics() = default;

std::string Metrics::render() const {
  return prometheus::TextSerializer().Serialize(state_->registry.Collect());
}

void Metrics::count_cap_message(std::string_view result) {
  state_->cap_messages.Add(label("result", result)).Increment();
}

void Metrics::count_request(std::string_view peer, Procedure procedure) {
  state_->requests.Add(labels(peer, procedure)).Increment();
}

void Metrics::count_response(std::string_view peer, Procedure procedure, std::string_view verdict) {
  Labels all = labels(peer, procedure);
  all["verdict"] = verdict;
  state_->responses.Add(all).Increment();
}

void Metrics::set_live_alerts(std::string_view state, std::size_t count) {
  state_->alerts.Add(label("state", state)).Set(static_cast<double>(count));
}

void Metrics::set_live_cells(std::string_view state, std::size_t count) {
  state_->cells.Add(label("state", state)).Set(static_cast<double>(count));
}

void Metrics::set_database_cells(std::size_t count) {
  state_->database_cells.Set(static_cast<double>(count));
}

void Metrics::set_live_cells(std::string_view radio, std::string_view state, std::size_t count) {
  state_->radio_cells.Add({{"radio", std::string(radio)}, {"state", std::string(state)}})
      .Set(static_cast<double>(count));
}

void Metrics::set_database_cells(std::string_view radio, std::size_t count) {
  state_->radio_database_cells.Add(label("radio", radio)).Set(static_cast<double>(count));
}

void Metrics::set_peer_queue(std::string_view peer, std::size_t octets) {
  state_->peer_queue.Add(label("peer", peer)).Set(static_cast<double>(octets));
}

void Metrics::set_queue_length(std::string_view queue, std::size_t length) {
  state_->queues.Add(label("queue", queue)).Set(static_cast<double>(length));
}

void Metrics::forget_peer(std::string_view peer) {
  state_->peer_queue.Remove(&state_->peer_queue.Add(label("peer", peer)));
  state_->peer_up.Remove(&state_->peer_up.Add(label("peer", peer)));
}

void Metrics::set_peer_up(std::string_view peer, bool up) {
  state_->peer_up.Add(label("peer", peer)).Set(up ? 1 : 0);
  // A counter that is born at 1 hides its first step from rate().
  for (const Procedure procedure : {Procedure::write, Procedure::stop})
    state_->requests.Add(labels(peer, procedure));
}

void Metrics::add_active_alarms(AlarmKind kind, int change) {
  Labels all = label("kind", to_string(kind));
  all["severity"] = to_string(severity_of(kind));
  Gauge& gauge = state_->alarms.Add(all);
  change < 0 ? gauge.Decrement(-change) : gauge.Increment(change);
}

void Metrics::observe_dispatch(Duration latency) { state_->dispatch.Observe(latency.count()); }

void Metrics::observe_response(std::string_view peer, Procedure procedure, Duration latency) {
  state_->response.Add(labels(peer, procedure), buckets()).Observe(latency.count());
}

}  // namespace cbc::alarms
