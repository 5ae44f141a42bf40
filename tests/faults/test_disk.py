"""A store that fails at each step in turn, a full disk, and a disk that hangs."""

import errno
import itertools
import random
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from harness import Info, cap
from shimmed import EVERY_CALL, HANG, SYNC, TRUNCATE, WRITE
from witness import Witness


class Exchange:
    """Posts messages, and works out from the answers alone what should be on air."""

    def __init__(self, lab):
        self.lab, self.cbcd, self.witness = lab, lab.cbcd, Witness(lab)
        self._texts = (f"Warning {number}" for number in itertools.count())
        #: The latest message that was taken, by that of its alert's first.
        self.live = {}
        #: The texts that got 503 and have not been sent again.
        self.refused = set()

    def message(self, of=None):
        info = Info(next(self._texts), self.lab.west.area)
        return self.live[of].update(info) if of else cap.alert(info)

    def post(self, message, of=None):
        reply = self.cbcd.try_post(message)
        assert reply.status in (200, 202, 500, 503), reply
        if not message.infos:
            self.live.pop(of, None)
        elif reply.status < 300:
            self.live[of or message.identifier] = message
            self.refused.discard(message.infos[0].text)
        elif reply.status == 503:
            assert reply.json["code"] == "store_unavailable"
            self.refused.add(message.infos[0].text)
        else:
            assert "a restart may send it" in reply.json["detail"]
        return reply.status

    def start(self):
        assert self.post(message := self.message()) == 202
        return message.identifier

    def check(self):
        self.witness.wait_on_air({each.infos[0].text: self.lab.west.cells for each in self.live.values()})
        assert not self.refused & self.witness.written()

    def check_alarm(self):
        self.lab.traps.wait_trap("store_failure")

    def check_recovery(self):
        """With no message to prompt it."""
        self.cbcd.wait_for("recovery", lambda: self.cbcd.is_ready() and not self.cbcd.alarms("store_failure"))

    def restart(self):
        """Returns once an alert posted after the start is on air, and so is whatever the start brought back."""
        self.cbcd.kill()
        self.cbcd.mend_disk()
        self.cbcd.start()
        self.start()
        self.check()

    def end_all(self):
        for alert, last in list(self.live.items()):
            assert self.post(last.cancel(), alert) == 202
        self.check()
        self.witness.check_serials()


def fail_at(exchange, calls, step, lasting):
    """An Alert, an Update and a Cancel. Says whether they had that many steps."""
    cbcd, lab = exchange.cbcd, exchange.lab
    updated, cancelled = exchange.start(), exchange.start()
    exchange.check()
    script = [(exchange.message(), None), (exchange.message(updated), updated)]
    script.append((exchange.live[cancelled].cancel(), cancelled))
    lab.traps.forget_log()
    cbcd.break_disk(calls, step, lasting)
    statuses = []
    for message, alert in script:
        broken = lasting and cbcd.orders.hit & (WRITE | SYNC)
        statuses.append(exchange.post(message, alert))
        assert not broken or statuses[-1] == 503
        exchange.check()
    cbcd.mend_disk()
    hit = cbcd.orders.hit
    # Only a disk that takes a write and then nothing at all leaves a doubt.
    assert 500 not in statuses or (lasting and calls == EVERY_CALL)
    if hit & (WRITE | SYNC) and statuses != [202] * 3:
        exchange.check_alarm()
    exchange.check_recovery()
    if statuses[2] != 202:
        assert exchange.post(*script[2]) == 202
    exchange.restart()
    for (message, alert), status in zip(script[:2], statuses):
        assert exchange.post(message, alert) == (200 if status == 202 else 202)
    exchange.end_all()
    return hit != 0


@pytest.mark.parametrize("lasting", [False, True], ids=["once", "lastingly"])
@pytest.mark.parametrize("calls", [EVERY_CALL, SYNC], ids=["any_call", "sync"])
def test_a_store_that_fails_at_each_step(shimmed_lab, full, seed, calls, lasting):
    exchange, dice = Exchange(shimmed_lab()), random.Random(seed + lasting)
    stride = 1 if full else 3 if calls == SYNC else 70
    step, tried = dice.randint(1, min(stride, 30)), 0
    while fail_at(exchange, calls, step, lasting):
        step, tried = step + stride, tried + 1
    assert tried > 0
    print(f"failed at {tried} steps, up to step {step - stride}")


