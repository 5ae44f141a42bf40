"""The console on a network of several radios."""

from harness import GSM, LTE, NR, RADIOS, UMTS, Info


def test_a_failed_gnb_shows_under_its_own_radio(start_lab, browser):
    lab = start_lab(radios=[LTE, NR])
    site = lab.region.site(0, 0, NR)
    lab.sim.set_nodes("blocked", site.node)
    alert = lab.post(Info("Leave now.", lab.west.area))

    def check_bars():
        browser.wait_text("12 on air", "[data-radio=lte]")
        for words in ("5G NR · 12 cells", "3 failed", "9 on air"):
            browser.wait_text(words, "[data-radio=nr]")

    browser.sign_in(lab.cbcd.viewer, "#/")
    check_bars()
    for words in ("5G NR", "amf-a up", "mme-a up"):
        browser.wait_text(words, "#peers")

    browser.go(f"#/alerts/{alert['id']}")
    browser.wait_text("Not on air in 3 of 24 cells", "#verdict")
    browser.wait_text("At 1 gNB.", "#verdict")
    browser.wait_text(f"gNB {site.node}", ".nodes")
    check_bars()

    browser.go("#/cells?q=1000")
    for words in ("eNB 001-01-1000", "gNB nr:001-01-1000"):
        browser.wait_text(words, "#found")


def test_gsm_cells_and_service_areas_show_the_cause_of_their_failure(start_lab, browser):
    lab = start_lab(radios=RADIOS)
    area, cell = (lab.region.site(0, 0, radio).cells[0] for radio in (UMTS, GSM))
    lab.sim.set_nodes("blocked", area)
    alert = lab.post(Info("Leave now.", lab.west.area))
    lab.cbcd.wait_cells(alert, broadcasting=47)
    lab.sim.order("POST", f"/nodes/{cell}/fail")

    browser.sign_in(lab.cbcd.viewer, "#/")
    for words in ("UMTS", "GSM", "rnc-a up", "bsc-a up"):
        browser.wait_text(words, "#peers")
    browser.go(f"#/alerts/{alert['id']}")
    browser.wait_text("Not on air in 2 of 48 cells", "#verdict")
    for radio in (UMTS, GSM):
        browser.wait_text("1 failed", f"[data-radio={radio.name}]")
    for words in (area, "service area broadcast not operational", cell, "cell broadcast not operational"):
        browser.wait_text(words, ".nodes")

    browser.go(f"#/cells?q={cell}")
    browser.wait_text("cell broadcast not operational", "#found")
