"""Further clients of a lab's daemon. Each one's token is its name."""

import hashlib
import subprocess

from harness import BIN
from testbed import toml
from testbed.rest import Client


def _tables(clients):
    tables = [
        {"name": name, "role": "cbe", "token_sha256": hashlib.sha256(name.encode()).hexdigest(), **keys}
        for name, keys in clients.items()
    ]
    return toml.dumps({"client": tables})


def add_clients(lab, **clients):
    """Restarts the daemon with them, and sets `lab.clients`."""
    lab.cbcd.stop()
    with lab.cbcd.config_path.open("a") as file:
        file.write(_tables(clients))
    lab.cbcd.start()
    lab.cbcd.wait_peers("up", *(peer.name for peer in lab.peers))
    lab.clients = {name: Client(lab.cbcd.cbe.port, name) for name in clients}


def config_fault(lab, **keys):
    """What `cbcd --check` says against a client with these keys."""
    path = lab.folder / "faulty.toml"
    path.write_text(lab.cbcd.config_path.read_text() + _tables({"faulty": keys}))
    result = subprocess.run([BIN / "cbcd", "--config", path, "--check"], capture_output=True, text=True, timeout=60)
    assert result.returncode != 0
    return result.stderr
