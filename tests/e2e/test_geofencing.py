"""Warning Area Coordinates, from CAP to the handset's screen."""

import math
from dataclasses import replace

import pytest
from harness import Area, Info, cap, key_of

TEXT = "Gas leak: stay indoors."
LAT, LON = 15.0, -40.0  # The first site. All these handsets are in one of its cells.
POSITIONS = {"near": f"{LAT + 0.001},{LON}", "far": f"{LAT + 0.004},{LON}", "lost": "unknown"}
SMALL, LARGE = (Area(circles=[((LAT, LON), km)]) for km in (0.2, 0.5))


def with_handsets(lab):
    for name, position in POSITIONS.items():
        lab.sim.order("POST", "/handsets", name=name, cell=lab.region.site(0, 0).cells[0], position=position)
    return lab


@pytest.fixture
def lab(start_lab):
    return with_handsets(start_lab(broadcast={"warning_area_coordinates": True}, nationwide=True))


def check_screens(lab, *displaying):
    """These display the warning once, and the others hold it back."""
    expected = {name: [TEXT] if name in displaying else "held" for name in POSITIONS}

    def screen(name):
        handset = lab.sim.control.get(f"/handsets/{name}")
        reasons = {item["reason"] for item in handset["discarded"]}
        assert reasons <= {"outside_fence"}
        return [item["text"] for item in handset["displayed"] if item.get("text")] or (reasons and "held")

    lab.sim.wait_for(f"the screens {expected}", lambda: {name: screen(name) for name in POSITIONS} == expected)


def notices(alert):
    return {notice["code"] for notice in alert["notices"]} & {"no_fence", "shapes_simplified"}


def sent_fences(lab):
    return [write.get("coordinates") for write in lab.writes()["mme-a"]]


def test_only_handsets_inside_or_without_a_position_display(lab):
    alert = lab.post(Info(TEXT, SMALL))
    check_screens(lab, "near", "lost")
    assert sent_fences(lab) == [alert["broadcasts"][0]["warning_area_coordinates"]]
    assert not notices(alert)


def test_a_handset_that_walks_in_displays_at_the_next_repetition(lab):
    lab.post(Info(TEXT, SMALL, period_s=2))
    check_screens(lab, "near", "lost")
    assert lab.sim.order("PATCH", "/handsets/far", position=POSITIONS["near"])["position"] == "15.001,-40"
    check_screens(lab, *POSITIONS)


def test_an_update_that_enlarges_the_area_reaches_those_held_back(lab):
    message = cap.alert(Info(TEXT, SMALL))
    before = lab.cbcd.post(message)
    check_screens(lab, "near", "lost")
    after = lab.cbcd.post(replace(message.update(Info(TEXT, LARGE)), sent=message.sent))
    check_screens(lab, *POSITIONS)
    assert key_of(after["broadcasts"][0]) == key_of(before["broadcasts"][0])
    assert len(set(sent_fences(lab))) == 2


@pytest.mark.parametrize("bypass", [False, True])
def test_an_update_without_an_area_keeps_the_fence_unless_it_bypasses(lab, bypass):
    message = cap.alert(Info(TEXT, SMALL))
    (before,) = lab.cbcd.post(message)["broadcasts"]
    update = message.update(Info(TEXT, parameters={"DBGFBYPASS": str(bypass)}))
    after = lab.cbcd.post(update)["broadcasts"][0]
    assert after.get("warning_area_coordinates") == (None if bypass else before["warning_area_coordinates"])


def test_a_polygon_too_large_for_the_ie_is_simplified(lab):
    def vertex(step):
        angle = step / 600 * math.tau
        reach = 0.02 * (1 - 0.875 * math.sin(angle))  # A bay in the north, which holds "far".
        return LAT + reach * math.sin(angle), LON + reach * math.cos(angle)

    alert = lab.post(Info(TEXT, Area(polygons=[[vertex(step) for step in range(600)]])))
    check_screens(lab, "near", "lost")
    assert notices(alert) == {"shapes_simplified"}


@pytest.mark.parametrize(
    "info",
    [Info(TEXT), Info(TEXT, SMALL, level="etws_tsunami"), Info(TEXT, SMALL, parameters={"DBGFBYPASS": "TRUE"})],
    ids=["whole network", "ETWS", "bypass"],
)
def test_some_warnings_are_never_fenced(lab, info):
    alert = lab.post(info)
    check_screens(lab, *POSITIONS)
    assert not any(sent_fences(lab)) and not notices(alert)


def test_a_part_without_a_shape_lifts_the_fence(lab):
    geocode = f"<valueName>cbc:tai</valueName><value>{lab.region.site(0, 0).tai}</value>"
    listed = f"<area><areaDesc>Town</areaDesc><geocode>{geocode}</geocode></area>"
    document = cap.alert(Info(TEXT, SMALL)).xml().replace("</info>", listed + "</info>")
    alert = lab.cbcd.try_post(document).expect(202)
    check_screens(lab, *POSITIONS)
    assert not any(sent_fences(lab)) and notices(alert) == {"no_fence"}


def test_no_fence_is_sent_by_default(start_lab):
    lab = with_handsets(start_lab())
    lab.post(Info(TEXT, SMALL))
    check_screens(lab, *POSITIONS)
    assert not any(sent_fences(lab))


def test_the_simulator_refuses_a_bad_position(lab):
    for position in ["52", "91,0", "0,181", "nan,0", "1,2,3", "", 52]:
        reply = lab.sim.control.request("PATCH", "/handsets/far", {"position": position})
        assert "position" in str(reply.expect(400))
    assert lab.sim.control.get("/handsets/far")["position"] == "15.004,-40"
