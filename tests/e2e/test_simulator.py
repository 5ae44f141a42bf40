"""cbc-sim as its users meet it: the scenario file and the control interface."""

import subprocess
from datetime import datetime, timedelta

import pytest
from harness import BIN, ROOT, Info, Mme
from testbed.daemon import Daemon

MME = '[[mme]]\nname = "a"\n'
ENB = '[[enb]]\nid = "001-01-1"\ntac = 1\n'
AMF = '[[amf]]\nname = "a"\n'
GNB = '[[gnb]]\nid = "nr:001-01-1"\ntac = 70000\n'
FILE = '[network]\ncells_file = "cells.csv"\n'


def check(path):
    return subprocess.run([BIN / "cbc-sim", "--check", "--scenario", path], capture_output=True, text=True)


def test_the_shipped_scenario_is_valid():
    assert "3 MMEs, 5 eNBs, 16 cells, 3 handsets" in check(ROOT / "config/demo-scenario.toml").stdout


@pytest.mark.parametrize(
    "scenario, cells, complaint",
    [
        (ENB + "[[mme]\n", "", "s.toml:4: "),
        (ENB + MME + "prot = 1\n", "", "s.toml:6: prot: unknown key"),
        (ENB + MME + "port = 70000\n", "", "s.toml:6: port: expected a number from 0 to 65535"),
        (ENB + MME + 'transport = "tcp"\n', "", "s.toml:6: transport: expected one of sctp, sctp-udp"),
        (ENB + MME + 'tais = ["7"]\n', "", "s.toml:6: tais: expected tracking areas"),
        (ENB + MME + MME, "", "s.toml:7: name: another MME has this name"),
        (ENB + "bits = 19\n" + MME, "", "s.toml:4: bits: expected 18, 20, 21 or 28"),
        (
            ENB + MME + '[[handset]]\nname = "h"\ncell = "001-01-9"\n',
            "",
            "s.toml:8: cell: there is no cell 001-01-9",
        ),
        (GNB + "bits = 21\n" + AMF, "", "s.toml:4: bits: expected 22 to 32"),
        (GNB.replace("nr:", "") + AMF, "", "s.toml:2: id: expected an identity of 24 bits, such as nr:"),
        (GNB + AMF + 'tais = ["001-01-1"]\n', "", "s.toml:6: tais: expected tracking areas such as nr:"),
        (GNB + MME + AMF, "", "s.toml:7: name: another MME has this name"),
        (GNB + AMF + '[amf.tls]\nkey = "k.pem"\n', "", "s.toml:6: certificate: is missing"),
        (FILE + AMF, "radio,mcc,mnc,tac,cell_id,node_bits\nNR,1,1,1,1,20\n", "cells.csv:2: node_bits: "),
        (ENB, "", "expected at least one [[mme]]"),
        (FILE + MME, "mcc,mnc,tac\n", "cells.csv:1: the header lacks the column cell_id"),
        (
            FILE + MME,
            'name,mcc,mnc,tac,cell_id\n"a,b",1,1,1,1\nc,1,1,x,2\n',
            "cells.csv:3: tac: expected a number",
        ),
        (FILE + MME, "mcc,mnc,tac,cell_id\n1,1,1,1\n1,1,2,1\n", "cell 001-01-1 is given twice"),
    ],
)
def test_a_faulty_scenario_is_refused_with_its_place(tmp_path, scenario, cells, complaint):
    (tmp_path / "s.toml").write_text(scenario)
    (tmp_path / "cells.csv").write_text(cells)
    run = check(tmp_path / "s.toml")
    assert run.returncode == 1 and complaint in run.stderr


def test_a_faulty_order_changes_nothing(lab):
    before = lab.sim.control.get("/mmes")
    for method, path, body, status, detail in [
        ("PUT", "/mmes/mme-a/answers", "{", 400, "not JSON"),
        ("PUT", "/mmes/mme-a/answers", {"mode": "delay"}, 400, "delay_ms: is missing"),
        ("PUT", "/mmes/mme-a/answers", {"mode": "drop", "cause": 1}, 400, "unknown key"),
        ("PATCH", "/mmes/mme-a", {"indications": False, "cells_per_indication": 0}, 400, "from 1 to 65535"),
        ("POST", "/mmes/mme-a/raw", {"hex": "xyz"}, 400, "hex digits"),
        ("POST", "/nodes/001-01-1000/fail", {"cells": ["001-01-256257"]}, 400, "is no cell of"),
        ("PUT", "/nodes/001-01-9", {"state": "blocked"}, 404, "no eNB"),
        ("GET", "/handsets/nobody", None, 404, "no handset"),
        ("PUT", "/handsets/001-01-1000/radio", {"lose_segments": [64]}, 400, "from 0 to 63"),
        ("PATCH", "/radio", {"segment_octets": 0}, 400, "from 1 to 9600"),
        ("PATCH", "/mmes/mme-a", {"unknown_tais": ["7"]}, 400, "expected tracking areas"),
        ("GET", "/nothing", None, 404, "no such route"),
        ("DELETE", "/mmes/mme-a", None, 405, "GET, PATCH"),
    ]:
        assert detail in lab.sim.control.request(method, path, body).expect(status)["detail"]
    assert lab.sim.control.get("/mmes") == before


