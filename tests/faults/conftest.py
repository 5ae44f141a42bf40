"""Each fault has a short form, which runs with the other tests, and a full one, which `scripts/faults` runs."""

import os
import subprocess
from pathlib import Path

import pytest

pytest.register_assert_rewrite("witness")

from harness import Lab  # noqa: E402
from harness.sharing import stop_cleanly  # noqa: E402
from shimmed import ShimmedDaemon  # noqa: E402


@pytest.fixture(scope="session")
def full():
    """Whether the full form runs."""
    return os.environ.get("CBC_FAULTS") == "full"


@pytest.fixture
def seed():
    """For every random choice of a test."""
    value = int(os.environ.get("CBC_SEED", "1"))
    print(f"CBC_SEED={value}")
    return value


@pytest.fixture(scope="session")
def _shim(tmp_path_factory):
    library = tmp_path_factory.mktemp("shim") / "shim.so"
    source = Path(__file__).with_name("shim.c")
    subprocess.run(["gcc", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-o", library, source], check=True)
    return library


@pytest.fixture
def shimmed_lab(_shim, tmp_path, request):
    """Like `start_lab`, with a `ShimmedDaemon`."""
    labs = request.node.labs = []

    def start(wrapper=(), **options):
        labs.append(lab := Lab(tmp_path, **options))
        lab.cbcd = ShimmedDaemon(tmp_path, _shim)
        lab.cbcd.wrapper = wrapper
        lab.open()
        return lab

    yield start
    for lab in labs:
        lab.cbcd.mend_disk()
    stop_cleanly(labs)
