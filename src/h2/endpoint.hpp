#pragma once

#include <nghttp2/nghttp2.h>

#include <deque>
#include <map>

#include "cbc/h2/client.hpp"
#include "cbc/http/wire.hpp"

namespace cbc::h2 {

/// One side of a connection: moves octets between nghttp2 and the wire, and notices silence. The virtual
/// functions run within nghttp2, so whatever they have to tell the application goes through `defer`.
class Endpoint : public std::enable_shared_from_this<Endpoint> {
 public:
  enum class Side : std::uint8_t { client, server };
  struct Timing {
    Millis handshake;
    Millis ping_interval;
    Millis ping_timeout;
  };

  Endpoint(io::Loop& loop, Side side, Timing timing, std::uint32_t max_streams);
  virtual ~Endpoint();
  Endpoint(const Endpoint&) = delete;
  Endpoint& operator=(const Endpoint&) = delete;

  void end(const Error& error);
  /// Ends it, and nothing more is told.
  void drop();
  void pause_reading(bool paused);
  bool is_open() const { return opened_ && !ended_; }
  bool has_ended() const { return ended_; }
  SteadyTime last_heard() const { return last_heard_; }
  std::size_t queued() const { return queued_; }
  bool is_unsent(std::int32_t stream) const { return bodies_.contains(stream); }

 protected:
  /// The other side's first SETTINGS.
  virtual void on_open() = 0;
  virtual void on_header(const nghttp2_frame& frame, std::string_view name, std::string_view value) = 0;
  virtual void on_data(std::int32_t stream, std::string_view data) = 0;
  virtual void on_frame(const nghttp2_frame& frame) = 0;
  virtual void on_stream_close(std::int32_t stream, std::uint32_t code) = 0;
  virtual void on_end(const Error& error) = 0;

  /// Takes the wire, and starts the time for the handshake.
  void attach(std::shared_ptr<http::Wire> wire);
  /// Once the wire can be used.
  void start();
  /// A request if `stream` is 0. Gives the stream, or a negative error.
  std::int32_t submit(std::int32_t stream, const http::Fields& fields, SharedText body);
  void reset(std::int32_t stream, std::uint32_t code);
  void defer(io::Task task);
  /// Has the loop write what is to be written, and run what was deferred.
  void wake();
  nghttp2_session* session() const { return session_.get(); }

  static bool ends_stream(const nghttp2_frame& frame);

 private:
  struct Callbacks;
  struct Outgoing {
    std::string data;
    std::size_t sent = 0;
  };
  struct OutgoingBody {
    SharedText data;
    std::size_t sent = 0;
  };

  void read();
  void on_read(std::string_view data);
  void settle();
  void fill();
  void write();
  void watch();
  void forget_body(std::int32_t stream);
  Error reason_for_end() const;

  io::Loop& loop_;
  Side side_;
  Timing timing_;
  io::Timer timer_;
  std::unique_ptr<nghttp2_session, decltype(&nghttp2_session_del)> session_{nullptr, nghttp2_session_del};
  std::shared_ptr<http::Wire> wire_;
  std::map<std::int32_t, OutgoingBody> bodies_;
  std::size_t queued_ = 0;
  /// Shared with the write that is under way.
  std::shared_ptr<Outgoing> output_ = std::make_shared<Outgoing>();
  /// What a read brought after reading was paused.
  std::optional<std::string> held_;
  std::deque<io::Task> deferred_;
  /// From a GOAWAY in either direction.
  std::optional<Error> farewell_;
  std::size_t head_size_ = 0;
  SteadyTime last_heard_ = Now::from_clocks().steady;
  bool started_ = false;
  bool opened_ = false;
  bool paused_ = false;
  bool pinged_ = false;
  bool writing_ = false;
  bool awake_ = false;
  bool lingering_ = false;
  bool ended_ = false;
  bool dropped_ = false;
};

}  // namespace cbc::h2
