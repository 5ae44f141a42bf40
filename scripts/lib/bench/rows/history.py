"""100,000 alerts, started and cancelled: the memory on the way, and the answers about them afterwards."""

import dataclasses
import random
from collections.abc import Iterator
from pathlib import Path

from testbed import cap
from testbed.rest import Client

from ..country import country
from ..probe import get_ms, memory_mib
from ..report import Figure, check, row
from ..rig import Load, post
from ..stage import Stage, stage
from .latency import TEXT, wait_quiet

ALERTS, BLOCK, PAGE = 100_000, 10_000, 100
# One identifier has 16,384 serials a day.
LEVELS = "extreme severe amber public_safety state_local_test exercise operator monthly_test".split()
RARE_SENDER = "rare@example.org"


def templates(on: Stage) -> list[tuple[str, str]]:
    """Alerts and their Cancels, with NUMBER in their identifiers. Building each anew is slow."""
    pairs = []
    for n in range(1000):
        info = cap.Info(TEXT, on.country.spot(n), level=LEVELS[n % len(LEVELS)])
        alert = cap.Message([info], identifier="alert-NUMBER")
        pairs.append((alert.xml(), dataclasses.replace(alert.cancel(), identifier="cancel-NUMBER").xml()))
    return pairs


def run_block(on: Stage, pairs: list[tuple[str, str]], first: int) -> list[str]:
    """Returns the alerts' ids."""
    cbe = on.cbcd.cbe
    numbers = range(first, first + BLOCK)
    turns = [[post(cbe, xml.replace("NUMBER", str(n))) for xml in pairs[n % len(pairs)]] for n in numbers]
    ids = [answer.expect()["id"] for answer in Load(cbe.port, turns, 32).run()][::2]
    wait_quiet(on)
    stopped = {arrival.key for arrival in on.peers.take() if arrival.stop}
    check(len(stopped) == BLOCK, f"stops for {BLOCK} alerts, not {len(stopped)}")
    return ids


def page_ms(client: Client, query: str, items: int) -> float:
    took, pages = get_ms(client, [f"/api/v1/alerts?{query}"] * 21)
    check(len(pages[-1]["items"]) == items, f"{items} alerts for {query!r}, not {len(pages[-1]['items'])}")
    return took


@row("history", 90)
def history(folder: Path) -> Iterator[Figure]:
    with stage(folder, country(100_000)) as on:
        cbe, viewer = on.cbcd.cbe, on.cbcd.viewer
        # The oldest, so that a search from the newest passes all others. Its identifier is not among LEVELS.
        rare = cap.Message([cap.Info(TEXT, on.country.spot(0), level="presidential")], sender=RARE_SENDER)
        on.cbcd.wait_cells(on.cbcd.post(rare), pending=0)
        on.cbcd.post(rare.cancel())
        wait_quiet(on)
        on.peers.take()

        pairs, ids, memory = templates(on), [], []
        for first in range(0, ALERTS, BLOCK):
            ids += run_block(on, pairs, first)
            memory.append(memory_mib(on.cbcd))
        yield Figure("Memory after 10,000 alerts", memory[0], "MiB")
        # Late reports are awaited for 12 s, so what is kept for them takes that long to reach its level.
        work = "Memory after 100,000 alerts against 30,000"
        yield Figure(work, memory[-1], "MiB", memory[2], ratio_at_most=1.05)

        wanted = random.Random(1).sample(ids, 501)
        took, alerts = get_ms(cbe, [f"/api/v1/alerts/{each}" for each in wanted])
        check([each["id"] for each in alerts if each["state"] == "stopped"] == wanted, "those alerts")
        yield Figure("Status of one of 100,000 past alerts", took, "ms", at_most=5)

        usual = cap.Message().sender
        full = ["", "state=stopped", f"sender={usual}", f"sender={usual}&state=stopped", f"cursor={ids[500]}"]
        sparse = {"state=active": 0, f"sender={RARE_SENDER}": 1}
        sparse |= {"identifier=alert-7": 1, "identifier=cancel-7": 1}
        sparse |= {f"sender={RARE_SENDER}&state=stopped": 1, f"sender={usual}&state=expired": 0}
        sparse |= {f"sender={usual}&state=stopped&identifier=alert-7": 1}
        # A CBE sees only its own alerts, which is one more filter.
        pages = {"A page of 100 of them": dict.fromkeys(full, PAGE), "A search for few or none": sparse}
        for work, queries in pages.items():
            times = [page_ms(client, *query) for query in queries.items() for client in (viewer, cbe)]
            yield Figure(f"{work}, slowest of {len(times)} filters", max(times), "ms", at_most=5)
