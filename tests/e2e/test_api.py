"""The REST interface: routes, roles, lists, repeats, restarts, alarms and health."""

import hashlib
import re
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest
from contract import OPERATIONS, call, check_problem, get, pages, post, resolved, shared_lab
from harness import ROOT, Info, Mme, cap, key_of

ROLES = ("cbe", "viewer", "operator")


def flood(lab, text="Leave now.", **details):
    return cap.alert(Info(text, lab.west.area, **details))


def ids(items):
    return [item["id"] for item in items]


def stop(client, alert):
    return call(client, "DELETE", f"/api/v1/alerts/{alert['id']}", wait=50).expect(202)


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    """For tests that change nothing. Its `alerts` are a stopped, an active and a partial one."""
    with shared_lab(tmp_path_factory) as lab:
        cbcd, wide = lab.cbcd, lab.region.zone(range(2, 6), range(1))
        lab.blocked = [wide.sites[0], wide.sites[-1]]
        lab.sim.set_nodes("blocked", *(site.node for site in lab.blocked))
        lab.messages = [
            replace(flood(lab), sender="wind+weather@example.org"),
            flood(lab),
            cap.alert(Info("Leave now.", wide.area), Info("Salga ahora.", wide.area, language="es")),
        ]
        lab.alerts = [cbcd.post(message) for message in lab.messages]
        stop(cbcd.cbe, lab.alerts[0])
        cbcd.wait_cells(lab.alerts[1], broadcasting=12)
        cbcd.wait_cells(lab.alerts[2], broadcasting=6, failed=6)
        yield lab


def test_the_description_has_the_routes_of_the_router():
    source = (ROOT / "src/api/router.cpp").read_text()
    routes = re.findall(r'\{"([A-Z]+)", "([^"]*)", Access::', source)
    assert set(routes) == {(method, re.sub(r"{\w+}", "*", path[1:])) for method, path in OPERATIONS}


@pytest.mark.parametrize("method, template", OPERATIONS)
def test_each_route_takes_the_described_roles_and_parameters(busy, method, template):
    operation, path = OPERATIONS[method, template], template.replace("{id}", busy.alerts[1]["id"])
    names = [each["name"] for each in map(resolved, operation.get("parameters", [])) if each["in"] == "query"]
    names = ["and the names of a cell file's columns" if name == "columns" and method != "GET" else name
             for name in names]
    path = path.replace("{message_id}", "4370").replace("{file}", "console.js").replace("{name}", "mme-a")
    if "{valueName}" in path:
        path = path.replace("{valueName}", "SAME")
        call(busy.cbcd.operator, "PUT", path, "code,cell\n1,001-01-1\n").expect()
    if template == "/api/v1/events/{id}/cap":
        post(busy.cbcd.cbe, "<nonsense").expect(400)
        refusal = get(busy.cbcd.cbe, "events", order="desc", limit=1)["items"][0]
        path = template.format(id=refusal["id"])
    for role in ("anonymous", *ROLES):
        # The unknown parameter keeps those who are let in from changing anything.
        reply = call(getattr(busy.cbcd, role), method, path, dryrun="true")
        if operation.get("security") == [] or role in operation["x-roles"]:
            problem = check_problem(reply, 400, "invalid_parameter", '"dryrun"')
            assert problem["detail"].endswith("takes " + (", ".join(names) or "none"))
            if method == "GET" and "{name}" not in template:  # An MME takes no query.
                assert call(getattr(busy.cbcd, role), method, path).status == 200
        elif role == "anonymous":
            check_problem(reply, 401, "unauthenticated")
            assert reply.headers["www-authenticate"] == "Bearer"
        else:
            check_problem(reply, 403, "forbidden", role)


def test_alerts_are_listed_newest_first_and_filtered(busy):
    def listed(**filters):
        return ids(get(busy.cbcd.viewer, "alerts", **filters)["items"])

    stopped, active, partial = ids(busy.alerts)
    assert listed() == [partial, active, stopped]
    for state, expected in {"stopped": [stopped], "active": [active], "partial": [partial], "failed": []}.items():
        assert listed(state=state) == expected
    assert listed(sender=busy.messages[0].sender) == [stopped]
    assert listed(sender=busy.messages[1].sender, state="partial") == [partial]
    assert listed(identifier=busy.messages[1].identifier) == [active]
    assert listed(identifier="nothing") == []
    assert listed(state="current") == [partial, active]
    assert listed(state="current", sender=busy.messages[0].sender) == []
    assert listed(state="current", identifier=busy.messages[1].identifier) == [active]


