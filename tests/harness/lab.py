"""The test bed, with the checks that many cases share. What is particular to a radio is in its wire."""

from contextlib import suppress

from testbed import cap
from testbed.bed import Bed
from testbed.daemon import Daemon
from testbed.process import Failure
from testbed.radio import GSM, LTE, NR, RADIOS, UMTS, Peer
from testbed.region import Region
from testbed.simulator import key_of

from .controllers import Cbsp, Sabp
from .namf import Namf
from .sbcap import Sbcap

WIRES = {LTE: Sbcap(), NR: Namf(), UMTS: Sabp(), GSM: Cbsp()}

# So long that a loaded machine causes no retry. A test of timeouts sets its own.
PATIENT_TIMERS = {"response_ms": 60_000, "indication_ms": 60_000, "rewrite_ms": 600_000, "reconnect_ms": 50}


def default_peers(*radios):
    """Three for each radio, such as mme-a, mme-b and mme-c, with two tracking areas each."""
    areas = {"a": [1, 2], "b": [3, 4], "c": [5, 6]}
    return [Peer(f"{radio.kind}-{key}", areas[key], radio=radio) for radio in radios for key in areas]


class Lab(Bed):
    """By default 12 columns of 3 sites, in 6 tracking areas under 3 MMEs, with a handset at each site.

    The default region has the radios of `peers`, and the default peers have `radios`. Further keywords are
    tables of cbcd's configuration, such as `broadcast={"indications": False}`.
    """

    def __init__(
        self,
        folder,
        region=None,
        peers=None,
        radios=(LTE,),
        transport="sctp-udp",
        timers=None,
        nationwide=False,
        **settings,
    ):
        peers = peers or default_peers(*radios)
        radios = [radio for radio in RADIOS if any(peer.radio == radio for peer in peers)]
        super().__init__(folder, region or Region(12, 3, area_columns=2, radios=radios), peers, transport)
        self.settings = {"timers": PATIENT_TIMERS | (timers or {}), **settings}
        self.air = {"block_set_ms": 2}
        self.cbcd.nationwide = nationwide
        #: Of the first peer.
        self.radio = peers[0].radio
        self.wire = WIRES[self.radio]
        self.indications = self.wire.CELLS_ANSWER or settings.get("broadcast", {}).get("indications", True)
        #: The name of the peer that serves `west`.
        self.peer = peers[0].name
        #: Part of tracking area 1, so that its peer also asks nodes without a targeted cell.
        self.west = self.region.zone(range(2), range(2))
        sites = self.region.sites
        self.handsets = {site.node: site.cells[0] for site in sites[:: 1 + len(sites) // 100]}
        self._others = []
        self._pdus_before = {}
        self._displays_before = {}

    @property
    def processes(self):
        return self._others + super().processes

    def open(self):
        self.start([{"name": name, "cell": cell} for name, cell in self.handsets.items()], self.settings)

    def start_other_cbc(self):
        """Another cbcd, with a store of its own, on the same peers."""
        folder = self.folder / f"other-{len(self._others)}"
        folder.mkdir()
        self._others.append(other := Daemon(folder))
        other.configure(self.network_settings(other) | self.settings)
        other.start()
        other.import_cells(self.region.csv())
        other.wait_peers("up", *(peer.name for peer in self.peers))
        return other

    def forget_last_site(self):
        """Starts cbcd anew with a database that has never held that site, and returns the site."""
        self.cbcd.stop()
        for path in self.folder.glob("cbcd.db*"):
            path.unlink()
        self.cbcd.start()
        self.cbcd.wait_peers("up", *(peer.name for peer in self.peers))
        self.cbcd.import_cells("".join(self.region.csv().splitlines(keepends=True)[:-3]))
        return self.region.sites[-1]

    def forget_pdus(self):
        """From now on, `received`, `sent`, `writes` and `stops` see only newer PDUs."""
        self._pdus_before = self.sim.peers()

    def tidy(self):
        """Stops what is live and hides the past. False if the lab is not as good as new after that."""
        for alert in self.cbcd.items("alerts", limit="100"):
            if alert["state"] not in ("stopped", "expired"):
                reply = self.cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}?wait=2")
                if reply.json.get("state") != "stopped":
                    return False
        self.forget_pdus()
        self._displays_before = {name: len(items) for name, items in self.sim.displayed().items()}
        self.cbcd.forget_log()
        self.traps.forget_log()
        return not (self._others or self.sim.broadcasts() or self.cbcd.alarms())

    def received(self, peer, kind=None):
        return self._pdus(peer, "received", kind)

    def sent(self, peer, kind=None):
        return self._pdus(peer, "sent", kind)

    def _pdus(self, peer, direction, kind):
        first = self._pdus_before.get(peer, {}).get(direction, 0)
        pdus = self.sim.pdus(peer, direction, kind, first)
        return pdus if kind else [pdu for pdu in pdus if not pdu["message"].startswith("keep_alive")]

    def displayed(self):
        """By handset name."""
        everything = self.sim.displayed()
        return {name: items[self._displays_before.get(name, 0) :] for name, items in everything.items()}

    def events(self, alert, event_type):
        """What the CBE is told."""
        items = self.cbcd.cbe.get(f"/api/v1/alerts/{alert['id']}/events?limit=10000")["items"]
        return [event for event in items if event["type"] == event_type]

    def states(self, alert):
        """Every state that the alert has been shown in."""
        return [event["subject"] for event in self.events(alert, "state_changed")]

    def post(self, *infos):
        return self.cbcd.post(cap.alert(*infos))

    def writes(self, broadcast=None):
        """The write requests, of one broadcast or of all, by the name of each peer that got any."""
        return self._requests(self.wire.WRITE, broadcast)

    def stops(self, broadcast=None):
        return self._requests(self.wire.STOP, broadcast)

    def _requests(self, kind, broadcast):
        found = {}
        for peer in self.peers:
            for request in self.received(peer.name, kind):
                if broadcast is None or key_of(request) == key_of(broadcast):
                    found.setdefault(peer.name, []).append(request)
        return found

    def wait_on_air(self, alert, cells, failed=0):
        """Waits until cbcd knows the outcome, and checks that exactly `cells` send each broadcast."""
        known = "broadcasting" if self.indications else "accepted"
        alert = self.cbcd.wait_cells(alert, total=len(cells) + failed, failed=failed, **{known: len(cells)})
        assert alert["state"] == ("partial" if failed else "active")
        assert {item["cell"] for item in self.cbcd.cells(alert, state=known)} == cells
        for broadcast in alert["broadcasts"]:
            assert self.sim.on_air(broadcast) == cells
        return alert

    def wait_settled(self, alert, *cells):
        """Waits until each broadcast is on air in exactly its set of `cells`, and stopped in its others."""
        known = "broadcasting" if self.indications else "accepted"

        def settled(latest):
            counts = [broadcast["cells"] for broadcast in latest["broadcasts"]]
            found = [(count[known], count["total"] - count["stopped"]) for count in counts]
            return found == [(len(some), len(some)) for some in cells] and not latest["ending"]

        alert = self.cbcd.wait_alert(alert, f"{[len(some) for some in cells]} cells on air", settled)
        assert alert["state"] == ("active" if any(cells) else "stopped")
        shown = self.cbcd.cells(alert, state=known)
        for broadcast, some in zip(alert["broadcasts"], cells):
            assert {item["cell"] for item in shown if key_of(item) == key_of(broadcast)} == some
            assert self.sim.on_air(broadcast) == some
        return alert

    def _one_each(self, requests, zone):
        """Pairs the one request of each peer of the zone with that peer's sites."""
        shares = {peer.name: [site for site in zone.sites if site.tai in peer.tais] for peer in self.peers}
        assert {name: len(got) for name, got in requests.items()} == {
            name: 1 for name in shares if shares[name]
        }
        return [(name, request, shares[name]) for name, (request,) in requests.items()]

    def check_stops(self, broadcast, zone):
        """Each peer of the zone got one stop with its share, the others none. Returns them by peer."""
        stops = self._one_each(self.stops(broadcast), zone)
        for _, stop, sites in stops:
            WIRES[sites[0].radio].check_stop(stop, sites, self.indications)
        return {name: stop for name, stop, _ in stops}

    def check_writes(self, broadcast, zone, info, dcs, count=60):
        """Each peer of the zone got one write with its share, the others none. Returns them by peer.

        `count` is a number, or a range of them.
        """
        writes = self._one_each(self.writes(broadcast), zone)
        for _, write, sites in writes:
            WIRES[sites[0].radio].check_write(write, sites, self.indications)
            WIRES[sites[0].radio].check_content(write, info.text, dcs, info.period_s or 60, count)
        return {name: write for name, write, _ in writes}

    def check_displays(self, cells, *texts):
        """Each handset in `cells` displayed these texts, once and in order, and every other handset nothing."""
        self._check_screens([(cells, text) for text in texts], list)
        assert cells & set(self.handsets.values()), "no handset is there"

    def check_displays_by_area(self, *cells_and_texts):
        """Each handset displayed the texts of the areas that it is in, once and in any order, and no other."""
        self._check_screens(cells_and_texts, sorted)
        assert all(cells & set(self.handsets.values()) for cells, _ in cells_and_texts), "no handset is there"

    def _check_screens(self, cells_and_texts, arrange):
        expected = {
            name: arrange(text for cells, text in cells_and_texts if cell in cells)
            for name, cell in self.handsets.items()
        }
        shown = {}

        def all_have_arrived():
            for name, items in self.displayed().items():
                shown[name] = arrange(item["text"] for item in items)
            return all(len(shown[name]) >= len(texts) for name, texts in expected.items())

        with suppress(Failure):  # The comparison says more than a timeout.
            self.sim.wait_for("the handsets to display", all_have_arrived)
        assert shown == expected

    def check_reported(self, kind, alert, objects, detail=""):
        """`objects`, by peer, are in the alarms, the log, the traps, the gauge and the CBE's events."""

        def alarmed():
            mine = [alarm for alarm in self.cbcd.alarms(kind) if alarm["alert"] == alert["id"]]
            return {alarm["peer"]: set(alarm["objects"]) for alarm in mine}

        self.cbcd.wait_for(f"{kind} alarms on {objects}", lambda: alarmed() == objects)
        told = [event for event in self.events(alert, "alarm_raised") if event["subject"] == kind]
        assert {event["peer"]: set(event["objects"]) for event in told} == objects
        assert any(detail in event["detail"] for event in told)
        for names in objects.values():
            self.cbcd.wait_log(kind, alert["id"], detail, *names)
            assert set(self.traps.wait_trap(kind, *names, alert=alert["id"]).objects) == names
        assert self.cbcd.metric("cbc_alarms_active", kind=kind) == len(self.cbcd.alarms(kind))

    def check_dark(self, alert, cells, report):
        """Exactly these cells have failed, and that is reported in this way."""
        self.check_failed(alert, cells, report.reason)
        assert {item.get("cause") for item in self.cbcd.cells(alert, state="failed")} == {report.cause}
        self.check_reported(report.alarm, alert, report.objects, report.cause or "")

    def check_failed(self, alert, cells, reason):
        """The alert shows exactly these cells as failed, and names their nodes."""
        failed = {(item["cell"], item["reason"]) for item in self.cbcd.cells(alert, state="failed")}
        assert failed == {(cell, reason) for cell in cells}
        nodes = sorted({site.node_of(cell) for site in self.region.sites for cell in cells & set(site.cells)})
        for broadcast in self.cbcd.alert(alert)["broadcasts"]:
            assert sorted(broadcast["failed_nodes"]) == nodes

    def check_no_alarm(self, alert):
        assert self.cbcd.alarms() == []
        assert [trap for trap in self.traps.traps() if trap.alert == alert["id"]] == []
