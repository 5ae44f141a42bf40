"""The three programs, wired to each other."""

import socket
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from . import toml
from .daemon import Daemon
from .process import Process, free_port
from .region import PLMN, Region
from .rest import Json
from .simulator import Simulator
from .snmp import TrapReceiver


@dataclass(frozen=True)
class Mme:
    name: str
    tacs: Sequence[int]
    pool: str | None = None
    #: Further keys for its table in the scenario, and in cbcd's configuration.
    scenario: Json = field(default_factory=dict)
    config: Json = field(default_factory=dict)

    @property
    def tais(self) -> list[str]:
        return [f"{PLMN}-{tac}" for tac in self.tacs]


class Bed:
    def __init__(
        self, folder: Path, region: Region, mmes: Sequence[Mme], transport: str = "sctp-udp"
    ) -> None:
        self.folder = folder
        self.region = region
        self.mmes = mmes
        self.transport = transport
        self.traps = TrapReceiver(folder)
        self.sim = Simulator(folder)
        self.cbcd = Daemon(folder)

    @property
    def processes(self) -> list[Process]:
        return [self.cbcd, self.sim, self.traps]

    def start(self, handsets: Sequence[Json], settings: Mapping[str, object] | None = None) -> None:
        """Returns with the cells loaded and every MME connected. `settings` go into cbcd's configuration."""
        cells = self.region.csv()
        (self.folder / "cells.csv").write_text(cells)
        self.traps.start()
        self.sim.start(self._scenario(handsets))
        self.cbcd.configure(toml.merged(self._settings(), settings or {}))
        self.cbcd.start()
        self.cbcd.import_cells(cells)
        self.cbcd.wait_peers("up", *(mme.name for mme in self.mmes))

    def stop(self) -> dict[str, int]:
        """Returns the exit statuses."""
        return {process.name: process.stop() for process in self.processes if process.started}

    def _scenario(self, handsets: Sequence[Json]) -> Json:
        # Reserved ports, so that nothing takes an MME's while its link is down.
        port = "port" if self.transport == "sctp" else "udp_port"
        return {
            "control": {"listen": "127.0.0.1:0"},
            "network": {"cells_file": "cells.csv"},
            "mme": [
                {"name": mme.name, "tais": mme.tais, "transport": self.transport}
                | {port: free_port(socket.SOCK_DGRAM), **mme.scenario}
                for mme in self.mmes
            ],
            "handset": list(handsets) or None,
        }

    def _settings(self) -> Json:
        return {
            "network": {"plmns": [PLMN], "local_languages": ["en"]},
            "mme": [
                {**self.sim.listeners[mme.name], "pool": mme.pool, "tais": mme.tais, **mme.config}
                for mme in self.mmes
            ],
            "snmp": {
                "receiver": [
                    {"address": "127.0.0.1", "port": self.traps.port, "version": "2c", "community": "public"}
                ]
            },
        }
