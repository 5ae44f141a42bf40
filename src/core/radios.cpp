#include "radios.hpp"

#include <algorithm>
#include <array>

namespace cbc::core {

std::string_view node_word(Radio radio) {
  constexpr std::array<std::string_view, 4> kWords{"eNB", "gNB", "service area", "cell"};
  return kWords.at(static_cast<std::size_t>(radio));
}

std::optional<std::string> foreign_identity(const Report& report, Radio radio) {
  std::optional<std::string> found;
  const auto search = [&](const auto& identities) {
    const auto other = std::ranges::find_if(identities, [&](auto each) { return each.radio() != radio; });
    if (!found && other != identities.end()) found = to_string(*other);
  };
  // A response's unknown areas count only where they were sent.
  if (const auto* indication = std::get_if<Indication>(&report)) {
    search(indication->cells);
    search(indication->empty_nodes);
  } else if (const auto* restart = std::get_if<Restart>(&report)) {
    search(std::array{restart->node});
    search(restart->cells);
    search(restart->areas);
  } else if (const auto* failure = std::get_if<Failure>(&report)) {
    search(std::array{failure->node});
    search(failure->cells);
  }
  return found;
}

}  // namespace cbc::core
