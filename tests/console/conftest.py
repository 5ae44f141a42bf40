"""The console's tests use real cbcd and cbc-sim processes, as `harness` describes, and one browser."""

import pytest
from browser import Browser


@pytest.fixture(scope="session")
def _chromium(tmp_path_factory):
    chromium = Browser(tmp_path_factory.mktemp("chromium"))
    yield chromium
    chromium.driver.quit()


@pytest.fixture
def browser(_chromium):
    """A script error or a breach of the Content-Security-Policy fails the test."""
    _chromium.resize(1366, 768)
    yield _chromium
    assert _chromium.leave() == []
