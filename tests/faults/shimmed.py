"""A cbcd whose disk and wall clock obey the test, through shim.c."""

import ctypes
import errno
import mmap
import os
import sys

from testbed.daemon import Daemon

READ, WRITE, SYNC, TRUNCATE = 1, 2, 4, 8
EVERY_CALL = READ | WRITE | SYNC | TRUNCATE
HANG = -1


class Orders(ctypes.Structure):
    _names = "clock_offset_s calls steps first last error hit cue last_commit spreads_to"
    _fields_ = [(name, ctypes.c_int64) for name in _names.split()]


class ShimmedDaemon(Daemon):
    def __init__(self, folder, library):
        super().__init__(folder)
        #: A command that runs cbcd, and becomes it.
        self.wrapper = []
        path = folder / "orders"
        path.write_bytes(bytes(Orders()))
        with path.open("r+b") as file:
            self.orders = Orders.from_buffer(mmap.mmap(file.fileno(), 0))
        asan = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        self._preload = ["env", f"LD_PRELOAD={library}", f"CBC_SHIM={path}", f"ASAN_OPTIONS={asan}"]

    def spawn(self, command, env=None):
        super().spawn([*self.wrapper, *self._preload, *command], env)

    @property
    def pid(self):
        return self._child.pid

    def break_disk(self, calls, step=1, lasting=True, error=errno.EIO, at=None, last_commit=False, spreads_to=0):
        """Of these kinds of call, the one with this number fails, or all from that one on.

        They are counted from now, or from the write of the message `at`.
        """
        orders = self.orders
        orders.calls = orders.steps = orders.hit = 0
        orders.first, orders.last, orders.error = step, 2**62 if lasting else step, error
        orders.cue = int.from_bytes(at.identifier.encode()[:8], sys.byteorder) if at else 0
        orders.last_commit, orders.spreads_to = last_commit, spreads_to
        orders.calls = calls

    def mend_disk(self):
        self.orders.spreads_to = self.orders.calls = 0

    def is_ready(self):
        return self.anonymous.request("GET", "/readyz").status == 200
