// Random histories of messages and faults, judged by what the simulated nodes and handsets do.
// CBC_HISTORIES=10000 runs more of them; CBC_SEED=N runs one and prints all that happens in it.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstdlib>

#include "authority.hpp"
#include "cbc/base/text.hpp"

namespace cbc::simulation {
namespace {

using core::CellState;

std::optional<std::uint32_t> setting(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? std::nullopt : parse_number<std::uint32_t>(value);
}

class Trial {
 public:
  Trial(std::uint32_t seed, Radios radios, bool trace)
      : dice_(seed), world_(dice_, radios, trace), authority_(world_, dice_) {
    world_.ran().add_handset({"traveller", world_.ran().topology().cells().front().id}, world_.now().steady);
  }

  /// How many warnings the traveller displayed on one radio, heard again on the other, and dropped.
  std::size_t crossings() const { return crossings_; }

  /// What went wrong, if anything did.
  std::vector<std::string> run() try {
    for (int step = 0; step < 40; ++step) {
      if (dice_.percent(50)) {
        authority_.act();
      } else {
        world_.inject_fault();
      }
      if (dice_.percent(30)) travel_to(dice_.below(World::kCells));
      world_.run_for(Millis{1} + dice_.millis(dice_.percent(50) ? 200 : 8000));
    }
    world_.cease_faults();
    world_.run_for(Seconds{400});
    expect(!authority_.is_waiting(), "a message was never answered");
    check_air();
    check_reports();
    check_handsets();
    check_journey();

    authority_.stop_all();
    world_.run_for(Seconds{900});
    check_air();
    check_reports();
    const std::size_t requests = world_.requests_sent();
    world_.run_for(Seconds{200});
    expect(world_.requests_sent() == requests || !world_.ran().failed().empty(),
           "requests go on after everything has stopped");
    for (const auto& [key, alarm] : world_.alarms())
      expect(false, fmt::format("the alarm {} stays: {}", to_string(key.kind), alarm.detail));
    faults_.insert(faults_.end(), authority_.violations().begin(), authority_.violations().end());
    return faults_;
  } catch (const std::exception& error) {
    return {error.what()};
  }

 private:
  void expect(bool holds, const std::string& fault) {
    if (holds) return;
    world_.note("FAULT " + fault);
    faults_.push_back(fault);
  }
  void expect_same(const CellSet& actual, const CellSet& expected, const std::string& what) {
    expect(actual == expected, fmt::format("{}: too many {}, too few {}", what, to_text(actual - expected),
                                           to_text(expected - actual)));
  }

  /// Exactly the right cells broadcast, each with the period that was last asked for.
  void check_air() {
    const auto expected = authority_.expected();
    std::map<std::string, CellSet> on_air;
    for (const auto& [key, transmission] : world_.ran().transmissions()) {
      const sim::Notification& notification = *transmission.notification;
      if (notification.warning_type || transmission.cells.empty()) continue;
      const std::string text = sim::read_pages(notification.dcs, notification.content).value().body;
      on_air[text] |= transmission.cells;
      const auto wanted = expected.find(text);
      if (wanted == expected.end()) {
        expect(false, fmt::format("'{}' is still on air in {}", text, to_text(transmission.cells)));
      } else {
        // GSM has units of 1.883 s, and needs one for each page.
        const Millis leeway{transmission.radio == Radio::gsm ? 1883 * notification.content.front() : 0};
        expect(abs(transmission.period - wanted->second.first->timing.repetition_period) <= leeway,
               fmt::format("'{}' has an old period in {}", text, to_text(transmission.cells)));
      }
    }
    for (const auto& [text, wanted] : expected)
      expect_same(on_air[text], wanted.second - world_.ran().failed(), fmt::format("'{}' on air", text));
  }

