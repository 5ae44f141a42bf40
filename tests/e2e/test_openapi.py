"""Every operation of proto/openapi.yaml succeeds once, with a reply as described.

test_api.py holds the router's table, the roles and the refusals against the same file.
"""

import jsonschema
from clients import add_clients
from contract import OPERATIONS, SPEC, call, operation_of
from harness import GSM, LTE, Info, cap
from test_ecbe import message as ecbe_message


def test_every_operation_answers_as_described(start_lab):
    lab = start_lab(radios=[LTE, GSM], nationwide=True)
    add_clients(lab, careful={"hold_levels": ["extreme"]})
    cbcd, done = lab.cbcd, set()

    def do(method, path, body=None, client=cbcd.operator):
        reply = call(client, method, path, body)
        key = operation_of(method, path)
        assert reply.status < 300 and str(reply.status) in OPERATIONS[key]["responses"], (key, reply.body[:500])
        done.add(key)
        return reply

    def post(client):
        message = cap.alert(Info("Leave now.", lab.west.area))
        return do("POST", "/api/v1/alerts", message.xml(), client).headers["location"]

    do("GET", "/")
    do("GET", "/console/console.js")
    for method in ("PUT", "PATCH"):
        do(method, "/api/v1/cells", lab.region.csv())
    do("PUT", "/api/v1/geocodes/ZONE", f"code,cell\n1,{min(lab.west.cells)}\n")
    # A failed eNB, an alarm, a held message and a refusal give the lists and documents something to show.
    lab.sim.set_nodes("blocked", lab.west.sites[0].node)
    alert = post(cbcd.cbe)
    cbcd.wait_for("an alarm", cbcd.alarms)
    approved, refused = post(lab.clients["careful"]), post(lab.clients["careful"])
    assert call(cbcd.cbe, "POST", "/api/v1/alerts", "<alert/>").status == 400
    refusal = cbcd.wait_for("the refusal", lambda: [e for e in cbcd.items("events") if e["type"] == "refused"])[0]

    for name in ("alerts", "cells", "geocodes", "peers", "alarms", "events"):
        assert do("GET", f"/api/v1/{name}").json["items"]
    for below in ("", "/cells", "/events", "/geojson", "/cap", "/map", "/nodes"):
        do("GET", alert + below)
    for path in ("/api/v1/geocodes/ZONE", f"/api/v1/events/{refusal['id']}/cap", "/metrics", "/healthz", "/readyz"):
        do("GET", path)
    for name in ("map", "outlines", "session"):
        do("GET", f"/api/v1/{name}")
    do("POST", "/api/v1/pages", '{"text": "Leave now."}')
    for method, below in [("GET", "load"), ("GET", "status?message_id=4371&serial_number=16400"), ("PUT", "drx?schedule_period=8"), ("POST", "reset")]:
        do(method, f"/api/v1/peers/bsc-a/{below}")
    do("POST", approved + "/approve")
    do("POST", refused + "/refuse")
    do("DELETE", "/api/v1/geocodes/ZONE")
    jsonschema.validate(body := ecbe_message(), SPEC["components"]["schemas"]["EcbeMessage"])
    do("GET", do("POST", "/api/ecbe/v1/message", body, cbcd.cbe).headers["location"])
    do("DELETE", "/api/ecbe/v1/message/4370")

    backup = do("GET", "/api/v1/backup").body
    cbcd.stop()
    (cbcd.folder / "cbcd.db").write_bytes(backup)
    cbcd.start()
    assert do("GET", alert).json["state"] == "suspended"
    do("POST", alert + "/resume")
    do("DELETE", alert)
    assert do("POST", "/api/v1/stop-all").json["items"]

    assert done == set(OPERATIONS)
