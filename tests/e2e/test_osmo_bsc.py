"""cbcd against a BSC that we did not write. What the BSC holds is read from its VTY."""

import pytest
from contract import call, check_problem, get
from harness import ROOT, Area, Info, cap, key_of
from harness.lab import PATIENT_TIMERS
from osmo_bsc import OsmoBsc
from running import reloading
from testbed.daemon import Daemon
from testbed.process import free_port

#: BTS 0, BTS 1, and a cell that only cbcd has.
FIRST, SECOND, UNKNOWN = (f"gsm:001-01-23-{ci}" for ci in (42, 43, 44))
CELLS = "radio,mcc,mnc,lac,cell_id,lat,lon\n" + "".join(f"GSM,001,01,23,{ci},15,-40\n" for ci in (42, 43, 44))


def area(*cells):
    return Area(geocodes=[("cbc:cell", cell) for cell in cells])


def listed(alert, pages=1, units=32):
    """As the VTY must show its broadcast: 60 s are 32 units, and an hour is 60 of those periods."""
    return {(*key_of(alert["broadcasts"][0]), pages, units, 60, 0x01)}


class Pair:
    def __init__(self, folder, bsc_connects):
        self.bsc, self.cbcd = OsmoBsc(folder, [(23, 42), (23, 43)]), Daemon(folder)
        self.processes = [self.cbcd, self.bsc]
        self.door = free_port() if bsc_connects else None

    def start(self, configuration=None):
        link = {"connect": False} if self.door else {"port": self.bsc.port}
        self.cbcd.nationwide = True
        self.cbcd.configure(
            {
                "network": {"plmns": ["001-01"], "local_languages": ["en"]},
                "timers": PATIENT_TIMERS,
                "cbsp": self.door and {"listen": f"127.0.0.1:{self.door}"},
                "bsc": [{"name": "osmo", "address": self.bsc.address, "keep_alive_s": 1, **link}],
            }
        )
        self.cbcd.start()
        self.cbcd.import_cells(CELLS)
        self.bsc.start(configuration or self.bsc.configuration(self.door))
        self.cbcd.wait_peers("up", "osmo")

    def holds(self, first, second):
        assert (self.bsc.messages(0), self.bsc.messages(1)) == (first, second)

    def send(self, message, **counts):
        return self.cbcd.wait_alert(
            self.cbcd.wait_cells(self.cbcd.post(message), **counts), "the old text's end", lambda a: not a["ending"]
        )


@pytest.fixture(params=["cbcd_connects", "bsc_connects"])
def pair(request, tmp_path):
    request.node.labs = [pair := Pair(tmp_path, request.param == "bsc_connects")]
    try:
        pair.start()
        yield pair
    finally:
        status = pair.cbcd.stop()
        pair.bsc.kill()
    assert status == 0


def test_start_update_and_cancel(pair):
    assert f"CBSP {'Client' if pair.door else 'Server'} Connection: (" in pair.bsc.ask("show cbc")
    message = cap.alert(Info("Leave now.", area(FIRST)))
    first = pair.send(message, broadcasting=1)
    pair.holds(listed(first), set())

    wider = pair.send(message.update(Info("Leave now.", area(FIRST, SECOND))), broadcasting=2)
    pair.holds(listed(first), listed(wider))

    kills = pair.bsc.logged().count("Rx KILL")
    longer = pair.send(message.update(Info("Stay away. " * 10, area(FIRST, SECOND))), broadcasting=2)
    assert longer["broadcasts"][0]["serial_number"] == first["broadcasts"][0]["serial_number"] + 1
    pair.holds(listed(longer, pages=2), listed(longer, pages=2))
    assert pair.bsc.logged().count("Rx KILL") == kills, "the text was to be replaced in place"

    assert pair.send(message.cancel(), stopped=2)["state"] == "stopped"
    pair.holds(set(), set())
    assert pair.cbcd.alarms() == []


def test_etws_is_an_emergency_message_and_a_text(pair):
    def primaries():
        return pair.bsc.logged().count("(bts=0) Sent ETWS Primary Notification")

    quake = cap.alert(Info("Drop and cover.", area(FIRST), level="etws_earthquake"))
    pair.holds(listed(pair.send(quake, broadcasting=1)), set())
    assert primaries() == 1

    # The BSC refuses a second emergency message while it holds one, so this shows that the first has ended.
    tsunami = cap.alert(Info("Move uphill.", area(FIRST), level="etws_tsunami"))
    pair.send(quake.cancel(), stopped=1)
    pair.holds(set(), set())
    pair.holds(listed(pair.send(tsunami, broadcasting=1)), set())
    assert primaries() == 2

    pair.holds(listed(pair.send(tsunami.update(Info("Higher.", area(FIRST), level="etws_tsunami")), broadcasting=1)), set())
    assert (primaries(), pair.cbcd.alarms()) == (3, [])


