#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/base/result.hpp"

namespace cbc::cap {

/// An element with its prefix resolved. It lives as long as its document.
struct Element {
  std::string_view name;
  std::string_view name_space;
  std::vector<Element> children;
  pugi::xml_node node;

  /// In any letter case: an `Area` that went unread would widen an alert to the whole network.
  bool is(std::string_view local_name) const;
  /// Trimmed, and with the text of child elements, which some feeds use for HTML.
  std::string text() const;
};

/// Adds to pugixml what it leaves out: namespaces, a depth limit and most checks of well-formedness.
class Document {
 public:
  /// `text` is what `decode` returned.
  Result<> parse(std::string text, std::size_t max_depth);

  const std::string& text() const { return text_; }
  const Element& root() const { return root_; }
  /// Line and column. Takes time in proportion to the document.
  std::string place_of(const Element& element) const;

 private:
  std::string text_;
  pugi::xml_document tree_;
  Element root_;
};

}  // namespace cbc::cap
