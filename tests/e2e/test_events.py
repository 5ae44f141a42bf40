"""The audit trail as a live stream, and newest first."""

import http.client
import json
import socket
import sqlite3
from contextlib import closing

from contract import call, check_problem, get, pages, post
from harness import Info, cap

LIVE = {"Accept": "text/event-stream"}


class Stream:
    def __init__(self, client, path="events", after=None):
        self.connection = http.client.HTTPConnection("127.0.0.1", client.port, timeout=60)
        headers = LIVE | {"Authorization": f"Bearer {client.token}"}
        resume = {} if after is None else {"Last-Event-ID": str(after)}
        self.connection.request("GET", f"/api/v1/{path}", headers=headers | resume)
        self.socket = self.connection.sock
        self.response = self.connection.getresponse()
        assert (self.response.status, self.response.headers["Content-Type"]) == (200, LIVE["Accept"])

    def block(self):
        """The fields up to the next empty line. A comment's name is empty."""
        fields = {}
        while (line := self.response.readline().decode()) != "\n":
            name, value = line.removesuffix("\n").split(": ", 1)
            fields[name] = value
        return fields

    def take(self, count):
        events = []
        for _ in range(count + 6):
            if len(events) < count and "data" in (fields := self.block()):
                events.append(json.loads(fields["data"]))
                assert int(fields["id"]) == events[-1]["id"]
        return events

    def leave(self):
        self.socket.shutdown(socket.SHUT_RDWR)
        self.response.close()


def trail(client, path="events", **query):
    return sum(pages(client, path, **query), [])


def since(client, after):
    return get(client, "events", cursor=after, limit=10000)["items"]


def broadcast(lab):
    return lab.wait_on_air(lab.post(Info("Leave now.", lab.west.area)), lab.west.cells)


def test_a_stream_starts_at_the_present_and_resumes_across_a_crash(lab):
    cbcd = lab.cbcd
    present = trail(cbcd.viewer)[-1]["id"]
    stream = Stream(cbcd.viewer)
    assert stream.block() == {"id": str(present)}
    broadcast(lab)
    first = stream.take(2)
    stream.leave()
    broadcast(lab)
    cbcd.kill()
    cbcd.start()

    stream = Stream(cbcd.viewer, "events?cursor=0", after=first[-1]["id"])
    broadcast(lab)
    expected = since(cbcd.viewer, present)
    assert first + stream.take(len(expected) - 2) == expected
    assert Stream(cbcd.viewer, f"events?cursor={present}").take(2) == first


def test_a_cbe_sees_only_its_own_and_an_alerts_stream_only_that_alert(lab):
    cbcd = lab.cbcd
    own = Stream(cbcd.cbe)
    other = post(cbcd.operator, cap.alert(Info("Not the CBE's.", lab.west.area))).expect(202)
    alert = broadcast(lab)
    path = f"alerts/{alert['id']}/events"
    one = Stream(cbcd.cbe, path)
    later = broadcast(lab)
    call(cbcd.cbe, "DELETE", f"/api/v1/alerts/{alert['id']}", wait=50).expect(202)

    expected = trail(cbcd.cbe, path)
    assert one.take(len(expected)) == expected
    assert (expected[0]["type"], {event["alert"] for event in expected}) == ("alert_accepted", {alert["id"]})
    expected = trail(cbcd.cbe)
    assert own.take(len(expected)) == expected
    assert {event["alert"] for event in expected} == {alert["id"], later["id"]}
    check_problem(call(cbcd.cbe, "GET", f"/api/v1/alerts/{other['id']}/events", headers=LIVE), 404, "not_found")


def test_a_stalled_reader_holds_nothing_up_and_loses_nothing(lab):
    cbcd = lab.cbcd
    assert cbcd.stop() == 0
    # 24 MB, which is more than the sockets hold.
    with closing(sqlite3.connect(lab.folder / "cbcd.db")) as store, store:
        store.executemany(
            "INSERT INTO events (time, type, alert, owner, client, peer, subject, detail, objects, remote, body)"
            " VALUES (0, 'refused', '', '', '', '', '', ?, '', '', x'')",
            [["line\n" * 800]] * 5000,
        )
    cbcd.start()
    stream = Stream(cbcd.viewer, after=0)
    broadcast(lab)
    expected = since(cbcd.viewer, 0)
    assert stream.take(len(expected)) == expected


def test_a_quiet_stream_has_a_heartbeat_and_a_bad_start_is_refused(lab):
    viewer = lab.cbcd.viewer
    stream = Stream(lab.cbcd.cbe)
    for given, words in (("x", "Last-Event-ID"), ("-1", "Last-Event-ID"), ("999999", "cannot resume")):
        reply = call(viewer, "GET", "/api/v1/events", headers=LIVE | {"Last-Event-ID": given})
        check_problem(reply, 400, "invalid_parameter", words)
    check_problem(call(viewer, "GET", "/api/v1/events", headers=LIVE, order="desc"), 400, "invalid_parameter")
    assert [list(stream.block()) for _ in range(2)] == [["id"], [""]]


def test_lists_run_backwards_on_request(lab):
    for path in (f"alerts/{broadcast(lab)['id']}/events", "events"):
        forwards = trail(lab.cbcd.viewer, path)
        assert len(forwards) > 1
        assert trail(lab.cbcd.viewer, path, order="desc", limit=1) == forwards[::-1]
