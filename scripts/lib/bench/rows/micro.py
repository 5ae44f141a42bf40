"""The codec and the choice of cells, by Google Benchmark (tests/bench/micro)."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

from testbed.rest import Json

from ..report import Figure, check, row
from ..rig import BENCH_BIN


def medians(pattern: str, seconds: float) -> dict[str, Json]:
    """By name: the median of five repetitions, in ms of wall time."""
    options = {"filter": pattern, "min_time": seconds, "repetitions": 5, "time_unit": "ms", "format": "json"}
    flags = [f"--benchmark_{key}={value}" for key, value in options.items()]
    done = subprocess.run([BENCH_BIN / "bench-micro", *flags], stdout=subprocess.PIPE, check=False)
    check(done.returncode == 0, f"bench-micro to end with status 0, not {done.returncode}")
    runs = json.loads(done.stdout)["benchmarks"]
    for run in runs:
        check(not run.get("error_occurred"), f"no error in {run['name']}, but {run.get('error_message')}")
    return {run["run_name"]: run for run in runs if run.get("aggregate_name") == "median"}


@row("codec", 50, targets=["bench-micro"])
def codec(_: Path) -> Iterator[Figure]:
    runs = medians("^(sbcap|ngap)", 0.2)
    for work, name, goal in [
        ("Encode a request of 65,535 cells", "sbcap_encode/request", 0.7),
        ("Decode it", "sbcap_decode/request", 1.4),
        ("Decode an indication of 65,535 cells", "sbcap_decode/indication", 1.4),
        ("Encode an NGAP request of 65,535 cells", "ngap_encode/request", 0.7),
        ("Decode that", "ngap_decode/request", 1.4),
        ("Decode an NGAP response of 65,535 cells", "ngap_decode/response", 1.4),
    ]:
        yield Figure(work, runs[name]["real_time"], "ms", at_most=goal)


@row("choice", 50, targets=["bench-micro"])
def choice(_: Path) -> Iterator[Figure]:
    """bench-micro fails unless cbcd and GEOS choose the same cells."""
    runs = medians("^choice", 0.2)
    for name in ("smooth", "spiky"):
        ours, geos = runs[f"choice_cbcd/{name}"], runs[f"choice_geos/{name}"]
        check(50_000 <= ours["cells"] < 51_000, f"about 50,000 cells, not {ours['cells']}")
        work = f"50,000 of 200,000 cells, {name} ring of 10,000 vertices"
        yield Figure(work, ours["real_time"], "ms", geos["real_time"], ratio_at_most=1 / 3)
    for work, name in [
        ("1,000,000 cells, border of 10,000 vertices", "choice_national"),
        ("1,000,000 cells, 1,000 districts of 2,000 vertices", "choice_districts"),
    ]:
        check(runs[name]["cells"] > 950_000, f"nearly all cells, not {runs[name]['cells']}")
        yield Figure(work, runs[name]["real_time"], "ms")
