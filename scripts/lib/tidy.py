"""Runs clang-tidy on the given sources, skipping those that passed with the same inputs."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "cbcd-tidy"
TIDY = ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]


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


def flags_of(command: str) -> tuple[str, ...]:
    """The compiler's options, without its input, its output and what does not bear on the verdict."""
    words = shlex.split(command)
    return tuple(word for word in words[1 : words.index("-o")] if not word.startswith("-O"))


def check(sources: list[Path], flags: tuple[str, ...]) -> list[Path]:
    """Returns the sources that pass.

    Most of clang-tidy's time goes to library headers, so files with the same options are read as one.
    Where their private names clash, they are halved.
    """
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", dir=BUILD) as joined:
        joined.writelines(f'#include "{source}"  // NOLINT\n' for source in sources)
        joined.flush()
        # Warnings are the compiler's business, and joined files would shadow each other's names.
        run = subprocess.run([*TIDY, joined.name, "--", *flags, "-w"], capture_output=True, text=True, check=False)
    if run.returncode == 0:
        return sources
    if len(sources) > 1 and "clang-diagnostic-error" in run.stdout:
        return check(sources[::2], flags) + check(sources[1::2], flags)
    print(run.stdout or run.stderr, flush=True)
    return []


def main() -> int:
    PASSED.mkdir(parents=True, exist_ok=True)
    database = json.loads((BUILD / "compile_commands.json").read_text())
    commands = {Path(entry["file"]): entry["command"] for entry in database}
    sources = [Path(name).resolve() for name in sys.argv[1:] if name.endswith(".cpp")]
    if strays := [str(source) for source in sources if source not in commands]:
        print("No build target compiles", ", ".join(strays))
        return 1

    keys = {source: inputs_key(source, commands[source]) for source in sources}
    groups: dict[tuple[Path, tuple[str, ...]], list[Path]] = {}
    for source, key in keys.items():
        if not key or not (PASSED / key).exists():
            groups.setdefault((source.parent, flags_of(commands[source])), []).append(source)
    largest_first = sorted(groups, key=lambda group: -len(groups[group]))
    failed = 0
    with ThreadPoolExecutor(int(os.environ.get("CBC_JOBS", os.cpu_count() or 1))) as pool:
        for group, passed in zip(largest_first, pool.map(lambda each: check(groups[each], each[1]), largest_first)):
            failed += len(passed) < len(groups[group])
            for key in filter(None, map(keys.get, passed)):
                (PASSED / key).touch()
    print(f"clang-tidy: {len(sources)} files, " + (f"findings in {failed} groups" if failed else "no findings"))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
