#pragma once

#include <netinet/in.h>

#include <memory>
#include <string>
#include <vector>

#include "cbc/base/result.hpp"
#include "cbc/io/loop.hpp"

/// The operating system's sockets, as both transports need them.
namespace cbc::sctp {

class Address {
 public:
  static Result<std::vector<Address>> parse(const std::vector<std::string>& hosts, std::uint16_t port);

  sockaddr* data() { return reinterpret_cast<sockaddr*>(&storage_); }
  const sockaddr* data() const { return reinterpret_cast<const sockaddr*>(&storage_); }
  socklen_t size() const { return family() == AF_INET ? sizeof(sockaddr_in) : sizeof(sockaddr_in6); }
  int family() const { return storage_.sin6_family; }
  std::uint16_t port() const { return ntohs(storage_.sin6_port); }
  void set_port(std::uint16_t port) { storage_.sin6_port = htons(port); }
  bool is_loopback() const;
  bool operator<(const Address& other) const;

 private:
  /// Also holds a `sockaddr_in`, whose family and port lie at the same offsets.
  sockaddr_in6 storage_{};
};

/// Owns a non-blocking socket and waits for it. No task runs after it is destroyed.
class Descriptor {
 public:
  Descriptor(io::Loop& loop, int fd);
  ~Descriptor();
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int fd() const { return fd_; }
  Address local_address() const;
  /// Each runs `task` once, also on an error. It replaces a task that still waits.
  void when_readable(io::Task task);
  void when_writable(io::Task task);

 private:
  struct State;
  int fd_;
  std::shared_ptr<State> state_;
};

/// Raises SO_SNDBUF or SO_RCVBUF as far towards `size` as this process may, and returns what it got.
std::size_t raise_buffer(int fd, int option, std::size_t size);

/// `action` and the text of `errno`.
Error system_error(std::string_view action);

}  // namespace cbc::sctp
