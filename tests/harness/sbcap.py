"""What is particular to LTE: SBc-AP as cbc-sim shows it, and the faults that it can put into it.

Tests reach this module as `lab.wire`.
"""

from testbed.region import cells_of

WRITE = "write_replace_request"
STOP = "stop_request"
WRITE_INDICATION = "write_replace_indication"
WRITE_RESPONSE = "write_replace_response"
STOP_RESPONSE = "stop_response"
STOP_INDICATION = "stop_indication"
FAILURE_INDICATION = "failure_indication"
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
_BAD_VALUES = {"garbled": "ff", "truncated": "400005", "unknown": "00"}
_PROCEDURE_CODE = {WRITE_INDICATION: 3, STOP_INDICATION: 4, FAILURE_INDICATION: 6}


def check_write(write, sites, indications):
    # Identifier, serial, TAIs, cells, period, count, DCS, content and the concurrent indicator, in their
    # binding order. Hence no extended period (21), warning type (18), security information (17) or eNB (28).
    assert write["ies"] == [5, 11, 14, 15, 10, 7, 3, 16, 20] + ([24] if indications else [])
    _check_lists(write, sites)


def check_write_everywhere(write, indications):
    assert write["ies"] == [5, 11, 10, 7, 3, 16, 20] + ([24] if indications else [])
    assert write["extensions"] == []
    assert "faults" not in write


def check_reload(write, site, cells):
    assert (write["enb"], write["tais"]) == (site.node, [site.tai])
    assert sorted(write["warning_area"]["cells"]) == sorted(cells)


def check_content(write, text, dcs, period_s, count):
    assert (write["text"], write["dcs"], write["repetition_period"]) == (text, dcs, period_s)
    assert write["number_of_broadcasts"] in (count if isinstance(count, range) else [count])


def check_stop(stop, sites, indications):
    # Identifier, serial, TAIs and cells. Hence no Stop-All Indicator (27).
    assert stop["ies"] == [5, 11, 14, 15] + ([26] if indications else [])
    _check_lists(stop, sites)


def _check_lists(request, sites):
    assert request["extensions"] == []
    assert "faults" not in request
    assert sorted(request["tais"]) == sorted({site.tai for site in sites})
    assert sorted(request["warning_area"]["cells"]) == sorted(cells_of(sites))


def carries(pdu, field):
    return IE[field] in pdu["ies"] + pdu["extensions"]


def content(pdu):
    """Without when and how it travelled."""
    return {key: value for key, value in pdu.items() if key not in ("number", "at", "connection")}


def reported_cells(indications):
    """Sorted, and with repeats."""
    lists = [part.get(key, ()) for part in indications for key in ("scheduled", "cancelled")]
    return sorted(cell for cells in lists for cell in cells)


def empty_nodes(indication):
    return set(indication["empty_enbs"])


def check_unknown_areas(response, areas, all_unknown):
    """A peer that knows no area refuses; one that knows some accepts and lists the others."""
    expected = (4, []) if all_unknown else (0, sorted(areas))
    assert (response["cause"], sorted(response.get("unknown_tais", []))) == expected


def label(field):
    """How cbcd names the field in a report."""
    return f"IE {IE[field]}" if field == "unassigned" else f"(IE {IE[field]})"


def refuse(sim, peer, procedure, field):
    """Each `write` or `stop` is refused because this field is not understood."""
    sim.answer(peer, "refuse", only=procedure, cause=1, ie=IE[field])


def spoil(sim, peer, message, field, fault, criticality="reject"):
    """In the next such message, the field is `garbled`, `truncated`, `unknown` or `missing`."""
    value = {} if fault == "missing" else {"hex": _BAD_VALUES[fault]}
    sim.order("POST", f"/mmes/{peer}/tamper", message=message, ie=IE[field], criticality=criticality, **value)


def claim_unknown_areas(sim, peer, response, tacs):
    """The next such response lists these tracking areas as unknown."""
    octets = f"{len(tacs) - 1:04x}" + "".join(f"0000f110{tac:04x}" for tac in tacs)
    sim.order("POST", f"/mmes/{peer}/tamper", message=response, ie=22, criticality="ignore", hex=octets)


def check_error_indication(error, message, field, fault):
    assert error["cause"] in ([16] if fault in ("unknown", "missing") else [1, 2])
    kind = "missing" if fault == "missing" else "not_understood"
    assert error["diagnostics"] == {
        "procedure_code": _PROCEDURE_CODE[message],
        "triggering_message": "initiating message",
        "procedure_criticality": "ignore",
        "ies": [{"id": IE[field], "criticality": "reject", "error": kind}],
    }


def serial_fields(serial_number):
    """Geographical scope, message code and update number."""
    return serial_number >> 14, serial_number >> 4 & 0x3FF, serial_number & 0xF
