"""Runs tests/conformance and prints the score. The tests' own output goes to stderr."""

import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree as ET

from testbed.radio import RADIOS

GROUPS = {"START": 13, "STOP": 9, "UPDATE": 12, "CONCURRENCY": 6, "FAILRESTART": 5, "ERROR": 9, "TIMEOUT": 2}
PUBLIC_CASES = [f"{group}-{number + 1}" for group, size in GROUPS.items() for number in range(size)]
HANDSET_CASES = ["ETWS-IDLE", "ETWS-CONNECTED", "UMTS-DRX"]

#: How tests/conformance begins the reason for skipping what a radio has no use for.
EXEMPT = "does not apply: "


@dataclass
class Case:
    #: Whether each iteration that applies passed.
    iterations: dict[str, bool] = field(default_factory=dict)
    #: Why the others do not.
    exempt: dict[str, str] = field(default_factory=dict)

    @property
    def applies(self) -> bool:
        return bool(self.iterations) or not self.exempt

    @property
    def passed(self) -> bool:
        return bool(self.iterations) and all(self.iterations.values())

    def __str__(self) -> str:
        if not self.iterations:
            return "no test" if self.applies else "does not apply"
        counts = f"{sum(self.iterations.values()):>3} of {len(self.iterations):<3}"
        return f"{counts} {'passed' if self.passed else 'FAILED'}{'*' if self.exempt else ''}"


#: By radio and name.
Results = defaultdict[tuple[str, str], Case]


def case_name(test_name: str) -> str:
    return test_name.partition("[")[0].removeprefix("test_").replace("_", "-")


def read_results(junit: str) -> Results:
    """An iteration that failed in its set-up or clean-up, or was skipped though it applies, has not passed."""
    results: Results = defaultdict(Case)
    for test in ET.fromstring(junit).iter("testcase"):
        name = test.attrib["name"]
        radio = name.partition("[")[2].rstrip("]").partition("-")[0]
        case = results[radio, case_name(name)]
        faults = [child for child in test if child.tag in ("failure", "error", "skipped")]
        if faults and faults[0].tag == "skipped" and (why := faults[0].get("message", "")).startswith(EXEMPT):
            case.exempt[name] = why.removeprefix(EXEMPT)
        else:
            case.iterations[name] = not faults and case.iterations.get(name, True)
    return results


def count(results: Results, radio: str, names: Sequence[str]) -> tuple[int, int]:
    """How many of these cases passed, and how many apply."""
    cases = [results[radio, name] for name in names]
    return sum(case.passed for case in cases), sum(case.applies for case in cases)


def total(results: Results, radio: str, kind: str, names: Sequence[str]) -> str:
    passed, apply = count(results, radio, names)
    rest = f", and {len(names) - apply} not applicable" if apply < len(names) else ""
    return f"{radio.upper():<5}{kind:<15}{passed} of {apply}{rest}"


def score(results: Results, radios: Sequence[str]) -> list[str]:
    names = PUBLIC_CASES + HANDSET_CASES
    table = [["", *(radio.upper() for radio in radios)]]
    table += [[name, *(str(results[radio, name]) for radio in radios)] for name in names]
    notes = [
        f"{name} on {radio.upper()}{', * in part' if results[radio, name].applies else ''}: {why}"
        for radio in radios
        for name in names
        for why in sorted(set(results[radio, name].exempt.values()))
    ]
    kinds = {"public cases:": PUBLIC_CASES, "handset cases:": HANDSET_CASES}
    return [
        *("".join(f"{cell:<21}" for cell in row).rstrip() for row in table),
        *(["", "What does not apply:", *notes] if notes else []),
        "",
        *(total(results, radio, kind, cases) for radio in radios for kind, cases in kinds.items()),
    ]


def main(options: Sequence[str]) -> int:
    """Fails if any test does, or if a public case has none on a radio to which it applies."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "junit.xml"
        pytest = [sys.executable, "-m", "pytest", "-q", "--numprocesses=4", "--every-iteration"]
        command = [*pytest, f"--junitxml={report}", "tests/conformance", *options]
        status = subprocess.run(command, stdout=sys.stderr).returncode
        if not report.exists():
            return status or 1
        results = read_results(report.read_text(encoding="utf-8"))
    radios = [radio.name for radio in RADIOS]
    print("\n".join(score(results, radios)))
    counts = [count(results, radio, PUBLIC_CASES) for radio in radios]
    return status or int(any(passed < apply for passed, apply in counts))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
