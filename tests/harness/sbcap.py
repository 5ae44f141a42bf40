"""What every SBc-AP request must look like, as cbc-sim shows it."""

from testbed.region import cells_of

WRITE = "write_replace_request"
STOP = "stop_request"
WRITE_INDICATION = "write_replace_indication"


def check_write(write, sites, indications):
    # Identifier, serial, TAIs, cells, period, count, DCS, content and the concurrent indicator, in their
    # binding order. Hence no extended period (21), warning type (18), security information (17) or eNB (28).
    assert write["ies"] == [5, 11, 14, 15, 10, 7, 3, 16, 20] + ([24] if indications else [])
    assert write["extensions"] == []
    assert "faults" not in write
    assert sorted(write["tais"]) == sorted({site.tai for site in sites})
    assert sorted(write["warning_area"]["cells"]) == sorted(cells_of(sites))


def serial_fields(serial_number):
    """Geographical scope, message code and update number."""
    return serial_number >> 14, serial_number >> 4 & 0x3FF, serial_number & 0xF
