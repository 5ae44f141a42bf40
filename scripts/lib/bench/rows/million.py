"""A country of 1,000,000 cells: import, restart, memory and status, and how they grow from 100,000."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median

from testbed import cap
from testbed.process import BIN, PATIENCE_S
from testbed.rest import Json

from ..country import Country, country
from ..probe import get_ms, memory_mib
from ..report import Figure, check, row
from ..rig import Load, Mmes, request
from ..stage import Stage, stage
from .latency import TEXT, fan_out_ms


class FlawedMmes(Mmes):
    """Of `every` eNBs, one broadcasts nothing and one leaves out a cell. They keep no request."""

    ROLE = "flawed"

    def fail_one_in(self, every: int) -> None:
        self._order(f"every {every}")


def import_s(on: Stage) -> float:
    """From the upload's first octet to the answer, which comes when the cells are stored and in use."""
    upload = request(on.cbcd.operator, "PUT", "/api/v1/cells", on.country.csv.read_bytes(), "text/csv")
    (answer,) = Load(on.cbcd.operator.port, [[upload]]).run()
    check(answer.expect(200)["imported"] == on.country.cells, f"{on.country.cells} cells to be imported")
    return (answer.answered_ns - answer.sent_ns) / 1e9


def restart_s(on: Stage) -> float:
    """After SIGKILL, from the new process's start until /readyz says yes."""
    on.cbcd.kill()
    start = time.monotonic()
    on.cbcd.spawn([BIN / "cbcd", "--config", on.cbcd.config_path])
    while True:
        with suppress(ConnectionError):
            if on.cbcd.anonymous.request("GET", "/readyz").status == 200:
                break
        on.cbcd.require_alive()
        check(time.monotonic() - start < PATIENCE_S, "cbcd to get ready")
        time.sleep(0.002)
    took = time.monotonic() - start
    check(on.cbcd.metric("cbc_database_cells") == on.country.cells, "all cells after a restart")
    on.wait_connected()
    return took


def costs(folder: Path, cells: int) -> list[float]:
    """Import into an empty database, restart and fan-out, as medians; then the memory."""
    imports = []
    for attempt in range(3):
        (own := folder / f"{cells}-{attempt}").mkdir()
        with stage(own, country(cells), cells=False) as on:
            imports.append(import_s(on))
            if attempt == 2:
                restart = median(restart_s(on) for _ in range(5))
                fan_out = median(fan_out_ms(on, indications=False) for _ in range(7))
                memory = memory_mib(on.cbcd)
    return [median(imports), restart, fan_out, memory]


@row("growth", 70)
def growth(folder: Path) -> Iterator[Figure]:
    small, large = costs(folder, 100_000), costs(folder, 1_000_000)
    yield Figure("Import 1,000,000 cells", large[0], "s", at_most=5)
    yield Figure("Restart to ready with them", large[1], "s", at_most=2)
    works = [("Import", "s"), ("Restart", "s"), ("Fan-out", "ms"), ("Memory", "MiB")]
    for (work, unit), few, many in zip(works, small, large, strict=True):
        yield Figure(f"{work}, 1,000,000 cells against 100,000", many, unit, few, ratio_at_most=10)
    # Fixed costs and the processor's caches both distort that ratio, and matter less here.
    for (work, unit), half, many in zip(works, costs(folder, 500_000), large, strict=True):
        yield Figure(f"{work}, 1,000,000 cells against 500,000", many, unit, half)


def district(land: Country, number: int, degrees: float) -> cap.Area:
    (lat, lon), _ = land.spot(number).circles[0]
    angles = [2 * math.pi * vertex / 100 for vertex in range(100)]
    radii = [degrees * (1 + 0.2 * math.sin(7 * angle)) for angle in angles]
    ring = [(lat + r * math.sin(angle), lon + r * math.cos(angle)) for r, angle in zip(radii, angles)]
    return cap.Area("A district", [ring])


