#include "cbc/sim/mme.hpp"

#include <algorithm>

#include "indications.hpp"

namespace cbc::sim {
namespace {

using sbcap::Cause;
using sbcap::ProcedureCode;

void sort_unique(std::vector<NodeIndex>& nodes) {
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
}

/// Without a Warning Area List an eNB takes all its cells. No cell lies in an emergency area.
CellSet named_cells(const std::optional<sbcap::WarningAreaList>& list, const Topology& topology) {
  if (!list) return topology.all();
  if (const auto* cells = std::get_if<std::vector<CellId>>(&*list)) return topology.select(*cells);
  if (const auto* areas = std::get_if<std::vector<TrackingArea>>(&*list)) return topology.select(*areas);
  return {};
}

Warning warning_of(const sbcap::WriteReplaceRequest& request) {
  // An MME lowers 4096 to 4095; an eNB prefers the extended period.
  const auto period =
      request.extended_repetition_period.value_or(std::min<int>(request.repetition_period, 4095));
  Warning warning{.key = request.key,
                  .dcs = request.dcs,
                  .content = request.content,
                  .period = Seconds(period),
                  .count = request.number_of_broadcasts,
                  .concurrent = request.concurrent};
  if (const auto& octets = request.warning_type) {
    warning.warning_type = {static_cast<std::uint8_t>((*octets)[0] >> 1), ((*octets)[0] & 1) != 0,
                            ((*octets)[1] & 0x80) != 0};
  }
  return warning;
}

/// A faulty request is refused in its response if the message that it means could be read.
sbcap::Message refusal(const sbcap::Decoded& pdu, const sbcap::ErrorIndication& error) {
  if (pdu.usable() || !pdu.message || !pdu.key) return error;
  const Cause cause = error.cause.value_or(Cause::unspecified_error);
  if (std::holds_alternative<sbcap::WriteReplaceRequest>(*pdu.message))
    return sbcap::WriteReplaceResponse{*pdu.key, cause, error.diagnostics};
  if (std::holds_alternative<sbcap::StopRequest>(*pdu.message))
    return sbcap::StopResponse{*pdu.key, cause, error.diagnostics};
  return error;
}

}  // namespace

Mme::Mme(MmeSettings settings, Ran& ran) : settings_(std::move(settings)), ran_(ran) {
  for (const auto& [area, nodes] : ran_.topology().areas()) {
    if (knows(area)) nodes_.insert(nodes_.end(), nodes.begin(), nodes.end());
  }
  sort_unique(nodes_);
}

void Mme::receive(ConnectionId from, const sbcap::Message& message, SteadyTime now) {
  if (const auto* write = std::get_if<sbcap::WriteReplaceRequest>(&message)) {
    handle<sbcap::WriteReplaceResponse>(from, *write, ProcedureCode::write_replace_warning, now);
  } else if (const auto* stop = std::get_if<sbcap::StopRequest>(&message)) {
    handle<sbcap::StopResponse>(from, *stop, ProcedureCode::stop_warning, now);
  } else if (!std::holds_alternative<sbcap::ErrorIndication>(message)) {
    queue({{from, sbcap::ErrorIndication{Cause::message_not_compatible_with_receiver_state}}}, now);
  }
}

void Mme::receive(ConnectionId from, const sbcap::Decoded& pdu, SteadyTime now) {
  if (pdu.header && ProcedureCode{pdu.header->procedure_code} == ProcedureCode::error_indication) return;
  if (pdu.usable() && pdu.message) receive(from, *pdu.message, now);
  if (const auto error = sbcap::diagnose(pdu)) queue({{from, refusal(pdu, *error)}}, now);
}

void Mme::relay(sbcap::Message indication, SteadyTime now) {
  queue_.emplace(now, Outgoing{std::nullopt, std::move(indication)});
}

std::vector<Outgoing> Mme::take_due(SteadyTime now) {
  std::vector<Outgoing> due;
  while (!queue_.empty() && queue_.begin()->first <= now)
    due.push_back(std::move(queue_.extract(queue_.begin()).mapped()));
  return due;
}

std::optional<SteadyTime> Mme::next_wake() const {
  return queue_.empty() ? std::nullopt : std::optional(queue_.begin()->first);
}

void Mme::release(SteadyTime now) {
  for (auto& answers : held_) queue(std::move(answers), now);
  held_.clear();
  if (answering_.mode == Answering::Mode::hold) answering_ = {};
}

bool Mme::serves(NodeIndex node) const { return std::ranges::binary_search(nodes_, node); }

template <class Response, class Request>
void Mme::handle(ConnectionId from, const Request& request, ProcedureCode procedure, SteadyTime now) {
  const Answering how = next_answering(procedure);
  switch (how.mode) {
    case Answering::Mode::normal:
      return queue(carry_out(from, request, now), now);
    case Answering::Mode::delay:
      return queue(carry_out(from, request, now), now + how.delay);
    case Answering::Mode::hold:
      return held_.push_back(carry_out(from, request, now));
    case Answering::Mode::drop:
      carry_out(from, request, now);
      return;
    case Answering::Mode::ignore:
      return;
    case Answering::Mode::refuse:
      return queue({{from, Response{request.key, how.cause, how.diagnostics}}}, now);
  }
}

std::vector<Outgoing> Mme::carry_out(ConnectionId from, const sbcap::WriteReplaceRequest& request,
                                     SteadyTime now) {
  const Topology& topology = ran_.topology();
  sbcap::WriteReplaceResponse response{request.key};
  Target target{.cells = named_cells(request.warning_area, topology)};
  if (!request.enb || !settings_.traits.global_enb_id) {
    target.nodes = route(request.tais, response);
  } else if (const auto node = topology.find(*request.enb); node && serves(*node)) {
    target.nodes = {*node};
  }
  const Report report = ran_.write(warning_of(request), target, now);
  std::vector<Outgoing> answers{{from, std::move(response)}};
  if (request.send_indication && settings_.traits.indications) {
    for (auto& part : indications(request, report, topology, settings_.traits))
      answers.push_back({std::nullopt, std::move(part)});
  }
  return answers;
}

std::vector<Outgoing> Mme::carry_out(ConnectionId from, const sbcap::StopRequest& request, SteadyTime now) {
  sbcap::StopResponse response{request.key};
  const Target target{route(request.tais, response), named_cells(request.warning_area, ran_.topology())};
  const Report report = ran_.stop(request.stop_all ? std::nullopt : std::optional(request.key), target, now);
  std::vector<Outgoing> answers{{from, std::move(response)}};
  if (request.send_indication && settings_.traits.indications) {
    for (auto& part : indications(request, report, ran_.topology(), settings_.traits))
      answers.push_back({from, std::move(part)});
  }
  return answers;
}

Answering Mme::next_answering(ProcedureCode procedure) {
  if (answering_.procedure.value_or(procedure) != procedure) return {};
  Answering how = answering_;
  if (how.times == 1) answering_ = {};
  if (how.times > 1) --answering_.times;
  return how;
}

void Mme::queue(std::vector<Outgoing> answers, SteadyTime at) {
  for (std::size_t index = 0; index < answers.size(); ++index)
    queue_.emplace(index == 0 ? at : at + settings_.traits.indication_delay, std::move(answers[index]));
}

bool Mme::knows(TrackingArea area) const {
  const auto covers = [&](const TrackingAreaRange& range) { return range.contains(area); };
  return area.radio() == Radio::lte && ran_.topology().areas().contains(area) &&
         (settings_.areas.empty() || std::ranges::any_of(settings_.areas, covers));
}

template <class Response>
std::vector<NodeIndex> Mme::route(const std::vector<TrackingArea>& tais, Response& response) const {
  if (tais.empty()) return nodes_;
  std::vector<NodeIndex> nodes;
  for (const TrackingArea area : tais) {
    if (knows(area)) {
      const auto& members = ran_.topology().areas().at(area);
      nodes.insert(nodes.end(), members.begin(), members.end());
    } else {
      response.unknown_tais.push_back(area);
    }
  }
  if (nodes.empty()) {
    response.cause = Cause::tracking_area_not_valid;
    response.unknown_tais.clear();
  }
  sort_unique(nodes);
  return nodes;
}

}  // namespace cbc::sim
