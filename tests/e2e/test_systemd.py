"""What systemd hears from cbcd, and what it makes of the unit."""

import configparser
import os
import re
import select
import signal
import socket
import struct
import subprocess

import pytest
from harness import BIN, ROOT, Info
from testbed.daemon import Daemon
from testbed.process import PATIENCE_S

UNIT = ROOT / "systemd/cbcd.service"
SETTINGS = {"network": {"plmns": ["001-01"], "local_languages": ["en"]}}


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S, **options)


class Manager:
    """Stands in for systemd: starts cbcd, and listens on NOTIFY_SOCKET."""

    def __init__(self, folder):
        self.cbcd = Daemon(folder)
        self.cbcd.configure(SETTINGS)
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_PASSCRED, 1)
        self.socket.settimeout(PATIENCE_S)
        self.socket.bind(str(folder / "notify"))
        self.pid = None

    def start(self, **variables):
        environment = os.environ | {"NOTIFY_SOCKET": self.socket.getsockname()} | variables
        self.cbcd.spawn([BIN / "cbcd", "--config", self.cbcd.config_path], environment)

    def hear(self):
        message, ((_, _, credentials),), _, _ = self.socket.recvmsg(4096, socket.CMSG_SPACE(12))
        self.pid = struct.unpack("iII", credentials)[0]
        return message.decode()

    def unread(self):
        messages = []
        while select.select([self.socket], [], [], 0)[0]:
            messages.append(self.hear())
        return messages


@pytest.fixture
def manager(tmp_path):
    manager = Manager(tmp_path)
    with manager.socket:
        yield manager
    manager.cbcd.kill()


def test_ready_once_it_answers_and_stopping_on_sigterm(manager):
    manager.start()
    assert manager.hear() == "READY=1"
    assert manager.cbcd.anonymous.request("GET", "/healthz").status == 200
    assert manager.cbcd.stop() == 0
    assert manager.unread() == ["STOPPING=1"]


@pytest.mark.parametrize("damage", ["", "not TOML"])
def test_a_reload_ends_in_ready_whether_or_not_the_file_is_good(manager, damage):
    manager.start()
    assert manager.hear() == "READY=1"
    with manager.cbcd.config_path.open("a") as file:
        file.write(damage)
    os.kill(manager.pid, signal.SIGHUP)
    assert re.fullmatch(r"RELOADING=1\nMONOTONIC_USEC=\d+", manager.hear())
    assert manager.hear() == "READY=1"


def test_never_ready_if_its_port_is_taken(manager):
    with socket.create_server(("127.0.0.1", manager.cbcd.anonymous.port)):
        environment = os.environ | {"NOTIFY_SOCKET": manager.socket.getsockname()}
        assert run(BIN / "cbcd", "--config", manager.cbcd.config_path, env=environment).returncode == 1
    assert manager.unread() == []


def test_the_watchdog_is_fed_again_and_again(manager):
    manager.start(WATCHDOG_USEC="200000")
    assert [manager.hear() for _ in range(6)] == ["READY=1"] + 5 * ["WATCHDOG=1"]


def test_it_runs_on_if_nobody_listens(manager, tmp_path):
    manager.start(NOTIFY_SOCKET=str(tmp_path / "absent"), WATCHDOG_USEC="4000")
    manager.cbcd.wait_log("cannot notify systemd")
    assert manager.cbcd.anonymous.request("GET", "/healthz").status == 200
    assert manager.cbcd.stop() == 0
    assert sum("cannot notify" in line for line in manager.cbcd.log()) == 1


@pytest.mark.parametrize("through_link", [False, True])
def test_a_second_daemon_on_the_database_refuses_to_start(lab, tmp_path, through_link):
    database = lab.folder / "cbcd.db"
    if through_link:
        (tmp_path / "link.db").symlink_to(database)
        database = tmp_path / "link.db"
    second = Daemon(tmp_path)
    second.configure(SETTINGS | {"store": {"path": str(database)}})
    refusal = run(BIN / "cbcd", "--config", second.config_path)
    assert refusal.returncode == 1
    assert f"{database} is in use by another cbcd" in refusal.stderr
    lab.wait_on_air(lab.post(Info("Leave now.", lab.west.area)), lab.west.cells)


def test_the_exposure_is_at_most_2():
    report = run("systemd-analyze", "security", "--offline=true", UNIT)
    assert float(re.search(r"exposure level for cbcd.service: ([\d.]+)", report.stdout)[1]) <= 2.0


def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(re.sub(r"(?m)^(Exec\w+=)cbcd ", rf"\1{BIN}/cbcd ", UNIT.read_text()))
    report = run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", unit)
    # An unknown key is only a warning.
    assert (report.returncode, report.stderr) == (0, "")


def test_the_unit_is_supervised_unprivileged_and_can_reach_its_peers():
    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read(UNIT)
    service = unit["Service"]
    assert (service["Type"], service["User"], service["CapabilityBoundingSet"]) == ("notify", "cbcd", "")
    assert int(service["WatchdogSec"]) > 0
    assert set(service["RestrictAddressFamilies"].split()) == {"AF_INET", "AF_INET6", "AF_NETLINK", "AF_UNIX"}
