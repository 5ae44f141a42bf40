"""The CONCURRENCY cases of the CBC Test Specification for LTE (cbctest.yaluba.org)."""

from itertools import product

from cases import (
    ADDITIONAL,
    COUNT,
    ENGLISH,
    GERMAN,
    LEVELS,
    LOCAL,
    TIMING,
    UKRAINIAN,
    every_translatable_level,
    iterations,
)
from harness import cap, key_of
from steps import cancel, count_of, partial_cancel, start

THREE_LANGUAGES = [ENGLISH, GERMAN, UKRAINIAN]


@iterations(
    "first_level, first_language, second_level, second_language",
    [(*first, *second) for first, second in product(LOCAL + ADDITIONAL, repeat=2)],
)
def test_CONCURRENCY_1(shared_lab, first_level, first_language, second_level, second_language):
    lab = shared_lab()
    overlapping = lab.region.zone(range(1, 3), range(2))
    first = start(lab, first_level, first_language, lab.west, pages=4)
    second = start(lab, second_level, second_language, overlapping, topic=1)

    assert key_of(first.broadcast) != key_of(second.broadcast)
    lab.wait_on_air(first.alert, lab.west.cells)
    assert [pdu["message"] for pdu in lab.received(lab.peer)] == [lab.wire.WRITE] * 2
    lab.check_displays_by_area((lab.west.cells, first.text), (overlapping.cells, second.text))


@iterations("first_level, second_level", list(product(LEVELS, repeat=2)))
def test_CONCURRENCY_2(shared_lab, first_level, second_level):
    lab = shared_lab()
    first = start(lab, first_level, ENGLISH, lab.west)
    second = start(lab, second_level, ENGLISH, lab.west, topic=1)
    lab.check_displays(lab.west.cells, first.text, second.text)

    lab.forget_pdus()
    cancel(lab, first)
    assert [pdu["message"] for pdu in lab.received(lab.peer)] == [lab.wire.STOP]
    lab.wait_on_air(second.alert, lab.west.cells)
    assert lab.states(second.alert)[-1] == "active"
    lab.check_no_alarm(second.alert)


def start_languages(lab, level, languages, zones):
    infos = [level.info(language, zone.area, **TIMING) for language, zone in zip(languages, zones)]
    message = cap.alert(*infos)
    alert = lab.wait_settled(lab.cbcd.post(message), *(zone.cells for zone in zones))

    assert len({key_of(broadcast) for broadcast in alert["broadcasts"]}) == len(languages)
    writes = 0
    for broadcast, language, zone, info in zip(alert["broadcasts"], languages, zones, infos):
        assert broadcast["message_id"] == level.message_id(language)
        writes += len(lab.check_writes(broadcast, zone, info, language.dcs, COUNT))
    assert count_of(lab.writes()) == writes
    lab.check_displays_by_area(*((zone.cells, info.text) for zone, info in zip(zones, infos)))
    lab.forget_pdus()
    return message, alert


def start_and_stop(lab, level, languages, zones):
    message, alert = start_languages(lab, level, languages, zones)

    lab.cbcd.post(message.cancel())
    lab.wait_settled(alert, *(set() for _ in zones))
    stops = sum(len(lab.check_stops(broadcast, zone)) for broadcast, zone in zip(alert["broadcasts"], zones))
    assert (count_of(lab.stops()), lab.writes()) == (stops, {})
    lab.check_no_alarm(alert)


@every_translatable_level
def test_CONCURRENCY_3(shared_lab, level):
    lab = shared_lab()
    start_and_stop(lab, level, [ENGLISH, GERMAN], [lab.west] * 2)


@every_translatable_level
def test_CONCURRENCY_4(shared_lab, level):
    lab = shared_lab()
    start_and_stop(lab, level, [ENGLISH, UKRAINIAN], [lab.west, lab.region.zone(range(1, 6), range(1, 3))])


@every_translatable_level
def test_CONCURRENCY_5(shared_lab, level):
    lab = shared_lab()
    start_and_stop(lab, level, THREE_LANGUAGES, [lab.west] * 3)


@every_translatable_level
def test_CONCURRENCY_6(shared_lab, level):
    lab = shared_lab()
    message, alert = start_languages(lab, level, THREE_LANGUAGES, [lab.west] * 3)

    cells = [lab.west.cells] * 3
    for turn in range(3):
        # The order changes with the level.
        index = (LEVELS.index(level) + turn) % 3
        cells[index] = set()
        lab.cbcd.post(partial_cancel(message, THREE_LANGUAGES[index]))
        lab.wait_settled(alert, *cells)
        lab.check_stops(alert["broadcasts"][index], lab.west)
        assert (count_of(lab.stops()), lab.writes()) == (turn + 1, {})
    lab.check_no_alarm(alert)
