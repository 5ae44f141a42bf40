"""TLS and client certificates, with certificates from the openssl command and Python as the client."""

import http.client
import json
import shutil
import ssl
import subprocess
from contextlib import closing

import pytest
from certificates import openssl, pki  # noqa: F401
from harness import BIN
from running import add_client, editing, reload, reloading
from testbed.daemon import Daemon


class Secure(Daemon):
    def connect(self, name=None, version=None):
        context = ssl.create_default_context(cafile=self.pki / "ca.pem")
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        if name:
            context.load_cert_chain(self.pki / f"{name}.pem", self.pki / f"{name}.key")
        if version:
            context.minimum_version = context.maximum_version = version
        return http.client.HTTPSConnection("127.0.0.1", self.anonymous.port, timeout=60, context=context)

    def ask(self, name=None, client=None, path="/api/v1/alerts", version=None, **headers):
        if client:
            headers["Authorization"] = f"Bearer {client.token}"
        with closing(self.connect(name, version)) as connection:
            connection.request("GET", path, headers=headers)
            reply = connection.getresponse()
            return reply.status, json.loads(reply.read())

    def _healthy(self):
        return any("listens on" in line for line in self.log())


def configured(folder, **http_table):
    cbcd = Secure(folder)
    cbcd.configure({"network": {"plmns": ["001-01"], "local_languages": ["en"]}, "http": http_table})
    return cbcd


@pytest.fixture
def cbcd(tmp_path, pki):
    for name in ("server.pem", "server.key", "ca.pem"):
        shutil.copy(pki / name, tmp_path)
    cbcd = configured(tmp_path, tls={"certificate": "server.pem", "key": "server.key", "client_ca": "ca.pem"})
    cbcd.pki = pki
    pin = openssl(pki, "x509 -in pinned.pem -noout -fingerprint -sha256").stdout.strip().partition("=")[2]
    with editing(cbcd) as settings:
        settings["client"].append({"name": "named", "role": "cbe", "certificate_subject": "CN=named,O=Test"})
        settings["client"].append({"name": "pinned", "role": "cbe", "certificate_sha256": pin})
        cbcd.both = add_client(cbcd, settings, "both", certificate_subject="CN=both,O=Test")
    cbcd.start()
    yield cbcd
    assert cbcd.stop() == 0


def check(cbcd):
    command = [BIN / "cbcd", "--config", cbcd.config_path, "--check"]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_certificates_map_to_clients(cbcd, version):
    for name, client in [("named", None), ("pinned", None), ("both", cbcd.both)]:
        status, problem = cbcd.ask(name, client, "/api/v1/peers", version)
        assert (status, problem["detail"].split()[:2]) == (403, ["client", name])
        assert cbcd.ask(name, client, version=version)[0] == 200
    assert cbcd.ask(None, cbcd.viewer, version=version)[0] == 200
    assert cbcd.ask(path="/healthz", version=version)[0] == 200

    refusals = [
        (None, None, "no header"),
        ("twin", None, "names no client"),
        ("both", None, "needs too"),
        (None, cbcd.both, "only with its client's certificate"),
        ("named", cbcd.both, "not that of this token's client"),
        ("foreign", None, "not trusted"),
        ("foreign", cbcd.viewer, "not trusted"),
        ("expired", None, "expired"),
        ("serving", None, "purpose"),
    ]
    for name, client, reason in refusals:
        status, problem = cbcd.ask(name, client, version=version)
        assert status == 401 and reason in problem["detail"], (name, problem)
    trail = cbcd.ask(None, cbcd.viewer, "/api/v1/events")[1]["items"]
    assert sum(event["subject"] == "unauthenticated" for event in trail) == len(refusals)


def test_another_sites_page_cannot_use_a_browsers_certificate(cbcd):
    assert cbcd.ask("named", Origin="https://example.org")[0] == 401
    assert cbcd.ask("named", Origin=f"https://127.0.0.1:{cbcd.anonymous.port}")[0] == 200


def test_old_versions_weak_ciphers_and_plain_http_are_refused(cbcd):
    connect = f"s_client -connect 127.0.0.1:{cbcd.anonymous.port}"
    assert "alert protocol version" in openssl(cbcd.pki, f"{connect} -tls1_1 -cipher DEFAULT@SECLEVEL=0").stderr
    assert "handshake failure" in openssl(cbcd.pki, f"{connect} -tls1_2 -cipher ECDHE-ECDSA-AES128-SHA").stderr
    with pytest.raises((ConnectionError, http.client.HTTPException)):
        cbcd.anonymous.request("GET", "/healthz")


def test_a_reload_renews_the_certificate_and_the_authorities(cbcd):
    def served():
        with closing(cbcd.connect()) as connection:
            connection.connect()
            return connection.sock.getpeercert()["subject"][0][0][1]

    def status_on(connection):
        connection.request("GET", "/api/v1/alerts")
        reply = connection.getresponse()
        reply.read()
        return reply.status

    with closing(cbcd.connect("named")) as kept:
        assert status_on(kept) == 200
        shutil.copy(cbcd.pki / "renewed.pem", cbcd.folder / "server.pem")
        assert "server.key" in reload(cbcd) and "server.key" in check(cbcd).stderr
        assert served() == "server"
        shutil.copy(cbcd.pki / "renewed.key", cbcd.folder / "server.key")
        assert " reloaded " in reload(cbcd)
        assert (served(), status_on(kept)) == ("renewed", 200)

        shutil.copy(cbcd.pki / "other-ca.pem", cbcd.folder / "ca.pem")
        assert " reloaded " in reload(cbcd)
        with pytest.raises(OSError):
            status_on(kept)
    assert (cbcd.ask("named")[0], cbcd.ask("foreign")[0]) == (401, 200)


def test_a_reload_never_turns_tls_off(cbcd):
    with reloading(cbcd) as settings:
        del settings["http"]["tls"], settings["client"][3:]
    cbcd.wait_log("http.tls", "needs a restart")
    assert cbcd.ask(None, cbcd.viewer)[0] == 200


@pytest.mark.parametrize("address", ["0.0.0.0", "[::]", "192.0.2.1", "[2001:db8::1]"])
def test_plain_http_beyond_loopback_must_be_asked_for(tmp_path, pki, address):
    listen = f"{address}:8080"
    refused = check(configured(tmp_path, listen=listen))
    assert refused.returncode == 1 and "http.listen" in refused.stderr and "allow_plain" in refused.stderr
    assert check(configured(tmp_path, listen=listen, allow_plain=True)).returncode == 0
    tls = {"certificate": str(pki / "server.pem"), "key": str(pki / "server.key")}
    assert check(configured(tmp_path, listen=listen, tls=tls)).returncode == 0


def test_a_client_certificate_needs_an_authority(tmp_path):
    cbcd = configured(tmp_path)
    with editing(cbcd) as settings:
        settings["client"][0]["certificate_subject"] = "CN=named"
    assert "http.tls.client_ca" in check(cbcd).stderr
