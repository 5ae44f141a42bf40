"""The score that scripts/conformance prints claims no more than the tests have shown."""

from score import read_results, score

JUNIT = """<testsuites><testsuite>
<testcase name="test_START_1[a]"/><testcase name="test_START_1[b]"/>
<testcase name="test_START_10[a]"/><testcase name="test_START_10[b]"><failure/></testcase>
<testcase name="test_STOP_1[a]"><error/></testcase><testcase name="test_STOP_1[a]"/>
<testcase name="test_STOP_2"><skipped/></testcase>
<testcase name="test_ETWS_IDLE"/><testcase name="test_something_else"/>
</testsuite></testsuites>"""


def test_only_cases_whose_iterations_all_pass_count():
    lines = {" ".join(line.split()) for line in score(read_results(JUNIT))}
    assert lines >= {
        "START-1 2 of 2 passed",
        "START-2 0 of 0 no test",
        "START-10 1 of 2 FAILED",
        "STOP-1 0 of 1 FAILED",
        "STOP-2 0 of 1 FAILED",
        "Public cases: 1 of 56",
        "Handset cases: 1 of 3",
    }
