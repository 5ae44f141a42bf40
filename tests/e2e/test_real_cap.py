"""CAP as it is really sent, dry runs, and the page that describes both."""

import gzip
import json
import re
from dataclasses import replace

import pytest
from contract import call, check_problem, post, shared_lab
from harness import ROOT, Info, cap, key_of
from testbed.radio import MCC, MNC

CORPUS = ROOT / "../shared/cap"
EXPECTED = CORPUS / "expected.jsonl"
CASES = [json.loads(line) for line in EXPECTED.read_text().splitlines()] if EXPECTED.exists() else []
PAGE = (ROOT / "docs/cap.md").read_text()
EXAMPLE = re.search(r"```xml\n(.*?)```", PAGE, re.S)[1]
EXAMPLE_AT = re.search(r"&at=([^']+)", PAGE)[1]
LIMIT = 1 << 20


@pytest.fixture(scope="module")
def judge(tmp_path_factory):
    """A lab that only ever sees dry runs."""
    settings = {"below_threshold": "public_safety", "text_overflow": "truncate"}
    with shared_lab(tmp_path_factory, cap=settings, limits={"cap_body_bytes": LIMIT}) as lab:
        yield lab


def dry_run(lab, body, points=((50.94, 6.96),), headers=None, at=EXAMPLE_AT):
    rows = [f"{MCC},{MNC},1,{n},{lat},{lon},100" for n, (lat, lon) in enumerate([(-89, 0), *points], 1)]
    lab.cbcd.import_cells("\n".join(["mcc,mnc,tac,cell_id,lat,lon,range_m", *rows]))
    return call(lab.cbcd.cbe, "POST", "/api/v1/alerts", body, headers, dry_run="true", at=at)


@pytest.mark.skipif(not CASES, reason="../shared/cap is absent")
@pytest.mark.parametrize("case", CASES, ids=[case["file"] for case in CASES])
def test_real_file(judge, case):
    body = (CORPUS / case["file"]).read_bytes()
    reply = dry_run(judge, body, case["points"], at=case.get("at", EXAMPLE_AT))
    if "refused" in case:
        assert reply.status >= 400 and reply.json["code"] in case["refused"], reply.body
        return
    broadcasts = reply.expect().get("broadcasts", [])
    assert [each["message_id"] for each in broadcasts] == [each["message_id"] for each in case["broadcasts"]]
    for found, expected in zip(broadcasts, case["broadcasts"]):
        assert found["text"].startswith(expected["text_starts"])


def saying(text):
    return re.sub("(?<=<instruction>)[^<]+", text, EXAMPLE)


def charset(name):
    return {"Content-Type": f"application/xml; Charset={name}"}


GERMAN, RUSSIAN = "Straße räumen", "Уходите"
DECLARED = '<?xml version="1.0" encoding="koi8-r"?>'
FORMS = {
    "gzip": (gzip.compress(saying(GERMAN).encode()), {"Content-Encoding": "gzip"}, GERMAN),
    "unannounced gzip": (gzip.compress(saying(RUSSIAN).encode("utf-16")), {}, RUSSIAN),
    "unpacked by a proxy": (saying(GERMAN).encode(), {"Content-Encoding": "gzip"}, GERMAN),
    "charset": (saying(RUSSIAN).encode("cp1251"), charset('"Windows-1251"'), RUSSIAN),
    "latin-1": (saying(GERMAN).encode("latin-1"), charset("ISO-8859-1"), GERMAN),
    "utf-8 called latin-1": (saying(GERMAN).encode(), charset("ISO-8859-1"), GERMAN),
    "declaration first": ((DECLARED + saying(RUSSIAN)).encode("koi8-r"), charset("utf-8"), RUSSIAN),
    "mark first": (saying(RUSSIAN).encode("utf-8-sig"), charset("windows-1251"), RUSSIAN),
    "bare utf-16": (("\n" + saying(RUSSIAN)).encode("utf-16-be"), {}, RUSSIAN),
}


@pytest.mark.parametrize("body, headers, text", FORMS.values(), ids=FORMS)
def test_forms_of_a_body(judge, body, headers, text):
    assert dry_run(judge, body, headers=headers).expect()["broadcasts"][0]["text"] == text


def test_bodies_that_cannot_be_unpacked(judge):
    full = EXAMPLE.encode().ljust(LIMIT)
    dry_run(judge, gzip.compress(full)).expect()
    check_problem(dry_run(judge, gzip.compress(full + b" ")), 413, "too_large", "limits.cap_body_bytes")
    check_problem(dry_run(judge, gzip.compress(full)[:-4]), 400, "malformed_xml", "cut short")
    brotli = dry_run(judge, b"\x1b\x03", headers={"Content-Encoding": "br"})
    check_problem(brotli, 400, "malformed_xml", '"br"', "gzip")


