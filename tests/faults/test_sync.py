"""By cbcd's system calls, a message is on disk before its 202 and before its first request."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass, replace

import pytest
from harness import Info, cap, wait_for
from witness import Witness

CALLS = "pwrite64,pwritev,write,writev,fsync,fdatasync,sendto,sendmsg,sendmmsg"


@dataclass
class Call:
    name: str
    file: str
    data: bytes
    #: Lines of the trace.
    began: int
    ended: int
    succeeded: bool = False


def octets(text):
    return bytes.fromhex("".join(re.findall(r"(?:\\x..)+", text)).replace("\\x", ""))


def read_trace(path):
    calls, unfinished = [], {}
    for number, line in enumerate(path.read_text().splitlines()):
        thread, text = line.split(maxsplit=1)
        if begun := re.match(r"(\w+)\(\d+<(.*?)>(.*)", text):
            file = octets(begun[2]).decode()
            calls.append(Call(begun[1], file, octets(begun[3]), number, number))
            unfinished[thread] = calls[-1]
        if thread in unfinished and not text.endswith("<unfinished ...>"):
            call = unfinished.pop(thread)
            call.ended, call.succeeded = number, bool(re.search(r"\) += \d+$", text))
    return calls


def synced_at(calls, marker):
    """The end of the first sync that began after the store was given these octets."""
    write = next(call for call in calls if "/cbcd.db" in call.file and marker in call.data)
    syncs = (call for call in calls if call.name.endswith("sync") and call.file == write.file and call.succeeded)
    return next((call.ended for call in syncs if call.began > write.ended), float("inf"))


def sent_at(calls, marker):
    return [call.began for call in calls if call.file.startswith("socket:") and marker in call.data]


def request_of(broadcast):
    """The IEs Message-Identifier and Serial-Number, with which each request begins."""
    return bytes.fromhex(f"00050002{broadcast['message_id']:04x}000b0002{broadcast['serial_number']:04x}")


@pytest.fixture
def traced(shimmed_lab, tmp_path):
    """Gives a lab, and a function that starts its cbcd anew under strace and returns how to end that."""
    if not shutil.which("strace") or subprocess.run(["strace", "-o", os.devnull, "true"]).returncode:
        pytest.skip("strace cannot trace here")
    lab, path = shimmed_lab(), tmp_path / "trace"

    def finish():
        lab.cbcd.kill()
        wait_for("the trace to end", lambda: re.search(rf"^{pid} +\+\+\+ killed", path.read_text(), re.M))
        return read_trace(path)

    def start():
        nonlocal pid
        lab.cbcd.kill()
        lab.cbcd.wrapper = ["strace", "-D", "-f", "-y", "-xx", "-s", "70000", "-e", f"trace={CALLS}", "-o", path]
        lab.cbcd.start()
        pid = lab.cbcd.pid
        return finish

    pid = None
    return lab, start


def test_the_sync_ends_before_the_answer_and_the_first_request_begin(traced, full):
    lab, start = traced
    finish = start()
    lab.cbcd.wait_peers("up", lab.peer)
    witness, exchanges = Witness(lab), []
    for number in range(50 if full else 3):
        first = cap.alert(Info(f"First {number}", lab.west.area))
        second = first.update(Info(f"Second {number}", lab.west.area))
        for message in (first, second, second.cancel()):
            exchanges.append((message, lab.cbcd.post(message)))
            witness.wait_on_air({info.text: lab.west.cells for info in message.infos})
    calls = finish()

    answers = sent_at(calls, b"HTTP/1.1 202")
    assert len(answers) == len(exchanges)
    for (message, alert), answer in zip(exchanges, answers):
        marker = message.identifier.encode()
        assert synced_at(calls, marker) < answer
        # A stop may go first: it waits for a slow disk only so long.
        if message.infos:
            assert synced_at(calls, marker) < sent_at(calls, request_of(alert["broadcasts"][0]))[0]
    assert synced_at([replace(call, succeeded=False) for call in calls], marker) > answer, "the judge is blind"


def test_what_a_killed_daemon_left_unsynced_is_synced_before_it_is_sent(traced):
    lab, start = traced
    lab.sim.answer(lab.peer, "ignore", times=1)
    alert = lab.post(Info("Leave", lab.west.area))
    lab.sim.wait_for("the write", lab.writes)
    finish = start()
    Witness(lab).wait_on_air({"Leave": lab.west.cells})
    calls = finish()
    of_log = [call for call in calls if call.file.endswith("/cbcd.db-wal")]
    assert of_log[0].name.endswith("sync"), "only a later commit synced the log"
    assert of_log[0].ended < sent_at(calls, request_of(alert["broadcasts"][0]))[0]
