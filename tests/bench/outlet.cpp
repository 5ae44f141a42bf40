#include "outlet.hpp"

#include <nghttp2/nghttp2.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/write.hpp>

#include "cbc/namf/bodies.hpp"

namespace cbc::bench {
namespace {

class SctpOutlet final : public Outlet {
 public:
  SctpOutlet(io::Loop& loop, const sctp::Endpoint& endpoint, io::Task on_up)
      : association_(sctp::connect(loop, endpoint, {}, {.on_up = std::move(on_up), .on_down = give_up})) {}

  void prepare(const std::string& message) override { ready_.emplace_back(message.begin(), message.end()); }

  void send() override {
    for (Bytes& message : ready_) association_->send(std::move(message));
    ready_.clear();
  }

 private:
  static void give_up(const std::string& reason) { throw std::runtime_error(reason); }

  std::unique_ptr<sctp::Association> association_;
  /// Sending takes a message, so the copies are made ahead.
  std::vector<Bytes> ready_;
};

/// Even the frames are made ahead, so that sending is one write to a socket. It has none of cbcd's HTTP/2
/// code, whose cost would otherwise hide in the floor.
class Http2Outlet final : public Outlet {
 public:
  Http2Outlet(io::Loop& loop, std::uint16_t port, io::Task on_up)
      : socket_(loop.context()), authority_("127.0.0.1:" + std::to_string(port)) {
    socket_.connect({boost::asio::ip::address_v4::loopback(), port});
    socket_.set_option(boost::asio::ip::tcp::no_delay(true));
    nghttp2_session_callbacks* callbacks = nullptr;
    nghttp2_session* session = nullptr;
    require(nghttp2_session_callbacks_new(&callbacks) == 0 &&
                nghttp2_session_client_new(&session, callbacks, nullptr) == 0,
            "nghttp2");
    nghttp2_session_callbacks_del(callbacks);
    session_.reset(session);
    nghttp2_submit_settings(session, NGHTTP2_FLAG_NONE, nullptr, 0);
    frame();
    boost::asio::write(socket_, boost::asio::buffer(std::exchange(ready_, {})));
    while (nghttp2_session_get_remote_window_size(session) <= NGHTTP2_INITIAL_CONNECTION_WINDOW_SIZE) read();
    loop.post(std::move(on_up));
  }

  void prepare(const std::string& message) override {
    while (socket_.available() > 0) read();
    const std::string_view content_type = std::string_view(message).substr(0, message.find('\n'));
    std::string_view body = std::string_view(message).substr(content_type.size() + 1);
    const std::string length = std::to_string(body.size());
    const std::array fields{field(":method", "POST"),
                            field(":scheme", "http"),
                            field(":authority", authority_),
                            field(":path", namf::kTransferPath),
                            field("content-type", content_type),
                            field("content-length", length)};
    const nghttp2_data_provider source{{.ptr = &body}, take_body};
    nghttp2_submit_request(session_.get(), nullptr, fields.data(), fields.size(), &source, nullptr);
    frame();
    if (!body.empty()) throw std::runtime_error("a transfer does not fit the AMF's window");
  }

  void send() override {
    if (ready_.empty()) return;
    sending_.swap(ready_);
    ready_.clear();
    write(sending_);
  }

 private:
  static nghttp2_nv field(std::string_view name, std::string_view value) {
    // nghttp2 copies them, and does not write to them.
    return {const_cast<std::uint8_t*>(octets_of(name).data()),
            const_cast<std::uint8_t*>(octets_of(value).data()), name.size(), value.size(),
            NGHTTP2_NV_FLAG_NONE};
  }

  static ssize_t take_body(nghttp2_session*, std::int32_t, std::uint8_t* buffer, std::size_t room,
                           std::uint32_t* flags, nghttp2_data_source* source, void*) {
    auto& rest = *static_cast<std::string_view*>(source->ptr);
    const std::size_t size = rest.copy(reinterpret_cast<char*>(buffer), room);
    rest.remove_prefix(size);
    if (rest.empty()) *flags |= NGHTTP2_DATA_FLAG_EOF;
    return static_cast<ssize_t>(size);
  }

  void frame() {
    const std::uint8_t* data = nullptr;
    for (ssize_t size = 0; (size = nghttp2_session_mem_send(session_.get(), &data)) > 0;)
      ready_.append(reinterpret_cast<const char*>(data), static_cast<std::size_t>(size));
  }

  void read() {
    std::array<std::uint8_t, 4096> buffer{};
    const std::size_t size = socket_.read_some(boost::asio::buffer(buffer));
    if (nghttp2_session_mem_recv(session_.get(), buffer.data(), size) < 0)
      throw std::runtime_error("the AMF does not speak HTTP/2");
  }

  /// asio's own `async_write` would cut it into pieces of 64 KiB.
  void write(std::string_view rest) {
    socket_.async_write_some(boost::asio::buffer(rest), [this, rest](auto error, std::size_t size) {
      if (error) throw std::runtime_error(error.message());
      if (size < rest.size()) write(rest.substr(size));
    });
  }

  boost::asio::ip::tcp::socket socket_;
  std::string authority_;
  std::unique_ptr<nghttp2_session, decltype(&nghttp2_session_del)> session_{nullptr, nghttp2_session_del};
  std::string ready_;
  std::string sending_;
};

}  // namespace

std::unique_ptr<Outlet> connect_outlet(io::Loop& loop, const std::string& transport, std::uint16_t port,
                                       io::Task on_up) {
  if (transport == "http2") return std::make_unique<Http2Outlet>(loop, port, std::move(on_up));
  return std::make_unique<SctpOutlet>(loop, endpoint_of(transport, port), std::move(on_up));
}

}  // namespace cbc::bench
