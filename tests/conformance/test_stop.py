"""The STOP cases of the CBC Test Specification for LTE (cbctest.yaluba.org)."""

from cases import ENGLISH, every_length, every_length_in_an_additional_language, every_level_and_language
from harness import cap
from steps import IN_PARTS, check_indications, count_of, partial_cancel, start, without


def stop(shared_lab, level, language, pages, endless, indications):
    lab = shared_lab(peers=IN_PARTS, broadcast={"indications": indications})
    run = start(lab, level, language, lab.west, pages, **({"lasts": None, "count": 0} if endless else {}))
    lab.check_displays(lab.west.cells, run.text)

    # Every level has a text of one page and a longer one, and so meets both forms.
    by_own_identifier = cap.Message(msg_type="Cancel", identifier=run.message.identifier)
    assert lab.cbcd.post(by_own_identifier if pages == 1 else run.message.cancel())["id"] == run.alert["id"]
    lab.wait_settled(run.alert, set())

    lab.check_stops(run.broadcast, lab.west)
    assert count_of(lab.stops()) == count_of(lab.writes()) == 1
    check_indications(lab, lab.wire.STOP_INDICATION, lab.west.cells, parts=3)
    assert lab.sim.broadcasts() == []
    lab.check_no_alarm(run.alert)


@every_length
def test_STOP_1(shared_lab, level, pages):
    stop(shared_lab, level, ENGLISH, pages, endless=False, indications=False)


@every_length_in_an_additional_language
def test_STOP_2(shared_lab, level, pages, language):
    stop(shared_lab, level, language, pages, endless=False, indications=False)


@every_length
def test_STOP_3(shared_lab, level, pages):
    stop(shared_lab, level, ENGLISH, pages, endless=False, indications=True)


@every_length_in_an_additional_language
def test_STOP_4(shared_lab, level, pages, language):
    stop(shared_lab, level, language, pages, endless=False, indications=True)


@every_length
def test_STOP_5(shared_lab, level, pages):
    stop(shared_lab, level, ENGLISH, pages, endless=True, indications=False)


@every_length_in_an_additional_language
def test_STOP_6(shared_lab, level, pages, language):
    stop(shared_lab, level, language, pages, endless=True, indications=False)


@every_length
def test_STOP_7(shared_lab, level, pages):
    stop(shared_lab, level, ENGLISH, pages, endless=True, indications=True)


@every_length_in_an_additional_language
def test_STOP_8(shared_lab, level, pages, language):
    stop(shared_lab, level, language, pages, endless=True, indications=True)


@every_level_and_language
def test_STOP_9(shared_lab, level, language):
    lab = shared_lab()
    zone, part = lab.region.zone(range(1, 6), range(2)), lab.region.zone(range(1, 3), range(2))
    run = start(lab, level, language, zone)
    lab.check_displays(zone.cells, run.text)

    lab.forget_pdus()
    lab.cbcd.post(partial_cancel(run.message, language, part.area))
    lab.wait_settled(run.alert, without(zone, part).cells)

    lab.check_stops(run.broadcast, part)
    assert (count_of(lab.stops()), lab.writes()) == (1, {})
    check_indications(lab, lab.wire.STOP_INDICATION, part.cells, parts=1)
    assert {item["cell"] for item in lab.cbcd.cells(run.alert, state="stopped")} == part.cells
    lab.check_no_alarm(run.alert)
