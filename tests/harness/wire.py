"""What the radios' protocols have in common, as cbc-sim shows them. Tests reach theirs as `lab.wire`."""

from typing import NamedTuple

from testbed.region import cells_of, nodes_of

_BAD_VALUES = {"garbled": "ff", "truncated": "400005", "unknown": "00"}


class Report(NamedTuple):
    """How cbcd tells of cells that do not broadcast."""

    reason: str
    alarm: str
    #: By peer.
    objects: dict
    #: The peer's own, where it gives one for each cell.
    cause: str | None = None


class Wire:
    WRITE = "write_replace_request"
    STOP = "stop_request"
    WRITE_INDICATION = "write_replace_indication"
    WRITE_RESPONSE = "write_replace_response"
    STOP_RESPONSE = "stop_response"
    STOP_INDICATION = "stop_indication"
    FAILURE_INDICATION = "failure_indication"
    STOP_ALL, STOP_ALL_RESPONSE = STOP, STOP_RESPONSE
    #: What a new text is made of.
    REPLACEMENT = (STOP, WRITE)
    #: Whether the response names the cells, so that there are no indications.
    CELLS_ANSWER = False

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

    def unknown(self, peer, sites):
        return Report("unknown_tracking_area", "unknown_tracking_area", {peer: {site.tai for site in sites}})

    def unscheduled(self, peer, cells):
        return Report("not_scheduled", "not_scheduled", {None: cells})

    def empty(self, sites_by_peer):
        return Report("empty_area", "broadcast_empty_area", {p: nodes_of(sites) for p, sites in sites_by_peer.items()})

    def check_empty_nodes(self, indications, nodes):
        """The peer also lists nodes that have no cell in the area, and those must be in no report."""
        assert self.empty_nodes(indications) > nodes

    def check_replacement(self, lab, old, write):
        lab.check_stops(old, lab.west)

    def period_on_air(self, period_s):
        return period_s

    def is_stop_all(self, request):
        return self.carries(request, "stop_all")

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

    def fail_faultily(self, sim, peer, site, field, fault):
        """The site fails, and the indication of that has this fault."""
        self.spoil(sim, peer, self.FAILURE_INDICATION, field, fault)
        sim.order("POST", f"/nodes/{site.node}/fail")

    def serial_fields(self, serial_number):
        """Geographical scope, message code and update number."""
        return serial_number >> 14, serial_number >> 4 & 0x3FF, serial_number & 0xF
