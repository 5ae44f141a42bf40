"""The TIMEOUT cases of the CBC Test Specification for LTE (cbctest.yaluba.org)."""

from cases import ENGLISH, every_level
from harness import key_of
from steps import IMPATIENT, check_retries, count_of, post, wait_uncertain


@every_level
def test_TIMEOUT_1(shared_lab, level):
    lab = shared_lab(timers=IMPATIENT)
    lab.sim.answer(lab.peer, "ignore")
    run = post(lab, level, ENGLISH, lab.west)

    lab.sim.wait_for("a retry", lambda: count_of(lab.writes()) > 1)
    wait_uncertain(lab, run)
    assert lab.sim.broadcasts() == []

    lab.sim.answer(lab.peer, "normal")
    lab.wait_on_air(run.alert, lab.west.cells)
    check_retries(lab, run, [lab.peer])
    lab.check_displays(lab.west.cells, run.text)


@every_level
def test_TIMEOUT_2(shared_lab, level):
    lab = shared_lab(timers=IMPATIENT)
    run = post(lab, level, ENGLISH, lab.west)
    lab.wait_on_air(run.alert, lab.west.cells)
    lab.sim.answer(lab.peer, "ignore")
    lab.cbcd.post(run.message.cancel())

    lab.sim.wait_for("a retry", lambda: count_of(lab.stops()) > 1)
    lab.check_reported("response_timeout", run.alert, {lab.peer: {lab.peer}}, "stop")
    assert lab.cbcd.wait_cells(run.alert, stopping=len(lab.west.cells))["state"] == "stopping"
    assert "stopped" not in lab.states(run.alert)
    assert lab.sim.on_air(run.broadcast) == lab.west.cells

    lab.sim.answer(lab.peer, "normal")
    lab.wait_settled(run.alert, set())
    assert list(lab.stops()) == [lab.peer]
    for stop in lab.stops()[lab.peer]:
        assert key_of(stop) == key_of(run.broadcast)
        lab.wire.check_stop(stop, lab.west.sites, lab.indications)
