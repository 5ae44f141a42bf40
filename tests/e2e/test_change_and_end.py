"""Updates, Cancels, timing and the whole network, beyond the conformance cases."""

import tomllib
from dataclasses import replace
from datetime import timedelta

import pytest
from harness import Info, cap, key_of
from testbed import toml

TEXT, NEW_TEXT, FRENCH = "Flood: move to higher ground.", "The dam has broken.", "Crue: gagnez les hauteurs."
PARTIAL = {"cbc:partial": "true"}


def start(lab, *infos, **fields):
    """Puts a message on air in the west. Returns it, with its alert."""
    message = replace(cap.alert(*(infos or [Info(TEXT, lab.west.area)])), **fields)
    return message, lab.wait_on_air(lab.cbcd.post(message), lab.west.cells)


def settle(lab, message):
    return lab.cbcd.try_post(message, "?wait=50").expect(202)


def refusal(lab, message, status=409):
    return lab.cbcd.try_post(message).expect(status)["code"]


def wait_state(lab, alert, state):
    return lab.cbcd.wait_alert(alert, state, lambda latest: latest["state"] == state)


def on_air(lab):
    """The cells of each text."""
    found = {}
    for item in lab.sim.broadcasts():
        found.setdefault(item["text"], set()).update(item["cells"])
    return found


def requests(lab):
    """What mme-a got, once everything that was sent to it before has arrived."""
    marker = settle(lab, cap.alert(Info("Marker", lab.west.area, level="monthly_test")))["broadcasts"][0]
    return [item["message"] for item in lab.sim.received("mme-a") if key_of(item) != key_of(marker)]


def same_end(message, *infos):
    """An Update whose `expires` is that of `message`."""
    return replace(message.update(*infos), sent=message.sent)


@pytest.fixture
def nation(lab):
    """Its CBE may alert the whole network."""
    lab.cbcd.stop()
    config = tomllib.loads(lab.cbcd.config_path.read_text())
    for client in config["client"]:
        client["nationwide"] = True
    lab.cbcd.config_path.write_text(toml.dumps(config))
    lab.cbcd.start()
    lab.cbcd.wait_peers("up", *(peer.name for peer in lab.peers))
    return lab


def test_an_update_that_changes_nothing_sends_nothing(lab):
    message, alert = start(lab)
    assert settle(lab, same_end(message, *message.infos))["broadcasts"] == alert["broadcasts"]
    assert requests(lab) == [lab.wire.WRITE]


def test_a_faulty_update_changes_nothing(lab):
    message, alert = start(lab)
    faulty = message.update(Info(NEW_TEXT, lab.west.area), Info("x" * 2000, lab.west.area, "fr"))
    assert refusal(lab, faulty, 422) == "text_too_long"
    assert lab.cbcd.alert(alert) == alert
    assert requests(lab) == [lab.wire.WRITE]


@pytest.mark.parametrize(
    "change",
    [
        {"severity": "Minor"},
        {"lasts": timedelta(seconds=-5)},
        {"area": cap.Area(circles=[((50.0, 8.0), 1)])},
    ],
    ids=["below_threshold", "expired", "outside"],
)
def test_an_update_with_no_info_left_stops_the_alert(lab, change):
    message, _ = start(lab)
    assert settle(lab, message.update(replace(message.infos[0], **change)))["state"] == "stopped"
    assert on_air(lab) == {}


def test_an_all_clear_without_text_stops_the_alert(lab):
    message, _ = start(lab)
    xml = message.update(Info(None, lab.west.area)).xml()
    xml = xml.replace("<urgency>", "<responseType>AllClear</responseType><urgency>")
    assert settle(lab, xml)["state"] == "stopped"
    assert on_air(lab) == {}


def test_infos_are_matched_by_language_and_one_that_is_gone_stops(lab):
    english, french = Info(TEXT, lab.west.area), Info(FRENCH, lab.west.area, "fr")
    message, alert = start(lab, english, french)
    assert settle(lab, same_end(message, french, english))["broadcasts"] == alert["broadcasts"][::-1]
    assert settle(lab, same_end(message, french))["broadcasts"] == alert["broadcasts"][1:]
    assert on_air(lab) == {FRENCH: lab.west.cells}
    assert requests(lab) == [lab.wire.WRITE, lab.wire.WRITE, lab.wire.STOP]


