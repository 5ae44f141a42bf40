"""SIGHUP."""

import http.client
from concurrent.futures import ThreadPoolExecutor

import pytest
from contract import check_problem, get, post
from harness import Info, cap
from running import add_client, editing, events, reload, reloading
from test_events import Stream
from test_signatures import run, sign
from test_webhooks import SECRET, Receiver


def flood(lab, zone=None, text="Leave now."):
    return cap.alert(Info(text, (zone or lab.west).area))


def make_signer(lab, name):
    """Writes NAME.key and NAME.pem, and returns the latter's name."""
    files = ["-keyout", f"{name}.key", "-out", f"{name}.pem"]
    run(lab, "openssl", "req", "-x509", "-nodes", "-subj", "/CN=cbe", "-newkey", "rsa:2048", *files)
    return f"{name}.pem"


def test_clients_change_and_live_alerts_do_not(lab):
    cbcd = lab.cbcd
    alert = lab.wait_on_air(cbcd.post(flood(lab)), lab.west.cells)
    gone, staying = Stream(cbcd.cbe), Stream(cbcd.viewer)
    lab.forget_pdus()
    with reloading(cbcd) as settings:
        del settings["client"][0]
        other = add_client(cbcd, settings, "other")

    with pytest.raises((http.client.IncompleteRead, ConnectionError)):
        gone.response.read()
    assert staying.take(1)[0]["type"] == "reloaded"
    check_problem(post(cbcd.cbe, flood(lab)), 401, "unauthenticated")
    assert get(cbcd.viewer, f"alerts/{alert['id']}") == alert
    second = post(other, flood(lab), wait=50).expect(202)
    assert (lab.writes(), lab.stops()) == (lab.writes(second["broadcasts"][0]), {})
    assert lab.sim.on_air(alert["broadcasts"][0]) == lab.west.cells


def test_a_profile_is_read_again(lab):
    profile = lab.folder / "mine.toml"
    for message_id in (4372, 4371):
        profile.write_text(f'extends = "default"\n[message_ids]\nextreme = {message_id}\n')
        with reloading(lab.cbcd) as settings:
            settings["client"][0]["profile"] = "mine.toml"
        assert lab.cbcd.post(flood(lab))["broadcasts"][0]["message_id"] == message_id


def test_bounds_come_move_and_go(lab):
    cbcd, west, east = lab.cbcd, lab.west, lab.region.zone(range(8, 12))
    live = lab.wait_on_air(cbcd.post(flood(lab)), west.cells)
    # The second round changes only the content of the area's file.
    for inside, outside in ((east, west), (west, east)):
        (points,) = inside.area.polygons
        ring = ",".join(f"{lon} {lat}" for lat, lon in [*points, points[0]])
        (lab.folder / "mine.wkt").write_text(f"POLYGON(({ring}))")
        with reloading(cbcd) as settings:
            settings["client"][0]["area"] = "mine.wkt"
        check_problem(post(cbcd.cbe, flood(lab, outside)), 403, "forbidden", "outside")
        lab.wait_on_air(cbcd.post(flood(lab, inside)), inside.cells)
    assert lab.sim.on_air(live["broadcasts"][0]) == west.cells

    with reloading(cbcd) as settings:
        del settings["client"][0]["area"]
        settings["client"][0]["hold_levels"] = ["extreme"]
    assert post(cbcd.cbe, flood(lab, east)).expect(202)["state"] == "held"


def test_a_signing_certificate_is_required_and_then_replaced(lab):
    cbcd = lab.cbcd
    certificates = {name: lab.folder / make_signer(lab, name) for name in ("old", "new")}
    # The second round changes only the content of the certificate's file.
    for listed, other in (("old", "new"), ("new", "old")):
        (lab.folder / "signer.pem").write_bytes(certificates[listed].read_bytes())
        with reloading(cbcd) as settings:
            settings["client"][0]["signing_certificates"] = ["signer.pem"]
        check_problem(post(cbcd.cbe, flood(lab)), 403, "forbidden", "no Signature")
        check_problem(post(cbcd.cbe, sign(lab, key=other)), 403, "forbidden")
        lab.wait_on_air(post(cbcd.cbe, sign(lab, key=listed)).expect(202), lab.west.cells)
    assert len(cbcd.items("alerts")) == 2


