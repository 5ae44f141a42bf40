#pragma once

#include <boost/json/value.hpp>
#include <limits>
#include <vector>

#include "cbc/base/result.hpp"

namespace cbc::namf {

/// Thrown while a body is read, and never out of this module.
struct BadBody {
  Error error;
};

/// A place in a JSON document, which may be empty: null counts as absent. Asking it for what it does not hold
/// throws a BadBody that names the place. It must not outlive the member that it came from.
class Member {
 public:
  explicit Member(const boost::json::value& document) : value_(&document) {}

  explicit operator bool() const { return value_ != nullptr && !value_->is_null(); }
  Member operator[](std::string_view name) const;

  /// Not empty.
  std::string_view text() const;
  std::string optional_text() const;
  /// False if absent.
  bool flag() const;
  std::int64_t number(std::int64_t least, std::int64_t most) const;
  template <class Number>
  Number number() const {
    return static_cast<Number>(number(0, std::numeric_limits<Number>::max()));
  }
  /// Empty if absent.
  template <class Item>
  std::vector<Item> list(Item (*read)(const Member&)) const {
    std::vector<Item> items(size());
    for (std::size_t i = 0; i < items.size(); ++i) items[i] = read({&value_->get_array()[i], this, {}, i});
    return items;
  }

  /// Says what it must be, and what it is.
  [[noreturn]] void must_be(std::string_view what) const;
  [[noreturn]] void refuse(std::string_view fault) const;

 private:
  Member(const boost::json::value* value, const Member* parent, std::string_view name, std::size_t index)
      : value_(value), parent_(parent), name_(name), index_(index) {}

  const boost::json::value& get() const;
  std::size_t size() const;
  std::string path() const;

  const boost::json::value* value_;
  const Member* parent_ = nullptr;
  /// Empty in a list.
  std::string_view name_;
  std::size_t index_ = 0;
};

}  // namespace cbc::namf
