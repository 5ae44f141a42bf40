// A peer on usrsctp's own threads and UDP encapsulation, which shares no code with ours. It echoes each
// message that has PPID 24, on loopback.
// Usage: sctp_foreign_peer LOCAL_UDP_PORT [REMOTE_UDP_PORT]   With a remote port it connects; else it
// listens.
#include <arpa/inet.h>
#include <unistd.h>
#include <usrsctp.h>

#include <string>
#include <vector>

namespace {

constexpr int kBuffer = 4 << 20;

void echo(struct socket* peer) {
  const int on = 1;
  usrsctp_setsockopt(peer, IPPROTO_SCTP, SCTP_RECVRCVINFO, &on, sizeof on);
  std::vector<char> buffer(kBuffer);
  for (std::size_t size = 0;;) {
    sctp_rcvinfo info{};
    socklen_t info_size = sizeof info;
    unsigned type = 0;
    int flags = 0;
    const ssize_t part = usrsctp_recvv(peer, buffer.data() + size, buffer.size() - size, nullptr, nullptr,
                                       &info, &info_size, &type, &flags);
    if (part <= 0 || ntohl(info.rcv_ppid) != 24) return;
    size += part;
    if ((flags & MSG_EOR) == 0) continue;
    usrsctp_sendv(peer, buffer.data(), size, nullptr, 0, nullptr, 0, SCTP_SENDV_NOINFO, 0);
    size = 0;
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  alarm(120);
  // As root, usrsctp would also open raw sockets and answer the SCTP packets of other programs.
  if (geteuid() == 0 && setuid(65534) != 0) return 1;
  usrsctp_init(static_cast<std::uint16_t>(std::stoi(argv[1])), nullptr, nullptr);
  usrsctp_sysctl_set_sctp_no_csum_on_loopback(0);
  usrsctp_sysctl_set_sctp_sendspace(kBuffer);
  struct socket* own = usrsctp_socket(AF_INET, SOCK_STREAM, IPPROTO_SCTP, nullptr, nullptr, 0, nullptr);
  sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(29168), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* name = reinterpret_cast<sockaddr*>(&address);
  if (usrsctp_bind(own, name, sizeof address) != 0) return 1;
  if (argc > 2) {
    sctp_udpencaps encapsulation{.sue_port = htons(static_cast<std::uint16_t>(std::stoi(argv[2])))};
    encapsulation.sue_address.ss_family = AF_INET;
    usrsctp_setsockopt(own, IPPROTO_SCTP, SCTP_REMOTE_UDP_ENCAPS_PORT, &encapsulation, sizeof encapsulation);
    address.sin_port = htons(29169);
    if (usrsctp_connect(own, name, sizeof address) != 0) return 1;
    echo(own);
  } else {
    if (usrsctp_listen(own, 1) != 0) return 1;
    while (struct socket* peer = usrsctp_accept(own, nullptr, nullptr)) echo(peer);
  }
}
