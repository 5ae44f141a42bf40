#pragma once

#include <boost/json/array.hpp>
#include <boost/json/object.hpp>
#include <boost/json/value.hpp>

#include "cbc/base/bytes.hpp"
#include "cbc/base/warning.hpp"

namespace cbc::sim {

namespace json = boost::json;

std::string_view name_of(auto value, const auto& all) { return all.at(static_cast<std::size_t>(value)); }

void add_key(json::object& object, MessageKey key);
/// `text`, `language` and `pages`, or `undecodable`.
void add_text(json::object& object, std::uint8_t dcs, ByteView content);

/// A list of identities in their text form.
json::array names(const auto& identities) {
  json::array array;
  for (const auto& identity : identities) array.emplace_back(to_string(identity));
  return array;
}

}  // namespace cbc::sim
