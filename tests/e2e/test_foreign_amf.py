"""cbcd against an AMF that we did not write, in clear and with TLS."""

import hashlib
import json
import ssl
import uuid

import pytest
from certificates import pki  # noqa: F401
from foreign_amf import CANCEL, FAILURE, PLMN_ID, RESTART, WRITE, ForeignAmf, dissect, indication, node_id, response
from harness import NR, Info, Region, cap
from harness.lab import PATIENT_TIMERS
from harness.sharing import stop_cleanly
from testbed.daemon import Daemon

TEXT = "Leave the coast now."
TAI = {"plmnId": PLMN_ID, "tac": "000001"}


class Bench:
    def __init__(self, folder):
        self.folder = folder
        self.cbcd = Daemon(folder)
        self.processes = [self.cbcd]

    def open(self, pki=None, server="server", rows=2, **timers):
        self.region = Region(2, rows, area_columns=2, radios=[NR])
        self.zone = self.region.zone(range(1))
        self.amf = ForeignAmf(self.folder, pki, server)
        self.processes.append(self.amf)
        amf = {"name": "amf", "url": self.amf.url, "tais": [NR.identity(1)]}
        sbi = {"listen": f"127.0.0.1:{self.cbcd.sbi_port}"}
        if pki:

            def identity(name):
                return {"certificate": f"{pki}/{name}.pem", "key": f"{pki}/{name}.key"}

            pinned = hashlib.sha256(ssl.PEM_cert_to_DER_cert((pki / "pinned.pem").read_text())).hexdigest()
            amf |= identity("named") | {"ca_file": f"{pki}/ca.pem", "certificate_sha256": pinned}
            sbi["tls"] = identity("server") | {"client_ca": f"{pki}/ca.pem"}
        network = {"plmns": ["001-01"], "local_languages": ["en"]}
        self.cbcd.configure({"network": network, "amf": [amf], "sbi": sbi, "timers": PATIENT_TIMERS | timers})
        self.cbcd.start()
        self.cbcd.import_cells(self.region.csv())
        return self.cbcd, self.amf

    def post(self):
        self.cbcd.wait_peers("up", "amf")
        alert = self.cbcd.post(cap.alert(Info(TEXT, self.zone.area)))
        return alert, alert["broadcasts"][0]

    def stop(self):
        return {process.name: process.stop() for process in self.processes}


@pytest.fixture
def bench(tmp_path, request):
    request.node.labs = [Bench(tmp_path)]
    yield request.node.labs[0]
    stop_cleanly(request.node.labs)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_life_of_an_alert(bench, pki, scheme):
    cbcd, amf = bench.open(pki if scheme == "https" else None)
    alert, broadcast = bench.post()
    first, second = bench.zone.sites

    subscriptions = amf.subscriptions()
    assert sorted(one["n2InformationClass"] for one in subscriptions) == ["PWS-BCAL", "PWS-RF"]
    assert all(one["n2NotifyCallbackUri"].startswith(f"{scheme}://127.0.0.1:") for one in subscriptions)
    (write,) = amf.transfers(1)
    assert write.request["headers"][":scheme"] == scheme
    assert write.request["headers"]["user-agent"].startswith("CBCF")
    assert write.request.get("client") == ("named" if scheme == "https" else None)
    key = {"messageIdentifier": broadcast["message_id"], "serialNumber": broadcast["serial_number"]}
    pws = key | {
        "pwsContainer": {"ngapMessageType": WRITE, "ngapData": {"contentId": "n2msg"}},
        "sendRanResponse": True,
        "nfId": str(uuid.UUID(subscriptions[0]["nfId"])),
    }
    information = {"n2InformationClass": "PWS", "pwsInfo": pws}
    assert write.data == {"taiList": [TAI], "ratSelector": "NR", "n2Information": information}
    cbcd.wait_cells(alert, accepted=6)

    for site in (first, second):
        assert amf.respond(WRITE, broadcast, site)["status"] == 204
    cbcd.wait_cells(alert, broadcasting=6)
    assert amf.indicate(FAILURE, second)["status"] == 204
    cbcd.wait_cells(alert, broadcasting=3, failed=3)
    assert {item["cell"] for item in cbcd.cells(alert, state="failed")} == set(second.cells)
    assert amf.indicate(RESTART, second)["status"] == 204
    reload = amf.transfers(2)[1]
    assert reload.data["globalRanNodeList"] == [node_id(second)]
    amf.respond(WRITE, broadcast, second)
    cbcd.wait_cells(alert, broadcasting=6)

    cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}")
    stop = amf.transfers(3)[2]
    assert (stop.data["taiList"], stop.pws["pwsContainer"]["ngapMessageType"]) == ([TAI], CANCEL)
    for site in (first, second):
        assert amf.respond(CANCEL, broadcast, site)["status"] == 204
    cbcd.wait_alert(alert, "the stop", lambda latest: latest["state"] == "stopped")
    assert cbcd.alarms("protocol_error") == []

    # Ours, and then those that this test made.
    pdus = [
        (write.pdu, WRITE, [first, second]),
        (reload.pdu, WRITE, [second]),
        (stop.pdu, CANCEL, [first, second]),
        (response(WRITE, broadcast, first), WRITE, [first]),
        (response(CANCEL, broadcast, first), CANCEL, [first]),
        (indication(FAILURE, first), FAILURE, [first]),
        (indication(RESTART, first), RESTART, [first]),
    ]
    fields = ["ngap.procedureCode", "ngap.NRCellIdentity", "ngap.WarningMessageContents.decoded_page"]
    rows = dissect(bench.folder, [pdu for pdu, _, _ in pdus], *fields)
    assert [(int(code), [int(cell, 0) for cell in cells]) for (code,), cells, _ in rows] == [
        (code, [cell for site in sites for cell in site.cell_ids]) for _, code, sites in pdus
    ]
    assert [page.rstrip("\r") for _, _, pages in rows for page in pages] == [TEXT, TEXT]


