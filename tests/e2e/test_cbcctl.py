"""cbcctl's connection, files, tokens, help and completion."""

import json
import os
import pty
import re
import select
import shlex
import subprocess
import tempfile
import threading
from contextlib import contextmanager

import pytest
from certificates import pki  # noqa: F401
from ctl import ctl, ctl_json, environment, stand_in
from harness import BIN, ROOT
from running import reload
from test_tls import cbcd  # noqa: F401
from testbed.process import free_port, wait_for
from testbed.region import Region
from testbed.rest import Client


@contextmanager
def terminal(command, env):
    """Yields a function that types, and then reads the screen until it shows a text."""
    ours, theirs = pty.openpty()
    child = subprocess.Popen(["setsid", "--ctty", *command], stdin=theirs, stdout=theirs, stderr=theirs, env=env)

    def converse(typed, awaited):
        os.write(ours, typed.encode())
        screen = b""
        while awaited.encode() not in screen:
            assert select.select([ours], [], [], 60)[0], screen
            screen += os.read(ours, 4096)
        return screen.decode()

    try:
        yield converse
    finally:
        child.kill()
        child.wait()
        os.close(ours)
        os.close(theirs)


def test_cells_go_in_and_out_and_lists_follow_the_cursor(lab, tmp_path):
    operator, file = lab.cbcd.operator, tmp_path / "cells.csv"
    file.write_text(Region(columns=12, rows=40, area_columns=2).csv())
    assert "Dry run: it would take 1440 rows" in ctl(operator, "cells", "import", file, "--dry-run").stdout
    assert len(lab.cbcd.items("cells")) == 108
    with terminal([BIN / "cbcctl", "cells", "import", file], environment(operator)) as converse:
        assert re.search(r"Sending: \d+%|reading the cells", converse("", "1332 added"))
    assert ctl_json(operator, "cells", "show") == {"items": lab.cbcd.items("cells"), "next": None}
    some = ctl(operator, "cells", "show", "--limit", 1001)
    assert len(some.stdout.splitlines()) == 1002 and "There are more" in some.stderr

    rows = "tac,cell_id,lat,lon,range_m,name\n1,77,15,-40,500,Höhe & Tal\n1,78,north,-40,500,Bad\n"
    merge = ("cells", "import", "-", "--merge", "--column", "plmn=001-01")
    assert "line 3, column lat" in ctl(operator, *merge, typed=rows, status=1).stderr
    assert "line 3, column lat" in ctl(operator, *merge, "--skip-invalid", typed=rows).stdout
    found = ctl(operator, "cells", "show", "e & T").stdout
    assert re.search(r"\n001-01-77 .* up +15 +-40 +500 .*Höhe & Tal\n$", found)

    ctl(operator, "cells", "export", file)
    assert file.read_bytes() == operator.request("GET", "/api/v1/cells", None, {"Accept": "text/csv"}).body
    again = ctl_json(operator, "cells", "import", "-", typed=ctl(operator, "cells", "export").stdout)
    assert (again["total"], again["added"], again["changed"], again["removed"]) == (1441, 0, 0, 0)


def test_geocodes_peers_and_a_new_token(lab, tmp_path):
    ring = [[lon, lat] for lat, lon in lab.west.area.polygons[0]]
    geometry = {"type": "Polygon", "coordinates": [ring + ring[:1]]}
    features = [{"type": "Feature", "properties": {"key": "west"}, "geometry": geometry}]
    outlines = json.dumps({"type": "FeatureCollection", "features": features})

    made = ctl(None, "token", "new", "night shift", "--role", "operator")
    (token,) = re.findall(r"\b[0-9a-f]{64}\b", made.stderr)
    assert token not in made.stdout and token != ctl_json(None, "token", "new")["token"]
    ctl(None, "token", "new", 'a"b', status=2)
    client = Client(lab.cbcd.cbe.port, token)
    assert "(unauthenticated)" in ctl(client, "peers", status=1).stderr
    with lab.cbcd.config_path.open("a") as file:
        file.write(made.stdout)
    assert " reloaded " in reload(lab.cbcd)

    loaded = ctl(client, "geocodes", "import", "ZONE", "-", "--property", "key", typed=outlines).stdout
    assert "ZONE has 1 code, with 1 polygon" in loaded
    assert "to 12 cells" in ctl(client, "alerts", "preview", "--text", "Hi.", "--geocode", "ZONE=west").stdout
    (tmp_path / "token").write_text(token + "\n")
    peers = ctl(lab.cbcd.cbe, "peers", "--token-file", tmp_path / "token").stdout
    assert [line.split() for line in peers.splitlines()[:2]] == [
        ["NAME", "POOL", "STATE", "KIND", "RADIO"],
        ["mme-a", "mme-a", "up", "mme", "lte"],
    ]


