"""Maps of cells, lists of nodes, and outlines."""

import json
import math
import random
from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest
from clients import add_clients
from contract import call, check_problem, get, pages, post, shared_lab
from harness import Info, cap

HEADER = "mcc,mnc,tac,cell_id,lat,lon,name\n"


@pytest.fixture(scope="module")
def warned(tmp_path_factory):
    """English in 12 cells, of which 3 fail; Spanish in 3 of the others."""
    with shared_lab(tmp_path_factory) as lab:
        add_clients(lab, careful={"hold_levels": ["extreme"]})
        lab.blocked, corner = lab.region.site(1, 1), lab.region.zone(range(1), range(1))
        lab.sim.set_nodes("blocked", lab.blocked.node)
        alert = lab.cbcd.post(cap.alert(Info("Leave.", lab.west.area), Info("Salga.", corner.area, language="es")))
        lab.alert = lab.cbcd.wait_cells(alert, pending=0, accepted=0)
        lab.path = f"alerts/{alert['id']}"
        yield lab


def counted(grid):
    return sum((Counter(each["cells"]) for each in grid["bins"]), Counter())


def load(lab, points):
    rows = (f"001,01,1,{number << 8},{lat},{lon},\n" for number, (lat, lon) in enumerate(points, 1))
    lab.cbcd.import_cells(HEADER + "".join(rows))


def test_an_alerts_map_has_each_cell_once(warned):
    grid = get(warned.cbcd.cbe, f"{warned.path}/map")
    assert counted(grid) == {"total": 12, "broadcasting": 9, "failed": 3}
    assert {each["cell"]: (each["state"], each["reason"]) for each in grid["cells"]} == {
        cell: ("failed", "empty_area") if cell in warned.blocked.cells else ("broadcasting", None)
        for cell in warned.west.cells
    }
    spanish = warned.alert["broadcasts"][1]["message_id"]
    assert counted(get(warned.cbcd.cbe, f"{warned.path}/map", message_id=spanish)) == {"total": 3, "broadcasting": 3}
    assert get(warned.cbcd.cbe, f"{warned.path}/map", limit=11)["cells"] is None
    elsewhere = get(warned.cbcd.cbe, f"{warned.path}/map", bbox="-10,-10,-9,-9")
    assert elsewhere == {"bounds": grid["bounds"], "total": 0, "bins": [], "cells": []}


def test_a_cell_has_the_worst_state_of_its_broadcasts(warned):
    later = Info("Salga.", warned.west.area, language="es", effective=datetime.now(UTC) + timedelta(minutes=30))
    alert = warned.cbcd.post(cap.alert(Info("Leave.", warned.west.area), later))
    warned.cbcd.wait_alert(alert, "the reports", lambda now: now["broadcasts"][0]["cells"]["failed"] == 3)
    assert counted(get(warned.cbcd.cbe, f"alerts/{alert['id']}/map")) == {"total": 12, "pending": 9, "failed": 3}


def test_the_networks_map_shows_a_failed_node(start_lab):
    lab = start_lab()
    site = lab.region.sites[0]
    lab.sim.order("POST", f"/nodes/{site.node}/fail")
    lab.cbcd.wait_for("the failure", lambda: lab.cbcd.items("cells", health="down"))
    grid = get(lab.cbcd.viewer, "map")
    assert counted(grid) == {"total": 108, "ok": 105, "failed": 3}
    assert {each["cell"] for each in grid["cells"] if each["reason"] == "cell_failure"} == set(site.cells)


def test_nodes_are_listed_with_reason_place_and_peer(warned):
    known = get(warned.cbcd.viewer, "cells", node=warned.blocked.node)["items"][0]
    (node,) = get(warned.cbcd.cbe, f"{warned.path}/nodes")["items"]
    assert node.items() >= {name: known[name] for name in ("node", "radio", "lat", "lon")}.items()
    assert node.items() >= {"peer": "mme-a", "cells": 3, "total": 3, "reasons": {"empty_area": 3}}.items()
    assert get(warned.cbcd.cbe, f"{warned.path}/nodes", state="broadcasting", limit=1)["total"] == 3
    listed = pages(warned.cbcd.cbe, f"{warned.path}/nodes", state="broadcasting", limit=2)
    good = [site.node for site in warned.west.sites if site != warned.blocked]
    assert [[each["node"] for each in page] for page in listed] == [good[:2], good[2:]]


@pytest.mark.parametrize("route", ["map", "nodes"])
def test_a_cbe_sees_only_its_own_alert_and_only_real_broadcasts(warned, route):
    path = f"/api/v1/{warned.path}/{route}"
    check_problem(call(warned.clients["careful"], "GET", path), 404, "not_found", "of this client")
    check_problem(call(warned.cbcd.cbe, "GET", path, message_id=1), 404, "not_found", "no broadcast")


def test_a_held_message_shows_where_it_would_go(warned):
    held = post(warned.clients["careful"], cap.alert(Info("Leave.", warned.west.area))).expect(202)
    assert counted(get(warned.cbcd.viewer, f"alerts/{held['id']}/map")) == {"total": 12, "held": 12}
    assert [each["id"] for each in get(warned.clients["careful"], "alerts", state="current")["items"]] == [held["id"]]


