// bench-rig mmes TRANSPORT COUNT
//
// MMEs that take the orders of a `Recorder`.

#include <algorithm>

#include "cbc/sbcap/codec.hpp"
#include "recorder.hpp"

namespace cbc::bench {
namespace {

/// Both requests lead with these two IEs, so the answer need not wait for a long list to be decoded.
MessageKey key_of(ByteView pdu) {
  const std::size_t first = pdu.size() > 3 && (pdu[3] & 0xC0) == 0x80 ? 8 : 7;
  const auto word = [&](std::size_t at) { return static_cast<std::uint16_t>(pdu[at] << 8 | pdu[at + 1]); };
  if (pdu.size() < first + 12 || pdu[1] > 1 || word(first) != sbcap::ie::message_identifier ||
      word(first + 6) != sbcap::ie::serial_number)
    throw std::runtime_error("not a request: " + to_hex(pdu.first(std::min<std::size_t>(pdu.size(), 64))));
  return {word(first + 4), word(first + 10)};
}

Bytes response_to(const Arrival& arrival) {
  return (arrival.stop ? sbcap::encode(sbcap::StopResponse{arrival.key})
                       : sbcap::encode(sbcap::WriteReplaceResponse{arrival.key}))
      .value();
}

class Mmes final : public Recorder {
 public:
  Mmes(const std::string& transport, std::size_t count) {
    for (std::size_t mme = 0; mme < count; ++mme) {
      auto listener =
          sctp::listen(loop(), endpoint_of(transport, 0), {}, std::bind_front(&Mmes::accept, this, mme));
      if (!listener) throw std::runtime_error(listener.error().detail);
      const sctp::Endpoint& taken = (*listener)->endpoint();
      add_port(taken.transport == sctp::Transport::udp ? taken.udp_port : taken.port);
      listeners_.push_back(std::move(*listener));
    }
  }

 private:
  sctp::Association::Handlers accept(std::size_t mme, std::unique_ptr<sctp::Association> association) {
    associations_.push_back(std::move(association));
    return {.on_message = std::bind_front(&Mmes::receive, this, mme, associations_.size() - 1)};
  }

  void receive(std::size_t mme, std::size_t connection, ByteView pdu) {
    Arrival arrival{mme, now_ns(), false, key_of(pdu), connection};
    arrival.stop = pdu[1] == static_cast<std::uint8_t>(sbcap::ProcedureCode::stop_warning);
    associations_[connection]->send(response_to(arrival));
    arrival.octets.assign(reinterpret_cast<const char*>(pdu.data()), pdu.size());
    if (indicates()) prepare(arrival)();
    keep(std::move(arrival));
  }

  std::vector<CellId> cells_of(const Arrival& arrival) const override {
    auto decoded = sbcap::decode(octets_of(arrival.octets));
    if (!decoded.message || !decoded.faults.empty() || decoded.key != arrival.key)
      throw std::runtime_error("a faulty request: " + decoded.syntax_error + sbcap::describe(decoded.faults));
    auto& area = arrival.stop ? std::get<sbcap::StopRequest>(*decoded.message).warning_area
                              : std::get<sbcap::WriteReplaceRequest>(*decoded.message).warning_area;
    return area ? std::move(std::get<std::vector<CellId>>(*area)) : std::vector<CellId>();
  }

  Bytes indication_for(const Arrival& arrival) const {
    if (!arrival.stop)
      return sbcap::encode(sbcap::WriteReplaceIndication{arrival.key, {cells_of(arrival)}}).value();
    sbcap::StopIndication indication{arrival.key};
    for (const CellId cell : cells_of(arrival)) indication.cancelled.cells.push_back({cell, 1});
    return sbcap::encode(std::move(indication)).value();
  }

  io::Task prepare(const Arrival& arrival) override {
    return [link = associations_[arrival.connection].get(), pdu = indication_for(arrival)]() mutable {
      link->send(std::move(pdu));
    };
  }

  std::vector<std::unique_ptr<sctp::Listener>> listeners_;
  /// Those that have ended stay, since arrivals name them.
  std::vector<std::unique_ptr<sctp::Association>> associations_;
};

}  // namespace

void run_mmes(const Words& arguments) { Mmes(arguments.at(0), number(arguments.at(1))).run(); }

}  // namespace cbc::bench
