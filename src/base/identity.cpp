#include "cbc/base/identity.hpp"

#include <array>
#include <charconv>

#include "cbc/base/text.hpp"

namespace cbc {
namespace {

constexpr std::array<std::string_view, 4> kRadioNames{"lte", "nr", "umts", "gsm"};

/// An identity's text, taken apart after the PLMN.
struct Parts {
  Radio radio = Radio::lte;
  Plmn plmn;
  std::string_view rest;
};

std::optional<Parts> take_apart(std::string_view text) {
  Parts parts;
  if (const auto colon = text.find(':'); colon != std::string_view::npos) {
    std::size_t radio = 0;
    while (radio < kRadioNames.size() && !equals_ignoring_case(text.substr(0, colon), kRadioNames[radio]))
      ++radio;
    if (radio == kRadioNames.size()) return std::nullopt;
    parts.radio = static_cast<Radio>(radio);
    text.remove_prefix(colon + 1);
  }
  const auto dash = text.find('-', 4);
  const auto plmn = Plmn::parse(text.substr(0, dash));
  if (!plmn || dash == std::string_view::npos) return std::nullopt;
  parts.plmn = *plmn;
  parts.rest = text.substr(dash + 1);
  return parts;
}

std::optional<std::uint64_t> parse_bits(std::string_view text, int bits) {
  const auto number = parse_number<std::uint64_t>(text);
  return number && *number >> bits == 0 ? number : std::nullopt;
}

/// Writes an identity without fmt, since one answer or alarm may list thousands.
class IdentityText {
 public:
  explicit IdentityText(Plmn plmn, Radio radio = Radio::lte) {
    if (radio != Radio::lte) {
      size_ = to_string(radio).copy(text_.data(), text_.size());
      text_[size_++] = ':';
    }
    digits(plmn.mcc, 3);
    then(plmn.mnc, plmn.mnc_digits);
  }
  explicit IdentityText(const detail::PackedIdentity& identity)
      : IdentityText(identity.plmn(), identity.radio()) {}

  IdentityText& then(std::uint64_t number, int width = 1) {
    text_[size_++] = '-';
    digits(number, width);
    return *this;
  }
  std::string str() const { return {text_.data(), size_}; }

 private:
  void digits(std::uint64_t number, int width) {
    if (width > 2 && number < 100) text_[size_++] = '0';
    if (width > 1 && number < 10) text_[size_++] = '0';
    size_ = std::to_chars(&text_[size_], text_.end(), number).ptr - text_.data();
  }

  std::array<char, 64> text_{};
  std::size_t size_ = 0;
};

}  // namespace

std::string_view to_string(Radio radio) { return kRadioNames.at(static_cast<std::size_t>(radio)); }

std::optional<Plmn> Plmn::parse(std::string_view text) {
  if (text.size() < 6 || text.size() > 7 || text[3] != '-') return std::nullopt;
  const auto mcc = parse_number<std::uint16_t>(text.substr(0, 3));
  const auto mnc = parse_number<std::uint16_t>(text.substr(4));
  if (!mcc || !mnc) return std::nullopt;
  return Plmn{*mcc, *mnc, static_cast<std::uint8_t>(text.size() - 4)};
}

std::optional<TrackingArea> TrackingArea::parse(std::string_view text) {
  const auto parts = take_apart(text);
  const auto code = parts ? parse_bits(parts->rest, area_bits(parts->radio)) : std::nullopt;
  if (!code) return std::nullopt;
  return TrackingArea{parts->plmn, static_cast<std::uint32_t>(*code), parts->radio};
}

std::optional<TrackingAreaRange> TrackingAreaRange::parse(std::string_view text) {
  const auto dots = text.find("..");
  const auto first = TrackingArea::parse(text.substr(0, dots));
  if (!first) return std::nullopt;
  if (dots == std::string_view::npos) return TrackingAreaRange{*first, *first};
  const auto last = parse_bits(text.substr(dots + 2), area_bits(first->radio()));
  if (!last || *last < first->code()) return std::nullopt;
  return TrackingAreaRange{*first, {first->plmn(), static_cast<std::uint32_t>(*last), first->radio()}};
}

std::optional<CellId> CellId::parse(std::string_view text) {
  const auto parts = take_apart(text);
  if (!parts) return std::nullopt;
  if (!has_location_areas(parts->radio)) {
    const auto identity = parse_bits(parts->rest, cell_bits(parts->radio));
    if (!identity) return std::nullopt;
    return CellId{parts->plmn, *identity, parts->radio};
  }
  const auto numbers = split(parts->rest, '-');
  const auto lac = parse_bits(numbers.front(), 16);
  const auto code = parse_bits(numbers.back(), 16);
  if (numbers.size() != 2 || !lac || !code) return std::nullopt;
  return CellId{parts->plmn, *lac << 16 | *code, parts->radio};
}

std::optional<NodeId> NodeId::parse(std::string_view text, int bits) {
  const auto parts = take_apart(text);
  if (!parts) return std::nullopt;
  if (has_location_areas(parts->radio)) {
    const auto cell = CellId::parse(text);
    return cell ? std::optional(NodeId(*cell, cell_bits(parts->radio))) : std::nullopt;
  }
  if (bits == 0) bits = default_node_bits(parts->radio);
  const auto id = parse_bits(parts->rest, bits);
  if (!id) return std::nullopt;
  return NodeId{parts->plmn, static_cast<std::uint32_t>(*id), bits, parts->radio};
}

std::string to_string(Plmn plmn) { return IdentityText(plmn).str(); }

std::string to_string(TrackingArea area) { return IdentityText(area).then(area.code()).str(); }

std::string to_string(CellId cell) {
  if (!has_location_areas(cell.radio())) return IdentityText(cell).then(cell.identity()).str();
  return IdentityText(cell).then(cell.identity() >> 16).then(cell.identity() & 0xFFFF).str();
}

std::string to_string(NodeId node) {
  if (has_location_areas(node.radio())) return to_string(node.first_cell());
  return IdentityText(node).then(node.id()).str();
}

}  // namespace cbc
