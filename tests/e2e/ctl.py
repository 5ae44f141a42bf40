"""Runs cbcctl as a user would."""

import json
import os
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from harness import BIN


def environment(client=None, **variables):
    """`client` is a `rest.Client`; without one, no URL is set."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("CBC_")}
    if client:
        kept |= {"CBC_URL": f"http://127.0.0.1:{client.port}", "CBC_TOKEN": client.token or ""}
    return kept | {"PATH": f"{BIN}:{kept['PATH']}"} | {name: str(value) for name, value in variables.items()}


def ctl(client, *words, status=0, typed="", **variables):
    command = [BIN / "cbcctl", *map(str, words)]
    env = environment(client, **variables)
    done = subprocess.run(command, env=env, input=typed, capture_output=True, text=True, timeout=120)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def ctl_json(client, *words, **options):
    return json.loads(ctl(client, *words, "--json", **options).stdout)


def area_flags(zone):
    return "--polygon", " ".join(f"{lat:.4f},{lon:.4f}" for lat, lon in zone.area.polygons[0])


@contextmanager
def stand_in(answer):
    """A server on loopback that calls `answer(handler)` for each request. Yields its URL."""

    class Handler(BaseHTTPRequestHandler):
        do_GET = do_POST = answer

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
