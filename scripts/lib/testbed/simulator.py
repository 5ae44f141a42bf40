"""cbc-sim and its control interface (docs/simulator.md)."""

import json
from pathlib import Path
from typing import Any

from . import toml
from .process import BIN, Process
from .rest import Client, Json


class Simulator(Process):
    control: Client
    #: By MME name, with the ports that were taken.
    listeners: dict[str, Json]

    def __init__(self, folder: Path) -> None:
        super().__init__("cbc-sim", folder)

    def start(self, scenario: Json) -> None:
        path = self.folder / "scenario.toml"
        path.write_text(toml.dumps(scenario))
        self.spawn([BIN / "cbc-sim", "--scenario", path])
        ready = json.loads(self.wait_log('{"control":'))
        self.control = Client(ready["control"]["port"])
        self.listeners = {mme["name"]: mme for mme in ready["mmes"]}

    def order(self, method: str, path: str, /, **body: Any) -> Json:
        return self.control.request(method, path, body).expect()

    def _items(self, path: str) -> list[Json]:
        return list(self.control.get(path)["items"])

    def set_nodes(self, state: str, *nodes: str) -> None:
        """`normal`, `blocked` or `unreachable`."""
        for node in nodes:
            self.order("PUT", f"/nodes/{node}", state=state)

    def answer(self, mme: str, mode: str, **details: Any) -> None:
        self.order("PUT", f"/mmes/{mme}/answers", mode=mode, **details)

    def release(self, mme: str) -> None:
        self.order("POST", f"/mmes/{mme}/release")

    def set_link(self, mme: str, state: str) -> None:
        self.order("PUT", f"/mmes/{mme}/link", state=state)

    def send_raw(self, mme: str, octets: bytes) -> None:
        self.order("POST", f"/mmes/{mme}/raw", hex=octets.hex())

    def connections(self, mme: str) -> int:
        return int(self.control.get(f"/mmes/{mme}")["connections"])

    def received(self, mme: str, message: str | None = None) -> list[Json]:
        """What the MME got, oldest first; `message` keeps one kind, such as `write_replace_request`."""
        return [item for item in self._items(f"/mmes/{mme}/received") if message in (None, item["message"])]

    def sent(self, mme: str, message: str | None = None) -> list[Json]:
        return [item for item in self._items(f"/mmes/{mme}/sent") if message in (None, item["message"])]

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
