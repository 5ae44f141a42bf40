"""The fan-out of 1,000,000 cells on NR, to 16 AMF sets over HTTP/2."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from testbed.radio import NR

from ..country import country
from ..report import Figure, row
from ..stage import Stage, stage
from .latency import National, against_floor_ms, end, fan_out_ms


def responses_s(on: Stage) -> float:
    """From the first of the gNBs' responses, each in a notification of its own, until every cell is confirmed."""
    on.peers.indicate(False)
    national = National(on)
    national.send(national.load(on.cbcd.cbe.port))
    on.peers.prepare_indications()
    national.own(on.peers.take())
    start_ns = on.peers.release_indications()
    on.cbcd.wait_cells(national.alert, broadcasting=on.country.cells)
    took = (time.monotonic_ns() - start_ns) / 1e9
    end(on, [national.message])
    return took


@row("nr", 25)
def fan_out(folder: Path) -> Iterator[Figure]:
    with stage(folder, country(1_000_000, radio=NR)) as on:
        first, last = against_floor_ms(on, folder)
        reporting = [fan_out_ms(on, indications=True) for _ in range(7)]
        responses = responses_s(on)
    yield Figure("1,000,000 cells to 16 AMF sets, last request", last[0], "ms", last[1], ratio_at_most=3)
    yield Figure("1,000,000 cells to 16 AMF sets, first request", first[0], "ms", first[1], at_most=50)
    yield Figure("The last request, while the first sets already report", median(reporting), "ms")
    yield Figure("The responses of 333,334 gNBs, one to a notification", responses, "s")
