"""Stop, stop all, approve, refuse and resume. Each is judged by what the simulated network does."""

import sqlite3
from contextlib import closing

import pytest
from harness import Info, cap
from selenium.webdriver.common.keys import Keys

TEXT = "Leave the valley now."


@pytest.fixture
def holding_lab(lab):
    """Its CBE's extreme alerts wait for approval."""
    path = lab.cbcd.config_path
    path.write_text(path.read_text().replace('role = "cbe"', 'role = "cbe"\nhold_levels = ["extreme"]'))
    lab.cbcd.stop()
    lab.cbcd.start()
    lab.cbcd.wait_peers("up", lab.peer)
    return lab


def open_alert(browser, client, alert, verdict):
    browser.sign_in(client, f"#/alerts/{alert['id']}")
    browser.wait_text(verdict, "#verdict")


def test_stop_ends_only_that_alert_and_only_when_confirmed(lab, browser):
    east = lab.region.zone(range(10, 12))
    alert, other = lab.post(Info(TEXT, lab.west.area)), lab.post(Info("Stay indoors.", east.area))
    open_alert(browser, lab.cbcd.operator, alert, "On air in all 12 cells")
    browser.click("Stop alert")
    browser.wait_text(TEXT, "dialog")
    assert "12 cells" in browser.text("dialog")
    browser.press(Keys.ENTER)  # Focus is on Cancel.
    browser.wait("the dialog to close", lambda: not browser.all("dialog"))
    lab.wait_on_air(alert, lab.west.cells)
    assert lab.stops() == {}

    assert browser.all(".tag.actual")
    browser.click("Stop alert")
    browser.click("Stop the alert", "dialog")
    browser.wait_text("Stopped", "#verdict")
    browser.wait("the live tag to go", lambda: not browser.all(".tag.actual"))
    lab.wait_settled(alert, set())
    lab.wait_on_air(other, east.cells)
    assert browser.all("#alert-actions button") == []


def test_stop_all_lists_what_it_stops(lab, browser):
    alerts = [lab.post(Info(text, lab.west.area)) for text in (TEXT, "Stay indoors.")]
    for alert in alerts:
        lab.wait_on_air(alert, lab.west.cells)
    browser.sign_in(lab.cbcd.operator)
    browser.click("Stop all")
    for words in ("This stops 2 alerts", TEXT, "Stay indoors."):
        browser.wait_text(words, "dialog")
    assert not browser.find("dialog button.danger").is_enabled()
    browser.press("stop all", Keys.ENTER)
    for alert in alerts:
        lab.wait_settled(alert, set())


def test_approval_releases_only_the_message_that_was_shown(holding_lab, browser):
    lab = holding_lab
    alert = lab.cbcd.post(first := cap.alert(Info(TEXT, lab.west.area)))
    open_alert(browser, lab.cbcd.operator, alert, "awaits approval")
    browser.find(".map-shape-held")
    browser.click("Approve")
    browser.wait_text(TEXT, "dialog")
    lab.cbcd.post(first.update(Info("Missile inbound.", lab.west.area)))
    browser.wait_text("Missile inbound.", "#alert-texts")
    browser.click("Approve and broadcast", "dialog")
    browser.wait_text("not_held", "dialog")
    assert lab.writes() == {}

    browser.click("Cancel", "dialog")
    browser.click("Approve", "#alert-actions")
    browser.wait_text("Missile inbound.", "dialog")
    browser.click("Approve and broadcast", "dialog")
    browser.wait_text("On air in all 12 cells", "#verdict")
    lab.check_displays(lab.west.cells, "Missile inbound.")


def test_a_viewer_is_offered_nothing_and_an_operator_refuses(holding_lab, browser):
    lab = holding_lab
    running = lab.cbcd.post(first := cap.alert(Info(TEXT, lab.west.area, level="severe")))
    lab.cbcd.post(first.update(Info("Run.", lab.west.area)))
    open_alert(browser, lab.cbcd.viewer, running, "An update awaits approval")
    assert browser.all("#alert-actions *") == []
    browser.go("#/")
    browser.wait_text(TEXT)
    assert "Stop" not in browser.text("button")
    browser.click("Sign out")

    open_alert(browser, lab.cbcd.operator, running, "An update awaits approval")
    browser.click("Refuse")
    browser.wait_text("The earlier version goes on", "dialog")
    browser.click("Refuse the message", "dialog")
    browser.wait_gone("awaits approval", "#verdict")
    lab.wait_on_air(running, lab.west.cells)
    lab.check_displays(lab.west.cells, TEXT)


def test_a_restored_alert_is_resumed(lab, browser):
    alert = lab.wait_on_air(lab.post(Info(TEXT, lab.west.area)), lab.west.cells)
    lab.cbcd.stop()
    with closing(sqlite3.connect(lab.folder / "cbcd.db")) as store, store:
        store.execute("INSERT INTO facts (name, value) VALUES ('restored', 1)")  # As a backup is marked.
    lab.cbcd.start()
    open_alert(browser, lab.cbcd.operator, alert, "may or may not be on air")
    browser.click("Resume")
    browser.click("Resume broadcasting", "dialog")
    browser.wait_text("On air in all 12 cells", "#verdict")
    assert len(lab.events(alert, "alert_resumed")) == 1
