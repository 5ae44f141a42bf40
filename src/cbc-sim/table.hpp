#pragma once

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <set>

#include "fields.hpp"

namespace cbc::sim {

/// A table of a scenario.
class Table final : public Fields {
 public:
  Table(const toml::table& table, const std::string& file) : table_(table), file_(file) {}

  std::optional<bool> flag(std::string_view key) override { return get<bool>(key, "expected true or false"); }
  std::optional<std::string> text(std::string_view key) override {
    return get<std::string>(key, "expected a string");
  }
  std::optional<std::vector<std::string>> texts(std::string_view key) override {
    return list<std::string>(key, "expected a string or a list of strings");
  }
  std::optional<std::vector<std::int64_t>> integers(std::string_view key) override {
    return list<std::int64_t>(key, "expected a list of numbers");
  }

  Table table(std::string_view key) {
    static const toml::table kEmpty;
    const toml::node* node = find(key);
    if (node && !node->is_table()) reject(key, fmt::format("expected a table, [{}]", key));
    return {node ? *node->as_table() : kEmpty, file_};
  }

  std::vector<Table> tables(std::string_view key) {
    std::vector<Table> all;
    const toml::node* node = find(key);
    if (!node) return all;
    if (!node->is_array_of_tables()) reject(key, fmt::format("expected tables, [[{}]]", key));
    for (const toml::node& item : *node->as_array()) all.emplace_back(*item.as_table(), file_);
    return all;
  }

  void finish() override {
    for (const auto& [key, value] : table_) {
      if (!asked_.contains(key.str())) reject(key.str(), "unknown key");
    }
  }

  [[noreturn]] void reject(std::string_view key, std::string_view problem) const override {
    const toml::node* node = table_.get(key);
    const auto line = (node ? node->source() : table_.source()).begin.line;
    throw BadInput(fmt::format("{}:{}: {}: {}", file_, std::max(line, 1U), key, problem));
  }

 private:
  std::optional<std::int64_t> integer(std::string_view key, std::int64_t least, std::int64_t most) override {
    const auto expected = fmt::format("expected a number from {} to {}", least, most);
    const auto value = get<std::int64_t>(key, expected);
    if (value && (*value < least || *value > most)) reject(key, expected);
    return value;
  }

  const toml::node* find(std::string_view key) {
    asked_.emplace(key);
    return table_.get(key);
  }

  template <class Value>
  std::optional<Value> get(std::string_view key, std::string_view expected) {
    const toml::node* node = find(key);
    if (node && !node->is<Value>()) reject(key, expected);
    return node ? node->value_exact<Value>() : std::nullopt;
  }

  template <class Value>
  std::optional<std::vector<Value>> list(std::string_view key, std::string_view expected) {
    const toml::node* node = find(key);
    if (!node) return std::nullopt;
    if (!node->is_array()) return std::vector<Value>{*get<Value>(key, expected)};
    std::vector<Value> values;
    for (const toml::node& item : *node->as_array()) {
      if (!item.is<Value>()) reject(key, expected);
      values.push_back(*item.value_exact<Value>());
    }
    return values;
  }

  const toml::table& table_;
  const std::string& file_;
  std::set<std::string, std::less<>> asked_;
};

}  // namespace cbc::sim
