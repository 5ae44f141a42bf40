"""cbc-sim and its control interface (docs/simulator.md)."""

import json
from pathlib import Path
from typing import Any

from . import toml
from .process import BIN, Process
from .radio import RADIOS
from .rest import Client, Json


class Simulator(Process):
    control: Client
    #: By peer name, with the ports that were taken.
    listeners: dict[str, Json]
    _lists: dict[str, str]

    def __init__(self, folder: Path) -> None:
        super().__init__("cbc-sim", folder)

    def start(self, scenario: Json) -> None:
        path = self.folder / "scenario.toml"
        path.write_text(toml.dumps(scenario))
        self.spawn([BIN / "cbc-sim", "--scenario", path])
        ready = json.loads(self.wait_log('{"control":'))
        self.control = Client(ready["control"]["port"])
        lists = {f"{radio.kind}s": ready.get(f"{radio.kind}s", []) for radio in RADIOS}
        self.listeners = {peer["name"]: peer for peers in lists.values() for peer in peers}
        self._lists = {peer["name"]: name for name, peers in lists.items() for peer in peers}

    def path(self, peer: str) -> str:
        """Such as /mmes/NAME or /amfs/NAME."""
        return f"/{self._lists[peer]}/{peer}"

    def peers(self) -> dict[str, Json]:
        """By name: link, traits and counts."""
        return {peer["name"]: peer for name in set(self._lists.values()) for peer in self._items(f"/{name}")}

    def order(self, method: str, path: str, /, **body: Any) -> Json:
        return self.control.request(method, path, body).expect()

    def _items(self, path: str) -> list[Json]:
        return list(self.control.get(path)["items"])

    def set_nodes(self, state: str, *nodes: str) -> None:
        """`normal`, `blocked` or `unreachable`."""
        for node in nodes:
            self.order("PUT", f"/nodes/{node}", state=state)

    def answer(self, peer: str, mode: str, **details: Any) -> None:
        self.order("PUT", f"{self.path(peer)}/answers", mode=mode, **details)

    def release(self, peer: str) -> None:
        self.order("POST", f"{self.path(peer)}/release")

    def set_link(self, peer: str, state: str) -> None:
        self.order("PUT", f"{self.path(peer)}/link", state=state)

    def send_raw(self, peer: str, octets: bytes) -> None:
        self.order("POST", f"{self.path(peer)}/raw", hex=octets.hex())

    def connections(self, peer: str) -> int:
        return int(self.control.get(self.path(peer))["connections"])

    def received(self, peer: str, message: str | None = None) -> list[Json]:
        """What the peer got, oldest first; `message` keeps one kind, such as `write_replace_request`."""
        return self.pdus(peer, "received", message)

    def sent(self, peer: str, message: str | None = None) -> list[Json]:
        return self.pdus(peer, "sent", message)

    def pdus(self, peer: str, direction: str, message: str | None, first: int = 0) -> list[Json]:
        items = self._items(f"{self.path(peer)}/{direction}?from={first}")
        return [item for item in items if message in (None, item["message"])]

    def broadcasts(self) -> list[Json]:
        return self._items("/broadcasts")

    def on_air(self, broadcast: Json) -> set[str]:
        """The cells that send the message with this `message_id` and `serial_number`."""
        return {
            cell for item in self.broadcasts() if key_of(item) == key_of(broadcast) for cell in item["cells"]
        }

    def displayed(self) -> dict[str, list[Json]]:
        """By handset name."""
        return {item["name"]: item["displayed"] for item in self._items("/handsets")}


def key_of(item: Json) -> tuple[int, int]:
    """Identifier and serial of a broadcast, a PDU or a display."""
    return item["message_id"], item["serial_number"]