def reported(on: Stage, alert: Json) -> Json:
    """A cell that its eNB left out fails only when the time for indications is over."""
    return on.cbcd.wait_cells(alert, pending=0, accepted=0)


def start(on: Stage, area: cap.Area) -> Json:
    return on.cbcd.wait_cells(on.cbcd.post(cap.alert(cap.Info(TEXT, area))), pending=0)


def status_ms(on: Stage, alert: Json, least_nodes: int) -> float:
    took, answers = get_ms(on.cbcd.cbe, [f"/api/v1/alerts/{alert['id']}"] * 51)
    (broadcast,) = answers[-1]["broadcasts"]
    cells = broadcast["cells"]
    check(cells["total"] == on.country.cells == cells["broadcasting"] + cells["failed"], f"no {cells}")
    check(set(broadcast["failure_reasons"]) == {"empty_area", "not_scheduled"}, "both kinds of failure")
    check(len(broadcast["failed_nodes"]) >= least_nodes, f"at least {least_nodes} failed eNBs")
    return took


def map_ms(on: Stage, alert: Json) -> tuple[float, float]:
    """Of the whole country, and of a village, where the cells come one by one."""
    path = f"/api/v1/alerts/{alert['id']}/map"
    whole, answers = get_ms(on.cbcd.cbe, [path] * 11)
    check(sum(each["cells"]["total"] for each in answers[-1]["bins"]) == on.country.cells, "every cell in a bin")
    (lat, lon), _ = on.country.spot(0).circles[0]
    near, answers = get_ms(on.cbcd.cbe, [f"{path}?bbox={lon - 0.02},{lat - 0.01},{lon + 0.02},{lat + 0.01}"] * 11)
    check(bool(answers[-1]["cells"]), "the cells of a village")
    return whole, near


@row("live", 80)
def live_alerts(folder: Path) -> Iterator[Figure]:
    """10 national alerts, 20 regions some 200 km across, 30 districts of 40 km, and 40 villages."""
    land = country(1_000_000)
    areas = [land.outline(2000)] * 10
    areas += [district(land, n, 1.0) for n in range(20)] + [district(land, n, 0.2) for n in range(20, 50)]
    areas += [land.spot(n) for n in range(50, 90)]
    peers = FlawedMmes(len(land.pools))
    with stage(folder, land, peers=peers) as on:
        peers.fail_one_in(100)
        alerts = [start(on, area) for area in areas]
        alerts = [reported(on, alert) for alert in alerts]
        check(on.cbcd.metric("cbc_alerts") == 100, "100 live alerts")
        memory = memory_mib(on.cbcd)
        yield Figure("Memory with 1,000,000 cells and 100 live alerts", memory, "MiB", at_most=400)
        yield Figure("Its peak, with the import", memory_mib(on.cbcd, "VmHWM"), "MiB", at_most=400)
        took = status_ms(on, alerts[0], 6000)
        yield Figure("Status of 1,000,000 cells, 2% of eNBs failed", took, "ms", at_most=5)
        whole, near = map_ms(on, alerts[0])
        yield Figure("Map of 1,000,000 cells", whole, "ms", at_most=100)
        yield Figure("Map of a village among them", near, "ms", at_most=100)
        yield Figure("Import again under those alerts", import_s(on), "s", at_most=5)
        yield Figure("Peak memory with that import", memory_mib(on.cbcd, "VmHWM"), "MiB", at_most=400)

        restarts = []
        for _ in range(3):
            restarts.append(restart_s(on))
            for alert in alerts:
                cells = reported(on, alert)["broadcasts"][0]["cells"]
                check(cells == alert["broadcasts"][0]["cells"], f"the same counts as before, not {cells}")
        yield Figure("Restart to ready with those alerts", median(restarts), "s", at_most=2)

        peers.fail_one_in(20)
        worse = reported(on, start(on, land.outline()))
        took = status_ms(on, worse, 10_000)
        yield Figure("Status of 1,000,000 cells, 10% of eNBs failed", took, "ms", at_most=5)
