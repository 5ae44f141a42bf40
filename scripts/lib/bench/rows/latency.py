"""From the first octet of a POST to the arrival of its requests at the peers."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from testbed import cap
from testbed.rest import Json

from ..country import country
from ..report import Figure, check, percentile, row
from ..rig import Answer, Arrival, Floor, Load, post, request
from ..stage import Stage, stage

TEXT = "Flood warning: the river will burst its banks within the hour. Move to higher ground now."
ETWS_LEVELS = ("etws_earthquake", "etws_tsunami", "etws_earthquake_tsunami", "etws_other")
ETWS_SAMPLES = 300


def delays_ms(answer: Answer, arrivals: Sequence[Arrival]) -> list[float]:
    return sorted((arrival.time_ns - answer.sent_ns) / 1e6 for arrival in arrivals)


def alert_delays_ms(answers: Sequence[Answer], arrivals: Sequence[Arrival]) -> list[float]:
    """For each alert, until its last request. These must have named as many cells as its 202 did."""
    writes = defaultdict(list)
    for arrival in arrivals:
        if not arrival.stop:
            writes[arrival.key].append(arrival)
    delays = []
    for answer in answers:
        (broadcast,) = answer.expect()["broadcasts"]
        own = writes[broadcast["message_id"], broadcast["serial_number"]]
        arrived = sum(arrival.cells for arrival in own)
        check(0 < arrived == broadcast["cells"]["total"], f"all cells of {broadcast} once, not {arrived}")
        delays.append(delays_ms(answer, own)[-1])
    return delays


def wait_quiet(on: Stage) -> None:
    on.cbcd.wait_for("every alert to end", lambda: on.cbcd.metric("cbc_alerts") == 0)


@row("small", 10)
def small_alert(folder: Path) -> Iterator[Figure]:
    """Alerts and their Cancels take turns, 2 ms apart. Blocks of them alternate with the floor's."""
    blocks, size = 5, 200
    ours: list[float] = []
    floors: list[float] = []
    with stage(folder, country(100_000)) as on:
        cbe = on.cbcd.cbe
        first = cap.alert(cap.Info(TEXT, on.country.spot(0)))
        on.cbcd.wait_cells(on.cbcd.post(first), pending=0)
        with Floor(folder, on.peers) as floor:
            check(len(on.peers.take()) == 1, "one request for the floor to repeat")
            on.cbcd.post(first.cancel())
            for block in range(blocks):
                alerts = [cap.alert(cap.Info(TEXT, on.country.spot(block * size + n))) for n in range(size)]
                turns = [[post(cbe, message)] for alert in alerts for message in (alert, alert.cancel())]
                answers = Load(cbe.port, turns, interval_ms=2).run()
                wait_quiet(on)
                ours += alert_delays_ms(answers[::2], on.peers.take())

                answers = Load(floor.port, turns, interval_ms=2).run()
                on.peers.wait(writes=len(turns))
                pairs = list(zip(answers, on.peers.take(), strict=True))
                floors += [delays_ms(answer, [arrival])[0] for answer, arrival in pairs[::2]]
    yield Figure("Small alert, median", median(ours), "ms", median(floors), ratio_at_most=3)
    yield Figure("Small alert, p99", percentile(ours, 99), "ms", percentile(floors, 99), ratio_at_most=10)


class National:
    """An alert for a polygon around the whole country."""

    def __init__(self, on: Stage) -> None:
        self.on = on
        self.message = cap.alert(cap.Info(TEXT, on.country.outline()))
        self.alert: Json = {}

    def load(self, port: int) -> Load:
        return Load(port, [[post(self.on.cbcd.cbe, self.message)]])

    def send(self, load: Load) -> Answer:
        """Returns when the peers have answered."""
        (answer,) = load.run()
        self.alert = answer.expect()
        self.on.cbcd.cbe.get(f"/api/v1/alerts/{self.alert['id']}?wait=30")
        return answer

    def own(self, arrivals: Sequence[Arrival], etws: bool = False) -> list[Arrival]:
        """Its requests, which must be one for each pool with exactly the pool's cells."""
        (broadcast,) = self.alert["broadcasts"]
        key = broadcast["message_id"], broadcast["serial_number"]
        own = [arrival for arrival in arrivals if arrival.key == key and not arrival.stop]
        if etws:
            # It is written again wherever an ETWS warning replaced it.
            own = list({arrival.peer: arrival for arrival in reversed(own)}.values())
        expected = [(peer, pool.cells, pool.checksum) for peer, pool in enumerate(self.on.country.pools)]
        check(sorted((a.peer, a.cells, a.checksum) for a in own) == expected, f"each pool's cells, not {own}")
        return own


def end(on: Stage, messages: Sequence[cap.Message]) -> None:
    on.peers.indicate(True)
    for answer in Load(on.cbcd.cbe.port, [[post(on.cbcd.cbe, each.cancel())] for each in messages], 8).run():
        answer.expect()
    wait_quiet(on)
    on.peers.take()


def fan_out_ms(on: Stage, indications: bool) -> float:
    """Until the last request. With `indications` that includes the time that the peers take to build them."""
    on.peers.indicate(indications)
    national = National(on)
    answer = national.send(national.load(on.cbcd.cbe.port))
    last = delays_ms(answer, national.own(on.peers.take()))[-1]
    end(on, [national.message])
    return last


