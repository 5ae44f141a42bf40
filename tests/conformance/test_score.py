"""The score that scripts/conformance prints claims no more than the tests have shown."""

from exemptions import EXEMPTIONS
from harness import ROOT
from score import read_results, score

JUNIT = """<testsuites><testsuite>
<testcase name="test_START_1[lte-a]"/><testcase name="test_START_1[lte-b]"/>
<testcase name="test_START_1[nr-a]"><failure/></testcase>
<testcase name="test_START_10[lte-a]"/><testcase name="test_START_10[lte-b]"><failure/></testcase>
<testcase name="test_STOP_1[lte-a]"><error/></testcase><testcase name="test_STOP_1[lte-a]"/>
<testcase name="test_STOP_2[lte]"><skipped message="too slow"/></testcase>
<testcase name="test_STOP_2[nr]"><skipped message="does not apply: no such list"/></testcase>
<testcase name="test_STOP_3[nr-a]"><skipped message="does not apply: no such IE"/></testcase>
<testcase name="test_STOP_3[nr-b]"/>
<testcase name="test_ETWS_IDLE[lte]"/><testcase name="test_something_else"/>
</testsuite></testsuites>"""


def test_only_cases_whose_iterations_all_pass_count():
    lines = {" ".join(line.split()) for line in score(read_results(JUNIT), ["lte", "nr"])}
    assert lines >= {
        "START-1 2 of 2 passed 0 of 1 FAILED",
        "START-2 no test no test",
        "START-10 1 of 2 FAILED no test",
        "STOP-1 0 of 1 FAILED no test",
        "STOP-2 0 of 1 FAILED does not apply",
        "STOP-3 no test 1 of 1 passed*",
        "STOP-2 on NR: no such list",
        "STOP-3 on NR, * in part: no such IE",
        "LTE public cases: 1 of 56",
        "LTE handset cases: 1 of 3",
        "NR public cases: 1 of 55, and 1 not applicable",
    }


def test_the_manual_names_what_does_not_apply_and_nothing_else():
    section = (ROOT / "docs/conformance.md").read_text().partition("## What does not apply")[2].partition("\n#")[0]
    rows = [line for line in section.splitlines() if line.startswith("| ")][1:]
    assert rows == [
        f"| {', '.join(radio.name.upper() for radio in each.radios)} | {', '.join(each.cases)} "
        f"| {each.iteration or 'All'} | {each.reason} |"
        for each in EXEMPTIONS
    ]