def test_a_message_is_kept_as_received(lab):
    xml = cap.alert(Info("Leave now.", lab.west.area)).xml().encode()
    packed = gzip.compress(xml)
    alert = post(lab.cbcd.cbe, packed).expect(202)
    kept = lab.cbcd.cbe.request("GET", f"/api/v1/alerts/{alert['id']}/cap")
    assert (kept.body, kept.headers["content-encoding"]) == (packed, "gzip")
    assert post(lab.cbcd.cbe, xml).expect(200)["id"] == alert["id"]


def decided(alert):
    """Without what depends on the moment, or on the network's answers."""
    passing = ("cells", "peers", "page_data")
    return alert["notices"], [
        {key: value for key, value in each.items() if key not in passing}
        | {"cells": each["cells"]["total"], "peers": [peer["name"] for peer in each["peers"]]}
        for each in alert["broadcasts"]
    ]


def test_a_dry_run_foretells_the_live_answer_and_leaves_no_trace(lab):
    info = Info("Don’t wait.", lab.west.area, lasts=None)
    first = cap.alert(info, replace(info, text="Уходите", language="ru"))
    update = first.update(replace(info, text="Leave now."))
    cells = lab.west.cells

    def traces():
        return lab.cbcd.items("alerts"), lab.cbcd.items("events"), lab.writes(), lab.stops()

    for message, on_air in (first, [cells, cells]), (update, [cells]), (update.cancel(info), [set()]):
        before = traces()
        foretold, again = (post(lab.cbcd.cbe, message, dry_run="true").expect() for _ in range(2))
        assert traces() == before
        live = post(lab.cbcd.cbe, message).expect(202)
        assert decided(foretold) == decided(again) == decided(live)
        lab.wait_settled(live, *on_air)
    late = update.update(info)
    assert post(lab.cbcd.cbe, late, dry_run="true").expect(409) == post(lab.cbcd.cbe, late).expect(409)


def test_a_dry_cancel_of_an_unknown_alert_is_not_remembered(lab):
    message = cap.alert(Info("Уходите. " * 9 + "!", lab.west.area, language="ru"))
    check_problem(post(lab.cbcd.cbe, message.cancel(), dry_run="true"), 404, "unknown_reference")
    (foretold,) = post(lab.cbcd.cbe, message, dry_run="true").expect()["broadcasts"]
    assert key_of(lab.cbcd.post(message)["broadcasts"][0]) == key_of(foretold)
    pages = [bytes.fromhex(page["hex"])[2 : page["length"]] for page in foretold["page_data"]]
    assert b"".join(pages).decode("utf-16-be") == message.infos[0].text


def test_the_worked_example(judge):
    shown = json.loads(re.search(r"```json\n(.*?)```", PAGE, re.S)[1])
    (broadcast,) = dry_run(judge, EXAMPLE).expect()["broadcasts"]
    assert {key: broadcast[key] for key in shown} == shown
    septets = sum(ord(letter) << 7 * place for place, letter in enumerate(shown["text"].ljust(93, "\r")))
    assert shown["page_data"][0]["hex"] == septets.to_bytes(82, "little").hex()


def codes_in(pattern, *modules):
    files = [file for module in modules for file in (ROOT / "src" / module).glob("*.?pp")]
    return {code for file in files for code in re.findall(pattern, file.read_text())}


def test_the_page_has_every_code():
    errors, notices = PAGE.partition("## Errors")[2].split("## Notices")
    documented = dict(re.findall(r"^\| `(\w+)` \| (\d+)", errors, re.M))
    statuses = dict(re.findall(r'\{"(\w+)", (\d{3})\}', (ROOT / "src/api/call.cpp").read_text()))
    raised = codes_in(r'fail\(\s*(?:in_info\(\s*\w+,\s*\{)?"(\w+)"', "cap", "cbs", "plan") | set(statuses)
    of_other_routes = {"not_found", "method_not_allowed", "not_ready", "not_held", "backup_running"}
    of_other_routes |= {"peer_refused", "peer_down", "peer_busy", "peer_silent"}
    of_other_routes.add("invalid_certificate")  # Of the configuration.
    assert documented == {code: statuses.get(code, "422") for code in raised - of_other_routes}

    noted = codes_in(r'(?:notices\.push_back\(|note\(|Notice \w+\(.*\) \{\s*return)\s*\{\s*"(\w+)"', "cbs", "core", "geo", "plan")
    left_out = set(re.findall(r'error.code == "(\w+)"', (ROOT / "src/plan/broadcasts.cpp").read_text()))
    first_column = "".join(re.findall(r"^\|([^|]+)", notices, re.M))
    assert set(re.findall(r"`(\w+)`", first_column)) == noted | left_out
