"""cbcd and its REST interface."""

import hashlib
import secrets
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from urllib.parse import urlencode

from . import cap, toml
from .process import BIN, Failure, Process, free_port
from .rest import Client, Json, Reply


class Daemon(Process):
    """Has one client for each role, with a fresh token."""

    def __init__(self, folder: Path) -> None:
        super().__init__("cbcd", folder)
        self.config_path = folder / "cbcd.toml"
        #: Whether the CBE may alert the whole network.
        self.nationwide = False
        self.anonymous = Client(free_port())
        self.cbe, self.operator, self.viewer = (
            Client(self.anonymous.port, secrets.token_hex(16)) for _ in range(3)
        )

    @cached_property
    def sbi_port(self) -> int:
        """For the notifications of AMFs."""
        return free_port()

    def configure(self, settings: Json) -> None:
        clients = [
            {
                "name": role,
                "role": role,
                "token_sha256": hashlib.sha256(str(client.token).encode()).hexdigest(),
                "nationwide": self.nationwide and role == "cbe",
            }
            for role, client in {"cbe": self.cbe, "operator": self.operator, "viewer": self.viewer}.items()
        ]
        base = {
            "store": {"path": "cbcd.db"},
            "http": {"listen": f"127.0.0.1:{self.anonymous.port}"},
            "client": clients,
        }
        self.config_path.write_text(toml.dumps(toml.merged(base, settings)))

    def start(self) -> None:
        """Also starts it again, on the same port and store."""
        self.spawn([BIN / "cbcd", "--config", self.config_path])
        self.wait_for("an answer on /healthz", self._healthy)

    def _healthy(self) -> bool:
        try:
            return self.anonymous.request("GET", "/healthz").status == 200
        except ConnectionError:
            return False

    def items(self, path: str, **filters: str) -> list[Json]:
        """All pages of a list below /api/v1."""
        items: list[Json] = []
        query = {"limit": "10000", **filters}
        while True:
            page = self.viewer.get(f"/api/v1/{path}?{urlencode(query)}")
            items += page["items"]
            if page["next"] is None:
                return items
            query["cursor"] = page["next"]

    def import_cells(self, csv: str) -> Json:
        return self.operator.request("PUT", "/api/v1/cells", csv, {"Content-Type": "text/csv"}).expect()

    def try_post(self, message: cap.Message | str, query: str = "") -> Reply:
        body = message if isinstance(message, str) else message.xml()
        return self.cbe.request("POST", f"/api/v1/alerts{query}", body, {"Content-Type": "application/xml"})

    def post(self, message: cap.Message) -> Json:
        return self.try_post(message).expect(202)

    def alert(self, alert: Json) -> Json:
        """As the CBE sees it now."""
        return self.cbe.get(f"/api/v1/alerts/{alert['id']}")

    def wait_alert(self, alert: Json, what: str, holds: Callable[[Json], bool]) -> Json:
        try:
            return self.wait_for(what, lambda: latest if holds(latest := self.alert(alert)) else None)
        except Failure as failure:
            self.require_alive()
            raise Failure(f"{failure}; the alert is {str(self.alert(alert))[:3000]}") from None

    def wait_cells(self, alert: Json, **counts: int) -> Json:
        """Waits until each broadcast has these counts, such as `broadcasting=9, failed=3`."""
        return self.wait_alert(
            alert,
            f"cell counts {counts}",
            lambda latest: all(counts.items() <= item["cells"].items() for item in latest["broadcasts"]),
        )

    def cells(self, alert: Json, **filters: str) -> list[Json]:
        return self.items(f"alerts/{alert['id']}/cells", **filters)

    def peers(self) -> dict[str, str]:
        return {peer["name"]: peer["state"] for peer in self.items("peers")}

    def wait_peers(self, state: str, *names: str) -> None:
        self.wait_for(f"{names} to be {state}", lambda: {self.peers()[name] for name in names} == {state})

    def alarms(self, kind: str | None = None) -> list[Json]:
        return [alarm for alarm in self.items("alarms") if kind in (None, alarm["kind"])]

    def metric(self, name: str, **labels: str) -> float:
        """The sum of the samples that have these labels."""
        total = 0.0
        for line in self.viewer.request("GET", "/metrics").body.decode().splitlines():
            series, _, value = line.rpartition(" ")
            if series.partition("{")[0] == name and all(f'{k}="{v}"' in series for k, v in labels.items()):
                total += float(value)
        return total
