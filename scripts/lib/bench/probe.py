"""Measurements of a running cbcd that several rows take."""

from pathlib import Path
from statistics import median

from testbed.daemon import Daemon
from testbed.rest import Client, Json

from .rig import Load, request


def memory_mib(cbcd: Daemon, field: str = "VmRSS") -> float:
    """The resident set as the kernel counts it, with shared libraries; VmHWM is its peak."""
    lines = Path(f"/proc/{cbcd.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(f"{field}:")) / 1024


def get_ms(client: Client, paths: list[str]) -> tuple[float, list[Json]]:
    """The median from a GET's first octet to its answer's last, one at a time, and the answers."""
    answers = Load(client.port, [[request(client, "GET", path)] for path in paths]).run()
    took = median((each.answered_ns - each.sent_ns) / 1e6 for each in answers)
    return took, [each.expect(200) for each in answers]
