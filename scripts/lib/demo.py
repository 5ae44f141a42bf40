"""Tells the story of one alert, from what the programs report. scripts/demo builds them and runs this."""

import signal
import sys
import tempfile
import textwrap
import time
from collections.abc import Sequence
from pathlib import Path

from testbed import cap
from testbed.bed import Bed
from testbed.process import Failure
from testbed.radio import GSM, LTE, NR, PLMN, RADIOS, UMTS, Amf, Bsc, Mme, Rnc
from testbed.region import Region, Site, cells_of
from testbed.rest import Json
from testbed.simulator import key_of

REGION = Region(columns=24, rows=8, area_columns=3, radios=RADIOS)
PEERS = [
    Mme("mme-west", [1, 2, 3]),
    Mme("mme-centre", [4, 5]),
    Mme("mme-east", [6, 7, 8]),
    Amf("amf", range(1, 9)),
    Rnc("rnc", range(1, 9)),
    Bsc("bsc", range(1, 9)),
]
PROTOCOLS = {LTE: "SBc-AP", NR: "Namf and NGAP", UMTS: "SABP", GSM: "CBSP"}
VALLEY = REGION.zone(range(4, 14), range(2, 6), "Lower valley")
BLOCKED = [REGION.site(6, 3), REGION.site(11, 4)]
ENGLISH = "Flood warning: the river will burst its banks within the hour. Move to higher ground now."
SPANISH = "Aviso de inundación: el río se desbordará en menos de una hora. Suba a una zona alta ahora."

#: Name, where it is, its language, and what it must display.
HANDSETS: list[tuple[str, Site, str, list[str]]] = [
    ("resident", REGION.site(5, 2), "en", [ENGLISH]),
    ("visitor", REGION.site(12, 3), "es", [ENGLISH, SPANISH]),
    ("on-5g", REGION.site(7, 4, NR), "en", [ENGLISH]),
    ("on-3g", REGION.site(8, 4, UMTS), "en", [ENGLISH]),
    ("on-2g", REGION.site(9, 4, GSM), "en", [ENGLISH]),
    ("under-blocked-enb", BLOCKED[0], "en", []),
    ("outside-the-area", REGION.site(3, 3), "en", []),
]


def heading(text: str) -> None:
    print(f"\n\033[1m{text}\033[0m" if sys.stdout.isatty() else f"\n{text}")


def say(text: str) -> None:
    print(textwrap.indent(text, "   "))


def table(*rows: Sequence[object]) -> None:
    widths = [max(len(str(value)) for value in column) for column in zip(*rows)]
    for row in rows:
        say("  ".join(str(value).ljust(width) for value, width in zip(row, widths)).rstrip())


def require(holds: bool, what: str) -> None:
    if not holds:
        raise Failure(f"expected {what}")


def set_up(bed: Bed) -> None:
    heading("1. A network comes up, on loopback")
    bed.start(
        [{"name": name, "cell": site.cells[0], "languages": [tongue]} for name, site, tongue, _ in HANDSETS]
    )
    say(f"cbcd has {len(bed.cbcd.items('cells'))} cells of four radios in the test network {PLMN}.")
    states = bed.cbcd.peers()
    table(*((peer.name, peer.radio.name.upper(), PROTOCOLS[peer.radio], states[peer.name]) for peer in PEERS))
    bed.sim.set_nodes("blocked", *(site.node for site in BLOCKED))
    say(f"We block the eNBs {BLOCKED[0].node} and {BLOCKED[1].node} in the simulator. cbcd is not told.")


def post(bed: Bed) -> Json:
    heading("2. A warning authority posts a CAP alert in two languages")
    message = cap.alert(cap.Info(ENGLISH, VALLEY.area), cap.Info(SPANISH, VALLEY.area, "es-ES"))
    shown = (
        "<alert",
        "info>",
        "<language",
        "<urgency",
        "<severity",
        "<certainty",
        "<instruction",
        "<polygon",
        "</alert",
    )
    say("\n".join(line for line in message.xml().splitlines() if any(tag in line for tag in shown)))

    started = time.monotonic()
    alert = bed.cbcd.post(message)
    heading(f"3. cbcd stores it and answers 202 after {(time.monotonic() - started) * 1000:.0f} ms")
    table(
        ("language", "level", "identifier", "serial", "DCS", "pages", "repeats"),
        *(
            (
                *(item[key] for key in ("language", "level", "message_id")),
                f"0x{item['serial_number']:04x}",
                f"0x{item['dcs']:02x}",
                item["pages"],
                f"{item['number_of_broadcasts']} times, every {item['repetition_period_s']} s",
            )
            for item in alert["broadcasts"]
        ),
    )
    require(
        [item["message_id"] for item in alert["broadcasts"]] == [4371, 4384], "the identifiers 4371 and 4384"
    )
    failed = len(cells_of(BLOCKED))
    return bed.cbcd.wait_cells(alert, broadcasting=len(VALLEY.cells) - failed, failed=failed)


