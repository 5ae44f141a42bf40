"""cbcd with a country's cells, connected to its peers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from testbed import toml
from testbed.daemon import Daemon
from testbed.radio import NR, PLMN
from testbed.rest import Json

from .country import Country
from .report import check
from .rig import Amfs, Mmes, Peers

# The defaults but for the limits on one client, which a benchmark would measure instead of the daemon.
_SETTINGS = {
    "network": {"plmns": [PLMN], "local_languages": ["en"]},
    "limits": {"alerts_per_second": 1_000_000, "connections": 4096, "requests_per_client": 2048},
}


@dataclass(frozen=True)
class Stage:
    country: Country
    cbcd: Daemon
    peers: Peers

    def import_cells(self) -> Json:
        body, headers = self.country.csv.read_bytes(), {"Content-Type": "text/csv"}
        return self.cbcd.operator.request("PUT", "/api/v1/cells", body, headers).expect()

    def wait_connected(self) -> None:
        self.cbcd.wait_for("its peers", lambda: set(self.cbcd.peers().values()) == {"up"})


@contextmanager
def stage(
    folder: Path, country: Country, settings: Json | None = None, peers: Peers | None = None, cells: bool = True
) -> Iterator[Stage]:
    """`peers` are AMFs, or MMEs on SCTP over UDP, unless given. Without `cells` the database stays empty."""
    cbcd = Daemon(folder)
    with peers or (Amfs if country.radio == NR else Mmes)(len(country.pools)) as running:
        own = _SETTINGS | running.settings([pool.tais for pool in country.pools])
        cbcd.configure(toml.merged(own, settings or {}))
        try:
            cbcd.start()
            ready = Stage(country, cbcd, running)
            if cells:
                ready.import_cells()
                check(cbcd.metric("cbc_database_cells") == country.cells, f"{country.cells} cells")
            ready.wait_connected()
            yield ready
        finally:
            status = cbcd.stop()
    check(status == 0, f"cbcd to end with status 0, not {status}")
