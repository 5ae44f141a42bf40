#include "subagent.hpp"

#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

// These need the library's headers before them.
#include <net-snmp/agent/agent_callbacks.h>
#include <net-snmp/agent/net-snmp-agent-includes.h>

#include <array>

namespace cbc::alarms {
namespace {

constexpr int kPingSeconds = 2;
constexpr int kTimeoutSeconds = 1;

/// The library's session with the master is global too.
bool connected = false;

int on_session(int /*major*/, int event, void* /*session*/, void* /*unused*/) {
  connected = event == SNMPD_CALLBACK_INDEX_START;
  return 0;
}

int answer(netsnmp_mib_handler* handler, netsnmp_handler_registration* /*registration*/,
           netsnmp_agent_request_info* info, netsnmp_request_info* requests) {
  const Mib& mib = *static_cast<const Mib*>(handler->myvoid);
  for (netsnmp_request_info* request = requests; request != nullptr; request = request->next) {
    netsnmp_variable_list& binding = *request->requestvb;
    const Oid name(binding.name, binding.name + binding.name_length);
    if (const auto found = info->mode == MODE_GET ? mib.get(name) : mib.next(name)) {
      found->copy_to(binding);
    } else if (info->mode == MODE_GET) {
      netsnmp_set_request_error(info, request, SNMP_NOSUCHINSTANCE);
    }
  }
  return SNMP_ERR_NOERROR;
}

netsnmp_handler_registration* serve(Mib& mib) {
  const Oid root = mib.objects();
  auto* registration =
      netsnmp_create_handler_registration("cbcObjects", answer, root.data(), root.size(), HANDLER_CAN_RONLY);
  registration->handler->myvoid = &mib;
  return netsnmp_register_handler(registration) == MIB_REGISTERED_OK ? registration : nullptr;
}

/// -1 if nobody listens. A master answers a ping outside a session too, with the error notOpen.
int send_ping(const std::string& path) {
  constexpr std::array<std::uint8_t, 20> kPing{1, 13, 0x10};  // Version, type and byte order; section 6.1.
  sockaddr_un address{.sun_family = AF_UNIX};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0) return -1;
  if (connect(fd, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 &&
      send(fd, kPing.data(), kPing.size(), MSG_NOSIGNAL) > 0) {
    return fd;
  }
  close(fd);
  return -1;
}

}  // namespace

void Subagent::prepare_library() {
  netsnmp_ds_set_boolean(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_ROLE, 1);
  // The library tries to connect as it starts. This makes that attempt fail at once.
  netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_X_SOCKET, "unix:/dev/null");
  init_agent("cbcd");
  netsnmp_ds_set_int(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_AGENTX_PING_INTERVAL, kPingSeconds);
  netsnmp_ds_set_int(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_AGENTX_TIMEOUT, kTimeoutSeconds * 1'000'000);
  netsnmp_ds_set_int(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_AGENTX_RETRIES, 0);
  netsnmp_ds_set_int(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_TIMEOUT, kTimeoutSeconds);
  netsnmp_ds_set_int(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_RETRIES, 0);
  for (const int event : {SNMPD_CALLBACK_INDEX_START, SNMPD_CALLBACK_INDEX_STOP})
    snmp_register_callback(SNMP_CALLBACK_APPLICATION, event, on_session, nullptr);
}

Subagent::Subagent(const std::filesystem::path& socket, Mib& mib)
    : socket_(socket), registration_(serve(mib)) {
  netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_X_SOCKET, ("unix:" + socket_).c_str());
}

Subagent::~Subagent() {
  end_ping();
  if (registration_ != nullptr) netsnmp_unregister_handler(registration_);
}

void Subagent::advance() {
  // The library's alarms are its pings and its attempts to connect.
  timeval wait{};
  const bool due = get_next_alarm_delay_time(&wait) != 0 && wait.tv_sec == 0 && wait.tv_usec <= 1;
  if (due && (connected || master_answers())) run_alarms();
  netsnmp_check_outstanding_agent_requests();

  if (logged_as_connected_ == connected) return;
  if (connected) {
    spdlog::info("AgentX: connected to {}", socket_);
  } else if (logged_as_connected_.has_value() || Now::from_clocks().steady >= complain_at_) {
    spdlog::warn("AgentX: no master agent answers at {}; trying again", socket_);
  } else {
    return;
  }
  logged_as_connected_ = connected;
}

bool Subagent::master_answers() {
  if (ping_ < 0) ping_ = send_ping(socket_);
  if (ping_ < 0) return false;
  std::array<char, 64> response{};
  const ssize_t size = recv(ping_, response.data(), response.size(), 0);
  if (size >= 0 || errno != EAGAIN) end_ping();
  return size > 0;
}

void Subagent::end_ping() {
  if (ping_ >= 0) close(std::exchange(ping_, -1));
}

}  // namespace cbc::alarms
