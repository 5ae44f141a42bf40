#include "json.hpp"

#include <fmt/core.h>

namespace cbc::ctl {

std::string text_of(const Json& value) {
  if (value.is_string()) return std::string(value.get_string());
  if (value.is_double()) return fmt::format("{:.8g}", value.get_double());
  if (value.is_array()) return some_of(value.get_array(), 3);
  return value.is_null() ? "" : boost::json::serialize(value);
}

std::string some_of(const JsonArray& names, std::size_t most) {
  std::string text;
  for (std::size_t i = 0; i < std::min(most, names.size()); ++i)
    text += (i == 0 ? "" : ", ") + text_of(names[i]);
  return names.size() > most ? fmt::format("{} and {} more", text, names.size() - most) : text;
}

void print_list(const Json& list, bool json, const Row& keys, std::string_view if_empty) {
  if (json) return print_json(list);
  if (items_of(list, "items").empty()) return note(if_empty);
  std::vector<Row> rows{keys};
  for (std::string& heading : rows[0])
    for (char& c : heading) c = static_cast<char>(std::toupper(c));
  for (const Json& item : items_of(list, "items")) {
    Row& row = rows.emplace_back();
    for (const std::string& key : keys) row.push_back(text_of(item, key));
  }
  print_table(std::move(rows));
  if (!member(list, "next").is_null()) note("There are more; raise --limit.");
}

}  // namespace cbc::ctl
