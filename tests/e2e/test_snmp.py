"""SNMPv3, informs, the heartbeat and AgentX, against Net-SNMP's snmptrapd, snmpd and snmpwalk."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from harness import BIN, ROOT, Info
from testbed.daemon import Daemon
from testbed.process import Process, free_port
from testbed.snmp import Trap

ENGINE = "0x80007ed9050102030405"
AUTH_KEY, PRIV_KEY = "an-auth-passphrase", "a-priv-passphrase"
V3 = {"version": "3", "user": "cbc", "auth_key": AUTH_KEY, "priv_key": PRIV_KEY}
INFORM = {"inform": True, "timeout_ms": 500, "retries": 100}
NETWORK = {"plmns": ["001-01"], "local_languages": ["en"]}
BASE_MIBS = next(Path("/usr/lib/erlang/lib").glob("snmp-*/mibs"))


class NetSnmp(Process):
    """One of its daemons, which reads and writes only in its own folder."""

    def __init__(self, name, folder, mib_folder=ROOT / "proto"):
        folder.mkdir()
        super().__init__(name, folder)
        self.port = free_port(socket.SOCK_DGRAM)
        self.address = f"udp:127.0.0.1:{self.port}"
        self.mibs = ["-M", f"{BASE_MIBS}:{mib_folder}", "-m", "CBCD-MIB"]
        self.env = {**os.environ, "SNMP_PERSISTENT_DIR": str(folder / "state"), "SNMPCONFPATH": str(folder)}

    def run(self, configuration, *options):
        (self.folder / "conf").write_text(configuration)
        common = ["-f", "-Lo", "-C", "-c", self.folder / "conf", *self.mibs]
        self.spawn([f"/usr/sbin/{self.name}", *common, *options, self.address], self.env)
        self.wait_log("NET-SNMP version")


class Manager(NetSnmp):
    def start(self, engine=None, protocols=("SHA-256", "AES"), own_engine="manager"):
        """Takes traps from `engine`, or else informs."""
        user = f"{f'-e {engine}' if engine else ''} cbc {protocols[0]} {AUTH_KEY} {protocols[1]} {PRIV_KEY}"
        rules = f"engineID {own_engine}\ncreateUser {user}\nauthUser log cbc priv\nauthCommunity log public\n"
        self.run(rules, "-n", "-X", "-OQsa", "-F", r"TRAP\t%v\n")

    def receiver(self, **keys):
        return {"address": "127.0.0.1", "port": self.port, **keys}

    def traps(self, name=None):
        found = [Trap.parse(line) for line in self.log() if line.startswith("TRAP\t")]
        return [trap for trap in found if name in (None, trap.name)]

    def wait(self, name, count=1):
        return self.wait_for(f"{count} {name}", lambda: len(found := self.traps(name)) >= count and found)


class Master(NetSnmp):
    def start(self, path):
        rules = f"master agentx\nagentXSocket {path}\nrocommunity public 127.0.0.1\n"
        self.run(rules, "-I", "agentx,vacm_conf")

    def ask(self, program, *names):
        command = [program, "-v2c", "-c", "public", "-t", "10", "-OQsa", *self.mibs, self.address, *names]
        output = subprocess.run(command, env=self.env, capture_output=True, text=True, timeout=90).stdout
        pairs = (line.split(" = ", 1) for line in output.splitlines() if "No more variables" not in line)
        return {name: value.strip('"') for name, value in pairs}

    def send_signal(self, number):
        self._child.send_signal(number)


@pytest.fixture
def make(tmp_path):
    """Makes processes, which end with the test."""
    made = []

    def make_one(kind, *arguments):
        name = {Manager: "snmptrapd", Master: "snmpd"}.get(kind)
        made.append(kind(name, tmp_path / f"{name}-{len(made)}", *arguments) if name else kind(tmp_path))
        return made[-1]

    yield make_one
    for process in made:
        print(process.name, process.log_tail(), sep="\n")
        process.kill()


@pytest.fixture
def agentx():
    """pytest's own folders are too long for a socket's path."""
    folder = tempfile.mkdtemp()
    yield f"{folder}/master"
    shutil.rmtree(folder)


def start_cbcd(make, *receivers, **snmp):
    """Its MME is not there, so it raises `peer_down`."""
    cbcd = make(Daemon)
    mme = {"name": "a", "address": "127.0.0.1", "transport": "sctp-udp", "udp_port": free_port(socket.SOCK_DGRAM)}
    snmp["receiver"] = list(receivers)
    cbcd.configure({"network": NETWORK, "mme": [mme], "log": {"level": "trace"}, "snmp": snmp})
    cbcd.start()
    return cbcd


@pytest.mark.parametrize("protocols", [("SHA-256", "AES"), ("SHA", "AES-256"), ("SHA-512", "AES-192")])
def test_v3_traps_and_informs_arrive_only_under_the_right_keys(make, protocols):
    traps, informs, misled = make(Manager), make(Manager), make(Manager)
    traps.start(ENGINE, protocols)
    informs.start(None, protocols)
    misled.start(None, protocols, own_engine="misled")
    keys = V3 | {"auth_protocol": protocols[0], "priv_protocol": protocols[1]}
    wrong = keys | {"auth_key": "another-passphrase", "inform": True, "timeout_ms": 200, "retries": 1}
    receivers = misled.receiver(**wrong), traps.receiver(**keys), informs.receiver(**keys, **INFORM)
    cbcd = start_cbcd(make, *receivers, engine_id=ENGINE, heartbeat_s=1)
    for manager in (traps, informs):
        manager.wait("cbcHeartbeat", 2)
    cbcd.wait_log("cannot notify", misled.address)
    assert misled.traps() == []
    assert cbcd.stop() == 0
    assert "passphrase" not in cbcd.log_path.read_text()


def test_a_v3_trap_is_encrypted(make):
    with socket.socket(type=socket.SOCK_DGRAM) as wire:
        wire.bind(("127.0.0.1", 0))
        wire.settimeout(60)
        start_cbcd(make, {"address": "127.0.0.1", "port": wire.getsockname()[1], **V3}, heartbeat_s=1)
        datagram = wire.recv(2000)
    assert b"\x04\x01\x03\x02\x01\x03" in datagram  # msgFlags authPriv, and the model USM.
    assert bytes.fromhex("2b0601040181fd59") not in datagram  # Our enterprise's OID.


def test_v3_traps_are_accepted_across_restarts(make):
    manager = make(Manager)
    cbcd = start_cbcd(make, manager.receiver(**V3), heartbeat_s=3600)
    engine = cbcd.wait_log("SNMPv3 engine id").split()[-3].rstrip(",")
    cbcd.stop()
    manager.start(engine)
    # As after a clock that ran far ahead was set back.
    (cbcd.folder / "cbcd.db.snmp-boots").write_text("2000000000\n")
    for start in (1, 2, 3):
        cbcd.start()
        cbcd.wait_log(engine, f"boots {2_000_000_000 + start}")
        manager.wait("cbcHeartbeat", start)
        cbcd.kill()


@pytest.mark.parametrize("keys", [{}, V3], ids=["2c", "3"])
def test_informs_wait_for_a_late_receiver_in_order_and_hold_up_no_other(make, start_lab, keys):
    late, prompt = make(Manager), make(Manager)
    prompt.start()
    lab = start_lab(snmp={"receiver": [late.receiver(**keys, **INFORM), prompt.receiver()]})
    lab.sim.set_nodes("blocked", lab.west.sites[0].node)
    alert = lab.post(Info("Leave now.", lab.west.area))
    prompt.wait_for("the alarm", lambda: any(trap.alert == alert["id"] for trap in prompt.traps()))
    lab.cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}")
    prompt.wait_for("its end", lambda: any(t.alert == alert["id"] and t.cleared for t in prompt.traps()))
    late.start()

    def without_repeats(traps):
        return [trap for trap, before in zip(traps, [None, *traps]) if trap != before]

    late.wait_for("the same", lambda: without_repeats(late.traps()) == without_repeats(prompt.traps()))


@pytest.mark.parametrize("engine", ["manager", "another"])
def test_v3_informs_follow_a_receiver_that_was_set_up_anew(make, engine):
    manager = make(Manager)
    manager.start()
    start_cbcd(make, manager.receiver(**V3, inform=True, timeout_ms=500, retries=2), heartbeat_s=1)
    manager.wait("cbcHeartbeat", 2)
    manager.kill()
    manager.start(own_engine=engine)
    manager.wait("cbcHeartbeat", 2)


def test_a_dead_receiver_gets_each_try_and_no_backlog(make):
    with socket.socket(type=socket.SOCK_DGRAM) as deaf:
        manager = make(Manager)
        deaf.bind(("127.0.0.1", manager.port))
        deaf.settimeout(60)
        # An inform takes 3 s to fail, and another comes each second.
        cbcd = start_cbcd(make, manager.receiver(inform=True, timeout_ms=1000, retries=2), heartbeat_s=1)
        tries = [deaf.recv(2000) for _ in range(7)]
    assert tries[0] == tries[1] == tries[2] != tries[3]
    manager.start()
    lost = int(cbcd.wait_log("notified again").split()[-3])
    assert lost > 2, "only the two that were tried were given up"
    assert sum("cannot notify" in line for line in cbcd.log()) == 1


def test_the_enterprise_number_is_set_in_two_places(make, tmp_path):
    mib = (ROOT / "proto/CBCD-MIB.txt").read_text()
    (tmp_path / "mibs").mkdir()
    (tmp_path / "mibs/CBCD-MIB.txt").write_text(mib.replace("enterprises 32473", "enterprises 99999"))
    manager = make(Manager, tmp_path / "mibs")
    manager.start()
    start_cbcd(make, manager.receiver(), enterprise=99999, heartbeat_s=1)
    assert manager.wait("cbcHeartbeat")[0].variables["cbcHeartbeatInterval"].split()[0] == "1"


def test_a_manager_resynchronises_from_the_table(make, start_lab, agentx):
    master, manager = make(Master), make(Manager)
    manager.start()
    lab = start_lab(snmp={"agentx_socket": agentx, "heartbeat_s": 1, "receiver": [manager.receiver()]})

    def wait_table(rows):
        def in_step():
            found = master.ask("snmpwalk", "cbcObjects")
            indexes = sorted(int(name.split(".")[1]) for name in found if name.startswith("cbcAlarmKind."))
            columns = ("Kind", "Alert", "Peer", "Objects", "RaisedAt")
            table = [[found.get(f"cbcAlarm{column}.{index}") for column in columns] for index in indexes]
            listed = [
                [item["kind"], item["alert"] or "", item["peer"], ", ".join(item["objects"]), item["raised_at"]]
                for item in lab.cbcd.alarms()
            ]
            return found.get("cbcActiveAlarms.0") == str(rows) and sorted(table) == sorted(listed) and found

        return master.wait_for(f"{rows} rows, as in the API", in_step)

    master.start(agentx)
    wait_table(0)
    lab.sim.set_nodes("blocked", *(site.node for site in lab.west.sites[:2]))
    alert = lab.post(Info("Leave now.", lab.west.area))
    lab.sim.set_link("mme-c", "down")
    walked = wait_table(2)
    assert len(walked) == 2 * 8 + 3
    assert master.ask("snmpbulkwalk", "cbcObjects").keys() == walked.keys()
    assert master.ask("snmpget", *walked).keys() == walked.keys()
    assert "No Such" in master.ask("snmpget", "cbcAlarmKind.999")["cbcAlarmKind.999"]

    def heartbeat_counts_all():
        traps = manager.traps()
        told = str(sum(trap.name != "cbcHeartbeat" for trap in traps))
        return {"cbcActiveAlarms": "2", "cbcAlarmNotifications": told}.items() <= traps[-1].variables.items()

    manager.wait_for("a heartbeat that counts the notifications", heartbeat_counts_all)

    master.kill()
    lab.cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}")
    master.start(agentx)
    wait_table(1)

    lab.cbcd.forget_log()
    master.send_signal(signal.SIGSTOP)
    lab.cbcd.wait_log("no master agent answers")
    manager.forget_log()
    lab.sim.set_link("mme-c", "up")
    manager.wait("cbcAlarmCleared")
    master.send_signal(signal.SIGCONT)
    wait_table(0)


@pytest.mark.parametrize(
    "receivers, fault",
    [
        ([V3 | {"auth_key": "s3cret"}], "auth_key: expected a passphrase of at least 8"),
        ([V3 | {"priv_key": None}], "priv_key: missing"),
        ([V3 | {"auth_protocol": "MD5"}], "auth_protocol: expected one of"),
        ([{"auth_key": "s3cret-s3cret"}], 'auth_key: this needs version = "3"'),
        ([{"retries": 3}], "retries: this needs inform = true"),
        ([V3, V3 | {"priv_key": "s3cret-s3cret"}], "user: an earlier receiver"),
    ],
)
def test_a_faulty_receiver_is_named_and_its_keys_are_not(make, receivers, fault):
    cbcd = make(Daemon)
    cbcd.configure({"network": NETWORK, "snmp": {"receiver": [{"address": "::1"} | one for one in receivers]}})
    done = subprocess.run([BIN / "cbcd", "--check", "-c", cbcd.config_path], capture_output=True, text=True)
    assert done.returncode == 1 and fault in done.stderr
    assert "s3cret" not in done.stderr and "-passphrase" not in done.stderr
