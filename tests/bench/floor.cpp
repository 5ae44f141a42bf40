// bench-rig floor PAGE_FILE MESSAGES TRANSPORT PORT...
//
// The least that any CBC must do: for each HTTP request it reads the request, syncs one page to disk, sends
// ready-made messages, and answers. MESSAGES holds records, tagged with their peer's place among the ports.
// It says its HTTP port once all peers are connected.

#include <fcntl.h>
#include <unistd.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>

#include "rig.hpp"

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
      connect(endpoint_of(arguments[2], number<std::uint16_t>(arguments[index])));
  }

  void run() { loop_.run(); }

 private:
  void connect(const sctp::Endpoint& endpoint) {
    const auto on_up = [this] {
      if (++peers_up_ < peers_.size()) return;
      say(std::to_string(acceptor_.local_endpoint().port()));
      accept();
    };
    const auto on_down = [](const std::string& reason) { throw std::runtime_error(reason); };
    peers_.push_back(sctp::connect(loop_, endpoint, {}, {.on_up = on_up, .on_down = on_down}));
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
    if (ready_.empty()) make_ready();
    sync_page();
    for (std::size_t index = 0; index < ready_.size(); ++index)
      peers_.at(messages_[index].tag)->send(std::move(ready_[index]));
    client_.send(boost::asio::buffer(std::string_view("HTTP/1.1 202 Accepted\r\nContent-Length: 0\r\n\r\n")));
    request_.clear();
    ready_.clear();
    // Copying a fan-out now would hold up its sending, so that waits for the next connection.
    if (messages_.size() == 1) make_ready();
  }

  void sync_page() {
    ++page_[0];
    require(pwrite(page_file_, page_.data(), page_.size(), 0) > 0 && fdatasync(page_file_) == 0, "sync");
  }

  void make_ready() {
    ready_.clear();
    for (const Record& message : messages_) ready_.emplace_back(message.octets.begin(), message.octets.end());
  }

  io::Loop loop_;
  int page_file_;
  std::array<std::uint8_t, 4096> page_{};
  std::vector<Record> messages_;
  /// Sending takes a message, so the copies are made ahead.
  std::vector<Bytes> ready_;
  std::vector<std::unique_ptr<sctp::Association>> peers_;
  std::size_t peers_up_ = 0;
  Tcp::acceptor acceptor_{loop_.context(), {boost::asio::ip::address_v4::loopback(), 0}};
  Tcp::socket client_{loop_.context()};
  std::array<char, 65536> buffer_{};
  std::string request_;
};

}  // namespace

void run_floor(const Words& arguments) { Floor(arguments).run(); }

}  // namespace cbc::bench
