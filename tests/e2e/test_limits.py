"""Limits, deadlines and fairness, with cbcd under a cap on its memory."""

import gzip
import http.client
import math
import resource
import select
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from contract import call, check_problem, get, post, shared_lab
from harness import SANITIZED, Area, Info, cap
from running import add_client, events, pid_of, reloading
from test_events import LIVE, Stream
from testbed.rest import Reply

MIB = 1 << 20
INFO = Info("Leave now.", Area(circles=[((0, 0), 1)]))


def cap_memory(cbcd, headroom=512 * MIB):
    """RLIMIT_DATA counts the heap and the threads' stacks, but not address space that is only reserved."""
    if SANITIZED:
        return
    with open(f"/proc/{pid_of(cbcd)}/status") as status:
        used = next(int(line.split()[1]) << 10 for line in status if line.startswith("VmData"))
    resource.prlimit(pid_of(cbcd), resource.RLIMIT_DATA, (used + headroom,) * 2)


@pytest.fixture
def capped(start_lab):
    def start(**options):
        lab = start_lab(**options)
        cap_memory(lab.cbcd)
        return lab

    return start


@pytest.fixture(scope="module")
def judge(tmp_path_factory):
    with shared_lab(tmp_path_factory, limits={"cell_file_bytes": 16 * MIB}) as lab:
        cap_memory(lab.cbcd)
        yield lab


@pytest.fixture
def dial():
    with ExitStack() as stack:

        def connect(client, data=b""):
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", client.port), 60))
            connection.sendall(data)
            return connection

        yield connect


def head(client, length, target="POST /api/v1/alerts", more=""):
    framing = "Transfer-Encoding: chunked" if length is None else f"Content-Length: {length}"
    return f"{target} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {client.token}\r\n{framing}\r\n{more}\r\n".encode()


def upload(dial, client, length):
    """A request that cbcd has let in, and whose body is still to come."""
    connection = dial(client, head(client, length, more="Expect: 100-continue\r\n"))
    assert connection.recv(100).startswith(b"HTTP/1.1 100")
    return connection


