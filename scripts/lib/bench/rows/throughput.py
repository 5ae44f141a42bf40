"""Alerts that are started and cancelled as fast as cbcd takes them."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from testbed import cap

from ..country import country
from ..report import Figure, check, row
from ..rig import Load, post
from ..stage import Stage, stage
from .latency import TEXT, wait_quiet

LEVELS = ("extreme", "severe", "amber", "public_safety", "state_local_test", "exercise", "operator", "info")
PAIRS, CONNECTIONS = 10_000, 64


def pairs_a_second(on: Stage, area: Callable[[int], cap.Area], mmes: int) -> float:
    """From the first POST until every write and stop has arrived and every POST is answered."""
    cbe = on.cbcd.cbe
    alerts = [cap.alert(cap.Info(TEXT, area(n), level=LEVELS[n % len(LEVELS)])) for n in range(PAIRS)]
    answers = Load(cbe.port, [[post(cbe, each), post(cbe, each.cancel())] for each in alerts], CONNECTIONS).run()
    wait_quiet(on)
    arrivals = on.peers.take()

    cells = {False: Counter[tuple[int, int]](), True: Counter[tuple[int, int]]()}
    for arrival in arrivals:
        cells[arrival.stop][arrival.key] += arrival.cells
    for started, cancelled in zip(answers[::2], answers[1::2], strict=True):
        cancelled.expect()
        (broadcast,) = started.expect()["broadcasts"]
        key, total = (broadcast["message_id"], broadcast["serial_number"]), broadcast["cells"]["total"]
        check(len(broadcast["peers"]) >= mmes, f"{mmes} MMEs for {broadcast}")
        check(cells[False][key] == total <= cells[True][key], f"a write and a stop for all of {broadcast}")
    end_ns = max(max(each.time_ns for each in arrivals), max(each.answered_ns for each in answers))
    return PAIRS / ((end_ns - answers[0].sent_ns) / 1e9)


@row("pairs", 60)
def pairs(folder: Path) -> Iterator[Figure]:
    """The MMEs answer each request and send its indication."""
    with stage(folder, country(100_000)) as on:
        one = pairs_a_second(on, on.country.spot, 1)
        yield Figure("Started and cancelled, each at one of 16 MMEs", one, "pairs/s", at_least=1000)
    (folder / "all").mkdir()
    with stage(folder / "all", country(480)) as on:
        every = pairs_a_second(on, lambda _: on.country.outline(24), len(on.country.pools))
        yield Figure("Started and cancelled, each at all 16 MMEs", every, "pairs/s", at_least=1000)