@pytest.mark.parametrize(
    "path, limit, filters",
    [
        ("alerts", 1, {}),
        ("alerts", 1, {"state": "current"}),
        ("alerts/{id}/cells", 5, {}),
        ("alerts/{id}/cells", 12, {}),
        ("alerts/{id}/cells", 4, {"state": "failed"}),
        ("alerts/{id}/events", 2, {}),
        ("cells", 50, {}),
        ("peers", 2, {}),
        ("alarms", 1, {}),
        ("events", 7, {}),
    ],
)
def test_pages_add_up_to_the_list(busy, path, limit, filters):
    path = path.format(id=busy.alerts[2]["id"])
    (whole,) = pages(busy.cbcd.viewer, path, limit=10000, **filters)
    assert len(whole) > limit
    expected = [whole[start : start + limit] for start in range(0, len(whole), limit)]
    assert pages(busy.cbcd.viewer, path, limit=limit, **filters) == expected


def test_a_page_has_100_items_by_default(busy):
    assert [len(page) for page in pages(busy.cbcd.viewer, "cells")] == [100, 8]


def test_failed_cells_have_their_node_and_reason(busy):
    alert = get(busy.cbcd.cbe, f"alerts/{busy.alerts[2]['id']}")
    failed = get(busy.cbcd.cbe, f"alerts/{alert['id']}/cells", state="failed")["items"]
    assert sorted((key_of(item), item["node"], item["cell"], item["reason"]) for item in failed) == [
        (key_of(broadcast), site.node, cell, "empty_area")
        for broadcast in alert["broadcasts"]
        for site in busy.blocked
        for cell in site.cells
    ]
    for broadcast in alert["broadcasts"]:
        assert broadcast["failure_reasons"] == {"empty_area": 6}
        assert broadcast["failed_nodes"] == [site.node for site in busy.blocked]


def test_the_events_tell_an_alerts_story(busy):
    events = get(busy.cbcd.cbe, f"alerts/{busy.alerts[0]['id']}/events")["items"]
    acts = [(event["type"], event["client"]) for event in events if event["client"]]
    assert acts == [("alert_accepted", "cbe"), ("alert_cancelled", "cbe")]
    assert (events[-1]["type"], events[-1]["subject"]) == ("state_changed", "stopped")


def test_metrics_count_what_happened(busy):
    metric = busy.cbcd.metric
    assert metric("cbc_cap_messages_total", result="accepted") == 3
    assert [metric("cbc_alerts", state=state) for state in ("active", "partial", "starting")] == [1, 1, 0]
    assert [metric("cbc_alert_cells", state=state) for state in ("broadcasting", "failed")] == [24, 12]
    assert metric("cbc_requests_total", peer="mme-a", procedure="write") == len(busy.writes()["mme-a"]) == 4
    assert metric("cbc_requests_total", procedure="stop") == 1
    assert metric("cbc_responses_total", verdict="accepted") == metric("cbc_response_latency_seconds_count") == 7
    assert metric("cbc_dispatch_latency_seconds_count") >= 3
    assert (metric("cbc_peer_up"), metric("cbc_database_cells")) == (3, 108)


def test_a_cbe_has_only_its_own_alerts(start_lab):
    tokens = {name: f"token-of-{name}" for name in ("police", "weather")}
    lab = start_lab()
    lab.cbcd.stop()
    with lab.cbcd.config_path.open("a") as config:
        for name, token in tokens.items():
            digest = hashlib.sha256(token.encode()).hexdigest()
            config.write(f'[[client]]\nname = "{name}"\nrole = "cbe"\ntoken_sha256 = "{digest}"\n')
            config.write(f"nationwide = {str(name == 'police').lower()}\n")
    lab.cbcd.start()
    lab.cbcd.wait_peers("up", "mme-a", "mme-b", "mme-c")
    police, weather = (replace(lab.cbcd.cbe, token=token) for token in tokens.values())

    check_problem(post(weather, cap.alert(Info("Everybody."))), 403, "forbidden", "nationwide")
    message = cap.alert(Info("Everybody."))
    alert = post(police, message, wait=50).expect(202)
    path = f"/api/v1/alerts/{alert['id']}"
    assert (alert["client"], alert["broadcasts"][0]["whole_network"]) == ("police", True)
    for method, below in [("GET", ""), ("GET", "/cells"), ("GET", "/events"), ("DELETE", "")]:
        check_problem(call(weather, method, path + below), 404, "not_found", alert["id"])
    for change in (message.cancel(), message.update(Info("Stay.", lab.west.area))):
        check_problem(post(weather, change), 403, "forbidden")
    assert get(weather, "alerts")["items"] == []
    assert {(item["type"], item["client"]) for item in get(weather, "events")["items"]} == {("refused", "weather")}
    assert ids(get(police, "alerts")["items"]) == ids(get(lab.cbcd.viewer, "alerts")["items"]) == [alert["id"]]
    assert {item["cell"] for item in lab.cbcd.cells(alert)} == lab.region.zone().cells
    assert lab.stops() == {}

    assert stop(lab.cbcd.operator, alert)["state"] == "stopped"
    assert stop(police, alert)["state"] == "stopped"
    assert lab.sim.broadcasts() == []


