"""The UPDATE cases of the CBC Test Specification for LTE (cbctest.yaluba.org)."""

import math
import time
from dataclasses import replace

from cases import (
    COUNT,
    ENGLISH,
    EXTREME,
    LEVELS,
    TIMING,
    every_level,
    every_level_in_an_additional_language,
)
from harness import key_of
from steps import count_of, post, start, without


def update(lab, run, **changes):
    """Posts an Update that differs only in `changes`, and so has the same `expires`."""
    message = run.message.update()
    info = replace(run.info, lasts=run.info.lasts - (message.sent - run.message.sent), **changes)
    lab.forget_pdus()
    alert = lab.cbcd.post(replace(message, infos=[info]))
    assert alert["id"] == run.alert["id"]
    return replace(run, message=replace(message, infos=[info]), alert=alert)


def kinds_received(lab):
    return [pdu["message"] for pdu in lab.received(lab.peer)]


def wait_duplicate(lab, handset, before=0):
    """The handset has heard its message again, and dropped it."""
    lab.sim.wait_for("a repetition", lambda: lab.displayed()[handset][0]["duplicates"] > before)


def new_text(lab, level, language):
    old = start(lab, level, language, lab.west)
    lab.check_displays(lab.west.cells, old.text)
    pages = 2 + LEVELS.index(level) % 3

    # The new text must not wait for the stop's answer.
    lab.sim.answer(lab.peer, "hold", only="stop")
    new = update(lab, old, text=language.text(pages, topic=1))
    lab.sim.wait_for("the write", lab.writes)
    lab.sim.release(lab.peer)
    lab.wait_settled(new.alert, lab.west.cells)

    assert kinds_received(lab) == [*lab.wire.REPLACEMENT]
    write = lab.check_writes(new.broadcast, lab.west, new.info, language.dcs, COUNT)[lab.peer]
    lab.wire.check_replacement(lab, old.broadcast, write)
    assert (write["message_id"], write["pages"]) == (level.message_id(language), pages)
    scope, code, number = lab.wire.serial_fields(old.broadcast["serial_number"])
    assert lab.wire.serial_fields(write["serial_number"]) == (scope, code, number + 1)
    assert lab.sim.on_air(old.broadcast) == set()
    lab.check_displays(lab.west.cells, old.text, new.text)
    lab.check_no_alarm(new.alert)


@every_level
def test_UPDATE_1(shared_lab, level):
    new_text(shared_lab(broadcast={"indications": False}), level, ENGLISH)


@every_level_in_an_additional_language
def test_UPDATE_2(shared_lab, level, language):
    new_text(shared_lab(broadcast={"indications": False}), level, language)


@every_level
def test_UPDATE_3(shared_lab, level):
    new_text(shared_lab(broadcast={"indications": True}), level, ENGLISH)


@every_level_in_an_additional_language
def test_UPDATE_4(shared_lab, level, language):
    new_text(shared_lab(broadcast={"indications": True}), level, language)


def seconds_left(run):
    return math.ceil((run.message.sent + run.info.lasts).timestamp() - time.time())


def new_area(lab, level, language):
    before, after = lab.region.zone(range(2), range(2)), lab.region.zone(range(1, 3), range(2))
    added, removed = without(after, before), without(before, after)
    old = post(lab, level, language, before, period_s=1)
    lab.wait_on_air(old.alert, before.cells)
    lab.check_displays(before.cells, old.text)
    # Waiting for a repetition takes a second, so one level of each case does it.
    traveller = removed.sites[0] if level is EXTREME else None
    if traveller:
        wait_duplicate(lab, traveller.node)
        assert seconds_left(old) < old.broadcast["number_of_broadcasts"]

    most = seconds_left(old)
    new = update(lab, old, area=after.area)
    lab.wait_settled(new.alert, after.cells)

    assert key_of(new.broadcast) == key_of(old.broadcast)
    lab.check_writes(old.broadcast, added, new.info, language.dcs, range(seconds_left(old), most + 1))
    lab.check_stops(old.broadcast, removed)
    assert count_of(lab.writes()) == count_of(lab.stops()) == 1
    if traveller:
        heard = lab.displayed()[traveller.node][0]["duplicates"]
        lab.sim.order("PATCH", f"/handsets/{traveller.node}", cell=added.sites[0].cells[0])
        wait_duplicate(lab, traveller.node, heard)
        lab.sim.order("PATCH", f"/handsets/{traveller.node}", cell=lab.handsets[traveller.node])
    lab.check_displays(before.cells | after.cells, old.text)
    lab.check_no_alarm(new.alert)


@every_level
def test_UPDATE_5(shared_lab, level):
    new_area(shared_lab(broadcast={"indications": False}), level, ENGLISH)


@every_level_in_an_additional_language
def test_UPDATE_6(shared_lab, level, language):
    new_area(shared_lab(broadcast={"indications": False}), level, language)


@every_level
def test_UPDATE_7(shared_lab, level):
    new_area(shared_lab(broadcast={"indications": True}), level, ENGLISH)


@every_level_in_an_additional_language
def test_UPDATE_8(shared_lab, level, language):
    new_area(shared_lab(broadcast={"indications": True}), level, language)


def new_period(lab, level, language):
    old = start(lab, level, language, lab.west)
    lab.check_displays(lab.west.cells, old.text)

    # The write must wait for the stop's answer: a node ignores new timing for what it is still sending.
    lab.sim.answer(lab.peer, "hold", only="stop")
    new = update(lab, old, period_s=TIMING["period_s"] // 2)
    lab.sim.wait_for("the stop", lab.stops)
    assert lab.writes() == {}
    lab.sim.release(lab.peer)
    lab.sim.wait_for("the write", lab.writes)
    lab.wait_settled(new.alert, lab.west.cells)

    assert kinds_received(lab) == [lab.wire.STOP, lab.wire.WRITE]
    assert key_of(new.broadcast) == key_of(old.broadcast)
    lab.check_stops(old.broadcast, lab.west)
    lab.check_writes(old.broadcast, lab.west, new.info, language.dcs, 2 * COUNT)
    on_air = {(item["repetition_period"], item["number_of_broadcasts"]) for item in lab.sim.broadcasts()}
    assert on_air == {(lab.wire.period_on_air(new.info.period_s), 2 * COUNT)}
    wait_duplicate(lab, lab.west.sites[0].node)
    lab.check_displays(lab.west.cells, old.text)
    lab.check_no_alarm(new.alert)


@every_level
def test_UPDATE_9(shared_lab, level):
    new_period(shared_lab(broadcast={"indications": False}), level, ENGLISH)


@every_level_in_an_additional_language
def test_UPDATE_10(shared_lab, level, language):
    new_period(shared_lab(broadcast={"indications": False}), level, language)


@every_level
def test_UPDATE_11(shared_lab, level):
    new_period(shared_lab(broadcast={"indications": True}), level, ENGLISH)


@every_level_in_an_additional_language
def test_UPDATE_12(shared_lab, level, language):
    new_period(shared_lab(broadcast={"indications": True}), level, language)
