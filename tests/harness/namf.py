"""What is particular to NR: Namf_Communication and NGAP as cbc-sim shows them, and the faults that it can make."""

import json

from testbed.radio import NR

from .wire import Wire


class Namf(Wire):
    IE = {
        "cancelled_cells": 12,
        "scheduled_cells": 13,
        "stop_all": 14,
        "concurrent": 17,
        "node": 27,
        "identifier": 35,
        "count": 47,
        "failed_cells": 81,
        # One IE holds every period.
        "period": 87,
        "extended_period": 87,
        "serial": 95,
        "unassigned": 999,
    }
    NODE = "gnb"
    PRIMARY_SIB, SECONDARY_SIB = 6, 7
    EMPTY_AREA_FORMS = {"usual": {"aggregates": True}, "other": {"aggregates": False}}
    OBJECTION = ()

    def check_write(self, write, sites, indications):
        # Identifier, serial, cells, period, count, DCS, content and the concurrent indicator, in their binding
        # order. Hence no warning type (125), security information (124) or coordinates (141).
        self._check_transfer(write, [35, 95, 122, 87, 47, 20, 123, 17], indications)
        self.check_lists(write, sites)

    def check_write_everywhere(self, write, sites, indications):
        self._check_transfer(write, [35, 95, 87, 47, 20, 123, 17], indications)
        assert "tais" not in write

    def check_stop(self, stop, sites, indications):
        # Identifier, serial and cells. Hence no Cancel-All Warning Messages Indicator (14).
        self._check_transfer(stop, [35, 95, 122], indications)
        self.check_lists(stop, sites)

    def _check_transfer(self, request, ies, indications):
        self.check_ies(request, ies)
        assert (request["rat_selector"].lower(), request.get("send_indication", False)) == ("nr", indications)
        assert "gnb" not in request

    def carries(self, pdu, field):
        return "tais" in pdu if field == "areas" else super().carries(pdu, field)

    def label(self, field):
        return "taiList" if field == "areas" else super().label(field)

    def empty_nodes(self, indications):
        bare = {part["gnb"] for part in indications if "gnb" in part and not self.reported_cells([part])}
        return super().empty_nodes(indications) | bare

    def check_empty_area_form(self, indications, form):
        """A bcEmptyAreaList, or each gNB's own response."""
        assert (len(indications) == 1) == (form == "usual")

    def check_unknown_areas(self, response, sites, all_unknown):
        """An AMF has no cause for knowing none: it lists them all."""
        assert (response["status"], sorted(response["unknown_tais"])) == (200, sorted({site.tai for site in sites}))

    def refuse(self, sim, peer, procedure, field):
        """Each `write` or `stop` is refused with a problem that names this field."""
        problem = {"status": 400, "cause": "MANDATORY_IE_INCORRECT", "detail": f"Not valid: {self.label(field)}"}
        answer = {"status": 400, "body": json.dumps(problem), "content_type": "application/problem+json"}
        sim.answer(peer, "refuse", only=procedure, **answer)

    def claim_unknown_areas(self, sim, peer, response, tacs):
        """The next such response lists these tracking areas as unknown."""
        self.tamper(sim, peer, response, unknown_tais=[NR.identity(tac) for tac in tacs])

    def check_objection(self, lab, message, field, fault):
        """To a faulty notification: status 400, where all others had 204."""

        def refused():
            return [item for item in lab.sent(lab.peer) if item.get("status") not in (None, 200, 204)]

        (notification,) = lab.sim.wait_for("the refusal", refused)
        assert (notification["message"], notification["status"]) == (message, 400)
