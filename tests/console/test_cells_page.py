"""The cells page: imports, and finding a node."""

from selenium.webdriver.common.keys import Keys

MARKUP = "<img src=x> & <b>hill</b>"
FILE = f"""mcc,mnc,tac,cell_id,lat,lon,name
001,01,1,512001,15.1,-40,{MARKUP}
001,01,1,512002,90.1,-40,
001,01,1,512003,15.1,west,
"""


def test_an_import_is_previewed_with_its_faulty_rows(browser, lab, tmp_path):
    (path := tmp_path / "cells.csv").write_text(FILE)
    browser.sign_in(lab.cbcd.operator, "#/cells")
    browser.find("#cell-file").send_keys(str(path))
    browser.wait_text("109 cells after", "#import-outcome")
    faults = [row.split("\t")[:2] for row in browser.text(".faults tbody tr").splitlines()]
    assert faults == [["3", "lat"], ["4", "lon"]]

    browser.find('[value="replace"]').click()
    browser.wait_text("108 removed cells", "#import-outcome")
    browser.click("Apply")
    browser.wait_text("Remove 108 cells?", "dialog")
    browser.click("Cancel", "dialog")
    browser.find('[value="merge"]').click()
    browser.wait_text("109 cells after", "#import-outcome")
    assert len(lab.cbcd.items("cells")) == 108

    browser.click("Apply without the 2 faulty rows")
    browser.wait_text("There are now 109 cells", "#import-outcome")
    assert len(lab.cbcd.items("cells")) == 109
    browser.find("#cell-search").send_keys("hill", Keys.ENTER)
    browser.wait_text(MARKUP, "#found")
    assert browser.all("main img") == []


def test_a_preview_is_made_again_after_a_lost_connection(browser, lab, tmp_path):
    (path := tmp_path / "cells.csv").write_text(lab.region.csv())
    browser.sign_in(lab.cbcd.operator, "#/cells")
    browser.find('[value="replace"]').click()
    browser.find("#cell-file").send_keys(str(path))
    browser.wait_text("This file changes nothing", "#import-outcome")
    browser.driver.execute_script("window.real = fetch; window.fetch = () => Promise.reject(new TypeError())")
    lab.cbcd.stop()
    browser.wait_text("is lost", "#stream-lost")
    lab.cbcd.start()
    lab.cbcd.operator.request("PATCH", "/api/v1/cells?skip_invalid=true", FILE).expect()
    browser.driver.execute_script("window.fetch = window.real")
    browser.wait_text("1 removed cell", "#import-outcome")


def test_a_viewer_finds_a_node_and_sees_it_fail(browser, lab):
    site = lab.region.site(3, 1)
    browser.sign_in(lab.cbcd.viewer, "#/cells")
    browser.wait_text("No cell has reported a failure", "#found")
    assert browser.all("#cell-file") == []
    browser.find("#cell-search").send_keys(str(site.node_id), Keys.ENTER)
    browser.wait_text(f"eNB {site.node}", "#found")
    assert browser.text("#found").count("No failure reported") == 3

    lab.sim.order("POST", f"/nodes/{site.node}/fail", cells=site.cells[:2])
    browser.wait("two failed cells", lambda: browser.text("#found").count("Failed") == 2)
    browser.wait_text("Failed", ".cells-map")
    browser.find("#cell-search").send_keys(Keys.BACKSPACE * 4)
    browser.wait_text("2 failed cells", "#found")
