"""cbcctl's commands on alerts, against cbcd and cbc-sim."""

import gzip
import json
import re
import subprocess
from dataclasses import replace
from datetime import timedelta

import pytest
from clients import add_clients
from ctl import area_flags, ctl, ctl_json, environment, stand_in
from harness import BIN, ROOT, Info, cap
from testbed.process import Process

WAIT = ("--wait", "--timeout", 60)
BRIEFLY = ("--wait", "--timeout", 0.3)


def drill(lab, text="This is a drill."):
    return "alerts", "send", "--text", text, *area_flags(lab.west)


def test_flags_make_a_drill_unless_told_otherwise(lab):
    cbe = lab.cbcd.cbe
    preview = ctl(cbe, "alerts", "preview", *drill(lab)[2:]).stdout
    assert "drill alert; nothing was sent" in preview and "1 page to 12 cells" in preview
    assert ctl_json(cbe, "alerts", "list") == {"items": [], "next": None}

    alert = ctl_json(cbe, *drill(lab, "Drill: 1 < 2 & more"), "--translation", "de=Übung: a=b", "--period", 30, *WAIT)
    assert alert == lab.wait_on_air(alert, lab.west.cells)
    assert alert["status"] == "Exercise"
    repeats = [(each["message_id"], each["number_of_broadcasts"]) for each in alert["broadcasts"]]
    assert repeats == [(4381, 120), (4394, 120)]
    lab.check_displays_by_area((lab.west.cells, "Drill: 1 < 2 & more"), (lab.west.cells, "Übung: a=b"))
    assert " 12/12 " in ctl(cbe, "alerts", "list").stdout
    assert ctl_json(cbe, "alerts", "stop", alert["id"], *WAIT)["state"] == "stopped"
    assert lab.sim.broadcasts() == []

    far = lab.region.site(11, 2).cells[0]
    for flags, status, message_id in [
        (("--live", "--level", "extreme"), "Actual", 4371),
        (("--live", "--level", "severe"), "Actual", 4375),
        (("--test", "--level", "monthly_test"), "Test", 4380),
    ]:
        alert = ctl_json(cbe, *drill(lab), "--cell", far, *flags, *WAIT)
        assert (alert["status"], alert["broadcasts"][0]["message_id"]) == (status, message_id)
        assert lab.sim.on_air(alert["broadcasts"][0]) == lab.west.cells | {far}


def test_the_text_of_flags_is_read_once_under_every_profile(lab):
    profiles = [path.stem for path in (ROOT / "config/profiles").glob("*.toml")]
    add_clients(lab, **{name: {"profile": name} for name in profiles})
    assert "uk" in profiles
    for name in profiles:
        preview = ctl_json(lab.clients[name], "alerts", "preview", *drill(lab)[2:], "--live", "--level", "extreme")
        assert [(each["text"], each["level"]) for each in preview["broadcasts"]] == [("This is a drill.", "extreme")]


def test_a_doubtful_command_line_sends_nothing(start_lab):
    lab = start_lab(nationwide=True)
    area = area_flags(lab.west)
    for flags, said in [
        ((), "there is no area"),
        (("--cell", ""), "it is empty"),
        (("--geocode", "SAME="), "NAME=CODE"),
        (("--nationwide", *area), "excludes"),
        (("--live", *area), "requires --level"),
        (("--level", "extreme", *area), "add --live"),
        (("--test", "--level", "presidential", *area), "add --live"),
        (("--live", "--level", "monthly_test", *area), "needs --test"),
        (("--live", "--level", "exercise", *area), "is a drill"),
        (("--polygon", "15,-40 14.9,-39.9 15,-40"), "three different corners"),
        (("--duration", "10", *area), "--duration"),
        (("--token", "secret", *area), "--token"),
        (("flood.xml",), "excludes"),
    ]:
        assert said in ctl(lab.cbcd.cbe, "alerts", "send", "--text", "Leave.", *flags, status=2).stderr
    for flag in ("--cell", "--tai", "--circle", "--polygon"):
        ctl(lab.cbcd.cbe, "alerts", "send", "--text", "Leave.", flag, " ", status=2)
    refused = ctl(lab.cbcd.cbe, "alerts", "send", "--text", "Leave.", "--circle", "-33.9,-1 1", status=1)
    assert "(no_cells)" in refused.stderr and refused.stdout == ""
    ctl(lab.cbcd.cbe, "alerts", "send", "--text", "Leave.", "--cell", ",", status=1)
    assert lab.cbcd.items("alerts") == []
    everywhere = ctl(lab.cbcd.cbe, "alerts", "preview", "--text", "Leave.", "--nationwide").stdout
    assert "WHOLE NETWORK" in everywhere


