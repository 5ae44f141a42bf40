"""Refusals, lost links, silent eNBs and faulty PDUs, beyond the conformance cases."""

import pytest
from harness import Info, Mme, cap

TEXT = "Flood: move to higher ground."
POOL = [Mme(name, range(1, 7), pool="north") for name in ("mme-a", "mme-b")]


def start(lab):
    message = cap.alert(Info(TEXT, lab.west.area))
    return message, lab.wait_on_air(lab.cbcd.post(message), lab.west.cells)


def wait_state(lab, alert, state):
    return lab.cbcd.wait_alert(alert, state, lambda latest: latest["state"] == state)


def wait_no_alarm(lab):
    lab.cbcd.wait_for("every alarm to clear", lambda: not lab.cbcd.alarms())


def cut(lab, mme):
    lab.sim.set_link(mme, "down")
    lab.cbcd.wait_peers("down", mme)


def show_stop_indications(lab):
    """Lets cbcd see that mme-a confirms stops."""
    message, alert = start(lab)
    lab.cbcd.post(message.cancel())
    wait_state(lab, alert, "stopped")


def test_a_refusal_for_capacity_goes_to_the_next_mme(start_lab):
    lab = start_lab(peers=POOL)
    lab.sim.answer("mme-a", "refuse", cause=7)
    start(lab)
    assert {name: len(got) for name, got in lab.writes().items()} == {"mme-a": 1, "mme-b": 1}
    wait_no_alarm(lab)


def test_a_refusal_for_capacity_is_retried_at_a_lone_mme(lab):
    lab.sim.answer("mme-a", "refuse", cause=7, times=3)
    start(lab)
    assert len(lab.writes()["mme-a"]) == 4
    wait_no_alarm(lab)


def test_a_refusal_of_the_content_goes_to_no_other_mme(start_lab):
    lab = start_lab(peers=POOL)
    lab.sim.answer("mme-a", "refuse", cause=1, ie=10, times=1)
    alert = wait_state(lab, lab.post(Info(TEXT, lab.west.area)), "failed")
    assert {item["reason"] for item in lab.cbcd.cells(alert)} == {"rejected"}
    start(lab)
    assert {name: len(got) for name, got in lab.writes(alert["broadcasts"][0]).items()} == {"mme-a": 1}


def test_a_link_that_drops_under_a_write_fails_over_and_both_mmes_get_the_stop(start_lab):
    lab = start_lab(peers=POOL)
    lab.sim.answer("mme-a", "drop", times=1)
    message = cap.alert(Info(TEXT, lab.west.area))
    alert = lab.cbcd.post(message)
    lab.sim.wait_for("the write", lab.writes)
    cut(lab, "mme-a")
    lab.wait_on_air(alert, lab.west.cells)
    lab.cbcd.post(message.cancel())
    lab.sim.wait_for("silence", lambda: not lab.sim.broadcasts())
    lab.sim.set_link("mme-a", "up")
    lab.sim.wait_for("a stop at each", lambda: lab.stops().keys() == {"mme-a", "mme-b"})
    lab.check_displays(lab.west.cells, TEXT)


@pytest.mark.parametrize("crash", [False, True])
def test_a_stop_that_is_owed_survives_a_dead_link(lab, crash):
    message, alert = start(lab)
    cut(lab, "mme-a")
    assert lab.cbcd.post(message.cancel())["state"] == "stopping"
    if crash:
        lab.cbcd.kill()
        lab.cbcd.start()
    assert lab.cbcd.alert(alert)["state"] == "stopping"
    lab.sim.set_link("mme-a", "up")
    wait_state(lab, alert, "stopped")
    assert lab.sim.broadcasts() == [] and len(lab.writes()["mme-a"]) == 1


def test_a_write_that_is_owed_survives_a_dead_link_and_a_crash(lab):
    cut(lab, "mme-a")
    alert = wait_state(lab, lab.post(Info(TEXT, lab.west.area)), "failed")
    assert {item["reason"] for item in lab.cbcd.cells(alert)} == {"peer_down"}
    lab.cbcd.kill()
    lab.cbcd.start()
    lab.sim.set_link("mme-a", "up")
    lab.wait_on_air(alert, lab.west.cells)


def test_an_alert_that_was_cancelled_while_its_link_was_down_never_goes_out(lab):
    cut(lab, "mme-a")
    message = cap.alert(Info("Never", lab.west.area))
    lab.cbcd.post(message)
    assert lab.cbcd.post(message.cancel())["state"] == "stopped"
    lab.sim.set_link("mme-a", "up")
    start(lab)
    lab.check_displays(lab.west.cells, TEXT)


def test_a_late_answer_does_not_bring_a_cancelled_alert_back(lab):
    lab.sim.answer("mme-a", "hold", only="write")
    message = cap.alert(Info(TEXT, lab.west.area))
    alert = lab.cbcd.post(message)
    lab.sim.wait_for("the write", lab.writes)
    lab.cbcd.post(message.cancel())
    lab.sim.wait_for("the stop", lab.stops)
    lab.sim.release("mme-a")
    _, marker = start(lab)
    broadcast = alert["broadcasts"][0]
    assert lab.cbcd.alert(alert)["broadcasts"][0]["cells"]["broadcasting"] == 0
    assert lab.sim.on_air(broadcast) == set() and len(lab.writes(broadcast)["mme-a"]) == 1
    assert lab.cbcd.alert(marker)["state"] == "active"


