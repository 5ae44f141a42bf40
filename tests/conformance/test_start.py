"""The START cases of the CBC Test Specification for LTE (cbctest.yaluba.org)."""

from datetime import timedelta

import pytest
from cases import ENGLISH, EXTREME, GERMAN, LENGTHS, LEVELS, TRANSLATABLE_LEVELS, UKRAINIAN, name_of
from harness import Mme, cells_of
from harness.sbcap import serial_fields

# A period this long keeps the count at 4 however slowly the test runs.
TIMING = {"period_s": 1800, "lasts": timedelta(hours=2)}
COUNT = 4

in_the_local_language = pytest.mark.parametrize("level, pages", LENGTHS, ids=name_of)
in_an_additional_language = pytest.mark.parametrize(
    "level, pages, language",
    [
        (level, pages, (GERMAN, UKRAINIAN)[n % 2])
        for n, (level, pages) in enumerate(LENGTHS)
        if level.additional_id
    ],
    ids=name_of,
)


def start(lab, level, language, zone, pages=1, topic=0, blocked=()):
    """Posts an alert and checks its writes and its cells. Returns it and its text."""
    info = level.info(language, zone.area, pages, topic, **TIMING)
    dark = cells_of(blocked)
    alert = lab.wait_on_air(lab.post(info), zone.cells - dark, failed=len(dark))
    (broadcast,) = alert["broadcasts"]
    assert broadcast["message_id"] == level.message_id(language)
    for write in lab.check_writes(broadcast, zone, info, language.dcs, COUNT).values():
        assert (write["pages"], write["language"]) == (pages, language.tag[:2])
    return alert, info.text


def start_in_one_tracking_area(start_lab, level, language, pages, indications):
    # Five cells to an indication: the twelve arrive in three parts.
    mmes = [Mme("mme-a", [1, 2], scenario={"cells_per_indication": 5}), Mme("mme-b", [3, 4, 5, 6])]
    lab = start_lab(mmes=mmes, broadcast={"indications": indications})
    alert, text = start(lab, level, language, lab.west, pages)

    assert {name: len(writes) for name, writes in lab.writes().items()} == {"mme-a": 1}
    parts = lab.sim.sent("mme-a", lab.wire.WRITE_INDICATION)
    assert len(parts) == (3 if indications else 0)
    assert {cell for part in parts for cell in part["scheduled"]} == (
        lab.west.cells if indications else set()
    )
    lab.check_displays(lab.west.cells, text)
    lab.check_no_alarm(alert)


@in_the_local_language
def test_START_1(start_lab, level, pages):
    start_in_one_tracking_area(start_lab, level, ENGLISH, pages, indications=False)


@in_an_additional_language
def test_START_2(start_lab, level, pages, language):
    start_in_one_tracking_area(start_lab, level, language, pages, indications=False)


@in_the_local_language
def test_START_3(start_lab, level, pages):
    start_in_one_tracking_area(start_lab, level, ENGLISH, pages, indications=True)


@in_an_additional_language
def test_START_4(start_lab, level, pages, language):
    start_in_one_tracking_area(start_lab, level, language, pages, indications=True)


@pytest.mark.parametrize(
    "level, first_language, second_language",
    [(level, ENGLISH, ENGLISH) for level in LEVELS]
    + [(level, GERMAN, GERMAN) for level in TRANSLATABLE_LEVELS]
    + [(level, GERMAN, UKRAINIAN) for level in TRANSLATABLE_LEVELS],
    ids=name_of,
)
def test_START_5(lab, level, first_language, second_language):
    first, first_text = start(lab, level, first_language, lab.west, pages=4)
    second, second_text = start(lab, level, second_language, lab.west, topic=1)

    (scope, code, update), (second_scope, second_code, second_update) = (
        serial_fields(write["serial_number"]) for write in lab.writes()["mme-a"]
    )
    assert (scope, update) == (second_scope, second_update) == (1, 0)
    assert code != second_code
    lab.wait_on_air(first, lab.west.cells)
    assert lab.stops() == {}
    lab.check_displays(lab.west.cells, first_text, second_text)
    lab.check_no_alarm(second)


def start_with_empty_enbs(lab, level, language, zone, blocked_by_mme):
    blocked = [site for sites in blocked_by_mme.values() for site in sites]
    lab.sim.set_nodes("blocked", *(site.node for site in blocked))
    alert, text = start(lab, level, language, zone, blocked=blocked)

    lab.check_displays(zone.cells - cells_of(blocked), text)
    assert sorted(alert["broadcasts"][0]["failed_nodes"]) == sorted(site.node for site in blocked)
    assert {
        (item["cell"], item["node"], item["reason"]) for item in lab.cbcd.cells(alert, state="failed")
    } == {(cell, site.node, "empty_area") for site in blocked for cell in site.cells}
    nodes = {mme: {site.node for site in sites} for mme, sites in blocked_by_mme.items()}
    lab.check_reported("broadcast_empty_area", alert, nodes)
    # The MMEs also listed eNBs that have no cell in the area, and those are in no report.
    for mme in blocked_by_mme:
        (indication,) = lab.sim.sent(mme, lab.wire.WRITE_INDICATION)
        assert set(indication["empty_enbs"]) > nodes[mme]


@pytest.mark.parametrize("container", ["extensions", "ies"])
@pytest.mark.parametrize("level", LEVELS, ids=name_of)
def test_START_10(start_lab, level, container):
    lab = start_lab(mmes=[Mme("mme-a", range(1, 7), scenario={"empty_area_container": container})])
    start_with_empty_enbs(lab, level, ENGLISH, lab.west, {"mme-a": [lab.region.site(1, 0)]})
    assert 29 in lab.sim.sent("mme-a", lab.wire.WRITE_INDICATION)[0][container]


@pytest.mark.parametrize(
    "level, language", [(level, ENGLISH) for level in LEVELS] + [(EXTREME, UKRAINIAN)], ids=name_of
)
def test_START_11(lab, level, language):
    site = lab.region.site
    blocked = {"mme-a": [site(1, 0), site(3, 1)], "mme-b": [site(4, 0), site(5, 1), site(7, 0)]}
    start_with_empty_enbs(lab, level, language, lab.region.zone(range(1, 10), range(2)), blocked)
