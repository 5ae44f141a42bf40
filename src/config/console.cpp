#include "console.hpp"

#include "values.hpp"

namespace cbc::config {
namespace {

/// It goes into a header, so it holds only what a host-source may (CSP Level 3 section 2.3.1).
std::optional<std::string> tiles_origin_of(std::string_view url) {
  constexpr std::string_view kAnySubdomain = "{s}.";
  if (!url.starts_with("http://") && !url.starts_with("https://")) return std::nullopt;
  const std::string scheme(url.substr(0, url.find(':') + 3));
  url.remove_prefix(scheme.size());
  const bool any_subdomain = url.starts_with(kAnySubdomain);
  if (any_subdomain) url.remove_prefix(kAnySubdomain.size());
  const std::string authority = to_lower(url.substr(0, url.find('/')));
  const auto parts = split(authority, ':');
  if (parts.empty() || parts.size() > 2 || parts[0].empty() ||
      parts[0].find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-") != std::string_view::npos ||
      (parts.size() == 2 && !parse_number<std::uint16_t>(parts[1])))
    return std::nullopt;
  return scheme + (any_subdomain ? "*." : "") + authority;
}

void read_tiles_url(Console& console, const Value& value) {
  constexpr std::string_view kExpected =
      R"(a URL such as "https://tiles.example.org/{z}/{x}/{y}.png", with a host name or an IPv4 address)";
  console.tiles_url = value.text(kExpected);
  const auto has = [&](std::string_view part) { return console.tiles_url.find(part) != std::string::npos; };
  const auto origin = tiles_origin_of(console.tiles_url);
  if (!origin || !has("{z}") || !has("{x}") || !(has("{y}") || has("{-y}"))) value.expect(kExpected);
  console.tiles_origin = origin.value_or("");
}

}  // namespace

void read_console(Config& config, Table& table) {
  Console& console = config.console;
  table.get("title", console.title, as::text);
  if (const auto url = table.find("tiles_url")) read_tiles_url(console, *url);
  table.get("tiles_attribution", console.tiles_attribution, as::text);
  table.get("tiles_max_zoom", console.tiles_max_zoom, as::integer(0, 22));
}

}  // namespace cbc::config
