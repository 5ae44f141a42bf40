#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "sites.hpp"

// The binary form: the magic, a header, table entries, moves, site records, their pool, and a CRC-32.
namespace cbc::cells {
namespace {

static_assert(std::endian::native == std::endian::little, "arrays are stored as they lie in memory");
static_assert(sizeof(Sites::Record) == 28 && sizeof(CellId) == 8 && sizeof(TrackingArea) == 8,
              "another layout needs another version");

constexpr std::string_view kMagic = "CBCCELLS";
constexpr std::uint32_t kVersion = 1;

struct Header {
  std::uint32_t version;
  std::uint32_t generation;
  /// Table entries and site records.
  std::uint32_t cells;
  std::uint32_t moves;
  std::uint64_t pool_size;
};
constexpr std::size_t kCellSize = sizeof(CellId) + sizeof(TrackingArea) + 2 + sizeof(Sites::Record);
constexpr std::size_t kMoveSize = 8 + sizeof(TrackingArea);

std::uint64_t size_of(const Header& header) {
  return kMagic.size() + sizeof header + header.cells * kCellSize + header.moves * kMoveSize +
         header.pool_size + sizeof(std::uint32_t);
}

std::uint32_t checksum(std::string_view bytes) {
  return static_cast<std::uint32_t>(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

template <class Plain>
void put(std::string& bytes, const Plain& value) {
  static_assert(std::has_unique_object_representations_v<Plain>);
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <class Plain>
void take(std::string_view& bytes, Plain& value) {
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
}

tl::unexpected<Error> corrupt(std::string_view reason) {
  return fail("corrupt_cells", fmt::format("the stored cell database {}", reason));
}

/// Leaves `bytes` at the arrays, whose size is then known to be right.
Result<Header> take_header(std::string_view& bytes) {
  const std::string_view whole = bytes;
  Header header{};
  if (bytes.size() < size_of(header)) return corrupt("is cut short");
  if (!bytes.starts_with(kMagic)) return corrupt("is not one");
  bytes.remove_prefix(kMagic.size());
  take(bytes, header);
  if (header.version != kVersion)
    return corrupt(
        fmt::format("has version {}, and this program reads version {}", header.version, kVersion));
  if (header.pool_size > Sites::kMaxPool || whole.size() != size_of(header))
    return corrupt(fmt::format("has {} octets, which its header does not account for", whole.size()));
  std::uint32_t stored = 0;
  auto tail = whole.substr(whole.size() - sizeof stored);
  take(tail, stored);
  if (stored != checksum(whole.substr(0, whole.size() - sizeof stored))) return corrupt("fails its checksum");
  return header;
}

Result<std::shared_ptr<const Table>> take_table(std::string_view& bytes, const Header& header) {
  std::vector<Table::Entry> entries(header.cells);
  std::vector<CellIndex> current;
  for (CellIndex cell = 0; cell < header.cells; ++cell) {
    Table::Entry& entry = entries[cell];
    std::uint8_t is_current = 0;
    take(bytes, entry.id.key);
    take(bytes, entry.area.key);
    take(bytes, entry.node_bits);
    take(bytes, is_current);
    if (entry.node_bits > cell_bits(entry.id.radio())) return corrupt("has a node longer than its cell");
    if (is_current != 0) current.push_back(cell);
  }
  std::vector<Table::Move> moves(header.moves);
  for (Table::Move& move : moves) {
    take(bytes, move.generation);
    take(bytes, move.cell);
    take(bytes, move.from.key);
    if (move.cell >= header.cells) return corrupt("moves a cell that it lacks");
  }
  return std::make_shared<const Table>(header.generation, std::move(entries), CellSet(current),
                                       std::move(moves));
}

}  // namespace

std::string Database::serialize() const {
  const auto moves = table_->moves_since(0);
  const Header header{kVersion, table_->generation(), static_cast<std::uint32_t>(table_->entries().size()),
                      static_cast<std::uint32_t>(moves.size()), sites().pool().size()};
  std::string bytes(kMagic);
  bytes.reserve(size_of(header));
  put(bytes, header);
  for (CellIndex cell = 0; cell < header.cells; ++cell) {
    const Table::Entry& entry = (*table_)[cell];
    put(bytes, entry.id.key);
    put(bytes, entry.area.key);
    put(bytes, entry.node_bits);
    put(bytes, static_cast<std::uint8_t>(table_->current().contains(cell)));
  }
  for (const Table::Move& move : moves) {
    put(bytes, move.generation);
    put(bytes, move.cell);
    put(bytes, move.from.key);
  }
  for (const Sites::Record& record : sites().records()) put(bytes, record);
  bytes += sites().pool();
  put(bytes, checksum(bytes));
  return bytes;
}

Result<std::shared_ptr<const Database>> Database::deserialize(std::string_view bytes) {
  const auto header = take_header(bytes);
  if (!header) return fail(header.error());
  auto table = take_table(bytes, *header);
  if (!table) return fail(table.error());
  std::vector<Sites::Record> records(header->cells);
  for (Sites::Record& record : records) take(bytes, record);
  auto sites = Sites::restore(std::move(records), std::string(bytes.substr(0, header->pool_size)));
  if (!sites) return corrupt("has a position or a coverage that cannot be");
  return std::make_shared<const Database>(std::move(*table), std::move(*sites));
}

}  // namespace cbc::cells
