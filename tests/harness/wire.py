"""What the radios' protocols have in common, as cbc-sim shows them. Tests reach theirs as `lab.wire`."""

from testbed.region import cells_of

_BAD_VALUES = {"garbled": "ff", "truncated": "400005", "unknown": "00"}


class Wire:
    WRITE = "write_replace_request"
    STOP = "stop_request"
    WRITE_INDICATION = "write_replace_indication"
    WRITE_RESPONSE = "write_replace_response"
    STOP_RESPONSE = "stop_response"
    STOP_INDICATION = "stop_indication"
    FAILURE_INDICATION = "failure_indication"

    #: Each radio gives the numbers of its IEs, by the tests' names for them.
    IE: dict
    #: The key under which the simulator shows a node.
    NODE: str
    #: The blocks that carry the ETWS primary and secondary notifications.
    PRIMARY_SIB: int
    SECONDARY_SIB: int
    #: The traits of a peer that names empty nodes in the `usual` way, and in the `other`.
    EMPTY_AREA_FORMS: dict
    #: The PDUs with which cbcd objects to a faulty indication.
    OBJECTION: tuple

    def check_reload(self, write, site, cells):
        assert (write[self.NODE], write["tais"]) == (site.node, [site.tai])
        assert sorted(write["warning_area"]["cells"]) == sorted(cells)

    def check_content(self, write, text, dcs, period_s, count):
        assert (write["text"], write["dcs"], write["repetition_period"]) == (text, dcs, period_s)
        assert write["number_of_broadcasts"] in (count if isinstance(count, range) else [count])

    def check_ies(self, request, ies):
        assert (request["ies"], request["extensions"]) == (ies, [])
        assert "faults" not in request

    def check_lists(self, request, sites):
        assert sorted(request["tais"]) == sorted({site.tai for site in sites})
        assert sorted(request["warning_area"]["cells"]) == sorted(cells_of(sites))

    def carries(self, pdu, field):
        return self.IE[field] in pdu["ies"] + pdu["extensions"]

    def content(self, pdu):
        """Without when and how it travelled."""
        return {key: value for key, value in pdu.items() if key not in ("number", "at", "connection")}

    def reported_cells(self, indications):
        """Sorted, and with repeats."""
        lists = [part.get(key, ()) for part in indications for key in ("scheduled", "cancelled")]
        return sorted(cell for cells in lists for cell in cells)

    def empty_nodes(self, indications):
        return {node for part in indications for node in part.get(f"empty_{self.NODE}s", ())}

    def label(self, field):
        """How cbcd names the field in a report."""
        return f"IE {self.IE[field]}" if field == "unassigned" else f"(IE {self.IE[field]})"

    def tamper(self, sim, peer, message, **how):
        sim.order("POST", f"{sim.path(peer)}/tamper", message=message, **how)

    def spoil(self, sim, peer, message, field, fault, criticality="reject"):
        """In the next such message, the field is `garbled`, `truncated`, `unknown` or `missing`."""
        value = {} if fault == "missing" else {"hex": _BAD_VALUES[fault]}
        self.tamper(sim, peer, message, ie=self.IE[field], criticality=criticality, **value)

    def serial_fields(self, serial_number):
        """Geographical scope, message code and update number."""
        return serial_number >> 14, serial_number >> 4 & 0x3FF, serial_number & 0xF
