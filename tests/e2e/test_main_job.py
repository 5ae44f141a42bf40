"""The main job at size, across a crash, on both transports and beside a faulty peer."""

import random
import subprocess
import sys

import pytest
from harness import BIN, ROOT, Info, Mme, Region, cap, kernel_has_sctp, key_of

TEXT = "Flood: move to higher ground now."
FRAGMENT = 16384  # X.691 cuts a length from here on


def send_to_a_whole_region(start_lab, region, transport):
    """Returns the sizes in octets of the one request and its one indication."""
    lab = start_lab(region=region, peers=[Mme("mme-a", range(1, 11))], transport=transport)
    zone = region.zone()
    info = Info(TEXT, zone.area, lasts=None)
    alert = lab.wait_on_air(lab.post(info), zone.cells)

    write = lab.check_writes(alert["broadcasts"][0], zone, info, dcs=1, count=0)["mme-a"]
    (indication,) = lab.sim.sent("mme-a", lab.wire.WRITE_INDICATION)
    assert set(indication["scheduled"]) == zone.cells
    lab.check_displays(zone.cells, TEXT)
    lab.check_no_alarm(alert)
    return write["octets"], indication["octets"]


def test_12000_cells_are_fragmented_both_ways(start_lab):
    region = Region(columns=80, rows=50, area_columns=8)
    assert len(region.zone().cells) == 12_000
    assert min(send_to_a_whole_region(start_lab, region, "sctp-udp")) > 5 * FRAGMENT


@pytest.mark.unsanitized("User-Mode Linux has no room for its shadow memory")
def test_kernel_sctp_carries_a_request_above_400_kb(start_lab, request, tmp_path):
    if kernel_has_sctp():
        assert min(send_to_a_whole_region(start_lab, Region(200, 100, area_columns=20), "sctp")) > 400 * 1024
        return
    this_test = f"{request.path}::{request.node.name}"
    command = [
        ROOT / "scripts/with-sctp",
        sys.executable,
        "-m",
        "pytest",
        "-q",
        f"--basetemp={tmp_path}/guest",
        this_test,
    ]
    guest = subprocess.run(command, capture_output=True, text=True)
    assert guest.returncode == 0 and "1 passed" in guest.stdout, guest.stdout + guest.stderr


@pytest.mark.skipif(kernel_has_sctp(), reason="this kernel has SCTP")
def test_without_kernel_sctp_cbcd_names_the_other_transport(lab):
    lab.cbcd.stop()
    config = lab.cbcd.config_path
    config.write_text(config.read_text().replace('"sctp-udp"', '"sctp"'))
    run = subprocess.run([BIN / "cbcd", "--config", config], capture_output=True, text=True, timeout=60)
    assert run.returncode == 1
    assert "kernel has no SCTP" in run.stderr and "sctp-udp" in run.stderr


@pytest.mark.parametrize("before_the_kill", ["link_down", "request_lost", "answer_lost", "undisturbed"])
def test_an_alert_survives_sigkill_right_after_its_202(lab, before_the_kill):
    if before_the_kill == "link_down":
        lab.sim.set_link("mme-a", "down")
    elif before_the_kill != "undisturbed":
        lab.sim.answer("mme-a", {"request_lost": "ignore", "answer_lost": "drop"}[before_the_kill])
    message = cap.alert(Info(TEXT, lab.west.area))
    accepted = lab.cbcd.post(message)
    lab.cbcd.kill()

    if before_the_kill in ("link_down", "request_lost"):
        assert lab.sim.broadcasts() == []
    lab.sim.answer("mme-a", "normal")
    lab.sim.set_link("mme-a", "up")
    lab.cbcd.start()

    alert = lab.wait_on_air(accepted, lab.west.cells)
    key = key_of(accepted["broadcasts"][0])
    assert key_of(alert["broadcasts"][0]) == key
    assert {key_of(write) for write in lab.writes()["mme-a"]} == {key}
    lab.check_displays(lab.west.cells, TEXT)
    # The message is still known, and its serial is not given to another.
    assert lab.cbcd.try_post(message).expect(200)["id"] == accepted["id"]
    lab.wait_on_air(lab.post(Info("Smoke: stay indoors.", lab.west.area)), lab.west.cells)
    lab.check_displays(lab.west.cells, TEXT, "Smoke: stay indoors.")


def test_garbage_from_a_peer_is_reported_and_changes_nothing(lab):
    first = lab.wait_on_air(lab.post(Info(TEXT, lab.west.area)), lab.west.cells)
    indication = bytes.fromhex(lab.sim.control.get("/mmes/mme-a/sent?hex=true")["items"][-1]["hex"])

    lab.sim.send_raw("mme-a", b"This is not SBc-AP.")
    (error,) = lab.sim.wait_for("an Error Indication", lambda: lab.sim.received("mme-a", "error_indication"))
    assert error["cause"] == 13  # transfer syntax error
    (alarm,) = lab.cbcd.wait_for("an alarm", lambda: lab.cbcd.alarms("protocol_error"))
    assert alarm["peer"] == "mme-a"
    lab.cbcd.wait_log("protocol_error", "mme-a")
    assert lab.traps.wait_trap("protocol_error").peer == "mme-a"

    noise = random.Random(29168)
    for length in range(1, len(indication), 7):
        lab.sim.send_raw("mme-a", indication[:length])
        lab.sim.send_raw("mme-a", noise.randbytes(length * length))

    # The answers to the next alert come behind the garbage, on the same association.
    lab.wait_on_air(lab.post(Info("Smoke: stay indoors.", lab.west.area)), lab.west.cells)
    lab.wait_on_air(first, lab.west.cells)
    assert [write["connection"] for write in lab.writes()["mme-a"]] == [1, 1]


def test_the_demo_tells_its_story():
    run = subprocess.run([ROOT / "scripts/demo", "--once"], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    for part in (
        "<alert",
        "4371",
        "4384",
        "mme-west",
        "114 LTE, 120 NR, 120 UMTS, 120 GSM",
        "empty_area",
        "Move to higher ground",
        "Suba a",
        "broadcast_empty_area",
    ):
        assert part in run.stdout