  void check_reports() {
    for (const Authority::Alert& alert : authority_.alerts()) {
      const auto status = world_.core().status(alert.id).value();
      expect(status.has_value(), "an alert that was taken is unknown: " + alert.id);
      if (!status) continue;
      expect(status->ending.empty(), alert.id + " is still ending a broadcast");
      expect(!alert.cancelled || has_ended(status->state),
             fmt::format("{} is cancelled but {}", alert.id, to_string(status->state)));
      for (const core::BroadcastStatus& each : status->broadcasts) {
        const std::string name = fmt::format("'{}' reported as ", each.broadcast.text);
        expect_same(each.cells[CellState::broadcasting], world_.ran().on_air(each.broadcast.key),
                    name + "broadcasting");
        for (const CellState state :
             {CellState::pending, CellState::accepted, CellState::uncertain, CellState::stopping}) {
          expect_same(each.cells[state], {}, name + std::string(to_string(state)));
        }
      }
    }
  }

  /// It has displayed what is on air in its cell, nothing twice, and has dropped no new text.
  void check_handset(const sim::Handset& handset) {
    const CellIndex cell = world_.ran().topology().find(handset.cell()).value();
    const std::string name = fmt::format("handset {} in cell {}", handset.name(), cell);
    std::map<std::string, int> displayed;
    for (const sim::Reception& reception : handset.receptions()) {
      expect(reception.outcome == sim::Reception::Outcome::displayed,
             fmt::format("{}: '{}' is {}", name, reception.text.body, to_string(reception.outcome)));
      if (reception.notification->warning_type) continue;
      expect(++displayed[reception.text.body] == 1,
             fmt::format("{}: '{}' is displayed again", name, reception.text.body));
    }
    for (const auto& [text, wanted] : authority_.expected()) {
      const bool due = wanted.second.contains(cell) && !world_.ran().failed().contains(cell);
      expect(!due || displayed.contains(text), fmt::format("{}: '{}' is never displayed", name, text));
    }
  }

  void check_handsets() {
    for (CellIndex cell = 0; cell < World::kCells; ++cell) check_handset(world_.ran().handsets()[cell]);
  }

  const sim::Handset& traveller() { return world_.ran().handsets().back(); }

  void travel_to(CellIndex cell) {
    world_.note(fmt::format("the traveller enters cell {}", cell));
    world_.ran().move_handset(World::kCells, cell, world_.now().steady);
  }

  /// The traveller crosses the middle of the network, where a mixed one changes its radio.
  void check_journey() {
    std::vector<sim::Reception> before;
    for (const CellIndex cell : {World::kCells / 2 - 1, World::kCells / 2}) {
      before = traveller().receptions();
      travel_to(cell);
      world_.run_for(Seconds{61});
      check_handset(traveller());
    }
    for (std::size_t index = 0; index < before.size(); ++index) {
      const sim::Reception& after = traveller().receptions()[index];
      if (after.cell.radio() != traveller().cell().radio() && after.duplicates > before[index].duplicates)
        ++crossings_;
    }
  }

  Dice dice_;
  World world_;
  Authority authority_;
  std::vector<std::string> faults_;
  std::size_t crossings_ = 0;
};

/// Once faults cease, exactly the right cells broadcast.
void run_histories(Radios radios) {
  const auto only = setting("CBC_SEED");
  const std::uint32_t first = only.value_or(1);
  const std::uint32_t count = only ? 1 : setting("CBC_HISTORIES").value_or(200);
  std::size_t crossings = 0;
  for (std::uint32_t seed = first; seed < first + count; ++seed) {
    Trial trial(seed, radios, only.has_value());
    const auto faults = trial.run();
    crossings += trial.crossings();
    EXPECT_TRUE(faults.empty()) << "CBC_SEED=" << seed << ": " << faults.front() << " (" << faults.size()
                                << " faults)";
  }
  EXPECT_GE(crossings, count / 20) << "too few histories take a warned handset to another radio";
}

TEST(Simulation, LteAndNr) { run_histories({Radio::lte, Radio::nr}); }
TEST(Simulation, UmtsAndGsm) { run_histories({Radio::umts, Radio::gsm}); }

}  // namespace
}  // namespace cbc::simulation
