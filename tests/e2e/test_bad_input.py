"""Bad input gets its documented error, with cause and place. Nothing is sent or stored, and cbcd goes on."""

import json
import socket
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest
from contract import call, check_problem, get, post, shared_lab
from harness import BIN, Area, Info, Region, cap

HERE = Region(columns=2, rows=2, area_columns=2).zone().area
GOOD = Info("Leave now.", HERE)
HEADER = "mcc,mnc,tac,cell_id,lat,lon\n"
ROW = "001,01,1,999001,15.0,-40.0\n"
LIMIT = 100_000


def with_info(**changes):
    """A sound info comes first, and must not go out either."""
    return cap.alert(GOOD, replace(GOOD, language="de", **changes))


def with_shape(shape):
    return cap.alert(replace(GOOD, area=Area())).xml().replace("</area>", shape + "</area>")


def with_head(**changes):
    return replace(cap.alert(GOOD), **changes)


def stored(lab):
    get(lab.cbcd.viewer, "events")  # Answers once all that was noted is written.
    with closing(sqlite3.connect(f"file:{lab.folder}/cbcd.db?mode=ro", uri=True)) as store:
        tables = ("alerts", "messages", "serials", "blobs", "blob_chunks")
        return {table: store.execute(f"SELECT * FROM {table}").fetchall() for table in tables}


@pytest.fixture(scope="module")
def target(tmp_path_factory):
    with shared_lab(tmp_path_factory, limits={"cap_body_bytes": LIMIT, "cell_file_bytes": LIMIT}) as lab:
        yield lab
        lab.wait_on_air(lab.post(GOOD), lab.west.cells)
        lab.check_displays(lab.west.cells, GOOD.text)


@pytest.fixture
def cbcd(target):
    """Checks that the test left no trace but in the audit trail."""
    before = stored(target)
    yield target.cbcd
    assert stored(target) == before
    assert target.writes() == target.stops() == {}
    assert target.cbcd.metric("cbc_database_cells") == 108
    assert target.cbcd.alarms() == []


MESSAGES = {
    "empty": ("", 400, "malformed_xml", "line 1"),
    "json": ('{"alert": 1}', 400, "malformed_xml", "line 1"),
    "binary": (bytes(range(255, -1, -1)), 400, "malformed_xml"),
    "unbalanced": ("<alert>\n<info>\n</alert>", 400, "malformed_xml", "line 3"),
    "cut_short": (with_head().xml()[:-30], 400, "malformed_xml", "line "),
    "doctype": ("\n<!DOCTYPE alert>\n<alert/>", 400, "malformed_xml", "DOCTYPE", "line 2"),
    "html": ("<html><body/></html>", 400, "invalid_cap", "html", "line 1"),
    "no_identifier": (with_head(identifier=None), 400, "invalid_cap", "identifier"),
    "unknown_status": (with_head(status="Real"), 400, "invalid_cap", "Real", "line 6"),
    "deep": ("<a>" * 100 + "</a>" * 100, 413, "too_large", "depth", "64"),
    "many_infos": (cap.alert(*[GOOD] * 65), 413, "too_large", "info", "64"),
    "private": (with_head(scope="Private"), 422, "not_public", "Private"),
    "draft": (with_head(status="Draft"), 422, "not_for_broadcast", "Draft"),
    "minor": (cap.alert(replace(GOOD, severity="Minor")), 422, "below_threshold", "Minor", "info 1"),
    "expired": (with_head(sent=cap.now() - timedelta(hours=2)), 422, "expired", "expires", "info 1"),
    "from_the_future": (with_head(sent=cap.now() + timedelta(days=2)), 422, "bad_time", "sent"),
    "period": (with_info(period_s=0), 422, "bad_time", "cbc:repetition_period", "info 2"),
    "level": (with_info(level="dire"), 422, "unknown_level", "dire", "info 2"),
    "no_info": (cap.alert(), 422, "no_text", "no info"),
    "no_text": (with_info(text=None), 422, "no_text", "instruction", "info 2"),
    "placeholder": (with_info(text="N/A"), 422, "no_text", "info 2"),
    "long_gsm": (with_info(text="a" * (15 * 93 + 1)), 422, "text_too_long", "15", "info 2"),
    "long_ucs2": (with_info(text="Ж" * (15 * 41 + 1)), 422, "text_too_long", "15", "info 2"),
    "point": (with_shape("<polygon>15,-40 15,-39 north 15,-40</polygon>"), 422, "bad_area", "north", "point 3"),
    "latitude": (with_info(area=Area(circles=[((91, 0), 1)])), 422, "bad_area", "latitude", "info 2"),
    "radius": (with_shape("<circle>15,-40 -1</circle>"), 422, "bad_area", "radius", "info 1"),
    "geocode": (with_info(area=Area(geocodes=[("SAME", "006001")])), 422, "unknown_geocode", "SAME", "info 2"),
    "elsewhere": (with_shape("<circle>-15,40 5</circle>"), 422, "no_cells", "info 1"),
    "nationwide": (cap.alert(Info("Everybody.")), 403, "forbidden", "nationwide"),
}


