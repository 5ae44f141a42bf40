"""What can be checked of docker/ without a container engine."""

import re
import shutil
import socket
import subprocess
import tomllib

import pytest
import yaml
from harness import BIN, ROOT, Area, Info, cap
from testbed.daemon import Daemon
from testbed.process import PATIENCE_S, Process, free_port
from testbed.rest import Client

DOCKERFILE = (ROOT / "docker/Dockerfile").read_text()


def output_of(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def set_up(folder):
    shutil.copytree(ROOT / "docker", folder, ignore=shutil.ignore_patterns("local"))
    output_of(folder / "setup")
    return folder


@pytest.fixture
def docker(tmp_path):
    return set_up(tmp_path / "docker")


def test_the_dockerfile_names_only_what_exists():
    copied = [path for line in re.findall(r"(?m)^COPY (.+) \S+$", DOCKERFILE) for path in line.split()]
    scripts = re.findall(r"/src/(\S+)", DOCKERFILE)
    assert copied and scripts
    assert [path for path in copied + scripts if not (ROOT / path).exists()] == []
    lists = re.findall(r"\$\{(\w+)\[@\]\}", DOCKERFILE)
    assert "build_packages" in lists
    output_of("bash", "-c", 'source "$0" && declare -p "$@"', ROOT / "scripts/lib/packages.sh", *lists)
    assert re.findall(r"apt-get install(?: -\S+)* (\S+)", DOCKERFILE) == ["/out/*.deb"]


def test_the_compose_file_is_valid_and_its_parts_fit(docker):
    output_of("/usr/bin/docker-compose", "--file", docker / "compose.yaml", "config")
    services = yaml.safe_load((docker / "compose.yaml").read_text())["services"]
    assert set(services) == {"cbcd", "cbc-sim", "prometheus", "snmptrapd"}
    for service in services.values():
        assert service["build"]["target"] in re.findall(r"(?m)^FROM \S+ AS (\S+)", DOCKERFILE)
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        mounted = [volume.partition(":")[0] for volume in service["volumes"] if volume.startswith(".")]
        assert mounted and all((docker / path).is_file() for path in mounted)

    config = tomllib.loads((docker / "local/cbcd.toml").read_text())
    (mme,), (receiver,) = config["mme"], config["snmp"]["receiver"]
    assert mme["address"] == services["cbc-sim"]["networks"]["lab"]["ipv4_address"]
    assert receiver["address"] == services["snmptrapd"]["networks"]["lab"]["ipv4_address"]
    assert f'"udp:{receiver["port"]}"' in DOCKERFILE
    assert receiver["community"] == (docker / "local/snmptrapd.conf").read_text().split()[-1]
    output_of(BIN / "cbcd", "--config", docker / "local/cbcd.toml", "--check")
    output_of(BIN / "cbc-sim", "--scenario", docker / "scenario.toml", "--check")


def test_prometheus_accepts_its_configuration_and_finds_the_rules(docker):
    shutil.copytree(ROOT / "config/monitoring", docker / "cbcd")
    config = docker / "prometheus.yml"
    config.write_text(config.read_text().replace("/run/secrets/cbcd.token", "local/prometheus.token"))
    assert re.search(r"SUCCESS: [1-9]\d* rules found", output_of("promtool", "check", "config", config))


def test_each_setup_has_secrets_of_its_own_and_keeps_them(docker, tmp_path):
    def secrets(folder):
        return {path.read_text() for path in (folder / "local").iterdir()}

    first = secrets(docker)
    assert len(first) == 5 and not first & secrets(set_up(tmp_path / "other"))
    assert (docker / "local").stat().st_mode & 0o077 == 0
    assert subprocess.run([docker / "setup"], capture_output=True).returncode == 1
    assert secrets(docker) == first


def test_the_configurations_carry_an_alert_on_loopback(docker, request):
    cbcd, sim = Daemon(docker), Process("cbc-sim", docker)
    cbcd.config_path = docker / "local/cbcd.toml"
    control = Client(free_port())
    ports = {"8080": cbcd.anonymous.port, "8090": control.port}
    ports |= {port: free_port(socket.SOCK_DGRAM) for port in ("9899", "1162")}
    for path in (cbcd.config_path, docker / "scenario.toml"):
        text = re.sub(r"\d+\.\d+\.\d+\.\d+", "127.0.0.1", path.read_text()).replace("/var/lib/cbcd/", "")
        path.write_text(re.sub(rf"\b({'|'.join(ports)})\b", lambda port: str(ports[port[0]]), text))
    cbcd.cbe, cbcd.operator, cbcd.viewer = (
        Client(cbcd.anonymous.port, (docker / f"local/{name}.token").read_text())
        for name in ("cbe", "operator", "prometheus")
    )
    request.addfinalizer(sim.stop)
    request.addfinalizer(cbcd.stop)
    sim.spawn([BIN / "cbc-sim", "--scenario", docker / "scenario.toml"])
    sim.wait_log('"control"')
    cbcd.start()
    cbcd.import_cells((docker / "cells.csv").read_text())
    cbcd.wait_peers("up", "mme-a")

    ring = [(49.9, 7.9), (49.9, 8.1), (50.1, 8.1), (50.1, 7.9), (49.9, 7.9)]
    cbcd.wait_cells(cbcd.post(cap.alert(Info("Leave now.", Area(polygons=[ring])))), broadcasting=4)
    displayed = sim.wait_for("a display", lambda: control.get("/handsets/resident")["displayed"])
    assert [item["text"] for item in displayed] == ["Leave now."]
    assert cbcd.metric("cbc_peer_up") == 1
