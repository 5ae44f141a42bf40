"""Webhooks, against Python's HTTP server, TLS and HMAC."""

import base64
import hmac
import json
import ssl
import subprocess
import threading
import time
import tomllib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from harness import BIN, Info, cap
from testbed import toml

KEY = bytes(range(32))
SECRET = "whsec_" + base64.b64encode(KEY).decode()
PATH = "/hook?token=s%20t"
OK = b"HTTP/1.1 204 No Content\r\n\r\n"
BUSY = b"HTTP/1.1 503 Busy\r\nContent-Length: 0\r\n\r\n"
SILENCE = None


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        answer = self.server.script.pop(0) if self.server.script else self.server.answer
        self.server.requests.append((self.path, self.headers, body))
        if answer is SILENCE:
            self.rfile.read()
        else:
            self.wfile.write(answer)


class Receiver(ThreadingHTTPServer):
    """Gives the raw answers in `script`, and then `answer`."""

    def __init__(self, certificate=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.script, self.answer, self.requests = [], OK, []
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate, certificate.with_suffix(".key"))
            self.socket = context.wrap_socket(self.socket, server_side=True)
        self.url = f"http{'s' if certificate else ''}://127.0.0.1:{self.server_port}{PATH}"
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def events(self, key=KEY):
        requests = list(self.requests)
        for path, headers, body in requests:
            signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
            mac = base64.b64encode(hmac.digest(key, signed, "sha256")).decode()
            assert (path, headers["webhook-signature"]) == (PATH, f"v1,{mac}")
            assert abs(int(headers["webhook-timestamp"]) - time.time()) < 300
        return [json.loads(body) for _, _, body in requests]


@pytest.fixture
def receiver():
    made = []

    def make(certificate=None):
        made.append(Receiver(certificate))
        return made[-1]

    yield make
    for each in made:
        each.shutdown()
        each.server_close()


def configure(cbcd, **webhooks):
    settings = tomllib.loads(cbcd.config_path.read_text())
    for client in settings["client"]:
        client["webhook"] = {"secret": SECRET} | webhooks[client["name"]] if client["name"] in webhooks else None
    cbcd.config_path.write_text(toml.dumps(settings | {"log": {"level": "trace"}}))


def restart(cbcd, **webhooks):
    """Returns the id of the last event before the start."""
    last = trail(cbcd.viewer)[-1]["id"]
    assert cbcd.stop() == 0
    configure(cbcd, **webhooks)
    cbcd.start()
    return last


def trail(client, after=0):
    return client.get(f"/api/v1/events?limit=10000&cursor={after}")["items"]


def broadcast(lab):
    return lab.wait_on_air(lab.post(Info("Leave now.", lab.west.area)), lab.west.cells)


def test_each_client_gets_its_events_from_now_on_signed_and_in_order(lab, receiver):
    cbcd, mine, everything, text = lab.cbcd, receiver(), receiver(), "a secret that is plain text"
    broadcast(lab)
    start = restart(cbcd, cbe={"url": mine.url}, viewer={"url": everything.url, "secret": text})
    other = cap.alert(Info("Not the CBE's.", lab.west.area))
    cbcd.operator.request("POST", "/api/v1/alerts", other.xml()).expect(202)
    alert = broadcast(lab)

    cbcd.wait_for("the CBE's events", lambda: mine.events() == trail(cbcd.cbe, start))
    cbcd.wait_for("all events", lambda: everything.events(text.encode()) == trail(cbcd.viewer, start))
    assert {event["alert"] for event in mine.events()} == {alert["id"]}
    assert len(everything.requests) > len(mine.requests)


