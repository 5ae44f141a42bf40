"""What cannot apply to a radio, and why. docs/conformance.md names each, and the score shows them."""

from dataclasses import dataclass

from harness import GSM, LTE, NR, UMTS


@dataclass(frozen=True)
class Exemption:
    radios: tuple
    cases: tuple
    reason: str
    #: A part of the ids of the iterations that are meant, if not all are.
    iteration: str | None = None


_NO_CRITICALITY = "is JSON, which has no criticality: an unreadable one spoils its whole message"
_BOTH = (UMTS, GSM)

EXEMPTIONS = [
    Exemption((NR,), ("ERROR-6", "ERROR-7"), f"`unknownTaiList` {_NO_CRITICALITY}", "garbled"),
    Exemption((NR,), ("ERROR-9",), f"`bcEmptyAreaList` {_NO_CRITICALITY}"),
    Exemption(_BOTH, ("START-10",), "The Failure List has one form", "other"),
    Exemption(_BOTH, ("ERROR-1",), "There is no concurrent indicator", "concurrent"),
    Exemption(_BOTH, ("ERROR-3", "ERROR-4", "ERROR-8", "ERROR-9"), "There are no write or stop indications"),
    Exemption(_BOTH, ("ERROR-5",), "A Failure names no node", "node"),
    Exemption((UMTS,), ("ERROR-5",), "The Service Areas List of a Failure has criticality ignore", "cells-missing"),
    Exemption(_BOTH, ("ERROR-6", "ERROR-7"), "There is no list of unknown tracking areas"),
    Exemption(_BOTH, ("ETWS-IDLE", "ETWS-CONNECTED"), "There are no warning SIBs"),
    Exemption((LTE, NR, GSM), ("UMTS-DRX",), "Only UMTS has BMC"),
]


def reason_against(radio, case, iteration):
    mine = (each for each in EXEMPTIONS if radio in each.radios and case in each.cases)
    return next((each.reason for each in mine if (each.iteration or "") in iteration), None)
