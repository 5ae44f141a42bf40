"""Geocodes over REST, and the cells that they choose."""

import gzip
import json

import pytest
from contract import call, check_problem, get, pages, post, shared_lab
from harness import Area, Info, cap, cells_of


def box(west, north, east, south):
    """A ring round the sites of these columns and rows."""
    west, north, east, south = west - 0.5, north - 0.5, east + 0.5, south + 0.5
    corners = [(west, north), (west, south), (east, south), (east, north), (west, north)]
    return [[round(-40 + 0.02 * column, 4), round(15 - 0.02 * row, 4)] for column, row in corners]


def feature(code, kind, coordinates, **properties):
    geometry = kind and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "id": code, "properties": properties, "geometry": geometry}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


COUNTIES = collection(
    feature("ring", "Polygon", [box(0, 0, 2, 2), box(1, 1, 1, 1)], fips="001"),
    feature("isles", "MultiPolygon", [[box(4, 0, 4, 0)], [box(6, 2, 6, 2)]], fips="002"),
    feature(7, "Polygon", [box(8, 0, 8, 0)], fips=3.0),
    feature("7", "Polygon", [box(11, 1, 11, 1)], fips=4),
    feature("unmapped", None, None, fips="005"),
)


def put(lab, name, body, **query):
    return call(lab.cbcd.operator, "PUT", f"/api/v1/geocodes/{name}", body, **query)


def send(lab, *geocodes, **query):
    return post(lab.cbcd.cbe, cap.alert(Info("Leave now.", Area(geocodes=geocodes))), **query)


def at(lab, *places):
    return cells_of(lab.region.site(*place) for place in places)


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    with shared_lab(tmp_path_factory) as lab:
        counts = put(lab, "County", COUNTIES).expect()
        assert counts.items() >= {"codes": 3, "polygons": 5, "skipped": 1}.items()
        put(lab, "FIPS", gzip.compress(COUNTIES.encode("utf-8-sig")), property="fips").expect()
        yield lab


@pytest.mark.parametrize(
    "geocodes, places",
    [
        ([("County", "ring")], [(c, r) for c in range(3) for r in range(3) if (c, r) != (1, 1)]),
        ([("COUNTY", "isles")], [(4, 0), (6, 2)]),
        ([("county", "7"), ("county", "7")], [(8, 0), (11, 1)]),
        ([("fips", "002"), ("fips", "3")], [(4, 0), (6, 2), (8, 0)]),
    ],
)
def test_a_code_chooses_the_cells_of_its_polygons(grid, geocodes, places):
    grid.wait_on_air(send(grid, *geocodes).expect(202), at(grid, *places))


def test_an_unknown_code_is_named_and_never_widens_the_area(grid):
    for name, code in [("County", "unmapped"), ("FIPS", "2"), ("SAME", "002")]:
        check_problem(send(grid, (name, code)), 422, "unknown_geocode", f"{name}={code}")
    alert = send(grid, ("County", "moon"), ("FIPS", "4")).expect(202)
    (notice,) = alert["notices"]
    assert notice["code"] == "unknown_geocode" and "County=moon" in notice["detail"]
    grid.wait_on_air(alert, at(grid, (11, 1)))


def test_a_shape_beats_a_loaded_code(grid):
    area = Area(circles=[((15, -40), 0.1)], geocodes=[("County", "isles")])
    grid.wait_on_air(grid.post(Info("Leave now.", area)), at(grid, (0, 0)))


def test_outlines_are_served_for_the_set_and_for_an_alert(grid):
    isles = {"type": "MultiPolygon", "coordinates": [[box(4, 0, 4, 0)], [box(6, 2, 6, 2)]]}
    outlines = get(grid.cbcd.viewer, "geocodes/county")
    assert [each["id"] for each in outlines["features"]] == ["7", "isles", "ring"]
    assert outlines["features"][2]["geometry"]["coordinates"] == [box(0, 0, 2, 2), box(1, 1, 1, 1)[::-1]]
    assert [each["geometry"] for each in get(grid.cbcd.cbe, "geocodes/County", code="isles")["features"]] == [isles]
    check_problem(call(grid.cbcd.cbe, "GET", "/api/v1/geocodes/County", code="moon"), 404, "not_found", "moon")
    alert = send(grid, ("County", "isles")).expect(202)
    assert get(grid.cbcd.cbe, f"alerts/{alert['id']}/geojson")["features"][0]["geometry"] == isles
    listed = pages(grid.cbcd.viewer, "geocodes", limit=1)
    assert [[each["value_name"] for each in page] for page in listed] == [["County"], ["FIPS"]]


SOUND = feature("a", "Polygon", [box(0, 0, 0, 0)])