@pytest.mark.parametrize("case", MESSAGES)
def test_a_bad_message(cbcd, case):
    message, status, code, *words = MESSAGES[case]
    counted = cbcd.metric("cbc_cap_messages_total", result=code)
    problem = check_problem(post(cbcd.cbe, message), status, code, *words)
    assert cbcd.metric("cbc_cap_messages_total", result=code) == counted + 1
    event = cbcd.items("events")[-1]
    assert (event["type"], event["client"], event["subject"]) == ("refused", "cbe", code)
    assert event["detail"] == problem["detail"]
    check_problem(post(cbcd.cbe, message, dry_run="true"), status, code, *words)


def test_a_body_above_its_limit(cbcd):
    body = with_head().xml().ljust(LIMIT + 1)
    check_problem(post(cbcd.cbe, body), 413, "too_large", "limits.cap_body_bytes", str(LIMIT))
    check_problem(call(cbcd.operator, "PUT", "/api/v1/cells", body), 413, "too_large", "limits.cell_file_bytes")


@pytest.mark.parametrize("header", [None, "", "Bearer", "Basic {token}", "{token}", "Bearer {token}x"])
def test_no_token(cbcd, header):
    headers = {} if header is None else {"Authorization": header.format(token=cbcd.cbe.token)}
    check_problem(post(cbcd.anonymous, with_head(), headers=headers), 401, "unauthenticated", "earer")
    assert not any(cbcd.cbe.token in line for line in cbcd.log())


@pytest.mark.parametrize(
    "line",
    [
        "POST alerts?dry_run",
        "POST alerts?dry_run=yes",
        "POST alerts?dry_run=false&dry_run=true",
        "POST alerts?wait=-1",
        "POST alerts?wait=nan",
        "POST alerts?wait=3601",
        "POST alerts?at=2030-01-01T00:00:00Z",
        "POST alerts?at=noon&dry_run=true",
        "GET alerts?state=broadcasting",
        "GET alerts?state=%FF%00",
        "GET alerts?limit=0",
        "GET alerts?limit=10001",
        "GET alerts?cursor=null",
        "GET alerts/1/cells?state=active",
        "GET events?cursor=-1",
        "GET peers?cursor=4",
        "GET cells?node=1000",
        "GET cells?health=well",
        "PUT cells?skip_invalid=maybe",
    ],
)
def test_a_bad_parameter(cbcd, line):
    method, target = line.split()
    name = target.partition("?")[2].partition("=")[0]
    reply = call(cbcd.operator, method, f"/api/v1/{target}", with_head().xml() if method == "POST" else None)
    check_problem(reply, 400, "invalid_parameter", f"parameter {name} ")


def test_what_does_not_exist(cbcd):
    check_problem(cbcd.operator.request("GET", "/api/v2/alerts"), 404, "not_found", "/api/v2/alerts")
    check_problem(call(cbcd.operator, "DELETE", "/api/v1/alerts/%FFnone"), 404, "not_found", "none")
    reply = cbcd.operator.request("DELETE", "/api/v1/alerts")
    check_problem(reply, 405, "method_not_allowed")
    assert reply.headers["allow"] == "POST, GET"


