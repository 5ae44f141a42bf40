#include "text.hpp"

#include <fmt/core.h>

#include "cbc/base/text.hpp"

namespace cbc::alarms {

std::string printable(std::string_view text, std::size_t limit) {
  // Escapes lengthen the text by up to four times.
  for (std::size_t taken = limit;; taken = taken * 7 / 8) {
    const std::string quoted = quote(text, taken);
    if (quoted.size() - 2 <= limit || taken == 0) return quoted.substr(1, quoted.size() - 2);
  }
}

std::string list_objects(const std::vector<std::string>& objects, std::size_t limit) {
  constexpr std::size_t kRoomForRest = 24;
  constexpr std::size_t kObjectLimit = 128;
  std::string list;
  for (std::size_t i = 0; i < objects.size(); ++i) {
    const std::string item = (i == 0 ? "" : ", ") + printable(objects[i], kObjectLimit);
    if (list.size() + item.size() + kRoomForRest > limit) {
      return fmt::format("{} ... and {} more", list, objects.size() - i);
    }
    list += item;
  }
  return list;
}

}  // namespace cbc::alarms
