"""SIGKILL at random moments, under a load of alerts, updates and cancels."""

import http.client
import itertools
import os
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from harness import BIN, Info, Mme, cap
from witness import Witness

MMES = (Mme("a1", [1, 2, 3], "a"), Mme("a2", [1, 2, 3], "a"), Mme("b", [4, 5]), Mme("c", [6]))
# Under several identifiers, so that the serials of a day last.
LEVELS = ("extreme", "severe", "amber", "public_safety")
#: More than a life usually has time for, so that a kill finds the senders busy.
MESSAGES_A_LIFE = 12


class Authority:
    """Sends one message at a time, and repeats one that has no answer, as a CBE should."""

    def __init__(self, lab, name, seed):
        self.lab = lab
        self.random = random.Random(f"{seed} {name}")
        self.texts = (f"Warning {name} {number}" for number in itertools.count())
        #: The latest message, text and cells of each live alert.
        self.live = []
        self.unanswered = None
        self.answered = []
        self.counts = Counter()

    def _info(self, level, text):
        first, row = self.random.randrange(11), self.random.randrange(3)
        zone = self.lab.region.zone(range(first, min(12, first + self.random.randint(1, 5))), range(row, 3))
        return Info(text, zone.area, level=level, lasts=self.random.choice([None, timedelta(hours=9)])), zone

    def _compose(self):
        if self.random.randrange(5) >= len(self.live):
            info, zone = self._info(self.random.choice(LEVELS), next(self.texts))
            message = cap.alert(info)
        else:
            last, text, _ = self.live.pop(self.random.randrange(len(self.live)))
            if self.random.random() < 0.5:
                return last.cancel()
            info, zone = self._info(last.infos[0].level, self.random.choice([text, next(self.texts)]))
            message = last.update(info)
        self.live.append((message, info.text, zone.cells))
        return message

    def send(self, count):
        """Until cbcd is gone."""
        for _ in range(count):
            self.unanswered = message = self.unanswered or self._compose()
            try:
                reply = self.lab.cbcd.try_post(message)
            except (ConnectionError, http.client.HTTPException):
                return
            assert reply.status in (200, 202), reply
            self.counts[f"{message.msg_type} {reply.status}"] += 1
            self.answered.append((message, reply.json["id"]))
            self.unanswered = None

    def check_remembered(self):
        for message, alert in self.answered:
            assert self.lab.cbcd.try_post(message).expect(200)["id"] == alert


def kill_at_start(cbcd, dice, start_s):
    cbcd.spawn([BIN / "cbcd", "--config", cbcd.config_path])
    time.sleep(dice.uniform(0, 1.3 * start_s))
    cbcd.require_alive()
    cbcd.kill()


def kill_under_load(cbcd, dice, authorities, pool):
    """After a random number of answers and a little more, which suits a machine of any speed."""

    def answers():
        return sum(len(each.answered) for each in authorities)

    enough = answers() + dice.randrange(2 * MESSAGES_A_LIFE)
    senders = [pool.submit(each.send, MESSAGES_A_LIFE) for each in authorities]
    while answers() < enough and not any(sender.done() for sender in senders):
        time.sleep(0.001)
    time.sleep(dice.uniform(0, 0.01))
    cbcd.require_alive()
    cbcd.kill()
    for sender in senders:
        sender.result()


def check_network(lab, witness, authorities):
    for each in authorities:
        each.send(1 if each.unanswered else 0)
        assert each.unanswered is None
    witness.wait_on_air({text: cells for each in authorities for _, text, cells in each.live})
    witness.check_serials()


def test_nothing_that_was_answered_is_lost_and_no_serial_is_reused(start_lab, full, seed):
    kills = int(os.environ.get("CBC_KILLS", 1000 if full else 25))
    # The rewrite after a restart stays out of reach, since it would cover up a lost write.
    lab = start_lab(peers=MMES, limits={"alerts_per_second": 100_000}, timers={"indication_ms": 2000})
    cbcd, dice, witness = lab.cbcd, random.Random(seed), Witness(lab)
    authorities = [Authority(lab, name, seed) for name in "ABCD"]
    start_s, at_start = 0.05, 0
    cbcd.kill()
    with ThreadPoolExecutor(len(authorities)) as pool:
        for kill in range(1, kills + 1):
            if dice.random() < 0.25:
                kill_at_start(cbcd, dice, start_s)
                at_start += 1
                continue
            began = time.monotonic()
            cbcd.start()
            start_s = time.monotonic() - began
            # Only now and then, since most kills should find the recovery unfinished.
            if dice.random() < 0.2:
                check_network(lab, witness, authorities)
            lab.sim.answer(dice.choice(MMES).name, "delay", delay_ms=dice.randint(1, 30), times=3)
            kill_under_load(cbcd, dice, authorities, pool)
            witness.read_requests()
            if kill % 100 == 0:
                print(f"{kill} kills")

    cbcd.start()
    check_network(lab, witness, authorities)
    for each in authorities:
        each.check_remembered()
        for message, _, _ in each.live:
            cbcd.post(message.cancel())
    witness.wait_on_air({})
    witness.check_serials()
    counts = sum((each.counts for each in authorities), Counter())
    assert all(counts[f"{kind} 202"] for kind in ("Alert", "Update", "Cancel"))
    print(f"{kills} kills, {at_start} of them at start-up; {len(witness.texts)} serials; {dict(counts)}")
