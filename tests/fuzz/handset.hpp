#pragma once

#include "cbc/base/warning.hpp"
#include "cbc/sim/pages.hpp"
#include "target.hpp"

namespace cbc::fuzz {

/// What the simulated handset, which shares nothing with the encoder, makes of the pages.
inline sim::Text displayed(std::uint8_t dcs, const std::vector<Page>& pages) {
  Bytes content{static_cast<std::uint8_t>(pages.size())};
  for (const Page& page : pages) {
    content.insert(content.end(), page.octets.begin(), page.octets.end());
    content.push_back(page.length);
  }
  const auto text = sim::read_pages(dcs, content);
  require(text.has_value(), "a handset can read the pages");
  return *text;
}

}  // namespace cbc::fuzz