def test_a_bad_file_changes_nothing(lab):
    cbcd, good = lab.cbcd, lab.cbcd.config_path.read_text()
    hook = {"url": "https://127.0.0.1:1/", "secret": SECRET, "ca_file": "absent.pem"}
    for keys, reason in [({"colour": 1}, "colour"), ({"profile": "no.toml"}, "no.toml"), ({"webhook": hook}, "absent")]:
        cbcd.config_path.write_text(good)
        with editing(cbcd) as settings:
            del settings["client"][0], settings["mme"][0]
            other = add_client(cbcd, settings, "other", **keys)
        line = reload(cbcd)
        assert "old settings stay" in line and reason in line
        assert reason in events(cbcd, "reload_failed")[-1]["detail"]
        check_problem(post(other, flood(lab)), 401, "unauthenticated")
    lab.wait_on_air(cbcd.post(flood(lab)), lab.west.cells)
    assert len(events(cbcd, "peer_up")) == 3


def test_keys_that_need_a_restart_are_named(lab):
    with reloading(lab.cbcd) as settings:
        settings["store"]["path"] = "other.db"
        settings["http"]["listen"] = "127.0.0.1:0"
        del settings["snmp"]
        settings["limits"] = {"infos": 1}
    keys = ["http.listen", "snmp.receiver", "store.path"]
    assert events(lab.cbcd, "reloaded")[0]["objects"] == keys
    for key in keys:
        lab.cbcd.wait_log("warning", key, "needs a restart")
    info = Info("Leave now.", lab.west.area)
    check_problem(post(lab.cbcd.cbe, cap.alert(info, info)), 413, "too_large")
    assert not (lab.folder / "other.db").exists()


def test_peers_come_go_and_move_and_the_others_stay_connected(lab):
    cbcd, east, everywhere = lab.cbcd, lab.region.zone(range(8, 12)), lab.region.zone()
    message = flood(lab, east)
    old = lab.wait_on_air(cbcd.post(message), east.cells)
    with reloading(cbcd) as settings:
        first = settings["mme"].pop(0)
        settings["mme"].reverse()
    assert cbcd.peers() == {"mme-c": "up", "mme-b": "up"}
    assert cbcd.metric("cbc_peer_up") == 2
    lab.sim.wait_for("the link to end", lambda: lab.sim.connections("mme-a") == 0)
    wide = cbcd.post(flood(lab, everywhere))
    cbcd.wait_cells(wide, broadcasting=72, failed=36)

    with reloading(cbcd) as settings:
        settings["mme"].insert(1, first)
    cbcd.wait_cells(wide, broadcasting=108)
    lab.wait_on_air(wide, everywhere.cells)
    assert sorted(event["peer"] for event in events(cbcd, "peer_up")) == ["mme-a", "mme-a", "mme-b", "mme-c"]
    lab.wait_settled(cbcd.post(message.cancel()), set())
    assert list(lab.stops()) == ["mme-c"]
    assert len(lab.writes(old["broadcasts"][0])["mme-c"]) == 1


def test_a_webhook_starts_and_moves_without_a_gap(lab):
    cbcd = lab.cbcd
    with Receiver() as first, Receiver() as second:
        for receiver in (first, second):
            with reloading(cbcd) as settings:
                settings["client"][0]["webhook"] = {"url": receiver.url, "secret": SECRET}
            lab.wait_on_air(cbcd.post(flood(lab)), lab.west.cells)
            mine = get(cbcd.cbe, "events")["items"]
            cbcd.wait_for("the last event", lambda: mine[-1] in receiver.events())
        assert {event["id"] for event in first.events() + second.events()} == {event["id"] for event in mine}
        first.shutdown()
        second.shutdown()


def test_alerts_in_flight_survive_reloads(lab):
    with ThreadPoolExecutor(4) as pool:
        replies = pool.map(lambda n: lab.cbcd.try_post(flood(lab, text=f"Leave {n}.")), range(60))
        for _ in range(10):
            assert " reloaded " in reload(lab.cbcd)
        assert [reply.status for reply in replies] == [202] * 60
    assert len(lab.cbcd.items("alerts")) == 60
