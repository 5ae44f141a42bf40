#include "authority.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/cbs/content.hpp"
#include "cbc/cbs/identifier.hpp"

namespace cbc::simulation {
namespace {

using plan::MessageType;

Payload payload_of(const Authority::Warning& warning) {
  const auto content = cbs::encode(warning.text, warning.language).value();
  return {content.dcs, content.pages, cbs::warning_type(warning.level)};
}

}  // namespace

Authority::Authority(World& world, Dice& dice) : world_(world), dice_(dice) {
  world.on_request = [this](const core::Request& request) { judge(request); };
}

bool Authority::is_live(const Warning& warning) const {
  return warning.timing.expires.value_or(WallTime::max()) > world_.now().wall;
}

/// No write may name a text or a cell that the authority has taken back, or never gave.
void Authority::judge(const core::Request& request) {
  if (request.procedure != core::Procedure::write) return;
  const CellSet cells =
      request.cells.empty() ? CellSet::range(0, World::kCells) : world_.table().find_all(request.cells);
  const auto allows = [&](const Warning& warning) {
    const bool started = warning.timing.effective <= world_.now().wall;
    return started && is_live(warning) && warning.cells.includes(cells) &&
           payload_of(warning) == *request.payload;
  };
  if (std::ranges::any_of(proposed_, allows)) return;
  if (std::ranges::any_of(alerts_,
                          [&](const Alert& alert) { return std::ranges::any_of(alert.warnings, allows); }))
    return;
  violations_.push_back(fmt::format("a write of {}/{} to {} that nothing asks for", request.key.message_id,
                                    request.key.serial_number, to_text(cells)));
  world_.note("VIOLATION " + violations_.back());
}

std::map<std::string, std::pair<const Authority::Warning*, CellSet>> Authority::expected() const {
  std::vector<const Warning*> running;
  for (const Alert& alert : alerts_) {
    for (const Warning& warning : alert.warnings) {
      if (is_live(warning) && warning.timing.effective <= world_.now().wall) running.push_back(&warning);
    }
  }
  std::map<std::string, std::pair<const Warning*, CellSet>> texts;
  for (const Warning* warning : running) {
    CellSet cells = warning->cells;
    for (const Warning* other : running) {
      if (is_etws(warning->level) && is_etws(other->level) && other->since > warning->since)
        cells -= other->cells;
    }
    texts[warning->text] = {warning, cells};
  }
  return texts;
}

std::string Authority::new_text() { return fmt::format("Warning {}", ++turn_); }

CellSet Authority::random_cells() {
  const CellIndex first = dice_.below(World::kCells);
  CellSet cells = CellSet::range(first, std::min(World::kCells, first + 1 + dice_.below(20)));
  for (auto extra = dice_.below(3); extra > 0; --extra) cells.add(dice_.below(World::kCells));
  return cells;
}

/// A warning ends while faults go on, or well after the checks that follow them.
plan::Timing Authority::random_timing() {
  plan::Timing timing{.repetition_period = Seconds{5 + 5 * dice_.below(12)}};
  const WallTime now = world_.now().wall;
  const auto kind = dice_.below(10);
  if (kind < 2) timing.expires = now + Seconds{45 + dice_.below(60)};
  if (kind >= 2 && kind < 7) timing.expires = now + Seconds{3000 + dice_.below(600)};
  if (dice_.percent(12)) timing.effective = now + Seconds{1 + dice_.below(30)};
  return timing;
}

Authority::Warning Authority::invent(const std::string& language, bool may_be_etws) {
  constexpr std::array kLevels{Level::extreme, Level::extreme, Level::severe, Level::etws_earthquake,
                               Level::etws_tsunami};
  Warning warning{language,          kLevels.at(dice_.below(may_be_etws ? 5 : 3)),
                  new_text(),        random_cells(),
                  dice_.percent(12), random_timing()};
  if (warning.whole_network) warning.cells = CellSet::range(0, World::kCells);
  // Which of two ETWS warnings is the newer must not hang on when a repeated message got through.
  if (is_etws(warning.level)) warning.timing.effective.reset();
  warning.since = {world_.now().wall, turn_};
  return warning;
}

plan::Plan Authority::message(MessageType type, const Alert& alert, const std::vector<Warning>& warnings) {
  plan::Plan plan{.type = type,
                  .sender = "authority",
                  .identifier = fmt::format("m{}", ++turn_),
                  .sent = world_.now().wall};
  plan.digest = plan.identifier;
  if (!alert.identifiers.empty())
    plan.references = {{"authority", alert.identifiers[dice_.below(alert.identifiers.size())]}};
  std::string trace =
      fmt::format("{} {} of {}:", std::array{"ALERT", "UPDATE", "CANCEL"}.at(static_cast<std::size_t>(type)),
                  plan.identifier, alert.id);
  for (const Warning& warning : warnings) {
    const bool local = warning.language == "en";
    plan.infos.push_back({warning.language, local, warning.level,
                          cbs::message_identifier(warning.level, local), warning.text, payload_of(warning),
                          warning.timing, plan::Area{warning.cells, warning.whole_network}});
    const auto seconds = [&](std::optional<WallTime> time) {
      return time ? (*time - plan.sent) / Seconds{1} : 0;
    };
    trace +=
        fmt::format(" '{}' {} {} every {} s from {} to {} s;", warning.text, plan.infos.back().message_id,
                    warning.whole_network ? "everywhere" : to_text(warning.cells),
                    warning.timing.repetition_period.count(), seconds(warning.timing.effective),
                    seconds(warning.timing.expires));
  }
  world_.note(trace);
  return plan;
}

void Authority::send(const core::Command& command, const std::function<void(const core::Receipt&)>& taken) {
  waiting_ = true;
  world_.submit(command, [this, command, taken](const std::optional<Result<core::Receipt>>& reply) {
    if (!reply || (!*reply && reply->error().code == "store_unavailable")) {
      world_.at(Millis{500}, [this, command, taken] { send(command, taken); });
      return;
    }
    waiting_ = false;
    if (*reply) {
      taken(**reply);
    } else {
      violations_.push_back("a sound message was refused: " + reply->error().detail);
    }
    proposed_.clear();
  });
}

void Authority::post(Alert& alert, plan::Plan plan, std::vector<Warning> warnings) {
  proposed_ = std::move(warnings);
  const std::string identifier = plan.identifier;
  send(core::Post{std::move(plan)}, [this, &alert, identifier](const core::Receipt& receipt) {
    alert.id = receipt.alerts.front();
    alert.identifiers.push_back(identifier);
    alert.warnings = proposed_;
    alert.cancelled = proposed_.empty();
    world_.note(fmt::format("{} is taken as {}", identifier, alert.id));
  });
}

void Authority::act() {
  if (waiting_) return;
  // A message may be under way for most of a minute, and must not be overtaken by its own alert's expiry.
  const WallTime horizon = world_.now().wall + Seconds{100};
  std::vector<Alert*> lasting;
  for (Alert& alert : alerts_) {
    const auto lasts = [&](const Warning& warning) {
      return warning.timing.expires.value_or(horizon) >= horizon;
    };
    if (!alert.warnings.empty() && std::ranges::all_of(alert.warnings, lasts)) lasting.push_back(&alert);
  }
  const auto kind = dice_.below(100);
  if (lasting.empty() || kind < 28) {
    start();
  } else if (kind < 75) {
    update(*lasting[dice_.below(lasting.size())]);
  } else if (kind < 98) {
    cancel(*lasting[dice_.below(lasting.size())]);
  } else {
    stop_all();
  }
}

void Authority::start() {
  std::vector<Warning> warnings{invent("en", true)};
  if (dice_.percent(30)) warnings.push_back(invent("de", false));
  Alert& alert = alerts_.emplace_back();
  post(alert, message(MessageType::alert, alert, warnings), warnings);
}

void Authority::change(std::vector<Warning>& warnings) {
  Warning& warning = warnings[dice_.below(warnings.size())];
  const Warning fresh = invent(warning.language, warning.language == "en");
  const auto kind = dice_.below(100);
  if (kind < 35) {
    warning.cells = fresh.cells;
    warning.whole_network = fresh.whole_network;
  } else if (kind < 60) {
    warning.timing = fresh.timing;
  } else if (kind < 90) {
    warning.text = fresh.text;
    warning.since = fresh.since;
    if (kind >= 80) warning.level = fresh.level;
  } else if (warnings.size() == 2) {
    warnings.pop_back();
  } else if (warning.language == "en") {
    warnings.push_back(invent("de", false));
  }
}

void Authority::update(Alert& alert) {
  std::vector<Warning> warnings = alert.warnings;
  for (auto changes = 1 + dice_.below(2); changes > 0; --changes) change(warnings);
  for (Warning& warning : warnings) {
    if (is_etws(warning.level)) warning.timing.effective.reset();
  }
  post(alert, message(MessageType::update, alert, warnings), warnings);
}

void Authority::cancel(Alert& alert) {
  if (dice_.percent(55)) {
    post(alert, message(MessageType::cancel, alert, {}), {});
    return;
  }
  std::vector<Warning> left = alert.warnings;
  Warning& warning = left[dice_.below(left.size())];
  Warning part = warning;
  part.cells = random_cells();
  part.whole_network = false;
  warning.cells -= part.cells;
  warning.whole_network = false;
  std::erase_if(left, [](const Warning& each) { return each.cells.empty(); });
  plan::Plan plan = message(MessageType::cancel, alert, {part});
  plan.partial = true;
  // What is left of a whole-network warning goes on in cells beyond the table, so it is ended outright.
  if (left.size() < alert.warnings.size()) plan.infos.front().area.reset();
  post(alert, std::move(plan), left);
}

void Authority::stop_all() {
  world_.note("STOP ALL");
  send(core::StopAll{}, [this](const core::Receipt&) {
    for (Alert& alert : alerts_) {
      alert.cancelled = true;
      alert.warnings.clear();
    }
  });
}

}  // namespace cbc::simulation
