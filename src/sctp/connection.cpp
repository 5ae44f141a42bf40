#include "connection.hpp"

#include <array>
#include <utility>

namespace cbc::sctp {
namespace {

/// A peer that never pauses must not keep the loop from its other work.
constexpr int kReadsPerTurn = 64;
constexpr Millis kPausedPoll{20};

}  // namespace

Connection::Connection(io::Loop& loop, const Options& options, Result<std::unique_ptr<Socket>> socket,
                       bool up)
    : loop_(loop), max_message_(options.max_message), up_(up) {
  if (socket) {
    socket_ = std::move(*socket);
  } else {
    failure_ = socket.error();
  }
}

void Connection::start(Association::Handlers handlers, RestartHandler on_restart) {
  handlers_ = std::move(handlers);
  on_restart_ = std::move(on_restart);
  schedule();
}

void Connection::send(Bytes message) {
  // SCTP has no empty message.
  if (closed_ || message.empty()) return;
  queued_octets_ += message.size();
  outgoing_.push_back(std::move(message));
  // The first of a burst leaves at once, and the others together.
  if (!std::exchange(in_burst_, true)) flush();
  schedule();
}

void Connection::set_reading(bool reading) {
  reading_ = reading;
  schedule();
}

void Connection::close() {
  closed_ = true;
  socket_.reset();
  outgoing_.clear();
  queued_octets_ = 0;
}

void Connection::schedule() {
  if (std::exchange(scheduled_, true)) return;
  loop_.post([weak = weak_from_this()] {
    if (const auto self = weak.lock()) self->pump();
  });
}

void Connection::pump() {
  scheduled_ = false;
  // Receiving comes first: what arrived before a failure is still delivered.
  for (int reads = 1; socket_ && reading_ && receive(); ++reads) {
    if (reads == kReadsPerTurn) {
      schedule();
      break;
    }
  }
  if (closed_) return;
  in_burst_ = false;
  flush();
  // A socket with unread data would wake it without end.
  if (!reading_) return pause_.after(kPausedPoll, [this] { schedule(); });
  if (failure_) return end(failure_->detail);
  socket_->wait(up_ && !outgoing_.empty(), [this] { schedule(); });
}

void Connection::flush() {
  while (up_ && !failure_ && !outgoing_.empty()) {
    const auto sent =
        socket_->send(ByteView(outgoing_.front()).subspan(sent_of_first_), outgoing_.size() > 1);
    if (!sent) failure_ = sent.error();
    full_ = !sent || *sent == 0;
    if (full_) return;
    queued_octets_ -= *sent;
    sent_of_first_ += *sent;
    if (sent_of_first_ < outgoing_.front().size()) continue;
    outgoing_.pop_front();
    sent_of_first_ = 0;
  }
}

/// Says whether there may be more.
bool Connection::receive() {
  alignas(std::max_align_t) std::array<std::uint8_t, 65536> buffer;
  const auto received = socket_->receive(buffer);
  if (!received) {
    end(received.error().detail);
    return false;
  }
  using enum Received::Kind;
  switch (received->kind) {
    case nothing:
      return false;
    case other_event:
      break;
    case up:
      if (!std::exchange(up_, true) && handlers_.on_up) handlers_.on_up();
      break;
    case restart: {
      auto socket = std::move(socket_);
      socket->wait(false, [] {});  // It outlives this connection.
      end("the peer restarted");
      if (on_restart_) on_restart_(std::move(socket));
      break;
    }
    case part:
    case last_part:
      join({buffer.data(), received->size}, received->kind == last_part);
      break;
  }
  return true;
}

void Connection::join(ByteView part, bool last) {
  oversize_ = oversize_ || incoming_.size() + part.size() > max_message_;
  if (oversize_) {
    incoming_ = Bytes();
  } else {
    incoming_.insert(incoming_.end(), part.begin(), part.end());
  }
  if (!last) return;
  const Bytes message = std::exchange(incoming_, {});
  if (std::exchange(oversize_, false)) {
    if (handlers_.on_oversize) handlers_.on_oversize();
  } else if (handlers_.on_message) {
    handlers_.on_message(message);
  }
}

void Connection::end(const std::string& reason) {
  close();
  if (handlers_.on_down) handlers_.on_down(reason);
}

}  // namespace cbc::sctp
