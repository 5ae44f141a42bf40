"""Fixtures of the end-to-end tests. `harness` says how to write one."""

import pytest

pytest.register_assert_rewrite("harness", "steps")

from harness import SANITIZED, Lab  # noqa: E402
from harness.sharing import SharedLab, stop_cleanly  # noqa: E402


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
    stop_cleanly(labs)


@pytest.fixture
def lab(start_lab):
    return start_lab()


@pytest.fixture(scope="session")
def _shared(tmp_path_factory):
    shared = SharedLab(lambda: tmp_path_factory.mktemp("shared-lab"))
    yield shared
    shared.close()


@pytest.fixture
def shared_lab(_shared, request):
    """Like `start_lab`, but the test's next iteration gets the same processes if this one passes.

    Alerts are stopped in between. The test itself must undo the faults that it orders.
    """

    def take(**options):
        try:
            return _shared.take(options)
        finally:
            request.node.labs = [_shared.lab] if _shared.lab else []

    yield take
    _shared.give_back(keep=request.node.repeats and not getattr(request.node, "has_failed", False))


def pytest_addoption(parser):
    parser.addoption(
        "--every-iteration",
        action="store_true",
        help="run all iterations of the conformance cases on every radio, not only on LTE",
    )


def pytest_collection_modifyitems(items):
    for item in items:
        if SANITIZED and (mark := item.get_closest_marker("unsanitized")):
            item.add_marker(pytest.mark.skip(reason=f"not under a sanitizer: {mark.args[0]}"))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item, nextitem):
    item.repeats = nextitem is not None and nextitem.nodeid.partition("[")[0] == item.nodeid.partition("[")[0]


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    if report.failed:
        item.has_failed = True
        for lab in getattr(item, "labs", []):
            report.sections += [(str(process.log_path), process.log_tail()) for process in lab.processes]
