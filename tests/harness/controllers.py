"""What is particular to GSM and UMTS: CBSP and SABP as cbc-sim shows them. The cells answer in the response."""

import math

from testbed.region import cells_of

from .wire import Report, Wire

UNIT_S = 1.883


class Controller(Wire):
    CELLS_ANSWER = True
    WRITE_INDICATION = Wire.WRITE_RESPONSE
    STOP_INDICATION = Wire.STOP_RESPONSE
    STOP_ALL, STOP_ALL_RESPONSE = "reset_request", "reset_response"
    ERROR_INDICATION = "error_indication"
    OBJECTION = (ERROR_INDICATION,)
    REPLACEMENT = (Wire.WRITE,)
    EMPTY_AREA_FORMS = {"usual": {}}
    #: The causes for a cell that the peer does not have, and for one that does not work.
    UNKNOWN: str
    BROKEN: str

    def check_write(self, write, sites, indications):
        assert "warning_type" not in write
        self.check_stop(write, sites, indications)

    def check_stop(self, stop, sites, indications):
        assert "faults" not in stop
        assert sorted(stop["warning_area"]["cells"]) == sorted(cells_of(sites))

    def check_replacement(self, lab, old, write):
        assert write["old_serial_number"] == old["serial_number"]

    def check_reload(self, write, site, cells):
        assert sorted(write["warning_area"]["cells"]) == sorted(cells)

    def reported_cells(self, indications):
        return sorted(cell for part in indications for key in ("cells", "completed") for cell in part.get(key, ()))

    def check_empty_nodes(self, indications, nodes):
        (response,) = indications
        assert response["failed"] == dict.fromkeys(nodes, self.BROKEN)

    def check_empty_area_form(self, indications, form):
        assert len(indications) == 1

    def check_unknown_areas(self, response, sites, all_unknown):
        assert response["failed"] == dict.fromkeys(cells_of(sites), self.UNKNOWN)
        assert bool(self.reported_cells([response])) != all_unknown

    def unknown(self, peer, sites):
        return Report("rejected", "request_rejected", {peer: cells_of(sites)}, self.UNKNOWN)

    def unscheduled(self, peer, cells):
        return Report("rejected", "request_rejected", {peer: cells}, self.BROKEN)

    def empty(self, sites_by_peer):
        objects = {peer: cells_of(sites) for peer, sites in sites_by_peer.items()}
        return Report("rejected", "request_rejected", objects, self.BROKEN)

    def is_stop_all(self, request):
        return request["message"] == self.STOP_ALL

    def fail_faultily(self, sim, peer, site, field, fault):
        sim.order("POST", f"/nodes/{site.node}/fail", cells=site.cells, indicate=False)
        sim.send_raw(peer, self.faulty_failure(site, fault))


class Sabp(Controller):
    IE = {
        "identifier": 6,
        "serial": 7,
        "count": 9,
        "period": 13,
        "extended_period": 13,
        "areas": 15,
        "failed_cells": 15,
        "stop_all": 15,
        "unassigned": 999,
    }
    UNKNOWN, BROKEN = "service_area_identity_not_valid", "service_area_broadcast_not_operational"

    def check_write(self, write, sites, indications):
        # Identifier, new serial, perhaps the old, service areas, category, period, count, DCS and content.
        self.check_ies(write, [6, 7] + [10] * ("old_serial_number" in write) + [15, 1, 13, 9, 4, 0])
        super().check_write(write, sites, indications)

    def check_write_everywhere(self, write, sites, indications):
        """SABP has no way to say "all"."""
        self.check_write(write, sites, indications)

    def carries(self, pdu, field):
        return 10 in pdu["ies"] if (pdu["message"], field) == (self.STOP, "serial") else super().carries(pdu, field)

    def refuse(self, sim, peer, procedure, field):
        sim.answer(peer, "refuse", only=procedure, cause=1, ie=self.IE[field])

    def faulty_failure(self, site, fault):
        def ie(number, value):
            return number.to_bytes(2) + bytes([0, len(value)]) + value  # Of criticality reject.

        areas = bytes(2) + bytes.fromhex("00f110") + site.tac.to_bytes(2) + site.cell_ids[0].to_bytes(2)
        ies = {"garbled": [ie(15, b"\xff")], "unknown": [ie(15, areas), ie(999, b"\0")]}[fault]
        body = b"\0" + len(ies).to_bytes(2) + b"".join(ies)
        return bytes([0, 6, 0x40, len(body)]) + body

    def check_objection(self, lab, message, field, fault):
        (error,) = lab.sim.wait_for("the reply", lambda: lab.received(lab.peer, self.ERROR_INDICATION))
        assert error["cause"] == {"garbled": 0, "unknown": 15}[fault]
        assert error["diagnostics"]["procedure_code"] == 6
        assert error["diagnostics"]["ies"] == [{"id": self.IE[field], "criticality": "reject", "error": "not_understood"}]


class Cbsp(Controller):
    IE = {"failed_cells": 9, "unassigned": 127}
    UNKNOWN, BROKEN = "cell_identity_not_valid", "cell_broadcast_not_operational"
    _KEYS = {
        "identifier": "message_id",
        "serial": "serial_number",
        "areas": "warning_area",
        "period": "repetition_period",
        "extended_period": "repetition_period",
        "count": "number_of_broadcasts",
    }

    def check_write_everywhere(self, write, sites, indications):
        assert write["warning_area"]["cells"] == ["all cells"]

    def check_stop(self, stop, sites, indications):
        assert stop["channel"] == 0
        super().check_stop(stop, sites, indications)

    def period_on_air(self, period_s):
        return round(round(period_s / UNIT_S) * UNIT_S, 3)

    def check_content(self, write, text, dcs, period_s, count):
        """A page takes a unit. The count keeps the duration, and the highest stands for "until stopped"."""
        units = max(round(period_s / UNIT_S), write["pages"])
        counts = count if isinstance(count, range) else [count]
        assert (write["text"], write["dcs"], write["repetition_period"]) == (text, dcs, units)
        assert write["number_of_broadcasts"] in [math.ceil(n * period_s / (units * UNIT_S)) or 65535 for n in counts]

    def carries(self, pdu, field):
        return self._KEYS[field] in pdu

    def label(self, field):
        """A refusal names no IE, only its cause."""
        return super().label(field) if field in self.IE else "parameter_value_invalid"

    def refuse(self, sim, peer, procedure, field):
        sim.answer(peer, "refuse", only=procedure, cause=1)

    def faulty_failure(self, site, fault):
        failures = bytes([9, 0, 6, 1]) + site.tac.to_bytes(2) + site.cell_ids[0].to_bytes(2) + bytes([10])
        body = bytes([22, 0]) + {"garbled": bytes([9, 0, 1, 15]), "missing": b"", "unknown": failures + b"\x7f\0"}[fault]
        return bytes([20]) + len(body).to_bytes(3) + body

    def check_objection(self, lab, message, field, fault):
        (error,) = lab.sim.wait_for("the reply", lambda: lab.received(lab.peer, self.ERROR_INDICATION))
        assert error["cause"] == {"unknown": 0, "garbled": 1, "missing": 5}[fault]
