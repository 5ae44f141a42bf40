#include "controller_server.hpp"

#include <fmt/core.h>

namespace cbc::sim {
namespace {

constexpr Millis kRedialDelay{100};

}  // namespace

Refusal ControllerServer::read_refusal(Order& order, Answering::Mode /*mode*/) const {
  return {order.number<int>("cause", 0, 255),
          settings().radio == Radio::umts ? read_diagnostics(order) : std::nullopt};
}

void ControllerServer::tamper(Order& order) {
  order.reject("message", "a BSC or an RNC sends a faulty message through /raw");
}

bool ControllerServer::send_raw(Order& order) {
  const Bytes octets = order.required("hex", order.hex("hex"));
  order.finish();
  for (const auto& [id, connection] : connections_) send(id, octets);
  return connections() > 0;
}

tcp::Options ControllerServer::options() const {
  return {.framer = std::bind_front(&Controller::frame, &controller_), .source = endpoint_.local.address};
}

Result<> ControllerServer::listen() {
  if (endpoint_.connect) {
    dial();
  } else {
    auto listener = tcp::listen(loop_, endpoint_.local, options(), [this](auto connection) {
      admit(++last_connection_, std::move(connection));
      return handlers_for(last_connection_);
    });
    if (!listener) return fail(listener.error());
    listener_ = std::move(*listener);
    endpoint_.local = listener_->endpoint();
  }
  open_ = true;
  return {};
}

void ControllerServer::hang_up() {
  open_ = false;
  connections_.clear();
  listener_.reset();
  dialling_.reset();
  redial_.cancel();
}

void ControllerServer::dial() {
  dialling_ = tcp::connect(loop_, *endpoint_.connect, options(), handlers_for(++last_connection_));
}

void ControllerServer::admit(ConnectionId id, std::unique_ptr<tcp::Connection> connection) {
  connection->set_reading(reading_);
  connections_.emplace(id, std::move(connection));
  log(fmt::format("CBC {} connected", id));
}

tcp::Connection::Handlers ControllerServer::handlers_for(ConnectionId id) {
  return {.on_up = [this, id] { admit(id, std::move(dialling_)); },
          .on_message =
              [this, id](ByteView octets) {
                received_.add(id, octets);
                log(fmt::format("CBC {}: {} octets", id, octets.size()));
                controller_.receive(id, octets, Now::from_clocks().steady);
                flush();
              },
          .on_down =
              [this, id](const std::string& reason) {
                if (connections_.erase(id) > 0) log(fmt::format("CBC {} is gone: {}", id, reason));
                if (endpoint_.connect) redial_.after(kRedialDelay, [this] { dial(); });
              }};
}

void ControllerServer::send_due(SteadyTime now) {
  for (const auto& [to, octets] : controller_.take_due(now)) {
    if (octets.empty()) continue;
    if (!to && endpoint_.report_to) {
      report(octets);
      continue;
    }
    for (const auto& [id, connection] : connections_) {
      if (to.value_or(id) == id) send(id, octets);
    }
  }
}

void ControllerServer::send(ConnectionId to, const Bytes& octets) {
  sent_.add(to, octets);
  connections_.at(to)->send(octets);
}

void ControllerServer::report(const Bytes& octets) {
  if (!reporting_) {
    ++last_connection_;
    // By `on_up` the send buffer has taken the messages, and they still leave.
    reporting_ = tcp::connect(loop_, *endpoint_.report_to, options(),
                              {.on_up = [this] { reporting_.reset(); },
                               .on_message = [](ByteView) {},
                               .on_down =
                                   [this](const std::string& reason) {
                                     log("cannot report: " + reason);
                                     reporting_.reset();
                                   }});
  }
  sent_.add(last_connection_, octets);
  reporting_->send(octets);
}

void ControllerServer::apply_reading() {
  for (const auto& [id, connection] : connections_) connection->set_reading(reading_);
}

bool ControllerServer::takes_flood() const { return all_have_room(connections_); }

void ControllerServer::send_flood(const Bytes& pdu) {
  for (const auto& [id, connection] : connections_) connection->send(pdu);
}

}  // namespace cbc::sim
