"""The three programs, wired to each other."""

import socket
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from . import toml
from .daemon import Daemon
from .process import Process, free_port
from .radio import LTE, NR, PLMN, Peer
from .region import Region
from .rest import Json
from .simulator import Simulator
from .snmp import TrapReceiver


class Bed:
    def __init__(
        self, folder: Path, region: Region, peers: Sequence[Peer], transport: str = "sctp-udp"
    ) -> None:
        self.folder = folder
        self.region = region
        self.peers = peers
        self.transport = transport
        #: The scenario's table `radio`.
        self.air: Json = {}
        self.traps = TrapReceiver(folder)
        self.sim = Simulator(folder)
        self.cbcd = Daemon(folder)

    @property
    def processes(self) -> list[Process]:
        return [self.cbcd, self.sim, self.traps]

    def start(self, handsets: Sequence[Json], settings: Mapping[str, object] | None = None) -> None:
        """Returns with the cells loaded and every peer connected. `settings` go into cbcd's configuration."""
        cells = self.region.csv()
        (self.folder / "cells.csv").write_text(cells)
        self.traps.start()
        self.sim.start(self._scenario(handsets))
        self.cbcd.configure(toml.merged(self._settings(), settings or {}))
        self.cbcd.start()
        self.cbcd.import_cells(cells)
        self.cbcd.wait_peers("up", *(peer.name for peer in self.peers))

    def stop(self) -> dict[str, int]:
        """Returns the exit statuses."""
        return {process.name: process.stop() for process in self.processes if process.started}

    def _tables(self, table: Callable[[Peer], Json]) -> Json:
        """A table for each peer, under the name of its kind."""
        tables: Json = {}
        for peer in self.peers:
            tables.setdefault(peer.radio.kind, []).append(table(peer))
        return tables

    def _listener(self, peer: Peer) -> Json:
        # Reserved ports, so that nothing takes a peer's while its link is down.
        if peer.radio != LTE:
            return {"port": free_port()}
        port = "port" if self.transport == "sctp" else "udp_port"
        return {"transport": self.transport, port: free_port(socket.SOCK_DGRAM)}

    def _scenario(self, handsets: Sequence[Json]) -> Json:
        return {
            "control": {"listen": "127.0.0.1:0"},
            "network": {"cells_file": "cells.csv"},
            **self._tables(lambda peer: {"name": peer.name} | peer.areas | self._listener(peer) | peer.scenario),
            "radio": self.air or None,
            "handset": list(handsets) or None,
        }

    def network_settings(self, cbcd: Daemon) -> Json:
        """What connects this cbcd to the simulator."""
        has_amf = any(peer.radio == NR for peer in self.peers)
        return {
            "network": {"plmns": [PLMN], "local_languages": ["en"]},
            **self._tables(
                lambda peer: self.sim.listeners[peer.name] | {"pool": peer.pool} | peer.areas | peer.config
            ),
            "sbi": {"listen": f"127.0.0.1:{cbcd.sbi_port}"} if has_amf else None,
        }

    def _settings(self) -> Json:
        return {
            **self.network_settings(self.cbcd),
            "snmp": {
                "receiver": [
                    {"address": "127.0.0.1", "port": self.traps.port, "version": "2c", "community": "public"}
                ]
            },
        }
