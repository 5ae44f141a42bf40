"""The Debian package, its manual pages and the runbook. Nothing is installed on this machine."""

import gzip
import os
import re
import subprocess
import tomllib
from pathlib import Path

import pytest
from harness import BIN, ROOT

pytestmark = pytest.mark.unsanitized("the package holds the ordinary build")


def run(*command, check=True, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-B", folder)
    (file,) = folder.glob("*.deb")
    return file


@pytest.fixture
def root(package, tmp_path):
    run("dpkg-deb", "--raw-extract", package, tmp_path / "root")
    return tmp_path / "root"


def test_the_packaged_programs_run_the_main_job(package, tmp_path):
    output = run(ROOT / "scripts/check-install", "package", package, cwd=tmp_path).stdout
    assert "cells on air: 114 LTE" in output


def test_a_missing_dependency_is_found(root, tmp_path):
    control = root / "DEBIAN/control"
    control.write_text(re.sub(r"libsqlite3-0[^,]*, ", "", control.read_text()))
    run("dpkg-deb", "-Znone", "--build", root, tmp_path / "faulty.deb")
    refusal = run(ROOT / "scripts/check-install", "package", tmp_path / "faulty.deb", check=False)
    assert refusal.returncode == 1 and "Depends lacks libsqlite3-0" in refusal.stderr


def test_the_package_holds_what_an_operator_needs_and_nothing_in_etc(root):
    assert {path.name for path in root.iterdir()} == {"DEBIAN", "usr"}
    copies = {
        "lib/systemd/system/cbcd.service": ROOT / "systemd/cbcd.service",
        "lib/sysctl.d/30-cbcd.conf": ROOT / "systemd/cbcd.sysctl",
        "share/snmp/mibs/CBCD-MIB.txt": ROOT / "proto/CBCD-MIB.txt",
        "share/cbcd/openapi.yaml": ROOT / "proto/openapi.yaml",
        "share/doc/cbcd/configuration.md": ROOT / "docs/configuration.md",
    } | {f"share/cbcd/{path.relative_to(ROOT / 'config')}": path for path in ROOT.glob("config/*/*.*")}
    for name, source in copies.items():
        assert (root / "usr" / name).read_bytes() == source.read_bytes()
    example = tomllib.loads((root / "usr/share/cbcd/cbcd.example.toml").read_text())
    assert example["store"]["path"] == "/var/lib/cbcd/cbcd.db"


def test_installing_makes_the_user(root):
    (root / "etc").mkdir()
    for _ in ("install", "upgrade"):
        run(root / "DEBIAN/postinst", "configure", env=os.environ | {"DPKG_ROOT": str(root)})
    (user,) = (line.split(":") for line in (root / "etc/passwd").read_text().splitlines())
    assert (user[0], user[5], Path(user[6]).name) == ("cbcd", "/var/lib/cbcd", "nologin")
    assert int(user[2]) > 0


def test_each_program_has_a_manual_page_with_its_options(root, tmp_path):
    pages = {}
    for path in root.glob("usr/share/man/man*/*.gz"):
        source = gzip.decompress(path.read_bytes()).decode()
        rendered = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rHY=0", input=source)
        assert rendered.stderr == ""
        pages[Path(path.stem).stem] = rendered.stdout
    for program in (root / "usr/bin").iterdir():
        options = re.findall(r"--[a-z-]+", run(program, "--help").stdout)
        described = re.findall(r"--[a-z-]+", pages[program.name].partition("\nOPTIONS\n")[2])
        assert options and set(options) <= set(described)
    example = tmp_path / "cbcd.toml"
    example.write_text(pages["cbcd.toml"].partition("\nEXAMPLES\n")[2].partition("\nFILES\n")[0])
    run(BIN / "cbcd", "--config", example, "--check")


def test_the_runbook_says_what_to_do_about_each_alarm(lab):
    metrics = lab.cbcd.viewer.request("GET", "/metrics").body.decode()
    kinds = re.findall(r'(?m)^cbc_alarms_active\{.*kind="(\w+)"', metrics)
    alarms = (ROOT / "docs/runbook.md").read_text().partition("\n## Alarms\n")[2]
    assert kinds and sorted(re.findall(r"(?m)^### `(\w+)`$", alarms)) == sorted(kinds)
