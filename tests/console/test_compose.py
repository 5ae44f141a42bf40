"""The compose page: what is drawn and typed is what goes on air, once."""

from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

MARKUP = "Drill: 1 < 2 & ]]> <img src=x> stay in"
# A few hundred metres around the north-western site.
CIRCLE = "15,-40 0.3"

# The next post of an alert reaches cbcd, and its answer is lost; so is the search for it that follows.
LOSE_THE_ANSWER = """
const real = window.fetch;
window.fetch = async (url, options) => {
  const response = await real(url, options);
  if (url.includes("identifier=")) window.fetch = real;
  if (/dry_run=false|identifier=/.test(url)) throw new TypeError("lost");
  return response;
};
"""


def write(browser, lab, text):
    browser.sign_in(lab.cbcd.operator, "#/compose")
    browser.find("textarea").send_keys(text)
    browser.find("#place-text").send_keys(CIRCLE, Keys.ENTER)
    browser.wait_text("Circle of 0.3 km", "#places")


def usable(browser, key):
    return browser.find(f'[data-key="{key}"]:not([aria-disabled="true"])')


def dry_run(browser):
    browser.wait_text("page", ".tally")
    usable(browser, "check").click()
    browser.wait_text("nothing sent yet", "#review")


def only_alert(browser, lab):
    browser.wait("the alert's page", lambda: "#/alerts/" in browser.driver.current_url)
    (alert,) = lab.cbcd.items("alerts")
    assert browser.driver.current_url.endswith(alert["id"])
    return alert


def wait_on_air(lab, alert, cells):
    for broadcast in alert["broadcasts"]:
        lab.sim.wait_for(f"{cells} on air", lambda each=broadcast: lab.sim.on_air(each) == cells)


def tab_to(browser, selector):
    for _ in range(60):
        if browser.driver.execute_script("return document.activeElement.matches(arguments[0])", selector):
            return
        browser.press(Keys.TAB)
    raise AssertionError(f"Tab does not reach {selector}")


def test_a_drawn_drill_reaches_its_handset_and_is_stopped(browser, lab):
    write(browser, lab, MARKUP)
    # The map has gone to the typed circle, so its middle is over that site.
    browser.click("Remove", "#places")
    browser.click("Draw a polygon")
    ground = browser.find(".leaflet-container")
    for x, y in ((-40, -40), (40, -40), (40, 40), (-40, 40), (-40, -40)):
        ActionChains(browser.driver, duration=0).move_to_element_with_offset(ground, x, y).click().perform()
    browser.wait_text("Polygon of 4 points", "#places")
    assert browser.all("#whole-network") == []
    dry_run(browser)
    assert browser.text(".reach") == "3 cells"
    shown = browser.text(".handset-text")
    assert "1 < 2 & ]]>" in shown
    assert browser.all("main img") == []
    assert lab.cbcd.items("alerts") == []

    ActionChains(browser.driver).double_click(usable(browser, "send")).perform()
    alert = only_alert(browser, lab)
    assert (alert["status"], alert["broadcasts"][0]["message_id"]) == ("Exercise", 4381)
    cells = set(lab.region.site(0, 0).cells)
    wait_on_air(lab, alert, cells)
    lab.check_displays(cells, shown)

    browser.click("Stop", "main")
    browser.click("Stop", "dialog")
    wait_on_air(lab, alert, set())


def test_a_live_alert_needs_a_fresh_dry_run_and_its_level_typed(browser, lab):
    write(browser, lab, "Leave now")
    dry_run(browser)
    browser.find("#kind-live").click()
    browser.wait_text("Choose a level", "#review")
    browser.find('#level [value="extreme"]').click()
    browser.wait_text("LIVE ALERT: EXTREME", ".compose-banner")
    dry_run(browser)
    browser.find("textarea").send_keys(".")
    browser.wait_text("Make a new dry run", "#review")
    assert browser.all('[data-key="send"][aria-disabled="true"]')

    dry_run(browser)
    usable(browser, "send").click()
    word = browser.find("dialog input")
    word.send_keys("severe", Keys.ENTER)
    assert not browser.find("dialog button.danger").is_enabled()
    assert lab.cbcd.items("alerts") == []
    word.send_keys(Keys.BACKSPACE * 6, "extreme", Keys.ENTER)
    alert = only_alert(browser, lab)
    assert (alert["status"], alert["broadcasts"][0]["message_id"]) == ("Actual", 4371)
    lab.check_displays(set(lab.region.site(0, 0).cells), "Leave now.")

    browser.go("#/compose")
    browser.wait_text("DRILL", ".compose-banner")


