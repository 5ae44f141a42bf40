"""Who did what, refusals, secrets, and users' text."""

import gzip
import re
from dataclasses import replace
from datetime import datetime
from urllib.parse import quote

from contract import call, check_problem, get, post
from harness import Area, Info, cap
from running import events, reload
from testbed.rest import Client

NASTY = "x'\");DROP TABLE events;--%s%n{}{0}\\x0a\u009b31m\nFORGED\r\nX-Forged: 1"


def message_of(client, event):
    return client.request("GET", f"/api/v1/events/{event['id']}/cap")


def test_each_act_has_its_client_address_and_time(lab):
    cbcd, start = lab.cbcd, cap.now()
    message = cap.alert(Info("Leave now.", lab.west.area))
    alert = cbcd.post(message)
    cbcd.post(message.update(Info("Leave at once.", lab.west.area)))
    call(cbcd.operator, "DELETE", f"/api/v1/alerts/{alert['id']}?wait=50").expect(202)
    call(cbcd.operator, "POST", "/api/v1/stop-all").expect(202)
    call(cbcd.cbe, "POST", "/api/v1/stop-all").expect(403)
    call(cbcd.cbe, "DELETE", "/api/v1/alerts/0").expect(404)
    post(cbcd.cbe, message, wait="soon").expect(400)
    post(cbcd.anonymous, message).expect(401)

    acts = [event for event in cbcd.items("events") if event["remote"]]
    assert [(event["client"], event["type"], event["subject"]) for event in acts] == [
        ("operator", "cells_imported", None),
        ("cbe", "alert_accepted", None),
        ("cbe", "alert_updated", None),
        ("operator", "alert_cancelled", None),
        ("operator", "stop_all", None),
        ("cbe", "refused", "forbidden"),
        ("cbe", "refused", "not_found"),
        ("cbe", "refused", "invalid_parameter"),
        (None, "refused", "unauthenticated"),
    ]
    for event in acts[1:]:
        assert re.fullmatch(r"127\.0\.0\.1:\d+", event["remote"]) and not event["has_message"]
        assert datetime.fromisoformat(event["time"]) >= start
    cbcd.wait_log("unauthenticated", "POST /api/v1/alerts", acts[-1]["remote"])


def test_refused_messages_are_kept_as_received(lab):
    cbcd = lab.cbcd
    message = cap.alert(Info("Leave now.", lab.west.area))
    cbcd.post(message)
    bodies = {
        "malformed_xml": b"<alert \xff\x00",
        "not_public": gzip.compress(replace(message, scope="Private", identifier="2").xml().encode()),
        "identifier_reused": replace(message, infos=[Info("Stay.", lab.west.area)]).xml().encode(),
        "invalid_cap": b"<a>" + b"x" * 300_000 + b"</a>",
    }
    for code, body in bodies.items():
        assert post(cbcd.cbe, body).json["code"] == code
    post(cbcd.operator, "<secret").expect(400)
    events(cbcd, "refused")
    cbcd.kill()
    cbcd.start()

    *refusals, foreign = events(cbcd, "refused")
    assert [message_of(cbcd.cbe, event).body for event in refusals] == [b[: 256 << 10] for b in bodies.values()]
    assert "first 262144 octets" in refusals[-1]["detail"]
    assert "sandbox" in message_of(cbcd.cbe, refusals[0]).headers["content-security-policy"]
    assert message_of(cbcd.viewer, foreign).body == b"<secret"
    check_problem(message_of(cbcd.cbe, foreign), 404, "not_found")
    check_problem(message_of(cbcd.viewer, events(cbcd, "alert_accepted")[0]), 404, "not_found")


def test_a_flood_of_refusals_is_counted_and_hides_no_other(lab):
    cbcd, large = lab.cbcd, b"x" * (256 << 10)
    for _ in range(400):
        cbcd.anonymous.request("GET", "/api/v1/alerts").expect(401)
    for _ in range(80):
        post(cbcd.cbe, large).expect(400)
    post(cbcd.operator, large).expect(400)
    lines = sum("unauthenticated" in line for line in cbcd.log())
    assert cbcd.stop() == 0
    cbcd.start()

    refusals = events(cbcd, "refused")
    recorded = sum(event["client"] is None for event in refusals)
    counted = sum(int(event["detail"].split()[0]) for event in events(cbcd, "refusals_omitted"))
    assert 100 <= recorded <= lines < 130 and recorded + counted == 400
    kept = [event["has_message"] for event in refusals if event["client"] == "cbe"]
    assert (len(kept), sum(kept)) == (80, 64)
    assert refusals[-1]["client"] == "operator" and refusals[-1]["has_message"]


