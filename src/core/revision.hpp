#pragma once

#include <span>

#include "delivery.hpp"
#include "serials.hpp"

namespace cbc::core {

/// Works out the next version of one alert. It changes nothing but the serials that it takes, which it lists.
class Revision {
 public:
  /// `deliveries` are those of `before`, if it has any broadcasts. `stamp` grows with every message.
  Revision(Alert before, std::span<const Delivery> deliveries, Serials& serials,
           std::vector<MessageKey>& taken, WallTime now, std::uint64_t stamp);

  /// An Alert or an Update: these are all its `info`s from now on. An ETWS test keeps out of `warned`.
  Result<> set_infos(std::vector<plan::Info> infos, const CellSet& warned);
  /// Lets a message wait, in place of any that did before. What is on air stays.
  Result<> hold(Held held);
  /// Bounds the areas that the `info`s may inherit.
  void confine(std::optional<CellSet> permitted) { permitted_ = std::move(permitted); }
  void cancel();
  /// Stops the languages of these `info`s, in their areas.
  void cancel_part(const std::vector<plan::Info>& infos);
  void note(Notice notice) { alert_.notices.push_back(std::move(notice)); }

  /// A held message counts as one.
  bool has_live_broadcast() const;
  /// The identifier for which no serial was left.
  std::uint16_t exhausted() const { return exhausted_; }
  Alert& alert() { return alert_; }

 private:
  using Matches = std::vector<std::optional<std::size_t>>;

  Matches match(const std::vector<plan::Info>& infos) const;
  Result<> inherit_areas(std::vector<plan::Info>& infos, const Matches& matches) const;
  void separate_etws(std::vector<plan::Info>& infos);
  void narrow_etws_test(plan::Info& info, const CellSet& warned);
  Result<Broadcast> revise(const plan::Info& info, std::optional<std::size_t> match);
  void amend(Broadcast& broadcast, const plan::Info& info) const;
  std::optional<MessageKey> take_serial(const plan::Info& info, const Broadcast* old);
  bool cancel_held_part(const plan::Info& part);
  void end(std::size_t index);
  bool is_live(std::size_t index) const;

  Alert alert_;
  std::span<const Delivery> deliveries_;
  Serials& serials_;
  std::vector<MessageKey>& taken_;
  WallTime now_;
  std::uint64_t stamp_;
  std::optional<CellSet> permitted_;
  std::uint16_t exhausted_ = 0;
};

}  // namespace cbc::core
