"""Runs the rows. The status is 1 if a goal is missed, and 2 if a row's work went wrong."""

import argparse
import dataclasses
import importlib
import json
import pkgutil
import shutil
import subprocess
import sys

from testbed.process import ROOT, Failure

from . import report, rows


def main() -> int:
    for module in pkgutil.iter_modules(rows.__path__):
        importlib.import_module(f"{rows.__name__}.{module.name}")
    known = {row.name: row for row in sorted(report.ROWS, key=lambda row: row.place)}
    parser = argparse.ArgumentParser("scripts/bench", description="Measures cbcd against its goals.")
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(known)}; the default is all")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    parser.add_argument("--no-build", action="store_true", help="use the programs as they are")
    options = parser.parse_args()
    if unknown := [name for name in options.rows if name not in known]:
        parser.error(f"no row is called {unknown[0]}; there are {', '.join(known)}")
    chosen = [known[name] for name in options.rows or known]
    targets = sorted({target for row in chosen for target in row.targets})
    if not options.no_build and subprocess.run([ROOT / "scripts/build", *targets], check=False).returncode:
        return 2

    figures: list[tuple[str, report.Figure]] = []
    failed = False
    for row in chosen:
        print(f"Measuring {row.name}", file=sys.stderr)
        # Not in /tmp, which may be memory, where a sync costs nothing.
        folder = ROOT / "build/bench" / row.name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        try:
            figures += [(row.name, figure) for figure in row.measure(folder)]
            shutil.rmtree(folder)
        except Failure as failure:
            print(f"{row.name} failed: {failure}\nIts logs are in {folder}", file=sys.stderr)
            failed = True

    if options.json:
        items = [{"row": name, **dataclasses.asdict(f), "ratio": f.ratio, "met": f.met} for name, f in figures]
        print(json.dumps(items, indent=1))
    else:
        print(report.table(figures))
    return 2 if failed else int(any(figure.met is False for _, figure in figures))


sys.exit(main())
