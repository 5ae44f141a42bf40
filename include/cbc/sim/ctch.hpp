#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "cbc/base/time.hpp"
#include "cbc/bmc/messages.hpp"
#include "cbc/sim/sib.hpp"

/// The Common Traffic Channel of a UMTS cell, with BMC's level 2 scheduling (TS 25.324).
namespace cbc::sim {

/// A Schedule Message announces so many block sets, which begin so many after it. It fits one, and a CBS
/// Message of one page takes three.
inline constexpr std::size_t kSchedulePeriod = 10;
inline constexpr std::size_t kScheduleOffset = 7;
inline constexpr std::size_t kBlockSetOctets = 44;

struct CtchSettings {
  Millis block_set{20};
  /// If any, the channel is silent until so many messages wait. Then, from block set 0, each gets a period of
  /// its own, and starts at that place in it.
  std::vector<std::size_t> starts;
};

/// What one block set carries: nothing, or the octets of a BMC message from `offset` on.
struct BlockSet {
  std::shared_ptr<const Bytes> message;
  std::size_t offset = 0;

  ByteView octets() const;
  bool is_last() const { return offset + kBlockSetOctets >= message->size(); }
};

/// A handset's BMC entity.
class CtchReader {
 public:
  /// Returns the CBS Message that this block set completes. In DRX it sleeps through those that a Schedule
  /// Message has shown to hold nothing new.
  std::optional<Notification> take(const BlockSet& block_set, bool drx);
  /// Counts block sets that pass without a message, whole periods of them if they are `scheduled`.
  void pass(std::size_t block_sets, bool scheduled, bool drx);
  void change_cell();

  std::uint64_t read() const { return read_; }
  std::uint64_t slept() const { return slept_; }

 private:
  void follow(const bmc::ScheduleMessage& schedule);

  /// For each of the next block sets, as far as it knows.
  std::deque<bool> may_sleep_;
  /// Stands for RLC's sequence numbers: what `partial_` is the start of.
  std::shared_ptr<const Bytes> reading_;
  Bytes partial_;
  std::set<MessageKey> received_;
  std::uint64_t read_ = 0;
  std::uint64_t slept_ = 0;
};

/// The RNC's BMC entity for one cell.
class Ctch {
 public:
  struct Sent {
    /// Its first.
    std::uint64_t block_set = 0;
    std::shared_ptr<const Bytes> message;
  };
  struct Audience {
    std::function<void(const BlockSet&, SteadyTime)> take;
    std::function<void(std::size_t block_sets, bool scheduled)> pass;
  };

  explicit Ctch(SteadyTime now) : next_at_(now) {}

  /// Does nothing while the same message still waits.
  void enqueue(const Notification& notification);
  void withdraw(MessageKey key);
  /// Sends the block sets that are due.
  void run(SteadyTime now, const CtchSettings& settings, const Audience& audience);

  /// The latest messages, without the schedules that announce none.
  const std::deque<Sent>& sent() const { return sent_; }

 private:
  struct Waiting {
    MessageKey key;
    BlockSet next;
    bool is_new = false;
  };
  struct Slot {
    bool is_schedule = false;
    MessageKey key;
    BlockSet content;
  };

  bool is_idle() const;
  BlockSet send(const CtchSettings& settings);
  std::shared_ptr<const Bytes> announce(const CtchSettings& settings);
  void fill(std::size_t first, std::size_t most_messages, bmc::ScheduleMessage& schedule);

  SteadyTime next_at_;
  std::uint64_t index_ = 0;
  std::deque<Waiting> waiting_;
  /// The next block sets, as far as they are announced.
  std::deque<Slot> plan_;
  /// What is left of `CtchSettings::starts` in this run.
  std::deque<std::size_t> starts_;
  std::set<MessageKey> old_;
  std::deque<Sent> sent_;
};

}  // namespace cbc::sim
