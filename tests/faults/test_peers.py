"""An MME that stops reading, one that floods, and a link that loses packets."""

import random
import select
import socket
import threading
import time

import pytest
from harness import SANITIZED, Info, Mme, Region
from pressure import (
    MIB,
    Bystander,
    coverage,
    key,
    last_event,
    memory,
    mme,
    stop,
    store_size,
    wait_coverage,
    wait_stopped,
)
from testbed.process import free_port

def start_wide(start_lab, **options):
    """The MME `west` has 14,700 cells, so that a request to it has 100 kB."""
    lab = start_lab(region=Region(50, 100, 1), **options)
    return lab, lab.region.zone(range(49))


def test_an_mme_that_stops_reading(start_lab, full):
    mmes = [Mme("west", range(1, 50)), Mme("east", [50])]
    lab, west = start_wide(start_lab, peers=mmes, timers={"response_ms": 200, "reconnect_ms": 1})
    bystander = Bystander(lab, full)
    old = lab.post(Info("Over soon.", west.area))
    lab.cbcd.wait_cells(old, broadcasting=len(west.cells))

    lab.sim.order("PUT", "/mmes/west/reading", reading=False)
    read = mme(lab, "west")["received"]
    live = [lab.post(Info(f"Warning {number}.", west.area)) for number in range(20)]
    bystander.serve_until(lambda: lab.cbcd.metric("cbc_peer_queue_bytes", peer="west") > 0)
    # Both of these meet a closed window and a full send buffer.
    stop(lab, old)
    live.append(lab.post(Info("The latest.", west.area)))
    before = memory(lab)
    tries = 320 if full else 180
    bystander.serve_until(lambda: lab.cbcd.metric("cbc_requests_total", peer="west") > tries)
    queued = lab.cbcd.metric("cbc_peer_queue_bytes", peer="west")
    grown = memory(lab) - before
    print(f"\n{queued / MIB:.1f} MiB queued; memory grew by {grown / MIB:.1f} MiB", end="")
    # To keep every retry, encoded and not, would take more than 30 MiB.
    assert SANITIZED or grown < 16 * MIB
    # For each alert, its request and at most one retry.
    assert queued < 2 * (len(live) + 2) * 7.1 * len(west.cells)
    assert mme(lab, "west")["received"] == read
    assert lab.cbcd.alert(live[-1])["state"] == "uncertain"
    assert live[-1]["id"] in {alarm["alert"] for alarm in lab.cbcd.alarms() if alarm["peer"] == "west"}
    bystander.check()

    lab.sim.order("PUT", "/mmes/west/reading", reading=True)
    wait_coverage(lab, {key(alert): len(west.cells) for alert in live})
    wait_stopped(lab, old)
    lab.cbcd.wait_for("an empty queue", lambda: lab.cbcd.metric("cbc_peer_queue_bytes") == 0)


def sent_hex(lab, message):
    pdus = lab.sim.control.get(f"/mmes/{lab.peer}/sent?hex=true")["items"]
    return [pdu["hex"] for pdu in pdus if pdu["message"] == message]


def flood_of(lab, kind, alert, seed):
    """PDUs in hex. The valid ones are those that the MME has really sent."""
    chance = random.Random(seed)
    reports = sent_hex(lab, "write_replace_indication") + sent_hex(lab, "write_replace_response")
    if kind == "reports":
        return reports
    if kind == "unknown":
        identifier = f"00050002{key(alert)[0]:04x}"
        assert all(identifier in pdu for pdu in reports)
        return [pdu.replace(identifier, f"00050002{other:04x}") for other in range(500) for pdu in reports]
    if kind == "garbage":
        return [chance.randbytes(chance.randint(1, 60)).hex() for _ in range(1000)]
    for site in lab.west.sites:
        lab.sim.order("POST", f"/nodes/{site.node}/fail")
        lab.sim.order("POST", f"/nodes/{site.node}/restart")
    return chance.choices(sent_hex(lab, "failure_indication") + sent_hex(lab, "restart_indication"), k=1000)


