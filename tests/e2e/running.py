"""Changes to a running cbcd, and a look at its audit trail."""

import hashlib
import os
import secrets
import signal
import tomllib
from contextlib import contextmanager

from testbed import toml
from testbed.rest import Client


def pid_of(cbcd):
    return cbcd._child.pid


@contextmanager
def editing(cbcd):
    settings = tomllib.loads(cbcd.config_path.read_text())
    yield settings
    cbcd.config_path.write_text(toml.dumps(settings))


def reload(cbcd):
    """Returns the log line that tells how it went."""
    cbcd.forget_log()
    os.kill(pid_of(cbcd), signal.SIGHUP)
    return cbcd.wait_log(" reload")


@contextmanager
def reloading(cbcd):
    with editing(cbcd) as settings:
        yield settings
    assert " reloaded " in reload(cbcd)


def add_client(cbcd, settings, name, role="cbe", **keys):
    token = secrets.token_hex(16)
    digest = hashlib.sha256(token.encode()).hexdigest()
    settings["client"].append({"name": name, "role": role, "token_sha256": digest, **keys})
    return Client(cbcd.anonymous.port, token)


def events(cbcd, kind):
    return [event for event in cbcd.items("events") if event["type"] == kind]
