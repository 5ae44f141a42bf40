"""The FAILRESTART cases of the CBC Test Specification for LTE (cbctest.yaluba.org)."""

import pytest
from cases import COUNT, ENGLISH, EXTREME, GERMAN, TIMING, every_level, every_level_and_language
from harness import cap
from steps import check_nothing_more_is_sent, post, start

either_way = pytest.mark.parametrize("told_by", ["write_indication", "failure_indication"])


def fail(lab, site, cells, indicate=True):
    lab.sim.order("POST", f"/nodes/{site.node}/fail", cells=sorted(cells), indicate=indicate)


def cells_down(lab):
    return {item["cell"] for item in lab.cbcd.items("cells", health="down")}


def check_cell_failure(lab, alert, site, cells):
    lab.cbcd.wait_for("the failure", lambda: cells_down(lab))
    lab.wait_on_air(alert, lab.west.cells - cells, failed=len(cells))
    lab.check_failed(alert, cells, "cell_failure")
    whole_node = {site.node} if cells == set(site.cells) else set()
    lab.check_reported("cell_failure", alert, {None: cells | whole_node})
    assert cells_down(lab) == cells


def recover(lab, site, cells, *runs):
    """The cells restart, and each alert is loaded there once more."""
    lab.forget_pdus()
    lab.sim.order("POST", f"/nodes/{site.node}/restart", cells=sorted(cells))
    for run in runs:
        lab.wait_on_air(run.alert, lab.west.cells)
        (reload,) = lab.writes(run.broadcast)[lab.peer]
        lab.wire.check_reload(reload, site, cells)
    assert (cells_down(lab), lab.cbcd.alarms(), lab.stops()) == (set(), [], {})
    lab.check_displays_by_area(*((lab.west.cells, run.text) for run in runs))


def start_with_failure_indication(shared_lab, level, sectors):
    """Without write indications, the Failure Indication is all that cbcd hears of it from an MME or an AMF."""
    lab = shared_lab(broadcast={"indications": False})
    site = lab.west.sites[1]
    cells = set(site.cells[:sectors])
    fail(lab, site, cells, indicate=False)
    run = post(lab, level, ENGLISH, lab.west)
    counts = {"failed": len(cells)} if lab.wire.CELLS_ANSWER else {"accepted": len(lab.west.cells)}
    lab.cbcd.wait_cells(run.alert, **counts)
    fail(lab, site, cells)

    check_cell_failure(lab, run.alert, site, cells)
    lab.check_writes(run.broadcast, lab.west, run.info, ENGLISH.dcs, COUNT)
    lab.check_displays(lab.west.cells - cells, run.text)
    recover(lab, site, cells, run)


def start_with_write_indication(lab, level, site, cells, report):
    fail(lab, site, cells, indicate=False)
    run = start(lab, level, ENGLISH, lab.west, dark=cells)

    lab.check_dark(run.alert, cells, report)
    lab.check_displays(lab.west.cells - cells, run.text)
    recover(lab, site, cells, run)


@every_level
@either_way
def test_FAILRESTART_1(shared_lab, level, told_by):
    if told_by == "failure_indication":
        start_with_failure_indication(shared_lab, level, sectors=1)
        return
    # The timer starts with the response, which the simulator sends together with the indication.
    lab = shared_lab(timers={"indication_ms": 700})
    site = lab.west.sites[1]
    cells = {site.cells[0]}
    start_with_write_indication(lab, level, site, cells, lab.wire.unscheduled(lab.peer, cells))


@every_level
@either_way
def test_FAILRESTART_2(shared_lab, level, told_by):
    if told_by == "failure_indication":
        start_with_failure_indication(shared_lab, level, sectors=3)
        return
    lab = shared_lab()
    site = lab.west.sites[1]
    start_with_write_indication(lab, level, site, set(site.cells), lab.wire.empty({lab.peer: [site]}))


def fail_under(lab, *runs):
    lab.check_displays(lab.west.cells, *(run.text for run in runs))
    site = lab.west.sites[1]
    cells = set(site.cells[:2])
    lab.forget_pdus()
    fail(lab, site, cells)

    for run in runs:
        check_cell_failure(lab, run.alert, site, cells)
    assert lab.writes() == lab.stops() == {}
    recover(lab, site, cells, *runs)


@every_level_and_language
def test_FAILRESTART_3(shared_lab, level, language):
    lab = shared_lab()
    fail_under(lab, start(lab, level, language, lab.west))


@every_level
def test_FAILRESTART_4(lab, level):
    other = lab.start_other_cbc()
    foreign = other.post(cap.alert(level.info(ENGLISH, lab.west.area, **TIMING)))
    other.wait_cells(foreign, broadcasting=len(lab.west.cells))
    site = lab.west.sites[1]

    lab.forget_pdus()
    fail(lab, site, site.cells)
    lab.cbcd.wait_log("cell_failure", site.node, *site.cells)
    other.wait_cells(foreign, failed=len(site.cells))
    assert (lab.cbcd.items("alerts"), lab.cbcd.alarms()) == ([], [])
    assert cells_down(lab) == set(site.cells)
    check_nothing_more_is_sent(lab)
    assert lab.sim.on_air(foreign["broadcasts"][0]) == lab.west.cells - set(site.cells)


@every_level
def test_FAILRESTART_5(shared_lab, level):
    lab = shared_lab()
    fail_under(lab, start(lab, level, ENGLISH, lab.west), start(lab, EXTREME, GERMAN, lab.west, topic=1))