def show_requests(bed: Bed) -> None:
    heading("4. Only the peers that serve the area get Write-Replace requests")
    rows: list[Sequence[object]] = [("peer", "identifier", "cells", "octets")]
    for peer in PEERS:
        writes = bed.sim.received(peer.name, "write_replace_request")
        share = cells_of(site for site in VALLEY.sites if site.tai in peer.tais)
        named = [set(write["warning_area"]["cells"]) for write in writes]
        require(
            bool(named) == bool(share) and all(cells == share for cells in named),
            f"{peer.name} to get its cells",
        )
        rows += [
            (peer.name, write["message_id"], len(cells), write["octets"])
            for write, cells in zip(writes, named)
        ] or [(peer.name, "-", "-", "-")]
    table(*rows)


def show_cells(bed: Bed, alert: Json) -> None:
    heading(f"5. From the network's reports cbcd knows every cell; the alert is {alert['state']}")
    known = {item["cell"]: item for item in bed.cbcd.cells(alert)}

    def mark(site: Site) -> str:
        return {"broadcasting": "#", "failed": "X", None: "."}.get(
            known.get(site.cells[0], {}).get("state"), "?"
        )

    legend = {0: "The sites of LTE:", 1: "# broadcasting", 2: "X failed", 3: ". outside the area"}
    for row in range(REGION.rows):
        line = " ".join(mark(REGION.site(column, row)) for column in range(REGION.columns))
        say(f"{line}    {legend.get(row, '')}".rstrip())
    print()
    reasons = ", ".join({item["reason"] for item in known.values() if item["state"] == "failed"})
    for item in alert["broadcasts"]:
        counts, nodes = item["cells"], sorted(item["failed_nodes"])
        failed = f"{counts['failed']} failed ({reasons}) at {' and '.join(nodes)}"
        on_air = {radio: some["broadcasting"] for radio, some in item["radios"].items()}
        say(f"{item['message_id']}: cells on air: " + ", ".join(f"{n} {radio.upper()}" for radio, n in on_air.items()))
        say(f"      {failed}")
        require(len(on_air) == len(RADIOS) and all(on_air.values()), "cells of every radio on air")
        require(nodes == [site.node for site in BLOCKED], "cbcd to name the blocked eNBs")
        require(
            bed.sim.on_air(item) == VALLEY.cells - cells_of(BLOCKED),
            f"the area's cells to send {key_of(item)}",
        )
    say("The simulated network agrees, cell for cell.")


def show_handsets(bed: Bed) -> None:
    heading("6. Handsets decode the pages")
    # On UMTS a message takes its time on the channel.
    bed.sim.wait_for(
        "the handsets", lambda: all(len(bed.sim.displayed()[name]) >= len(texts) for name, _, _, texts in HANDSETS)
    )
    displayed = bed.sim.displayed()
    rows = []
    for name, _, language, expected in HANDSETS:
        texts = [item["text"] for item in displayed[name]]
        require(sorted(texts) == sorted(expected), f"{name} to display {expected}, not {texts}")
        lines = [line for text in texts for line in textwrap.wrap(f'"{text}"', 70, subsequent_indent=" ")]
        rows += [("" if n else f"{name} ({language})", line) for n, line in enumerate(lines or ["nothing"])]
    table(*rows)


def show_traps(bed: Bed, alert: Json) -> None:
    heading("7. The operator hears of the silent eNBs: the traps, as snmptrapd read them")
    for site in BLOCKED:
        trap = bed.traps.wait_trap("broadcast_empty_area", site.node, alert=alert["id"])
        say(trap.name)
        table(*((f"  {name}", value) for name, value in trap.variables.items()))


def stay(bed: Bed) -> None:
    another = bed.folder / "another-alert.xml"
    smoke = cap.Info(
        "Fire at the harbour: stay indoors and close the windows.",
        REGION.zone(range(6)).area,
        event="Fire",
        lasts=None,
    )
    another.write_text(cap.alert(smoke).xml())
    heading("Everything stays up until Ctrl-C. Post another alert, then look at the handsets:")
    curl = "curl --noproxy 127.0.0.1"
    say(f"{curl} -H 'Authorization: Bearer {bed.cbcd.cbe.token}' -H 'Content-Type: application/xml' \\")
    say(f"     --data-binary @{another} '{bed.cbcd.cbe.url}/api/v1/alerts?wait=5'")
    say(f"{curl} {bed.sim.control.url}/handsets")
    say(f"Configuration and logs are in {bed.folder}.")
    heading("The console shows the alert and its failed eNBs on a map:")
    table(("Address", f"{bed.cbcd.operator.url}/"), ("Operator's token", bed.cbcd.operator.token))
    sys.stdout.flush()
    try:
        while True:
            for process in bed.processes:
                process.require_alive()
            time.sleep(1)
    except KeyboardInterrupt:
        print()


def main() -> int:
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="cbcd-demo-") as folder:
        bed = Bed(Path(folder), REGION, PEERS)
        try:
            set_up(bed)
            alert = post(bed)
            show_requests(bed)
            show_cells(bed, alert)
            show_handsets(bed)
            show_traps(bed, alert)
            if "--once" not in sys.argv:
                stay(bed)
            require(not any((statuses := bed.stop()).values()), f"clean exits, not {statuses}")
        except KeyboardInterrupt:
            return 130
        except (Failure, OSError) as failure:
            for process in bed.processes:
                print(f"\n--- {process.name}\n{process.log_tail(15)}", file=sys.stderr)
            print(f"\nThe demo failed: {failure}", file=sys.stderr)
            return 1
        finally:
            bed.stop()
    return 0


if __name__ == "__main__":
    sys.exit(main())
