"""An alert's page: the headline, the failed nodes, the map and the texts."""

import html
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from harness import Info, Region, cap
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

TEXT = "Leave the valley now."
MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"

# The middle of what is drawn in the colour of a failure, from the middle of the map.
FAILURES = """
const canvas = document.querySelector('.leaflet-cells-pane canvas'), {width, height} = canvas;
const pixels = canvas.getContext('2d').getImageData(0, 0, width, height).data;
let n = 0, x = 0, y = 0;
for (let at = 0; at < pixels.length; at += 4) {
  if (pixels[at] > 220 && pixels[at + 1] < 130 && pixels[at + 3] > 250) {
    n += 1; x += at / 4 % width; y += Math.floor(at / 4 / width);
  }
}
return n ? [x / n - width / 2, y / n - height / 2] : null;
"""


def failures_drawn(browser):
    return browser.driver.execute_script(FAILURES)


def wait_failures_in_the_middle(browser):
    browser.wait("crosses in the middle", lambda: max(map(abs, failures_drawn(browser) or [99])) < 3)


def test_a_blocked_enb_appears_as_failed_without_a_reload(start_lab, browser):
    lab = start_lab(timers={"rewrite_ms": 300})
    site = lab.west.sites[0]
    alert = lab.cbcd.post(first := cap.alert(Info(TEXT, lab.west.area)))
    browser.sign_in(lab.cbcd.viewer, f"#/alerts/{alert['id']}")
    browser.wait_text("On air in all 12 cells", "#verdict")
    browser.wait_text("On air 12", ".map-legend")
    browser.find(".map-shape-area")
    assert failures_drawn(browser) is None

    lab.sim.set_nodes("blocked", site.node)
    lab.cbcd.post(first.update(Info("Leave at once.", lab.west.area)))
    browser.wait_text("Not on air in 3 of 12 cells", "#verdict")
    browser.wait_text("At 1 eNB. The node reports no broadcast.", "#verdict")
    browser.wait_text(f"3 of 3 cells · {lab.peer}", ".nodes[data-state=failed]")
    browser.wait_text("Failed 3", ".map-legend")
    browser.wait_text("Leave at once.", ".handset")
    browser.wait_text("Alarm: ", "#timeline")
    east, south = browser.wait("crosses on the map", lambda: failures_drawn(browser))
    assert east < -20 and south < -20, "the site is in the north-west"

    browser.click(f"eNB {site.node}", ".nodes")
    wait_failures_in_the_middle(browser)

    lab.sim.set_nodes("normal", site.node)
    browser.wait_text("On air in all 12 cells", "#verdict")
    browser.wait("the crosses to go", lambda: failures_drawn(browser) is None)
    assert browser.all(".nodes") == []


def test_accepted_cells_are_not_called_on_air_and_languages_share_their_cells(start_lab, browser):
    lab = start_lab(broadcast={"indications": False})
    german = "Verlassen Sie das Tal.\nSofort."
    alert = lab.post(Info(TEXT, lab.west.area), Info(german, lab.west.area, language="de-DE"))
    browser.sign_in(lab.cbcd.cbe, f"#/alerts/{alert['id']}")
    browser.wait_text("Accepted, but not confirmed in all 12 cells", "#verdict")
    browser.wait_text("Accepted 12", ".map-legend")
    assert "On air" not in browser.text("main")
    assert [each.text for each in browser.all(".handset-text")] == [TEXT, german]
    assert browser.text(".map-faults") == ""

    browser.go("#/alerts/absent")
    browser.wait_text("No such alert")


def test_one_failed_site_shows_among_grouped_cells_and_the_keyboard_reaches_it(start_lab, browser):
    lab = start_lab(region=Region(columns=36, rows=21, area_columns=6))
    site = lab.region.site(5, 4)
    lab.sim.set_nodes("blocked", site.node)
    alert = lab.post(Info(TEXT, lab.region.zone().area))
    browser.sign_in(lab.cbcd.viewer, f"#/alerts/{alert['id']}")
    browser.wait_text("Not on air in 3 of 2,268 cells", "#verdict")
    browser.wait_text("2,268 cells in view, grouped", ".map-legend")
    browser.wait("crosses on the map", lambda: failures_drawn(browser))

    browser.find(".nodes button").send_keys(Keys.ENTER)
    browser.wait_gone("grouped", ".map-legend")
    wait_failures_in_the_middle(browser)
    browser.press(Keys.TAB)
    browser.wait_text(f"eNB {site.node}", ".map-tip")
    browser.press(Keys.ARROW_LEFT)
    browser.wait("the map to move", lambda: (failures_drawn(browser) or [0])[0] > 50)
    browser.click("All", ".map")
    browser.wait_text("2,268 cells in view, grouped", ".map-legend")