def answer(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    return Reply("", response.status, {k.lower(): v for k, v in response.getheaders()}, response.read())


def has_ended(connection):
    poll = select.poll()
    poll.register(connection, select.POLLRDHUP)
    return bool(poll.poll(0))


def flood(lab):
    return cap.alert(Info("Leave now.", lab.west.area))


def ring(vertices):
    turns = [2 * math.pi * step / vertices for step in range(vertices)]
    return Area(polygons=[[(40 * math.sin(turn), 40 * math.cos(turn)) for turn in turns]])


def bomb():
    """Unpacks to 1 GiB."""
    return gzip.compress(b" " * (16 * MIB)) * 64


TOO_LARGE = {
    "body": (lambda: b" " * (8 * MIB + 1), "limits.cap_body_bytes", "8388608"),
    "depth": (lambda: b"<a>" * 1_000_000 + b"</a>" * 1_000_000, "depth", "64"),
    "infos": (lambda: cap.alert(*[INFO] * 65).xml().encode(), "info", "64"),
    "vertices": (lambda: cap.alert(Info("Go.", ring(200_001))).xml().encode(), "vertices", "200000"),
}


@pytest.mark.parametrize("pack", [bytes, lambda body: gzip.compress(body, 1)], ids=["plain", "gzip"])
@pytest.mark.parametrize("limit", TOO_LARGE)
def test_a_message_past_a_limit_is_refused_by_name(judge, limit, pack):
    make, *words = TOO_LARGE[limit]
    check_problem(post(judge.cbcd.cbe, pack(make())), 413, "too_large", *words)


def test_what_unpacks_to_more_than_the_memory_is_refused(judge):
    cbcd, body = judge.cbcd, bomb()
    check_problem(post(cbcd.cbe, body), 413, "too_large", "limits.cap_body_bytes")
    for path in ("cells", "geocodes/SAME"):
        check_problem(call(cbcd.operator, "PUT", f"/api/v1/{path}", body), 413, "too_large", str(16 * MIB))


@pytest.mark.unsanitized("it ends the program when memory runs out")
def test_a_file_within_its_limit_but_beyond_the_memory_ends_only_its_request(lab, dial):
    cbcd = lab.cbcd
    cap_memory(cbcd, 128 * MIB)
    for path in ("cells", "geocodes/SAME"):
        check_problem(call(cbcd.operator, "PUT", f"/api/v1/{path}", bomb()), 413, "too_large", "memory")
    connection = dial(cbcd.operator, head(cbcd.operator, 500 * MIB, "PUT /api/v1/cells"))
    for _ in range(200):
        connection.sendall(bytes(MIB))
    check_problem(answer(connection), 413, "too_large", "memory")
    lab.wait_on_air(cbcd.post(flood(lab)), lab.west.cells)


def test_a_body_is_refused_before_its_end(judge, dial):
    cbe, operator = judge.cbcd.cbe, judge.cbcd.operator
    check_problem(answer(dial(cbe, head(cbe, 1 << 40))), 413, "too_large", "limits.cap_body_bytes")
    cells = dial(operator, head(operator, 16 * MIB + 1, "PUT /api/v1/cells"))
    check_problem(answer(cells), 413, "too_large", "limits.cell_file_bytes")
    endless = dial(cbe, head(cbe, None) + (b"100000\r\n" + b" " * MIB + b"\r\n") * 9)
    check_problem(answer(endless), 413, "too_large", "limits.cap_body_bytes")
    assert [event["client"] for event in events(judge.cbcd, "refused")[-3:]] == ["cbe", "operator", "cbe"]


def test_a_doctype_is_refused(judge):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    reply = post(judge.cbcd.cbe, f'<!DOCTYPE alert [<!ENTITY e0 "ha">{entities}]><alert>&e12;</alert>')
    assert "DOCTYPE" in reply.expect(400)["detail"]


def test_a_peers_long_message_is_dropped_and_the_link_goes_on(capped):
    lab = capped(limits={"peer_message_bytes": 4096})
    lab.sim.send_raw("mme-a", bytes(20_000))
    lab.cbcd.wait_log("protocol_error", "more than 4096 octets")
    lab.wait_on_air(lab.cbcd.post(flood(lab)), lab.west.cells)
    assert len(events(lab.cbcd, "peer_up")) == 3


def test_the_rate_binds_one_client_and_no_cancel(capped):
    lab = capped(limits={"alerts_per_second": 2})
    cbcd, messages, start = lab.cbcd, [flood(lab) for _ in range(30)], time.monotonic()
    with ThreadPoolExecutor(10) as pool:
        replies = list(pool.map(cbcd.try_post, messages))
    taken = [message for message, reply in zip(messages, replies) if reply.status == 202]
    assert 2 <= len(taken) <= 2 + 2 * (time.monotonic() - start) and len(taken) < 30
    for reply in replies:
        if reply.status != 202:
            check_problem(reply, 429, "rate_limited", "limits.alerts_per_second")
            assert reply.headers["retry-after"] == "1"
    post(cbcd.operator, flood(lab)).expect(202)
    for message in taken:
        cbcd.post(message.cancel())
    for _ in range(10):
        post(cbcd.cbe, flood(lab).cancel()).expect(404)
    assert len(cbcd.items("alerts")) == len(taken) + 1
    refused = next(message for message in messages if message not in taken)
    cbcd.wait_for("the rate to allow it", lambda: cbcd.try_post(refused).status == 202)


def test_deadlines_end_silent_and_slow_connections(capped, dial):
    cbe = capped(http={"header_timeout_ms": 1500, "body_timeout_ms": 1500, "idle_timeout_ms": 300}).cbcd.cbe
    silent, idle = dial(cbe), dial(cbe, head(cbe, 0, "GET /healthz"))
    slow_head, slow_body = dial(cbe, b"GET /healthz HTTP/1.1\r\n"), dial(cbe, head(cbe, 100) + b"<")
    answer(idle).expect()
    check_problem(answer(slow_head), 408, "request_timeout", "http.header_timeout_ms")
    check_problem(answer(slow_body), 408, "request_timeout", "http.body_timeout_ms")
    assert silent.recv(1) == idle.recv(1) == b""


def test_idle_and_slow_connections_give_way_to_an_alert(capped, dial):
    lab = capped(limits={"connections": 200}, http={"header_timeout_ms": 600_000, "body_timeout_ms": 600_000})
    cbcd, body = lab.cbcd, flood(lab).xml().encode()
    stream, under_way = Stream(cbcd.viewer), upload(dial, cbcd.cbe, len(body))
    crowd = [upload(dial, cbcd.operator, 5000) for _ in range(100)]
    crowd += [dial(cbcd.anonymous, start) for _ in range(250) for start in (b"", b"POST /api/v1/al")]

    lab.wait_on_air(cbcd.post(flood(lab)), lab.west.cells)
    under_way.sendall(body)
    answer(under_way).expect(202)
    assert stream.take(1)[0]["type"] == "alert_accepted"
    assert 150 < sum(not has_ended(connection) for connection in crowd) < 200
    assert sum("limits.connections" in line for line in cbcd.log()) == 1


def test_a_connection_is_turned_away_only_when_all_are_at_work(capped, dial):
    cbcd = capped(limits={"connections": 8, "waits_per_client": 3}).cbcd
    streams = [Stream(client) for client in ([cbcd.cbe, cbcd.viewer, cbcd.operator] * 3)[:8]]
    check_problem(call(cbcd.anonymous, "GET", "/healthz"), 503, "too_many_connections", "limits.connections")
    streams.pop().leave()
    cbcd.wait_for("room", lambda: cbcd.anonymous.request("GET", "/healthz").status == 200)


def test_a_clients_bodies_and_requests_are_bounded(capped, dial):
    lab = capped(limits={"requests_per_client": 12}, http={"body_timeout_ms": 600_000})
    cbcd, cbe, message = lab.cbcd, lab.cbcd.cbe, flood(lab)
    first, second = cbcd.post(message), cbcd.post(flood(lab))
    held = [upload(dial, cbe, 8 * MIB) for _ in range(8)]
    for connection in held:
        connection.sendall(bytes(8 * MIB - 1))
    for _ in range(100):
        check_problem(answer(dial(cbe, head(cbe, 8 * MIB))), 429, "rate_limited", "limits.body_bytes_per_client")
    assert cbcd.post(message.cancel())["id"] == first["id"]

    held += [upload(dial, cbe, 100) for _ in range(4)]
    check_problem(post(cbe, flood(lab)), 429, "rate_limited", "limits.requests_per_client")
    call(cbe, "DELETE", f"/api/v1/alerts/{second['id']}").expect(202)
    post(cbcd.operator, flood(lab).xml() + " " * MIB).expect(202)
    for connection in held:
        connection.close()
    cbcd.wait_for("room", lambda: cbcd.try_post(flood(lab).xml() + " " * MIB).status == 202)


def test_streams_and_waits_are_bounded_but_cost_no_alert(capped):
    lab = capped(limits={"waits_per_client": 2})
    cbcd = lab.cbcd
    streams = [Stream(cbcd.cbe), Stream(cbcd.cbe), Stream(cbcd.viewer)]
    reply = call(cbcd.cbe, "GET", "/api/v1/events", headers=LIVE)
    check_problem(reply, 429, "rate_limited", "limits.waits_per_client")
    lab.sim.answer("mme-a", "hold")
    alert = post(cbcd.cbe, flood(lab), wait=3600).expect(202)
    assert alert["state"] == "starting"
    path = f"/api/v1/alerts/{alert['id']}"
    check_problem(call(cbcd.cbe, "GET", path, wait=0.01), 429, "rate_limited", "limits.waits_per_client")
    streams[0].leave()
    cbcd.wait_for("room", lambda: call(cbcd.cbe, "GET", path, wait=0.01).status == 200)


def test_an_alert_overtakes_another_clients_huge_polygons(capped):
    lab = capped()
    cbcd, under_way, total = lab.cbcd, threading.Event(), 24
    with reloading(cbcd) as settings:
        other = add_client(cbcd, settings, "other")
    huge = gzip.compress(cap.alert(Info("Go.", ring(60_000))).xml().encode())

    def send(_):
        reply = other.request("POST", "/api/v1/alerts?dry_run=true", huge)
        under_way.set()
        return reply.status

    with ThreadPoolExecutor(total) as pool:
        statuses = pool.map(send, range(total))
        assert under_way.wait(60)
        before = cbcd.metric("cbc_cap_messages_total", result="dry_run")
        alert = cbcd.post(flood(lab))
        overtaken = total - cbcd.metric("cbc_cap_messages_total", result="dry_run")
        assert set(statuses) <= {200, 422}
    # In one queue, it would have waited for all but the few that run beside it.
    assert before >= 1 and overtaken > (total - before) / 2
    lab.wait_on_air(alert, lab.west.cells)
    assert get(other, "alerts")["items"] == []