def test_the_exit_status_waits_for_the_base_stations(lab):
    cbe, blocked = lab.cbcd.cbe, lab.west.sites[0]
    lab.sim.set_nodes("blocked", blocked.node)
    lab.sim.answer(lab.peer, "lag")
    alert = ctl_json(cbe, *drill(lab))
    assert lab.cbcd.wait_cells(alert, accepted=12)["state"] == "active"
    show = ("alerts", "show", alert["id"])
    assert "--accepted" in ctl(cbe, *show, *BRIEFLY, status=5).stderr
    ctl(cbe, *show, *WAIT, "--accepted")
    lab.sim.release(lab.peer)
    lab.sim.answer(lab.peer, "normal")
    shown = ctl(cbe, *show, *WAIT, status=3).stdout
    assert "is partial" in shown and "on air in 9 of 12 cells" in shown and "none of its cells broadcasts" in shown
    assert re.search(rf"Not on air at:\n.*\n +{blocked.node} +3 of 3 +empty_area +mme-a +15,-40 ", shown)
    assert re.search(rf"major +broadcast_empty_area .* {blocked.node}", ctl(lab.cbcd.viewer, "alarms").stdout)

    assert ctl_json(cbe, *drill(lab), *WAIT, status=3)["state"] == "partial"
    lab.sim.set_nodes("blocked", *(site.node for site in lab.west.sites))
    assert ctl_json(cbe, *drill(lab), *WAIT, status=4)["state"] == "failed"


def test_a_failed_node_that_the_database_lacks_makes_the_whole_network_partial(start_lab):
    lab = start_lab(nationwide=True)
    stranger = lab.forget_last_site()
    lab.sim.set_nodes("blocked", stranger.node)
    alert = ctl_json(lab.cbcd.cbe, "alerts", "send", "--text", "A drill.", "--nationwide")
    lab.cbcd.wait_alert(alert, "a failed node", lambda latest: latest["broadcasts"][0]["failed_nodes"])
    shown = ctl(lab.cbcd.cbe, "alerts", "show", alert["id"], *WAIT, status=3).stdout
    assert re.search(rf"Not on air at:\n.*\n +{stranger.node} +unknown ", shown)


def test_one_silent_base_station_keeps_an_alert_from_counting_as_active(lab):
    silent = lab.west.sites[1].node
    lab.sim.set_nodes("unreachable", silent)
    alert = ctl_json(lab.cbcd.cbe, *drill(lab))
    lab.cbcd.wait_cells(alert, broadcasting=9, accepted=3)
    shown = ctl(lab.cbcd.cbe, "alerts", "show", alert["id"], *BRIEFLY, status=5).stdout
    assert re.search(rf"No report yet from:\n.*\n +{silent} .*\n$", shown)


