#include "descriptor.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <climits>
#include <cstring>
#include <utility>

#include "cbc/base/text.hpp"

namespace cbc::sctp {

using Stream = boost::asio::posix::stream_descriptor;

Result<std::vector<Address>> Address::parse(const std::vector<std::string>& hosts, std::uint16_t port) {
  if (hosts.empty()) return fail("bad_address", "no address is given");
  std::vector<Address> addresses;
  for (const auto& host : hosts) {
    Address& address = addresses.emplace_back();
    if (inet_pton(AF_INET, host.c_str(), &reinterpret_cast<sockaddr_in*>(address.data())->sin_addr) == 1) {
      address.storage_.sin6_family = AF_INET;
    } else if (inet_pton(AF_INET6, host.c_str(), &address.storage_.sin6_addr) == 1) {
      address.storage_.sin6_family = AF_INET6;
    } else {
      return fail("bad_address", quote(host) + " is not a numeric IPv4 or IPv6 address");
    }
    address.set_port(port);
  }
  return addresses;
}

bool Address::is_loopback() const {
  if (family() == AF_INET6) return IN6_IS_ADDR_LOOPBACK(&storage_.sin6_addr);
  sockaddr_in ipv4{};
  std::memcpy(&ipv4, &storage_, sizeof ipv4);
  return ntohl(ipv4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

bool Address::operator<(const Address& other) const { return std::memcmp(data(), other.data(), size()) < 0; }

struct Descriptor::State : std::enable_shared_from_this<State> {
  State(io::Loop& loop, int fd) : stream(loop.context(), fd) {}

  void wait(Stream::wait_type type, io::Task State::* slot, io::Task task) {
    if (std::exchange(this->*slot, std::move(task))) return;
    stream.async_wait(type, [weak = weak_from_this(), slot](boost::system::error_code) {
      io::Task due;
      // The state is let go first, so that a task that destroys the descriptor closes it at once.
      if (const auto state = weak.lock()) due = std::exchange((*state).*slot, nullptr);
      if (due) due();
    });
  }

  Stream stream;
  io::Task readable;
  io::Task writable;
};

Descriptor::Descriptor(io::Loop& loop, int fd) : fd_(fd), state_(std::make_shared<State>(loop, fd)) {}
Descriptor::~Descriptor() = default;

Address Descriptor::local_address() const {
  Address address;
  socklen_t size = sizeof address;
  getsockname(fd_, address.data(), &size);
  return address;
}

void Descriptor::when_readable(io::Task task) {
  state_->wait(Stream::wait_read, &State::readable, std::move(task));
}

void Descriptor::when_writable(io::Task task) {
  state_->wait(Stream::wait_write, &State::writable, std::move(task));
}

std::size_t raise_buffer(int fd, int option, std::size_t size) {
  int value = static_cast<int>(std::min<std::size_t>(size, INT_MAX / 2));
  socklen_t length = sizeof value;
  if (setsockopt(fd, SOL_SOCKET, option == SO_SNDBUF ? SO_SNDBUFFORCE : SO_RCVBUFFORCE, &value, length) !=
      0) {
    setsockopt(fd, SOL_SOCKET, option, &value, length);
  }
  getsockopt(fd, SOL_SOCKET, option, &value, &length);
  return static_cast<std::size_t>(value);
}

Error system_error(std::string_view action) {
  const std::string cause = std::generic_category().message(errno);
  return {"sctp_failure", fmt::format("{}: {}", action, cause)};
}

}  // namespace cbc::sctp
