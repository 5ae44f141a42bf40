#pragma once

#include <arpa/inet.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>

#include "cbc/base/bytes.hpp"
#include "cbc/base/identity.hpp"
#include "cbc/base/text.hpp"
#include "cbc/config/reader.hpp"
#include "cbc/http/url.hpp"

/// The kinds of value that keys have. Each is a function of a `Value`, or makes one.
namespace cbc::config::as {

inline constexpr auto flag = &Value::boolean;
inline constexpr auto path = &Value::path;

inline std::string text(const Value& value) { return value.text(); }

inline auto integer(std::int64_t lowest, std::int64_t highest) {
  return [=](const Value& value) { return value.integer(lowest, highest); };
}

inline std::int64_t port(const Value& value) { return value.integer(1, 65535); }

/// `names` are in the order of the target's enumeration.
inline auto choice(std::vector<std::string_view> names) {
  return [names = std::move(names)](const Value& value) { return value.choice(names); };
}

/// A list of one or more values, all different.
template <class Convert>
auto list(Convert convert) {
  return [convert](const Value& value) {
    std::vector<decltype(convert(value))> results;
    for (const Value& item : value.items("a list of one or more strings")) {
      auto result = convert(item);
      if (std::ranges::find(results, result) != results.end()) item.expect("each value only once");
      results.push_back(std::move(result));
    }
    return results;
  };
}

/// Refuses a value that one of `earlier` has in the same field.
template <class Item, class Convert>
auto unique(const std::vector<Item>& earlier, std::string Item::* field, Convert convert) {
  return [&earlier, field, convert](const Value& value) {
    std::string result = convert(value);
    const auto other = std::ranges::find(earlier, result, field);
    if (other != earlier.end())
      value.refuse("expected a value of its own; " + quote(other->name) + " has it too");
    return result;
  };
}

/// Names go into logs, labels and notifications as they are.
inline std::string name(const Value& value) {
  constexpr std::string_view kExpected = "a name of at most 64 octets of printable text, without \" or \\";
  std::string given = value.text(kExpected);
  if (given.size() > 64 || quote(given) != '"' + given + '"') value.expect(kExpected);
  return given;
}

inline Plmn plmn(const Value& value) { return value.parsed(Plmn::parse, "a PLMN such as \"262-01\""); }

inline std::string sha256(const Value& value) {
  constexpr std::string_view kExpected = "the SHA-256 of the token, as 64 hex digits";
  std::string hex = to_lower(value.text(kExpected));
  if (hex.size() != 64 || !from_hex(hex)) value.expect(kExpected);
  if (hex == sha256_hex("")) value.refuse("this is the SHA-256 of an empty token");
  return hex;
}

/// With or without the colons that `openssl x509 -fingerprint` prints.
inline std::string fingerprint(const Value& value) {
  constexpr std::string_view kExpected = "the SHA-256 fingerprint of a certificate, as 64 hex digits";
  std::string hex = to_lower(value.text(kExpected));
  std::erase(hex, ':');
  if (hex.size() != 64 || !from_hex(hex)) value.expect(kExpected);
  return hex;
}

inline std::string subject(const Value& value) {
  constexpr std::string_view kExpected = R"(a subject as RFC 4514 writes it, such as "CN=cbe,O=Example")";
  std::string given = value.text(kExpected);
  if (given.find('=') == given.npos || given.starts_with('/') || given.starts_with("subject="))
    value.expect(kExpected);
  return given;
}

inline http::Url url(const Value& value) {
  return value.parsed(http::Url::parse, "an http or https URL without credentials or a fragment");
}

inline std::optional<std::string> from_base64(std::string_view encoded) {
  const Bytes input(encoded.begin(), encoded.end());
  Bytes output(input.size());
  const int size = EVP_DecodeBlock(output.data(), input.data(), static_cast<int>(input.size()));
  const auto padding = std::ranges::count(encoded, '=');
  if (size < 3 || padding > 2 || !encoded.ends_with(std::string(padding, '='))) return std::nullopt;
  return std::string(output.begin(), output.begin() + size - padding);
}

/// As Standard Webhooks writes it, or else the text itself.
inline std::string signing_key(const Value& value) {
  constexpr std::string_view kExpected = "a secret of at least 24 octets: as text, or in base64 after whsec_";
  constexpr std::string_view kPrefix = "whsec_";
  std::string key = value.text(kExpected);
  if (key.starts_with(kPrefix)) key = from_base64(key.substr(kPrefix.size())).value_or("");
  if (key.size() < 24) value.expect(kExpected);
  return key;
}

inline bool is_address(int family, const std::string& host) {
  in6_addr ignored{};
  return inet_pton(family, host.c_str(), &ignored) == 1;
}

inline bool is_loopback(const std::string& host) {
  in6_addr six{};
  if (inet_pton(AF_INET6, host.c_str(), &six) != 1) return host.starts_with("127.");
  return IN6_IS_ADDR_LOOPBACK(&six);
}

inline std::string address(const Value& value) {
  constexpr std::string_view kExpected = "a numeric IPv4 or IPv6 address";
  std::string host = value.text(kExpected);
  if (!is_address(AF_INET, host) && !is_address(AF_INET6, host)) value.expect(kExpected);
  return host;
}

inline std::vector<std::string> addresses(const Value& value) {
  return value.is_list() ? list(address)(value) : std::vector{address(value)};
}

inline std::string host(const Value& value) {
  constexpr std::string_view kExpected = "an IP address or a host name, without a port";
  std::string given = value.text(kExpected);
  const bool named =
      to_lower(given).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_") == given.npos;
  if (!named && !is_address(AF_INET6, given)) value.expect(kExpected);
  return given;
}

inline std::pair<std::string, std::uint16_t> address_and_port(const Value& value) {
  constexpr std::string_view kExpected = R"(an address and port such as "127.0.0.1:8080" or "[::1]:8080")";
  const std::string given = value.text(kExpected);
  const auto colon = given.rfind(':');
  std::string ip = given.substr(0, colon);
  const bool bracketed = ip.starts_with('[') && ip.ends_with(']');
  if (bracketed) ip = ip.substr(1, ip.size() - 2);
  const auto number = parse_number<std::uint16_t>(std::string_view(given).substr(colon + 1));
  if (!number || !is_address(bracketed ? AF_INET6 : AF_INET, ip)) value.expect(kExpected);
  return {ip, *number};
}

/// Tracking areas of these PLMNs, and of `radio` if it is given.
inline auto tracking_areas(const std::vector<Plmn>& plmns, std::optional<Radio> radio = {}) {
  return list([&plmns, radio](const Value& value) {
    const std::string area = to_string(TrackingArea({262, 1}, 7, radio.value_or(Radio::lte)));
    const auto range = value.parsed(TrackingAreaRange::parse,
                                    "a tracking area such as " + quote(area) + " or " + quote(area + "..19"));
    if (radio && range.first.radio() != radio) {
      constexpr std::array<std::string_view, 4> kAreas{"an LTE tracking area", "an NR tracking area",
                                                       "a UMTS location area", "a GSM location area"};
      value.expect(std::string(kAreas.at(static_cast<std::size_t>(*radio))) + " such as " + quote(area));
    }
    // With no PLMN at all, that is the fault to report.
    if (!plmns.empty() && std::ranges::find(plmns, range.first.plmn()) == plmns.end()) {
      value.expect("a tracking area of a PLMN in network.plmns");
    }
    return range;
  });
}

/// With or without the radio's prefix.
inline auto location_areas(const std::vector<Plmn>& plmns, Radio radio) {
  return list([&plmns, radio](const Value& value) {
    const auto parse = [radio](const std::string& given) {
      const bool prefixed = given.find(':') != given.npos;
      const auto range =
          TrackingAreaRange::parse(prefixed ? given : std::string(to_string(radio)) + ':' + given);
      return range && range->first.radio() == radio ? range : std::nullopt;
    };
    const auto range = value.parsed(parse, R"(a location area such as "262-01-23" or "262-01-23..29")");
    if (!plmns.empty() && std::ranges::find(plmns, range.first.plmn()) == plmns.end())
      value.expect("a location area of a PLMN in network.plmns");
    return range;
  });
}

}  // namespace cbc::config::as
