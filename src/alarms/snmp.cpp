#include "cbc/alarms/snmp.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>

// Net-SNMP's configuration must come before its other headers.
#include <net-snmp/net-snmp-config.h>

// The library itself.
#include <net-snmp/net-snmp-includes.h>

#include <deque>

#include "text.hpp"

namespace cbc::alarms {
namespace {

using Oid = std::vector<oid>;
using Pdu = std::unique_ptr<netsnmp_pdu, decltype(&snmp_free_pdu)>;
using Session = std::unique_ptr<void, decltype(&snmp_sess_close)>;

/// The number for documentation (RFC 5612). It must be the one in proto/CBCD-MIB.txt.
constexpr oid kEnterprise = 32473;

/// The columns of cbcAlarmEntry.
enum Column : std::uint8_t {
  kKind = 2,
  kSeverity,
  kAlert,
  kPeer,
  kObjectCount,
  kObjects,
  kDetail,
  kRaisedAt
};

// With these a notification stays within 1,400 octets, so that it needs no IP fragments.
constexpr std::size_t kNameOctets = 64;
constexpr std::size_t kObjectOctets = 640;
constexpr std::size_t kDetailOctets = 160;

/// A burst is spread out, so that it does not overflow a receiver's socket.
constexpr std::size_t kBurst = 32;
constexpr Millis kBurstPause{50};
constexpr std::size_t kMaxQueued = 10'000;

Oid in_mib(std::initializer_list<oid> rest) {
  Oid name{1, 3, 6, 1, 4, 1, kEnterprise, 1};
  for (const oid number : rest) name.push_back(number);
  return name;
}

void add(const Pdu& pdu, const Oid& name, u_char type, const void* value, std::size_t size) {
  snmp_pdu_add_variable(pdu.get(), name.data(), name.size(), type, value, size);
}

Pdu make_notification(Change change, const ActiveAlarm& active, Millis uptime) {
  Pdu pdu(snmp_pdu_create(SNMP_MSG_TRAP2), snmp_free_pdu);
  // RFC 3416 section 4.2.6: sysUpTime.0 and snmpTrapOID.0 come first.
  const u_long ticks = static_cast<std::uint32_t>(uptime.count() / 10);
  add(pdu, {1, 3, 6, 1, 2, 1, 1, 3, 0}, ASN_TIMETICKS, &ticks, sizeof ticks);
  const Oid type = in_mib({0, change == Change::cleared ? 2U : 1U});
  add(pdu, {1, 3, 6, 1, 6, 3, 1, 1, 4, 1, 0}, ASN_OBJECT_ID, type.data(), type.size() * sizeof(oid));

  const auto cell = [&](Column column) { return in_mib({1, 1, 1, column, active.index}); };
  const auto add_text = [&](Column column, std::string_view text) {
    add(pdu, cell(column), ASN_OCTET_STR, text.data(), text.size());
  };
  const Alarm& alarm = active.alarm;
  const u_long count = alarm.objects.size();
  add_text(kKind, to_string(alarm.key.kind));
  add_text(kSeverity, to_string(severity_of(alarm.key.kind)));
  add_text(kAlert, printable(alarm.key.alert, kNameOctets));
  add_text(kPeer, printable(alarm.key.peer, kNameOctets));
  add(pdu, cell(kObjectCount), ASN_GAUGE, &count, sizeof count);
  add_text(kObjects, list_objects(alarm.objects, kObjectOctets));
  add_text(kDetail, printable(alarm.detail, kDetailOctets));
  add_text(kRaisedAt, format_time(active.raised_at));
  return pdu;
}

std::string take_error(char* text) {
  const std::unique_ptr<char, decltype(&std::free)> owner(text, std::free);
  return text != nullptr ? text : "unknown error";
}

struct Target {
  std::string name;
  Session session;
  bool failing = false;
};

/// `init_snmp` is never called: it is what reads configuration and MIB files and writes persistent ones, and
/// SNMPv2c needs none of that.
Result<Target> open_target(const SnmpReceiver& receiver) {
  std::string name = receiver.address.find(':') == std::string::npos
                         ? fmt::format("udp:{}:{}", receiver.address, receiver.port)
                         : fmt::format("udp6:[{}]:{}", receiver.address, receiver.port);
  std::string community = receiver.community;
  netsnmp_session settings{};
  snmp_sess_init(&settings);
  netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_DONT_LOAD_HOST_FILES, 1);
  settings.version = SNMP_VERSION_2c;
  settings.peername = name.data();
  settings.community = reinterpret_cast<u_char*>(community.data());
  settings.community_len = community.size();
  Session session(snmp_sess_open(&settings), snmp_sess_close);
  if (!session) {
    char* text = nullptr;
    snmp_error(&settings, nullptr, nullptr, &text);
    return fail("snmp_failure", fmt::format("cannot use the SNMP receiver {}: {}", name, take_error(text)));
  }
  fcntl(snmp_sess_transport(session.get())->sock, F_SETFL, O_NONBLOCK);
  return Target{std::move(name), std::move(session)};
}

void send(Target& target, const Pdu& pdu) {
  // Net-SNMP frees a PDU that it has sent, and only that.
  netsnmp_pdu* copy = snmp_clone_pdu(pdu.get());
  const bool failed = snmp_sess_send(target.session.get(), copy) == 0;
  if (failed) snmp_free_pdu(copy);
  if (std::exchange(target.failing, failed) || !failed) return;
  char* text = nullptr;
  snmp_sess_error(target.session.get(), nullptr, nullptr, &text);
  spdlog::warn("cannot notify the SNMP receiver {}: {}", target.name, take_error(text));
}

class TrapSender final : public SnmpNotifier {
 public:
  TrapSender(io::Loop& loop, std::vector<Target> targets) : targets_(std::move(targets)), pause_(loop) {}
  ~TrapSender() override {
    allowance_ = queue_.size();
    flush();
  }

  void notify(Change change, const ActiveAlarm& active, WallTime /*time*/) override {
    if (targets_.empty()) return;
    if (queue_.size() == kMaxQueued) {
      queue_.pop_front();
      ++dropped_;
    }
    queue_.push_back(make_notification(change, active, Now::from_clocks().steady - started_));
    if (allowance_ == kBurst) await_next_burst();
    flush();
  }

 private:
  void flush() {
    for (; allowance_ > 0 && !queue_.empty(); --allowance_) {
      for (Target& target : targets_) send(target, queue_.front());
      queue_.pop_front();
    }
  }

  void await_next_burst() {
    pause_.after(kBurstPause, [this] {
      if (dropped_ > 0)
        spdlog::warn("dropped {} SNMP notifications: too many wait", std::exchange(dropped_, 0));
      allowance_ = kBurst;
      if (!queue_.empty()) await_next_burst();
      flush();
    });
  }

  std::vector<Target> targets_;
  io::Timer pause_;
  std::deque<Pdu> queue_;
  std::size_t allowance_ = kBurst;
  std::size_t dropped_ = 0;
  SteadyTime started_ = Now::from_clocks().steady;
};

}  // namespace

Result<std::unique_ptr<SnmpNotifier>> SnmpNotifier::open(io::Loop& loop,
                                                         const std::vector<SnmpReceiver>& receivers) {
  std::vector<Target> targets;
  for (const SnmpReceiver& receiver : receivers) {
    auto target = open_target(receiver);
    if (!target) return fail(target.error());
    targets.push_back(std::move(*target));
  }
  return std::make_unique<TrapSender>(loop, std::move(targets));
}

}  // namespace cbc::alarms