@pytest.mark.parametrize(
    "body, words",
    [
        ("", ["code and cell"]),
        ("code,cell\n", ["no code"]),
        (collection(), ["no code"]),
        ('{"type":\n  oops}', ["line 2, column 3", "not JSON"]),
        (COUNTIES[:-9], ["not JSON"]),
        (json.dumps(SOUND), ["FeatureCollection"]),
        (gzip.compress(COUNTIES.encode(), mtime=0)[:-20], ["gzip"]),
        (collection(SOUND, feature(None, None, None, fips=1)), ["feature 2", "no id", '"fips"']),
        (collection(SOUND, feature(1.5, None, None)), ["feature 2", "whole number"]),
        (collection(SOUND, feature("b", "Point", [1, 2])), ['feature 2 ("b")', "Point"]),
        (collection(feature("b", "Polygon", [[[390000, 5820000]]])), ["vertex 1", "WGS 84"]),
        (collection(feature("b", "MultiPolygon", [box(0, 0, 0, 0)])), ["part 1", "[longitude, latitude]"]),
        (collection(feature("b", "Polygon", [[]])), ["no vertex"]),
        ("code,cell\na,001-01-1\nb,17\n", ["line 3, column cell", '"17"']),
        ("code,cell\n,001-01-1\n", ["line 2, column code"]),
        ("code,cell\na,001-01-1,001-01-2\n", ["line 2, column 3"]),
        ('code,cell\n"a,001-01-1\n', ["line 2", "quote"]),
        ("code,cell,Cell\n", ["twice"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_a_faulty_file_is_refused_and_changes_nothing(grid, body, words):
    before = get(grid.cbcd.viewer, "geocodes/County")
    check_problem(put(grid, "County", body), 422, "invalid_geocodes", *words)
    assert get(grid.cbcd.viewer, "geocodes/County") == before


def test_built_in_names_cannot_be_loaded(grid):
    check_problem(put(grid, "CBC:cell", COUNTIES), 422, "invalid_geocodes", "built in")


def test_codes_follow_the_cell_database(lab):
    first, second, _ = lab.region.site(0, 0).cells
    sheet = f"Wards\r\n\r\nCell;Note;CODE\r\n{first};;01\r\n{first};again;01\r\n001-01-77;;01\r\n{second};;1\r\n"
    counts = put(lab, "urn%3Award%2F1", sheet.encode("utf-16")).expect()
    assert counts.items() >= {"value_name": "urn:ward/1", "codes": 2, "cells": 3, "unknown_cells": 1}.items()
    put(lab, "County", COUNTIES).expect()
    alert = send(lab, ("urn:ward/1", "01")).expect(202)
    assert [notice["code"] for notice in alert["notices"]] == ["unknown_cell"]
    lab.wait_on_air(alert, {first})

    csv = "mcc,mnc,tac,cell_id,lat,lon\n001,01,1,77,0,0\n001,01,1,78,15,-39.92\n"
    call(lab.cbcd.operator, "PUT", "/api/v1/cells", csv).expect()
    alert = send(lab, ("urn:ward/1", "01"), ("County", "isles")).expect(202)
    assert {item["cell"] for item in lab.cbcd.cells(alert)} == {"001-01-77", "001-01-78"}
    check_problem(send(lab, ("urn:ward/1", "1")), 422, "no_cells")


def test_changes_are_stored_and_audited_and_leave_live_alerts_alone(lab):
    cbcd, isles = lab.cbcd, at(lab, (4, 0), (6, 2))
    put(lab, "Gone", COUNTIES).expect()
    put(lab, "county", collection(SOUND)).expect()
    put(lab, "County", COUNTIES).expect()
    alert = lab.wait_on_air(send(lab, ("Gone", "isles")).expect(202), isles)
    assert call(cbcd.operator, "DELETE", "/api/v1/geocodes/gone").expect()["codes"] == 3
    events = [each for each in get(cbcd.viewer, "events", limit=1000)["items"] if "geocodes" in each["type"]]
    assert [(each["type"], each["subject"]) for each in events] == [
        *(("geocodes_imported", name) for name in ("Gone", "county", "County")),
        ("geocodes_removed", "Gone"),
    ]
    outlines = get(cbcd.viewer, "geocodes/County")
    cbcd.kill()
    cbcd.start()

    assert get(cbcd.viewer, "geocodes/County") == outlines
    for method in ("GET", "DELETE"):
        check_problem(call(cbcd.operator, method, "/api/v1/geocodes/Gone"), 404, "not_found", "Gone")
    check_problem(send(lab, ("County", "a"), ("Gone", "isles")), 422, "unknown_geocode")
    assert {item["cell"] for item in cbcd.cells(alert)} == isles
    lab.wait_on_air(send(lab, ("County", "isles")).expect(202), isles)
