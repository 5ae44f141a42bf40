#include "engine.hpp"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <array>
#include <fstream>
#include <mutex>

#include "netsnmp.hpp"
#include "subagent.hpp"

namespace cbc::alarms {
namespace {

/// RFC 3411 section 5: the enterprise number with its top bit set, then format 5, for octets of our choice.
Bytes default_id(std::uint32_t enterprise) {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  const std::string digest = sha256_hex(host.data()).substr(0, 16);
  return from_hex(fmt::format("{:08x}05{}", enterprise | 0x8000'0000U, digest)).value_or(Bytes{});
}

/// A receiver drops traps whose boots are lower than it has seen (RFC 3414 section 3.2). The clock keeps them
/// rising where the file is lost or restored, and the file where the clock is set back.
std::uint32_t count_boot(const std::filesystem::path& file) {
  constexpr std::int64_t kYear2025 = 1'735'689'600;
  constexpr std::int64_t kHighest = INT32_MAX - 1;
  std::int64_t last = 0;
  std::ifstream(file) >> last;
  if (last < 0 || last > kHighest) last = 0;
  const std::int64_t boots =
      std::min(std::max<std::int64_t>(last + 1, std::time(nullptr) - kYear2025), kHighest);
  if (!file.empty() && !(std::ofstream(file) << boots << '\n' << std::flush))
    spdlog::warn("cannot write {}; SNMPv3 traps depend on the clock not being set back", file.string());
  return static_cast<std::uint32_t>(boots);
}

/// The parts of `init_snmp` that we need. The rest reads files, makes folders and sets the process's locale.
void start_library(bool with_subagent) {
  for (const int flag : {NETSNMP_DS_LIB_DONT_READ_CONFIGS, NETSNMP_DS_LIB_DONT_PERSIST_STATE,
                         NETSNMP_DS_LIB_DONT_LOAD_HOST_FILES, NETSNMP_DS_LIB_ALARM_DONT_USE_SIG}) {
    netsnmp_ds_set_boolean(NETSNMP_DS_LIBRARY_ID, flag, 1);
  }
  netsnmp_ds_set_string(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_APPTYPE, "cbcd");
  netsnmp_register_loghandler(NETSNMP_LOGHANDLER_NONE, LOG_DEBUG);
  netsnmp_session first{};
  snmp_sess_init(&first);
  init_callbacks();
  netsnmp_container_init_list();
  if (with_subagent) Subagent::prepare_library();
  init_snmpv3("cbcd");
  for (const int stage : {SNMP_CALLBACK_POST_PREMIB_READ_CONFIG, SNMP_CALLBACK_POST_READ_CONFIG})
    snmp_call_callbacks(SNMP_CALLBACK_LIBRARY, stage, nullptr);
}

}  // namespace

Engine start_engine(const SnmpOptions& options, bool uses_v3) {
  Engine engine{options.engine_id.empty() ? default_id(options.enterprise) : options.engine_id};
  set_exact_engineID(engine.id.data(), engine.id.size());
  static std::once_flag once;
  std::call_once(once, start_library, !options.agentx_socket.empty());
  if (!uses_v3) return engine;
  engine.boots = count_boot(options.boots_file);
  set_enginetime(engine.id.data(), static_cast<u_int>(engine.id.size()), engine.boots, 0, 1);
  spdlog::info("SNMPv3 engine id 0x{}, boots {}", to_hex(engine.id), engine.boots);
  return engine;
}

}  // namespace cbc::alarms
