"""Online backup, restore, and databases that must not be started on."""

import socket
import sqlite3
import subprocess
from contextlib import closing

import pytest
from contract import call, check_problem, shared_lab
from harness import BIN, Info, cap, key_of, wait_for

PAGE = 2048


def flood(lab, text):
    return cap.alert(Info(text, lab.west.area))


def key(alert):
    return key_of(alert["broadcasts"][0])


def fetch(cbcd):
    reply = call(cbcd.operator, "GET", "/api/v1/backup")
    assert reply.status == 200
    (file := cbcd.folder / "backup.db").write_bytes(reply.body)
    return file


def run(cbcd, *arguments):
    command = [BIN / "cbcd", "--config", cbcd.config_path, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


def sql(file, statement):
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


def pad(file, mebibytes):
    """Bodies of old messages."""
    sql(
        file,
        f"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {mebibytes}) "
        "INSERT INTO messages SELECT NULL, 'cbe', 's', i, 'd', 0, 0, 0, '', 0, zeroblob(1 << 20) FROM n",
    )


@pytest.mark.parametrize("way", ["command", "copy over a crashed database"])
def test_after_a_restore_live_alerts_wait_for_an_operator(lab, way):
    cbcd, database = lab.cbcd, lab.cbcd.folder / "cbcd.db"
    messages = [flood(lab, text) for text in ("Still true.", "Cancelled later.")]
    true, cancelled = (lab.wait_on_air(cbcd.post(message), lab.west.cells) for message in messages)
    backup = fetch(cbcd)
    assert sql(backup, "PRAGMA integrity_check") == [("ok",)]
    assert [event["client"] for event in cbcd.items("events") if event["type"] == "backup_made"] == ["operator"]

    cbcd.post(messages[1].cancel())
    lab.wait_settled(cancelled, set())
    later = [lab.wait_on_air(cbcd.post(flood(lab, f"Later {n}.")), lab.west.cells) for n in range(3)]
    last_event = cbcd.items("events")[-1]["id"]
    cbcd.kill()
    assert database.with_name("cbcd.db-wal").stat().st_size > 0
    if way == "command":
        done = run(cbcd, "--restore", backup)
        assert done.returncode == 0, done.stderr
        assert sql(done.stdout.split()[-1], "SELECT count(*) FROM alerts") == [(5,)]
    else:
        database.write_bytes(backup.read_bytes())

    lab.forget_pdus()
    for _ in range(2):  # The wait outlasts another restart.
        cbcd.stop()
        cbcd.start()
        cbcd.wait_peers("up", lab.peer)
        states = {alert["id"]: alert["state"] for alert in cbcd.items("alerts")}
        assert states == {true["id"]: "suspended", cancelled["id"]: "suspended"}
    fresh = lab.wait_on_air(cbcd.post(flood(lab, "After the restore.")), lab.west.cells)
    assert [key_of(write) for write in lab.writes()[lab.peer]] == [key(fresh)]
    codes = [lab.wire.serial_fields(key(alert)[1])[1] for alert in (fresh, *later)]
    assert min(abs(codes[0] - code) for code in codes[1:]) > 400
    assert fresh["id"] in {event["alert"] for event in cbcd.items("events", cursor=str(last_event))}

    assert call(cbcd.operator, "POST", f"/api/v1/alerts/{true['id']}/resume").status == 202
    cbcd.wait_for("the resumed write", lambda: lab.writes(true["broadcasts"][0]))
    call(cbcd.operator, "DELETE", f"/api/v1/alerts/{cancelled['id']}").expect(202)
    cbcd.wait_alert(cancelled, "the stop", lambda alert: alert["state"] == "stopped")
    assert lab.sim.on_air(true["broadcasts"][0]) == lab.west.cells
    assert lab.writes(cancelled["broadcasts"][0]) == {}
    assert lab.sim.on_air(cancelled["broadcasts"][0]) == set()
    lab.check_displays(
        lab.west.cells, "Still true.", "Cancelled later.", "Later 0.", "Later 1.", "Later 2.", "After the restore."
    )


def test_a_stalled_download_holds_up_no_alert_and_leaves_nothing(lab):
    cbcd = lab.cbcd
    cbcd.stop()
    pad(cbcd.folder / "cbcd.db", 24)
    cbcd.start()
    with socket.socket() as slow:
        slow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        slow.settimeout(60)
        slow.connect(("127.0.0.1", cbcd.operator.port))
        slow.sendall(
            f"GET /api/v1/backup HTTP/1.1\r\nHost: cbcd\r\nAuthorization: Bearer {cbcd.operator.token}\r\n\r\n".encode()
        )
        assert slow.recv(12) == b"HTTP/1.1 200"
        check_problem(call(cbcd.operator, "GET", "/api/v1/backup"), 409, "backup_running")
        lab.wait_on_air(cbcd.post(flood(lab, "Meanwhile.")), lab.west.cells)
    reply = wait_for("the next backup", lambda: (r := cbcd.operator.request("GET", "/api/v1/backup")).status == 200 and r)
    (backup := cbcd.folder / "backup.db").write_bytes(reply.body)
    assert sql(backup, "SELECT count(*) FROM messages") == [(25,)]
    assert list(cbcd.folder.glob("*copying*")) == []


def test_a_restore_is_refused_while_the_daemon_runs(lab):
    backup = fetch(lab.cbcd)
    alert = lab.cbcd.post(flood(lab, "After the backup."))
    refused = run(lab.cbcd, "--restore", backup)
    assert (refused.returncode, "in use by another cbcd" in refused.stderr) == (1, True)
    lab.cbcd.stop()
    # After a clean stop the one file holds everything.
    assert (lab.cbcd.folder / "cbcd.db-wal").stat().st_size == 0
    lab.cbcd.start()
    lab.wait_on_air(alert, lab.west.cells)


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    """A stopped daemon, and the octets of its database, which has a live alert."""
    with shared_lab(tmp_path_factory) as lab:
        lab.wait_on_air(lab.cbcd.post(flood(lab, "Leave now.")), lab.west.cells)
    return lab.cbcd, (lab.cbcd.folder / "cbcd.db").read_bytes()


def cut(size):
    return lambda file: file.write_bytes(file.read_bytes()[:size])


def overwrite_events(file):
    ((root,),) = sql(file, "SELECT rootpage FROM sqlite_schema WHERE name = 'events'")
    with file.open("r+b") as pages:
        pages.seek((root - 1) * PAGE)
        pages.write(b"\xa5" * PAGE)


def newer_release_that_crashed(file):
    """Its last commit is in the log alone, where a careless close would move it into the file."""
    log = file.with_name(file.name + "-wal")
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute("PRAGMA user_version = 9999")
        left = file.read_bytes(), log.read_bytes()
    file.write_bytes(left[0])
    log.write_bytes(left[1])


FAULTS = {
    "emptied": (cut(0), "damaged"),
    "cut at a page": (cut(-2 * PAGE), "damaged"),
    "cut within a page": (cut(-100), "damaged"),
    "overwritten page": (overwrite_events, "damaged"),
    "garbage": (lambda file: file.write_bytes(bytes(range(256)) * 64), "not a database"),
    "unreadable alert": (lambda file: sql(file, "UPDATE alerts SET intent = substr(intent, 1, 40)"), "damaged"),
    "newer": (newer_release_that_crashed, "format 9999 of a newer release"),
}


def lay(file, octets):
    for old in file.parent.glob(file.name + "*"):
        old.unlink()
    file.write_bytes(octets)
    return file


def contents(file):
    log = file.with_name(file.name + "-wal")
    return file.read_bytes(), log.read_bytes() if log.exists() else b""


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_database_stops_the_start_and_is_left_untouched(stopped, fault):
    (cbcd, sound), (spoil, cause) = stopped, FAULTS[fault]
    spoil(database := lay(cbcd.folder / "cbcd.db", sound))
    before = contents(database)
    refused = run(cbcd)
    assert refused.returncode == 1
    assert cause in refused.stderr and str(database) in refused.stderr
    assert contents(database) == before


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_backup_replaces_nothing(stopped, fault):
    (cbcd, sound), (spoil, cause) = stopped, FAULTS[fault]
    database = lay(cbcd.folder / "cbcd.db", sound)
    spoil(backup := lay(cbcd.folder / "backup.db", sound))
    refused = run(cbcd, "--restore", backup)
    assert refused.returncode == 1
    assert cause in refused.stderr and str(backup) in refused.stderr
    assert list(cbcd.folder.glob("cbcd.db*")) == [database]
    assert database.read_bytes() == sound


def test_a_database_too_large_to_scan_starts_unless_it_is_damaged_where_it_is_needed(stopped):
    cbcd, sound = stopped
    pad(database := lay(cbcd.folder / "cbcd.db", sound), 130)
    cbcd.start()
    assert cbcd.stop() == 0
    overwrite_events(database)
    refused = run(cbcd)
    database.unlink()
    assert (refused.returncode, "damaged" in refused.stderr) == (1, True)
