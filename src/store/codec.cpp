#include "codec.hpp"

#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/chrono.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/set.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>

// The order of the fields below is the stored format. To change it, raise kFormat and go on reading the old
// one.
namespace cbc {
namespace {

constexpr std::uint8_t kFormat = 3;
/// It has each set of cells in full.
constexpr std::uint8_t kFirstFormat = 1;
/// The first with what BSCs and RNCs say.
constexpr std::uint8_t kFormatWithCauses = 3;

/// Neighbouring sets of cells are mostly empty or the same, so each is coded against the last one with
/// members.
enum class SetCoding : std::uint8_t { empty, same, other };

template <class Base>
struct WithLastSet : Base {
  using Base::Base;
  CellSet last_set;
  std::uint8_t format = kFormat;
};
using Output = WithLastSet<cereal::PortableBinaryOutputArchive>;
using Input = WithLastSet<cereal::PortableBinaryInputArchive>;

template <class Archive>
CellSet read_set(Archive& archive) {
  std::string bytes;
  archive(bytes);
  auto cells = CellSet::deserialize(bytes);
  if (!cells) throw cereal::Exception("a set of cells is damaged");
  return std::move(*cells);
}

template <class Archive>
bool has_causes(Archive& archive) {
  return static_cast<WithLastSet<Archive>&>(archive).format >= kFormatWithCauses;
}

/// Without cereal's tracking of pointers, which would tie the format to what happens to be shared.
template <class Archive, class Value>
void shared(Archive& archive, std::shared_ptr<const Value>& pointer) {
  bool present = pointer != nullptr;
  archive(present);
  if (!present) return;
  if constexpr (Archive::is_loading::value) {
    Value value;
    archive(value);
    pointer = std::make_shared<const Value>(std::move(value));
  } else {
    archive(*pointer);
  }
}

}  // namespace

template <class Archive>
void save(Archive& archive, const CellSet& cells) {
  CellSet& last = static_cast<Output&>(archive).last_set;
  const auto coding = cells.empty() ? SetCoding::empty : cells == last ? SetCoding::same : SetCoding::other;
  archive(coding);
  if (coding == SetCoding::other) archive((last = cells).serialize());
}

template <class Archive>
void load(Archive& archive, CellSet& cells) {
  if (static_cast<Input&>(archive).format == kFirstFormat) {
    cells = read_set(archive);
    return;
  }
  CellSet& last = static_cast<Input&>(archive).last_set;
  SetCoding coding{};
  archive(coding);
  if (coding == SetCoding::other) last = read_set(archive);
  if (coding > SetCoding::other || (coding != SetCoding::empty && last.empty()))
    throw cereal::Exception("a set of cells is damaged");
  cells = coding == SetCoding::empty ? CellSet{} : last;
}

template <class Archive>
void serialize(Archive& archive, CellId& cell) {
  archive(cell.key);
}

template <class Archive>
void serialize(Archive& archive, NodeId& node) {
  archive(node.key);
}

template <class Archive>
void serialize(Archive& archive, Notice& it) {
  archive(it.code, it.detail);
}

template <class Archive>
void serialize(Archive& archive, Page& it) {
  archive(it.octets, it.length);
}

template <class Archive>
void serialize(Archive& archive, WarningType& it) {
  archive(it.type, it.user_alert, it.popup);
}

template <class Archive>
void serialize(Archive& archive, Payload& it) {
  archive(it.dcs, it.pages, it.warning_type, it.coordinates);
}

namespace plan {

template <class Archive>
void serialize(Archive& archive, Reference& it) {
  archive(it.sender, it.identifier);
}

template <class Archive>
void serialize(Archive& archive, Timing& it) {
  archive(it.effective, it.expires, it.repetition_period, it.max_broadcasts);
}

/// Without `shapes`, which only planning reads.
template <class Archive>
void serialize(Archive& archive, Area& it) {
  archive(it.cells, it.whole_network, it.geojson);
}

template <class Archive>
void serialize(Archive& archive, Info& it) {
  archive(it.language, it.local_language, it.level, it.message_id, it.text, it.payload, it.timing, it.area,
          it.never_fenced, it.serial_number);
}

}  // namespace plan

namespace core {

template <class Archive>
void serialize(Archive& archive, Broadcast& it) {
  archive(it.number, it.key.message_id, it.key.serial_number, it.language, it.level, it.text, it.timing,
          it.number_of_broadcasts, it.revision, it.rank, it.cells, it.withdrawn, it.whole_network, it.ended,
          it.replaced);
  shared(archive, it.payload);
  shared(archive, it.geojson);
}

template <class Archive>
void serialize(Archive& archive, Held& it) {
  archive(it.client, it.identifier, it.received, it.infos, it.replaces);
}

template <class Archive>
void serialize(Archive& archive, Alert& it) {
  archive(it.id, it.client, it.sender, it.identifier, it.status, it.created, it.last_sent, it.chain,
          it.notices, it.broadcasts, it.next_number, it.cancelled, it.stopped, it.held, it.suspended,
          it.exclusive);
}

template <class Archive>
void serialize(Archive& archive, Causes& it) {
  archive(it.by_name);
}

template <class Archive>
void serialize(Archive& archive, MemberProgress& it) {
  archive(it.name, it.unanswered, it.state, it.cause, it.refusal, it.refused);
}

template <class Archive>
void serialize(Archive& archive, LegProgress& it) {
  archive(it.pool, it.members, it.assigned, it.to_write, it.to_stop, it.written, it.held, it.accepted,
          it.silent, it.unknown_area, it.rejected, it.stop_refused, it.precaution, it.unconfirmed,
          it.confirmer);
  if (has_causes(archive)) archive(it.refusals, it.refuser, it.renew_at);
}

template <class Archive>
void serialize(Archive& archive, Stranger& it) {
  archive(it.node, it.state, it.peer);
  if (has_causes(archive)) archive(it.cause);
}

template <class Archive>
void serialize(Archive& archive, Progress& it) {
  archive(it.started, it.expired, it.released, it.revision, it.first_generation, it.routed_generation,
          it.runs_out, it.legs, it.adopted, it.on_air, it.may_be_on_air, it.awaited, it.empty_area,
          it.not_scheduled, it.left_out, it.empty_nodes, it.strangers, it.stop_awaited, it.was_on_air,
          it.stop_overdue, it.stranded);
}

template <class Archive>
void serialize(Archive& archive, NetworkRecord& it) {
  archive(it.down, it.reporting);
  if (has_causes(archive)) archive(it.causes, it.homes);
}

}  // namespace core

namespace store {
namespace {

template <class Record>
std::string pack(const Record& record) {
  std::ostringstream stream;
  {
    Output archive(stream);
    archive(kFormat, record);
  }
  return std::move(stream).str();
}

template <class Record>
Record unpack(std::string_view blob) {
  std::istringstream stream{std::string(blob)};
  Input archive(stream);
  archive(archive.format);
  if (archive.format < kFirstFormat || archive.format > kFormat)
    throw cereal::Exception("a record has the unknown format " + std::to_string(archive.format));
  Record record;
  archive(record);
  return record;
}

}  // namespace

std::string encode(const core::Alert& alert) { return pack(alert); }
std::string encode(const ProgressMap& progress) { return pack(progress); }
std::string encode(const core::NetworkRecord& network) { return pack(network); }

core::Alert decode_alert(std::string_view blob) { return unpack<core::Alert>(blob); }
ProgressMap decode_progress(std::string_view blob) { return unpack<ProgressMap>(blob); }
core::NetworkRecord decode_network(std::string_view blob) { return unpack<core::NetworkRecord>(blob); }

}  // namespace store
}  // namespace cbc