def test_an_event_is_sent_again_until_it_is_taken(lab, receiver):
    cbcd, hook, elsewhere = lab.cbcd, receiver(), receiver()
    failures = [
        BUSY,
        f"HTTP/1.1 307 Moved\r\nLocation: {elsewhere.url}\r\nContent-Length: 0\r\n\r\n".encode(),
        b"",
        b"This is not HTTP.\r\n\r\n",
        b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\ncut",
        b"HTTP/1.1 200 OK\r\n\r\n" + bytes(2**20 + 1),
        SILENCE,
    ]
    hook.script = failures + [
        b"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n",
        b"HTTP/1.0 200 OK\r\n\r\nuntil the end",
    ]
    start = restart(cbcd, cbe={"url": hook.url, "timeout_ms": 3000})
    broadcast(lab)
    events = trail(cbcd.cbe, start)
    cbcd.wait_for("the last event", lambda: events[-1] in hook.events())

    assert hook.events() == [events[0]] * len(failures) + events
    assert len({headers["webhook-id"] for _, headers, _ in hook.requests}) == len(events)
    assert elsewhere.requests == []
    log = "\n".join(cbcd.log())
    for words in ("answered 503", "answered 307", "not valid HTTP", "exceeds the limit", "no answer within"):
        assert words in log
    assert SECRET[6:] not in log and "token=" not in log


def test_a_silent_receiver_holds_nothing_up_and_a_crash_loses_nothing(lab, receiver):
    cbcd, hook = lab.cbcd, receiver()
    hook.answer = SILENCE
    start = restart(cbcd, cbe={"url": hook.url, "timeout_ms": 600_000})
    broadcast(lab)
    broadcast(lab)
    events = trail(cbcd.cbe, start)
    assert cbcd.wait_for("a request", hook.events) == events[:1]

    cbcd.kill()
    hook.answer = OK
    cbcd.start()
    cbcd.wait_for("the backlog", lambda: hook.events() == events[:1] + trail(cbcd.cbe, start))

    # Once the next event has come, cbcd has surely seen the answer to the one before.
    hook.script = [SILENCE]
    cbcd.try_post("not CAP").expect(400)
    cbcd.wait_for("the refusal", lambda: hook.events()[-1]["type"] == "refused")
    seen = hook.events()
    restart(cbcd, cbe={"url": hook.url})
    assert cbcd.wait_for("a repeat", lambda: hook.events()[len(seen) :])[0] == seen[-1]


@pytest.mark.parametrize(
    "host, name, trusted, fault",
    [
        ("127.0.0.1", "IP:127.0.0.1", True, None),
        ("localhost", "DNS:localhost", True, None),
        ("localhost", "DNS:other.invalid", True, "hostname mismatch"),
        ("127.0.0.1", "DNS:localhost", True, "IP address mismatch"),
        ("localhost", "DNS:localhost", False, "self-signed"),
    ],
)
def test_https_needs_a_trusted_certificate_for_the_host(lab, receiver, tmp_path, host, name, trusted, fault):
    certificate = tmp_path / "hook.pem"
    command = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=hook -out hook.pem -keyout hook.key -addext"
    subprocess.run([*command.split(), f"subjectAltName={name}"], cwd=tmp_path, check=True, capture_output=True)
    hook = receiver(certificate)
    url = hook.url.replace("127.0.0.1", host)
    restart(lab.cbcd, viewer={"url": url, "ca_file": str(certificate) if trusted else None})
    if fault:
        lab.cbcd.wait_log("webhook of client viewer", fault)
        assert hook.requests == []
    else:
        lab.cbcd.wait_for("an event", hook.events)


def test_a_faulty_webhook_is_refused_without_showing_its_secrets(lab):
    urls = ["ftp://127.0.0.1/hush", "http://a:hush@127.0.0.1/", "http://127.0.0.1:65536/hush", "http:///hush"]
    secrets = ["hush", "whsec_hush", "whsec_" + "hush!" * 8, "whsec_" + "hush" * 8 + "=AAA"]
    for key, value in [("url", url) for url in urls] + [("secret", secret) for secret in secrets]:
        configure(lab.cbcd, cbe={"url": "http://127.0.0.1/", key: value})
        command = [BIN / "cbcd", "--config", lab.cbcd.config_path, "--check"]
        check = subprocess.run(command, capture_output=True, text=True)
        assert check.returncode == 1 and f"client.webhook.{key}: expected" in check.stderr, value
        assert "hush" not in check.stderr