def test_tls_and_client_certificates(cbcd, pki):  # noqa: F811
    url, ca = f"https://127.0.0.1:{cbcd.anonymous.port}", pki / "ca.pem"

    def ask(client, *flags, status=0, **variables):
        return ctl(client, "alerts", "list", "--url", url, *flags, status=status, **variables).stderr

    ask(cbcd.viewer, "--ca-file", ca)
    assert "--ca-file" in ask(cbcd.viewer, status=1)
    assert "certificate" in ask(cbcd.viewer, "--ca-file", pki / "other-ca.pem", status=1)
    assert "(unauthenticated)" in ask(cbcd.anonymous, CBC_CA_FILE=ca, status=1)
    ask(cbcd.anonymous, CBC_CA_FILE=ca, CBC_CERT=pki / "named.pem", CBC_KEY=pki / "named.key")
    ask(cbcd.both, "--ca-file", ca, status=1)
    ask(cbcd.both, "--ca-file", ca, "--cert", pki / "both.pem", "--key", pki / "both.key")
    misnamed = ctl(cbcd.viewer, "peers", "--url", url.replace("127.0.0.1", "localhost"), "--ca-file", ca, status=1)
    assert "host name" in misnamed.stderr
    assert "not https" in ctl(cbcd.viewer, "peers", "--ca-file", ca, status=2).stderr


def test_the_token_goes_only_where_the_url_says():
    paths = []

    def redirect(handler):
        paths.append(handler.path)
        handler.wfile.write(b"HTTP/1.0 307 Moved\r\nLocation: /elsewhere\r\n\r\n")

    nobody = Client(free_port(), "secret")
    with stand_in(redirect) as url:
        assert "HTTP 307" in ctl(nobody, "peers", CBC_URL=url, status=1).stderr
        assert "cannot reach" in ctl(nobody, "stop-all", "--yes", http_proxy=url, no_proxy="", status=1).stderr
        ctl(nobody, "peers", CBC_URL=url.replace("//", "//user:secret@"), status=2)
    assert paths == ["/api/v1/peers?limit=1000"]


# The first of two pages of 512 octets.
HALF_A_DATABASE = (b"SQLite format 3\0\2\0".ljust(28, b"\0") + b"\0\0\0\2").ljust(512, b"\0")


@pytest.mark.parametrize(
    ("command", "answer"),
    [
        ("cells export", b"HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nmcc,mnc\n"),
        ("backup", b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n200\r\n%b\r\n0\r\n\r\n" % HALF_A_DATABASE),
    ],
    ids=["export", "backup"],
)
def test_a_cut_off_download_leaves_the_old_file(tmp_path, command, answer):
    file, ended = tmp_path / "kept", threading.Event()
    file.write_text("old")
    with stand_in(lambda handler: handler.wfile.write(answer)) as url:
        assert "whole" in ctl(None, *command.split(), file, CBC_URL=url, status=1).stderr
    with stand_in(lambda _: ended.wait(60)) as url:
        with subprocess.Popen([BIN / "cbcctl", *command.split(), file], env=environment(CBC_URL=url)) as child:
            wait_for("the partial file", lambda: len(list(tmp_path.iterdir())) == 2)
            child.terminate()
        ended.set()
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old")


def commands(path=()):
    """Each command without any below it, with its help."""
    text = ctl(None, *path, "--help").stdout
    below = re.findall(r"(?m)^  ([a-z-]+) ", text.partition("Subcommands:\n")[2].partition("\n\n")[0])
    return {key: help for name in below for key, help in commands((*path, name)).items()} or {path: text}


def test_each_command_has_examples_that_parse_and_is_in_the_manual():
    manual = (ROOT / "docs/cbcctl.md").read_text()
    found, nobody = commands(), Client(free_port())
    assert ("alerts", "send") in found
    for path, text in found.items():
        assert " ".join(path) in manual
        assert set(re.findall(r"--[a-z-]+", text)) <= set(re.findall(r"--[a-z-]+", manual))
        examples = re.findall(r"(?m)^  (cbcctl [^>\n]*)", text)
        assert examples, path
        for example in examples:
            # The examples name files, which the empty folder keeps apart from any real one.
            with tempfile.TemporaryDirectory() as folder:
                run = {"env": environment(nobody), "cwd": folder, "input": b"", "capture_output": True, "timeout": 60}
                assert subprocess.run(shlex.split(example), **run).returncode in (0, 1), example


SHELLS = {
    "bash": ("bash --norc -i", "source <(cbcctl completion bash)"),
    "zsh": ("zsh -f -i", "autoload compinit; compinit -u -D; source <(cbcctl completion zsh)"),
}
COMPLETIONS = {
    "ale": "alerts",
    "--url alerts cells ex": "export",
    "alerts list --state part": "partial",
    "alerts send --live --lev": "--level",
    "peers --js": "--json",
    "cells import nor": "north.csv",
}


@pytest.mark.parametrize("shell", SHELLS)
def test_the_tab_key_completes(shell, tmp_path):
    (tmp_path / "north.csv").touch()
    command, setup = SHELLS[shell]
    with terminal(command.split(), environment(HOME=tmp_path, TERM="xterm")) as converse:
        converse(f"cd; {setup}; echo $((6 * 7))ready\n", "42ready")
        for typed, completed in COMPLETIONS.items():
            # Ctrl-A and echo show the line without running it.
            screen = converse(f"cbcctl {typed}\t $((6 * 7))end\x01echo \n", "42end")
            assert f"{completed} 42end" in screen


def test_fish_completes(tmp_path):
    (tmp_path / "north.csv").touch()
    script = "cbcctl completion fish | source" + "".join(f"; complete -C 'cbcctl {typed}'" for typed in COMPLETIONS)
    command, env = ["fish", "-N", "-c", script], environment(HOME=tmp_path)
    done = subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert done.stdout.split() == list(COMPLETIONS.values()), done.stderr