@pytest.mark.parametrize(
    "octets, status, code",
    [
        (b"good morning\r\n\r\n", 400, "malformed_http"),
        (b"GET /healthz HTTP/1.1\r\nHost: a\r\nX: " + b"x" * 40_000 + b"\r\n\r\n", 431, "too_large"),
    ],
    ids=["not_http", "long_head"],
)
def test_bad_http(cbcd, octets, status, code):
    with socket.create_connection(("127.0.0.1", cbcd.anonymous.port), timeout=50) as connection:
        connection.sendall(octets)
        problem = json.loads(connection.makefile("rb").read().partition(b"\r\n\r\n")[2])
    assert (problem["status"], problem["code"]) == (status, code)


CELL_FILES = {
    "empty": ("", "empty"),
    "no_column": ("mcc,mnc,tac,cell_id,lat\n001,01,1,1,15\n", "lon"),
    "latitude": (HEADER + ROW + "001,01,1,2,90.1,-40\n", "line 3", "column lat", "90.1"),
    "identity": (HEADER + ROW + f"001,01,1,{2**28},15,-40\n", "line 3", "column cell_id"),
    "not_utf8": ((HEADER + ROW).encode() + b"001,01,\xff\x00,2,15,-40\n", "line 3"),
    "column_not_utf8": (b"mcc,mnc,tac,cell_id,lat\xb0,lon\n001,01,1,2,99,-40\n", "line 2"),
    "two_rows": (HEADER + ROW + ROW.replace("15.0", "16.0"), "line 3", "line 2"),
    "workbook": (b"PK\x03\x04" + bytes(40), "CSV"),
}


@pytest.mark.parametrize("method", ["PUT", "PATCH"])
@pytest.mark.parametrize("case", CELL_FILES)
def test_a_faulty_cell_file(cbcd, method, case):
    body, *words = CELL_FILES[case]
    check_problem(call(cbcd.operator, method, "/api/v1/cells", body), 422, "invalid_cells", *words)


def test_a_cell_file_that_would_leave_no_cell(cbcd):
    reply = call(cbcd.operator, "PUT", "/api/v1/cells", HEADER + ROW.replace("001,01", "262,01"))
    check_problem(reply, 422, "invalid_cells", "network")


def run_cbcd(config, *flags):
    return subprocess.run([BIN / "cbcd", "--config", config, *flags], capture_output=True, text=True, timeout=50)


def test_check_passes_a_sound_file_and_starts_nothing(cbcd, tmp_path):
    config = tmp_path / "cbcd.toml"
    config.write_text(cbcd.config_path.read_text())
    result = run_cbcd(config, "--check")
    assert (result.returncode, result.stdout) == (0, f"{config} is valid\n")
    assert list(tmp_path.iterdir()) == [config]


@pytest.mark.parametrize("flags", [["--check"], []], ids=["check", "start"])
@pytest.mark.parametrize(
    "sound, faulty, cause",
    [
        ("response_ms = 60000", "respons_ms = 60000", "respons_ms"),
        ("response_ms = 60000", 'response_ms = "soon"', "expected"),
        ('role = "cbe"', 'role = "admin"', "operator"),
        ("[store]", "[store", "]"),
    ],
)
def test_a_faulty_configuration(cbcd, tmp_path, flags, sound, faulty, cause):
    text, config = cbcd.config_path.read_text(), tmp_path / "cbcd.toml"
    config.write_text(text.replace(sound, faulty))
    result = run_cbcd(config, *flags)
    assert result.returncode == 1
    assert f"cbcd.toml:{text.splitlines().index(sound) + 1}:" in result.stderr and cause in result.stderr
    assert list(tmp_path.iterdir()) == [config]


def test_a_start_that_cannot_work(cbcd, tmp_path):
    for config, cause in [(tmp_path / "absent.toml", "absent.toml"), (cbcd.config_path, "in use by another cbcd")]:
        result = run_cbcd(config)
        assert result.returncode == 1 and cause in result.stderr


def test_garbage_from_a_peer(lab):
    for octets in (b"\xc0\xff\xee", b"\x00", bytes(range(256)) * 20):
        lab.sim.send_raw("mme-a", octets)
    assert lab.traps.wait_trap("protocol_error").peer == "mme-a"
    lab.cbcd.wait_log("protocol_error", "mme-a")
    lab.wait_on_air(lab.post(GOOD), lab.west.cells)