def test_a_file_is_sent_as_it_is_and_a_cancel_awaits_the_stop(lab, tmp_path):
    cbe, file = lab.cbcd.cbe, tmp_path / "flood.xml"
    message = cap.alert(Info("Leave now.", lab.west.area))
    file.write_text(message.xml())
    alert = ctl_json(cbe, "alerts", "send", file, *WAIT)
    assert cbe.request("GET", f"/api/v1/alerts/{alert['id']}/cap").body == file.read_bytes()

    lab.sim.answer(lab.peer, "stall")
    cancel = tmp_path / "cancel.xml.gz"
    cancel.write_bytes(gzip.compress(message.cancel().xml().encode()))
    shown = ctl(cbe, "alerts", "send", cancel, *BRIEFLY, status=5).stdout
    assert lab.west.sites[0].node in shown.partition("May still be on air at:")[2]
    lab.sim.wait_for("the stop", lab.stops)
    lab.sim.release(lab.peer)
    assert ctl_json(cbe, "alerts", "send", cancel, *WAIT)["state"] == "stopped"
    ctl(cbe, "alerts", "show", alert["id"], *WAIT, status=6)

    later = cap.alert(Info("Soon.", lab.west.area, effective=cap.now() + timedelta(minutes=30)))
    assert ctl_json(cbe, "alerts", "send", "-", *WAIT, typed=later.xml(), status=6)["state"] == "scheduled"
    assert "absent.xml: No such file" in ctl(cbe, "alerts", "send", tmp_path / "absent.xml", status=1).stderr


def test_a_cancel_of_two_alerts_awaits_both_stops(lab):
    cbe = lab.cbcd.cbe
    far = cap.alert(Info("Far.", lab.region.zone(range(11, 12)).area))
    near = cap.alert(Info("Near.", lab.west.area))
    stalled, ended = (ctl_json(cbe, "alerts", "send", "-", *WAIT, typed=each.xml())["id"] for each in (near, far))
    ctl(cbe, "alerts", "stop", ended, *WAIT)
    lab.sim.answer(lab.peer, "stall")
    both = replace(far.cancel(), references=f"{far.cancel().references} {near.cancel().references}").xml()
    done = ctl(cbe, "alerts", "send", "-", *BRIEFLY, typed=both, status=5)
    assert ended in done.stdout and f"the outcome of {stalled} is not known" in done.stderr
    lab.sim.wait_for("the stop", lambda: lab.peer in lab.stops())
    lab.sim.release(lab.peer)
    ctl(cbe, "alerts", "send", "-", *WAIT, typed=both)
    assert lab.sim.broadcasts() == []


@pytest.mark.parametrize(("lost", "status"), [(1, 0), (3, 5)])
def test_a_lost_answer_makes_no_second_alert(lab, lost, status):
    bodies = []

    def relay(handler):
        bodies.append(handler.rfile.read(int(handler.headers["Content-Length"])).decode())
        reply = lab.cbcd.try_post(bodies[-1])
        if len(bodies) > lost:
            handler.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + reply.body)

    with stand_in(relay) as url:
        done = ctl(lab.cbcd.cbe, *drill(lab), status=status, CBC_URL=url)
    (alert,) = lab.cbcd.items("alerts")
    assert len(bodies) > 1
    assert f"--identifier {alert['identifier']}" in done.stderr if status else alert["id"] in done.stdout


def test_stop_all_says_what_will_stop_and_asks(lab):
    operator = lab.cbcd.operator
    ended, *ids = (ctl_json(operator, *drill(lab, f"Drill {n}."), *WAIT)["id"] for n in range(3))
    ctl(operator, "alerts", "stop", ended, *WAIT)
    assert {each["id"] for each in ctl_json(operator, "alerts", "list", "--current")["items"]} == set(ids)
    listed = ctl(operator, "alerts", "list").stdout
    assert re.search(rf"{ended} .* drill +stopped +exercise +0/12 +0 +\"Drill 0", listed)
    for typed in ("", "no\n"):
        asked = ctl(operator, "stop-all", typed=typed, status=1).stderr
        assert all(each in asked for each in ids) and ended not in asked
    assert "(forbidden)" in ctl(lab.cbcd.viewer, "stop-all", "--yes", status=1).stderr
    assert len(lab.sim.broadcasts()) == 2
    stopped = ctl_json(operator, "stop-all", *WAIT, typed="yes\n")["items"]
    assert {each["id"]: each["state"] for each in stopped} == dict.fromkeys(ids, "stopped")
    assert lab.sim.broadcasts() == []
    ctl(operator, "stop-all", "--yes")


