"""What retention drops, and what it must not."""

import sqlite3
import time
from contextlib import closing
from datetime import timedelta

from contract import check_problem, post
from harness import Info, cap, key_of
from test_webhooks import BUSY, OK, receiver, restart  # noqa: F401

ONE_SECOND = {"retention_days": 1 / 86400}
DAY_MS = 86_400_000


def flood(lab, text, **details):
    return cap.alert(Info(text, lab.west.area, **details))


def sql(cbcd, statement, *values):
    with closing(sqlite3.connect(cbcd.folder / "cbcd.db", isolation_level=None, timeout=60)) as database:
        return database.execute(statement, values).fetchall()


def wait_dropped(cbcd, alert):
    def is_gone():
        left = "SELECT id FROM alerts WHERE id = ?1 UNION SELECT alert FROM events WHERE alert = ?1"
        return not sql(cbcd, left, alert["id"])

    cbcd.wait_for("retention to drop the alert and its events", is_gone)


def post_and_cancel(lab, message):
    alert = lab.wait_on_air(lab.cbcd.post(message), lab.west.cells)
    lab.cbcd.post(message.cancel())
    return alert


def test_what_has_ended_goes_and_nothing_rings_again(start_lab):
    lab = start_lab(store=ONE_SECOND)
    cbcd = lab.cbcd
    live_message, endless, overtaken = (flood(lab, text, lasts=None) for text in ("Live.", "Endless.", "Late."))
    live = lab.wait_on_air(cbcd.post(live_message), lab.west.cells)
    trail = cbcd.items(f"alerts/{live['id']}/events")
    check_problem(post(cbcd.cbe, overtaken.cancel()), 404, "unknown_reference")
    cancelled = post_and_cancel(lab, endless)
    # An Update cuts its life short, so the first message could still be live.
    long = flood(lab, "Shortened.")
    shortened = lab.wait_on_air(cbcd.post(long), lab.west.cells)
    cbcd.post(long.update(Info("Shortened.", lab.west.area, lasts=timedelta(seconds=5))))
    brief = flood(lab, "Brief.", lasts=timedelta(seconds=5))
    expired = cbcd.post(brief)

    for alert in (cancelled, shortened, expired):
        wait_dropped(cbcd, alert)
    assert cbcd.stop() == 0
    cbcd.start()
    assert cbcd.cbe.request("GET", f"/api/v1/alerts/{cancelled['id']}").status == 404
    assert [alert["id"] for alert in cbcd.items("alerts")] == [live["id"]]
    assert cbcd.items(f"alerts/{live['id']}/events")[: len(trail)] == trail
    assert sql(cbcd, "SELECT identifier FROM messages WHERE length(body) > 0") == [(live_message.identifier,)]
    assert sql(cbcd, "SELECT * FROM messages WHERE identifier = ?", brief.identifier) == []

    assert post(cbcd.cbe, live_message).status == 200
    check_problem(post(cbcd.cbe, endless), 409, "alert_cancelled")
    check_problem(post(cbcd.cbe, endless.update(*endless.infos)), 409, "alert_cancelled")
    check_problem(post(cbcd.cbe, overtaken), 409, "alert_cancelled")
    check_problem(post(cbcd.cbe, long), 409, "superseded")
    check_problem(post(cbcd.cbe, brief), 422, "expired")
    fresh = lab.wait_on_air(cbcd.post(flood(lab, "Fresh.")), lab.west.cells)
    assert len({key_of(alert["broadcasts"][0]) for alert in (live, cancelled, shortened, expired, fresh)}) == 5
    lab.check_displays(lab.west.cells, "Live.", "Endless.", "Shortened.", "Brief.", "Fresh.")


def test_an_alert_stays_while_its_stop_is_owed(start_lab):
    lab = start_lab(store=ONE_SECOND)
    cbcd = lab.cbcd
    message = flood(lab, "Owed.")
    owed = lab.wait_on_air(cbcd.post(message), lab.west.cells)
    lab.sim.set_link(lab.peer, "down")
    cbcd.wait_peers("down", lab.peer)
    cbcd.post(message.cancel())
    elsewhere = cap.alert(Info("Elsewhere.", lab.region.zone(range(10, 12), range(2)).area))
    later = cbcd.post(elsewhere)
    cbcd.post(elsewhere.cancel())
    wait_dropped(cbcd, later)
    cbcd.kill()
    cbcd.start()
    assert cbcd.alert(owed)["state"] == "stopping"
    lab.sim.set_link(lab.peer, "up")
    wait_dropped(cbcd, owed)
    assert lab.sim.broadcasts() == []


def test_events_wait_for_a_webhook(start_lab, receiver):  # noqa: F811
    lab, hook = start_lab(store=ONE_SECOND), receiver()
    cbcd, hook.answer = lab.cbcd, BUSY
    lab.wait_on_air(cbcd.post(flood(lab, "Keeps the trail from being empty.")), lab.west.cells)
    restart(cbcd, cbe={"url": hook.url})
    alert = post_and_cancel(lab, flood(lab, "To be told."))
    cbcd.wait_for("the alert to go", lambda: not sql(cbcd, "SELECT id FROM alerts WHERE id = ?", alert["id"]))
    # An event that is not the CBE's is not held back, and shows that the sweep has passed.
    ((before,),) = sql(cbcd, "SELECT seq FROM sqlite_sequence")
    cbcd.import_cells(lab.region.csv())
    cbcd.wait_for("its event", lambda: sql(cbcd, "SELECT seq FROM sqlite_sequence WHERE seq > ?", before))
    ((last,),) = sql(cbcd, "SELECT seq FROM sqlite_sequence")
    cbcd.wait_for("a later event to go", lambda: not sql(cbcd, "SELECT id FROM events WHERE id = ?", last))
    hook.answer = OK
    wait_dropped(cbcd, alert)
    told = {event["type"] for event in hook.events() if event["alert"] == alert["id"]}
    assert {"alert_accepted", "alert_cancelled"} <= told


def test_a_long_past_goes_in_batches_up_to_each_limit(start_lab):
    cbcd, now = start_lab(store=ONE_SECOND).cbcd, int(time.time() * 1000)
    cbcd.stop()
    sql(
        cbcd,
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1500) "
        "INSERT INTO events SELECT NULL, ?, 'old', '', '', '', '', '', '', '', '', '' FROM n",
        now - DAY_MS,
    )
    name = "INSERT INTO messages VALUES (NULL, 'cbe', 's', ?, '', 2, 0, 0, '', ?, NULL)"
    for identifier, days in {"kept": 3650, "forgotten": 3656}.items():
        sql(cbcd, name, identifier, now - days * DAY_MS)
    cbcd.start()
    cbcd.wait_for("the old events to go", lambda: not sql(cbcd, "SELECT id FROM events WHERE type = 'old'"))
    assert sql(cbcd, "SELECT identifier FROM messages") == [("kept",)]
