"""Debian's osmo-bsc, with neither an MSC nor a BTS, and its VTY."""

import re
import socket

from testbed.process import Process, free_port

VTY_PORT = 4242
PROMPT = b"OsmoBSC> "


def _bts(number, lac, ci):
    slots = ["CCCH+SDCCH4+CBCH"] + ["TCH/F"] * 7
    return [
        f" bts {number}",
        *("  type osmo-bts", "  band DCS1800", f"  location_area_code {lac}", f"  cell_identity {ci}"),
        *(f"  ipa unit-id {1800 + number} 0", "  trx 0", f"   arfcn {868 + 2 * number}"),
        *(line for n, kind in enumerate(slots) for line in (f"   timeslot {n}", f"    phys_chan_config {kind}")),
    ]


class OsmoBsc(Process):
    """Its VTY and other ports are fixed, so each has a loopback address of its own."""

    def __init__(self, folder, cells):
        """`cells` are a LAC and a CI for each BTS."""
        super().__init__("osmo-bsc", folder)
        self.port = free_port()
        self.address = f"127.1.{self.port >> 8}.{self.port & 255}"
        self.cells = cells
        self._vty = None

    def configuration(self, cbc_port=None):
        """As a CBSP client of that port, or else as a server."""
        here = self.address
        # A client binds its local-ip only together with a local-port.
        local = [f"  local-ip {here}", f"  local-port {self.port}"]
        server = [" mode server", " server", *local]
        client = [" mode client", " client", "  remote-ip 127.0.0.1", f"  remote-port {cbc_port}", *local]
        lines = [
            *("line vty", " no login", f" bind {here}", "ctrl", f" bind {here}"),
            *("e1_input", " e1_line 0 driver ipa", f" ipa bind {here}"),
            *("network", " network country code 1", " mobile network code 01"),
            *(line for number, cell in enumerate(self.cells) for line in _bts(number, *cell)),
            *("cs7 instance 0", " point-code 0.23.3", f" asp a {self.port} 0 m3ua"),
            *(f"  remote-ip {here}", f"  local-ip {here}"),
            *("msc 0", f" mgw remote-ip {here}", f" mgw local-ip {here}"),
            *("cbc", *(client if cbc_port else server)),
        ]
        return "\n".join(lines) + "\n"

    def start(self, configuration):
        path = self.folder / "osmo-bsc.cfg"
        path.write_text(configuration)
        self.spawn(["osmo-bsc", "--disable-color", "--config-file", path])
        self._vty = self.wait_for("its VTY", self._connect)
        self._told = ""
        self._read()
        for command in ("enable", "filter all 1", "color 0", "level set-all fatal", "level cbs debug"):
            self.ask(f"logging {command}")

    def _connect(self):
        try:
            return socket.create_connection((self.address, VTY_PORT), timeout=60)
        except ConnectionRefusedError:
            return None

    def _end(self, how):
        if self._vty:
            self._vty.close()
        return super()._end(how)

    def _read(self):
        octets = b""
        while PROMPT not in octets:
            assert (more := self._vty.recv(65536)), "the VTY has closed"
            octets += more
        self._told += (text := octets.decode(errors="replace"))
        return text

    def ask(self, command):
        self._vty.sendall(command.encode() + b"\n")
        assert "\n% " not in (text := self._read()), text
        return text

    def messages(self, bts):
        """What `show bts N smscb` lists: identifier, serial, pages, period, count and DCS."""
        rows = [line.split("|") for line in self.ask(f"show bts {bts} smscb basic").splitlines()]
        return {
            (int(row[0], 16), int(row[1], 16), int(row[2]), int(row[4]), int(row[6]), int(row[7], 16))
            for row in rows
            if re.fullmatch(r" *[0-9a-f]{4} *", row[0]) and len(row) == 8
        }

    def logged(self):
        """All that the VTY has shown, with the log of cell broadcast."""
        self.ask("show cbc")
        return self._told
