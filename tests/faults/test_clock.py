"""The wall clock jumps an hour, and the monotonic one does not."""

import time
from datetime import timedelta

import pytest
from harness import Info, cap
from witness import Witness

HOUR = 3600
TIMERS = {"response_ms": 300, "indication_ms": 300, "rewrite_ms": 500}
#: Far below the jump, and far above what a loaded machine needs.
PROMPT_S = 20

either_way = pytest.mark.parametrize("seconds", [HOUR, -HOUR], ids=["ahead", "back"])
up_or_down = pytest.mark.parametrize("down", [False, True], ids=["running", "across_a_restart"])


def jump(lab, seconds, down=False):
    if down:
        lab.cbcd.kill()
    lab.cbcd.orders.clock_offset_s += seconds
    if down:
        lab.cbcd.start()


def post(lab, text, minutes, zone=None, **details):
    message = cap.alert(Info(text, (zone or lab.west).area, lasts=timedelta(minutes=minutes), **details))
    return message, lab.cbcd.post(message)


def wait_state(lab, alert, state):
    lab.cbcd.wait_alert(alert, state, lambda latest: latest["state"] == state)
    lab.cbcd.wait_for("that to be stored", lambda: state in lab.states(alert))


def wait_repeats(lab, requests, alert):
    def count():
        return len(requests(alert["broadcasts"][0]).get(lab.peer, []))

    before = count()
    lab.cbcd.wait_for("two more tries", lambda: count() >= before + 2)


@either_way
@up_or_down
def test_retries_go_on(shimmed_lab, seconds, down):
    lab = shimmed_lab(timers=TIMERS)
    witness, east = Witness(lab), lab.region.zone(range(11, 12))
    old, stopped = post(lab, "Old", 180)
    witness.wait_on_air({"Old": lab.west.cells})
    lab.sim.answer(lab.peer, "ignore")
    lab.sim.set_link("mme-c", "down")
    lab.cbcd.post(old.cancel())
    # Without an expiry, or a jump back would turn its retries into those of a stop.
    written = lab.post(Info("New", lab.west.area, lasts=None))
    post(lab, "East", 180, east)

    jump(lab, seconds, down)
    wait_repeats(lab, lab.writes, written)
    wait_repeats(lab, lab.stops, stopped)
    lab.sim.answer(lab.peer, "normal")
    lab.sim.set_link("mme-c", "up")
    witness.wait_on_air({"New": lab.west.cells, "East": east.cells})
    witness.check_serials()


@up_or_down
def test_starts_and_expiries_follow_and_nothing_comes_back(shimmed_lab, full, down):
    lab = shimmed_lab(timers={"rewrite_ms": 200})
    witness, cells = Witness(lab), lab.west.cells
    post(lab, "Lasting", 600)
    post(lab, "Far off", 600, effective=cap.now() + timedelta(minutes=90))
    post(lab, "Scheduled", 600, effective=cap.now() + timedelta(minutes=30))
    _, missed = post(lab, "Missed", 20, effective=cap.now() + timedelta(minutes=10))
    on_air = {"Lasting": cells}
    for turn in range(10 if full else 2):
        _, expiring = post(lab, f"Expiring {turn}", 30)
        message, cancelled = post(lab, f"Cancelled {turn}", 600)
        witness.wait_on_air(on_air | {f"Expiring {turn}": cells, f"Cancelled {turn}": cells})
        lab.cbcd.post(message.cancel())

        jump(lab, HOUR, down)
        began = time.monotonic()
        witness.wait_on_air(on_air := {"Lasting": cells, "Scheduled": cells})
        assert time.monotonic() - began < PROMPT_S
        for alert, state in ((expiring, "expired"), (missed, "expired"), (cancelled, "stopped")):
            wait_state(lab, alert, state)

        lab.forget_pdus()
        jump(lab, -HOUR, down)
        # Whatever came back would be sent before this, which also has to get an id and a serial of its own.
        later, alert = post(lab, f"Later {turn}", 600)
        assert alert["id"] > cancelled["id"]
        witness.wait_on_air(on_air | {f"Later {turn}": cells})
        assert {write["text"] for write in lab.writes()[lab.peer]} <= {*on_air, f"Later {turn}"}
        lab.cbcd.post(later.cancel())
    assert not {"Missed", "Far off"} & witness.written()
    witness.check_serials()


@up_or_down
def test_a_jump_back_puts_off_starts_and_expiries(shimmed_lab, down):
    lab = shimmed_lab()
    witness, cells = Witness(lab), lab.west.cells
    post(lab, "Expiring", 10)
    post(lab, "Scheduled", 600, effective=cap.now() + timedelta(minutes=10))
    jump(lab, -HOUR, down)
    # In place of waiting for those ten minutes.
    jump(lab, HOUR // 2)
    post(lab, "Later", 600)
    witness.wait_on_air({"Expiring": cells, "Later": cells})
    jump(lab, HOUR)
    witness.wait_on_air({"Scheduled": cells, "Later": cells})


def test_a_warning_lasts_until_it_expires_by_the_new_time(shimmed_lab):
    lab = shimmed_lab()
    _, alert = post(lab, "Leave", 10)
    lab.wait_on_air(alert, lab.west.cells)
    jump(lab, -HOUR)
    lab.cbcd.wait_for(
        "a count for 70 minutes", lambda: {item["number_of_broadcasts"] for item in lab.sim.broadcasts()} in ({69}, {70})
    )
    lab.wait_on_air(alert, lab.west.cells)
    lab.check_displays(lab.west.cells, "Leave")


def test_a_stop_is_repeated_while_a_base_station_still_counts(shimmed_lab):
    lab = shimmed_lab(timers={"indication_ms": 300})
    witness, site = Witness(lab), lab.west.sites[0]
    # So that the MME is known to confirm stops.
    first, alert = post(lab, "First", 30)
    lab.wait_on_air(alert, lab.west.cells)
    lab.cbcd.post(first.cancel())
    lab.cbcd.wait_for("a stop indication", lambda: lab.sent(lab.peer, lab.wire.STOP_INDICATION))
    _, alert = post(lab, "Leave", 30)
    lab.wait_on_air(alert, lab.west.cells)

    lab.sim.set_nodes("unreachable", site.node)
    jump(lab, HOUR)
    witness.wait_on_air({"Leave": set(site.cells)})
    wait_repeats(lab, lab.stops, alert)
    lab.sim.set_nodes("normal", site.node)
    witness.wait_on_air({})
