#pragma once

#include <array>
#include <string_view>

#include "cbc/base/identity.hpp"

namespace cbc::sim {

/// What a radio's peers and nodes are called, and the lengths that its nodes' identities may have.
struct Kind {
  Radio radio{};
  /// As tables of a scenario, then for people.
  std::string_view peer, node, peer_title, node_title;
  /// A bit for each length, then the same for people.
  std::uint64_t node_lengths = 0;
  std::string_view node_lengths_text;
  /// Of its identities' text form.
  std::string_view prefix;

  constexpr bool has_length(std::uint64_t bits) const { return bits < 64 && (node_lengths >> bits & 1) != 0; }
};

/// In the order of `Radio`.
inline constexpr std::array<Kind, 4> kKinds{{
    // Short macro, macro, long macro and home eNB.
    {Radio::lte, "mme", "enb", "MME", "eNB", 1U << 18 | 1U << 20 | 1U << 21 | 1U << 28, "18, 20, 21 or 28",
     ""},
    {Radio::nr, "amf", "gnb", "AMF", "gNB", std::uint64_t{0x7FF} << 22, "22 to 32", "nr:"},
    // Each cell is its own node.
    {Radio::umts, "rnc", "service_area", "RNC", "service area", std::uint64_t{1} << 32, "32", "umts:"},
    {Radio::gsm, "bsc", "bts", "BSC", "BTS", std::uint64_t{1} << 32, "32", "gsm:"},
}};

constexpr const Kind& kind_of(Radio radio) { return kKinds.at(static_cast<std::size_t>(radio)); }

}  // namespace cbc::sim