def test_a_drill_in_two_languages_by_keyboard_alone(browser, lab):
    browser.sign_in(lab.cbcd.operator, "#/compose")
    tab_to(browser, "textarea")
    browser.press("a" * 94)
    browser.wait_text("2 pages of 15", ".tally")
    browser.press(Keys.TAB, Keys.ENTER, "el", Keys.TAB, Keys.TAB, "Άσκηση")
    browser.wait_text("6 characters, UCS2", ".tally")
    tab_to(browser, "#place-text")
    browser.press("95,-40 1", Keys.ENTER)
    browser.wait_text("latitude 95; expected -90 to 90")
    browser.press(Keys.BACKSPACE * 8, CIRCLE, Keys.ENTER)
    browser.wait_text("Circle", "#places")
    tab_to(browser, "#place-kind")
    site = lab.region.site(11, 2)
    browser.press("Ce", Keys.TAB, site.cells[0], Keys.ENTER)
    browser.wait_text(site.cells[0], "#places")
    tab_to(browser, '[data-key="check"]')
    browser.press(Keys.ENTER)
    browser.wait_text("4 cells", ".reach")
    browser.press(Keys.TAB, Keys.ENTER)

    alert = only_alert(browser, lab)
    assert [broadcast["text"] for broadcast in alert["broadcasts"]] == ["a" * 94, "Άσκηση"]
    wait_on_air(lab, alert, {*lab.region.site(0, 0).cells, site.cells[0]})


def test_a_draft_is_kept_and_a_lost_answer_makes_no_second_alert(browser, lab):
    write(browser, lab, "Only once")
    browser.go("#/cells")
    browser.find("#cell-search")
    browser.go("#/compose")
    assert browser.find("textarea").get_property("value") == "Only once"
    dry_run(browser)
    browser.driver.execute_script(LOSE_THE_ANSWER)
    usable(browser, "send").click()
    browser.wait_text("It is not known whether", "#review")
    assert not browser.find("textarea").is_enabled()
    assert len(lab.cbcd.items("alerts")) == 1
    browser.click("Send the same message again")
    only_alert(browser, lab)


def test_a_draft_that_was_taken_is_not_sent_anew_after_an_edit(browser, lab):
    write(browser, lab, "First")
    dry_run(browser)
    browser.driver.execute_script(LOSE_THE_ANSWER)
    usable(browser, "send").click()
    browser.click("Go back to editing")
    browser.find("textarea").send_keys(" and changed")
    usable(browser, "check").click()
    browser.wait_text("An earlier version of this draft was taken", "#review")
    browser.click("Open the alert")
    assert only_alert(browser, lab)["broadcasts"][0]["text"] == "First"


def test_the_whole_network_is_never_chosen_by_omission(browser, start_lab):
    lab = start_lab(nationwide=True)
    browser.sign_in(lab.cbcd.cbe, "#/compose")
    browser.find("textarea").send_keys("Everywhere")
    browser.wait_text("Draw or type an area", "#review")
    assert browser.all('[data-key="check"][aria-disabled="true"]')
    browser.find("#whole-network").click()
    dry_run(browser)
    usable(browser, "send").click()
    browser.wait_text("The whole network: 108 cells", "dialog")
    browser.click("Send the drill", "dialog")
    wait_on_air(lab, only_alert(browser, lab), lab.region.zone().cells)


def test_a_geocode_adds_to_a_circle_that_is_drawn_by_keys_and_moved(browser, lab):
    ring = [[-39.785, 14.955], [-39.775, 14.955], [-39.775, 14.965], [-39.785, 14.965], [-39.785, 14.955]]
    feature = {"type": "Feature", "id": "east", "geometry": {"type": "Polygon", "coordinates": [ring]}}
    outlines = {"type": "FeatureCollection", "features": [feature]}
    lab.cbcd.operator.request("PUT", "/api/v1/geocodes/district", outlines).expect()
    write(browser, lab, "Two places")
    browser.click("Remove", "#places")
    browser.click("Draw a circle")
    browser.press(Keys.SPACE)
    browser.wait_text("Finish or cancel", "#review")
    browser.press(Keys.ARROW_UP)
    browser.wait("a circle", lambda: browser.press(Keys.SPACE) or "Circle" in browser.text("#places"))
    dry_run(browser)
    ActionChains(browser.driver).drag_and_drop_by_offset(browser.find(".draft-handle"), 15, 0).perform()
    browser.wait_text("Make a new dry run", "#review")

    browser.wait_text("Geocode district", "#place-kind")
    browser.find("#place-kind").send_keys("Geo")
    browser.find("#place-text").send_keys("eas", Keys.ENTER)
    browser.wait_text("has no code “eas”")
    browser.find("#place-text").send_keys("t", Keys.ENTER)
    browser.wait("both outlines", lambda: len(browser.all(".draft-shape")) == 2)
    dry_run(browser)
    usable(browser, "send").click()
    wait_on_air(lab, only_alert(browser, lab), {*lab.region.site(0, 0).cells, *lab.region.site(11, 2).cells})


def test_shapes_on_both_sides_of_the_antimeridian_are_shown_side_by_side(browser, lab):
    rows = "mcc,mnc,tac,cell_id,lat,lon\n001,01,1,512001,-16.8,179.95\n001,01,1,512257,-16.8,-179.95\n"
    lab.cbcd.import_cells(rows)
    browser.sign_in(lab.cbcd.operator, "#/compose")
    browser.find("textarea").send_keys("Both sides")
    for circle in ("-16.8,179.95 2", "-16.8,-179.95 2"):
        browser.find("#place-text").send_keys(circle, Keys.ENTER)
        browser.wait_text(circle.split()[0], "#places")
    widths = "return [...document.querySelectorAll('.draft-shape')].map(each => each.getBBox().width > 20)"
    browser.wait("both circles in view", lambda: browser.driver.execute_script(widths) == [True, True])
    dry_run(browser)
    assert browser.text(".reach") == "2 cells"
