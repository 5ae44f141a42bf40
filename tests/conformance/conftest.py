"""Runs each case on every radio: its labs, and the peers that it describes, take the radio of the iteration."""

from collections import defaultdict
from dataclasses import replace

import pytest
from exemptions import reason_against
from harness import LTE, RADIOS
from harness.lab import WIRES
from score import EXEMPT, case_name


@pytest.fixture(params=RADIOS, ids=lambda radio: radio.name)
def radio(request):
    return request.param


def _on(radio, make_lab):
    def adapted(peer):
        lacking = ["cells_per_indication"] if WIRES[radio].CELLS_ANSWER else []
        return replace(peer.on(radio), scenario={k: v for k, v in peer.scenario.items() if k not in lacking})

    return lambda peers=(), **options: make_lab(radios=[radio], peers=[*map(adapted, peers)], **options)


@pytest.fixture
def start_lab(start_lab, radio):
    return _on(radio, start_lab)


@pytest.fixture
def shared_lab(shared_lab, radio):
    return _on(radio, shared_lab)


def pytest_collection_modifyitems(config, items):
    """Without --every-iteration, the radios after LTE run the first and the last of each case that apply."""
    iterations, exempt = defaultdict(list), []
    for item in items:
        if not (hasattr(item, "callspec") and item.path.parent.name == "conformance"):
            continue
        radio, case = item.callspec.params.get("radio"), case_name(item.name)
        if reason := reason_against(radio, case, item.callspec.id.partition("-")[2]):
            item.add_marker(pytest.mark.skip(reason=EXEMPT + reason))
            exempt.append(item)
        elif radio not in (None, LTE):
            iterations[radio, case].append(item)
    if not config.getoption("every_iteration"):
        left_out = {*exempt, *(item for some in iterations.values() for item in some[1:-1])}
        config.hook.pytest_deselected(items=list(left_out))
        items[:] = [item for item in items if item not in left_out]
