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
                  .concurrent = request.concurrent,
                  .coordinates = request.coordinates};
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
  while (!late_.empty() && late_.begin()->first <= now) catch_up(late_.extract(late_.begin()).mapped(), now);
  std::vector<Outgoing> due;
  while (!queue_.empty() && queue_.begin()->first <= now)
    due.push_back(std::move(queue_.extract(queue_.begin()).mapped()));
  return due;
}

std::optional<SteadyTime> Mme::next_wake() const {
  if (queue_.empty() && late_.empty()) return std::nullopt;
  return std::min(queue_.empty() ? SteadyTime::max() : queue_.begin()->first,
                  late_.empty() ? SteadyTime::max() : late_.begin()->first);
}

void Mme::release(SteadyTime now) {
  for (auto& [answers, how] : held_) queue(std::move(answers), now, how);
  held_.clear();
  for (const Late& late : stalled_) catch_up(late, now);
  stalled_.clear();
  using enum Answering::Mode;
  const bool late = answering_.mode == stall || answering_.mode == lag;
  if (answering_.mode == hold || (late && answering_.delay == Millis(0))) answering_ = {};
}

bool Mme::serves(NodeIndex node) const { return std::ranges::binary_search(nodes_, node); }

template <class Response, class Request>
void Mme::handle(ConnectionId from, const Request& request, ProcedureCode procedure, SteadyTime now) {
  const Answering how = next_answering(procedure);
  switch (how.mode) {
    case Answering::Mode::normal:
      return queue(carry_out(from, request, now), now, how);
    case Answering::Mode::delay:
      return queue(carry_out(from, request, now), now + how.delay, how);
    case Answering::Mode::hold:
      return held_.push_back({carry_out(from, request, now), how});
    case Answering::Mode::drop:
      carry_out(from, request, now);
      return;
    case Answering::Mode::ignore:
      return;
    case Answering::Mode::refuse:
      return queue({{from, Response{request.key, how.cause, how.diagnostics}}}, now, how);
    case Answering::Mode::stall:
      return postpone({from, request, how}, now);
    case Answering::Mode::lag: {
      Response response{request.key};
      target_of(request, response);
      queue_one({from, std::move(response)}, now, how);
      return postpone({from, request, how}, now);
    }
    case Answering::Mode::drop_response:
      return queue_indications(carry_out(from, request, now), now, how);
    case Answering::Mode::error: {
      sbcap::Diagnostics diagnostics = how.diagnostics.value_or(sbcap::Diagnostics{});
      diagnostics.procedure_code = static_cast<std::uint8_t>(procedure);
      diagnostics.triggering_message = per::MessageKind::initiating;
      diagnostics.procedure_criticality = per::Criticality::reject;
      return queue_one({from, sbcap::ErrorIndication{how.cause, std::move(diagnostics)}}, now, how);
    }
  }
}

std::vector<Outgoing> Mme::carry_out(ConnectionId from, const sbcap::WriteReplaceRequest& request,
                                     SteadyTime now) {
  const Topology& topology = ran_.topology();
  sbcap::WriteReplaceResponse response{request.key};
  const Report report = ran_.write(warning_of(request), target_of(request, response), now);
  std::vector<Outgoing> answers{{from, std::move(response)}};
  if (request.send_indication && settings_.traits.indications) {
    for (auto& part : indications(request, report, topology, settings_.traits))
      answers.push_back({std::nullopt, std::move(part)});
  }
  return answers;
}

std::vector<Outgoing> Mme::carry_out(ConnectionId from, const sbcap::StopRequest& request, SteadyTime now) {
  sbcap::StopResponse response{request.key};
  const Target target = target_of(request, response);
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

void Mme::postpone(Late late, SteadyTime now) {
  if (late.how.delay == Millis(0)) return stalled_.push_back(std::move(late));
  const SteadyTime at = now + late.how.delay;
  late_.emplace(at, std::move(late));
}

void Mme::catch_up(const Late& late, SteadyTime now) {
  auto answers =
      std::visit([&](const auto& request) { return carry_out(late.from, request, now); }, late.request);
  if (late.how.mode == Answering::Mode::lag) return queue_indications(std::move(answers), now, late.how);
  queue(std::move(answers), now, late.how);
}

void Mme::queue(std::vector<Outgoing> answers, SteadyTime at, const Answering& how) {
  queue_one(answers.front(), at, how);
  queue_indications(std::move(answers), at, how);
}

void Mme::queue_indications(std::vector<Outgoing> answers, SteadyTime at, const Answering& how) {
  for (std::size_t index = 1; index < answers.size(); ++index)
    queue_one(std::move(answers[index]), at + settings_.traits.indication_delay, how);
}

void Mme::queue_one(Outgoing answer, SteadyTime at, const Answering& how) {
  for (std::size_t copy = 0; copy < how.repeats; ++copy, at += how.repeat_interval)
    queue_.emplace(at, answer);
  queue_.emplace(at, std::move(answer));
}

Target Mme::target_of(const sbcap::WriteReplaceRequest& request,
                      sbcap::WriteReplaceResponse& response) const {
  Target target{.cells = named_cells(request.warning_area, ran_.topology())};
  if (!request.enb || !settings_.traits.global_enb_id) {
    target.nodes = route(request.tais, response);
  } else if (const auto node = ran_.topology().find(*request.enb); node && serves(*node)) {
    target.nodes = {*node};
  }
  return target;
}

Target Mme::target_of(const sbcap::StopRequest& request, sbcap::StopResponse& response) const {
  return {route(request.tais, response), named_cells(request.warning_area, ran_.topology())};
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
    if (knows(area) && std::ranges::count(settings_.traits.unknown_tais, area) == 0) {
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
