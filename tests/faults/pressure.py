"""What the tests of overload share: measures of cbcd, and a bystander's alert."""

import os
import re
import signal
import time
from contextlib import contextmanager
from pathlib import Path

from harness import Info, key_of

MIB = 1 << 20
#: An earthquake warning has this long to reach the handset. Only the full forms judge by the clock.
ON_TIME_S = 1.0


def memory(lab):
    """Resident octets of cbcd."""
    return 1024 * int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{lab.cbcd.pid}/status").read_text())[1])


def store_size(lab):
    """With the write-ahead log."""
    return sum(path.stat().st_size for path in lab.folder.glob("cbcd.db*"))


def last_event(lab):
    return lab.cbcd.viewer.get("/api/v1/events?order=desc&limit=1")["items"][0]["id"]


def mme(lab, name):
    return lab.sim.control.get(f"/mmes/{name}")


def coverage(lab):
    """By identifier and serial, the number of cells on air, as the simulator has it."""
    return {key_of(item): item["cell_count"] for item in lab.sim.control.get("/coverage")["items"]}


def key(alert):
    return key_of(alert["broadcasts"][0])


def wait_coverage(lab, expected):
    lab.sim.wait_for(f"these cells on air: {expected}", lambda: coverage(lab) == expected)


def stop(lab, alert):
    lab.cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}").expect(202)


def wait_stopped(lab, alert):
    lab.cbcd.wait_alert(alert, "its end", lambda latest: latest["state"] == "stopped")
    assert key(alert) not in coverage(lab)


@contextmanager
def frozen(lab):
    """What is sent to cbcd meanwhile reaches it at the same moment."""
    os.kill(lab.cbcd.pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(lab.cbcd.pid, signal.SIGCONT)


class Bystander:
    """Starts and stops alerts in the east, whose MME has no fault."""

    def __init__(self, lab, full):
        self.lab, self.full, self.times = lab, full, []
        self.zone = lab.region.zone(range(lab.region.columns - 1, lab.region.columns), range(2))

    def serve(self):
        began = time.monotonic()
        alert = self.lab.post(Info("Leave the coast.", self.zone.area))
        on_air = len(self.zone.cells)
        self.lab.sim.wait_for("the bystander's alert", lambda: coverage(self.lab).get(key(alert)) == on_air)
        self.times.append(time.monotonic() - began)
        stop(self.lab, alert)
        self.lab.sim.wait_for("the bystander's stop", lambda: key(alert) not in coverage(self.lab))

    def serve_until(self, done, limit_s=600):
        deadline = time.monotonic() + limit_s
        self.serve()
        while not done():
            assert time.monotonic() < deadline
            time.sleep(0.2)
            self.serve()

    def check(self):
        times = sorted(self.times)
        print(
            f"\n{len(times)} alerts on air elsewhere: "
            f"median {times[len(times) // 2] * 1000:.0f} ms, slowest {times[-1] * 1000:.0f} ms"
        )
        assert not self.full or times[-1] < ON_TIME_S
