"""Runs clang-tidy on the given sources, skipping those that passed with the same inputs."""

import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "cbcd-tidy"
TIDY = ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", "-p", str(BUILD)]
# Warnings are the compiler's business.
TIDY.append("--extra-arg=-w")


@cache
def digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes().replace(bytes(ROOT), b"")).digest()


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


def sources_of(unit: Path) -> set[Path]:
    """A unit is a source, or a file that CMake made to include all sources of a target."""
    if BUILD not in unit.parents:
        return {unit}
    return {Path(name) for name in re.findall(r'#include "(.*)"', unit.read_text())}


def check(unit: Path, command: str) -> bool:
    key = inputs_key(unit, command)
    if key and (PASSED / key).exists():
        return True
    run = subprocess.run([*TIDY, str(unit)], capture_output=True, text=True, check=False)
    if run.returncode != 0:
        print(run.stdout or run.stderr, flush=True)
    elif key:
        (PASSED / key).touch()
    return run.returncode == 0


def main() -> int:
    PASSED.mkdir(parents=True, exist_ok=True)
    database = json.loads((BUILD / "compile_commands.json").read_text())
    commands = {Path(entry["file"]): entry["command"] for entry in database}
    wanted = {Path(name).resolve() for name in sys.argv[1:] if name.endswith(".cpp")}
    units = [unit for unit in commands if sources_of(unit) & wanted]
    if strays := wanted.difference(*map(sources_of, units)):
        print("No build target compiles", ", ".join(map(str, sorted(strays))))
        return 1

    units.sort(key=lambda unit: -len(sources_of(unit)))
    with ThreadPoolExecutor(int(os.environ.get("CBC_JOBS", os.cpu_count() or 1))) as pool:
        verdicts = list(pool.map(lambda unit: check(unit, commands[unit]), units))
    print(f"clang-tidy: {len(wanted)} files in {len(units)} units, {verdicts.count(False)} with findings")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