@pytest.mark.parametrize("state, shown", [("unreachable", "uncertain"), ("blocked", "failed")])
def test_an_enb_that_missed_the_write_gets_it_at_a_rewrite(start_lab, state, shown):
    lab = start_lab(timers={"indication_ms": 300, "rewrite_ms": 600})
    site = lab.west.sites[0]
    lab.sim.set_nodes(state, site.node)
    alert = lab.post(Info(TEXT, lab.west.area))
    assert lab.cbcd.wait_cells(alert, broadcasting=9, **{shown: 3})["state"] == "partial"
    lab.sim.set_nodes("normal", site.node)
    lab.wait_on_air(alert, lab.west.cells)
    lab.check_displays(lab.west.cells, TEXT)
    wait_no_alarm(lab)


def test_an_enb_that_missed_the_stop_is_reported_and_stopped_when_it_is_back(start_lab):
    lab = start_lab(timers={"indication_ms": 300, "rewrite_ms": 600})
    show_stop_indications(lab)
    message, alert = start(lab)
    site = lab.west.sites[0]
    lab.sim.set_nodes("unreachable", site.node)
    lab.cbcd.post(message.cancel())
    assert lab.cbcd.wait_cells(alert, stopping=3, stopped=9)["state"] == "stopping"
    lab.cbcd.wait_for(
        "the alarm",
        lambda: [set(alarm["objects"]) for alarm in lab.cbcd.alarms("stop_unconfirmed")]
        == [{site.node, *site.cells}],
    )
    lab.sim.set_nodes("normal", site.node)
    wait_state(lab, alert, "stopped")
    assert lab.sim.broadcasts() == []
    wait_no_alarm(lab)


def test_an_enb_that_restarts_confirms_its_stop(lab):
    show_stop_indications(lab)
    message, alert = start(lab)
    node = lab.west.sites[0].node
    lab.sim.set_nodes("unreachable", node)
    lab.cbcd.post(message.cancel())
    lab.cbcd.wait_cells(alert, stopping=3, stopped=9)
    lab.sim.order("POST", f"/nodes/{node}/restart")
    wait_state(lab, alert, "stopped")
    assert lab.sim.broadcasts() == []


def test_an_enb_that_is_empty_at_the_stop_raises_no_alarm(lab):
    message, alert = start(lab)
    lab.sim.set_nodes("blocked", lab.west.sites[0].node)
    lab.cbcd.post(message.cancel())
    wait_state(lab, alert, "stopped")
    lab.check_no_alarm(alert)


def test_a_refused_stop_all_is_followed_by_ordinary_stops(lab):
    _, alert = start(lab)
    lab.sim.answer("mme-a", "refuse", cause=7, only="stop", times=1)
    lab.cbcd.operator.request("POST", "/api/v1/stop-all").expect(202)
    wait_state(lab, alert, "stopped")
    assert [bool(stop.get("stop_all")) for stop in lab.stops()["mme-a"]] == [True, False]
    assert lab.sim.broadcasts() == []


def error_indications(lab, *pdus):
    """What cbcd answers to these. An alert follows them on the association, so that none is still to come."""
    for pdu in pdus:
        lab.sim.send_raw("mme-a", bytes.fromhex(pdu))
    start(lab)
    start(lab)
    return lab.sim.received("mme-a", "error_indication")


def test_an_error_indication_is_reported_and_never_answered(lab):
    sound, unknown_ie, cut_short = "00024008000001000140010d", "0002400800000103e7000100", "00024003000001"
    assert error_indications(lab, sound, unknown_ie, cut_short) == []
    assert [alarm["peer"] for alarm in lab.cbcd.alarms("protocol_error")] == ["mme-a"]


def test_an_unknown_procedure_is_answered_by_its_criticality(lab):
    reject, ignore, notify = "00610003000000", "00624003000000", "00638003000000"
    errors = error_indications(lab, reject, ignore, notify)
    named = [(error["cause"], error["diagnostics"]["procedure_code"]) for error in errors]
    assert named == [(16, 97), (17, 99)]


@pytest.mark.parametrize("criticality, causes", [("ignore", []), ("notify", [17])])
def test_an_indication_with_a_harmless_unknown_ie_counts(lab, criticality, causes):
    tamper = {"message": lab.wire.WRITE_INDICATION, "ie": 999, "hex": "00", "criticality": criticality}
    lab.sim.order("POST", "/mmes/mme-a/tamper", **tamper)
    assert [error["cause"] for error in error_indications(lab)] == causes


def test_a_response_with_an_unknown_ie_of_criticality_reject_fails_without_an_error_indication(lab):
    tamper = {"message": "write_replace_response", "ie": 999, "hex": "00", "criticality": "reject"}
    lab.sim.order("POST", "/mmes/mme-a/tamper", **tamper)
    _, alert = start(lab)
    lab.sim.wait_for("a retry", lambda: len(lab.writes(alert["broadcasts"][0])["mme-a"]) == 2)
    assert error_indications(lab) == []


def test_a_stop_is_done_in_tracking_areas_that_the_mme_never_knew(start_lab):
    lab = start_lab(peers=POOL[:1])
    lab.sim.order("PATCH", "/mmes/mme-a", unknown_tais=["001-01-1"])
    message = cap.alert(Info(TEXT, lab.region.zone(range(4), range(2)).area))
    alert = wait_state(lab, lab.cbcd.post(message), "partial")
    assert "unknown_tracking_area" in alert["broadcasts"][0]["failure_reasons"]
    lab.cbcd.post(message.cancel())
    wait_state(lab, alert, "stopped")
    wait_no_alarm(lab)