def test_a_new_level_takes_its_own_identifier(lab):
    message, _ = start(lab)
    settle(lab, message.update(Info(TEXT, lab.west.area, level="public_safety")))
    assert [item["message_id"] for item in lab.sim.broadcasts()] == [4396]


def test_a_new_text_does_not_wait_for_the_stop_and_brings_its_timing_and_area(lab):
    message, before = start(lab)
    zone = lab.region.zone(range(1, 2))
    lab.sim.answer("mme-a", "hold", only="stop")
    alert = lab.wait_on_air(lab.cbcd.post(message.update(Info(NEW_TEXT, zone.area, period_s=30))), zone.cells)
    old, new = before["broadcasts"][0], alert["broadcasts"][0]
    assert (new["serial_number"], new["repetition_period_s"]) == (old["serial_number"] + 1, 30)
    assert [key_of(item) for item in alert["ending"]] == [key_of(old)]
    lab.sim.release("mme-a")
    lab.cbcd.wait_alert(alert, "the old serial to end", lambda latest: not latest["ending"])
    assert on_air(lab) == {NEW_TEXT: zone.cells}


def test_a_new_timing_awaits_the_answer_to_its_stop(lab):
    message, alert = start(lab)
    lab.sim.answer("mme-a", "hold", only="stop")
    lab.cbcd.post(message.update(Info(TEXT, lab.west.area, period_s=30)))
    assert requests(lab) == [lab.wire.WRITE, lab.wire.STOP]
    lab.sim.release("mme-a")
    lab.wait_on_air(alert, lab.west.cells)
    assert [write["repetition_period"] for write in lab.writes(alert["broadcasts"][0])["mme-a"]] == [60, 30]
    lab.check_displays(lab.west.cells, TEXT, "Marker")


def test_an_update_without_an_area_keeps_the_one_it_had(lab):
    message, _ = start(lab)
    settle(lab, message.update(Info(NEW_TEXT), Info(FRENCH, language="fr")))
    assert on_air(lab) == {NEW_TEXT: lab.west.cells, FRENCH: lab.west.cells}


def test_an_update_of_an_unknown_alert_needs_an_area_even_from_a_nationwide_client(nation):
    assert refusal(nation, cap.alert().update(Info(TEXT)), 422) == "bad_area"


def test_what_a_partial_cancel_stopped_stays_out_of_an_inherited_area(lab):
    message, _ = start(lab)
    part = lab.region.zone(range(1))
    settle(lab, message.cancel(Info(None, part.area, parameters=PARTIAL)))
    settle(lab, message.update(Info(NEW_TEXT)))
    assert on_air(lab) == {NEW_TEXT: lab.west.cells - part.cells}


def test_a_cancel_stops_everything_whatever_info_it_carries(lab):
    message, _ = start(lab, Info(TEXT, lab.west.area), Info(FRENCH, lab.west.area, "fr"))
    alert = settle(lab, message.cancel(Info("All clear.", lab.region.zone(range(1)).area)))
    assert alert["state"] == "stopped" and len(alert["notices"]) == 1
    assert on_air(lab) == {}


def test_cancel_by_area_makes_every_cancel_with_an_area_partial(start_lab):
    lab = start_lab(cap={"cancel_by_area": True})
    message, _ = start(lab)
    part = lab.region.zone(range(1))
    assert settle(lab, message.cancel(Info(None, part.area)))["state"] == "active"
    assert on_air(lab) == {TEXT: lab.west.cells - part.cells}


def test_any_message_of_the_chain_may_be_named_by_its_bare_identifier(lab):
    message, alert = start(lab)
    update = message.update(Info(NEW_TEXT))
    settle(lab, update)
    again = replace(message.update(Info(TEXT)), references=message.identifier)
    assert settle(lab, again)["id"] == alert["id"]
    assert settle(lab, replace(message.cancel(), references=update.identifier))["state"] == "stopped"