def test_stop_all_ends_every_alert(lab):
    later = cap.now() + timedelta(minutes=30)
    alerts = [post(lab.cbcd.cbe, flood(lab, effective=start), wait=50).expect(202) for start in (None, later)]
    assert [alert["state"] for alert in alerts] == ["active", "scheduled"]
    ended = call(lab.cbcd.operator, "POST", "/api/v1/stop-all", wait=50).expect(202)["items"]
    assert {alert["id"]: alert["state"] for alert in ended} == dict.fromkeys(ids(alerts), "stopped")
    assert lab.sim.broadcasts() == []
    assert call(lab.cbcd.operator, "POST", "/api/v1/stop-all").expect(202)["items"] == []


def test_wait_ends_at_its_limit_or_with_the_answer(lab):
    lab.sim.answer("mme-a", "hold")
    reply = post(lab.cbcd.cbe, flood(lab), wait=0.1)
    alert = reply.expect(202)
    assert (alert["state"], reply.headers["location"]) == ("starting", f"/api/v1/alerts/{alert['id']}")
    lab.sim.release("mme-a")
    assert get(lab.cbcd.cbe, f"alerts/{alert['id']}", wait=3600)["state"] == "active"


def test_dry_runs_and_link_tests_send_and_store_no_alert(lab):
    cbe, message = lab.cbcd.cbe, flood(lab)
    (preview,) = post(cbe, message, dry_run="true").expect(200)["broadcasts"]
    late = (message.sent + timedelta(minutes=50)).isoformat()
    (shorter,) = lab.cbcd.try_post(message, f"?dry_run=true&at={late}").expect(200)["broadcasts"]
    assert shorter["number_of_broadcasts"] == 10
    too_late = (message.sent + timedelta(hours=2)).isoformat()
    check_problem(post(cbe, message, dry_run="true", at=too_late), 422, "expired")
    assert post(cbe, cap.Message(status="System")).expect(200) == {"link_test": True}
    assert get(cbe, "alerts")["items"] == [] and lab.writes() == {}
    (real,) = post(cbe, message).expect(202)["broadcasts"]
    assert (key_of(real), real["cells"]["total"]) == (key_of(preview), preview["cells"]["total"])


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_repeats_and_serials_hold_across_restarts(lab, end):
    cbcd, messages, alerts = lab.cbcd, [], []
    for round_ in range(3):
        for stays in (False, True):
            messages.append(flood(lab, f"Warning {len(messages)}."))
            alerts.append(post(cbcd.cbe, messages[-1], wait=50).expect(202))
            if not stays:
                stop(cbcd.cbe, alerts[-1])
        if round_ < 2:
            assert not getattr(cbcd, end)()
            cbcd.start()
            cbcd.wait_peers("up", "mme-a")
        for message, alert in zip(messages, alerts):
            again = post(cbcd.cbe, message).expect(200)
            assert (again["id"], key_of(again["broadcasts"][0])) == (alert["id"], key_of(alert["broadcasts"][0]))
            other = replace(message, infos=flood(lab, "Something else.").infos)
            check_problem(post(cbcd.cbe, other), 409, "identifier_reused", message.identifier, alert["id"])

    keys = [key_of(alert["broadcasts"][0]) for alert in alerts]
    assert len(set(keys)) == 6
    assert ids(get(cbcd.cbe, "alerts")["items"]) == ids(alerts)[::-1]
    lab.check_displays(lab.west.cells, *(message.infos[0].text for message in messages))
    assert {key_of(item) for item in lab.sim.broadcasts()} == set(keys[1::2])


def test_a_repeat_sends_nothing(lab):
    message = flood(lab)
    alert = post(lab.cbcd.cbe, message, wait=50).expect(202)
    reply = post(lab.cbcd.cbe, message, wait=50)
    assert reply.headers["location"].endswith(reply.expect(200)["id"]) and reply.json["id"] == alert["id"]
    assert lab.cbcd.metric("cbc_requests_total") == lab.cbcd.metric("cbc_cap_messages_total", result="repeat") == 1


def numbered(filler, length):
    """A text in which no two pages are alike."""
    return "".join(f"{number}{filler}" for number in range(length))[: length - 1] + "."