def test_tokens_reach_neither_the_log_nor_the_store(start_lab):
    lab = start_lab(log={"level": "trace"})
    cbcd = lab.cbcd
    wrong = Client(cbcd.cbe.port, "not-a-token-of-any-client")
    lab.wait_on_air(lab.post(Info("Leave now.", lab.west.area)), lab.west.cells)
    wrong.request("GET", "/api/v1/alerts").expect(401)
    for header in (f"Basic {cbcd.cbe.token}", cbcd.cbe.token):
        cbcd.anonymous.request("POST", "/api/v1/alerts", "x", {"Authorization": header}).expect(401)
    cbcd.anonymous.request("GET", f"/api/v1/alerts/{wrong.token}?access_token={cbcd.cbe.token}").expect(401)
    post(cbcd.viewer, "x").expect(403)
    # The token itself where its digest belongs.
    config = cbcd.config_path.read_text()
    cbcd.config_path.write_text(re.sub(r"\b[0-9a-f]{64}\b", cbcd.cbe.token, config, count=1))
    assert "token_sha256" in reload(cbcd)
    assert len(events(cbcd, "refused")) == 5

    written = b"".join(path.read_bytes() for path in [cbcd.log_path, *lab.folder.glob("cbcd.db*")] if path.is_file())
    assert b" debug " in written
    for client in (wrong, cbcd.cbe, cbcd.operator, cbcd.viewer):
        assert client.token.encode() not in written


def test_users_text_stays_text(start_lab):
    lab = start_lab(log={"level": "trace"})
    cbcd, site, replies = lab.cbcd, lab.west.sites[0], []

    def send(client, method, path, body=None, **headers):
        replies.append(client.request(method, f"/api/v1/{path}", body, headers))
        return replies[-1]

    def send_cap(message, **headers):
        return send(cbcd.cbe, "POST", "alerts", message.xml().replace("\r", "&#13;"), **headers)

    name = '"' + (NASTY + "\x1b[2J").replace('"', '""') + '"'
    head, *rows = lab.region.csv().splitlines()
    send(cbcd.operator, "PUT", "cells", f"{head},name\n" + "".join(f"{row},{name}\n" for row in rows)).expect()
    send(cbcd.operator, "PUT", "cells", f"{head}\n{name},{rows[0].partition(',')[2]}\n").expect(422)
    assert cbcd.items("cells")[0]["name"] == NASTY + "\x1b[2J"

    lab.sim.set_nodes("blocked", site.node)
    info = Info(NASTY.replace("\u009b", ""), lab.west.area)
    message = replace(cap.alert(info), sender=NASTY, identifier=NASTY)
    alert = send_cap(message).expect(202)
    assert (alert["sender"], alert["identifier"]) == (NASTY, NASTY)
    lab.traps.wait_trap("broadcast_empty_area", site.node, alert=alert["id"])
    found = get(cbcd.cbe, f"alerts?sender={quote(NASTY)}&identifier={quote(NASTY)}")["items"]
    assert [item["id"] for item in found] == [alert["id"]]
    assert get(cbcd.cbe, "alerts", sender="'OR'1'='1")["items"] == []

    send_cap(replace(message, infos=[replace(info, text="Stay.")]), Accept="application/cap+xml")
    send_cap(replace(cap.alert(info).cancel(), references=NASTY.replace(" ", "")))
    send_cap(replace(cap.alert(info), status=NASTY))
    for change in ({"language": NASTY}, {"level": NASTY}, {"area": Area(NASTY, geocodes=[(NASTY, NASTY)])}):
        send_cap(cap.alert(replace(info, **change)))
        send_cap(cap.alert(Info("Leave now.", lab.west.area), replace(info, **change)))
    send(cbcd.cbe, "DELETE", f"alerts/{quote(NASTY)}%1b").expect(404)
    send(cbcd.operator, "PUT", f"geocodes/{quote(NASTY)}%1b", f"code,cell\n{name},{site.cells[0]}\n")
    assert send(cbcd.cbe, "GET", f"alerts/{alert['id']}/cap").status == 200
    send(cbcd.cbe, "DELETE", f"alerts/{alert['id']}?wait=50").expect(202)

    assert all(reply.status < 500 and "x-forged" not in reply.headers for reply in replies)
    assert len(events(cbcd, "refused")) >= 6
    assert any("%s%n{}{0}" in line for line in cbcd.log())
    for line in cbcd.log():
        assert re.fullmatch(r"\d{4}-\d\d-\d\dT[^\x00-\x1f\x7f-\x9f]*", line)
    assert not any(line.startswith(("FORGED", "X-Forged")) for line in lab.traps.log())
