"""Fixtures of the end-to-end tests. `harness` says how to write one."""

import pytest

pytest.register_assert_rewrite("harness")

from harness import Lab  # noqa: E402


@pytest.fixture
def start_lab(tmp_path, request):
    """Starts cbcd, cbc-sim and snmptrapd; takes the arguments of `Lab`."""
    labs = request.node.labs = []

    def start(**options):
        folder = tmp_path / f"lab-{len(labs)}"
        folder.mkdir()
        labs.append(lab := Lab(folder, **options))
        lab.open()
        return lab

    yield start
    statuses = [lab.stop() for lab in labs]
    for lab, ended in zip(labs, statuses):
        assert not any(ended.values()), f"SIGTERM did not end all cleanly: {ended}\n{lab.cbcd.log_tail()}"


@pytest.fixture
def lab(start_lab):
    return start_lab()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    if report.failed:
        for lab in getattr(item, "labs", []):
            report.sections += [(str(process.log_path), process.log_tail()) for process in lab.processes]