@pytest.mark.parametrize(
    "text, language, dcs, count",
    [
        ("Fare 5€ [gate {B}] ~ a|b \\ ^ @£¥èÄñ§ΔΩ\nGo!", "en-GB", 0x01, 1),
        ("x" * 92 + "€" + "y" * 91, "en-GB", 0x01, 2),  # The escape would be the last septet of a page.
        (numbered("ü", 15 * 93), "de", 0x00, 15),
        (numbered("避難", 15 * 40), "ja", 0x11, 15),
        (numbered("Ж", 15 * 41), "uk", 0x48, 15),
    ],
    ids=["extension", "escape_at_border", "gsm_15_pages", "ucs2_15_pages", "ucs2_without_prefix"],
)
def test_the_handset_displays_the_text(lab, text, language, dcs, count):
    alert = lab.wait_on_air(lab.cbcd.post(flood(lab, text, language=language)), lab.west.cells)
    (broadcast,) = alert["broadcasts"]
    assert (broadcast["text"], broadcast["dcs"], broadcast["pages"]) == (text, dcs, count)
    lab.check_displays(lab.west.cells, text)


def wait_cleared(lab, kind, **match):
    lab.cbcd.wait_for(f"{kind} to clear", lambda: not lab.cbcd.alarms(kind))
    lab.cbcd.wait_log(kind, "cleared")
    lab.traps.wait_trap(kind, cleared=True, **match)
    assert lab.cbcd.metric("cbc_alarms_active", kind=kind) == 0


@pytest.mark.parametrize("remedy", ["node_recovers", "alert_ends"])
def test_an_alarm_is_raised_and_cleared_everywhere(start_lab, remedy):
    lab = start_lab(timers={"rewrite_ms": 300})
    node = lab.west.sites[0].node
    lab.sim.set_nodes("blocked", node)
    alert = lab.cbcd.post(flood(lab))
    lab.check_reported("broadcast_empty_area", alert, {"mme-a": {node}})
    if remedy == "node_recovers":
        lab.sim.set_nodes("normal", node)
        lab.wait_on_air(alert, lab.west.cells)
    else:
        stop(lab.cbcd.cbe, alert)
    wait_cleared(lab, "broadcast_empty_area", alert=alert["id"])
    events = get(lab.cbcd.cbe, f"alerts/{alert['id']}/events")["items"]
    types = [item["type"] for item in events if item["subject"] == "broadcast_empty_area"]
    assert types == ["alarm_raised", "alarm_cleared"]


def test_a_lost_peer_is_reconnected_and_gets_what_it_missed(start_lab):
    lab = start_lab(peers=[Mme("mme-a", range(1, 7))], http={"open_metrics": True})
    anybody = lab.cbcd.anonymous
    lab.sim.set_link("mme-a", "down")
    lab.cbcd.wait_peers("down", "mme-a")
    assert lab.traps.wait_trap("peer_down").peer == "mme-a"
    assert [(item["peer"], item["severity"]) for item in lab.cbcd.alarms("peer_down")] == [("mme-a", "critical")]
    check_problem(call(anybody, "GET", "/readyz"), 503, "not_ready", "no peer")
    assert call(anybody, "GET", "/healthz").status == 200
    assert b'cbc_peer_up{peer="mme-a"} 0' in call(anybody, "GET", "/metrics").body
    alert = post(lab.cbcd.cbe, flood(lab), wait=50).expect(202)
    assert (alert["state"], alert["broadcasts"][0]["failure_reasons"]) == ("failed", {"peer_down": 12})

    lab.sim.set_link("mme-a", "up")
    lab.wait_on_air(alert, lab.west.cells)
    lab.check_displays(lab.west.cells, "Leave now.")
    wait_cleared(lab, "peer_down")
    assert call(anybody, "GET", "/readyz").status == 200


def test_an_alert_that_cannot_be_stored_is_refused_and_not_sent(lab):
    cbcd, message = lab.cbcd, flood(lab)
    with closing(sqlite3.connect(lab.folder / "cbcd.db", isolation_level=None, timeout=50)) as other:
        other.execute("BEGIN IMMEDIATE")
        check_problem(post(cbcd.cbe, message), 503, "store_unavailable", "locked")
        check_problem(call(cbcd.anonymous, "GET", "/readyz"), 503, "not_ready", "store")
        lab.traps.wait_trap("store_failure")
        assert lab.writes() == {}
    cbcd.wait_for("readiness", lambda: call(cbcd.anonymous, "GET", "/readyz").status == 200)
    wait_cleared(lab, "store_failure")
    lab.wait_on_air(cbcd.post(message), lab.west.cells)