def against_floor_ms(on: Stage, folder: Path) -> tuple[list[float], list[float]]:
    """Until the first request, and the last: cbcd's median and the floor's, of rounds that alternate."""
    ours, floors = [], []
    for _ in range(7):
        on.peers.indicate(False)
        national = National(on)
        answer = national.send(national.load(on.cbcd.cbe.port))
        with Floor(folder, on.peers) as floor:
            ours.append(delays_ms(answer, national.own(on.peers.take())))
            # The first grows the congestion windows and touches the memory, as cbcd's earlier rounds did.
            for _ in range(2):
                with national.load(floor.port) as load:
                    time.sleep(0.02)
                    load.start()
                    on.peers.wait(writes=len(on.country.pools))
                    (answer,) = load.finish()
                delays = delays_ms(answer, national.own(on.peers.take()))
            floors.append(delays)
        end(on, [national.message])
    first, last = ([median(each[at] for each in rounds) for rounds in (ours, floors)] for at in (0, -1))
    return first, last


@row("fanout", 20)
def fan_out(folder: Path) -> Iterator[Figure]:
    with stage(folder, country(1_000_000)) as on:
        first, last = against_floor_ms(on, folder)
        reporting = [fan_out_ms(on, indications=True) for _ in range(7)]
    yield Figure("1,000,000 cells to 16 pools, last request", last[0], "ms", last[1], ratio_at_most=2)
    yield Figure("1,000,000 cells to 16 pools, first request", first[0], "ms", first[1], at_most=50)
    yield Figure("The last request, while the first pools already report", median(reporting), "ms")


class Quakes:
    """ETWS alerts at a fixed rate, answered or not: from the client of the other alerts, to all pools in turn."""

    def __init__(self, on: Stage, every_ms: float) -> None:
        self.on = on
        infos = [cap.Info("Earthquake", on.country.spot(n), level=ETWS_LEVELS[n % 4]) for n in range(1000)]
        self.messages = [cap.alert(info) for info in infos]
        self.load = Load(on.cbcd.cbe.port, [[post(on.cbcd.cbe, each)] for each in self.messages], 64, every_ms)
        self.answers: list[Answer] = []
        self.load.start()

    def stop(self) -> list[Arrival]:
        """Returns all that the peers got."""
        with self.load:
            self.answers = self.load.finish(early=True)
        del self.messages[len(self.answers) :]
        for answer in self.answers:
            self.on.cbcd.cbe.get(f"/api/v1/alerts/{answer.expect()['id']}?wait=30")
        return self.on.peers.take()

    def delays_ms(self, arrivals: Sequence[Arrival], start_ns: int, end_ns: int) -> list[float]:
        """Of those that were posted between these times."""
        return alert_delays_ms([each for each in self.answers if start_ns <= each.sent_ns <= end_ns], arrivals)


def during_fan_out(on: Stage) -> list[float]:
    on.peers.indicate(False)
    national = National(on)
    load = national.load(on.cbcd.cbe.port)
    quakes = Quakes(on, every_ms=3)
    answer = national.send(load)
    arrivals = quakes.stop()
    end(on, [national.message, *quakes.messages])
    end_ns = max(each.time_ns for each in national.own(arrivals, etws=True))
    return quakes.delays_ms(arrivals, answer.sent_ns, end_ns)


def during_indications(on: Stage) -> list[float]:
    on.peers.indicate(False)
    national = National(on)
    national.send(national.load(on.cbcd.cbe.port))
    on.peers.prepare_indications()
    national.own(on.peers.take())
    quakes = Quakes(on, every_ms=3)
    start_ns = end_ns = on.peers.release_indications()

    # ETWS warnings keep taking a few cells off the air, but fewer than any one indication brings.
    smallest_pool = min(pool.cells for pool in on.country.pools)

    def all_reported() -> bool:
        nonlocal end_ns
        (broadcast,) = on.cbcd.alert(national.alert)["broadcasts"]
        end_ns = time.monotonic_ns()
        return bool(broadcast["cells"]["broadcasting"] > on.country.cells - smallest_pool)

    # Closely, so that few alerts count that came after the work.
    while not all_reported():
        check(end_ns - start_ns < 30e9, "every cell to be reported")
        time.sleep(0.01)
    arrivals = quakes.stop()
    end(on, [national.message, *quakes.messages])
    return quakes.delays_ms(arrivals, start_ns, end_ns)


def during_import(on: Stage) -> list[float]:
    upload = request(on.cbcd.operator, "PUT", "/api/v1/cells", on.country.csv.read_bytes(), "text/csv")
    load = Load(on.cbcd.operator.port, [[upload]])
    quakes = Quakes(on, every_ms=10)
    (answer,) = load.run()
    answer.expect(200)
    # What follows the answer, such as freeing the old cells, counts too.
    time.sleep(0.1)
    arrivals = quakes.stop()
    end(on, quakes.messages)
    return quakes.delays_ms(arrivals, answer.sent_ns, time.monotonic_ns())


@row("etws", 30)
def etws_under_load(folder: Path) -> Iterator[Figure]:
    works = {"that fan-out": during_fan_out, "its indications": during_indications, "an import": during_import}
    with stage(folder, country(1_000_000)) as on:
        for name, work in works.items():
            delays: list[float] = []
            while len(delays) < ETWS_SAMPLES:
                delays += work(on)
            yield Figure(f"ETWS during {name}, median", median(delays), "ms")
            yield Figure(f"ETWS during {name}, p99", percentile(delays, 99), "ms", at_most=20)