@pytest.mark.parametrize("bbox", ["", "1,2,3", "1,2,3,4,5", "1,5,3,4", "1,2,3,91", "nan,2,3,4", "1,2,inf,4", "a,b,c,d"])
def test_a_faulty_view_is_refused(warned, bbox):
    for path in ("map", "outlines"):
        check_problem(call(warned.cbcd.viewer, "GET", f"/api/v1/{path}", bbox=bbox), 400, "invalid_parameter", "bbox")


def test_the_whole_network_fails_also_at_nodes_that_the_database_lacks(start_lab):
    lab = start_lab(nationwide=True)
    stranger = lab.forget_last_site()
    lab.sim.set_nodes("blocked", stranger.node)
    alert = lab.cbcd.post(cap.alert(Info("Leave.")))
    lab.cbcd.wait_alert(alert, "a failed node", lambda latest: latest["broadcasts"][0]["failed_nodes"])
    (node,) = get(lab.cbcd.cbe, f"alerts/{alert['id']}/nodes")["items"]
    assert (node["node"], node["lat"], node["cells"]) == (stranger.node, None, 0)
    assert get(lab.cbcd.cbe, f"alerts/{alert['id']}/map")["total"] == 105


def test_bins_hold_their_cells_and_stay_in_place(start_lab):
    lab, chance = start_lab(), random.Random(1)
    points = [(round(chance.uniform(55, 71), 5), round(chance.uniform(-5, 31), 5)) for _ in range(20_000)]
    load(lab, points)
    assert counted(get(lab.cbcd.viewer, "map")) == {"total": 20_000, "ok": 20_000}

    def northing(lat):
        return math.degrees(math.asinh(math.tan(math.radians(lat))))

    grid = get(lab.cbcd.viewer, "map", bbox="-2,58,20,68", columns=8, rows=8)
    seen = [(lat, lon) for lat, lon in points if 58 <= lat <= 68 and -2 <= lon <= 20]
    assert grid["total"] == len(seen) == counted(grid)["total"] and 36 <= len(grid["bins"]) <= 81
    for each in grid["bins"]:
        west, south, east, north = each["bounds"]
        inside = [(lat, lon) for lat, lon in seen if south <= lat < north and west <= lon < east]
        assert each["cells"]["total"] == len(inside)
        assert (each["lat"], each["lon"]) == pytest.approx([sum(axis) / len(inside) for axis in zip(*inside)], abs=1e-6)
        assert northing(north) - northing(south) == pytest.approx(east - west)
    panned = get(lab.cbcd.viewer, "map", bbox="-1.3,58,20.7,68", columns=8, rows=8)
    inner = [each for each in grid["bins"] if each["bounds"][0] > 0 and each["bounds"][2] < 20]
    assert inner and all(each in panned["bins"] for each in inner)


def test_a_network_across_the_antimeridian_stays_in_one_piece(start_lab):
    lab = start_lab()
    load(lab, [(-17, 179), (-16, -179), (-18, 180)])
    assert get(lab.cbcd.viewer, "map")["bounds"] == [179, -18, 181, -16]
    views = {
        "178,-20,-178,-10": [179, 180, 181],
        "178,-20,182,-10": [179, 180, 181],
        "-182,-20,-178,-10": [-181, -180, -179],
        "-500,-90,500,90": [-180, -179, 179],
        "179,-17,179,-17": [179],
        "-178,-20,178,-10": [],
    }
    for bbox, longitudes in views.items():
        assert sorted(each["lon"] for each in get(lab.cbcd.viewer, "map", bbox=bbox)["cells"]) == longitudes


def disc(code, lon, lat, radius, vertices=2000):
    angles = [2 * math.pi * vertex / vertices for vertex in range(vertices)]
    ring = [[lon + radius * math.cos(angle), lat + radius * math.sin(angle)] for angle in angles]
    return {"type": "Feature", "id": code, "geometry": {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}}


def test_outlines_are_simplified_for_the_view_and_bounded(start_lab):
    cbcd = start_lab().cbcd

    def put(*features):
        body = json.dumps({"type": "FeatureCollection", "features": features})
        call(cbcd.operator, "PUT", "/api/v1/geocodes/Zone", body).expect()

    def rings(**query):
        features = get(cbcd.cbe, "outlines", **query)["features"]
        return {each["properties"]["code"]: each["geometry"]["coordinates"][0][0] for each in features}

    assert rings() == {}
    put(disc("speck", 10, 50, 0.001), disc("land", 10, 50, 2), disc("isle", -179, -17, 0.5))
    ((code, ring),) = rings(bbox="0,40,20,60", tolerance=0.01).items()
    assert code == "land" and 16 < len(ring) < 200
    for (x1, y1), (x2, y2) in zip(ring, ring[1:]):
        assert math.hypot((x1 + x2) / 2 - 10, (y1 + y2) / 2 - 50) == pytest.approx(2, abs=0.01)
    assert "speck" in rings(bbox="9.99,49.99,10.01,50.01")
    assert all(180 < lon < 182 for lon, _ in rings(bbox="175,-20,185,-10")["isle"])

    put(*(disc(str(number), 10, 50, 1 + number / 100) for number in range(100)))
    reply = call(cbcd.cbe, "GET", "/api/v1/outlines", tolerance=0)
    assert reply.json["truncated"] and len(reply.body) < 4.01 * 2**20
    assert reply.json["features"][0]["properties"] == {"value_name": "Zone", "code": "99"}
