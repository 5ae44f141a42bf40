"""Exact areas, as a CBE sees them: the cells of an alert, far from the simulated region."""

import math

import pytest
from contract import call, check_problem, post, shared_lab
from harness import Area, Info, cap

# At 70 degrees north, a degree is 38.187 km along the parallel and 111.562 km along the meridian (WGS 84).
CELLS = """cell_id,lat,lon,range_m,azimuth,beamwidth,coverage
1,70,20.285,1000,,,
2,70,20.291,1000,,,
3,70.0980,20,1000,,,
4,70.0992,20,1000,,,
11,-17,179.9,1000,,,
12,-17,-179.9,1000,,,
13,-17,0,1000,,,
14,-17,179,1000,,,
21,50,10,5000,0,120,
22,50,10,5000,120,120,
23,50,10,5000,240,120,
31,40,30,50000,,,"POLYGON((30 40,31 40,31 41,30 41,30 40),(30.4 40.4,30.6 40.4,30.6 40.6,30.4 40.6,30.4 40.4))"
41,10.5,50.1,100,,,
42,10.5,50.9,100,,,
43,10.9,50.5,100,,,
"""


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    with shared_lab(tmp_path_factory) as lab:
        call(lab.cbcd.operator, "PATCH", "/api/v1/cells", CELLS, plmn="001-01", tac=1).expect()
        yield lab


def send(lab, element):
    xml = cap.alert(Info("Leave now.", Area("Here"))).xml()
    xml = xml.decode() if isinstance(xml, bytes) else xml
    return post(lab.cbcd.cbe, xml.replace("</areaDesc>", "</areaDesc>" + element))


def chosen(lab, element):
    reply = send(lab, element)
    if reply.status == 422 and reply.json["code"] == "no_cells":
        return set()
    return {int(item["cell"].removeprefix("001-01-")) for item in lab.cbcd.cells(reply.expect(202))}


def geocode(name, value):
    return f"<geocode><valueName>{name}</valueName><value>{value}</value></geocode>"


CASES = {
    # Cells 1 and 3 reach 117 m and 67 m into the circle; 2 and 4 end as far outside it.
    "seventy_north": ("<circle>70,20 10</circle>", {1, 3}),
    "polygon_across_the_antimeridian": (
        "<polygon>-16,179.5 -16,-179.5 -18,-179.5 -18,179.5 -16,179.5</polygon>",
        {11, 12},
    ),
    "circle_across_the_antimeridian": ("<circle>-17,179.95 20</circle>", {11, 12}),
    "sector_that_points_there": ("<circle>49.985,10.04 0.2</circle>", {22}),
    "edge_of_two_sectors": ("<circle>49.97,10 0.2</circle>", {22, 23}),
    "beyond_the_sectors": ("<circle>50.05,10 0.2</circle>", set()),
    "coverage_beyond_the_range": ("<circle>40.9,30.9 1</circle>", {31}),
    "range_beyond_the_coverage": ("<circle>39.9,29.9 1</circle>", set()),
    "hole_in_the_coverage": ("<circle>40.5,30.5 1</circle>", set()),
    "unclosed_ring": ("<polygon>10,50 10,51 11,51 11,50</polygon>", {41, 42, 43}),
    "ring_that_crosses_itself": ("<polygon>10,50 11,51 10,51 11,50 10,50</polygon>", {41, 42}),
    "ring_without_surface": ("<polygon>10.5,50 10.5,50.5 10.5,50.2 10.5,50</polygon>", {41}),
    "listed_cells": (geocode("CBC:Cell", "001-01-2, 001-01-13") + geocode("cbc:cell", "001-01-31"), {2, 13, 31}),
}


@pytest.mark.parametrize("case", CASES)
def test_an_area_chooses_exactly_its_cells(world, case):
    element, cells = CASES[case]
    assert chosen(world, element) == cells


def test_a_range_of_tracking_areas_goes_on_air(world):
    alert = send(world, geocode("cbc:tai", "001-01-2..3")).expect(202)
    world.wait_on_air(alert, world.region.zone(range(2, 6)).cells)


def test_a_polygon_may_have_200000_vertices_and_no_more(world):
    def ellipse(count):
        angles = (2 * math.pi * n / count for n in range(count))
        points = " ".join(f"{10.5 + 0.3 * math.sin(a):.7f},{50.5 + 0.45 * math.cos(a):.7f}" for a in angles)
        return f"<polygon>{points}</polygon>"

    assert chosen(world, ellipse(200_000)) == {41, 42}
    check_problem(send(world, ellipse(200_002)), 413, "too_large", "200000")