def test_an_identifier_is_not_taken_twice(lab):
    message, _ = start(lab)
    other = replace(message, infos=[Info(NEW_TEXT, lab.west.area)])
    assert refusal(lab, other) == "identifier_reused"
    update = replace(message.update(Info(NEW_TEXT)), identifier=message.identifier)
    assert refusal(lab, update) == "identifier_reused"
    assert on_air(lab) == {TEXT: lab.west.cells}


@pytest.mark.parametrize("kind", ["Update", "Cancel"])
def test_a_message_that_names_several_alerts(lab, kind):
    first, older = start(lab)
    second, newer = start(lab, Info("Second", lab.west.area))
    message = first.update(Info(NEW_TEXT)) if kind == "Update" else first.cancel()
    both = replace(message, references=f"{second.cancel().references} {message.references}")
    assert settle(lab, both)["id"] == newer["id"]
    wait_state(lab, older, "stopped")
    assert on_air(lab) == ({NEW_TEXT: lab.west.cells} if kind == "Update" else {})


def test_a_cancel_that_overtook_its_alert_bars_it_across_a_crash(lab):
    message = cap.alert(Info(TEXT, lab.west.area))
    assert refusal(lab, message.cancel(), 404) == "unknown_reference"
    lab.cbcd.kill()
    lab.cbcd.start()
    assert refusal(lab, message) == "alert_cancelled"
    assert refusal(lab, message.update(*message.infos)) == "alert_cancelled"
    assert lab.cbcd.items("alerts") == []


def test_an_update_that_overtook_its_alert_supersedes_it(lab):
    message = cap.alert(Info(TEXT, lab.west.area))
    settle(lab, message.update(Info(NEW_TEXT, lab.west.area)))
    assert refusal(lab, message) == "superseded"
    older = replace(message.update(Info(TEXT)), sent=message.sent - timedelta(seconds=1))
    assert refusal(lab, older) == "superseded"
    assert on_air(lab) == {NEW_TEXT: lab.west.cells}


def test_an_update_that_comes_after_its_own_cancel_ends_the_alert(lab):
    message, alert = start(lab)
    update = message.update(Info(NEW_TEXT))
    assert refusal(lab, update.cancel(), 404) == "unknown_reference"
    assert refusal(lab, update) == "alert_cancelled"
    wait_state(lab, alert, "stopped")
    lab.check_displays(lab.west.cells, TEXT)


def test_drills_and_live_alerts_do_not_mix(lab):
    live, _ = start(lab)
    drill, _ = start(lab, Info("Drill", lab.west.area), status="Exercise")
    for message in (
        replace(live.cancel(), status="Exercise"),
        replace(live.update(Info(NEW_TEXT)), status="Test"),
        replace(drill.update(Info(NEW_TEXT)), status="Actual"),
    ):
        assert refusal(lab, message) == "status_mismatch"
    settle(lab, replace(drill.cancel(), status="Actual"))
    assert on_air(lab) == {TEXT: lab.west.cells}


def test_an_alert_starts_at_effective_and_is_stopped_at_expires(lab):
    effective = cap.now() + timedelta(seconds=2)
    alert = lab.post(Info(TEXT, lab.west.area, effective=effective, lasts=timedelta(seconds=6)))
    lab.sim.wait_for("the write", lab.writes)
    assert cap.now() >= effective
    wait_state(lab, alert, "expired")
    assert cap.now() >= effective + timedelta(seconds=4)
    assert len(lab.stops()["mme-a"]) == 1 and on_air(lab) == {}


@pytest.mark.parametrize("how", ["delete", "stop_all"])
def test_delete_and_stop_all_count_as_cancels_of_scheduled_alerts_too(lab, how):
    later = cap.alert(Info(NEW_TEXT, lab.west.area, effective=cap.now() + timedelta(minutes=30)))
    scheduled = settle(lab, later)
    assert scheduled["state"] == "scheduled"
    message, alert = start(lab)
    if how == "delete":
        for each in (scheduled, alert):
            lab.cbcd.cbe.request("DELETE", f"/api/v1/alerts/{each['id']}?wait=50").expect(202)
    else:
        lab.cbcd.operator.request("POST", "/api/v1/stop-all?wait=50").expect(202)
    assert [each["state"] for each in lab.cbcd.items("alerts")] == ["stopped", "stopped"]
    assert [refusal(lab, each.update(Info(TEXT))) for each in (later, message)] == ["alert_cancelled"] * 2
    assert on_air(lab) == {} and lab.writes(scheduled["broadcasts"][0]) == {}


