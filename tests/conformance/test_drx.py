"""The CBS DRX case of TS 34.123-1, 16.3a."""

import sqlite3
import time
from contextlib import closing

from cases import ENGLISH, TIMING
from harness import Info, key_of

IDENTIFIERS = {"presidential": 4370, "extreme": 4371, "amber": 4379}
#: Scope 2, message code 0 and update number 0.
SERIAL = 0x8000


def use_up_other_codes(lab):
    """cbcd takes code 0 last, so its store is told that the others have been on air today."""
    lab.cbcd.stop()
    now = int(time.time() * 1000)
    rows = [(identifier, SERIAL | code << 4, now) for identifier in IDENTIFIERS.values() for code in range(1, 1024)]
    with closing(sqlite3.connect(lab.folder / "cbcd.db")) as store, store:
        store.executemany("INSERT INTO serials VALUES (?, ?, ?)", rows)
    lab.cbcd.start()
    lab.cbcd.wait_peers("up", lab.peer)


def test_UMTS_DRX(start_lab):
    lab = start_lab(broadcast={"geographical_scope": "tracking_area"})
    use_up_other_codes(lab)
    cell = lab.west.sites[0].cells[1]
    # The channel waits for the third message, and lays them at the start, the middle and the end of a period.
    lab.sim.order("PATCH", "/radio", ctch_starts=[0, 4, 7], block_set_ms=20)
    lab.sim.order("POST", "/handsets", name="ue", cell=cell, drx=True)
    texts = [f"{level:<15}{ENGLISH.text(1)}"[:89] + "." for level in IDENTIFIERS]
    for level, text in zip(IDENTIFIERS, texts):
        lab.wait_on_air(lab.post(Info(text, lab.west.area, level=level, **TIMING)), lab.west.cells)

    lab.sim.wait_for("three messages", lambda: len(lab.displayed()["ue"]) == 3)
    shown = lab.displayed()["ue"]
    assert [(*key_of(item), item["text"]) for item in shown] == [
        (identifier, SERIAL, text) for identifier, text in zip(IDENTIFIERS.values(), texts)
    ]

    sent = lab.sim.control.get(f"/cells/{cell}/ctch")["items"]
    messages = [item for item in sent if item["message"] == "cbs"]
    assert [(item["block_set"], item["block_sets"]) for item in messages] == [(7, 3), (21, 3), (34, 3)]
    for item, identifier in zip(messages, IDENTIFIERS.values()):
        # Type, identifier, serial, DCS and one page, of which 79 octets are text.
        assert (item["hex"][:14], item["hex"][-2:]) == (f"01{identifier:04x}80000101", f"{79:02x}")

    # Type, offset 7, length 10 and the bitmap. Then, for each block set, 1 and an identifier, or 6, or 8.
    assert [(item["block_set"], item["hex"]) for item in sent if item["message"] == "schedule"] == [
        (0, "02070a0f00" + "011112" * 3 + "06" + "08" * 6),
        (10, "02070a7800" + "08" * 3 + "06" + "011113" * 3 + "08" * 3),
        (20, "02070a8003" + "08" * 7 + "01111b" * 3),
    ]
    # Of the 30 block sets that were announced, it woke for nine of text and two schedules.
    radio = lab.sim.control.get("/handsets/ue/radio")
    assert (radio["block_sets_slept"], radio["slept_ms"]) == (19, 380)
