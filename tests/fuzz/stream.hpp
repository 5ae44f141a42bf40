#pragma once

#include "cbc/stream/session.hpp"
#include "pdu.hpp"
#include "stream/samples.hpp"

/// What must hold for a connection to a BSC or an RNC.
namespace cbc::fuzz {

inline void check_stream_report(const core::Report& report, Radio radio) {
  if (const auto* error = std::get_if<core::ProtocolError>(&report)) require_message(error->detail);
  std::visit(
      [&](const auto& each) {
        if constexpr (requires { each.cells; }) {
          check_identities(each.cells);
          for (const CellId cell : each.cells)
            require(cell.radio() == radio, "only its radio is reported on");
        }
      },
      report);
}

/// Cuts `input` into messages, and hands them to `check` and to a session that waits for every kind of
/// answer. Returns whether `check` took any.
inline bool receive_stream(const std::shared_ptr<const stream::Dialect>& dialect, std::string_view input,
                           bool everywhere, const std::function<bool(ByteView)>& check) {
  using stream::test::kKey;
  const Radio radio = dialect->traits().radio;
  const std::vector cells{stream::test::cell(radio, 42), stream::test::cell(radio, 43)};
  const auto payload = std::make_shared<const Payload>(Payload{1, std::vector<Page>(1), WarningType{}});
  const auto request = [&](core::Procedure procedure, int update) {
    return core::Request{.procedure = procedure,
                         .key = {kKey.message_id, static_cast<std::uint16_t>(kKey.serial_number + update)},
                         .cells = everywhere ? std::vector<CellId>{} : cells,
                         .payload = payload};
  };
  stream::Session session({dialect, stream::test::kPlmn});
  session.send({request(core::Procedure::stop, -1), request(core::Procedure::write, 0),
                request(core::Procedure::stop, 0)},
               {});
  for (std::uint8_t kind = 0; kind < 4; ++kind)
    session.query(kind, {static_cast<link::Query::Kind>(kind), cells, kKey, {1}}, {});
  session.take();

  bool taken = false;
  ByteView rest(reinterpret_cast<const std::uint8_t*>(input.data()), input.size());
  while (true) {
    const auto size = dialect->frame(rest);
    if (!size) require_message(size.error().detail);
    if (!size || *size == 0 || *size > rest.size()) return taken;
    taken = check(rest.first(*size)) || taken;
    session.receive(rest.first(*size), {});
    const stream::Session::Output output = session.take();
    for (const core::Report& report : output.reports) check_stream_report(report, radio);
    require(output.reply.empty() || dialect->receive(output.reply).reply.empty(), "a reply gets no reply");
    rest = rest.subspan(*size);
  }
}

}  // namespace cbc::fuzz