def test_markup_stays_text(lab, browser):
    header, *rows = lab.region.csv().splitlines()
    lab.cbcd.import_cells("\n".join([f"{header},name", *(f"{row},{MARKUP}" for row in rows)]) + "\n")
    ring = [[lon, lat] for lat, lon in lab.west.area.polygons[0]]
    outline = {"type": "Feature", "id": MARKUP, "geometry": {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}}
    outlines = json.dumps({"type": "FeatureCollection", "features": [outline]})
    lab.cbcd.operator.request("PUT", "/api/v1/geocodes/FIPS", outlines).expect()
    lab.sim.set_nodes("blocked", lab.west.sites[0].node)
    alert = lab.post(Info(f"<p>{html.escape(MARKUP)}</p>", lab.west.area))  # cbcd takes one layer of HTML off.
    browser.sign_in(lab.cbcd.operator, f"#/alerts/{alert['id']}")
    browser.wait_text(MARKUP, ".handset")
    browser.find(".map-outline")
    browser.click(MARKUP, ".nodes")
    wait_failures_in_the_middle(browser)
    ActionChains(browser.driver).move_to_element_with_offset(browser.find(".map-ground"), 0, -18).perform()
    browser.wait_text(MARKUP, ".map-tip")
    browser.click("Stop alert")
    browser.wait_text(MARKUP, "dialog")
    assert browser.all(":is(main, dialog) :is(img, b)") == []


def test_each_reason_is_counted_and_an_unconfirmed_stop_is_not_called_stopped(lab, browser):
    lab.sim.set_nodes("blocked", lab.west.sites[0].node)
    lab.sim.set_link("mme-b", "down")
    lab.cbcd.wait_peers("down", "mme-b")
    alert = lab.post(Info(TEXT, lab.region.zone(range(5)).area))
    browser.sign_in(lab.cbcd.operator, f"#/alerts/{alert['id']}")
    browser.wait_text("Not on air in 12 of 45 cells", "#verdict")
    assert "(9 cells)" in browser.text("#verdict") and "(3 cells)" in browser.text("#verdict")

    lab.sim.set_link("mme-a", "down")
    lab.cbcd.wait_peers("down", "mme-a")
    browser.click("Stop alert")
    browser.click("Stop the alert", "dialog")
    browser.wait_text("Stopping: it may still be on air", "#verdict")
    browser.wait_text(lab.west.sites[1].node, ".nodes[data-state=stopping]")


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.tokens.append(self.headers["Authorization"])
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')


def test_configured_tiles_are_shown_and_get_no_token(start_lab, browser, request):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Tiles)
    server.tokens = []
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    request.addfinalizer(server.server_close)
    request.addfinalizer(server.shutdown)
    url = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.svg"
    lab = start_lab(console={"tiles_url": url, "tiles_attribution": MARKUP})
    alert = lab.post(Info(TEXT, lab.west.area))
    browser.sign_in(lab.cbcd.viewer, f"#/alerts/{alert['id']}")
    browser.find(".leaflet-tile-loaded")
    browser.wait_text(MARKUP, ".map-credit")
    assert set(server.tokens) == {None}


def test_a_lost_pool_without_known_cells_keeps_the_whole_network_from_being_green(browser, start_lab):
    lab = start_lab(nationwide=True)
    header_and_rows = lab.region.csv().splitlines(keepends=True)
    lab.cbcd.import_cells("".join(row for row in header_and_rows if row.split(",")[2] not in ("5", "6")))
    lab.sim.set_link("mme-c", "down")
    lab.cbcd.wait_peers("down", "mme-c")
    alert = lab.cbcd.post(cap.alert(Info(TEXT)))
    assert lab.cbcd.wait_cells(alert, broadcasting=72)["state"] == "partial"
    browser.sign_in(lab.cbcd.viewer, f"#/alerts/{alert['id']}")
    browser.wait_text("May not be on air outside the cell database", "#verdict")