def test_approving_refusing_and_resuming_after_a_backup(lab, tmp_path):
    add_clients(lab, checked={"hold_levels": ["extreme"]})
    operator, checked, live = lab.cbcd.operator, lab.clients["checked"], ("--live", "--level", "extreme", *WAIT)
    good, bad = (ctl_json(checked, *drill(lab, text), *live, status=6)["id"] for text in ("Go.", "Oops."))
    assert "| Go." in ctl(operator, "alerts", "approve", good, status=1).stderr
    assert "(not_held)" in ctl(operator, "alerts", "approve", good, "--identifier", "other", status=1).stderr
    assert ctl_json(operator, "alerts", "refuse", bad)["state"] == "stopped"
    assert lab.writes() == {}
    ctl(operator, "alerts", "approve", good, *WAIT, typed="yes\n")
    lab.check_displays(lab.west.cells, "Go.")

    backup = tmp_path / "backup.db"
    ctl(operator, "backup", backup)
    assert backup.stat().st_mode & 0o777 == 0o600
    lab.cbcd.stop()
    subprocess.run([BIN / "cbcd", "--config", lab.cbcd.config_path, "--restore", backup], check=True, timeout=60)
    lab.cbcd.start()
    lab.cbcd.wait_peers("up", lab.peer)
    assert "is suspended" in ctl(operator, "alerts", "show", good, *WAIT, status=6).stdout
    assert "is active" in ctl(operator, "alerts", "resume", good, *WAIT).stdout


def test_watch_misses_and_repeats_nothing_across_a_restart(lab):
    watcher = Process("watch", lab.folder)
    watcher.spawn([BIN / "cbcctl", "alerts", "watch", "--json"], environment(lab.cbcd.viewer))
    try:
        watcher.wait_log("Watching")
        alert = ctl_json(lab.cbcd.cbe, *drill(lab), *WAIT)
        watcher.wait_log("alert_accepted")
        lab.cbcd.stop()
        watcher.wait_log("The stream is lost")
        lab.cbcd.start()
        ctl(lab.cbcd.cbe, "alerts", "stop", alert["id"], *WAIT)
        watcher.wait_log("state_changed", '"stopped"')
        seen = [json.loads(line) for line in watcher.log() if line.startswith("{")]
    finally:
        watcher.stop()
    assert seen == [event for event in lab.cbcd.items("events") if seen[0]["id"] <= event["id"] <= seen[-1]["id"]]
    assert "(not_found)" in ctl(lab.cbcd.viewer, "alerts", "watch", "unknown", status=1).stderr


def test_control_characters_do_not_reach_the_terminal(lab):
    cbe, odd = lab.cbcd.cbe, "a\x9b2J\x7f\u202eb"
    alert = ctl_json(cbe, *drill(lab, f"First\nAlert 1 is {odd}"), "--identifier", odd, *WAIT)
    assert alert["identifier"] == odd
    watcher = Process("watch", lab.folder)
    watcher.spawn([BIN / "cbcctl", "alerts", "watch", alert["id"]], environment(cbe))
    try:
        watcher.wait_log("state_changed active")
    finally:
        watcher.stop()
    shown = ctl(cbe, "alerts", "show", alert["id"]).stdout
    assert r"Message a\u009b2J\u007f\u202eb from" in shown and "\n  | Alert 1 is" in shown
    outputs = [shown, *watcher.log(), ctl(cbe, "alerts", "show", "\x1b[2J", status=1).stderr]
    outputs += [ctl(cbe, "alerts", "list", *form).stdout for form in ([], ["--json"])]
    assert "".join(outputs).replace("\n", "").isprintable()
