"""Net-SNMP's snmptrapd, which reads cbcd's notifications with the MIB in proto/."""

import os
import socket
from dataclasses import dataclass
from pathlib import Path

from .process import MIBS, Process, free_port

# Debian main lacks the base MIBs. To name our objects, snmptrapd needs only the node that they hang from.
_ROOT_MIB = "SNMPv2-SMI DEFINITIONS ::= BEGIN\nenterprises OBJECT IDENTIFIER ::= { iso 3 6 1 4 1 }\nEND\n"


@dataclass(frozen=True)
class Trap:
    name: str
    #: By their names in the MIB, without the row.
    variables: dict[str, str]

    @staticmethod
    def parse(line: str) -> "Trap":
        _, _uptime, (_, name), *rest = (item.split(" = ", 1) for item in line.split("\t"))
        return Trap(name, {key.partition(".")[0]: value.strip('"') for key, value in rest})

    @property
    def cleared(self) -> bool:
        return self.name == "cbcAlarmCleared"

    @property
    def kind(self) -> str:
        return self.variables["cbcAlarmKind"]

    @property
    def alert(self) -> str:
        return self.variables["cbcAlarmAlert"]

    @property
    def peer(self) -> str:
        return self.variables["cbcAlarmPeer"]

    @property
    def objects(self) -> list[str]:
        return self.variables["cbcAlarmObjects"].split(", ")


class TrapReceiver(Process):
    def __init__(self, folder: Path) -> None:
        super().__init__("snmptrapd", folder)
        self.port = free_port(socket.SOCK_DGRAM)

    def start(self) -> None:
        home = self.folder / "snmp"
        (home / "mibs").mkdir(parents=True, exist_ok=True)
        (home / "mibs/SNMPv2-SMI.txt").write_text(_ROOT_MIB)
        (home / "snmptrapd.conf").write_text("authCommunity log public\n")
        self.spawn(
            [
                *("/usr/sbin/snmptrapd", "-f", "-n", "-X", "-Lo", "-OQsa", "-F", r"TRAP\t%v\n"),
                *("-C", "-c", home / "snmptrapd.conf", "--noPersistentSave=yes"),
                *("-M", f"{home / 'mibs'}:{MIBS}", "-m", "CBCD-MIB"),
                f"udp:127.0.0.1:{self.port}",
            ],
            {**os.environ, "SNMP_PERSISTENT_DIR": str(home / "state")},
        )
        self.wait_log("NET-SNMP version")

    def traps(self) -> list[Trap]:
        return [Trap.parse(line) for line in self.log() if line.startswith("TRAP\t")]

    def wait_trap(self, kind: str, *objects: str, alert: str | None = None, cleared: bool = False) -> Trap:
        """The first notification of this kind that names all of `objects`."""

        def matches(trap: Trap) -> bool:
            same = (trap.kind, trap.cleared) == (kind, cleared) and alert in (None, trap.alert)
            return same and set(objects) <= set(trap.objects)

        return self.wait_for(f"a {kind} trap on {objects}", lambda: [*filter(matches, self.traps())])[0]
