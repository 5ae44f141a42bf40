#include "target.hpp"

#include <fmt/core.h>
#include <utf8cpp/utf8.h>
#include <zlib.h>

#include <fstream>
#include <set>
#include <sstream>
#include <stdexcept>

#include "cbc/base/text.hpp"

namespace cbc::fuzz {
namespace {

std::vector<Target>& registry() {
  static std::vector<Target> all;
  return all;
}

}  // namespace

bool add(Target target) {
  registry().push_back(std::move(target));
  return true;
}

const std::vector<Target>& targets() { return registry(); }

bool run(const Target& target, std::string_view input) {
  return !input.empty() && target.run({static_cast<std::uint8_t>(input[0])}, input.substr(1));
}

Inputs seeds_and_findings(const Target& target) {
  Inputs inputs;
  for (const std::string& seed : target.seeds()) {
    for (const std::uint8_t choice : target.choices) inputs.push_back(static_cast<char>(choice) + seed);
  }
  read_files(inputs, "tests/fuzz/findings", "." + target.name);
  return inputs;
}

void require(bool holds, std::string_view property, std::source_location where) {
  if (!holds)
    throw std::logic_error(fmt::format("{}:{}: not so: {}", where.file_name(), where.line(), property));
}

void require_utf8(std::string_view text, std::source_location where) {
  if (!utf8::is_valid(text.begin(), text.end())) require(false, quote(text, 400) + " is UTF-8", where);
}

void require_message(std::string_view text, std::source_location where) {
  require(!text.empty(), "a message says something", where);
  require_utf8(text, where);
}

void read_files(Inputs& inputs, const std::filesystem::path& folder, std::string_view extension) {
  if (!exists(folder)) return;
  const std::set<std::filesystem::path> files(std::filesystem::directory_iterator(folder), {});
  for (const auto& file : files) {
    if (file.extension() != extension) continue;
    std::ostringstream content;
    content << std::ifstream(file, std::ios::binary).rdbuf();
    inputs.push_back(content.str());
  }
}

std::string gzipped(std::string_view text) {
  constexpr int kWindowWithGzipHeader = 15 + 16;
  std::string source(text);
  std::string packed(text.size() + 100, '\0');
  z_stream stream{.next_in = reinterpret_cast<Bytef*>(source.data()),
                  .avail_in = static_cast<uInt>(source.size()),
                  .next_out = reinterpret_cast<Bytef*>(packed.data()),
                  .avail_out = static_cast<uInt>(packed.size())};
  deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, kWindowWithGzipHeader, 8, Z_DEFAULT_STRATEGY);
  require(deflate(&stream, Z_FINISH) == Z_STREAM_END, "zlib packs the seed");
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string in_utf16(std::string_view text) {
  std::u16string units = u"\uFEFF";
  utf8::utf8to16(text.begin(), text.end(), std::back_inserter(units));
  std::string octets;
  for (const char16_t unit : units) octets += {static_cast<char>(unit), static_cast<char>(unit >> 8)};
  return octets;
}

}  // namespace cbc::fuzz
