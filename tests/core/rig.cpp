#include "rig.hpp"

#include <algorithm>

namespace cbc {
namespace {

std::string runs_of(const CellSet& cells) {
  std::string text;
  for (const CellIndex cell : cells.to_vector()) {
    if (cell == 0 || !cells.contains(cell - 1)) {
      text += (text.empty() ? "" : ",") + std::to_string(cell);
    } else if (!cells.contains(cell + 1)) {
      text += "-" + std::to_string(cell);
    }
  }
  return text;
}

}  // namespace

void PrintTo(const CellSet& cells, std::ostream* out) { *out << '{' << runs_of(cells) << '}'; }

}  // namespace cbc

namespace cbc::core {

CellId cell_id(CellIndex cell) { return {kPlmn, (1000 + cell / 3) << 8 | (1 + cell % 3)}; }
TrackingArea area_of(CellIndex cell) { return {kPlmn, 1 + cell / 6}; }
NodeId node_of(CellIndex cell) { return {cell_id(cell), 20}; }

PeerSettings peer(std::string name, std::string pool, std::uint32_t first_tac, std::uint32_t last_tac) {
  return {std::move(name), std::move(pool), {{{kPlmn, first_tac}, {kPlmn, last_tac}}}};
}

plan::Info info(const std::string& text, CellSet cells, Level level) {
  static const std::map<Level, std::uint16_t> ids{
      {Level::presidential, 4370}, {Level::extreme, 4371},         {Level::severe, 4375},
      {Level::amber, 4379},        {Level::monthly_test, 4380},    {Level::public_safety, 4396},
      {Level::etws_tsunami, 4353}, {Level::etws_earthquake, 4352},
  };
  plan::Info made{.language = "en", .level = level, .message_id = ids.at(level), .text = text};
  std::ranges::copy(text, made.payload.pages.emplace_back().octets.begin());
  if (is_etws(level)) made.payload.warning_type.emplace();
  made.area = {std::move(cells)};
  return made;
}

Rig::Rig() : now{*parse_time("2030-01-01T00:00:00Z"), SteadyTime{std::chrono::hours{1}}} {
  std::vector<cells::Table::Entry> entries;
  entries.reserve(kCells);
  for (CellIndex cell = 0; cell < kCells; ++cell) entries.push_back({cell_id(cell), area_of(cell)});
  table_ = std::make_shared<const cells::Table>(1, std::move(entries), CellSet::range(0, kCells));
}

void Rig::start() {
  Snapshot snapshot{.network = network_};
  snapshot.restored = std::exchange(restored, false);
  for (const auto& [id, record] : alerts_) {
    if (!record.finished) snapshot.alerts.push_back(record);
    snapshot.last_alert_id = id;
  }
  for (const auto& [pair, last] : serials_) snapshot.serials.push_back({pair, last});
  sends_.clear();
  writes_.clear();
  alarms.clear();
  History& history = *this;
  core = std::make_unique<Core>(settings, history, table_, std::move(snapshot), now);
  settle();
  for (std::size_t index = 0; index < settings.peers.size(); ++index) core->report(index, LinkUp{}, now);
  settle();
}

void Rig::settle() {
  while (true) {
    Actions actions = core->advance(now);
    wake_at_ = actions.wake_at;
    std::ranges::move(actions.sends, std::back_inserter(sends_));
    std::ranges::move(actions.writes, std::back_inserter(writes_));
    for (auto& reply : actions.replies) replies.emplace(reply.ticket, std::move(reply.receipt));
    for (const auto& change : actions.alarms) {
      if (const auto* alarm = std::get_if<Alarm>(&change)) {
        alarms[alarm->key] = *alarm;
      } else {
        alarms.erase(std::get<AlarmKey>(change));
      }
    }
    if (writes_.empty() || store_hangs) return;
    finish_writes();
  }
}

void Rig::finish_writes(std::size_t most) {
  for (; most > 0 && !writes_.empty(); --most) {
    const Write write = std::move(writes_.front());
    writes_.erase(writes_.begin());
    if (!store_fails) keep(write);
    core->stored(write.id, store_fails ? fail("store_unavailable", "the disk is full") : Result<>{}, now);
  }
}

void Rig::keep(const Write& write) {
  for (const AlertRecord& record : write.alerts) alerts_[record.alert->id] = record;
  for (const MessageRecord& record : write.messages) messages_[record.identifier].push_back(record);
  for (const SerialUse& use : write.serials) serials_[use.key] = use.last;
  std::ranges::copy(write.events, std::back_inserter(events));
  if (write.network) network_ = *write.network;
}

Result<std::vector<MessageRecord>> Rig::messages_named(const std::string& identifier) {
  return messages_[identifier];
}

Result<std::optional<AlertRecord>> Rig::alert(const std::string& id) {
  const auto found = alerts_.find(id);
  return found == alerts_.end() ? std::nullopt : std::optional(found->second);
}

void Rig::leap(Millis time) {
  now = {now.wall + time, now.steady + time};
  settle();
}

void Rig::pass(Millis time) {
  const SteadyTime end = now.steady + time;
  while (now.steady < end) leap(std::clamp(wake_at_ - now.steady, Millis{1}, end - now.steady));
}

void Rig::move_cells(const CellSet& cells, TrackingArea to) {
  const std::uint32_t generation = table_->generation() + 1;
  std::vector entries(table_->entries().begin(), table_->entries().end());
  std::vector moves(table_->moves_since(0).begin(), table_->moves_since(0).end());
  for (const CellIndex cell : cells.to_vector())
    moves.push_back({generation, cell, std::exchange(entries[cell].area, to)});
  table_ = std::make_shared<const cells::Table>(generation, entries, table_->current(), moves);
  core->use_table(table_);
  settle();
}

plan::Plan Rig::alert(std::vector<plan::Info> infos) {
  const std::string name = "m" + std::to_string(++counter_);
  plan::Plan made{.sender = "cbe@example.org", .identifier = name, .sent = now.wall, .digest = name};
  if (infos.empty()) made.fault_if_new = Error{"below_threshold", "no info is left"};
  made.infos = std::move(infos);
  return made;
}

plan::Plan Rig::update(const plan::Plan& of, std::vector<plan::Info> infos) {
  plan::Plan made = alert(std::move(infos));
  made.type = plan::MessageType::update;
  made.references = {{of.sender, of.identifier}};
  return made;
}

plan::Plan Rig::cancel(const plan::Plan& of) {
  plan::Plan made = update(of, {});
  made.type = plan::MessageType::cancel;
  return made;
}

std::uint64_t Rig::submit(Command command, const Actor& actor) {
  core->submit(++counter_, actor, std::move(command));
  return counter_;
}

Result<Receipt> Rig::run(Command command, const Actor& actor) {
  const auto ticket = submit(std::move(command), actor);
  settle();
  return replies.at(ticket);
}

std::string Rig::outcome(const plan::Plan& plan, const Actor& actor) {
  const auto receipt = run(Post{plan}, actor);
  if (!receipt) return receipt.error().code;
  return receipt->kind == Receipt::Kind::repeat ? "repeat" : "taken";
}

std::string Rig::post(const plan::Plan& plan) {
  const auto receipt = run(Post{plan});
  if (!receipt) throw std::runtime_error(receipt.error().code + ": " + receipt.error().detail);
  return receipt->alerts.at(0);
}

std::string Rig::put_on_air(const plan::Plan& plan) {
  std::string id = post(plan);
  accept();
  return id;
}

Lines Rig::sent() {
  taken = std::exchange(sends_, {});
  Lines lines;
  for (const auto& [to, request] : taken) {
    const char* kind = request.procedure == Procedure::write ? request.node ? " reload " : " write "
                       : request.stop_all                    ? " stop-all "
                                                             : " stop ";
    const std::string where = request.cells.empty() ? "everywhere" : runs_of(table_->find_all(request.cells));
    lines.push_back(settings.peers[to].name + kind + where);
  }
  return lines;
}

void Rig::report(std::size_t from, Report report) {
  core->report(from, std::move(report), now);
  settle();
}

void Rig::answer(const Actions::Send& send, Verdict verdict) {
  report(send.peer, Response{send.request.procedure, send.request.key, verdict, "some_cause"});
}

Lines Rig::accept() {
  Lines lines = sent();
  for (const auto& send : taken) answer(send);
  return lines;
}

void Rig::indicate(const Actions::Send& send, const CellSet& cells, std::vector<NodeId> empty_nodes) {
  Indication indication{send.request.procedure, send.request.key, {}, std::move(empty_nodes)};
  for (const CellIndex cell : cells.to_vector()) indication.cells.push_back(cell_id(cell));
  report(send.peer, std::move(indication));
}

void Rig::restart_node(std::size_t from, CellIndex first_cell) {
  core->report(from,
               Restart{node_of(first_cell),
                       {cell_id(first_cell), cell_id(first_cell + 1), cell_id(first_cell + 2)},
                       {area_of(first_cell)}},
               now);
}

AlertStatus Rig::status(const std::string& id) { return core->status(id).value().value(); }

Lines Rig::alarmed(AlarmKind kind) const {
  Lines objects;
  for (const auto& [name, alarm] : alarms) {
    if (name.kind == kind) objects.insert(objects.end(), alarm.objects.begin(), alarm.objects.end());
  }
  return objects;
}

}  // namespace cbc::core
