#pragma once

#include <cstdint>
#include <filesystem>
#include <source_location>
#include <string>
#include <string_view>
#include <vector>

/// A fuzz target is one file that calls `add`, and one line of CMakeLists.txt. libFuzzer drives it through
/// entry.cpp, and the ordinary build replays its seeds and findings.
namespace cbc::fuzz {

using Inputs = std::vector<std::string>;

/// The first octet of an input, which chooses among settings.
struct Choice {
  std::uint8_t octet = 0;
  bool operator[](int bit) const { return (octet >> bit & 1) != 0; }
};

struct Target {
  /// That of its file.
  std::string name;
  /// Throws where a property does not hold. Returns whether the product took the input.
  bool (*run)(Choice choice, std::string_view input);
  /// Without the first octet. Each is tried with every one of `choices`.
  Inputs (*seeds)();
  std::vector<std::uint8_t> choices;
  /// Between spaces, for libFuzzer's dictionary.
  std::string_view words;
};

bool add(Target target);
const std::vector<Target>& targets();

/// These have the first octet.
bool run(const Target& target, std::string_view input);
Inputs seeds_and_findings(const Target& target);

void require(bool holds, std::string_view property,
             std::source_location where = std::source_location::current());
void require_utf8(std::string_view text, std::source_location where = std::source_location::current());
/// For people: not empty, and valid UTF-8.
void require_message(std::string_view text, std::source_location where = std::source_location::current());

/// Adds the files with that extension. The folder may be absent.
void read_files(Inputs& inputs, const std::filesystem::path& folder, std::string_view extension);
std::string gzipped(std::string_view text);
/// Little-endian, with a byte-order mark.
std::string in_utf16(std::string_view text);

}  // namespace cbc::fuzz
