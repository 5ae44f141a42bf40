#include "cbc/per/area_types.hpp"

#include <fmt/core.h>

namespace cbc::per {
namespace {

constexpr unsigned kFiller = 0xF;
/// TBCD fills the low half of each octet first.
constexpr std::array<unsigned, 6> kDigitShifts{16, 20, 8, 12, 0, 4};

/// The PLMN, the identity and 4 bits.
template <Radio R>
constexpr std::size_t kCellOctets = (PlmnIdentity::kBits + cell_bits(R) + 4) / 8;
template <Radio R>
constexpr std::uint64_t kCellMask = (std::uint64_t{1} << cell_bits(R)) - 1;

std::uint64_t load_word(const std::uint8_t* octets) {
  std::uint64_t word = 0;
  std::memcpy(&word, octets, sizeof word);
  return be64toh(word);
}

/// `item` is the octet before the cell's PLMN.
template <Radio R>
std::uint64_t load_identity(const std::uint8_t* item) {
  return load_word(item + 1 + kCellOctets<R> - sizeof(std::uint64_t)) >> 4 & kCellMask<R>;
}

}  // namespace

void PlmnIdentity::refuse(Writer& out, Radio radio) {
  constexpr std::array kNames{"LTE", "NR", "UMTS", "GSM"};
  out.fail(fmt::format("an identity is not one of {}", kNames.at(static_cast<std::size_t>(radio))));
}

void PlmnIdentity::encode(Writer& out, Plmn plmn) {
  const bool three_digits = plmn.mnc_digits == 3;
  if (plmn.mcc > 999 || plmn.mnc > (three_digits ? 999 : 99)) return out.fail("a PLMN has too many digits");
  const unsigned mcc = plmn.mcc;
  const unsigned mnc = plmn.mnc;
  std::array digits{mcc / 100,     mcc / 10 % 10, mcc % 10, three_digits ? mnc / 100 : kFiller,
                    mnc / 10 % 10, mnc % 10};
  if (three_digits && out.mnc_order() == MncOrder::ts_24008)
    std::rotate(digits.begin() + 3, digits.begin() + 5, digits.end());
  octets_ = 0;
  for (std::size_t i = 0; i < digits.size(); ++i) octets_ |= digits[i] << kDigitShifts[i];
  plmn_ = plmn;
}

void PlmnIdentity::decode(Reader& in, std::uint64_t octets) {
  std::array<unsigned, kDigitShifts.size()> digits{};
  for (std::size_t i = 0; i < digits.size(); ++i) digits[i] = octets >> kDigitShifts[i] & 0xF;
  const bool three_digits = digits[3] != kFiller;
  if (!three_digits) digits[3] = 0;
  if (std::ranges::max(digits) > 9) return in.fail(fmt::format("{:06x} is no PLMN", octets));
  if (three_digits && in.mnc_order() == MncOrder::ts_24008)
    std::rotate(digits.begin() + 3, digits.begin() + 4, digits.end());
  const auto number = [&](std::size_t first) {
    return static_cast<std::uint16_t>(digits[first] * 100 + digits[first + 1] * 10 + digits[first + 2]);
  };
  plmn_ = {number(0), number(3), static_cast<std::uint8_t>(three_digits ? 3 : 2)};
  octets_ = octets;
}

template <Radio R>
std::size_t Cgi<R>::write_run(Writer& out, std::span<const CellId> cells) {
  const CellId base{plmn.last(), 0, R};
  const auto is_alike = [base](CellId cell) { return (cell.key & ~kCellMask<R>) == base.key; };
  if (cells.empty() || !is_alike(cells.front())) return 0;
  const std::uint64_t lead = plmn.octets() << 40;
  std::uint8_t* at = out.room(cells.size() * kCellOctets<R>);
  std::size_t count = 0;
  for (; count < cells.size() && is_alike(cells[count]); ++count, at += kCellOctets<R>) {
    const std::uint64_t word = htobe64(lead | (cells[count].key & kCellMask<R>) << (40 - kCellBits));
    std::memcpy(at, &word, sizeof word);
  }
  out.keep((count - 1) * kCellOctets<R>);
  // The last leaves its final octet open for what follows.
  plmn.write(out, R, cells[count - 1], cells[count - 1].identity(), kCellBits);
  return count;
}

template <Radio R>
std::size_t Cgi<R>::read_run(Reader& in, std::span<CellId> cells) const {
  // The last cell had extensions.
  if (in.bits_left() % 8 != 4) return 0;
  const CellId base{plmn.last(), 0, R};
  const std::uint64_t lead = plmn.octets();
  const std::size_t most = std::min(cells.size(), in.bits_left() / 8 / kCellOctets<R>);
  std::size_t count = 0;
  for (const std::uint8_t* at = in.rest().data(); count < most; ++count, at += kCellOctets<R>) {
    if ((load_word(at) >> 32 & 0x0FFF'FFFF) != lead) break;
    cells[count].key = base.key | load_identity<R>(at);
  }
  in.skip(count * kCellOctets<R> * 8);
  return count;
}

template <Radio R>
std::size_t Cgi<R>::read_run(Reader& in, std::span<CancelledCell> items) const {
  constexpr std::size_t kOctets = kCellOctets<R> + 3;
  if (in.bits_left() % 8 != 0) return 0;
  const CellId base{plmn.last(), 0, R};
  const std::uint64_t lead = plmn.octets();
  const std::size_t most = std::min(items.size(), in.bits_left() / 8 / kOctets);
  std::size_t count = 0;
  for (const std::uint8_t* at = in.rest().data(); count < most; ++count, at += kOctets) {
    if (load_word(at) >> 32 != lead) break;
    items[count].cell.key = base.key | load_identity<R>(at);
    items[count].number_of_broadcasts = static_cast<std::uint16_t>(at[kOctets - 2] << 8 | at[kOctets - 1]);
  }
  in.skip(count * kOctets * 8);
  return count;
}

template struct Cgi<Radio::lte>;
template struct Cgi<Radio::nr>;

}  // namespace cbc::per