@pytest.mark.parametrize("kind", ["reports", "restarts", "unknown", "garbage"])
def test_an_mme_that_floods(lab, full, seed, kind):
    bystander = Bystander(lab, full)
    old = lab.post(Info("Over soon.", lab.west.area))
    lab.wait_on_air(old, lab.west.cells)
    lab.sim.order("POST", f"/mmes/{lab.peer}/flood", hex=flood_of(lab, kind, old, seed), count=100_000_000)

    def measure():
        lines = len(lab.cbcd.log())
        return time.monotonic(), mme(lab, lab.peer)["flooded"], lines, last_event(lab), store_size(lab), memory(lab)

    bystander.serve()
    # By then its allowance is spent.
    lab.cbcd.wait_log(lab.peer, "too many to record")
    first, served = measure(), len(bystander.times)
    bystander.serve_until(lambda: mme(lab, lab.peer)["flooded"] > first[1] + (1_000_000 if full else 20_000))
    took, pdus, lines, events, store, grown = (now - then for now, then in zip(measure(), first))
    print(
        f"\n{pdus} PDUs in {took:.1f} s: {lines} log lines, {events} events, "
        f"store +{store / MIB:.1f} MiB, memory +{grown / MIB:.1f} MiB",
        end="",
    )
    allowed = 50 + 30 * took + 10 * (len(bystander.times) - served)
    assert lines < allowed
    assert events < allowed
    assert store < 8 * MIB
    assert SANITIZED or grown < 16 * MIB
    assert lab.cbcd.metric("cbc_peer_queue_bytes") < MIB
    assert lab.cbcd.metric("cbc_queue_length", queue="store") < 50_000
    bystander.check()

    stop(lab, old)
    new = lab.post(Info("The latest.", lab.west.area))
    wait_coverage(lab, {key(new): len(lab.west.cells)})
    lab.sim.order("POST", f"/mmes/{lab.peer}/flood", count=0)
    # The flood may have ended on a failure.
    lab.sim.order("POST", "/restart")
    wait_coverage(lab, {key(new): len(lab.west.cells)})
    lab.cbcd.wait_cells(new, broadcasting=len(lab.west.cells))
    wait_stopped(lab, old)


def test_an_mme_that_floods_and_does_not_read_the_error_indications(lab, full, seed):
    lab.sim.order("PUT", f"/mmes/{lab.peer}/reading", reading=False)
    count = 1_000_000 if full else 20_000
    lab.sim.order("POST", f"/mmes/{lab.peer}/flood", hex=flood_of(lab, "garbage", None, seed), count=count)
    bystander = Bystander(lab, full)
    bystander.serve_until(lambda: mme(lab, lab.peer)["flooded"] == count)
    bystander.check()
    lab.cbcd.wait_log(lab.peer, "too many to record")
    new = lab.post(Info("The latest.", lab.west.area))
    lab.sim.order("PUT", f"/mmes/{lab.peer}/reading", reading=True)
    lab.wait_on_air(new, lab.west.cells)
    assert 1 < mme(lab, lab.peer)["received"] < count / 5


class LossyRelay(threading.Thread):
    """Passes datagrams between cbcd and a UDP port on loopback, and loses a share of them each way."""

    def __init__(self, target, seed):
        super().__init__(daemon=True)
        self.target, self.loss, self.lost, self.running = target, 0.0, 0, True
        self._chance = random.Random(seed)
        self._front = socket.socket(type=socket.SOCK_DGRAM)
        self._front.bind(("127.0.0.1", 0))
        self.port, self._target = self._front.getsockname()[1], ("127.0.0.1", target)

    def run(self):
        client = None
        with self._front:
            while self.running:
                if not select.select([self._front], [], [], 0.1)[0]:
                    continue
                datagram, sender = self._front.recvfrom(65536)
                client = client if sender == self._target else sender
                if self._chance.random() < self.loss:
                    self.lost += 1
                else:
                    self._front.sendto(datagram, client if sender == self._target else self._target)


@pytest.fixture
def relay(seed):
    made = LossyRelay(free_port(socket.SOCK_DGRAM), seed)
    made.start()
    yield made
    made.running = False
    made.join()


def test_a_link_that_loses_packets(relay, start_lab, full):
    lossy = Mme("west", range(1, 50), scenario={"udp_port": relay.target}, config={"udp_port": relay.port})
    timers = {"response_ms": 2000, "indication_ms": 10_000}
    lab, west = start_wide(start_lab, peers=[lossy, Mme("east", [50])], timers=timers)
    bystander, times = Bystander(lab, full), []
    relay.loss = 0.05
    while relay.lost < (200 if full else 12):
        zone = lab.west if len(times) % 2 else west
        began = time.monotonic()
        alert = lab.post(Info("Leave now.", zone.area))
        wait_coverage(lab, {key(alert): len(zone.cells)})
        times.append(time.monotonic() - began)
        bystander.serve()
        lab.cbcd.wait_cells(alert, broadcasting=len(zone.cells))
        stop(lab, alert)
        wait_stopped(lab, alert)
        assert len(times) < 1000
    times.sort()
    print(
        f"\n{relay.lost} packets lost; {len(times)} alerts on air over that link: "
        f"median {times[len(times) // 2] * 1000:.0f} ms, slowest {times[-1] * 1000:.0f} ms",
        end="",
    )
    bystander.check()
    assert coverage(lab) == {}
    assert lab.cbcd.metric("cbc_peer_queue_bytes") == 0
    if full:
        assert [event for event in lab.cbcd.items("events") if event["subject"] == "peer_down"] == []
