#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cbc/base/result.hpp"

/// Reads TOML strictly, and names the file, line and key of each fault. The first fault ends the reading.
namespace cbc::config {

class Table;

/// One value of the file. Each function refuses a value of another type.
class Value {
 public:
  bool boolean() const;
  std::int64_t integer(std::int64_t lowest, std::int64_t highest) const;
  /// With or without a fraction.
  double number(double lowest, double highest) const;
  /// Never empty.
  std::string text(std::string_view expected = "a string") const;
  /// The place of the value among `names`.
  std::size_t choice(const std::vector<std::string_view>& names) const;
  /// From the folder of the file.
  std::filesystem::path path() const;
  bool is_list() const;
  /// Never empty.
  std::vector<Value> items(std::string_view expected) const;
  /// Refuses the keys that `read` did not ask for.
  void table(const std::function<void(Table&)>& read) const;

  /// `parse` gives an optional.
  template <class Parse>
  auto parsed(Parse parse, std::string_view expected) const {
    auto result = parse(text(expected));
    if (!result) expect(expected);
    return *std::move(result);
  }

  /// Refuses the value, and shows it.
  [[noreturn]] void expect(std::string_view expected) const;
  [[noreturn]] void refuse(std::string_view why) const;

 private:
  friend class Table;
  friend Result<> read_text(std::string_view text, const std::filesystem::path& file,
                            const std::function<void(Table&)>& read);
  Value(const void* node, std::string key, const std::filesystem::path& file, bool secret = false)
      : node_(node), key_(std::move(key)), file_(&file), secret_(secret) {}

  /// A `toml::node`.
  const void* node_;
  std::string key_;
  const std::filesystem::path* file_;
  bool secret_;
};

class Table {
 public:
  /// A secret is never shown in a message.
  enum Flags : std::uint8_t { optional = 0, required = 1, secret = 2 };

  std::optional<Value> find(std::string_view key, int flags = optional);

  /// Sets `target` to what `convert` makes of the key's value, if there is one.
  template <class Target, class Convert>
  void get(std::string_view key, Target& target, const Convert& convert, int flags = optional) {
    if (const auto value = find(key, flags)) target = static_cast<Target>(std::invoke(convert, *value));
  }

  /// Every key with its value, for a table whose keys are the file's choice.
  std::vector<std::pair<std::string, Value>> members();
  /// A digest of each value, by `table.key`, to tell what differs between two files.
  std::map<std::string, std::string> digests() const;

  void table(std::string_view key, const std::function<void(Table&)>& read, int flags = optional);
  /// Reads each table of `[[key]]`.
  void tables(std::string_view key, const std::function<void(Table&)>& read, int flags = optional);

 private:
  friend class Value;
  explicit Table(Value self) : self_(std::move(self)) {}
  Value member(std::string_view key, const void* node, bool is_secret = false) const;
  void finish() const;

  Value self_;
  std::vector<std::string> known_;
  std::string missing_;
};

/// The primary subtags of a list of language tags, in lower case.
std::vector<std::string> as_languages(const Value& value);

/// `file` is the name for messages.
Result<> read_text(std::string_view text, const std::filesystem::path& file,
                   const std::function<void(Table&)>& read);
Result<> read_file(const std::filesystem::path& file, const std::function<void(Table&)>& read);

}  // namespace cbc::config