def test_a_message_from_the_day_after_tomorrow_is_refused(lab):
    message = replace(cap.alert(Info(TEXT, lab.west.area)), sent=cap.now() + timedelta(hours=25))
    assert refusal(lab, message, 422) == "bad_time"


def test_only_a_period_above_4095_s_is_extended(lab):
    for period, extended in ((4095, None), (4096, 4096), (131071, 131071)):
        _, alert = start(lab, Info(TEXT, lab.west.area, period_s=period, lasts=None))
        (write,) = lab.writes(alert["broadcasts"][0])["mme-a"]
        assert write["repetition_period"] <= 4095
        assert write.get("extended_repetition_period") == extended


def test_the_whole_network_is_forbidden_without_nationwide_but_shapes_that_cover_it_are_not(lab):
    assert refusal(lab, cap.alert(Info(TEXT)), 403) == "forbidden"
    settle(lab, cap.alert(Info(TEXT, lab.region.zone().area)))
    assert ["warning_area" in write for (write,) in lab.writes().values()] == [True] * 3


def test_the_whole_network_is_not_active_while_a_pool_has_not_accepted_it(nation):
    nation.sim.set_link("mme-c", "down")
    nation.cbcd.wait_peers("down", "mme-c")
    message = cap.alert(Info(TEXT))
    alert = settle(nation, message)
    assert alert["state"] == "partial"
    nation.sim.set_link("mme-c", "up")
    nation.wait_on_air(alert, nation.region.zone().cells)
    assert settle(nation, message.cancel())["state"] == "stopped"
    assert [{"tais", "warning_area"} & stop.keys() for (stop,) in nation.stops().values()] == [set()] * 3
    assert on_air(nation) == {}


@pytest.mark.parametrize("how", ["never_imported", "removed"])
def test_the_whole_network_counts_and_reloads_enbs_outside_the_cell_database(nation, how):
    if how == "removed":
        nation.cbcd.import_cells("\n".join(nation.region.csv().splitlines()[:4]) + "\n")
    else:
        nation.cbcd.stop()
        for path in nation.folder.glob("cbcd.db*"):
            path.unlink()
        nation.cbcd.start()
        nation.cbcd.wait_peers("up", *(peer.name for peer in nation.peers))
    stranger = nation.region.site(11, 2)
    nation.sim.set_nodes("blocked", stranger.node)
    alert = wait_state(nation, nation.post(Info(TEXT)), "partial")
    assert alert["broadcasts"][0]["failed_nodes"] == [stranger.node]
    nation.check_reported("broadcast_empty_area", alert, {"mme-c": {stranger.node}})
    nation.sim.set_nodes("normal", stranger.node)
    nation.sim.order("POST", f"/nodes/{stranger.node}/restart")
    nation.sim.wait_for("the reload", lambda: on_air(nation) == {TEXT: nation.region.zone().cells})
    wait_state(nation, alert, "active")


def test_a_part_that_was_cancelled_of_the_whole_network_stays_silent(nation):
    message = cap.alert(Info(TEXT))
    settle(nation, message)
    rest = nation.region.zone().cells - nation.west.cells
    settle(nation, message.cancel(Info(None, nation.west.area, parameters=PARTIAL)))
    assert on_air(nation) == {TEXT: rest}
    settle(nation, message.update(Info(NEW_TEXT)))
    assert on_air(nation) == {NEW_TEXT: rest}


def test_an_update_narrows_the_whole_network_to_an_area(nation):
    message = cap.alert(Info(TEXT))
    settle(nation, message)
    settle(nation, same_end(message, Info(TEXT, nation.west.area)))
    assert on_air(nation) == {TEXT: nation.west.cells}
    nation.check_displays(nation.region.zone().cells, TEXT)
