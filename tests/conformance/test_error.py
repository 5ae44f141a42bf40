"""The ERROR cases of the CBC Test Specification for LTE (cbctest.yaluba.org), and TS 29.168 section 4.5."""

import pytest
from cases import ENGLISH, EXTREME, TIMING
from steps import cancel, check_nothing_more_is_sent, post, start


def faults_of(*fields, optional=()):
    """Each field with a bad value, each mandatory one left out, and a field that no release has."""
    rows = [(field, "garbled") for field in (*fields, *optional)] + [(field, "missing") for field in fields]
    return pytest.mark.parametrize("field, fault", [*rows, ("unassigned", "unknown")])


def check_refusal(lab, run, field):
    lab.check_reported("request_rejected", run.alert, {lab.peer: {lab.peer}}, lab.wire.label(field))
    (peer,) = lab.cbcd.alert(run.alert)["broadcasts"][0]["peers"]
    assert (peer["name"], peer["state"]) == (lab.peer, "rejected")
    assert lab.wire.label(field) in peer["detail"]


@pytest.mark.parametrize(
    "field", ["identifier", "serial", "areas", "period", "extended_period", "count", "concurrent"]
)
def test_ERROR_1(lab, field):
    lab.wire.refuse(lab.sim, lab.peer, "write", field)
    period_s = 5000 if field == "extended_period" else TIMING["period_s"]
    run = post(lab, EXTREME, ENGLISH, lab.west, period_s=period_s)

    assert lab.cbcd.wait_cells(run.alert, failed=len(lab.west.cells))["state"] == "failed"
    lab.check_failed(run.alert, lab.west.cells, "rejected")
    check_refusal(lab, run, field)
    assert lab.wire.carries(lab.writes()[lab.peer][0], field)
    assert lab.sim.broadcasts() == []
    lab.check_displays(lab.west.cells)
    assert set(lab.states(run.alert)) <= {"starting", "failed"}
    lab.sim.answer(lab.peer, "normal")
    check_nothing_more_is_sent(lab, lab.wire.WRITE)


@pytest.mark.parametrize("field", ["identifier", "serial", "areas", "stop_all"])
def test_ERROR_2(lab, field):
    run = start(lab, EXTREME, ENGLISH, lab.west)
    lab.wire.refuse(lab.sim, lab.peer, "stop", field)
    lab.forget_pdus()
    if field == "stop_all":
        lab.cbcd.operator.request("POST", "/api/v1/stop-all").expect(202)
        # A Stop-All is never repeated: an ordinary stop follows, and is refused too.
        answers = [lab.wire.STOP_ALL_RESPONSE, lab.wire.STOP_RESPONSE]
        lab.sim.wait_for("two refusals", lambda: [pdu["message"] for pdu in lab.sent(lab.peer)] == answers)
        assert [lab.wire.is_stop_all(stop) for stop in lab.received(lab.peer)] == [True, False]
    else:
        lab.cbcd.post(run.message.cancel())

    lab.cbcd.wait_alert(
        run.alert, "a refusal", lambda alert: alert["broadcasts"][0]["peers"][0]["state"] == "rejected"
    )
    check_refusal(lab, run, field)
    lab.check_stops(run.broadcast, lab.west)
    assert field == "stop_all" or lab.wire.carries(lab.stops()[lab.peer][0], field)
    assert lab.sim.on_air(run.broadcast) == lab.west.cells
    assert lab.cbcd.wait_cells(run.alert, stopping=len(lab.west.cells))["state"] == "stopping"
    assert "stopped" not in lab.states(run.alert)


def check_protocol_error(lab, field):
    """It is the peer's alarm: a message that cannot be read need not say which alert it meant."""
    lab.cbcd.wait_log(lab.peer, "protocol error", lab.wire.label(field))
    assert lab.traps.wait_trap("protocol_error", lab.peer).peer == lab.peer
    assert [(alarm["kind"], alarm["peer"]) for alarm in lab.cbcd.alarms()] == [("protocol_error", lab.peer)]
    raised = [event for event in lab.cbcd.items("events") if event["subject"] == "protocol_error"]
    assert [lab.wire.label(field) in event["detail"] for event in raised] == [True]


def check_objection(lab, message, field, fault):
    lab.wire.check_objection(lab, message, field, fault)
    check_protocol_error(lab, field)


