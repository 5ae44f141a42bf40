"""ETWS from CAP to the handset."""

from dataclasses import replace
from datetime import timedelta

import pytest
from harness import Info, cap, key_of, wait_for

TEXT = "Strong shaking. Take cover."


def etws(zone, text=TEXT, level="etws_earthquake", **options):
    return Info(text, zone.area, level=level, **options)


def overlapping(lab):
    """Shares one column of sites with `lab.west`, and has one of its own."""
    return lab.region.zone(range(1, 3), range(2))


def key(alert):
    return key_of(alert["broadcasts"][0])


def notices(alert):
    return {notice["code"] for notice in alert["notices"]}


def handset(lab, column):
    return lab.sim.control.get(f"/handsets/{lab.region.site(column, 0).node}")


def shown(lab, column):
    """Identifier and text; a primary notification has none."""
    got = handset(lab, column)
    assert got["discarded"] == []
    return [(item["message_id"], item.get("text")) for item in got["displayed"]]


def wait_air(lab, expected, limit_s=60):
    """Until exactly these messages are on air, each in exactly these cells."""

    def air():
        cells = {}
        for item in lab.sim.broadcasts():
            cells.setdefault(key_of(item), set()).update(item["cells"])
        return cells

    wait_for(f"{list(expected)} on air", lambda: air() == expected, limit_s=limit_s)


def wait_state(lab, alert, state):
    return lab.cbcd.wait_alert(alert, state, lambda latest: latest["state"] == state)


def start(lab, zone, info):
    """Returns the message and its alert."""
    message = cap.alert(info)
    return message, lab.wait_on_air(lab.cbcd.post(message), zone.cells)


@pytest.mark.parametrize(
    "level, message_id, warning_type",
    [
        ("etws_earthquake", 4352, "0180"),
        ("etws_tsunami", 4353, "0380"),
        ("etws_earthquake_tsunami", 4354, "0580"),
        ("etws_other", 4356, "0980"),
    ],
)
def test_one_request_carries_both_notifications(lab, level, message_id, warning_type):
    _, alert = start(lab, lab.west, etws(lab.west, level=level))

    (write,) = lab.writes()["mme-a"]
    # With the warning type (18), and with neither security information (17) nor the concurrent indicator (20).
    assert write["ies"] == [5, 11, 14, 15, 10, 7, 18, 3, 16, 24]
    assert (write["message_id"], write["warning_type"]) == (message_id, warning_type)
    assert write["serial_number"] & 0xF000 == 0x7000, "PLMN-wide, user alert and popup"
    assert [item["sib"] for item in lab.sim.broadcasts()] == [10, 11]
    primary, secondary = handset(lab, 0)["displayed"]
    assert primary["warning_type"] == {"type": message_id - 4352, "user_alert": True, "popup": True}
    assert key_of(primary) == key_of(secondary) == key(alert)
    assert secondary["text"] == TEXT
    assert shown(lab, 2) == []
    lab.check_no_alarm(alert)


def test_without_text_the_primary_goes_alone_and_an_update_adds_the_text(lab):
    message, alert = start(lab, lab.west, etws(lab.west, None))
    (write,) = lab.writes()["mme-a"]
    assert write["ies"] == [5, 11, 14, 15, 10, 7, 18, 24]
    assert shown(lab, 0) == [(4352, None)]

    updated = lab.cbcd.post(message.update(etws(lab.west)))
    assert key(updated) == (4352, key(alert)[1] + 1)
    wait_air(lab, {key(updated): lab.west.cells})
    assert shown(lab, 0)[-1] == (4352, TEXT)


def test_without_an_end_the_count_is_65535_and_a_cancel_stops_both(lab):
    message, alert = start(lab, lab.west, etws(lab.west, lasts=None))
    assert lab.writes()["mme-a"][0]["number_of_broadcasts"] == 65535
    assert alert["broadcasts"][0]["number_of_broadcasts"] == 65535
    assert shown(lab, 0) == [(4352, None), (4352, TEXT)]

    lab.cbcd.post(message.cancel())
    wait_state(lab, alert, "stopped")
    wait_air(lab, {})


def test_a_primary_is_stopped_at_expiry(lab):
    alert = lab.post(etws(lab.west, None, lasts=timedelta(seconds=4)))
    wait_state(lab, alert, "expired")
    wait_air(lab, {})
    assert shown(lab, 0) == [(4352, None)]


def test_a_cell_gets_the_local_language_first(lab):
    wider = overlapping(lab)
    alert = lab.post(etws(wider, "Starkes Beben.", language="de-DE"), etws(lab.west))
    german, english = (key_of(broadcast) for broadcast in alert["broadcasts"])
    assert "etws_overlap" in notices(alert)
    wait_state(lab, alert, "active")
    wait_air(lab, {english: lab.west.cells, german: wider.cells - lab.west.cells})
    assert shown(lab, 1) == [(4352, None), (4352, TEXT)]
    assert shown(lab, 2) == [(4352, None), (4352, "Starkes Beben.")]


