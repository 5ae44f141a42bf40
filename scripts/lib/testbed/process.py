"""Child processes, free ports and waiting."""

import os
import random
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[3]
# CBC_BUILD names another build folder, and CBC_PREFIX an installation, to run in place of the checkout's build.
_PREFIX = os.environ.get("CBC_PREFIX")
BIN = Path(_PREFIX or os.environ.get("CBC_BUILD") or ROOT / "build", "bin")
MIBS = Path(_PREFIX, "share/snmp/mibs") if _PREFIX else ROOT / "proto"
PATIENCE_S = 60.0

T = TypeVar("T")


class Failure(AssertionError):
    """Something that should have happened did not."""


def wait_for(what: str, probe: Callable[[], T | None], limit_s: float = PATIENCE_S) -> T:
    """Returns the first true value that `probe` gives."""
    deadline = time.monotonic() + limit_s
    pause = 0.005
    while not (value := probe()):
        if time.monotonic() > deadline:
            raise Failure(f"waited {limit_s:g} s for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.2)
    return value


_port_locks: list[socket.socket] = []


def free_port(kind: socket.SocketKind = socket.SOCK_STREAM) -> int:
    """A loopback port that stays ours until this process ends, also while its server restarts.

    It lies below the range that the kernel hands out, and an abstract socket named after it keeps
    parallel runs from choosing the same one.
    """
    for port in random.SystemRandom().sample(range(12000, 29000), 200):
        lock = socket.socket(socket.AF_UNIX)
        try:
            lock.bind(f"\0cbc-testbed-{port}")
            with socket.socket(socket.AF_INET, kind) as trial:
                trial.bind(("127.0.0.1", port))
        except OSError:
            lock.close()
            continue
        _port_locks.append(lock)
        return port
    raise Failure("found no free port")


def kernel_has_sctp() -> bool:
    try:
        socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP).close()
    except OSError:
        return False
    return True


class Process:
    """A program whose output goes to NAME.log, which grows across restarts."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name = name
        self.folder = folder
        self.log_path = folder / f"{name}.log"
        self._child: subprocess.Popen[bytes] | None = None
        self._log_start = 0

    def spawn(self, command: Sequence[str | Path], env: Mapping[str, str] | None = None) -> None:
        with self.log_path.open("ab") as log:
            self._log_start = log.tell()
            # Its own session keeps Ctrl-C from it, so that we end things in order; setpriv ends it if we die.
            self._child = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *command],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=env,
                start_new_session=True,
            )

    @property
    def started(self) -> bool:
        """True from the start until `stop` or `kill`, even if it died in between."""
        return self._child is not None

    @property
    def pid(self) -> int:
        if self._child is None:
            raise Failure(f"{self.name} is not running")
        return self._child.pid

    def require_alive(self) -> None:
        if self._child is None:
            raise Failure(f"{self.name} is not running")
        if (status := self._child.poll()) is not None:
            raise Failure(f"{self.name} ended with status {status}:\n{self.log_tail()}")

    def wait_for(self, what: str, probe: Callable[[], T | None]) -> T:
        """Like the free function, but gives up at once if the program ends."""

        def while_alive() -> T | None:
            self.require_alive()
            return probe()

        return wait_for(f"{self.name}: {what}", while_alive)

    def log(self) -> list[str]:
        """The whole lines since the last start."""
        return self.log_path.read_bytes()[self._log_start :].decode(errors="replace").split("\n")[:-1]

    def forget_log(self) -> None:
        """From now on, `log` and `wait_log` see only newer lines."""
        self._log_start = self.log_path.read_bytes().rfind(b"\n") + 1

    def log_tail(self, lines: int = 60) -> str:
        text = self.log_path.read_text(errors="replace") if self.log_path.exists() else ""
        return "\n".join(line[:500] for line in text.splitlines()[-lines:])

    def wait_log(self, *words: str) -> str:
        """The first line since the last start that has all of `words`."""
        return self.wait_for(
            f"a log line with {words}",
            lambda: next((line for line in self.log() if all(word in line for word in words)), None),
        )

    def stop(self) -> int:
        """Sends SIGTERM and returns the exit status."""
        return self._end(signal.SIGTERM)

    def kill(self) -> None:
        self._end(signal.SIGKILL)

    def _end(self, how: signal.Signals) -> int:
        child, self._child = self._child, None
        if child is None:
            return 0
        child.send_signal(how)
        try:
            return child.wait(PATIENCE_S)
        except subprocess.TimeoutExpired:
            child.kill()
            return child.wait()
