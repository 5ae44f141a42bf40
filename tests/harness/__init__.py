"""End-to-end tests against real cbcd, cbc-sim and snmptrapd processes.

    def test_flood(lab):
        info = Info("Leave now.", lab.west.area)
        alert = lab.post(info)
        lab.wait_on_air(alert, lab.west.cells)
        lab.check_displays(lab.west.cells, info.text)

`lab.cbcd`, `lab.sim` and `lab.traps` are the programs (scripts/lib/testbed). The fixture `start_lab` takes
another region, radio, other peers or other settings. `shared_lab` takes the same, and lets a test's iterations
share the processes. A failing test shows the end of each log.
"""

import os

from testbed import cap
from testbed.cap import Area, Info
from testbed.process import BIN, ROOT, kernel_has_sctp, wait_for
from testbed.radio import GSM, LTE, NR, RADIOS, UMTS, Amf, Bsc, Mme, Peer, Radio, Rnc
from testbed.region import Region, Zone, cells_of, nodes_of
from testbed.simulator import key_of

from .lab import Lab

#: A sanitizer holds on to freed memory and adds its own, so no bound on memory applies under one.
SANITIZED = bool(os.environ.get("CBC_SANITIZER"))

__all__ = [
    "BIN",
    "GSM",
    "LTE",
    "NR",
    "RADIOS",
    "ROOT",
    "SANITIZED",
    "UMTS",
    "Amf",
    "Area",
    "Bsc",
    "Info",
    "Lab",
    "Mme",
    "Peer",
    "Radio",
    "Region",
    "Rnc",
    "Zone",
    "cap",
    "cells_of",
    "kernel_has_sctp",
    "key_of",
    "nodes_of",
    "wait_for",
]
