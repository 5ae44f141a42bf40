#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cbc/base/bytes.hpp"
#include "cbc/base/result.hpp"

/// The envelope that 3GPP's application protocols share (TR 25.921): a procedure and containers of IEs.
namespace cbc::per {

enum class Criticality : std::uint8_t { reject, ignore, notify };
/// `outcome` occurs only in diagnostics.
enum class MessageKind : std::uint8_t { initiating, successful, unsuccessful, outcome };
enum class TypeOfError : std::uint8_t { not_understood, missing };

std::string_view to_string(Criticality criticality);
std::string_view to_string(MessageKind kind);

/// Where the digits of a three-digit MNC stand in a PLMN identity. Implementations differ, and nothing on the
/// wire tells the two apart. Two-digit MNCs are the same in both.
enum class MncOrder : std::uint8_t {
  /// 310-410 is 13 00 14.
  ts_24008,
  /// 310-410 is 13 40 01, as on S1 and as Wireshark reads SBc-AP.
  ts_36413,
};

struct Header {
  MessageKind kind{};
  std::uint8_t procedure_code = 0;
  Criticality criticality{};
  bool operator==(const Header&) const = default;
};

struct IeDiagnostic {
  Criticality criticality{};
  std::uint16_t id = 0;
  TypeOfError type{};
  bool operator==(const IeDiagnostic&) const = default;
};

/// Criticality Diagnostics.
struct Diagnostics {
  std::optional<std::uint8_t> procedure_code;
  std::optional<MessageKind> triggering_message;
  std::optional<Criticality> procedure_criticality;
  /// At most 256.
  std::vector<IeDiagnostic> ies;
  bool operator==(const Diagnostics&) const = default;
};

/// What is wrong with one IE of a received message.
struct IeFault {
  enum class Kind : std::uint8_t { unknown, unreadable, missing, misordered, repeated };

  Kind kind{};
  std::uint16_t id = 0;
  /// As received; for a missing IE, as specified.
  Criticality criticality{};
  /// Why it is unreadable.
  std::string reason;
  bool operator==(const IeFault&) const = default;

  /// Whether the message was put together wrongly, which no criticality excuses.
  bool structural() const { return kind == Kind::misordered || kind == Kind::repeated; }
  /// Whether the receiver must not act on the message.
  bool fatal() const { return structural() || criticality == Criticality::reject; }
  /// Higher for the fault that decides what the receiver does.
  int gravity() const;
};

/// The most IEs that diagnostics can name.
inline constexpr std::size_t kMaxFaults = 256;

/// Names the procedure, and those of `faults` that are not to be ignored.
Diagnostics diagnostics_for(const Header& header, const std::vector<IeFault>& faults = {});

struct RawIe {
  std::uint16_t id = 0;
  Criticality criticality{};
  Bytes value;
  bool operator==(const RawIe&) const = default;
};

/// A PDU with its IEs left encoded. Split a good PDU, change this and join it to make a faulty one.
struct RawPdu {
  Header header;
  std::vector<RawIe> ies;
  /// The protocolExtensions container.
  std::vector<RawIe> extensions;
  bool operator==(const RawPdu&) const = default;
};

/// What a message consists of.
enum class Layout : std::uint8_t {
  /// protocolIEs and protocolExtensions.
  with_extensions,
  ies_only,
  /// That of an unknown procedure: only the length around it can be checked.
  unknown,
};

Result<RawPdu> split(ByteView bytes, Layout layout = Layout::with_extensions);
/// An empty value becomes one zero octet. Fails for more than 65,535 IEs in a container, or for a container
/// that the layout lacks.
Result<Bytes> join(const RawPdu& pdu, Layout layout = Layout::with_extensions);

}  // namespace cbc::per
