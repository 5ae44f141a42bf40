// bench-rig load PORT REQUESTS CONNECTIONS INTERVAL_US
//
// An HTTP client on kept-alive connections. REQUESTS holds whole requests as records. Neighbours with the
// same tag are a sequence, which one connection sends in order, each after the answer to the last. Sequence N
// starts N intervals after the first, or when a connection is free.
//
// It says "ready", starts at the first line on stdin, and starts no more sequences after the second. At the
// end it writes for each answer a line "REQUEST SENT_NS ANSWERED_NS SIZE" and the octets.

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>

#include "rig.hpp"

namespace cbc::bench {
namespace {

class Load {
 public:
  explicit Load(const Words& arguments)
      : requests_(read_records(arguments.at(1))),
        answers_(requests_.size()),
        interval_ns_(number<std::int64_t>(arguments.at(3)) * 1000),
        current_(number(arguments.at(2))) {
    const sockaddr_in address{AF_INET, htons(number<std::uint16_t>(arguments[0])), {htonl(INADDR_LOOPBACK)}};
    for (std::size_t count = 0; count < current_.size(); ++count) {
      const int fd = socket(AF_INET, SOCK_STREAM, 0);
      const int on = 1;
      require(setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0 &&
                  connect(fd, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0,
              "connect");
      polled_.push_back({fd, POLLIN});
    }
    polled_.push_back({STDIN_FILENO, POLLIN});
  }

  void run() {
    prctl(PR_SET_TIMERSLACK, 1000);
    say("ready");
    require(read(STDIN_FILENO, buffer_.data(), 1) == 1, "no order to start");
    due_ns_ = now_ns();
    while (next_ < requests_.size() || busy_ > 0) {
      while (can_start() && due_ns_ <= now_ns()) start_sequence();
      wait();
    }
    for (std::size_t index = 0; index < answers_.size(); ++index) {
      const Answer& answer = answers_[index];
      if (answer.sent_ns == 0) continue;
      fmt::print("{} {} {} {}\n{}", index, answer.sent_ns, answer.answered_ns, answer.octets.size(),
                 answer.octets);
    }
  }

 private:
  struct Answer {
    std::int64_t sent_ns = 0;
    std::int64_t answered_ns = 0;
    std::string octets;
  };

  bool can_start() const { return next_ < requests_.size() && busy_ < current_.size(); }
  bool continues(std::size_t index) const {
    return index < requests_.size() && requests_[index].tag == requests_[index - 1].tag;
  }

  void start_sequence() {
    ++busy_;
    due_ns_ += interval_ns_;
    send(static_cast<std::size_t>(std::ranges::find(current_, std::optional<std::size_t>()) -
                                  current_.begin()),
         next_);
    for (++next_; continues(next_);) ++next_;
  }

  void send(std::size_t connection, std::size_t index) {
    current_[connection] = index;
    answers_[index].sent_ns = now_ns();
    for (std::string_view rest = requests_[index].octets; !rest.empty();) {
      const ssize_t size = write(polled_[connection].fd, rest.data(), rest.size());
      require(size > 0, "send");
      rest.remove_prefix(static_cast<std::size_t>(size));
    }
  }

  void wait() {
    constexpr std::int64_t kSecond = 1'000'000'000;
    const bool timed = can_start();
    const std::int64_t pause = timed ? std::max<std::int64_t>(due_ns_ - now_ns(), 0) : 60 * kSecond;
    const timespec limit{pause / kSecond, pause % kSecond};
    if (ppoll(polled_.data(), polled_.size(), &limit, nullptr) <= 0 && !timed)
      throw std::runtime_error("no answer within a minute");
    for (std::size_t connection = 0; connection < current_.size(); ++connection) {
      if (polled_[connection].revents != 0) receive(connection);
    }
    if (polled_.back().revents == 0) return;
    polled_.back().fd = -1;
    next_ = requests_.size();
  }

  void receive(std::size_t connection) {
    const ssize_t size = read(polled_[connection].fd, buffer_.data(), buffer_.size());
    if (size <= 0 && !current_[connection]) {
      // The server may end one that has been idle. Its use would fail.
      polled_[connection].fd = -1;
      return;
    }
    if (size <= 0) throw std::runtime_error("the server closed a connection");
    const std::size_t index = current_[connection].value();
    Answer& answer = answers_[index];
    answer.octets.append(buffer_.data(), static_cast<std::size_t>(size));
    if (http_size(answer.octets) != answer.octets.size()) return;
    answer.answered_ns = now_ns();
    if (continues(index + 1)) return send(connection, index + 1);
    current_[connection].reset();
    --busy_;
  }

  std::vector<Record> requests_;
  std::vector<Answer> answers_;
  std::int64_t interval_ns_;
  /// The request that each connection waits on.
  std::vector<std::optional<std::size_t>> current_;
  /// The connections, then stdin.
  std::vector<pollfd> polled_;
  std::size_t next_ = 0;
  std::size_t busy_ = 0;
  std::int64_t due_ns_ = 0;
  std::array<char, 65536> buffer_{};
};

}  // namespace

void run_load(const Words& arguments) { Load(arguments).run(); }

}  // namespace cbc::bench
