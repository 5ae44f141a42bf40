"""OsmoCBC's REST interface, down to the wire and the handset."""

import itertools
import json

import pytest
from clients import add_clients
from contract import call, shared_lab
from harness import Info, cap, key_of
from test_reload import make_signer

ROUTE = "/api/ecbe/v1/message"
TEXT = "Leave the coast now."
# TS 23.038 6.1.2.1.1 packs "hellohello" like this.
HELLO = "e8329bfd4697d9ec37"
_codes = itertools.count(1)


def decoded(text=TEXT, character_set="gsm", **more):
    return {"payload_decoded": {"character_set": character_set, "data_utf8": text, **more}}


def etws(warning_type, **more):
    form = "decoded" if isinstance(warning_type, str) else "encoded"
    return {"payload_etws": {"warning_type": {f"warning_type_{form}": warning_type}, **more}}


def message(payload=None, message_id=4370, serial=None, **more):
    serial = 0x4000 | next(_codes) << 4 if serial is None else serial
    content = {
        "message_id": message_id,
        "serial_nr": {"serial_nr_decoded" if isinstance(serial, dict) else "serial_nr_encoded": serial},
        "payload": payload or decoded(),
    }
    return {"cbe_name": "legacy", "repetition_period": 5, "scope": {"scope_plmn": {}}, "smscb_message": content} | more


def said(client, method, path=ROUTE, body=None):
    reply = call(client, method, path, body)
    assert reply.headers["content-type"].startswith("text/plain")
    return reply.status, reply.body.decode()


def send(lab, body):
    """The alert, once it is on air everywhere, and the write that one MME got."""
    reply = call(lab.cbcd.cbe, "POST", ROUTE, body)
    assert (reply.status, reply.body) == (201, b"Created")
    alert = lab.wait_on_air(lab.cbcd.cbe.get(reply.headers["location"]), everywhere(lab))
    return alert, lab.writes(alert["broadcasts"][0])[lab.peer][0]


def everywhere(lab):
    return {cell for site in lab.region.sites for cell in site.cells}


def notices(alert):
    return [notice["code"] for notice in alert["notices"]]


@pytest.fixture(scope="module")
def _network(tmp_path_factory):
    with shared_lab(tmp_path_factory, nationwide=True) as lab:
        yield lab


@pytest.fixture
def net(_network):
    yield _network
    for alert in _network.cbcd.items("alerts"):
        call(_network.cbcd.cbe, "DELETE", f"/api/v1/alerts/{alert['id']}", wait=50).expect(202)
    _network.tidy()


def test_a_message_is_an_alert_like_any_other(start_lab):
    lab = start_lab(nationwide=True)
    cbcd, serial = lab.cbcd, {"geo_scope": "lac_sac_tac_wide", "msg_code": 768, "update_nr": 3}
    body = message(decoded(language="en"), serial=serial, category="high_priority")
    alert, _ = send(lab, body)
    (broadcast,) = alert["broadcasts"]
    assert (alert["sender"], broadcast["level"], key_of(broadcast)) == ("legacy", "presidential", (4370, 0xB003))
    assert len(writes := lab.writes()) == 3
    for (write,) in writes.values():
        lab.wire.check_write_everywhere(write, None, True)
        lab.wire.check_content(write, TEXT, 0x01, 5, 0)
    lab.check_displays(everywhere(lab), TEXT)
    assert call(cbcd.viewer, "GET", f"/api/v1/alerts/{alert['id']}/cap").body == json.dumps(body).encode()

    cbcd.kill()
    cbcd.start()
    assert said(cbcd.cbe, "POST", body=message()) == (409, "Could not allocate")
    assert said(cbcd.cbe, "DELETE", ROUTE + "/4370") == (200, "OK")
    lab.wait_settled(alert, set())
    assert said(cbcd.cbe, "DELETE", ROUTE + "/4370") == (404, "Unknown message ID")
    told = [(event["type"], event["client"]) for event in cbcd.items("events")]
    assert {("alert_accepted", "cbe"), ("refused", "cbe"), ("alert_cancelled", "cbe")} <= set(told)

    # Handsets would drop the same serial.
    again, _ = send(lab, body)
    assert notices(again) == ["serial_changed"]
    lab.check_displays(everywhere(lab), TEXT, TEXT)


