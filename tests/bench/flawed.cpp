// bench-rig flawed TRANSPORT COUNT
//
// MMEs with faulty eNBs. They accept and report every request, and keep nothing. It says their ports, and
// then answers each order on stdin with a line:
//   every N   of N eNBs, one broadcasts nothing and one leaves out its first cell

#include <fmt/format.h>

#include <iostream>
#include <thread>

#include "cbc/sbcap/codec.hpp"
#include "rig.hpp"

namespace cbc::bench {
namespace {

class FlawedMmes {
 public:
  FlawedMmes(const std::string& transport, std::size_t count) {
    std::vector<std::uint16_t> ports;
    for (std::size_t mme = 0; mme < count; ++mme) {
      auto listener =
          sctp::listen(loop_, endpoint_of(transport, 0), {}, std::bind_front(&FlawedMmes::accept, this));
      if (!listener) throw std::runtime_error(listener.error().detail);
      const sctp::Endpoint& taken = (*listener)->endpoint();
      ports.push_back(taken.transport == sctp::Transport::udp ? taken.udp_port : taken.port);
      listeners_.push_back(std::move(*listener));
    }
    say(fmt::format("[{}]", fmt::join(ports, ",")));
  }

  void run() {
    std::thread([this] {
      std::string order;
      for (std::uint32_t every = 0; std::cin >> order >> every && order == "every" && every > 1;) {
        loop_.post([this, every] {
          every_ = every;
          say("null");
        });
      }
      std::_Exit(0);
    }).detach();
    loop_.run();
  }

 private:
  sctp::Association::Handlers accept(std::unique_ptr<sctp::Association> association) {
    associations_.push_back(std::move(association));
    return {.on_message = [this, link = associations_.back().get()](ByteView pdu) {
      const auto message = sbcap::decode(pdu).message;
      if (!message) throw std::runtime_error("a faulty request");
      const auto* write = std::get_if<sbcap::WriteReplaceRequest>(&*message);
      for (const auto& answer :
           write != nullptr ? answers(*write) : answers(std::get<sbcap::StopRequest>(*message)))
        link->send(sbcap::encode(answer).value());
    }};
  }

  static std::span<const CellId> listed(const std::optional<sbcap::WarningAreaList>& area) {
    if (!area) throw std::runtime_error("a request without cells");
    return std::get<std::vector<CellId>>(*area);
  }

  std::vector<sbcap::Message> answers(const sbcap::WriteReplaceRequest& request) const {
    sbcap::WriteReplaceIndication report{request.key};
    std::vector<NodeId> empty;
    for (const CellId cell : listed(request.warning_area)) {
      const NodeId enb(cell, 20);
      if (enb.id() % every_ == 0) {
        if (empty.empty() || empty.back() != enb) empty.push_back(enb);
      } else if (enb.id() % every_ != 1 || cell.identity() % 256 != 1) {
        report.scheduled.cells.push_back(cell);
      }
    }
    std::vector<sbcap::Message> messages{sbcap::WriteReplaceResponse{request.key}};
    for (const NodeId enb : empty) {
      if (report.empty_enbs.size() == sbcap::kMaxEnbListSize)
        messages.emplace_back(std::exchange(report, {request.key}));
      report.empty_enbs.push_back(enb);
    }
    messages.emplace_back(std::move(report));
    return messages;
  }

  static std::vector<sbcap::Message> answers(const sbcap::StopRequest& request) {
    sbcap::StopIndication report{request.key};
    for (const CellId cell : listed(request.warning_area)) report.cancelled.cells.push_back({cell, 1});
    return {sbcap::StopResponse{request.key}, std::move(report)};
  }

  io::Loop loop_;
  std::vector<std::unique_ptr<sctp::Listener>> listeners_;
  std::vector<std::unique_ptr<sctp::Association>> associations_;
  std::uint32_t every_ = 100;
};

}  // namespace

void run_flawed(const Words& arguments) { FlawedMmes(arguments.at(0), number(arguments.at(1))).run(); }

}  // namespace cbc::bench
