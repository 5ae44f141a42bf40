"""The ETWS cases of TS 36.523-1: 14.1 in RRC_IDLE and 14.2 in RRC_CONNECTED.

Deviation: the same identifier and serial come again after 1 s, not 10 s. Both lie far inside the duplicate
window, whose edges tests/sim checks on a simulated clock.
"""

import pytest
from cases import ENGLISH
from harness import Info, cap, key_of

# Three pages are 250 octets, and so three segments.
FIRST, SECOND = (ENGLISH.text(pages=3, topic=topic) for topic in (0, 1))
SEGMENT_OCTETS = 100
NO_REPETITION = 1800


class Handset:
    def __init__(self, lab, state):
        self.sim = lab.sim
        self.sib = lab.wire.SECONDARY_SIB
        self.sim.order("PATCH", "/radio", segment_octets=SEGMENT_OCTETS)
        cell = lab.region.site(0, 0).cells[0]
        added = self.sim.order("POST", "/handsets", name="ue", cell=cell, state=state, paging_cycle_ms=320)
        assert added["state"] == state

    def interfere(self, **how):
        self.sim.order("PUT", "/handsets/ue/radio", **how)

    def radio(self):
        return self.sim.control.get("/handsets/ue/radio")

    def dropped(self):
        return [(key_of(e), e["reason"]) for e in self.radio()["events"] if e["event"] == "dropped"]

    def wait_buffer(self, key, segments):
        def buffers():
            return [(item["sib"], key_of(item), item["segments"]) for item in self.radio()["buffers"]]

        self.sim.wait_for(f"segments {segments} of {key}", lambda: buffers() == [(self.sib, key, segments)])

    def displayed(self):
        handset = self.sim.control.get("/handsets/ue")
        assert handset["discarded"] == []
        return handset["displayed"]

    def texts(self):
        return [item["text"] for item in self.displayed() if "text" in item]


def etws(lab, text, period_s, level="etws_earthquake"):
    return Info(text, lab.west.area, level=level, period_s=period_s)


def start(lab, message):
    return key_of(lab.wait_on_air(lab.cbcd.post(message), lab.west.cells)["broadcasts"][0])


def alerts_and_displays_once(lab, ue):
    key = start(lab, cap.alert(etws(lab, FIRST, period_s=1)))
    lab.sim.wait_for("both notifications again", lambda: sum(i["duplicates"] > 0 for i in ue.displayed()) == 2)

    primary, secondary = ue.displayed()
    assert key_of(primary) == key_of(secondary) == key
    assert primary["warning_type"] == {"type": 0, "user_alert": True, "popup": True}
    assert secondary["text"] == FIRST
    events = ue.radio()["events"]
    assert (events[0]["event"], events[0]["indication"]) == ("paging", "etws")
    blocks = [(e["sib"], e.get("segment"), e.get("last"), e.get("dcs")) for e in events if e["event"] == "sib"]
    segments = [(ue.sib, 0, False, ENGLISH.dcs), (ue.sib, 1, False, None), (ue.sib, 2, True, None)]
    once = [(lab.wire.PRIMARY_SIB, None, None, None), *segments]
    assert blocks[:8] == once * 2


def reads_nothing_until_paged(lab, ue):
    ue.interfere(lose_paging=True)
    start(lab, cap.alert(etws(lab, FIRST, period_s=1)))
    lab.sim.wait_for("a repetition", lambda: len(ue.radio()["events"]) >= 3)
    assert {event["event"] for event in ue.radio()["events"]} == {"paging_lost"}
    assert ue.displayed() == []

    ue.interfere()
    lab.sim.wait_for("the text", ue.texts)
    assert [item.get("text") for item in ue.displayed()] == [None, FIRST]


def change_message(lab, ue, level):
    """The first two segments of one message and the last of the next must make no text."""
    ue.interfere(lose_segments=[2])
    message = cap.alert(etws(lab, FIRST, NO_REPETITION))
    old = start(lab, message)
    ue.wait_buffer(old, [0, 1])

    ue.interfere(hold_segments=[0, 1])
    new = start(lab, message.update(etws(lab, SECOND, NO_REPETITION, level)))
    ue.wait_buffer(new, [2])
    assert ue.dropped() == [(old, "other_message")]
    assert ue.texts() == []

    lab.sim.order("POST", "/handsets/ue/release")
    assert ue.texts() == [SECOND]
    return old, new


def drops_segments_of_another_serial(lab, ue):
    old, new = change_message(lab, ue, "etws_earthquake")
    assert old[0] == new[0] and old[1] != new[1]


def drops_segments_of_another_identifier(lab, ue):
    old, new = change_message(lab, ue, "etws_tsunami")
    assert (old[0], new[0]) == (4352, 4353)


def drops_segments_of_another_cell(lab, ue):
    ue.interfere(lose_segments=[2])
    key = start(lab, cap.alert(etws(lab, FIRST, period_s=1)))
    ue.wait_buffer(key, [0, 1])

    # Nothing arrives while it moves. In the new cell it reads without being paged.
    ue.interfere(lose_paging=True, lose_segments=[0, 1, 2])
    lab.sim.order("PATCH", "/handsets/ue", cell=lab.region.site(1, 1).cells[0])
    ue.interfere(lose_paging=True, lose_segments=[0, 1])
    ue.wait_buffer(key, [2])
    assert ue.dropped() == [(key, "other_cell")]
    assert ue.texts() == []

    ue.interfere(lose_paging=True)
    lab.sim.wait_for("the text", ue.texts)
    assert [item.get("text") for item in ue.displayed()] == [None, FIRST]


each_step = pytest.mark.parametrize(
    "step",
    [
        alerts_and_displays_once,
        reads_nothing_until_paged,
        drops_segments_of_another_serial,
        drops_segments_of_another_identifier,
        drops_segments_of_another_cell,
    ],
)


@each_step
def test_ETWS_IDLE(lab, step):
    step(lab, Handset(lab, "idle"))


@each_step
def test_ETWS_CONNECTED(lab, step):
    step(lab, Handset(lab, "connected"))
