"""What cannot apply to a radio, and why. docs/conformance.md names each, and the score shows them."""

from dataclasses import dataclass

from harness import NR, Radio


@dataclass(frozen=True)
class Exemption:
    radio: Radio
    case: str
    reason: str
    #: The id of the one iteration that is meant, if not all are.
    iteration: str | None = None


_NO_CRITICALITY = "is JSON, which has no criticality: an unreadable one spoils its whole message"

EXEMPTIONS = [
    Exemption(NR, "ERROR-6", f"`unknownTaiList` {_NO_CRITICALITY}", "garbled"),
    Exemption(NR, "ERROR-7", f"`unknownTaiList` {_NO_CRITICALITY}", "garbled"),
    Exemption(NR, "ERROR-9", f"`bcEmptyAreaList` {_NO_CRITICALITY}"),
]


def reason_against(radio, case, iteration):
    mine = (each for each in EXEMPTIONS if (each.radio, each.case) == (radio, case))
    return next((each.reason for each in mine if each.iteration in (None, iteration)), None)
