"""A database that an earlier version wrote."""

import sqlite3
from contextlib import closing
from pathlib import Path

from harness import key_of


def test_a_live_alert_of_the_first_format_goes_on_and_can_be_stopped(start_lab):
    lab = start_lab(timers={"rewrite_ms": 200})
    cbcd = lab.cbcd
    cbcd.stop()
    for file in lab.folder.glob("cbcd.db*"):
        file.unlink()
    with closing(sqlite3.connect(lab.folder / "cbcd.db")) as database:
        database.executescript(Path(__file__).with_name("store_v1.sql").read_text())
    cbcd.start()
    cbcd.wait_peers("up", lab.peer)

    past, live = (cbcd.alert(item) for item in sorted(cbcd.items("alerts"), key=lambda item: item["id"]))
    assert (past["state"], past["broadcasts"][0]["text"]) == ("stopped", "Over.")
    broadcast = live["broadcasts"][0]
    lab.sim.wait_for("the rewrite", lambda: lab.sim.on_air(broadcast) == lab.west.cells)
    lab.check_displays(lab.west.cells, "Still true.")
    cbcd.cbe.request("DELETE", f"/api/v1/alerts/{live['id']}").expect(202)
    lab.wait_settled(live, set())
    assert {key_of(pdu) for pdu in lab.received(lab.peer)} == {key_of(broadcast)}

    cbcd.stop()
    with closing(sqlite3.connect(lab.folder / "cbcd.db")) as database:
        assert database.execute("SELECT 1 FROM sqlite_master WHERE name = 'alerts_by_sender'").fetchall()
        # The first octet gives the byte order, and the second the format.
        assert [intent[1] for (intent,) in database.execute("SELECT intent FROM alerts ORDER BY id")] == [1, 3]
    cbcd.start()
    assert cbcd.alert(live)["state"] == "stopped"
