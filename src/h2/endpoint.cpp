#include "endpoint.hpp"

#include <fmt/core.h>

#include <array>
#include <cstring>

#include "cbc/base/text.hpp"

namespace cbc::h2 {
namespace {

/// The largest warning goes without waiting for a WINDOW_UPDATE.
constexpr std::int32_t kStreamWindow = 4 << 20;
constexpr std::int32_t kConnectionWindow = 16 << 20;
constexpr std::uint32_t kHeadLimit = 32768;
/// RFC 9113 6.5.2
constexpr std::size_t kFieldOverhead = 32;
/// Little enough that a PING or a short request does not wait long behind it.
constexpr std::size_t kWriteSize = 128 << 10;
/// A server that closes on unread input may destroy its last answers, so it lets the client close first.
constexpr Millis kLinger{500};
/// Frames that wait for a client which sends and does not read. nghttp2 bounds only its acknowledgements.
constexpr std::size_t kMaxWaitingFrames = 10'000;

std::string_view as_text(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

/// nghttp2 copies it, and does not write to it.
std::uint8_t* as_octets(const std::string& text) {
  return reinterpret_cast<std::uint8_t*>(const_cast<char*>(text.data()));
}

Error describe_goaway(const nghttp2_goaway& frame, std::string_view fault) {
  if (frame.error_code == NGHTTP2_NO_ERROR) return {"goaway", "the connection ended after GOAWAY"};
  const std::string_view note = as_text(frame.opaque_data, frame.opaque_data_len);
  return {"protocol_error", fmt::format("{}: {}{}", fault, nghttp2_http2_strerror(frame.error_code),
                                        note.empty() ? "" : " " + quote(note))};
}

}  // namespace

struct Endpoint::Callbacks {
  static Endpoint& of(void* self) { return *static_cast<Endpoint*>(self); }

  static int begin_headers(nghttp2_session*, const nghttp2_frame*, void* self) {
    of(self).head_size_ = 0;
    return 0;
  }

  static int header(nghttp2_session*, const nghttp2_frame* frame, const std::uint8_t* name,
                    std::size_t name_size, const std::uint8_t* value, std::size_t value_size, std::uint8_t,
                    void* self) {
    of(self).head_size_ += name_size + value_size + kFieldOverhead;
    if (of(self).head_size_ > kHeadLimit) return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    of(self).on_header(*frame, as_text(name, name_size), as_text(value, value_size));
    return 0;
  }

  static int data(nghttp2_session*, std::uint8_t, std::int32_t stream, const std::uint8_t* octets,
                  std::size_t size, void* self) {
    of(self).on_data(stream, as_text(octets, size));
    return 0;
  }

  static int received(nghttp2_session*, const nghttp2_frame* frame, void* self) {
    Endpoint& endpoint = of(self);
    if (frame->hd.type == NGHTTP2_SETTINGS && !std::exchange(endpoint.opened_, true)) {
      endpoint.watch();
      endpoint.on_open();
    }
    if (frame->hd.type == NGHTTP2_GOAWAY)
      endpoint.farewell_ = describe_goaway(frame->goaway, "it sent GOAWAY");
    endpoint.on_frame(*frame);
    return 0;
  }

  static int sent(nghttp2_session*, const nghttp2_frame* frame, void* self) {
    if (frame->hd.type == NGHTTP2_GOAWAY)
      of(self).farewell_ = describe_goaway(frame->goaway, "what it sent is not valid HTTP/2");
    return 0;
  }

  static int closed(nghttp2_session*, std::int32_t stream, std::uint32_t code, void* self) {
    of(self).forget_body(stream);
    of(self).on_stream_close(stream, code);
    return 0;
  }

  static ssize_t measure_data(nghttp2_session*, std::int32_t stream, std::uint8_t*, std::size_t room,
                              std::uint32_t* flags, nghttp2_data_source*, void* self) {
    const auto found = of(self).bodies_.find(stream);
    if (found == of(self).bodies_.end()) return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
    const std::size_t left = found->second.data->size() - found->second.sent;
    *flags |= NGHTTP2_DATA_FLAG_NO_COPY | (left <= room ? NGHTTP2_DATA_FLAG_EOF : NGHTTP2_DATA_FLAG_NONE);
    return static_cast<ssize_t>(std::min(room, left));
  }