def test_answers_are_held_delayed_and_refused(lab):
    lab.sim.answer("mme-a", "hold")
    alert = lab.post(Info("Held.", lab.west.area))
    lab.sim.wait_for("the write", lab.writes)
    assert lab.sim.sent("mme-a") == []
    lab.sim.release("mme-a")
    lab.wait_on_air(alert, lab.west.cells)

    lab.sim.answer("mme-a", "delay", delay_ms=300)
    lab.wait_on_air(lab.post(Info("Late.", lab.west.area)), lab.west.cells)
    asked, answered = (
        datetime.fromisoformat(pdus("mme-a")[-1]["at"]) for pdus in (lab.sim.received, lab.sim.sent)
    )
    assert answered - asked >= timedelta(milliseconds=298)

    lab.sim.answer("mme-a", "refuse", cause=1, ie=20)
    lab.cbcd.wait_cells(lab.post(Info("Refused.", lab.west.area)), failed=len(lab.west.cells))
    refusal = lab.sim.sent("mme-a")[-1]
    assert (refusal["cause"], refusal["diagnostics"]["ies"][0]["id"]) == (1, 20)
    lab.check_displays(lab.west.cells, "Held.", "Late.")


def test_a_link_on_a_port_of_its_own_choice_goes_down_and_up(start_lab):
    lab = start_lab(peers=[Mme("mme-a", range(1, 7), scenario={"udp_port": 0})])
    lab.sim.set_link("mme-a", "down")
    lab.cbcd.wait_peers("down", "mme-a")
    lab.sim.control.request("POST", "/mmes/mme-a/raw", {"hex": "00"}).expect(409)
    lab.sim.set_link("mme-a", "up")
    lab.wait_on_air(lab.post(Info("Back.", lab.west.area)), lab.west.cells)


def test_a_second_cbc_hears_the_indications_but_not_the_response(lab, tmp_path):
    other = Daemon(tmp_path)
    other.configure(
        {"network": {"plmns": ["001-01"], "local_languages": ["en"]}, "mme": [lab.sim.listeners["mme-a"]]}
    )
    other.start()
    try:
        lab.sim.wait_for("two CBCs", lambda: lab.sim.connections("mme-a") == 2)
        lab.wait_on_air(lab.post(Info("Mine.", lab.west.area)), lab.west.cells)
    finally:
        other.stop()
    assert [(pdu["message"], pdu["connection"]) for pdu in lab.sim.sent("mme-a")] == [
        ("write_replace_response", 1),
        ("write_replace_indication", 1),
        ("write_replace_indication", 2),
    ]


def test_cells_fail_and_restart_and_one_indication_is_tampered_with(lab):
    site = lab.region.site(0, 0)
    lab.sim.order(
        "POST", "/mmes/mme-a/tamper", message="failure_indication", ie=999, hex="00", criticality="ignore"
    )
    for _ in range(2):
        node = lab.sim.order("POST", f"/nodes/{site.node}/fail", cells=site.cells[:1])
    assert [cell["failed"] for cell in node["cells"]] == [True, False, False]
    lab.sim.order("POST", f"/nodes/{site.node}/restart")
    assert not lab.sim.control.get(f"/cells/{site.cells[0]}")["failed"]
    assert [(pdu["message"], pdu["ies"], pdu["cells"]) for pdu in lab.sim.sent("mme-a")] == [
        ("failure_indication", [33, 28, 999], site.cells[:1]),
        ("failure_indication", [33, 28], site.cells[:1]),
        ("restart_indication", [30, 28, 31], site.cells),
    ]


def test_a_handset_that_walks_into_the_area_displays_once(lab):
    lab.sim.order("POST", "/handsets", name="walker", cell=lab.region.site(5, 0).cells[0])
    lab.wait_on_air(lab.post(Info("Here.", lab.west.area, period_s=2)), lab.west.cells)
    assert lab.sim.displayed()["walker"] == []
    lab.sim.order("PATCH", "/handsets/walker", cell=min(lab.west.cells))
    lab.sim.wait_for(
        "a repetition", lambda: any(item["duplicates"] for item in lab.sim.displayed()["walker"])
    )
    assert [item["text"] for item in lab.sim.displayed()["walker"]] == ["Here."]


def test_answers_are_repeated_lost_or_replaced_by_an_error_indication(start_lab):
    def answers(mode, count, **details):
        lab = start_lab()
        lab.sim.answer("mme-a", mode, times=1, **details)
        lab.post(Info("Again.", lab.west.area))
        lab.sim.wait_for("the answers", lambda: len(lab.sim.sent("mme-a")) >= count)
        return lab.sim.sent("mme-a")[:count]

    twice = [pdu["message"] for pdu in answers("normal", 4, repeats=1, repeat_ms=50)]
    assert twice == ["write_replace_response", "write_replace_indication"] * 2
    assert answers("drop_response", 1)[0]["message"] == "write_replace_indication"
    (error,) = answers("error", 1, cause=16, ie=5, missing=True)
    assert (error["message"], error["cause"]) == ("error_indication", 16)
    assert error["diagnostics"]["ies"] == [{"id": 5, "criticality": "reject", "error": "missing"}]


def test_a_tracking_area_is_unknown_for_a_while(lab):
    lab.sim.order("PATCH", "/mmes/mme-a", unknown_tais=sorted(lab.west.tais))
    lab.cbcd.wait_cells(lab.post(Info("Unknown.", lab.west.area)), failed=len(lab.west.cells))
    assert lab.sim.sent("mme-a")[0]["cause"] == 4
    lab.sim.order("PATCH", "/mmes/mme-a", unknown_tais=[])
    lab.wait_on_air(lab.post(Info("Known.", lab.west.area)), lab.west.cells)


def test_an_ie_is_repeated_or_out_of_order(lab):
    for place in ("twice", "first"):
        lab.sim.order("POST", "/mmes/mme-a/tamper", message="error_indication", ie=2, place=place)
        lab.sim.order("POST", "/mmes/mme-a/error", cause=16, ie=5)
    assert [pdu["ies"] for pdu in lab.sim.sent("mme-a")] == [[1, 2, 2], [2, 1]]
