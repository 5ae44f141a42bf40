"""The START cases of the CBC Test Specification for LTE (cbctest.yaluba.org)."""

import pytest
from cases import (
    COUNT,
    ENGLISH,
    GERMAN,
    LEVELS,
    TRANSLATABLE_LEVELS,
    UKRAINIAN,
    every_length,
    every_length_in_an_additional_language,
    every_level,
    every_level_and_language,
    every_level_in_an_additional_language,
    iterations,
)
from harness import Peer, cells_of, nodes_of
from harness.lab import WIRES
from steps import IMPATIENT, IN_PARTS, check_indications, check_retries, post, start, wait_uncertain


def start_in_one_tracking_area(shared_lab, level, language, pages, indications):
    lab = shared_lab(peers=IN_PARTS, broadcast={"indications": indications})
    run = start(lab, level, language, lab.west, pages)

    assert {name: len(writes) for name, writes in lab.writes().items()} == {lab.peer: 1}
    check_indications(lab, lab.wire.WRITE_INDICATION, lab.west.cells, parts=3)
    lab.check_displays(lab.west.cells, run.text)
    lab.check_no_alarm(run.alert)


@every_length
def test_START_1(shared_lab, level, pages):
    start_in_one_tracking_area(shared_lab, level, ENGLISH, pages, indications=False)


@every_length_in_an_additional_language
def test_START_2(shared_lab, level, pages, language):
    start_in_one_tracking_area(shared_lab, level, language, pages, indications=False)


@every_length
def test_START_3(shared_lab, level, pages):
    start_in_one_tracking_area(shared_lab, level, ENGLISH, pages, indications=True)


@every_length_in_an_additional_language
def test_START_4(shared_lab, level, pages, language):
    start_in_one_tracking_area(shared_lab, level, language, pages, indications=True)


@iterations(
    "level, first_language, second_language",
    [(level, ENGLISH, ENGLISH) for level in LEVELS]
    + [(level, GERMAN, GERMAN) for level in TRANSLATABLE_LEVELS]
    + [(level, GERMAN, UKRAINIAN) for level in TRANSLATABLE_LEVELS],
)
def test_START_5(shared_lab, level, first_language, second_language):
    lab = shared_lab()
    first = start(lab, level, first_language, lab.west, pages=4)
    second = start(lab, level, second_language, lab.west, topic=1)

    (scope, code, update), (second_scope, second_code, second_update) = (
        lab.wire.serial_fields(write["serial_number"]) for write in lab.writes()[lab.peer]
    )
    assert (scope, update) == (second_scope, second_update) == (1, 0)
    assert code != second_code
    lab.wait_on_air(first.alert, lab.west.cells)
    assert lab.stops() == {}
    lab.check_displays(lab.west.cells, first.text, second.text)
    lab.check_no_alarm(second.alert)


def start_everywhere(shared_lab, level, language):
    peers = [Peer("a-1", [1, 2], "a"), Peer("a-2", [1, 2], "a"), Peer("b", [3, 4]), Peer("c", [5, 6])]
    lab = shared_lab(peers=peers, nationwide=True)
    run = post(lab, level, language, None)
    everywhere = cells_of(lab.region.sites)
    lab.wait_on_air(run.alert, everywhere)

    writes = lab.writes()
    assert {name: len(got) for name, got in writes.items()} == {"a-1": 1, "b": 1, "c": 1}
    assert lab.writes(run.broadcast) == writes
    for peer in lab.peers[:1] + lab.peers[2:]:
        (write,) = writes[peer.name]
        sites = [site for site in lab.region.sites if site.tai in peer.tais]
        lab.wire.check_write_everywhere(write, sites, lab.indications)
        lab.wire.check_content(write, run.text, language.dcs, run.info.period_s, COUNT)
    lab.check_displays(everywhere, run.text)
    lab.check_no_alarm(run.alert)


@every_level
def test_START_6(shared_lab, level):
    start_everywhere(shared_lab, level, ENGLISH)


@every_level_in_an_additional_language
def test_START_7(shared_lab, level, language):
    start_everywhere(shared_lab, level, language)


def lab_with_unknown_areas(shared_lab, radio):
    """cbcd is told that the peer serves tracking areas 1 to 3, but it knows only the second."""
    return shared_lab(peers=[Peer("a", [1, 2, 3], scenario=radio.areas([2])), Peer("b", [4, 5, 6])])


def check_unknown_areas(lab, run, unknown, all_unknown):
    (response,) = lab.sent(lab.peer, lab.wire.WRITE_RESPONSE)
    lab.wire.check_unknown_areas(response, unknown, all_unknown)
    lab.check_dark(run.alert, cells_of(unknown), lab.wire.unknown(lab.peer, unknown))


@every_level
def test_START_8(shared_lab, radio, level):
    lab = lab_with_unknown_areas(shared_lab, radio)
    run = post(lab, level, ENGLISH, lab.west)

    assert lab.cbcd.wait_cells(run.alert, failed=len(lab.west.cells))["state"] == "failed"
    check_unknown_areas(lab, run, lab.west.sites, all_unknown=True)
    lab.check_writes(run.broadcast, lab.west, run.info, ENGLISH.dcs, COUNT)
    assert lab.sim.broadcasts() == []
    lab.check_displays(lab.west.cells)


