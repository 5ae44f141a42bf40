// bench-rig floor PAGE_FILE MESSAGES TRANSPORT PORT...
//
// The least that any CBC must do: for each HTTP request it reads the request, syncs one page to disk, sends
// ready-made messages, and answers. MESSAGES holds records, tagged with their peer's place among the ports.
// It says its HTTP port once all peers are connected.

#include <fcntl.h>
#include <unistd.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>

#include "outlet.hpp"

namespace cbc::bench {
namespace {

using Tcp = boost::asio::ip::tcp;

class Floor {
 public:
  explicit Floor(const Words& arguments)
      : page_file_(open(arguments.at(0).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600)),
        messages_(read_records(arguments.at(1))) {
    sync_page();
    for (std::size_t index = 3; index < arguments.size(); ++index)
      connect(arguments[2], number<std::uint16_t>(arguments[index]));
  }

  void run() { loop_.run(); }

 private:
  void connect(const std::string& transport, std::uint16_t port) {
    const auto on_up = [this] {
      if (++peers_up_ < peers_.size()) return;
      say(std::to_string(acceptor_.local_endpoint().port()));
      accept();
    };
    peers_.push_back(connect_outlet(loop_, transport, port, on_up));
  }

  void accept() {
    client_ = Tcp::socket(loop_.context());
    acceptor_.async_accept(client_, [this](boost::system::error_code error) {
      if (error) throw std::runtime_error(error.message());
      client_.set_option(Tcp::no_delay(true));
      make_ready();
      read();
    });
  }

  void read() {
    client_.async_read_some(boost::asio::buffer(buffer_), [this](auto error, std::size_t size) {
      if (error) return accept();
      request_.append(buffer_.data(), size);
      if (http_size(request_) == request_.size()) serve();
      read();
    });
  }

  void serve() {
    make_ready();
    sync_page();
    for (const Record& message : messages_) peers_.at(message.tag)->send();
    client_.send(boost::asio::buffer(std::string_view("HTTP/1.1 202 Accepted\r\nContent-Length: 0\r\n\r\n")));
    request_.clear();
    ready_ = false;
    // Copying a fan-out now would hold up its sending, so that waits for the next connection.
    if (messages_.size() == 1) make_ready();
  }

  void sync_page() {
    ++page_[0];
    require(pwrite(page_file_, page_.data(), page_.size(), 0) > 0 && fdatasync(page_file_) == 0, "sync");
  }

  void make_ready() {
    if (std::exchange(ready_, true)) return;
    for (const Record& message : messages_) peers_.at(message.tag)->prepare(message.octets);
  }

  io::Loop loop_;
  int page_file_;
  std::array<std::uint8_t, 4096> page_{};
  std::vector<Record> messages_;
  bool ready_ = false;
  std::vector<std::unique_ptr<Outlet>> peers_;
  std::size_t peers_up_ = 0;
  Tcp::acceptor acceptor_{loop_.context(), {boost::asio::ip::address_v4::loopback(), 0}};
  Tcp::socket client_{loop_.context()};
  std::array<char, 65536> buffer_{};
  std::string request_;
};

}  // namespace

void run_floor(const Words& arguments) { Floor(arguments).run(); }

}  // namespace cbc::bench
