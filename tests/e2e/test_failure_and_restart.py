"""PWS Failure and Restart Indications, and the reload."""

from harness import Info, Mme, cap, key_of

TEXT, OTHER = "Flood: move to higher ground.", "Smoke: stay indoors."


def start(lab, text=TEXT):
    message = cap.alert(Info(text, lab.west.area))
    return message, lab.wait_on_air(lab.cbcd.post(message), lab.west.cells)


def down(lab):
    return {item["cell"] for item in lab.cbcd.items("cells", health="down")}


def fail(lab, site):
    lab.sim.order("POST", f"/nodes/{site.node}/fail")
    lab.cbcd.wait_for("the cells to be down", lambda: down(lab) == set(site.cells))


def restart(lab, site, **details):
    lab.sim.order("POST", f"/nodes/{site.node}/restart", **details)
    lab.cbcd.wait_log("cell_restart", site.node)


def reloads(lab):
    """All that were sent before now: a later alert follows them on the association."""
    lab.cbcd.try_post(cap.alert(Info("Marker", lab.west.area, level="monthly_test")), "?wait=50").expect(202)
    return [write for writes in lab.writes().values() for write in writes if 28 in write["ies"]]


def test_each_live_broadcast_is_reloaded_in_the_restarted_cells_alone(lab):
    alerts = [start(lab, text)[1] for text in (TEXT, OTHER)]
    site = lab.west.sites[0]
    fail(lab, site)
    for alert in alerts:
        lab.wait_on_air(alert, lab.west.cells - set(site.cells), failed=3)
    restart(lab, site)
    for alert in alerts:
        lab.wait_on_air(alert, lab.west.cells)
    lab.check_displays(lab.west.cells, TEXT, OTHER)
    assert down(lab) == set() and lab.cbcd.alarms() == []
    assert [(key_of(write), write["warning_area"]["cells"]) for write in reloads(lab)] == [
        (key_of(alert["broadcasts"][0]), site.cells) for alert in alerts
    ]


def test_a_restart_that_two_mmes_relay_is_reloaded_once(start_lab):
    lab = start_lab(peers=[Mme(name, range(1, 7), pool="north") for name in ("mme-a", "mme-b")])
    _, alert = start(lab)
    restart(lab, lab.west.sites[0])
    lab.cbcd.wait_log("repeats the restart")
    lab.wait_on_air(alert, lab.west.cells)
    assert len(reloads(lab)) == 1


def test_a_restart_of_one_cell_leaves_the_others_down(lab):
    _, alert = start(lab)
    site = lab.west.sites[0]
    fail(lab, site)
    restart(lab, site, cells=site.cells[:1])
    lab.wait_on_air(alert, lab.west.cells - set(site.cells[1:]), failed=2)
    assert down(lab) == set(site.cells[1:])
    assert {item["reason"] for item in lab.cbcd.cells(alert, state="failed")} == {"cell_failure"}


def test_nothing_is_reloaded_outside_the_area_or_after_a_cancel(lab):
    message, _ = start(lab)
    restart(lab, lab.region.site(0, 2))
    fail(lab, lab.west.sites[0])
    assert lab.cbcd.try_post(message.cancel(), "?wait=50").expect(202)["state"] == "stopped"
    restart(lab, lab.west.sites[0])
    assert reloads(lab) == []


def test_a_reload_has_the_text_of_the_latest_update(lab):
    message, alert = start(lab)
    site = lab.west.sites[0]
    fail(lab, site)
    lab.cbcd.post(message.update(Info(OTHER)))
    lab.wait_on_air(alert, lab.west.cells - set(site.cells), failed=3)
    restart(lab, site)
    lab.wait_on_air(alert, lab.west.cells)
    assert [write["text"] for write in reloads(lab)] == [OTHER]


def test_cells_that_were_down_before_the_alert_and_a_restart_of_cbcd_are_reloaded(lab):
    site = lab.west.sites[0]
    fail(lab, site)
    alert = lab.wait_on_air(lab.post(Info(TEXT, lab.west.area)), lab.west.cells - set(site.cells), failed=3)
    lab.cbcd.stop()
    lab.cbcd.start()
    lab.cbcd.wait_peers("up", "mme-a")
    assert down(lab) == set(site.cells)
    lab.sim.wait_for("one association", lambda: lab.sim.connections("mme-a") == 1)
    restart(lab, site)
    lab.wait_on_air(alert, lab.west.cells)
    lab.check_displays(lab.west.cells, TEXT)


def test_a_restart_that_nobody_could_relay_is_made_good(start_lab):
    lab = start_lab(timers={"rewrite_ms": 500})
    _, alert = start(lab)
    lab.sim.set_link("mme-a", "down")
    lab.cbcd.wait_peers("down", "mme-a")
    lab.sim.order("POST", f"/nodes/{lab.west.sites[0].node}/restart", indicate=False)
    lab.sim.set_link("mme-a", "up")
    lab.sim.wait_for("every cell", lambda: lab.sim.on_air(alert["broadcasts"][0]) == lab.west.cells)
    lab.check_displays(lab.west.cells, TEXT)
