#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <variant>

#include "cbc/alarms/snmp.hpp"
#include "netsnmp.hpp"

namespace cbc::alarms {

struct Variable {
  Oid name;
  u_char type = ASN_OCTET_STR;
  std::variant<std::string, u_long, Oid> value;

  void copy_to(netsnmp_variable_list& binding) const;
};

/// The variables of a notification, from sysUpTime.0 on.
using Notification = std::vector<Variable>;

Pdu make_pdu(int command, const Notification& notification);

/// The objects of proto/CBCD-MIB.txt, with their present values. Any thread may call these.
class Mib {
 public:
  explicit Mib(const SnmpOptions& options) : enterprise_(options.enterprise), heartbeat_(options.heartbeat) {}

  /// Brings the table up to date, and gives the notification if the change has one.
  std::optional<Notification> apply(Change change, const ActiveAlarm& active);
  Notification heartbeat() const;

  /// cbcObjects.
  Oid objects() const { return name({1}); }
  std::optional<Variable> get(const Oid& wanted) const;
  std::optional<Variable> next(const Oid& after) const;

 private:
  /// From cbcAlarmKind on.
  using Row = std::vector<Variable>;

  Oid name(std::initializer_list<oid> rest) const;
  Row make_row(const ActiveAlarm& active) const;
  Notification make_notification(oid type, const std::vector<Variable>& variables) const;
  /// The caller holds the mutex.
  std::vector<Variable> scalars() const;

  std::uint32_t enterprise_;
  Seconds heartbeat_;
  SteadyTime started_ = Now::from_clocks().steady;
  mutable std::mutex mutex_;
  std::map<oid, Row> rows_;
  std::uint32_t notifications_ = 0;
};

}  // namespace cbc::alarms
