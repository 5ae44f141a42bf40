"""An alert as GeoJSON and as CAP, and answers in CAP."""

import re
from dataclasses import replace
from datetime import timedelta, timezone
from xml.etree import ElementTree as ET

import pytest
from contract import call, check_problem, get, post, shared_lab
from harness import Area, Info, cap

NAMESPACE = "{urn:oasis:names:tc:emergency:cap:1.2}"
# The sequence of the CAP 1.2 schema, as far as `references`.
ORDER = "identifier sender sent status msgType source scope restriction addresses code note references".split()
REQUIRED = {"identifier", "sender", "sent", "status", "msgType", "scope"}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with shared_lab(tmp_path_factory, limits={"cap_body_bytes": 20_000}) as shared:
        yield shared


def flood(lab):
    return cap.alert(Info("Leave now.", lab.west.area))


def test_geojson_has_the_area_and_the_failed_cells(lab):
    zone = lab.region.zone(range(4, 6), range(2))
    site = zone.sites[0]
    lab.sim.set_nodes("blocked", site.node)
    failed = set(site.cells)
    alert = lab.post(Info("Leave now.", zone.area), Info("Salga ahora.", zone.area, language="es"))
    lab.wait_on_air(alert, zone.cells - failed, failed=len(failed))
    path = f"alerts/{alert['id']}/geojson"

    whole = get(lab.cbcd.cbe, path)
    areas, cells = whole["features"][:2], whole["features"][2:]
    assert (whole["failed_cells"], whole["truncated"]) == (2 * len(failed), False)
    assert [area["properties"]["language"] for area in areas] == ["en-GB", "es"]
    corners = {(round(lon, 4), round(lat, 4)) for lat, lon in zone.area.polygons[0]}
    assert set(map(tuple, areas[0]["geometry"]["coordinates"][0])) == corners
    listed = lab.cbcd.cells(alert, state="failed")
    assert [cell["properties"] for cell in cells] == [item | {"kind": "failed_cell"} for item in listed]
    place = get(lab.cbcd.viewer, "cells", node=site.node)["items"][0]
    for cell in cells:
        (ring,) = cell["geometry"]["coordinates"]
        assert ring[0] == ring[-1]
        assert all(abs(lon - place["lon"]) + abs(lat - place["lat"]) < 0.1 for lon, lat in ring)

    cut = get(lab.cbcd.cbe, path, limit=len(failed) + 1)
    assert cut == whole | {"truncated": True, "features": areas + cells[: len(failed) + 1]}


def test_an_area_without_shapes_has_no_geometry_and_anothers_alert_is_hidden(lab):
    area = Area(geocodes=[("cbc:cell", min(lab.west.cells))])
    alert = post(lab.cbcd.operator, cap.alert(Info("Leave now.", area))).expect(202)
    (feature,) = get(lab.cbcd.viewer, f"alerts/{alert['id']}/geojson")["features"]
    assert feature["geometry"] is None
    for document in ("geojson", "cap"):
        check_problem(call(lab.cbcd.cbe, "GET", f"/api/v1/alerts/{alert['id']}/{document}"), 404, "not_found")


def test_cap_gives_each_message_as_received(lab):
    client, first = lab.cbcd.cbe, flood(lab)
    update = first.update(Info("Stay away.", lab.west.area))
    bodies = [first.xml().replace("UTF-8", "UTF-16").encode("utf-16"), update.xml().encode()]
    bodies.append(update.cancel().xml().encode())
    for body in bodies:
        path = post(client, body).headers["location"] + "/cap"
        latest = client.request("GET", path)
        assert latest.body == body
    assert [client.request("GET", f"{path}?message={number}").body for number in (1, 2, 3)] == bodies
    assert (latest.headers["message-count"], latest.headers["x-content-type-options"]) == ("3", "nosniff")
    assert latest.headers["content-disposition"].startswith("attachment")
    assert "sandbox" in latest.headers["content-security-policy"]
    check_problem(call(client, "GET", path, message=4), 404, "not_found", "it has 3")


def answer(client, body, status, query=""):
    reply = client.request("POST", f"/api/v1/alerts{query}", body, {"Accept": "application/cap+xml"})
    root = ET.fromstring(reply.body)
    fields = {child.tag.removeprefix(NAMESPACE): child.text for child in root}
    assert (reply.status, root.tag) == (status, NAMESPACE + "alert")
    assert list(fields) == [name for name in ORDER if name in fields] and REQUIRED <= set(fields)
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d-00:00", fields["sent"])
    assert fields["msgType"] == ("Ack" if status < 400 else "Error")
    return fields | reply.headers


def test_an_ack_refers_to_the_message(lab):
    message = replace(flood(lab), sent=cap.now().astimezone(timezone(timedelta(hours=2))))
    acks = [
        answer(lab.cbcd.cbe, message.xml(), status, query)
        for status, query in ((200, "?dry_run=true"), (202, "?wait=50"), (200, ""))
    ]
    assert [ack["code"] for ack in acks] == ["dry_run", "accepted", "repeat"]
    assert {ack["references"] for ack in acks} == {message.cancel().references}
    assert len({ack["identifier"] for ack in acks}) == 3
    assert lab.cbcd.cbe.get(acks[1]["location"])["id"] in acks[1]["note"]


def test_an_error_has_the_status_code_and_detail_of_the_problem(lab):
    cbcd, sound = lab.cbcd, flood(lab)
    odd = replace(sound, scope="<Pri&vaté>")
    cancel = flood(lab).cancel()
    for client, body, query, code, about in [
        (cbcd.cbe, odd.xml(), "", "not_public", odd),
        (cbcd.cbe, cancel.xml(), "?dry_run=true", "unknown_reference", cancel),
        (cbcd.cbe, sound.xml(), "?wait=never", "invalid_parameter", sound),
        (cbcd.cbe, sound.xml(), "?%01%FF%3C=1", "invalid_parameter", None),
        (cbcd.cbe, b"<alert>\xff", "", "malformed_xml", None),
        (cbcd.cbe, " " * 20_001, "", "too_large", None),
        (cbcd.viewer, sound.xml(), "", "forbidden", None),
        (cbcd.anonymous, sound.xml(), "", "unauthenticated", None),
    ]:
        problem = client.request("POST", f"/api/v1/alerts{query}", body).json
        error = answer(client, body, problem["status"], query)
        assert (error["code"], error["note"]) == (code, problem["detail"])
        assert error.get("references") == (about and about.cancel().references)
    noncharacter = answer(cbcd.cbe, sound.xml(), 400, "?%EF%BF%BF=1")
    assert "unknown parameter" in noncharacter["note"]


@pytest.mark.parametrize(
    "accept, expected",
    [
        ("*/*", "application/json"),
        ("application/json, application/xml", "application/json"),
        ("application/xml;q=0.5, */*", "application/json"),
        ("application/xml;q=0", "application/json"),
        ("Text/XML, */*", "text/xml"),
        ("application/json;q=0.5, application/xml", "application/xml"),
        ("application/common-alerting-protocol+xml", "application/common-alerting-protocol+xml"),
    ],
)
def test_accept_chooses_the_form(lab, accept, expected):
    reply = lab.cbcd.cbe.request("POST", "/api/v1/alerts?dry_run=true", flood(lab).xml(), {"Accept": accept})
    assert (reply.status, reply.headers["content-type"].partition(";")[0]) == (200, expected)
