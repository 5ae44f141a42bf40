"""A dead trap receiver, a dead webhook and a stalled event reader."""

import base64
import json
import socket
import threading
import tomllib
from http.client import HTTPResponse
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from harness import SANITIZED, Info, Mme, Region
from pressure import MIB, Bystander, last_event, memory, stop, wait_stopped
from testbed import toml
from testbed.process import PATIENCE_S, free_port

#: The notifications that may wait for one receiver.
SNMP_QUEUE = 10_000


def reconfigure(lab, change):
    lab.cbcd.stop()
    settings = tomllib.loads(lab.cbcd.config_path.read_text())
    change(settings)
    lab.cbcd.config_path.write_text(toml.dumps(settings))
    lab.cbcd.start()
    lab.cbcd.wait_peers("up", *(peer.name for peer in lab.peers))


@pytest.mark.parametrize("inform", [False, True], ids=["traps", "informs"])
def test_a_dead_trap_receiver(lab, full, inform):
    if inform:
        reconfigure(lab, lambda settings: settings["snmp"]["receiver"][0].update(inform=True, retries=100))
    bystander, node = Bystander(lab, full), lab.west.sites[0].node
    alerts = [lab.post(Info(f"Warning {number}.", lab.west.area)) for number in range(100)]
    lab.traps.stop()
    before, longest = memory(lab), 0
    # Each round raises and clears an alarm for each alert.
    for _ in range(100 if full else 5):
        for order, alarms in [("fail", len(alerts)), ("restart", 0)]:
            lab.sim.order("POST", f"/nodes/{node}/{order}")
            lab.cbcd.wait_for("alarms", lambda: lab.cbcd.metric("cbc_alarms_active") == alarms)  # noqa: B023
        bystander.serve()
        longest = max(longest, lab.cbcd.metric("cbc_queue_length", queue="snmp"))
    grown = memory(lab) - before
    print(f"\nat most {longest:.0f} notifications waited; memory grew by {grown / MIB:.1f} MiB", end="")
    assert (1 if inform else 0) <= longest <= SNMP_QUEUE
    assert SANITIZED or grown < 48 * MIB
    bystander.check()

    lab.traps.start()
    lab.cbcd.wait_for("an empty queue", lambda: lab.cbcd.metric("cbc_queue_length", queue="snmp") == 0)
    lab.sim.set_link("mme-b", "down")
    lab.traps.wait_trap("peer_down", "mme-b")


def start_wordy(start_lab):
    """The alarm of an alert in `zone` names 2,000 eNBs, and so makes an event of over 100 kB."""
    lab = start_lab(region=Region(21, 100, 1), peers=[Mme("west", range(1, 21)), Mme("east", [21])])
    return lab, lab.region.zone(range(20))


def make_events(lab, zone, full, short_count):
    """Checks that memory stays flat and that other alerts are served meanwhile."""
    lab.sim.order("POST", "/fail")
    for row in range(2):
        lab.sim.order("POST", f"/nodes/{lab.region.site(20, row).node}/restart")
    lab.cbcd.wait_log("cell_restart", lab.region.site(20, 1).node)
    bystander, before = Bystander(lab, full), None
    for number in range(400 if full else short_count):
        alert = lab.post(Info("Nobody hears this.", zone.area))
        lab.cbcd.wait_cells(alert, failed=len(zone.cells))
        stop(lab, alert)
        wait_stopped(lab, alert)
        if number % 10 == 9:
            bystander.serve()
            before = before or memory(lab)
    grown = memory(lab) - before
    print(f"\nmemory grew by {grown / MIB:.1f} MiB", end="")
    bystander.check()
    assert SANITIZED or grown < (24 if full else 12) * MIB


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if self.server.silent:
            self.server.waiting += 1
            self.rfile.read()
            self.server.waiting -= 1
            return
        self.server.ids.append(json.loads(body)["id"])
        self.wfile.write(b"HTTP/1.1 204 No Content\r\n\r\n")


@pytest.mark.parametrize("fault", ["refusing", "silent"])
def test_a_dead_webhook(start_lab, full, fault):
    lab, zone = start_wordy(start_lab)
    with ThreadingHTTPServer(("127.0.0.1", free_port()), Hook, bind_and_activate=False) as server:
        server.silent, server.waiting, server.ids = True, 0, []
        server.server_bind()

        def listen():
            server.server_activate()
            threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()

        def add_webhook(settings):
            secret = "whsec_" + base64.b64encode(bytes(32)).decode()
            url = f"http://127.0.0.1:{server.server_port}/"
            settings["client"][0]["webhook"] = {"url": url, "secret": secret, "timeout_ms": 500}

        if fault == "silent":
            listen()
        reconfigure(lab, add_webhook)
        make_events(lab, zone, full, 10)
        lab.cbcd.wait_log("webhook of client cbe", "failure 1")
        assert server.waiting <= 2

        server.silent = False
        if fault == "refusing":
            listen()
        owed = [event["id"] for event in lab.cbcd.cbe.get("/api/v1/events?limit=1")["items"]]
        while page := lab.cbcd.cbe.get(f"/api/v1/events?limit=200&cursor={owed[-1]}")["items"]:
            owed += [event["id"] for event in page]
        lab.cbcd.wait_for("the backlog", lambda: owed[-1] in server.ids)
        server.shutdown()
    # One whose answer came too late is sent again.
    assert list(dict.fromkeys(server.ids))[: len(owed)] == owed


def test_stalled_event_readers(start_lab, full):
    lab, zone = start_wordy(start_lab)
    reconfigure(lab, lambda settings: settings["http"].update(body_timeout_ms=600_000))
    first, readers = last_event(lab), [socket.socket() for _ in range(20)]
    for reader in readers:
        reader.settimeout(PATIENCE_S)
        reader.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
        reader.connect(("127.0.0.1", lab.cbcd.viewer.port))
        head = f"GET /api/v1/events HTTP/1.1\r\nHost: cbc\r\nAuthorization: Bearer {lab.cbcd.viewer.token}\r\n"
        reader.sendall(f"{head}Accept: text/event-stream\r\nLast-Event-ID: {first}\r\n\r\n".encode())
    # More than their sockets hold.
    make_events(lab, zone, full, 70)

    last, ids = last_event(lab), [first]
    with HTTPResponse(readers[0]) as stream:
        stream.begin()
        while ids[-1] < last:
            assert (line := stream.readline())
            if line.startswith(b"id: "):
                ids.append(int(line[4:]))
    assert sorted(set(ids)) == list(range(first, last + 1))
    for reader in readers:
        reader.close()