def test_handsets_discard_an_etws_test(lab):
    start(lab, lab.west, etws(lab.west, level="etws_test"))
    (write,) = lab.writes()["mme-a"]
    assert (write["message_id"], write["warning_type"]) == (4355, "0780")
    assert handset(lab, 0)["displayed"] == []
    assert [item["reason"] for item in handset(lab, 0)["discarded"]] == ["etws_test"] * 2


@pytest.mark.parametrize("level", ["extreme", "etws_tsunami"])
def test_an_etws_test_leaves_out_cells_with_a_live_warning(lab, level):
    _, live = start(lab, lab.west, Info("Leave now.", lab.west.area, level=level))
    assert lab.cbcd.try_post(cap.alert(etws(lab.west, level="etws_test"))).expect(422)["code"] == "no_cells"

    wider = overlapping(lab)
    test = lab.wait_on_air(lab.post(etws(wider, level="etws_test")), wider.cells - lab.west.cells)
    assert "etws_test_narrowed" in notices(test)
    lab.wait_on_air(live, lab.west.cells)
    assert len(lab.writes(live["broadcasts"][0])["mme-a"]) == 1


@pytest.mark.parametrize("indications", [True, False])
def test_a_displaced_broadcast_is_written_again_under_its_serial(start_lab, indications):
    lab = start_lab(broadcast={"indications": indications})
    wider = overlapping(lab)
    _, flood = start(lab, lab.west, Info("Leave now.", lab.west.area))
    _, quake = start(lab, wider, etws(wider))

    wait_air(lab, {key(flood): lab.west.cells, key(quake): wider.cells})
    again = lab.writes(flood["broadcasts"][0])["mme-a"][1:]
    assert {cell for write in again for cell in write["warning_area"]["cells"]} == lab.west.cells & wider.cells
    lab.wait_on_air(flood, lab.west.cells)
    assert shown(lab, 1) == [(4371, "Leave now."), (4352, None), (4352, TEXT)]
    assert lab.stops() == {}


@pytest.mark.parametrize("mode", ["stall", "lag"])
def test_a_broadcast_comes_back_after_an_etws_that_took_effect_late(lab, mode):
    _, flood = start(lab, lab.west, Info("Leave now.", lab.west.area))
    lab.sim.answer("mme-a", mode, times=1)
    quake = lab.post(etws(lab.west))
    lab.cbcd.wait_cells(quake, **{"accepted" if mode == "lag" else "pending": len(lab.west.cells)})
    lab.sim.wait_for("the request", lambda: lab.sim.control.get("/mmes/mme-a")["held"])
    if mode == "lag":
        lab.sim.wait_for("the early rewrite", lambda: len(lab.writes(flood["broadcasts"][0])["mme-a"]) > 1)
    lab.sim.release("mme-a")
    wait_air(lab, {key(flood): lab.west.cells, key(quake): lab.west.cells}, limit_s=10)


def test_a_restarted_enb_gets_the_etws_and_the_other_broadcast_back(lab):
    _, flood = start(lab, lab.west, Info("Leave now.", lab.west.area))
    _, quake = start(lab, lab.west, etws(lab.west))
    both = {key(flood): lab.west.cells, key(quake): lab.west.cells}
    wait_air(lab, both)
    lab.sim.order("POST", f"/nodes/{lab.region.site(0, 0).node}/restart")
    wait_air(lab, both)
    assert shown(lab, 0) == [(4371, "Leave now."), (4352, None), (4352, TEXT)]


def test_a_cancelled_broadcast_is_not_written_again(lab):
    message, flood = start(lab, lab.west, Info("Leave now.", lab.west.area))
    lab.sim.answer("mme-a", "hold", times=1)
    quake = lab.post(etws(lab.west))
    wait_air(lab, {key(quake): lab.west.cells})
    lab.cbcd.post(message.cancel())
    lab.sim.release("mme-a")
    lab.wait_on_air(quake, lab.west.cells)
    wait_state(lab, flood, "stopped")
    assert len(lab.writes(flood["broadcasts"][0])["mme-a"]) == 1


@pytest.mark.parametrize("end", ["cancel", "expiry"])
def test_an_older_etws_is_displaced_until_the_newer_ends(lab, end):
    wider = overlapping(lab)
    shared = lab.west.cells & wider.cells
    _, older = start(lab, lab.west, etws(lab.west))
    tsunami = etws(wider, "Leave the coast.", "etws_tsunami")
    message, newer = start(lab, wider, tsunami)

    lab.wait_on_air(older, lab.west.cells - shared, failed=len(shared))
    failed = {item["cell"]: item["reason"] for item in lab.cbcd.cells(older, state="failed")}
    assert failed == dict.fromkeys(shared, "displaced")
    wait_air(lab, {key(older): lab.west.cells - shared, key(newer): wider.cells})

    soon = replace(tsunami, lasts=timedelta(seconds=3))
    lab.cbcd.post(message.cancel() if end == "cancel" else message.update(soon))
    wait_state(lab, newer, "stopped" if end == "cancel" else "expired")
    wait_air(lab, {key(older): lab.west.cells})
    lab.wait_on_air(older, lab.west.cells)
    assert shown(lab, 1) == [(4352, None), (4352, TEXT), (4353, None), (4353, "Leave the coast.")]
