"""Each fault has a short form, which runs with the other tests, and a full one, which `scripts/faults` runs."""

import os

import pytest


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
