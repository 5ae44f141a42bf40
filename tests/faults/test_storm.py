"""10,000 eNBs restart at once; hundreds of alerts are posted at once."""

import math
import socket
import time
from http.client import HTTPResponse

from harness import Area, Info, Mme, Region, cap, key_of
from pressure import MIB, Bystander, coverage, frozen, key, memory, mme, store_size, wait_coverage
from testbed.process import PATIENCE_S
from testbed.rest import Reply

ENBS = 10_000
#: The requests that cbcd lets an MME owe before it holds reloads back.
WINDOW = 128


class Posting:
    """A POST that lacks only its last octet."""

    def __init__(self, client, *infos):
        body = cap.alert(*infos).xml().encode()
        head = f"POST /api/v1/alerts HTTP/1.1\r\nHost: cbc\r\nAuthorization: Bearer {client.token}\r\n"
        head += f"Content-Type: application/xml\r\nContent-Length: {len(body)}\r\n\r\n"
        self.socket = socket.create_connection(("127.0.0.1", client.port), PATIENCE_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.sendall(head.encode() + body[:-1])

    def finish(self):
        self.socket.sendall(b"\n")

    def alert(self):
        with self.socket, HTTPResponse(self.socket) as response:
            response.begin()
            return Reply("POST", response.status, {}, response.read()).expect(202)


def start_country(start_lab, alerts):
    """One MME, so that everything shares one association. Gives the lab and what is on air."""
    lab = start_lab(region=Region(100, 100, 10), peers=[Mme("mme", range(1, 11))])
    live = [lab.post(Info(f"Warning {number}.", lab.region.zone().area)) for number in range(alerts)]
    for alert in live:
        lab.cbcd.wait_cells(alert, broadcasting=3 * ENBS)
    return lab, live


def check_reloaded(lab, live, full):
    """Other alerts are served meanwhile."""
    began, bystander = time.monotonic(), Bystander(lab, full)
    bystander.serve_until(lambda: all(coverage(lab).get(key(alert)) == 3 * ENBS for alert in live))
    print(f"\n{ENBS * len(live)} reloads in {time.monotonic() - began:.1f} s", end="")
    bystander.check()
    for alert in live:
        lab.cbcd.wait_cells(alert, broadcasting=3 * ENBS)


def test_a_new_alert_passes_the_reloads_of_a_restart_storm(start_lab, full):
    lab, live = start_country(start_lab, 20 if full else 3)
    lab.forget_pdus()
    before = mme(lab, "mme")["received"]
    # Without answers, the MME's record shows all that cbcd has put ahead of the new alert.
    lab.sim.answer("mme", "hold")
    posting = Posting(lab.cbcd.cbe, Info("Earthquake.", lab.west.area))
    with frozen(lab):
        assert lab.sim.order("POST", "/restart")["items"] == []
        posting.finish()
    new = posting.alert()
    # This one comes when all reloads are owed.
    lab.cbcd.wait_log("cell_restart", f"eNB {lab.region.sites[-1].node}:")
    later = lab.post(Info("Aftershock.", lab.west.area))
    lab.sim.wait_for("the new alerts", lambda: {key(new), key(later)} <= set(coverage(lab)))
    assert [key_of(pdu) for pdu in lab.received("mme")].index(key(later)) <= WINDOW + 1

    lab.sim.release("mme")
    check_reloaded(lab, live, full)
    assert coverage(lab)[key(new)] == len(lab.west.cells)
    assert mme(lab, "mme")["received"] - before < 1.1 * ENBS * len(live)
    trail = lab.cbcd.items("events")
    restarts = [event["id"] for event in trail if event["type"] == "cell_restart"]
    taken = min(event["id"] for event in trail if event.get("alert") == new["id"])
    print(f"the new alert was taken after {sum(event < taken for event in restarts)} indications")
    assert len(restarts) == ENBS
    assert taken < restarts[-1]
    assert lab.cbcd.alarms() == []


def test_enbs_that_fail_together_and_come_back_fill_no_store(start_lab, full):
    lab, live = start_country(start_lab, 20 if full else 1)
    began, bystander = time.monotonic(), Bystander(lab, full)
    lab.sim.order("POST", "/fail")
    for alert in live:
        lab.cbcd.wait_cells(alert, failed=3 * ENBS)
    lab.cbcd.wait_for(
        "alarms on all cells",
        lambda: [alarm["detail"].split()[0] for alarm in lab.cbcd.alarms()] == [str(3 * ENBS)] * len(live),
    )
    lab.sim.order("POST", "/restart")
    wait_coverage(lab, {key(alert): 3 * ENBS for alert in live})
    lab.cbcd.wait_for("the alarms to clear", lambda: not lab.cbcd.alarms())
    took = time.monotonic() - began
    print(f"\n{took:.1f} s; store {store_size(lab) / MIB:.0f} MiB, memory {memory(lab) / MIB:.0f} MiB", end="")
    # Each lists thousands of eNBs.
    assert len(lab.events(live[0], "alarm_raised")) <= 8 + took
    bystander.serve()
    bystander.check()


def ragged(lab, vertices, radius=0.1):
    """An outline that takes a while to plan."""
    (lat, lon), *_ = lab.west.area.polygons[0]
    ring = []
    for step in range(vertices):
        reach, angle = radius + 0.01 * (step % 2), 2 * math.pi * step / vertices
        ring.append((lat + reach * math.sin(angle), lon + reach * math.cos(angle)))
    return Area("Town", [ring])


def test_a_national_alert_passes_hundreds_of_local_ones(start_lab, full):
    count = 400 if full else 200
    lab = start_lab(peers=[Mme("mme", range(1, 7))], nationwide=True, limits={"alerts_per_second": 1000})
    town, country = ragged(lab, 5000), lab.region.zone().area
    # The first two keep the client's planners busy while the rest is read, so that all really wait together.
    outlines = [ragged(lab, 100_000)] * 2 + [town] * (count - 2)
    local = [Posting(lab.cbcd.cbe, Info(f"Flood {number}.", area)) for number, area in enumerate(outlines)]
    national = {
        "whole network": Posting(lab.cbcd.cbe, Info("Attack.")),
        "presidential": Posting(lab.cbcd.cbe, Info("Attack.", country, level="presidential")),
        "ETWS": Posting(lab.cbcd.cbe, Info("Earthquake.", country, level="etws_earthquake")),
        "another client's": Posting(lab.cbcd.operator, Info("Storm.", country)),
        "polygon": Posting(lab.cbcd.cbe, Info("Gale.", ragged(lab, 1200, radius=2))),
        "circle": Posting(lab.cbcd.cbe, Info("Heat.", Area("Country", circles=[(town.polygons[0][0], 300)]))),
    }
    with frozen(lab):
        for posting in [*local, *national.values()]:
            posting.finish()
    began = time.monotonic()
    keys = {name: key(posting.alert()) for name, posting in national.items()}
    took = time.monotonic() - began
    expected = {*keys.values(), *(key(posting.alert()) for posting in local)}
    print(f"\nnational alerts taken in {took * 1000:.0f} ms, local ones in {time.monotonic() - began:.1f} s")
    lab.sim.wait_for("every alert", lambda: set(coverage(lab)) == expected)
    arrivals = [key_of(pdu) for pdu in lab.received("mme")]
    places = {name: arrivals.index(one) for name, one in keys.items()}
    print(f"places among {len(expected)}: {places}")
    assert max(places.values()) < count / 4
