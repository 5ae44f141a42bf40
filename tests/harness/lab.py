"""The test bed, with the checks that many cases share. What is particular to LTE is in `sbcap`."""

from testbed import cap
from testbed.bed import Bed, Mme
from testbed.region import Region
from testbed.simulator import key_of

from . import sbcap

MMES = (Mme("mme-a", [1, 2]), Mme("mme-b", [3, 4]), Mme("mme-c", [5, 6]))

# So long that a loaded machine causes no retry. A test of timeouts sets its own.
PATIENT_TIMERS = {"response_ms": 60_000, "indication_ms": 60_000, "rewrite_ms": 600_000, "reconnect_ms": 50}


class Lab(Bed):
    """By default 12 columns of 3 sites, in 6 tracking areas under 3 MMEs, with a handset at each site.

    Further keywords are tables of cbcd's configuration, such as `broadcast={"indications": False}`.
    """

    def __init__(self, folder, region=None, mmes=MMES, transport="sctp-udp", timers=None, **settings):
        super().__init__(folder, region or Region(columns=12, rows=3, area_columns=2), mmes, transport)
        self.settings = {"timers": PATIENT_TIMERS | (timers or {}), **settings}
        self.indications = settings.get("broadcast", {}).get("indications", True)
        self.wire = sbcap
        #: Part of tracking area 1, so that its MME also asks eNBs without a targeted cell.
        self.west = self.region.zone(range(2), range(2))
        sites = self.region.sites
        self.handsets = {site.node: site.cells[0] for site in sites[:: 1 + len(sites) // 100]}

    def open(self):
        self.start([{"name": name, "cell": cell} for name, cell in self.handsets.items()], self.settings)

    def post(self, *infos):
        return self.cbcd.post(cap.alert(*infos))

    def writes(self, broadcast=None):
        """The write requests, of one broadcast or of all, by the name of each peer that got any."""
        return self._requests(self.wire.WRITE, broadcast)

    def stops(self, broadcast=None):
        return self._requests(self.wire.STOP, broadcast)

    def _requests(self, kind, broadcast):
        found = {}
        for mme in self.mmes:
            for request in self.sim.received(mme.name, kind):
                if broadcast is None or key_of(request) == key_of(broadcast):
                    found.setdefault(mme.name, []).append(request)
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

    def check_writes(self, broadcast, zone, info, dcs, count=60):
        """Each MME of the zone got one write with its share, the others none. Returns them by MME."""
        shares = {mme.name: [site for site in zone.sites if site.tac in mme.tacs] for mme in self.mmes}
        writes = self.writes(broadcast)
        assert {name: len(got) for name, got in writes.items()} == {
            name: 1 for name in shares if shares[name]
        }
        for name, (write,) in writes.items():
            self.wire.check_write(write, shares[name], self.indications)
            assert (write["text"], write["dcs"]) == (info.text, dcs)
            assert (write["repetition_period"], write["number_of_broadcasts"]) == (info.period_s or 60, count)
        return {name: write for name, (write,) in writes.items()}

    def check_displays(self, cells, *texts):
        """Each handset in `cells` displayed these texts, once and in order, and every other handset nothing."""
        assert cells & set(self.handsets.values()), "no handset is there"
        shown = {name: [item["text"] for item in items] for name, items in self.sim.displayed().items()}
        assert shown == {name: list(texts) if cell in cells else [] for name, cell in self.handsets.items()}

    def check_reported(self, kind, alert, objects):
        """`objects`, by peer, are in the alarms, the log, the traps and the gauge."""

        def alarmed():
            mine = (alarm for alarm in self.cbcd.alarms(kind) if alarm["alert"] == alert["id"])
            return {alarm["peer"]: set(alarm["objects"]) for alarm in mine}

        self.cbcd.wait_for(f"{kind} alarms on {objects}", lambda: alarmed() == objects)
        for names in objects.values():
            self.cbcd.wait_log(kind, alert["id"], *names)
            assert set(self.traps.wait_trap(kind, *names, alert=alert["id"]).objects) == names
        assert self.cbcd.metric("cbc_alarms_active", kind=kind) == len(self.cbcd.alarms(kind))

    def check_no_alarm(self, alert):
        assert self.cbcd.alarms() == []
        assert [trap for trap in self.traps.traps() if trap.alert == alert["id"]] == []