def test_an_unknown_cell_fails_alone_with_the_cause(pair):
    message = cap.alert(Info("Leave now.", area(SECOND, UNKNOWN)))
    alert = pair.send(message, broadcasting=1, failed=1)
    pair.holds(set(), listed(alert))
    assert "Couldn't find a single matching BTS" in pair.bsc.logged()
    (failed,) = pair.cbcd.cells(alert, state="failed")
    assert (alert["state"], failed["cell"], failed["cause"]) == ("partial", UNKNOWN, "parameter_not_recognised")
    (alarm,) = pair.cbcd.wait_for("the alarm", pair.cbcd.alarms)
    assert (alarm["kind"], alarm["objects"]) == ("request_rejected", [UNKNOWN])

    assert pair.send(message.cancel(), stopped=2)["state"] == "stopped"
    pair.holds(set(), set())


def test_the_answer_to_the_longest_list_fits_its_buffer(pair):
    pair.cbcd.import_cells(CELLS + "".join(f"GSM,001,01,23,{ci},15,-40\n" for ci in range(100, 7500)))
    alert = pair.send(cap.alert(Info("Leave now.", Area(geocodes=[("cbc:tai", "gsm:001-01-23")]))), broadcasting=2, failed=7401)
    pair.holds(listed(alert), listed(alert))


def test_a_restarted_bsc_gets_what_is_live_and_nothing_else(pair):
    cancelled = cap.alert(Info("Smoke.", area(FIRST)))
    pair.send(cancelled, broadcasting=1)
    alert = pair.send(cap.alert(Info("Leave now.", area(FIRST, SECOND))), broadcasting=2)
    pair.bsc.kill()
    pair.cbcd.wait_peers("down", "osmo")
    stopping = pair.cbcd.post(cancelled.cancel())

    pair.bsc.start(pair.bsc.configuration(pair.door))
    pair.bsc.wait_for("the reload", lambda: pair.bsc.messages(1))
    # The new BSC knows nothing of what it is to kill, which is success.
    assert pair.cbcd.wait_cells(stopping, stopped=1)["state"] == "stopped"
    assert pair.cbcd.wait_cells(alert, broadcasting=2)["state"] == "active"
    pair.holds(listed(alert), listed(alert))
    pair.cbcd.wait_for("no alarm", lambda: not pair.cbcd.alarms())


def test_a_repeated_write_is_success_after_a_crash_of_cbcd(pair):
    alert = pair.send(cap.alert(Info("Leave now.", area(FIRST, SECOND))), broadcasting=2)
    writes = pair.bsc.logged().count("Rx WRITE_REPLACE")
    pair.cbcd.kill()
    pair.cbcd.start()
    pair.bsc.wait_for("another write", lambda: pair.bsc.logged().count("Rx WRITE_REPLACE") > writes)
    assert pair.cbcd.wait_cells(alert, broadcasting=2)["state"] == "active"
    pair.holds(listed(alert), listed(alert))


def test_a_text_that_a_lost_database_left_under_the_same_serial_is_replaced(pair):
    pair.send(cap.alert(Info("Old.", area(FIRST))), broadcasting=1)
    pair.cbcd.stop()
    for path in pair.cbcd.folder.glob("cbcd.db*"):
        path.unlink()
    pair.cbcd.start()
    pair.cbcd.import_cells(CELLS)
    alert = pair.cbcd.post(cap.alert(Info("New. " * 20, area(FIRST))))
    pair.bsc.wait_for("the new text", lambda: pair.bsc.messages(0) == listed(alert, pages=2))
    pair.cbcd.wait_cells(alert, broadcasting=1)


def test_the_whole_network_queries_reset_and_keep_alive(pair):
    alert = pair.send(cap.alert(Info("Leave now.")), broadcasting=2)
    pair.holds(listed(alert), listed(alert))
    key = dict(zip(("message_id", "serial_number"), key_of(alert["broadcasts"][0])))
    items = get(pair.cbcd.operator, "peers/osmo/status", **key)["items"]
    assert [(item["result"], item.get("broadcasts")) for item in items] == [("done", 0), ("done", 0), ("refused", None)]

    pair.bsc.wait_for("two keep-alives", lambda: pair.bsc.logged().count("Received CBSP KEEP-ALIVE") >= 2)
    call(pair.cbcd.operator, "POST", "/api/v1/stop-all").expect(202)
    pair.cbcd.wait_alert(alert, "the end", lambda latest: latest["state"] == "stopped")
    assert "Rx RESET" in pair.bsc.logged()
    pair.holds(set(), set())
    assert [event["type"] for event in pair.cbcd.items("events") if event["type"] == "peer_up"] == ["peer_up"]

    with reloading(pair.cbcd) as settings:
        settings["timers"]["response_ms"] = 300
    pair.cbcd.wait_peers("up", "osmo")
    check_problem(call(pair.cbcd.operator, "GET", "/api/v1/peers/osmo/load"), 504, "peer_silent")


def test_the_shared_configuration(tmp_path):
    path = ROOT.parent / "shared/peers/osmo-bsc.cfg"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    pair = Pair(tmp_path, bsc_connects=False)
    try:
        pair.start(path.read_text().replace("127.0.0.1", pair.bsc.address).replace("48049", str(pair.bsc.port)))
        alert = pair.send(cap.alert(Info("Leave now.", area(FIRST))), broadcasting=1)
        assert pair.bsc.messages(0) == listed(alert)
    finally:
        pair.cbcd.stop()
        pair.bsc.kill()
