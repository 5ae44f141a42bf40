"""Signing in, the overview, and what each role is offered."""

import hashlib
import html

from harness import Info
from selenium.webdriver.common.keys import Keys
from testbed.process import free_port

MARKUP = "<img src=x><b>Leave</b> and stay away"


def test_a_wrong_token_is_refused_and_a_right_one_lasts_until_sign_out(lab, browser):
    operator = lab.cbcd.operator
    browser.open(operator)
    assert browser.find("input:focus").get_attribute("type") == "password"
    browser.press("wrong", Keys.ENTER)
    browser.wait_text("Not signed in", "[role=alert]")
    browser.press(operator.token, Keys.ENTER)
    browser.wait_text("No current alert", "h1")
    assert operator.token not in browser.driver.current_url + browser.driver.page_source

    browser.driver.refresh()
    browser.wait_text("operator", "#who")
    browser.click("Sign out")
    browser.driver.refresh()
    browser.find("#token")
    assert browser.driver.execute_script("return sessionStorage.length + localStorage.length") == 0


def test_what_is_offered_follows_the_role(lab, browser):
    for role, pages, panels, stops_all in [
        ("operator", ["Overview", "Compose", "Cells"], 5, True),
        ("viewer", ["Overview", "Cells"], 5, False),
        ("cbe", ["Overview", "Compose"], 2, False),
    ]:
        browser.sign_in(getattr(lab.cbcd, role))
        browser.wait_gone("Loading")
        assert browser.text("nav a").split("\n") == pages
        assert len(browser.all(".overview > .panel")) == panels
        assert ("Stop all" in browser.text()) == stops_all
        assert browser.all(".outdated") == []
        if role == "viewer":
            browser.go("#/compose")
            browser.wait_text("not for the role viewer")
        browser.click("Sign out")


def test_a_blocked_enb_and_a_lost_peer_appear_without_a_reload_and_markup_stays_text(lab, browser):
    browser.sign_in(lab.cbcd.viewer)
    browser.wait_text("No alarm is raised", "#alarms")
    browser.wait_text("No fault reported", "#network")
    blocked = lab.west.sites[0].node
    lab.sim.set_nodes("blocked", blocked)
    # cbcd turns HTML into plain text, so escaped markup is what reaches the page as markup.
    lab.post(Info(html.escape(MARKUP), lab.west.area))
    browser.wait_text("1 alert is missing from some cells", "h1")
    browser.wait_text(f"Not on air at {blocked}", "#current-alerts")
    browser.wait_text("9 on air", "#current-alerts")
    browser.wait_text(blocked, "#alarms")
    browser.wait_text("Failed 3", "#network")
    browser.wait_text("Alert accepted", "#recent-history")
    assert browser.text(".alert-card-text") == MARKUP
    assert browser.all(".alert-card :is(img, b)") == []

    lab.sim.set_link("mme-c", "down")
    browser.wait_text("mme-c down", "#peers")


def test_an_alert_that_is_only_accepted_is_not_green(lab, browser):
    lab.sim.answer(lab.peer, "lag")
    lab.post(Info("Leave now.", lab.west.area))
    browser.sign_in(lab.cbcd.viewer)
    browser.wait_text("accepted, but not confirmed", "h1")
    assert browser.all("h1 .good, .alert-card.good, .alert-card .badge.good") == []
    lab.sim.release(lab.peer)
    browser.find(".alert-card.good")
    browser.find("h1 .good")


def test_old_data_is_marked_while_the_stream_is_lost(lab, browser):
    browser.sign_in(lab.cbcd.operator)
    browser.wait_text("No current alert", "h1")
    assert lab.cbcd.stop() == 0
    browser.wait_text("may no longer be true", "#stream-lost")
    assert browser.find("main").value_of_css_property("filter") == "grayscale(1)"

    lab.cbcd.start()
    lab.post(Info("Leave now.", lab.west.area))
    browser.wait_text("Leave now.", "#current-alerts")
    browser.wait_gone("lost", "#stream-lost")
    assert browser.find("main").value_of_css_property("filter") == "none"


def test_the_files_come_with_a_strict_policy_and_are_revalidated(lab):
    for path in ("/", "/console/console.js", "/console/console.css"):
        reply = lab.cbcd.anonymous.request("GET", path)
        policy = reply.headers["content-security-policy"]
        assert reply.status == 200 and reply.headers["x-content-type-options"] == "nosniff"
        assert policy.startswith("default-src 'none';") and "unsafe" not in policy and "http" not in policy
        again = lab.cbcd.anonymous.request("GET", path, None, {"If-None-Match": reply.headers["etag"]})
        assert (again.status, again.body) == (304, b"")
    assert lab.cbcd.anonymous.request("GET", "/console/other.js").status == 404


def test_the_title_stays_text_and_tiles_widen_the_policy_only_for_images(start_lab, browser):
    origin = f"http://127.0.0.1:{free_port()}"
    lab = start_lab(console={"title": MARKUP, "tiles_url": origin + "/{z}/{x}/{y}.png"})
    policy = lab.cbcd.anonymous.request("GET", "/").headers["content-security-policy"]
    assert [part for part in policy.split("; ") if origin in part] == [f"img-src 'self' data: {origin}"]
    browser.sign_in(lab.cbcd.viewer)
    assert browser.text(".brand") == MARKUP
    # Tiles are replaced as the map moves to the cells, so none is held on to.
    browser.find(f'img.leaflet-tile[src^="{origin}/"]')


def test_a_withdrawn_token_ends_the_session(lab, browser):
    browser.sign_in(lab.cbcd.viewer)
    browser.wait_gone("Loading")
    config = lab.cbcd.config_path
    digest = hashlib.sha256(lab.cbcd.viewer.token.encode()).hexdigest()
    config.write_text(config.read_text().replace(digest, digest[::-1]))
    assert lab.cbcd.stop() == 0
    lab.cbcd.start()
    browser.wait_text("no longer accepts your token", ".sign-in")
    assert browser.all(".overview") == []
