"""The bounds of a client, and messages that wait for approval."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest
from clients import add_clients, config_fault
from contract import call, check_problem, get, post, shared_lab
from harness import Area, Info, cap

TEXT = "Leave now."
SEVERE = {"severity": "Severe", "urgency": "Expected"}


def ring(zone):
    (points,) = zone.area.polygons
    return [[lon, lat] for lat, lon in [*points, points[0]]]


def feature(zone, code=None):
    return {"type": "Feature", "id": code, "geometry": {"type": "Polygon", "coordinates": [ring(zone)]}}


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """The county is tracking area 1."""
    with shared_lab(tmp_path_factory) as lab:
        lab.county, lab.wide = lab.region.zone(range(2)), lab.region.zone(range(3))
        places = {"type": "FeatureCollection", "features": [feature(lab.county, "in"), feature(lab.wide, "out")]}
        files = {
            "county.wkt": "POLYGON((" + ",".join(f"{lon} {lat}" for lon, lat in ring(lab.county)) + "))\n",
            "county.json": json.dumps({**places, "features": [feature(lab.county)]}),
            "geometry.json": json.dumps(feature(lab.county)["geometry"]),
            # Its eastern border runs through the sites of the third column.
            "border.wkt": "POLYGON((-40.01 15.01,-39.96 15.01,-39.96 14.95,-40.01 14.95,-40.01 15.01))",
            "point.json": '{"type": "Point", "coordinates": [1, 2]}',
            "empty.json": '{"type": "FeatureCollection", "features": []}',
        }
        for name, text in files.items():
            (lab.folder / name).write_text(text)
        call(lab.cbcd.operator, "PUT", "/api/v1/geocodes/FIPS", json.dumps(places)).expect()
        add_clients(
            lab,
            named={"senders": ["a@example.org", "b@example.org"]},
            levels={"levels": ["severe", "exercise"]},
            wkt={"area": "county.wkt", "nationwide": True},
            geojson={"area": "county.json", "nationwide": True},
            geometry={"area": "geometry.json", "nationwide": True},
            tais={"tais": ["001-01-1"], "nationwide": True},
            border={"area": "border.wkt"},
            drills={"drills_only": True},
            shapes={"require_shapes": True, "nationwide": True},
            held={"hold_levels": ["extreme"]},
            deputy={"role": "operator", "hold_levels": ["extreme"]},
            trainee={"role": "operator", "drills_only": True},
        )
        yield lab


@pytest.fixture
def lab(grid):
    yield grid
    for alert in grid.cbcd.items("alerts"):
        if alert["state"] not in ("stopped", "expired"):
            call(grid.cbcd.operator, "DELETE", f"/api/v1/alerts/{alert['id']}", wait=50).expect(202)
    grid.forget_pdus()


def send(lab, client, message, **query):
    return post(lab.clients[client], message, wait=50, **query)


def check_forbidden(lab, client, message, *words):
    before = lab.writes(), len(lab.cbcd.items("alerts"))
    for dry_run in ("true", "false"):
        check_problem(send(lab, client, message, dry_run=dry_run), 403, "forbidden", *words)
    assert (lab.writes(), len(lab.cbcd.items("alerts"))) == before


def check_on_air(lab, alert, text, cells):
    (broadcast,) = get(lab.cbcd.viewer, f"alerts/{alert['id']}")["broadcasts"]
    assert broadcast["text"] == text
    lab.sim.wait_for("the broadcast", lambda: lab.sim.on_air(broadcast) == cells)


def decide(client, alert, verb, **query):
    return call(client, "POST", f"/api/v1/alerts/{alert['id']}/{verb}", wait=50, **query)


def wait_alarms(lab, *alerts):
    ids = [alert["id"] for alert in alerts]
    lab.cbcd.wait_for("the alarms", lambda: [each["alert"] for each in lab.cbcd.alarms("alert_held")] == ids)


def test_senders_bind_every_kind_of_message(lab):
    first = cap.Message([Info(TEXT, lab.west.area)], sender="b@example.org")
    send(lab, "named", first).expect(202)
    for message in (first, first.update(Info("Stay.")), first.cancel(), cap.Message(status="Test")):
        check_forbidden(lab, "named", replace(message, sender="c@example.org"), '"c@example.org"')
    assert send(lab, "named", first.cancel()).expect(202)["state"] in ("stopping", "stopped")


def test_levels_are_those_that_would_be_broadcast(lab):
    extreme, severe = Info(TEXT, lab.west.area), Info(TEXT, lab.west.area, **SEVERE)
    check_forbidden(lab, "levels", cap.alert(extreme), "level extreme", "severe, exercise")
    check_forbidden(lab, "levels", cap.alert(severe, replace(severe, level="presidential")), "presidential")
    check_forbidden(lab, "levels", cap.Message([severe], status="Test"), "state_local_test")
    send(lab, "levels", cap.Message([extreme], status="Exercise")).expect(202)
    alert = send(lab, "levels", first := cap.alert(severe)).expect(202)
    check_forbidden(lab, "levels", first.update(Info("Run.")), "level extreme")
    check_on_air(lab, alert, TEXT, lab.west.cells)
    send(lab, "levels", first.cancel(extreme)).expect(202)


@pytest.mark.parametrize("client", ["wkt", "geojson", "geometry", "tais"])
def test_what_reaches_outside_the_area_is_refused_whole(lab, client):
    near, far = lab.region.site(1, 2).cells[0], lab.region.site(2, 0).cells[0]
    for geocode in (("cbc:cell", near), ("cbc:tai", "001-01-1"), ("FIPS", "in")):
        send(lab, client, cap.alert(Info(TEXT, Area(geocodes=[geocode]))), dry_run="true").expect(200)
    for geocode in (("cbc:cell", f"{near} {far}"), ("cbc:tai", "001-01-1..2"), ("FIPS", "out")):
        check_forbidden(lab, client, cap.alert(Info(TEXT, Area(geocodes=[geocode]))), "outside", far)
    inside, outside = Info(TEXT, lab.county.area), Info(TEXT, lab.wide.area, language="es")
    check_forbidden(lab, client, cap.alert(inside, outside), '"es"', "9 cells outside")
    check_forbidden(lab, client, cap.alert(Info(TEXT)), "whole network")

    alert = send(lab, client, first := cap.alert(inside)).expect(202)
    check_forbidden(lab, client, first.update(Info("Run.", lab.wide.area)), "outside")
    send(lab, client, first.update(Info("Stay."))).expect(202)
    check_on_air(lab, alert, "Stay.", lab.county.cells)
    send(lab, client, first.cancel(Info(None, lab.wide.area, parameters={"cbc:partial": "true"}))).expect(202)


def test_a_border_cell_is_inside(lab):
    check_on_air(lab, send(lab, "border", cap.alert(Info(TEXT, lab.wide.area))).expect(202), TEXT, lab.wide.cells)
    check_forbidden(lab, "border", cap.alert(Info(TEXT, lab.region.zone(range(4)).area)), "9 cells outside")


def test_an_update_cannot_inherit_cells_outside(lab):
    alert = send(lab, "wkt", first := cap.alert(Info(TEXT, lab.west.area))).expect(202)
    post(lab.cbcd.operator, first.update(Info(TEXT, lab.wide.area)), wait=50).expect(202)
    check_forbidden(lab, "wkt", first.update(Info("Go home.")), "would keep an area")
    check_on_air(lab, alert, TEXT, lab.wide.cells)


def test_the_area_follows_the_cell_database(lab):
    message = cap.alert(Info(TEXT, lab.county.area))
    send(lab, "tais", message, dry_run="true").expect(200)
    lab.cbcd.import_cells(lab.region.csv().replace("001,01,1,", "001,01,2,", 1))
    try:
        check_forbidden(lab, "tais", message, "1 cells outside")
    finally:
        lab.cbcd.import_cells(lab.region.csv())


def test_drills_only(lab):
    info = Info(TEXT, lab.west.area)
    check_forbidden(lab, "drills", cap.alert(info), "only drills")
    for status in ("Exercise", "Test"):
        send(lab, "drills", first := cap.Message([info], status=status)).expect(202)
    check_forbidden(lab, "drills", replace(first.update(info), status="Actual", references="x"), "only drills")
    send(lab, "drills", replace(first.cancel(), status="Actual")).expect(202)


def test_no_geocode_stands_in_for_a_required_shape(lab):
    county = Area(geocodes=[("FIPS", "in")])
    both = cap.alert(Info(TEXT, replace(county, polygons=lab.west.area.polygons)))
    lost = cap.alert(Info(TEXT, county)).xml()
    for message in (
        lost,
        lost.replace("<geocode>", "<polygon/><geocode>"),
        lost.replace("</info>", "<area><circle>15,-40 1</circle></area></info>"),
        cap.alert(Info(TEXT, replace(county, circles=[((15, -40), 0)]))),
        cap.alert(Info(TEXT)),
    ):
        check_forbidden(lab, "shapes", message, "must send shapes")
    alert = send(lab, "shapes", both).expect(202)
    check_forbidden(lab, "shapes", both.update(Info(TEXT, county)), "must send shapes")
    check_on_air(lab, alert, TEXT, lab.west.cells)
    send(lab, "shapes", both.cancel(Info(None, county, parameters={"cbc:partial": "true"}))).expect(202)


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"levels": ["loud"]}, "presidential"),
        ({"hold_levels": []}, "one or more"),
        ({"area": "absent.wkt"}, "a file that can be read"),
        ({"area": "point.json"}, "expected Polygon"),
        ({"area": "empty.json"}, "no polygon"),
        ({"tais": ["262-01-1"]}, "network.plmns"),
    ],
)
def test_a_faulty_bound_stops_the_start(lab, keys, words):
    fault = config_fault(lab, **keys)
    assert "faulty.toml:" in fault and next(iter(keys)) in fault and words in fault


def test_a_held_alert_waits_across_a_restart_until_it_is_approved(lab):
    alert = send(lab, "held", message := cap.alert(Info(TEXT, lab.west.area))).expect(202)
    assert (alert["state"], alert["broadcasts"]) == ("held", [])
    (info,) = alert["held"]["infos"]
    assert (info["text"], info["level"], info["cells"]) == (TEXT, "extreme", len(lab.west.cells))
    (shown,) = get(lab.cbcd.viewer, f"alerts/{alert['id']}/geojson")["features"]
    assert (shown["properties"]["kind"], shown["properties"]["text"]) == ("held_area", TEXT)
    assert {tuple(point) for point in shown["geometry"]["coordinates"][0]} == {
        (round(lon, 4), round(lat, 4)) for lon, lat in ring(lab.west)
    }
    lab.cbcd.stop()
    lab.cbcd.start()
    lab.cbcd.wait_peers("up", lab.peer)
    wait_alarms(lab, alert)
    assert send(lab, "held", message).expect(200)["held"] == alert["held"]
    check_problem(decide(lab.clients["held"], alert, "approve"), 403, "forbidden")
    check_problem(decide(lab.cbcd.operator, alert, "resume"), 409, "not_held", "not suspended")
    check_problem(decide(lab.cbcd.operator, alert, "approve", identifier=""), 400, "invalid_parameter")
    assert lab.writes() == {}

    assert "held" not in decide(lab.cbcd.operator, alert, "approve", identifier=message.identifier).expect(202)
    check_on_air(lab, alert, TEXT, lab.west.cells)
    wait_alarms(lab)
    check_problem(decide(lab.cbcd.operator, alert, "approve"), 409, "not_held")
    events = get(lab.cbcd.viewer, f"alerts/{alert['id']}/events")["items"]
    assert [event["client"] for event in events if event["type"] == "alert_approved"] == ["operator"]


def test_an_operator_approves_neither_its_own_message_nor_past_its_bounds(lab):
    alert = send(lab, "deputy", cap.alert(Info(TEXT, lab.west.area))).expect(202)
    check_problem(decide(lab.clients["deputy"], alert, "approve"), 403, "forbidden", "another operator")
    check_problem(decide(lab.clients["trainee"], alert, "approve"), 403, "forbidden", "bound to drills")
    assert decide(lab.cbcd.operator, alert, "refuse").expect(202)["state"] == "stopped"
    check_problem(decide(lab.cbcd.operator, alert, "approve"), 409, "not_held")
    assert lab.writes() == {}


def test_a_held_update_leaves_the_running_version_on_air(lab):
    alert = send(lab, "held", first := cap.alert(Info(TEXT, lab.west.area, **SEVERE))).expect(202)
    assert "held" not in alert
    waiting = send(lab, "held", first.update(Info("Run.", lab.wide.area))).expect(202)
    assert waiting["held"]["infos"][0]["cells"] == len(lab.wide.cells)
    wait_alarms(lab, alert)
    assert "held" not in decide(lab.cbcd.operator, alert, "refuse").expect(202)
    check_on_air(lab, alert, TEXT, lab.west.cells)
    assert lab.stops() == {}
    send(lab, "held", first.update(Info("Run now."))).expect(202)
    decide(lab.cbcd.operator, alert, "approve").expect(202)
    check_on_air(lab, alert, "Run now.", lab.west.cells)


def test_a_swapped_message_is_not_approved_unseen(lab):
    alert = send(lab, "held", first := cap.alert(Info(TEXT, lab.west.area))).expect(202)
    second = first.update(Info("Missile inbound.", lab.wide.area))
    disguised = replace(second, identifier=first.identifier, sender="other@example.org")
    check_problem(send(lab, "held", disguised), 409, "identifier_reused")
    send(lab, "held", second).expect(202)
    for verb in ("approve", "refuse"):
        reply = decide(lab.cbcd.operator, alert, verb, identifier=first.identifier)
        check_problem(reply, 409, "not_held", second.identifier)
    assert lab.writes() == {}


def test_cancels_and_drills_are_never_held(lab):
    info = Info(TEXT, lab.west.area)
    alert = send(lab, "held", first := cap.alert(info)).expect(202)
    cancelled = send(lab, "held", first.cancel(info)).expect(202)
    assert cancelled["state"] == "stopped" and "held" not in cancelled
    wait_alarms(lab)
    check_problem(decide(lab.cbcd.operator, alert, "approve"), 409, "not_held")
    check_on_air(lab, send(lab, "held", cap.Message([info], status="Exercise")).expect(202), TEXT, lab.west.cells)


def test_a_message_that_expired_while_it_waited_is_not_sent(lab):
    alert = send(lab, "held", cap.alert(Info(TEXT, lab.west.area, lasts=timedelta(seconds=5)))).expect(202)
    path = f"alerts/{alert['id']}"
    lab.cbcd.wait_for("the expiry", lambda: get(lab.cbcd.viewer, path)["state"] == "expired")
    assert "held" not in get(lab.cbcd.viewer, path)
    check_problem(decide(lab.cbcd.operator, alert, "approve"), 422, "expired")
    wait_alarms(lab)
    assert lab.writes() == {}


def test_resuming_a_restored_alert_does_not_release_its_held_update(lab):
    alert = send(lab, "held", first := cap.alert(Info(TEXT, lab.west.area, **SEVERE))).expect(202)
    other = send(lab, "held", cap.alert(Info("Stay.", lab.west.area, **SEVERE))).expect(202)
    send(lab, "held", first.update(Info("Run."))).expect(202)
    lab.cbcd.stop()
    with closing(sqlite3.connect(lab.folder / "cbcd.db")) as store, store:
        store.execute("INSERT INTO facts (name, value) VALUES ('restored', 1)")  # As a backup is marked.
    lab.cbcd.start()
    assert get(lab.cbcd.viewer, f"alerts/{alert['id']}")["state"] == "suspended"

    check_problem(decide(lab.cbcd.operator, alert, "approve"), 409, "not_held", "suspended")
    assert decide(lab.cbcd.operator, other, "refuse").expect(202)["state"] in ("stopping", "stopped")
    assert decide(lab.cbcd.operator, alert, "resume").expect(202)["state"] != "suspended"
    check_problem(decide(lab.cbcd.operator, alert, "resume"), 409, "not_held")
    check_on_air(lab, alert, TEXT, lab.west.cells)
    wait_alarms(lab, alert)
