#pragma once

#include <array>
#include <map>

#include "cbc/stream/dialect.hpp"

namespace cbc::stream {

struct Outcome {
  /// Unset for success.
  std::optional<Cause> refusal;
  link::Figures figures;
};
using Outcomes = std::map<Place, Outcome>;

/// An answer, read as that to one command.
struct Reading {
  /// How likely it is that command's, the worst first.
  enum class Fit : std::uint8_t { other_cells, more_cells, fewer_cells, exact };

  /// Where the command has a list, these are cells of it.
  Outcomes outcomes;
  Fit fit = Fit::exact;
};

/// A write that finds its message there, and a kill that does not, have succeeded.
Reading read_answer(const Answer& answer, const Command& command);

/// Adds it to the one or the other, by whether it is a whole identity.
void add_place(const Place& place, Radio radio, std::vector<CellId>& cells, std::vector<Place>& places);

/// What the answers to the commands of one request add up to.
class Tally {
 public:
  void expect(Part part) { parts_[static_cast<std::size_t>(part)].emplace(); }
  bool has(Part part) const { return parts_[static_cast<std::size_t>(part)].has_value(); }
  /// A later outcome takes the place of an earlier one.
  void add(Part part, const Outcomes& outcomes);
  /// The request as a whole has not gone through.
  void spoil(core::Verdict verdict, std::string cause);

  core::Response response(core::Procedure procedure, MessageKey key) const;
  core::Indication indication(core::Procedure procedure, MessageKey key, Radio radio) const;
  Result<std::vector<link::CellAnswer>> answers(Radio radio) const;

  std::string diagnostics;

 private:
  bool is_done_in_all_parts(const Place& place) const;

  std::array<std::optional<Outcomes>, 2> parts_;
  std::optional<std::pair<core::Verdict, std::string>> spoilt_;
};

}  // namespace cbc::stream
