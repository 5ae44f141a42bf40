#include "xml.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "cbc/base/text.hpp"
#include "encoding.hpp"
#include "entities.hpp"
#include "tags.hpp"

namespace cbc::cap {
namespace {

constexpr auto npos = std::string_view::npos;

/// Without `parse_escapes`, which passes over a faulty reference in silence. As a fragment, so that what
/// stands beside the root element is kept and can be refused.
constexpr unsigned kParseOptions =
    pugi::parse_cdata | pugi::parse_eol | pugi::parse_ws_pcdata | pugi::parse_doctype | pugi::parse_fragment;

/// pugixml points at an element's name, not at its bracket.
std::size_t offset_of(pugi::xml_node node) {
  return std::max<std::ptrdiff_t>(node.offset_debug() - (node.type() == pugi::node_element ? 1 : 0), 0);
}

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

void append_text(pugi::xml_node parent, std::string& text) {
  for (const pugi::xml_node child : parent) {
    if (child.type() != pugi::node_element) {
      text += child.value();
      continue;
    }
    lay_out_tag(local_name(child.name()), false, text);
    append_text(child, text);
    lay_out_tag(local_name(child.name()), true, text);
  }
}

class TreeBuilder {
 public:
  TreeBuilder(std::string_view text, std::size_t max_depth) : text_(text), max_depth_(max_depth) {}

  Result<Element> build_root(const pugi::xml_document& tree) {
    pugi::xml_node root;
    for (const pugi::xml_node node : tree) {
      if (node.type() == pugi::node_doctype) {
        return malformed(text_, text_.rfind('<', offset_of(node)), "a DOCTYPE is not allowed");
      }
      if (node.type() == pugi::node_element) {
        if (root) return malformed(text_, offset_of(node), "a second root element");
        root = node;
      } else if (const std::string_view stray = trim(node.value()); !stray.empty()) {
        return malformed(text_, text_.find_first_not_of(" \t\r\n", offset_of(node)),
                         fmt::format("text outside a root element: {}", quote(stray, 40)));
      }
    }
    if (!root) return malformed(text_, text_.size(), "the document has no element");
    return build(root, 1);
  }

 private:
  Result<Element> build(pugi::xml_node node, std::size_t depth) {
    if (depth > max_depth_) {
      return fail("too_large", fmt::format("{}: elements nest deeper than the XML depth limit of {}",
                                           place_in(text_, offset_of(node)), max_depth_));
    }
    const auto declared = read_attributes(node);
    if (!declared) return fail(declared.error());

    const std::string_view name = node.name();
    const std::string_view prefix = name.substr(0, name.find(':') == npos ? 0 : name.find(':'));
    const auto& scopes = name_spaces_[prefix];
    if (scopes.empty()) {
      return malformed(text_, offset_of(node), fmt::format("the prefix {} is not declared", quote(prefix)));
    }
    Element element{.name = local_name(name), .name_space = scopes.back(), .node = node};
    for (const pugi::xml_node child : node) {
      if (child.type() == pugi::node_pcdata) {
        if (auto read = read_text(child); !read) return fail(read.error());
      } else if (child.type() == pugi::node_element) {
        auto built = build(child, depth + 1);
        if (!built) return built;
        element.children.push_back(std::move(*built));
      }
    }
    for (const std::string_view ended : *declared) name_spaces_[ended].pop_back();
    return element;
  }

  /// Returns the prefixes that `node` declares.
  Result<std::vector<std::string_view>> read_attributes(pugi::xml_node node) {
    std::vector<std::string_view> declared;
    std::set<std::string_view> seen;
    for (const pugi::xml_attribute attribute : node.attributes()) {
      const std::string_view name = attribute.name();
      const std::string_view value = attribute.value();
      if (!seen.insert(name).second) {
        return malformed(text_, offset_of(node), fmt::format("the attribute {} is repeated", quote(name)));
      }
      if (value.find('<') != npos) {
        return malformed(text_, offset_of(node), fmt::format("the attribute {} holds a \"<\"", quote(name)));
      }
      if (auto resolved = unescape(value, node); !resolved) return fail(resolved.error());
      if (name != "xmlns" && !name.starts_with("xmlns:")) continue;
      declared.push_back(name == "xmlns" ? "" : local_name(name));
      name_spaces_[declared.back()].push_back(trim(value));
    }
    return declared;
  }

  Result<> read_text(pugi::xml_node node) const {
    const std::string_view raw = node.value();
    if (raw.find("]]>") != npos) {
      return malformed(text_, text_.find("]]>", offset_of(node)), "\"]]>\" without a CDATA section");
    }
    if (raw.find('&') == npos) return {};
    return unescape(raw, node).map([&](const std::string& text) { node.set_value(text.c_str()); });
  }

  Result<std::string> unescape(std::string_view raw, pugi::xml_node node) const {
    std::string text;
    for (auto at = raw.find('&'); at != npos; at = raw.find('&')) {
      text += raw.substr(0, at);
      raw.remove_prefix(at);
      const std::size_t length = resolve_reference(raw, Entities::xml, text);
      if (length == 0) return bad_reference(node);
      raw.remove_prefix(length);
    }
    return text += raw;
  }

  /// Looks in the document itself, where line ends have their original length.
  tl::unexpected<Error> bad_reference(pugi::xml_node node) const {
    std::string ignored;
    auto at = text_.find('&', offset_of(node));
    while (at != npos && resolve_reference(text_.substr(at), Entities::xml, ignored) != 0)
      at = text_.find('&', at + 1);
    at = std::min(at, text_.size());
    return malformed(text_, at,
                     fmt::format("{} is no reference that XML allows; \"&\" is written \"&amp;\"",
                                 quote(text_.substr(at), 12)));
  }

  std::string_view text_;
  std::size_t max_depth_;
  /// For each prefix, its meanings from the outermost to the innermost element.
  std::map<std::string_view, std::vector<std::string_view>> name_spaces_{
      {"", {""}}, {"xml", {"http://www.w3.org/XML/1998/namespace"}}};
};

}  // namespace

bool Element::is(std::string_view local_name) const { return equals_ignoring_case(name, local_name); }

std::string Element::text() const {
  std::string text;
  append_text(node, text);
  return std::string(trim(text));
}

Result<> Document::parse(std::string text, std::size_t max_depth) {
  text_ = std::move(text);
  // With the final NUL, or pugixml would overlook a fragment's last character.
  const auto parsed = tree_.load_buffer(text_.c_str(), text_.size() + 1, kParseOptions, pugi::encoding_utf8);
  if (!parsed) return malformed(text_, parsed.offset, to_lower(parsed.description()));
  return TreeBuilder(text_, max_depth).build_root(tree_).map([&](Element root) { root_ = std::move(root); });
}

std::string Document::place_of(const Element& element) const {
  return place_in(text_, offset_of(element.node));
}

}  // namespace cbc::cap