@every_level
def test_START_9(shared_lab, radio, level):
    lab = lab_with_unknown_areas(shared_lab, radio)
    zone = lab.region.zone(range(1, 5), range(2))
    unknown = [site for site in zone.sites if site.tac != 2]
    run = start(lab, level, ENGLISH, zone, dark=cells_of(unknown))

    check_unknown_areas(lab, run, unknown, all_unknown=False)
    lab.check_displays(zone.cells - cells_of(unknown), run.text)


def corners(geometry):
    """Latitude and longitude, as in CAP."""
    polygons = {"Polygon": [geometry["coordinates"]], "MultiPolygon": geometry["coordinates"]}
    return {(round(lat, 4), round(lon, 4)) for rings in polygons[geometry["type"]] for lon, lat in rings[0]}


def check_map(lab, run, blocked):
    """The CBE's map has the area that it asked for, and a surface at the site of each failed cell."""
    features = lab.cbcd.cbe.get(f"/api/v1/alerts/{run.alert['id']}/geojson")["features"]
    (area,) = (feature for feature in features if feature["properties"]["kind"] == "area")
    asked = {(round(lat, 4), round(lon, 4)) for lat, lon in run.zone.area.polygons[0]}
    assert corners(area["geometry"]) == asked

    failed = {item["properties"]["cell"]: corners(item["geometry"]) for item in features if item is not area}
    assert failed.keys() == cells_of(blocked)
    for site in blocked:
        plot = lab.region.zone(range(site.column, site.column + 1), range(site.row, site.row + 1))
        (south, west), _, (north, east), _ = plot.area.polygons[0]
        assert len({frozenset(failed[cell]) for cell in site.cells}) == len(site.cells)
        for cell in site.cells:
            assert len(failed[cell]) >= 3
            assert all(south < lat < north and west < lon < east for lat, lon in failed[cell])


def start_with_empty_nodes(lab, level, language, zone, blocked_by_peer):
    blocked = [site for sites in blocked_by_peer.values() for site in sites]
    lab.sim.set_nodes("blocked", *nodes_of(blocked))
    run = start(lab, level, language, zone, dark=cells_of(blocked))

    lab.check_displays(zone.cells - cells_of(blocked), run.text)
    lab.check_dark(run.alert, cells_of(blocked), lab.wire.empty(blocked_by_peer))
    assert {(item["cell"], item["node"]) for item in lab.cbcd.cells(run.alert, state="failed")} == {
        (cell, site.node_of(cell)) for site in blocked for cell in site.cells
    }
    check_map(lab, run, blocked)
    for peer, sites in blocked_by_peer.items():
        lab.wire.check_empty_nodes(lab.sent(peer, lab.wire.WRITE_INDICATION), nodes_of(sites))
    lab.sim.set_nodes("normal", *nodes_of(blocked))


@every_level
@pytest.mark.parametrize("form", ["usual", "other"])
def test_START_10(shared_lab, radio, level, form):
    lab = shared_lab(peers=[Peer("a", range(1, 7), scenario=WIRES[radio].EMPTY_AREA_FORMS[form])])
    start_with_empty_nodes(lab, level, ENGLISH, lab.west, {lab.peer: [lab.region.site(1, 0)]})
    lab.wire.check_empty_area_form(lab.sent(lab.peer, lab.wire.WRITE_INDICATION), form)


@every_level_and_language
def test_START_11(shared_lab, level, language):
    lab = shared_lab()
    site = lab.region.site
    blocked = {lab.peer: [site(1, 0), site(3, 1)], lab.peers[1].name: [site(4, 0), site(5, 1), site(7, 0)]}
    start_with_empty_nodes(lab, level, language, lab.region.zone(range(1, 10), range(2)), blocked)


@every_level
def test_START_12(shared_lab, level):
    lab = shared_lab(timers=IMPATIENT)
    lab.sim.answer(lab.peer, "hold")
    run = post(lab, level, ENGLISH, lab.west)
    wait_uncertain(lab, run)

    # Retries get no answer, so only the late one can make the alert active.
    lab.sim.answer(lab.peer, "drop")
    lab.sim.release(lab.peer)
    lab.wait_on_air(run.alert, lab.west.cells)
    lab.traps.wait_trap("response_timeout", alert=run.alert["id"], cleared=True)
    check_retries(lab, run, [lab.peer])
    assert lab.stops() == {}
    lab.check_displays(lab.west.cells, run.text)
    lab.sim.answer(lab.peer, "normal")


@every_level
def test_START_13(shared_lab, level):
    peers = [Peer("a-1", [1, 2], "a"), Peer("a-2", [1, 2], "a"), Peer("b", [3, 4, 5, 6])]
    lab = shared_lab(peers=peers, timers=IMPATIENT)
    lab.sim.answer("a-1", "hold")
    run = post(lab, level, ENGLISH, lab.west)
    before = lab.wait_on_air(run.alert, lab.west.cells)
    check_retries(lab, run, ["a-1", "a-2"])
    states = lab.states(run.alert)

    lab.forget_pdus()
    lab.cbcd.forget_log()
    lab.sim.release("a-1")
    lab.cbcd.wait_log("a-1", "late", "{message_id}/{serial_number}".format(**run.broadcast))
    after = lab.wait_on_air(run.alert, lab.west.cells)
    assert after["broadcasts"][0]["cells"] == before["broadcasts"][0]["cells"]
    assert lab.states(run.alert) == states
    assert lab.writes() == lab.stops() == {}
    assert lab.cbcd.alarms() == []
    lab.check_displays(lab.west.cells, run.text)
