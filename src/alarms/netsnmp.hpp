#pragma once

// Net-SNMP's configuration must come before its other headers.
#include <net-snmp/net-snmp-config.h>

// The library itself.
#include <net-snmp/net-snmp-includes.h>

#include <memory>
#include <vector>

namespace cbc::alarms {

using Oid = std::vector<oid>;

struct FreePdu {
  void operator()(netsnmp_pdu* pdu) const { snmp_free_pdu(pdu); }
};
using Pdu = std::unique_ptr<netsnmp_pdu, FreePdu>;

}  // namespace cbc::alarms
