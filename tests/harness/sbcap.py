"""What is particular to LTE: SBc-AP as cbc-sim shows it, and the faults that it can put into it."""

from .wire import Wire

_PROCEDURE_CODE = {Wire.WRITE_INDICATION: 3, Wire.STOP_INDICATION: 4, Wire.FAILURE_INDICATION: 6}


class Sbcap(Wire):
    ERROR_INDICATION = "error_indication"
    IE = {
        "identifier": 5,
        "count": 7,
        "period": 10,
        "serial": 11,
        "areas": 14,
        "concurrent": 20,
        "extended_period": 21,
        "unknown_areas": 22,
        "scheduled_cells": 23,
        "cancelled_cells": 25,
        "stop_all": 27,
        "node": 28,
        "empty_nodes": 29,
        "failed_cells": 33,
        "unassigned": 999,
    }
    NODE = "enb"
    PRIMARY_SIB, SECONDARY_SIB = 10, 11
    EMPTY_AREA_FORMS = {"usual": {"empty_area_container": "extensions"}, "other": {"empty_area_container": "ies"}}
    OBJECTION = (ERROR_INDICATION,)

    def check_write(self, write, sites, indications):
        # Identifier, serial, TAIs, cells, period, count, DCS, content and the concurrent indicator, in their
        # binding order. Hence no extended period (21), warning type (18), security information (17) or eNB (28).
        self.check_ies(write, [5, 11, 14, 15, 10, 7, 3, 16, 20] + ([24] if indications else []))
        self.check_lists(write, sites)

    def check_write_everywhere(self, write, sites, indications):
        self.check_ies(write, [5, 11, 10, 7, 3, 16, 20] + ([24] if indications else []))

    def check_stop(self, stop, sites, indications):
        # Identifier, serial, TAIs and cells. Hence no Stop-All Indicator (27).
        self.check_ies(stop, [5, 11, 14, 15] + ([26] if indications else []))
        self.check_lists(stop, sites)

    def check_empty_area_form(self, indications, form):
        (indication,) = indications
        assert self.IE["empty_nodes"] in indication[self.EMPTY_AREA_FORMS[form]["empty_area_container"]]

    def check_unknown_areas(self, response, sites, all_unknown):
        """A peer that knows no area refuses; one that knows some accepts and lists the others."""
        expected = (4, []) if all_unknown else (0, sorted({site.tai for site in sites}))
        assert (response["cause"], sorted(response.get("unknown_tais", []))) == expected

    def refuse(self, sim, peer, procedure, field):
        """Each `write` or `stop` is refused because this field is not understood."""
        sim.answer(peer, "refuse", only=procedure, cause=1, ie=self.IE[field])

    def claim_unknown_areas(self, sim, peer, response, tacs):
        """The next such response lists these tracking areas as unknown."""
        octets = f"{len(tacs) - 1:04x}" + "".join(f"0000f110{tac:04x}" for tac in tacs)
        self.tamper(sim, peer, response, ie=22, criticality="ignore", hex=octets)

    def check_objection(self, lab, message, field, fault):
        """To a faulty indication: one Error Indication that names the field."""
        (error,) = lab.sim.wait_for("the reply", lambda: lab.received(lab.peer, self.ERROR_INDICATION))
        assert error["cause"] in ([16] if fault in ("unknown", "missing") else [1, 2])
        kind = "missing" if fault == "missing" else "not_understood"
        assert error["diagnostics"] == {
            "procedure_code": _PROCEDURE_CODE[message],
            "triggering_message": "initiating message",
            "procedure_criticality": "ignore",
            "ies": [{"id": self.IE[field], "criticality": "reject", "error": kind}],
        }
