"""Runs tests/conformance and prints the score. The tests' own output goes to stderr."""

import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree as ET

GROUPS = {"START": 13, "STOP": 9, "UPDATE": 12, "CONCURRENCY": 6, "FAILRESTART": 5, "ERROR": 9, "TIMEOUT": 2}
PUBLIC_CASES = [f"{group}-{number + 1}" for group, size in GROUPS.items() for number in range(size)]
HANDSET_CASES = ["ETWS-IDLE", "ETWS-CONNECTED", "UMTS-DRX"]

#: By case, whether each of its iterations passed.
Results = Mapping[str, Mapping[str, bool]]


def read_results(junit: str) -> Results:
    """An iteration that was skipped, or that failed in its set-up or clean-up, has not passed."""
    results: dict[str, dict[str, bool]] = {}
    for test in ET.fromstring(junit).iter("testcase"):
        name = test.attrib["name"]
        case = name.partition("[")[0].removeprefix("test_").replace("_", "-")
        passed = not any(child.tag in ("failure", "error", "skipped") for child in test)
        iterations = results.setdefault(case, {})
        iterations[name] = passed and iterations.get(name, True)
    return results


def count_passed(results: Results, cases: Sequence[str]) -> int:
    return sum(case in results and all(results[case].values()) for case in cases)


def score(results: Results) -> list[str]:
    lines = []
    for case in PUBLIC_CASES + HANDSET_CASES:
        outcomes = results.get(case, {}).values()
        verdict = "no test" if not outcomes else "passed" if all(outcomes) else "FAILED"
        lines.append(f"{case:<15}{sum(outcomes):>4} of {len(outcomes):<4}{verdict}")
    return [
        *lines,
        "",
        f"Public cases:  {count_passed(results, PUBLIC_CASES)} of {len(PUBLIC_CASES)}",
        f"Handset cases: {count_passed(results, HANDSET_CASES)} of {len(HANDSET_CASES)}",
    ]


def main(options: Sequence[str]) -> int:
    """Fails if any test does, or if a public case has none."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "junit.xml"
        pytest = [sys.executable, "-m", "pytest", "-q", "--numprocesses=4", f"--junitxml={report}"]
        status = subprocess.run([*pytest, "tests/conformance", *options], stdout=sys.stderr).returncode
        if not report.exists():
            return status or 1
        results = read_results(report.read_text(encoding="utf-8"))
    print("\n".join(score(results)))
    return status or int(count_passed(results, PUBLIC_CASES) < len(PUBLIC_CASES))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
