"""The programs of tests/bench: peers, the floor and the HTTP client. Times are CLOCK_MONOTONIC, in ns."""

import io
import json
import select
import subprocess
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

from testbed import cap
from testbed.process import PATIENCE_S, ROOT, Failure, free_port
from testbed.rest import Client, Json

BENCH_BIN = ROOT / "build/bench-bin"


class Program:
    """One role of bench-rig, spoken to in lines."""

    def __init__(self, role: str, *arguments: object) -> None:
        self._role = role
        command = ["setpriv", "--pdeathsig", "KILL", str(BENCH_BIN / "bench-rig"), role, *map(str, arguments)]
        self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._child.stdin and self._child.stdout
        self._input, self._output = self._child.stdin, self._child.stdout

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()
        self._child.wait()
        self._input.close()
        self._output.close()

    def _say(self, line: str) -> None:
        self._input.write(f"{line}\n".encode())
        self._input.flush()

    def _hear(self, what: str) -> bytes:
        if not select.select([self._output], [], [], PATIENCE_S)[0] or not (line := self._output.readline()):
            raise Failure(f"bench-rig {self._role} gave no answer to {what}")
        return line


class Arrival(NamedTuple):
    peer: int
    time_ns: int
    stop: bool
    message_id: int
    serial_number: int
    cells: int
    #: As that of a `country.Pool`.
    checksum: int
    octets: int

    @property
    def key(self) -> tuple[int, int]:
        return self.message_id, self.serial_number


class Peers(Program, ABC):
    """They accept every request and keep it until `take`. At first each also gets its full indication."""

    transport: str

    def __init__(self, role: str, *arguments: object) -> None:
        super().__init__(role, *arguments)
        self.ports: list[int] = json.loads(self._hear("its start"))

    @abstractmethod
    def settings(self, tais: Sequence[str]) -> Json:
        """For cbcd: each is a pool of its own."""

    def _order(self, order: str) -> Any:
        self._say(order)
        return json.loads(self._hear(repr(order)))

    def indicate(self, on: bool) -> None:
        self._order(f"indicate {'on' if on else 'off'}")

    def wait(self, writes: int = 0, stops: int = 0) -> None:
        """Until at least so many are kept."""
        self._order(f"wait {writes} {stops}")

    def prepare_indications(self) -> None:
        """For the kept requests."""
        self._order("prepare")

    def release_indications(self) -> int:
        """Returns the time at which the prepared ones began to leave."""
        return int(self._order("release"))

    def save(self, path: Path) -> None:
        self._order(f"save {path}")

    def take(self) -> list[Arrival]:
        return [Arrival(*item) for item in self._order("take")]


class Mmes(Peers):
    ROLE = "mmes"

    def __init__(self, count: int, transport: str = "sctp-udp") -> None:
        super().__init__(self.ROLE, transport, count)
        self.transport = transport

    def settings(self, tais: Sequence[str]) -> Json:
        key = "port" if self.transport == "sctp" else "udp_port"
        shared = {"address": "127.0.0.1", "transport": self.transport}
        peers = enumerate(zip(self.ports, tais, strict=True))
        return {"mme": [{"name": f"mme-{n}", key: port, "tais": [own], **shared} for n, (port, own) in peers]}


class Amfs(Peers):
    """Their prepared indications are one for each gNB."""

    transport = "http2"

    def __init__(self, count: int) -> None:
        super().__init__("amfs", count)

    def settings(self, tais: Sequence[str]) -> Json:
        peers = enumerate(zip(self.ports, tais, strict=True))
        amfs = [{"name": f"amf-{n}", "url": f"http://127.0.0.1:{port}", "tais": [own]} for n, (port, own) in peers]
        return {"amf": amfs, "sbi": {"listen": f"127.0.0.1:{free_port()}"}}


class Floor(Program):
    """For each HTTP request, on one connection at a time, it sends what the peers keep at its start."""

    def __init__(self, folder: Path, peers: Peers) -> None:
        peers.save(folder / "floor.messages")
        super().__init__("floor", folder / "floor.page", folder / "floor.messages", peers.transport, *peers.ports)
        self.port = int(self._hear("its start"))


def request(client: Client, method: str, path: str, body: bytes = b"", kind: str = "application/xml") -> bytes:
    head = f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {client.token}\r\n"
    return f"{head}Content-Type: {kind}\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body


def post(client: Client, message: cap.Message | str) -> bytes:
    body = message if isinstance(message, str) else message.xml()
    return request(client, "POST", "/api/v1/alerts", body.encode())


@dataclass(frozen=True)
class Answer:
    #: The request's place among all of the load's.
    index: int
    #: Just before the request's first octet, and just after the answer's last.
    sent_ns: int
    answered_ns: int
    status: int
    body: bytes

    def expect(self, status: int = 202) -> Json:
        if self.status != status:
            raise Failure(f"request {self.index} gave {self.status}, not {status}: {self.body[:1000]!r}")
        document: Json = json.loads(self.body)
        return document


class Load(Program):
    """Connects at once, and sends from `start` on.

    A connection sends the requests of a sequence in order, each after the answer to the last. Sequence N
    starts N intervals after the first, or when a connection is free.
    """

    def __init__(
        self, port: int, sequences: Iterable[Sequence[bytes]], connections: int = 1, interval_ms: float = 0
    ) -> None:
        with tempfile.NamedTemporaryFile() as file:
            for tag, sequence in enumerate(sequences):
                file.writelines(b"%d %d\n%b" % (tag, len(octets), octets) for octets in sequence)
            file.flush()
            super().__init__("load", port, file.name, connections, round(interval_ms * 1000))
            self._hear("its start")

    def start(self) -> None:
        self._say("")

    def finish(self, early: bool = False) -> list[Answer]:
        """The answers in the order of the requests. If `early`, no further sequence starts."""
        if early:
            self._input.close()
        output = io.BytesIO(self._output.read())
        if self._child.wait() != 0:
            raise Failure("the HTTP client failed")
        answers = []
        while line := output.readline():
            index, sent, answered, size = map(int, line.split())
            head, _, body = output.read(size).partition(b"\r\n\r\n")
            answers.append(Answer(index, sent, answered, int(head.split()[1]), body))
        return answers

    def run(self) -> list[Answer]:
        with self:
            self.start()
            return self.finish()