  /// Follows `measure_data` at once. It pauses nghttp2, so that `fill` decides whether there is room for
  /// more.
  static int send_data(nghttp2_session*, nghttp2_frame* frame, const std::uint8_t* head, std::size_t size,
                       nghttp2_data_source*, void* self) {
    constexpr std::size_t kFrameHead = 9;
    OutgoingBody& outgoing = of(self).bodies_.at(frame->hd.stream_id);
    of(self).output_->data.append(as_text(head, kFrameHead)).append(*outgoing.data, outgoing.sent, size);
    outgoing.sent += size;
    of(self).queued_ -= size;
    if (outgoing.sent == outgoing.data->size()) of(self).bodies_.erase(frame->hd.stream_id);
    return NGHTTP2_ERR_PAUSE;
  }

  static nghttp2_session* make_session(Side side, Endpoint* self) {
    nghttp2_session_callbacks* callbacks = nullptr;
    if (nghttp2_session_callbacks_new(&callbacks) != 0) throw std::bad_alloc();
    nghttp2_session_callbacks_set_on_begin_headers_callback(callbacks, begin_headers);
    nghttp2_session_callbacks_set_on_header_callback(callbacks, header);
    nghttp2_session_callbacks_set_on_data_chunk_recv_callback(callbacks, data);
    nghttp2_session_callbacks_set_on_frame_recv_callback(callbacks, received);
    nghttp2_session_callbacks_set_on_frame_send_callback(callbacks, sent);
    nghttp2_session_callbacks_set_on_stream_close_callback(callbacks, closed);
    nghttp2_session_callbacks_set_send_data_callback(callbacks, send_data);
    nghttp2_session* made = nullptr;
    const auto make = side == Side::client ? nghttp2_session_client_new : nghttp2_session_server_new;
    const int error = make(&made, callbacks, self);
    nghttp2_session_callbacks_del(callbacks);
    if (error != 0) throw std::bad_alloc();
    return made;
  }
};

Endpoint::Endpoint(io::Loop& loop, Side side, Timing timing, std::uint32_t max_streams)
    : loop_(loop), side_(side), timing_(timing), timer_(loop) {
  session_.reset(Callbacks::make_session(side, this));
  const std::array<nghttp2_settings_entry, 4> settings{
      {{NGHTTP2_SETTINGS_ENABLE_PUSH, 0},
       {NGHTTP2_SETTINGS_MAX_CONCURRENT_STREAMS, max_streams},
       {NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE, kStreamWindow},
       {NGHTTP2_SETTINGS_MAX_HEADER_LIST_SIZE, kHeadLimit}}};
  // Only a client has a say on push.
  const std::size_t first = side == Side::client ? 0 : 1;
  nghttp2_submit_settings(session(), NGHTTP2_FLAG_NONE, &settings[first], settings.size() - first);
  nghttp2_session_set_local_window_size(session(), NGHTTP2_FLAG_NONE, 0, kConnectionWindow);
}

Endpoint::~Endpoint() {
  if (wire_) wire_->close();
}

bool Endpoint::ends_stream(const nghttp2_frame& frame) {
  return (frame.hd.type == NGHTTP2_HEADERS || frame.hd.type == NGHTTP2_DATA) &&
         (frame.hd.flags & NGHTTP2_FLAG_END_STREAM) != 0;
}

void Endpoint::attach(std::shared_ptr<http::Wire> wire) {
  wire_ = std::move(wire);
  watch();
}

void Endpoint::start() {
  if (ended_) return;
  started_ = true;
  read();
  wake();
}

void Endpoint::end(const Error& error) {
  if (std::exchange(ended_, true)) return;
  timer_.cancel();
  wire_->close();
  bodies_.clear();
  queued_ = 0;
  on_end(error);
}

void Endpoint::drop() {
  dropped_ = true;
  end({});
}

void Endpoint::pause_reading(bool paused) {
  if (ended_ || std::exchange(paused_, paused) == paused) return;
  if (!lingering_) watch();
  wake();
}

std::int32_t Endpoint::submit(std::int32_t stream, const http::Fields& fields, SharedText body) {
  std::vector<nghttp2_nv> pairs;
  pairs.reserve(fields.size());
  for (const auto& [name, value] : fields)
    pairs.push_back({as_octets(name), as_octets(value), name.size(), value.size(), NGHTTP2_NV_FLAG_NONE});
  const nghttp2_data_provider provider{{}, Callbacks::measure_data};
  const nghttp2_data_provider* source = !body || body->empty() ? nullptr : &provider;
  if (stream == 0) {
    stream = nghttp2_submit_request(session(), nullptr, pairs.data(), pairs.size(), source, nullptr);
  } else if (const int error =
                 nghttp2_submit_response(session(), stream, pairs.data(), pairs.size(), source)) {
    return error;
  }
  if (stream > 0 && source != nullptr) {
    queued_ += body->size();
    bodies_[stream] = {std::move(body)};
  }
  wake();
  return stream;
}

void Endpoint::reset(std::int32_t stream, std::uint32_t code) {
  nghttp2_submit_rst_stream(session(), NGHTTP2_FLAG_NONE, stream, code);
  forget_body(stream);
  wake();
}

void Endpoint::forget_body(std::int32_t stream) {
  if (const auto body = bodies_.extract(stream)) queued_ -= body.mapped().data->size() - body.mapped().sent;
}

void Endpoint::defer(io::Task task) {
  deferred_.push_back(std::move(task));
  wake();
}

void Endpoint::wake() {
  if (dropped_ || std::exchange(awake_, true)) return;
  loop_.post([weak = weak_from_this()] {
    const auto self = weak.lock();
    if (!self) return;
    self->awake_ = false;
    if (self->held_ && !self->paused_) return self->on_read(*std::exchange(self->held_, {}));
    self->settle();
  });
}

void Endpoint::read() {
  wire_->read([weak = weak_from_this()](std::string_view data) {
    if (const auto self = weak.lock()) self->on_read(data);
  });
}

void Endpoint::on_read(std::string_view data) {
  if (ended_) return settle();
  if (data.empty()) return end(reason_for_end());
  if (paused_) {
    held_ = data;
    return;
  }
  last_heard_ = Now::from_clocks().steady;
  if (std::exchange(pinged_, false) && !lingering_) watch();
  const auto* octets = reinterpret_cast<const std::uint8_t*>(data.data());
  const ssize_t used = lingering_ ? 0 : nghttp2_session_mem_recv(session(), octets, data.size());
  if (used < 0) {
    end({"protocol_error",
         fmt::format("what it sent is not valid HTTP/2: {}", nghttp2_strerror(static_cast<int>(used)))});
  }
  if (side_ == Side::server && nghttp2_session_get_outbound_queue_size(session()) > kMaxWaitingFrames)
    end({"protocol_error", "it does not read the answers"});
  settle();
  if (!ended_) read();
}

Error Endpoint::reason_for_end() const {
  if (farewell_) return *farewell_;
  if (opened_) return {"connection_lost", "the connection was closed"};
  return {"connection_lost",
          "it closed the connection before it spoke HTTP/2; check the scheme and any client certificate"};
}

void Endpoint::settle() {
  while (!dropped_ && !deferred_.empty()) {
    const io::Task task = std::move(deferred_.front());
    deferred_.pop_front();
    task();
  }
  if (!started_ || ended_ || writing_ || lingering_) return;
  fill();
  if (ended_) return;
  if (!output_->data.empty()) return write();
  if (nghttp2_session_want_read(session()) != 0 || nghttp2_session_want_write(session()) != 0) return;
  if (side_ == Side::client) return end(reason_for_end());
  lingering_ = true;
  timer_.after(kLinger, [this] { end(reason_for_end()); });
}

void Endpoint::fill() {
  output_->data.clear();
  output_->sent = 0;
  while (output_->data.size() < kWriteSize) {
    const std::uint8_t* data = nullptr;
    const std::size_t before = output_->data.size();
    const ssize_t size = nghttp2_session_mem_send(session(), &data);
    if (size < 0) end({"protocol_error", nghttp2_strerror(static_cast<int>(size))});
    if (size > 0) output_->data += as_text(data, static_cast<std::size_t>(size));
    if (ended_ || output_->data.size() == before) return;
  }
}

void Endpoint::write() {
  writing_ = true;
  const std::string_view rest = std::string_view(output_->data).substr(output_->sent);
  wire_->write(rest, [weak = weak_from_this(), output = output_](std::size_t size) {
    const auto self = weak.lock();
    // A failure shows in the read, after any answers and GOAWAY that came before it.
    if (!self || self->ended_ || size == 0) return;
    output->sent += size;
    if (output->sent < output->data.size()) return self->write();
    self->writing_ = false;
    self->settle();
  });
}

void Endpoint::watch() {
  if (paused_) return timer_.cancel();
  if (!opened_) {
    return timer_.after(timing_.handshake, [this] {
      end({"timeout", fmt::format("no HTTP/2 connection within {} ms", timing_.handshake.count())});
    });
  }
  const SteadyTime now = Now::from_clocks().steady;
  if (const Millis left = last_heard_ + timing_.ping_interval - now; left > Millis{0})
    return timer_.after(left, [this] { watch(); });
  nghttp2_submit_ping(session(), NGHTTP2_FLAG_NONE, nullptr);
  wake();
  pinged_ = true;
  timer_.after(timing_.ping_timeout, [this] {
    end({"timeout", fmt::format("no answer to a PING within {} ms", timing_.ping_timeout.count())});
  });
}

}  // namespace cbc::h2
