"""Runs clang-tidy on the given sources, skipping those that passed with the same inputs."""

import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "cbcd-tidy"
TIDY = ["clang-tidy-19", "--quiet", "-p", str(BUILD), "--extra-arg=-Wno-unknown-warning-option"]


@cache
def digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def inputs_key(source: Path, command: str) -> str | None:
    """A hash of all that the verdict depends on, or None where the build is out of date."""
    words = command.split()
    output = words[words.index("-o") + 1]
    listing = subprocess.run(
        ["ninja", "-C", str(BUILD), "-t", "deps", output], capture_output=True, text=True, check=False
    ).stdout.splitlines()
    if not listing or "(VALID)" not in listing[0]:
        return None
    key = hashlib.sha256(command.replace(str(ROOT), "").encode())
    for path in [ROOT / ".clang-tidy", source, *(BUILD / line.strip() for line in listing[1:] if line)]:
        if not path.exists():
            return None
        key.update(digest(path.resolve()))
    return key.hexdigest()


def check(source: Path, command: str | None) -> bool:
    if command is None:
        print(f"{source}: no build target compiles this file")
        return False
    key = inputs_key(source, command)
    if key and (PASSED / key).exists():
        return True
    run = subprocess.run([*TIDY, str(source)], capture_output=True, text=True, check=False)
    if run.returncode != 0:
        print(run.stdout or run.stderr, flush=True)
    elif key:
        (PASSED / key).touch()
    return run.returncode == 0


def main() -> int:
    PASSED.mkdir(parents=True, exist_ok=True)
    database = json.loads((BUILD / "compile_commands.json").read_text())
    commands = {Path(entry["file"]): entry["command"] for entry in database}
    sources = [Path(name).resolve() for name in sys.argv[1:] if name.endswith(".cpp")]
    with ThreadPoolExecutor(int(os.environ.get("CBC_JOBS", os.cpu_count() or 1))) as pool:
        verdicts = list(pool.map(lambda source: check(source, commands.get(source)), sources))
    print(f"clang-tidy: {verdicts.count(False)} of {len(sources)} files have findings")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
