#include "cbc/config/reader.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "cbc/base/bytes.hpp"
#include "cbc/base/text.hpp"

namespace cbc::config {
namespace {

struct Fault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

const toml::node& node_at(const void* node) { return *static_cast<const toml::node*>(node); }

std::string describe(const toml::node& node) {
  if (const auto* text = node.as_string()) return quote(text->get());
  if (const auto* number = node.as_integer()) return std::to_string(number->get());
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  if (const auto* list = node.as_array()) return list->empty() ? "an empty list" : "a list";
  return node.is_table() ? "a table" : node.is_floating_point() ? "a fraction" : "a date or time";
}

std::string as_language(const Value& value) {
  constexpr std::string_view kExpected = "a language such as \"en\"";
  const std::string tag = value.text(kExpected);
  std::string primary = to_lower(tag.substr(0, tag.find('-')));
  const bool letters = std::ranges::all_of(primary, [](char c) { return c >= 'a' && c <= 'z'; });
  if (!letters || primary.size() < 2 || primary.size() > 3) value.expect(kExpected);
  return primary;
}

}  // namespace

void Value::refuse(std::string_view why) const {
  const auto line = std::max<toml::source_index>(node_at(node_).source().begin.line, 1);
  throw Fault(fmt::format("{}:{}: {}: {}", file_->string(), line, key_, why));
}

void Value::expect(std::string_view expected) const {
  refuse(fmt::format("expected {}{}", expected, secret_ ? "" : ", found " + describe(node_at(node_))));
}

bool Value::boolean() const {
  const auto* flag = node_at(node_).as_boolean();
  if (flag == nullptr) expect("true or false");
  return flag->get();
}

std::int64_t Value::integer(std::int64_t lowest, std::int64_t highest) const {
  const auto* number = node_at(node_).as_integer();
  if (number == nullptr || number->get() < lowest || number->get() > highest) {
    expect(fmt::format("an integer from {} to {}", lowest, highest));
  }
  return number->get();
}

double Value::number(double lowest, double highest) const {
  const auto number = node_at(node_).value<double>();
  if (!number || !(*number >= lowest && *number <= highest))
    expect(fmt::format("a number from {} to {}", lowest, highest));
  return *number;
}

std::string Value::text(std::string_view expected) const {
  const auto* string = node_at(node_).as_string();
  if (string == nullptr) expect(expected);
  if (string->get().empty() || string->get().find('\0') != std::string::npos) {
    expect(fmt::format("{} (not empty, and without NUL)", expected));
  }
  return string->get();
}

std::size_t Value::choice(const std::vector<std::string_view>& names) const {
  const auto expected = fmt::format("one of \"{}\"", fmt::join(names, "\", \""));
  const auto name = std::ranges::find(names, text(expected));
  if (name == names.end()) expect(expected);
  return static_cast<std::size_t>(name - names.begin());
}

std::filesystem::path Value::path() const {
  return std::filesystem::absolute(*file_).parent_path() / text("a path");
}

bool Value::is_list() const { return node_at(node_).is_array(); }

std::vector<Value> Value::items(std::string_view expected) const {
  const auto* list = node_at(node_).as_array();
  if (list == nullptr || list->empty()) expect(expected);
  std::vector<Value> values;
  for (const toml::node& item : *list) values.push_back({&item, key_, *file_, secret_});
  return values;
}

void Value::table(const std::function<void(Table&)>& read) const {
  if (!node_at(node_).is_table()) expect("a table");
  Table table(*this);
  read(table);
  table.finish();
}

Value Table::member(std::string_view key, const void* node, bool is_secret) const {
  return {node, fmt::format("{}{}{}", self_.key_, self_.key_.empty() ? "" : ".", key), *self_.file_,
          is_secret};
}

std::optional<Value> Table::find(std::string_view key, int flags) {
  if (std::ranges::find(known_, key) == known_.end()) known_.emplace_back(key);
  if (const toml::node* node = node_at(self_.node_).as_table()->get(key)) {
    return member(key, node, (flags & secret) != 0);
  }
  if ((flags & required) != 0 && missing_.empty()) missing_ = key;
  return std::nullopt;
}

std::vector<std::pair<std::string, Value>> Table::members() {
  std::vector<std::pair<std::string, Value>> all;
  for (const auto& [key, node] : *node_at(self_.node_).as_table()) {
    known_.emplace_back(key.str());
    all.emplace_back(key.str(), member(key.str(), &node));
  }
  return all;
}

std::map<std::string, std::string> Table::digests() const {
  std::map<std::string, std::string> all;
  const auto add = [&all](std::string key, const toml::node& node) {
    std::ostringstream text;
    text << toml::toml_formatter(node);
    all.emplace(std::move(key), sha256_hex(text.view()));
  };
  for (const auto& [name, node] : *node_at(self_.node_).as_table()) {
    if (const auto* table = node.as_table()) {
      for (const auto& [key, value] : *table) add(fmt::format("{}.{}", name.str(), key.str()), value);
    } else {
      add(std::string(name.str()), node);
    }
  }
  return all;
}

void Table::table(std::string_view key, const std::function<void(Table&)>& read, int flags) {
  if (const auto value = find(key, flags)) value->table(read);
}

void Table::tables(std::string_view key, const std::function<void(Table&)>& read, int flags) {
  const auto value = find(key, flags);
  if (!value) return;
  for (const Value& item : value->items(fmt::format("one or more [[{}]] tables", value->key_)))
    item.table(read);
}

// An unknown key comes first, since it is often the missing one misspelt.
void Table::finish() const {
  for (const auto& [key, node] : *node_at(self_.node_).as_table()) {
    if (std::ranges::find(known_, key.str()) != known_.end()) continue;
    const std::string quoted = quote(key.str());
    member(quoted.substr(1, quoted.size() - 2), &node)
        .refuse(fmt::format("unknown key; expected one of {}", fmt::join(known_, ", ")));
  }
  if (!missing_.empty()) member(missing_, self_.node_).refuse("missing; expected here, as it has no default");
}

std::vector<std::string> as_languages(const Value& value) {
  std::vector<std::string> languages;
  // "en-GB" beside "en-US" is no fault.
  for (const Value& item : value.items("a list of one or more languages"))
    languages.push_back(as_language(item));
  return languages;
}

Result<> read_file(const std::filesystem::path& file, const std::function<void(Table&)>& read) {
  std::ifstream stream(file);
  std::ostringstream content;
  errno = stream ? 0 : errno;
  if (!(content << stream.rdbuf()) && errno != 0) {
    const std::string cause = std::generic_category().message(errno);
    return fail("invalid_config", fmt::format("{}: cannot be read: {}", file.string(), cause));
  }
  return read_text(content.view(), file, read);
}

Result<> read_text(std::string_view text, const std::filesystem::path& file,
                   const std::function<void(Table&)>& read) {
  try {
    const toml::table root = toml::parse(text);
    Value(static_cast<const toml::node*>(&root), "", file).table(read);
    return {};
  } catch (const toml::parse_error& error) {
    return fail("invalid_config", fmt::format("{}:{}: not valid TOML: {}", file.string(),
                                              error.source().begin.line, error.description()));
  } catch (const Fault& fault) {
    return fail("invalid_config", fault.what());
  }
}

}  // namespace cbc::config
