#include "mib.hpp"

#include <algorithm>

#include "text.hpp"

namespace cbc::alarms {
namespace {

enum NotificationType : std::uint8_t { kRaised = 1, kCleared, kHeartbeat };

/// The readable columns of cbcAlarmEntry.
constexpr oid kFirstColumn = 2;
constexpr oid kLastColumn = 9;

// With these an SNMPv2c notification stays within 1,400 octets, so that it needs no IP fragments.
constexpr std::size_t kNameOctets = 64;
constexpr std::size_t kObjectOctets = 640;
constexpr std::size_t kDetailOctets = 160;

}  // namespace

void Variable::copy_to(netsnmp_variable_list& binding) const {
  snmp_set_var_objid(&binding, name.data(), name.size());
  if (const auto* text = std::get_if<std::string>(&value)) {
    snmp_set_var_typed_value(&binding, type, text->data(), text->size());
  } else if (const auto* other = std::get_if<Oid>(&value)) {
    snmp_set_var_typed_value(&binding, type, other->data(), other->size() * sizeof(oid));
  } else {
    snmp_set_var_typed_value(&binding, type, &std::get<u_long>(value), sizeof(u_long));
  }
}

Pdu make_pdu(int command, const Notification& notification) {
  Pdu pdu(snmp_pdu_create(command));
  for (const Variable& variable : notification)
    variable.copy_to(*snmp_add_null_var(pdu.get(), variable.name.data(), variable.name.size()));
  return pdu;
}

std::optional<Notification> Mib::apply(Change change, const ActiveAlarm& active) {
  const Row row = make_row(active);
  const std::scoped_lock lock(mutex_);
  if (change == Change::cleared) {
    rows_.erase(active.index);
  } else {
    rows_[active.index] = row;
  }
  if (change == Change::revised) return std::nullopt;
  ++notifications_;
  return make_notification(change == Change::cleared ? kCleared : kRaised, row);
}

Notification Mib::heartbeat() const {
  const std::scoped_lock lock(mutex_);
  return make_notification(kHeartbeat, scalars());
}

std::optional<Variable> Mib::get(const Oid& wanted) const {
  if (wanted.empty()) return std::nullopt;
  const std::scoped_lock lock(mutex_);
  const auto row = rows_.find(wanted.back());
  for (const Variable& variable : row != rows_.end() ? row->second : scalars()) {
    if (variable.name == wanted) return variable;
  }
  return std::nullopt;
}

std::optional<Variable> Mib::next(const Oid& after) const {
  const std::scoped_lock lock(mutex_);
  for (oid column = kFirstColumn; column <= kLastColumn; ++column) {
    const Oid prefix = name({1, 1, 1, column});
    auto row = rows_.begin();
    if (after > prefix) {
      if (std::ranges::mismatch(prefix, after).in1 != prefix.end()) continue;
      row = rows_.upper_bound(after[prefix.size()]);
    }
    if (row != rows_.end()) return row->second[column - kFirstColumn];
  }
  for (const Variable& variable : scalars()) {
    if (variable.name > after) return variable;
  }
  return std::nullopt;
}

Oid Mib::name(std::initializer_list<oid> rest) const {
  Oid whole{1, 3, 6, 1, 4, 1, enterprise_, 1};
  for (const oid number : rest) whole.push_back(number);
  return whole;
}

Mib::Row Mib::make_row(const ActiveAlarm& active) const {
  Row row;
  const auto add = [&](u_char type, decltype(Variable::value) value) {
    row.push_back({name({1, 1, 1, kFirstColumn + row.size(), active.index}), type, std::move(value)});
  };
  const Alarm& alarm = active.alarm;
  add(ASN_OCTET_STR, std::string(to_string(alarm.key.kind)));
  add(ASN_OCTET_STR, std::string(to_string(severity_of(alarm.key.kind))));
  add(ASN_OCTET_STR, printable(alarm.key.alert, kNameOctets));
  add(ASN_OCTET_STR, printable(alarm.key.peer, kNameOctets));
  add(ASN_GAUGE, u_long{alarm.objects.size()});
  add(ASN_OCTET_STR, list_objects(alarm.objects, kObjectOctets));
  add(ASN_OCTET_STR, printable(alarm.detail, kDetailOctets));
  add(ASN_OCTET_STR, format_time(active.raised_at));
  return row;
}

Notification Mib::make_notification(oid type, const std::vector<Variable>& variables) const {
  const Millis uptime = Now::from_clocks().steady - started_;
  const u_long ticks = static_cast<std::uint32_t>(uptime.count() / 10);
  // RFC 3416 section 4.2.6: sysUpTime.0 and snmpTrapOID.0 come first.
  Notification all{{{1, 3, 6, 1, 2, 1, 1, 3, 0}, ASN_TIMETICKS, ticks},
                   {{1, 3, 6, 1, 6, 3, 1, 1, 4, 1, 0}, ASN_OBJECT_ID, name({0, type})}};
  all.insert(all.end(), variables.begin(), variables.end());
  return all;
}

std::vector<Variable> Mib::scalars() const {
  return {{name({1, 2, 0}), ASN_GAUGE, u_long{rows_.size()}},
          {name({1, 3, 0}), ASN_COUNTER, u_long{notifications_}},
          {name({1, 4, 0}), ASN_GAUGE, static_cast<u_long>(heartbeat_.count())}};
}

}  // namespace cbc::alarms
