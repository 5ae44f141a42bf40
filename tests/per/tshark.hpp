#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <map>
#include <set>

#include "cbc/base/text.hpp"
#include "cbc/per/pdu.hpp"

namespace cbc::per::test {

template <class Message>
struct TsharkCase {
  Message message;
  /// Wireshark's field names, and their values joined by commas.
  std::map<std::string, std::string> expected;
};

inline std::string output_of(const std::string& command) {
  std::string output;
  FILE* pipe = popen(command.c_str(), "r");
  if (pipe == nullptr) return output;
  for (int c = 0; (c = std::fgetc(pipe)) != EOF;) output += static_cast<char>(c);
  EXPECT_EQ(pclose(pipe), 0) << command;
  return output;
}

/// One run for all cases, since tshark takes seconds to start. `carrier` is the options of text2pcap.
inline void expect_tshark_reads_octets(std::string_view carrier, std::vector<TsharkCase<Bytes>> cases,
                                       std::string_view options = "") {
  const auto path = std::filesystem::temp_directory_path() / fmt::format("pdus-{}.txt", getpid());
  std::set<std::string> names;
  std::ofstream dump(path);
  for (auto& [message, expected] : cases) {
    dump << fmt::format("000000 {:02x}\n", fmt::join(message, " "));
    expected.insert({{"_ws.malformed", ""}, {"_ws.expert", ""}});
    for (const auto& field : expected) names.insert(field.first);
  }
  dump.close();
  const auto output = output_of(fmt::format("text2pcap -q {} '{}' - | tshark -r - {} -T fields -e {}",
                                            carrier, path.string(), options, fmt::join(names, " -e ")));
  std::filesystem::remove(path);

  const auto lines = cbc::split(output, '\n');
  ASSERT_GE(lines.size(), cases.size());
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const auto values = cbc::split(lines[i], '\t');
    for (const auto& [name, value] : cases[i].expected)
      EXPECT_EQ(values.at(std::distance(names.begin(), names.find(name))), value) << name << " of PDU " << i;
  }
}

template <class Message>
void expect_tshark_reads(std::string_view carrier, const std::vector<TsharkCase<Message>>& cases) {
  std::vector<TsharkCase<Bytes>> encoded;
  encoded.reserve(cases.size());
  for (const auto& [message, expected] : cases)
    encoded.push_back({encode(message, MncOrder::ts_36413).value(), expected});
  expect_tshark_reads_octets(carrier, std::move(encoded));
}

}  // namespace cbc::per::test
