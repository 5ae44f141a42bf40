#include "cbc/per/container.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cbc/per/types.hpp"

namespace cbc::per {
namespace {

constexpr std::size_t kMaxIes = 65535;
/// In the first octet of a message, after the extension bit.
constexpr std::uint8_t kHasExtensions = 0x40;

Header read_header(Reader& in) {
  Header header;
  if (in.bit()) in.fail("its type of message is of a later release");
  header.kind = static_cast<MessageKind>(in.integer(0, 2, "type of message"));
  Integer<0, 255>::read(in, header.procedure_code);
  header.criticality = in.criticality();
  return header;
}

}  // namespace

PduWriter::PduWriter(const Header& header, MncOrder mnc_order) : out_(mnc_order) {
  out_.bit(false);
  Integer<0, 2>::write(out_, header.kind);
  Integer<0, 255>::write(out_, header.procedure_code);
  Integer<0, 2>::write(out_, header.criticality);
  body_ = out_.begin_open_type();
  out_.bits(0, 8);
  count_place_ = out_.place();
  out_.bits(0, 16);
}

std::size_t PduWriter::begin_ie(std::uint16_t id, Criticality criticality) {
  if (++count_ > kMaxIes) out_.fail("its container is full");
  const auto offset = count_ - (in_extensions_ ? 1 : 0);  // Only protocolIEs may be empty.
  out_.patch(count_place_, static_cast<std::uint8_t>(offset >> 8));
  out_.patch(count_place_ + 1, static_cast<std::uint8_t>(offset));
  Integer<0, 65535>::write(out_, id);
  Integer<0, 2>::write(out_, criticality);
  return out_.begin_open_type();
}

void PduWriter::end_ie(std::uint16_t id, std::size_t begin) {
  out_.end_open_type(begin);
  if (!out_.ok() && !failure_) failure_ = {id, out_.error()};
}

void PduWriter::begin_extensions() {
  if (in_extensions_) return;
  in_extensions_ = true;
  out_.patch(body_, kHasExtensions);
  count_ = 0;
  count_place_ = out_.place();
  out_.bits(0, 16);
}

tl::expected<Bytes, PduWriter::Failure> PduWriter::finish() && {
  if (!out_.ok()) return tl::unexpected(failure_.value_or(Failure{.reason = out_.error()}));
  out_.end_open_type(body_);
  return std::move(out_).finish();
}

std::optional<Header> read_header(ByteView bytes) {
  Reader in(bytes);
  const auto header = read_header(in);
  return in.ok() ? std::optional(header) : std::nullopt;
}

PduReader::PduReader(ByteView bytes, Layout layout, MncOrder mnc_order) : mnc_order_(mnc_order) {
  Reader pdu(bytes);
  header_ = read_header(pdu);
  Reader message(pdu.open_type(joined_));
  pdu.expect_end();
  if (!pdu.ok()) syntax_error_ = "in the PDU: " + pdu.error();
  if (!pdu.ok() || layout == Layout::unknown) return;

  const bool has_additions = message.bit();
  const bool has_extensions = layout == Layout::with_extensions && message.bit();
  read_container(message, 0, ies_);
  if (has_extensions) read_container(message, 1, extensions_);
  if (has_additions) message.skip_additions();
  message.expect_end();
  if (!message.ok()) {
    const auto whole = ies_.entries.size() + extensions_.entries.size();
    syntax_error_ = fmt::format("in the message, after {} IEs: {}", whole, message.error());
  }
}

void PduReader::read_container(Reader& in, std::size_t min, Container& container) {
  for (auto count = in.integer(min, kMaxIes, "number of IEs"); count > 0; --count) {
    Entry entry;
    Integer<0, 65535>::read(in, entry.id);
    entry.criticality = in.criticality();
    entry.value = in.open_type(entry.joined);
    if (!in.ok()) return;
    container.entries.push_back(std::move(entry));
  }
}

RawPdu PduReader::raw() const {
  const auto copy = [](const Container& container) {
    std::vector<RawIe> ies;
    ies.reserve(container.entries.size());
    for (const auto& entry : container.entries)
      ies.push_back({entry.id, entry.criticality, Bytes(entry.value.begin(), entry.value.end())});
    return ies;
  };
  return {header_, copy(ies_), copy(extensions_)};
}

PduReader::Entry* PduReader::claim(Container& container, std::uint16_t id) {
  Entry* first = nullptr;
  for (auto& entry : container.entries) {
    if (entry.id != id) continue;
    entry.claimed = true;
    if (first == nullptr) {
      first = &entry;
    } else {
      first->repeated = true;
    }
  }
  if (first == nullptr) return nullptr;

  const auto place = static_cast<std::size_t>(first - container.entries.data());
  if (first->repeated) {
    faults_.push_back({IeFault::Kind::repeated, id, first->criticality});
  } else if (place < container.place) {
    faults_.push_back({IeFault::Kind::misordered, id, first->criticality});
  }
  container.place = place;
  return first;
}

bool PduReader::accept(Entry& entry, Reader& in) {
  in.expect_end();
  entry.read = in.ok();
  if (!in.ok()) {
    faults_.push_back({IeFault::Kind::unreadable, entry.id, entry.criticality, in.error()});
  } else if (in.skipped()) {
    faults_.push_back(*in.skipped());
  }
  return entry.read;
}

void PduReader::require(const Entry* entry, std::uint16_t id, Criticality criticality) {
  // A sender that marks an unreadable IE as less critical than specified has left the message without it.
  const bool dropped = entry != nullptr && !entry->read && !entry->repeated &&
                       entry->criticality != Criticality::reject && entry->criticality != criticality;
  if (entry == nullptr || dropped) faults_.push_back({IeFault::Kind::missing, id, criticality});
}

bool PduReader::was_read(std::uint16_t id) const {
  return std::ranges::any_of(ies_.entries, [id](const Entry& entry) { return entry.id == id && entry.read; });
}

std::vector<IeFault> PduReader::faults() && {
  for (const auto* container : {&ies_, &extensions_}) {
    for (const auto& entry : container->entries)
      if (!entry.claimed) faults_.push_back({IeFault::Kind::unknown, entry.id, entry.criticality});
  }
  std::ranges::sort(faults_, {}, [](const IeFault& fault) { return std::pair(-fault.gravity(), fault.id); });
  if (faults_.size() > kMaxFaults) faults_.resize(kMaxFaults);
  return std::move(faults_);
}

}  // namespace cbc::per
