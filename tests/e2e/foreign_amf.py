"""An AMF made of what we did not write: Node speaks HTTP/2, Python reads MIME, and tshark reads NGAP."""

import email
import email.policy
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from testbed.process import Process, free_port
from testbed.rest import Client

NGAP = "application/vnd.3gpp.ngap"
PLMN_ID = {"mcc": "001", "mnc": "01"}
WRITE, CANCEL, FAILURE, RESTART = 51, 32, 33, 34
_PLMN = "00f110"


def _pdu(kind, procedure, *ies):
    """Aligned PER of TS 38.413 9.4, for values shorter than 128 octets. Every criticality is `reject`."""

    def sized(octets):
        assert len(octets) < 256
        return f"{len(octets) // 2:02x}{octets}"

    fields = "".join(f"{number:04x}00{sized(value)}" for number, value in ies)
    return bytes.fromhex(f"{kind}{procedure:02x}00" + sized(f"00{len(ies):04x}{fields}"))


def _cells(site, each="{}"):
    return "".join(each.format(f"{_PLMN}{cell << 4:010x}") for cell in site.cell_ids)


def response(procedure, broadcast, site):
    """The site's cells have begun to send it, or have stopped after 7 broadcasts."""
    areas = (13, "60000200" + _cells(site)) if procedure == WRITE else (12, "600002" + _cells(site, "00{}0007"))
    key = (35, f"{broadcast['message_id']:04x}"), (95, f"{broadcast['serial_number']:04x}")
    return _pdu("20", procedure, *key, areas)


def indication(procedure, site):
    """The site's cells have restarted, or failed."""
    cells, node = "40000200" + _cells(site), (27, f"00{_PLMN}10{site.node_id:06x}")
    if procedure == FAILURE:
        return _pdu("00", procedure, (81, cells), node)
    return _pdu("00", procedure, (16, cells), node, (104, f"000000{_PLMN}{site.tac:06x}"))


def node_id(site):
    return {"plmnId": PLMN_ID, "gNbId": {"bitLength": 24, "gNBValue": f"{site.node_id:06X}"}}


def dissect(folder, pdus, *fields):
    """For each PDU, the values of each field. None may be malformed."""
    dump = "".join(f"0000 {pdu.hex(' ')}\n" for pdu in pdus)
    run = {"check": True, "capture_output": True, "text": True, "timeout": 120, "cwd": folder}
    subprocess.run(["text2pcap", "-P", "ngap", "-", "ngap.pcap"], input=dump, **run)
    columns = [f"-e{field}" for field in (*fields, "_ws.malformed")]
    packets = json.loads(subprocess.run(["tshark", "-nr", "ngap.pcap", "-Tjson", *columns], **run).stdout)
    layers = [packet["_source"]["layers"] for packet in packets]
    assert not any("_ws.malformed" in layer for layer in layers)
    return [[layer.get(field, []) for field in fields] for layer in layers]


@dataclass
class Transfer:
    request: dict
    data: dict
    pdu: bytes

    @property
    def pws(self):
        return self.data["n2Information"]["pwsInfo"]

    @classmethod
    def read(cls, request):
        head = f"Content-Type: {request['headers']['content-type']}\r\n\r\n".encode()
        message = email.message_from_bytes(head + bytes.fromhex(request["body"]), policy=email.policy.strict)
        assert (message.get_content_type(), message.get_param("type")) == ("multipart/related", "application/json")
        root, binary = message.iter_parts()
        assert (root.get_content_type(), binary.get_content_type()) == ("application/json", NGAP)
        transfer = cls(request, json.loads(root.get_content()), binary.get_content())
        assert transfer.pws["pwsContainer"]["ngapData"] == {"contentId": binary["Content-Id"]}
        return transfer


class ForeignAmf(Process):
    def __init__(self, folder, pki=None, server="server"):
        super().__init__("node", folder)
        port, self._control = free_port(), Client(free_port())
        self.url = f"http{'s' if pki else ''}://127.0.0.1:{port}"
        script = Path(__file__).with_suffix(".mjs")
        self.spawn(["node", script, str(port), str(self._control.port), *([pki, server] if pki else [])])
        self.wait_log("ready")

    def command(self, name, argument=None):
        return self._control.request("POST", f"/{name}", json.dumps(argument)).expect()

    def subscriptions(self):
        return self.command("state")["subscriptions"]

    def transfers(self, count=0):
        """All so far, once there are that many."""

        def found():
            return [one for one in self.command("state")["requests"] if one["headers"][":path"].endswith("/transfer")]

        self.wait_for(f"{count} transfers", lambda: len(found()) >= count)
        return [Transfer.read(request) for request in found()]

    def notify(self, kind, pws, pdu=None, site=None, spoil=lambda body: body, **request):
        """`request` may have another `uri`, `type` or `certificate`."""
        subscription = [one for one in self.subscriptions() if one["n2InformationClass"] == kind][-1]
        data = {
            "n2NotifySubscriptionId": subscription["id"],
            "n2InfoContainer": {"n2InformationClass": kind, "pwsInfo": pws},
            "ranNodeId": site and node_id(site),
        }
        body, media_type = json.dumps(data, indent=1).encode(), "application/json"
        if pdu:
            media_type = 'Multipart/Related; boundary="=_ Part"'
            body = b"\r\n--=_ Part\r\ncontent-type: application/json; charset=utf-8\r\n\r\n" + body
            body += f"\r\n--=_ Part\r\nContent-ID: <pdu>\r\nContent-Type: {NGAP}\r\n\r\n".encode()
            body += pdu + b"\r\n--=_ Part--"
        usual = {"uri": subscription["n2NotifyCallbackUri"], "type": media_type, "certificate": "pinned"}
        return self.command("notify", usual | {"body": spoil(body).hex()} | request)

    def respond(self, procedure, broadcast, site, **options):
        pws = {
            "messageIdentifier": broadcast["message_id"],
            "serialNumber": broadcast["serial_number"],
            "pwsContainer": {"ngapMessageType": procedure, "ngapData": {"contentId": "pdu"}},
        }
        return self.notify("PWS-BCAL", pws, response(procedure, broadcast, site), site, **options)

    def indicate(self, procedure, site):
        pws = {"messageIdentifier": 0, "serialNumber": 0, "pwsContainer": {"ngapData": {"contentId": "pdu"}}}
        return self.notify("PWS-RF", pws, indication(procedure, site), site)
