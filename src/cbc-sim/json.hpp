#pragma once

#include <boost/json/array.hpp>
#include <boost/json/object.hpp>
#include <boost/json/value.hpp>

#include "cbc/base/bytes.hpp"
#include "cbc/base/warning.hpp"
#include "cbc/per/pdu.hpp"

namespace cbc::sim {

namespace json = boost::json;

/// A PDU with all its IEs, or with what is wrong with it.
json::object describe_pdu(ByteView octets, per::MncOrder mnc_order);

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