def test_a_large_request_survives_a_refused_stream_a_redirect_a_problem_and_goaway(bench):
    cbcd, amf = bench.open(rows=400)
    again = {"location": f"{amf.url}/namf-comm/v1/non-ue-n2-messages/transfer"}
    busy = {"status": 503, "json": {"status": 503, "cause": "NF_CONGESTION"}}
    amf.command("orders", [{"reset": "NGHTTP2_REFUSED_STREAM"}, {"status": 307, "headers": again}, busy, {"goaway": 1}])
    alert, _ = bench.post()
    cbcd.wait_cells(alert, accepted=1200)
    assert len({transfer.pdu for transfer in amf.transfers(4)}) == 1

    cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}")
    stop = amf.transfers(5)[-1]
    assert (stop.pws["pwsContainer"]["ngapMessageType"], stop.request["session"]) == (CANCEL, 1)
    assert cbcd.alarms("protocol_error") == []


def test_lost_subscriptions_are_renewed_and_the_warning_written_again(bench):
    cbcd, amf = bench.open(rewrite_ms=500)
    cbcd.wait_peers("up", "amf")
    amf.command("forget")
    alert, broadcast = bench.post()
    first, second = amf.transfers(2)
    assert (first.pws, len(amf.subscriptions())) == (second.pws, 2)
    for site in bench.zone.sites:
        amf.respond(WRITE, broadcast, site)
    cbcd.wait_cells(alert, broadcasting=6)


def test_what_is_malformed_gets_an_error_and_an_alarm_and_changes_nothing(bench):
    cbcd, amf = bench.open()
    amf.command("orders", [{"status": 200, "text": '{"result": 7}'}])
    alert, broadcast = bench.post()
    cbcd.wait_log("protocol_error", "result must be a text")
    before = cbcd.cells(alert)
    assert {item["state"] for item in before} == {"pending"}

    site = bench.zone.sites[0]
    pdu = response(WRITE, broadcast, site)
    for status, cause, detail, options in [
        (400, "INVALID_MSG_FORMAT", "part 2 is cut short", {"spoil": lambda body: body[:-20]}),
        (400, "MANDATORY_IE_MISSING", "serialNumber", {"spoil": lambda body: body.replace(b"serialN", b"n")}),
        (400, "MANDATORY_IE_INCORRECT", "", {"spoil": lambda body: body.replace(pdu, pdu[:-3])}),
        (415, "UNSUPPORTED_MEDIA_TYPE", "text/plain", {"type": "text/plain"}),
    ]:
        reply = amf.respond(WRITE, broadcast, site, **options)
        problem = json.loads(reply["text"])
        assert (reply["status"], reply["type"], problem["cause"]) == (status, "application/problem+json", cause)
        assert detail in problem["detail"]
    assert [alarm["peer"] for alarm in cbcd.alarms("protocol_error")] == ["amf"]
    assert cbcd.cells(alert) == before


def test_only_the_configured_amf_reports_on_cells(bench, pki):
    cbcd, amf = bench.open(pki)
    alert, broadcast = bench.post()
    cbcd.wait_cells(alert, accepted=6)
    first, second = bench.zone.sites
    for certificate in (None, "twin", "foreign"):
        assert amf.respond(WRITE, broadcast, first, certificate=certificate)["status"] == 403
    assert amf.respond(WRITE, broadcast, first, uri=amf.subscriptions()[0]["n2NotifyCallbackUri"][:-1])["status"] == 404
    assert amf.respond(WRITE, broadcast, second)["status"] == 204
    cbcd.wait_cells(alert, broadcasting=3, accepted=3)
    assert {item["cell"] for item in cbcd.cells(alert, state="broadcasting")} == set(second.cells)


@pytest.mark.parametrize("server", ["foreign", "serving"], ids=["other authority", "other host"])
def test_an_amf_with_a_wrong_certificate_gets_nothing(bench, pki, server):
    cbcd, amf = bench.open(pki, server)
    cbcd.wait_log("amf", "its certificate is not trusted")
    assert (cbcd.peers(), amf.command("state")["requests"]) == ({"amf": "down"}, [])
