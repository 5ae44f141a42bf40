"""What a client asks before it acts: its session, a text's pages, a search for cells, an import's effect."""

import json

import pytest
from clients import add_clients
from contract import call, check_problem, get, pages, post, shared_lab
from harness import Info, cap

TILES = "https://tiles.example.org/{z}/{x}/{y}.png"


@pytest.fixture(scope="module")
def quiet(tmp_path_factory):
    with shared_lab(tmp_path_factory, console={"title": "North", "tiles_url": TILES}) as lab:
        add_clients(lab, bound={"levels": ["severe", "amber"], "senders": ["a@example.org"], "hold_levels": ["amber"]})
        yield lab


def count(lab, **draft):
    return call(lab.cbcd.cbe, "POST", "/api/v1/pages", json.dumps(draft))


def test_the_session_tells_a_client_its_bounds(quiet):
    bound, free = get(quiet.clients["bound"], "session"), get(quiet.cbcd.operator, "session")
    assert bound.items() >= {"name": "bound", "role": "cbe", "levels": ["severe", "amber"]}.items()
    assert (bound["senders"], bound["needs_approval"]) == (["a@example.org"], True)
    assert (len(free["levels"]), free["senders"], free["needs_approval"]) == (15, [], False)
    assert (free["plmns"], free["local_languages"]) == (["001-01"], ["en"])
    assert free["console"] == {"title": "North", "tiles": {"url": TILES, "attribution": "", "max_zoom": 18}}
    assert get(quiet.cbcd.viewer, "session")["levels"] == []


# A page has 93 septets or 41 units, of which a language's prefix takes 3 or 1 (TS 23.038 section 5).
@pytest.mark.parametrize(
    "text, language, expected",
    [
        ("a" * 93, "en", (1, "gsm7", 0)),
        ("a" * 92 + "€", "en", (2, "gsm7", 91)),
        ("a" * 91, "sw", (2, "gsm7", 89)),
        ("a" * 1395, "sw", (15, "gsm7", 0)),
        ("я" * 41, "ru", (2, "ucs2", 39)),
        ("  <p>Don’t</p> ", "en", (1, "gsm7", 88)),
    ],
    ids=["full", "escape", "prefix", "prefix dropped", "ucs2", "changed"],
)
def test_pages_are_counted_as_the_alert_would_have_them(quiet, text, language, expected):
    counted = count(quiet, text=text, language=language, level="extreme").expect()
    assert (counted["pages"], counted["alphabet"], counted["remaining"]) == expected and counted["fits"]
    dry = post(quiet.cbcd.cbe, cap.alert(Info(text, quiet.west.area, language=language)), dry_run="true").expect()
    assert (counted["pages"], counted["text"]) == (dry["broadcasts"][0]["pages"], dry["broadcasts"][0]["text"])
    assert {each["code"] for each in counted["notices"]} <= {each["code"] for each in dry["notices"]}


def test_a_text_that_cannot_be_sent_is_counted_too(quiet):
    long, empty = count(quiet, text="a" * 1500).expect(), count(quiet, text=" ").expect()
    assert (long["pages"], long["excess"], long["fits"]) == (17, 105, False)
    assert (empty["pages"], empty["notices"][0]["code"]) == (0, "no_text")
    for draft, word in [({}, "text"), ({"text": 1}, "string"), ({"text": "a", "level": "high"}, '"high"')]:
        check_problem(count(quiet, **draft), 400, "invalid_parameter", word)


def test_a_search_lists_identities_before_names(start_lab):
    cbcd = start_lab().cbcd
    names = {7 << 8: "Route 9", 8 << 8: "Old MILL", 9 << 8: "Hill", 9 << 8 | 1: "Millpond"}
    rows = "".join(f"001,01,1,{cell},50,10,{name}\n" for cell, name in names.items())
    cbcd.import_cells("mcc,mnc,tac,cell_id,lat,lon,name\n" + rows)
    searches = {
        "9": ["Hill", "Millpond", "Route 9"],
        "001-01-9": ["Hill", "Millpond"],
        "001-01-2048": ["Old MILL"],
        "2305": ["Millpond"],
        " mill": ["Old MILL", "Millpond"],
        "old mill": ["Old MILL"],
        "002-01-9": [],
        "1000": [],  # The import retired that eNB.
    }
    for text, expected in searches.items():
        assert [each["name"] for page in pages(cbcd.viewer, "cells", q=text, limit=1) for each in page] == expected
        assert get(cbcd.viewer, "cells", q=text, limit=1)["total"] == len(expected)


def test_a_dry_import_names_the_live_alerts_that_it_touches(start_lab):
    lab = start_lab()
    areas = lab.west.area, lab.west.area, lab.region.zone(range(8, 9)).area
    touched, stopped, _ = (lab.cbcd.post(cap.alert(Info("Leave.", area))) for area in areas)
    call(lab.cbcd.cbe, "DELETE", f"/api/v1/alerts/{stopped['id']}").expect(202)
    header, _, _, moved, *rest = lab.region.csv().splitlines()
    csv = "\n".join([header, moved.removesuffix("120") + "90", *rest])
    change = call(lab.cbcd.operator, "PUT", "/api/v1/cells", csv, dry_run="true").expect()
    assert change.items() >= {"added": 0, "removed": 2, "changed": 1, "unchanged": 105}.items()
    assert change["alerts"] == [{"id": touched["id"], "identifier": touched["identifier"], "removed": 2, "changed": 1}]
