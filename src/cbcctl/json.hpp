#pragma once

#include <boost/json/serialize.hpp>
#include <boost/json/value.hpp>

#include "terminal.hpp"

/// For display, a member that is missing reads as empty.
namespace cbc::ctl {

using Json = boost::json::value;
using JsonArray = boost::json::array;

inline const Json& member(const Json& object, std::string_view key) {
  static const Json kNull;
  const Json* found = object.is_object() ? object.get_object().if_contains(key) : nullptr;
  return found != nullptr ? *found : kNull;
}

std::string text_of(const Json& value);
inline std::string text_of(const Json& object, std::string_view key) { return text_of(member(object, key)); }

inline long count_of(const Json& object, std::string_view key) {
  const Json& value = member(object, key);
  return value.is_int64() ? value.get_int64() : 0;
}

inline const JsonArray& items_of(const Json& object, std::string_view key) {
  static const JsonArray kNone;
  const Json& value = member(object, key);
  return value.is_array() ? value.get_array() : kNone;
}

/// The first few, and how many more there are.
std::string some_of(const JsonArray& names, std::size_t most);

inline void print_json(const Json& value) { say(boost::json::serialize(value)); }

/// As the API's list on one page, or as a table whose headings are `keys`.
void print_list(const Json& list, bool json, const Row& keys, std::string_view if_empty);

}  // namespace cbc::ctl