def test_serials_collide_with_those_of_cap_in_neither_order(net):
    def post_cap(text):
        alert = net.wait_on_air(net.cbcd.post(cap.alert(Info(text, net.west.area))), net.west.cells)
        return key_of(alert["broadcasts"][0])

    message_id, first = post_cap("First.")
    assert said(net.cbcd.cbe, "DELETE", f"{ROUTE}/{message_id}") == (404, "Unknown message ID")
    alert, write = send(net, message(decoded("Second."), message_id, first))
    assert notices(alert) == ["serial_changed"]
    assert said(net.cbcd.cbe, "DELETE", f"{ROUTE}/{message_id}") == (200, "OK")
    next_of_ours = write["serial_number"] + 16
    assert send(net, message(decoded("Third."), message_id, next_of_ours))[1]["serial_number"] == next_of_ours
    assert len({first, write["serial_number"], next_of_ours, post_cap("Fourth.")[1]}) == 4
    net.check_displays_by_area(
        (net.west.cells, "First."), (everywhere(net), "Second."), (everywhere(net), "Third."), (net.west.cells, "Fourth.")
    )


@pytest.mark.parametrize(
    "payload, dcs, text",
    [
        (decoded(), 0x0F, TEXT),
        (decoded(language="DE"), 0x00, TEXT),
        (decoded(language="ro"), 0x10, TEXT),
        (decoded(dcs_class=1), 0xF1, TEXT),
        (decoded("Long. " * 40 + "End."), 0x0F, "Long. " * 40 + "End."),
        (decoded("Покиньте берег"), 0x48, "Покиньте берег"),
        (decoded(character_set="ucs2"), 0x48, TEXT),
        (decoded("避難", "ucs2", language="ja"), 0x11, "避難"),
        (decoded("避難", "ucs2", dcs_class=2), 0x5A, "避難"),
        ({"payload_encoded": {"dcs": 1, "pages": [HELLO, HELLO]}}, 0x01, "hello" * 4),
    ],
)
def test_text_reaches_the_handset(net, payload, dcs, text):
    assert send(net, message(payload))[1]["dcs"] == dcs
    net.check_displays(everywhere(net), text)


def test_octets_go_out_as_they_are(net):
    data = bytes(range(100))
    _, write = send(net, message(decoded(data.hex(), "8bit", dcs_class=2), 50))
    pages = b"\x02" + data[:82] + b"\x52" + data[82:].ljust(82, b"\0") + b"\x12"
    assert (write["message_id"], write["dcs"], write["content"]) == (50, 0xF6, pages.hex())


@pytest.mark.parametrize(
    "message_id, payload, octets, level",
    [
        (4352, etws("earthquake", emergency_user_alert=True, popup_on_display=True), "0180", "etws_earthquake"),
        (4354, etws("earthquake_and_tsuname", popup_on_display=True), "0480", "etws_earthquake_tsunami"),
        (4353, etws(1, emergency_user_alert=True, warning_sec_info="00" * 50), "0300", "etws_tsunami"),
        (4352, etws("test"), "0600", "etws_test"),
    ],
)
def test_an_etws_primary_notification(net, message_id, payload, octets, level):
    alert, write = send(net, message(payload, message_id))
    assert (write["ies"], write["warning_type"]) == ([5, 11, 10, 7, 18, 24], octets)
    assert alert["broadcasts"][0]["level"] == level
    assert ("security_information_dropped" in notices(alert)) == ("warning_sec_info" in payload["payload_etws"])


def test_text_under_an_etws_identifier_alerts_as_its_serial_says(net):
    _, write = send(net, message(decoded(), 4353, 0x6F00))
    assert (write["warning_type"], write["text"]) == ("0300", TEXT)
    net.sim.wait_for(
        "the text", lambda: all(TEXT in [item.get("text") for item in shown] for shown in net.displayed().values())
    )


@pytest.mark.parametrize(
    "message_id, level", [(4372, "extreme"), (4378, "severe"), (4392, "amber"), (4397, "public_safety"), (919, "info")]
)
def test_the_identifier_gives_the_level(net, message_id, level):
    assert send(net, message(message_id=message_id))[0]["broadcasts"][0]["level"] == level


@pytest.mark.parametrize(
    "timing, period, count",
    [({"num_of_bcast": 3}, 5, 3), ({"repetition_period": 0}, 0, 1), ({"repetition_period": 60, "warning_period_sec": 600}, 60, 10)],
)
def test_timing_on_the_wire(net, timing, period, count):
    assert said(net.cbcd.cbe, "POST", body=message(**timing)) == (201, "Created")
    net.check_displays(everywhere(net), TEXT)
    (write,) = net.writes()[net.peer]
    assert (write["repetition_period"], write["number_of_broadcasts"]) == (period, count)


