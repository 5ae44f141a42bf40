#include "member.hpp"

#include <fmt/core.h>

#include <boost/json/serialize.hpp>

#include "cbc/base/text.hpp"

namespace cbc::namf {
namespace {

std::string describe_value(const boost::json::value& value) {
  if (value.is_object()) return "an object";
  if (value.is_array()) return "a list";
  return value.is_string() ? quote(value.get_string()) : boost::json::serialize(value);
}

}  // namespace

Member Member::operator[](std::string_view name) const {
  if (!get().is_object()) must_be("an object");
  return {value_->get_object().if_contains(name), this, name, 0};
}

std::string_view Member::text() const {
  if (!get().is_string() || value_->get_string().empty()) must_be("a text that is not empty");
  return value_->get_string();
}

std::string Member::optional_text() const {
  if (!*this) return {};
  if (!value_->is_string()) must_be("a text");
  return std::string(value_->get_string());
}

bool Member::flag() const {
  if (!*this) return false;
  if (!value_->is_bool()) must_be("true or false");
  return value_->get_bool();
}

std::int64_t Member::number(std::int64_t least, std::int64_t most) const {
  const std::int64_t* whole = get().if_int64();
  if (whole == nullptr || *whole < least || *whole > most)
    must_be(fmt::format("a whole number from {} to {}", least, most));
  return *whole;
}

void Member::must_be(std::string_view what) const {
  refuse(fmt::format("must be {}, and is {}", what, describe_value(get())));
}

void Member::refuse(std::string_view fault) const {
  throw BadBody{{"mandatory_ie_incorrect", fmt::format("{} {}", path(), fault)}};
}

const boost::json::value& Member::get() const {
  if (!*this) throw BadBody{{"mandatory_ie_missing", path() + " is missing"}};
  return *value_;
}

std::size_t Member::size() const {
  if (!*this) return 0;
  if (!value_->is_array()) must_be("a list");
  return value_->get_array().size();
}

std::string Member::path() const {
  std::string path;
  for (const Member* at = this; at->parent_ != nullptr; at = at->parent_)
    path.insert(0, at->name_.empty() ? fmt::format("[{}]", at->index_) : fmt::format(".{}", at->name_));
  return path.empty() ? "the JSON" : path.substr(1);
}

}  // namespace cbc::namf