@pytest.mark.parametrize("calls", [SYNC, SYNC | TRUNCATE], ids=["sync", "sync_and_truncate"])
def test_what_was_written_but_not_synced_does_not_come_back(shimmed_lab, calls):
    exchange = Exchange(shimmed_lab())
    alert = exchange.start()
    for of in (None, alert):
        message = exchange.message(of)
        exchange.cbcd.break_disk(calls, at=message, last_commit=True)
        assert exchange.post(message, of) == 503
        exchange.restart()
    exchange.end_all()


def test_what_cannot_be_erased_gets_no_503(shimmed_lab):
    exchange = Exchange(shimmed_lab())
    message = exchange.message()
    exchange.cbcd.break_disk(SYNC, at=message, spreads_to=WRITE | TRUNCATE)
    assert exchange.post(message) == 500
    exchange.check_alarm()
    exchange.cbcd.mend_disk()
    exchange.check_recovery()
    # The recovery has erased it.
    exchange.restart()
    assert message.infos[0].text not in exchange.witness.written()


def check_outage(exchange, begin, end):
    cbcd = exchange.cbcd
    kept, cancelled, deleted = exchange.start(), exchange.start(), exchange.start()
    exchange.check()
    (alert,) = cbcd.items("alerts", identifier=deleted)
    begin()
    # A full disk has room for a while, in the files that are there.
    assert any(exchange.post(exchange.message()) == 503 for _ in range(500))
    exchange.check_alarm()
    assert exchange.post(exchange.message(kept), kept) == 503
    exchange.post(exchange.live[cancelled].cancel(), cancelled)
    assert cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}").status in (202, 503)
    del exchange.live[deleted]
    exchange.check()
    cbcd.wait_for("the alarm", lambda: not cbcd.is_ready() and cbcd.metric("cbc_alarms_active", kind="store_failure"))
    assert "full" in cbcd.wait_log("store_failure")

    end()
    exchange.check_recovery()
    exchange.lab.traps.wait_trap("store_failure", cleared=True)
    exchange.start()
    exchange.check()


def test_a_disk_that_reports_no_space(shimmed_lab):
    exchange = Exchange(shimmed_lab())
    check_outage(exchange, lambda: exchange.cbcd.break_disk(WRITE, error=errno.ENOSPC), exchange.cbcd.mend_disk)
    # The stops were stored without being sent again.
    exchange.restart()
    exchange.end_all()


def test_a_file_system_that_is_really_full(shimmed_lab, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    mounted = ["unshare", "-Urm", "sh", "-c", 'mount -t tmpfs -o size=16m none "$0" && exec "$@"', disk]
    if subprocess.run([*mounted, "true"], capture_output=True).returncode:
        pytest.skip("this user may not mount a tmpfs in a namespace of its own")
    exchange = Exchange(shimmed_lab(mounted, store={"path": str(disk / "cbcd.db")}))
    ballast = Path(f"/proc/{exchange.cbcd.pid}/root{disk}/ballast")

    def fill():
        with suppress(OSError):
            ballast.write_bytes(bytes(16 << 20))

    check_outage(exchange, fill, ballast.unlink)
    exchange.end_all()


@pytest.mark.parametrize("calls", [SYNC, WRITE], ids=["sync", "write"])
def test_a_disk_that_hangs(shimmed_lab, full, calls):
    if calls == WRITE and not full:
        pytest.skip("only in the full form")
    exchange = Exchange(shimmed_lab())
    cbcd = exchange.cbcd
    kept, updated, cancelled = exchange.start(), exchange.start(), exchange.start()
    exchange.check()
    update = exchange.message(updated)
    with ThreadPoolExecutor(3) as pool:
        try:
            cbcd.break_disk(calls, error=HANG, at=update)
            stuck = [pool.submit(cbcd.try_post, update)]
            cbcd.wait_for("the hang", lambda: cbcd.orders.hit)
            for alert in (cancelled, updated):
                stuck.append(pool.submit(cbcd.try_post, exchange.live.pop(alert).cancel()))
                exchange.check()
            exchange.check_alarm()
            assert not cbcd.is_ready()
            assert exchange.post(exchange.message()) == exchange.post(exchange.message(kept), kept) == 503
            assert not any(answer.done() for answer in stuck)
        finally:
            cbcd.mend_disk()
    assert [answer.result().status for answer in stuck] == [202] * 3
    exchange.refused.add(update.infos[0].text)
    exchange.check_recovery()
    exchange.restart()
    exchange.end_all()