def test_the_warning_period_ends_it_and_frees_the_identifier(net):
    location = call(net.cbcd.cbe, "POST", ROUTE, message(warning_period_sec=1)).headers["location"]
    net.cbcd.wait_alert(net.cbcd.cbe.get(location), "its end", lambda alert: alert["state"] == "expired")
    assert net.sim.broadcasts() == []
    send(net, message())


@pytest.mark.parametrize(
    "body, place",
    [
        ("{", "not JSON"),
        ("[]", "the body: expected an object"),
        ("[" * 5000, "not JSON"),
        (message(cbe_name=None), "cbe_name"),
        (message(category="urgent"), "category"),
        (message(repetition_period=4096), "repetition_period"),
        (message(num_of_bcast=-1), "num_of_bcast"),
        (message(scope={"scope_cell": {}}), "scope_plmn"),
        (message(message_id=65536), "smscb_message.message_id"),
        (message(serial={"geo_scope": "plmn_wide", "msg_code": 1, "update_nr": 16}), "update_nr"),
        (message(decoded() | etws(0)), "exactly one of"),
        (message(decoded("")), "data_utf8"),
        (message(decoded("a" * 616, "ucs2")), "at most 615"),
        (message(decoded("xyz", "8bit")), "hex"),
        (message(decoded(language="english")), "language"),
        (message({"payload_encoded": {"dcs": 1, "pages": ["00", "00" * 83]}}), "pages[1]"),
        (message({"payload_encoded": {"dcs": 1, "pages": ["00"] * 16}}), "1 to 15"),
        (message(etws(128), 4352), "warning_type_encoded"),
        (message(etws(0)), "a message_id of ETWS"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_a_faulty_message_is_refused_with_its_place(_network, body, place):
    before = len(_network.cbcd.items("alerts"))
    status, reason = said(_network.cbcd.cbe, "POST", body=body)
    assert status == 400 and place in reason
    assert len(_network.cbcd.items("alerts")) == before


@pytest.mark.parametrize("message_id", ["65536", "-1", "x"])
def test_a_faulty_identifier_stops_nothing(_network, message_id):
    assert said(_network.cbcd.cbe, "DELETE", f"{ROUTE}/{message_id}")[0] == 400


def test_posting_needs_nationwide_but_an_operator_may_stop(net):
    status, reason = said(net.cbcd.operator, "POST", body=message())
    assert status == 403 and "nationwide" in reason
    alert, _ = send(net, message())
    assert said(net.cbcd.operator, "DELETE", ROUTE + "/4370") == (200, "OK")
    net.wait_settled(alert, set())


def test_no_client_gets_round_its_bounds_or_stops_anothers_message(start_lab):
    lab = start_lab(nationwide=True)
    # Both areas hold every cell: it is having a bound that is refused, not breaking it.
    (points,) = lab.region.zone().area.polygons
    ring = ",".join(f"{lon} {lat}" for lat, lon in [*points, points[0]])
    (lab.folder / "all.wkt").write_text(f"POLYGON(({ring}))")
    bounds = {
        "area": "all.wkt",
        "tais": ["001-01-1..99"],
        "signing_certificates": [make_signer(lab, "signer")],
        "senders": ["legacy"],
        "levels": ["severe"],
        "drills_only": True,
        "require_shapes": True,
        "hold_levels": ["presidential"],
    }
    add_clients(lab, **{key: {"nationwide": True, key: value} for key, value in bounds.items()})
    for client in lab.clients.values():
        status, reason = said(client, "POST", body=message())
        assert status == 403 and "has bounds" in reason
    assert lab.writes() == {}
    alert, _ = send(lab, message())
    for client in lab.clients.values():
        assert said(client, "DELETE", ROUTE + "/4370") == (404, "Unknown message ID")
    assert lab.cbcd.alert(alert)["state"] == "active"


def test_posts_count_towards_the_rate_and_a_stop_does_not(start_lab):
    cbe = start_lab(nationwide=True, limits={"alerts_per_second": 1}).cbcd.cbe
    replies = (said(cbe, "POST", body=message(message_id=number)) for number in range(100))
    status, reason = next(reply for reply in replies if reply[0] != 201)
    assert status == 429 and "alerts_per_second" in reason
    assert said(cbe, "DELETE", ROUTE + "/0") == (200, "OK")