def spoil_write_indication(lab, field, fault):
    lab.wire.spoil(lab.sim, lab.peer, lab.wire.WRITE_INDICATION, field, fault)
    run = post(lab, EXTREME, ENGLISH, lab.west)

    check_objection(lab, lab.wire.WRITE_INDICATION, field, fault)
    # The dropped indication proves nothing, so the cells are no more than accepted.
    assert lab.cbcd.wait_cells(run.alert, accepted=len(lab.west.cells))["state"] == "active"
    assert lab.sim.on_air(run.broadcast) == lab.west.cells
    lab.check_displays(lab.west.cells, run.text)
    check_nothing_more_is_sent(lab, lab.wire.WRITE, *lab.wire.OBJECTION)


@faults_of("identifier", "serial", optional=["scheduled_cells"])
def test_ERROR_3(lab, field, fault):
    spoil_write_indication(lab, field, fault)


@faults_of("identifier", "serial", optional=["cancelled_cells"])
def test_ERROR_4(lab, field, fault):
    run = start(lab, EXTREME, ENGLISH, lab.west)
    lab.wire.spoil(lab.sim, lab.peer, lab.wire.STOP_INDICATION, field, fault)
    lab.forget_pdus()
    cancel(lab, run)

    check_objection(lab, lab.wire.STOP_INDICATION, field, fault)
    assert lab.sim.broadcasts() == []
    check_nothing_more_is_sent(lab, lab.wire.STOP, *lab.wire.OBJECTION)


@faults_of("failed_cells", "node")
def test_ERROR_5(lab, field, fault):
    run = start(lab, EXTREME, ENGLISH, lab.west)
    site = lab.west.sites[0]
    lab.forget_pdus()
    lab.wire.fail_faultily(lab.sim, lab.peer, site, field, fault)

    check_objection(lab, lab.wire.FAILURE_INDICATION, field, fault)
    assert lab.cbcd.wait_cells(run.alert, broadcasting=len(lab.west.cells))["state"] == "active"
    assert lab.cbcd.items("cells", health="down") == []
    assert lab.sim.on_air(run.broadcast) == lab.west.cells - set(site.cells)
    check_nothing_more_is_sent(lab, *lab.wire.OBJECTION)


# The alert lies in tracking area 1. A list that also names another is ignored as a whole.
bad_lists = pytest.mark.parametrize("tacs", [None, [99], [1, 99]], ids=["garbled", "never_sent", "mixed"])


def spoil_unknown_areas(lab, response, tacs):
    """Returns a word of the line that must be logged."""
    if tacs is None:
        lab.wire.spoil(lab.sim, lab.peer, response, "unknown_areas", "garbled", criticality="ignore")
        return lab.wire.label("unknown_areas")
    lab.wire.claim_unknown_areas(lab.sim, lab.peer, response, tacs)
    return "never sent"


@bad_lists
def test_ERROR_6(start_lab, tacs):
    # An indication would put right what a list that was believed had marked as failed.
    lab = start_lab(broadcast={"indications": False})
    word = spoil_unknown_areas(lab, lab.wire.WRITE_RESPONSE, tacs)
    run = start(lab, EXTREME, ENGLISH, lab.west)

    lab.cbcd.wait_log(lab.peer, "ignored", word)
    assert lab.events(run.alert, "alarm_raised") == []
    lab.check_displays(lab.west.cells, run.text)
    check_nothing_more_is_sent(lab, lab.wire.WRITE)


@bad_lists
def test_ERROR_7(start_lab, tacs):
    lab = start_lab(broadcast={"indications": False})
    run = start(lab, EXTREME, ENGLISH, lab.west)
    word = spoil_unknown_areas(lab, lab.wire.STOP_RESPONSE, tacs)
    lab.forget_pdus()
    cancel(lab, run)

    lab.cbcd.wait_log(lab.peer, "ignored", word)
    assert lab.events(run.alert, "alarm_raised") == []
    check_nothing_more_is_sent(lab, lab.wire.STOP)


@pytest.mark.parametrize("fault", ["garbled", "truncated"])
def test_ERROR_8(lab, fault):
    spoil_write_indication(lab, "scheduled_cells", fault)


@pytest.mark.parametrize("fault", ["garbled", "truncated"])
def test_ERROR_9(lab, fault):
    # Once the peer is known to send stop indications, only one that counts lets an alert stop.
    cancel(lab, start(lab, EXTREME, ENGLISH, lab.west))
    run = start(lab, EXTREME, ENGLISH, lab.west, topic=1)
    lab.wire.spoil(lab.sim, lab.peer, lab.wire.STOP_INDICATION, "empty_nodes", fault, criticality="ignore")
    lab.forget_pdus()
    cancel(lab, run)

    lab.cbcd.wait_log(lab.peer, "ignored", lab.wire.label("empty_nodes"))
    assert lab.events(run.alert, "alarm_raised") == []
    check_nothing_more_is_sent(lab, lab.wire.STOP)
