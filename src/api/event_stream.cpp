#include "event_stream.hpp"

#include <spdlog/spdlog.h>

#include "cbc/service/event_json.hpp"

namespace cbc::api {
namespace {

constexpr std::size_t kPageEvents = 32;
constexpr std::size_t kOctetsPerTurn = 65536;
constexpr Millis kHeartbeat = Seconds{10};

/// Reads a page only once the last has been written, so a slow reader falls behind in the store and not in
/// memory. The connection owns it.
class EventStream : public std::enable_shared_from_this<EventStream> {
 public:
  EventStream(service::Service& service, std::shared_ptr<http::Stream> stream, store::EventFilter filter)
      : centre_(service.centre()),
        stream_(std::move(stream)),
        filter_(std::move(filter)),
        heartbeat_(service.loop()) {
    filter_.limit = kPageEvents;
  }

  void send(std::string text) {
    wake_.reset();
    heartbeat_.cancel();
    stream_->write(std::move(text), [weak = weak_from_this()](bool sent) {
      if (const auto self = weak.lock(); self && sent) self->send_page();
    });
  }

 private:
  void send_page() {
    const auto events = centre_.reader().events(filter_);
    if (!events) {
      spdlog::warn("an event stream ends: {}", events.error().detail);
      heartbeat_.cancel();
      stream_->abort();
      stream_.reset();
      return;
    }
    if (events->empty()) return await_commit();
    std::string page;
    for (const store::StoredEvent& event : *events) {
      page += fmt::format("id: {}\ndata: {}\n\n", event.id, service::to_json_text(event));
      filter_.after = event.id;
      if (page.size() >= kOctetsPerTurn) break;
    }
    send(std::move(page));
  }

  void await_commit() {
    // Commits of what this reader may not see do not put the heartbeat off.
    if (!wake_) {
      wake_ = std::make_shared<io::Task>([this] { send_page(); });
      heartbeat_.after(kHeartbeat, [this] { send(": alive\n\n"); });
    }
    centre_.after_commit(wake_);
  }

  service::Centre& centre_;
  std::shared_ptr<http::Stream> stream_;
  store::EventFilter filter_;
  io::Timer heartbeat_;
  /// Set while there is nothing to send.
  std::shared_ptr<io::Task> wake_;
};

}  // namespace

void stream_events(const Call& call, store::EventFilter filter, std::string opening) {
  const auto stream = call.stream({.content_type = "text/event-stream",
                                   .headers = {{"Cache-Control", "no-store"}, {"X-Accel-Buffering", "no"}}});
  const auto writer = std::make_shared<EventStream>(call.service, stream, std::move(filter));
  stream->retain(writer);
  writer->send(std::move(opening));
}

}  // namespace cbc::api
