"""Metrics, rules and the dashboard under promtool; JSON logs; the pcap trace under tshark."""

import json
import re
import subprocess

import pytest
import yaml
from harness import BIN, ROOT, Info, Mme, Region

FOLDER = ROOT / "config/monitoring"
RULES = yaml.safe_load((FOLDER / "rules.yml").read_text())["groups"][0]["rules"]
DASHBOARD = json.loads((FOLDER / "dashboard.json").read_text())
TARGETS = [target for panel in DASHBOARD["panels"] for target in panel["targets"]]
PROMQL = set("absent by histogram_quantile increase max offset or rate sum unless without".split())
ADDED_BY_PROMETHEUS = {"up", "job", "instance"}


def run(*command, text=None):
    done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def unknown_names(expression, metrics):
    """The words that are neither a metric nor a label of one that the expression uses."""
    words = set(re.findall(r"\b[a-z_]\w*", re.sub(r'"[^"]*"|\[[^]]*]', "", expression)))
    used = [line for line in metrics.splitlines() if re.match(r"\w*", line)[0] in words]
    known = {name for line in used for name in re.findall(r'^\w+|\w+(?==")', line)}
    return words - known - PROMQL - ADDED_BY_PROMETHEUS


def test_promtool_passes_the_metrics_and_they_hold_all_that_is_asked_for(lab):
    lab.wait_on_air(lab.post(Info("Leave now.", lab.west.area)), lab.west.cells)
    lab.cbcd.try_post("<alert").expect(400)
    metrics = lab.cbcd.viewer.request("GET", "/metrics").body.decode()
    run("promtool", "check", "metrics", text=metrics)

    assert unknown_names("sum by (peer) (cbc_alerts + cbc_absent)", metrics) == {"peer", "cbc_absent"}
    queries = [rule["expr"] for rule in RULES]
    queries += [" ".join([target["expr"], *re.findall("{{(.*?)}}", target["legendFormat"])]) for target in TARGETS]
    queries += [DASHBOARD["templating"]["list"][1]["query"].removeprefix("label_values")]
    assert {query: names for query in queries if (names := unknown_names(query, metrics))} == {}


def test_every_rule_is_valid_and_fires_in_its_unit_test():
    run("promtool", "check", "rules", "--lint-fatal", FOLDER / "rules.yml")
    run("promtool", "test", "rules", FOLDER / "rules.test.yml")
    tests = yaml.safe_load((FOLDER / "rules.test.yml").read_text())["tests"]
    cases = {(case["alertname"], "exp_alerts" in case) for test in tests for case in test["alert_rule_test"]}
    assert cases == {(rule["alert"], fires) for rule in RULES for fires in (True, False)}


def test_the_dashboards_queries_parse(tmp_path):
    rules = [
        {"record": f"panel:{index}", "expr": target["expr"].replace("$__rate_interval", "1m")}
        for index, target in enumerate(TARGETS)
    ]
    (tmp_path / "rules.yml").write_text(yaml.safe_dump({"groups": [{"name": "panels", "rules": rules}]}))
    assert f"{len(TARGETS)} rules found" in run("promtool", "check", "rules", tmp_path / "rules.yml")


def test_each_log_line_is_a_json_object(start_lab):
    lab = start_lab(log={"format": "json", "level": "debug"})
    lab.sim.set_nodes("blocked", lab.west.sites[0].node)
    lab.cbcd.try_post(b'<alert a="\xff\n">'.decode("latin-1"))
    lab.post(Info('Leave "now".\n\\', lab.west.area))
    lab.cbcd.wait_log("alarm raised", lab.west.sites[0].node)
    assert lab.cbcd.stop() == 0
    lines = [json.loads(line) for line in lab.cbcd.log_path.read_bytes().decode().splitlines()]
    assert {tuple(line) for line in lines} == {("time", "level", "message")}
    assert any(line["level"] == "warning" and 'detail="' in line["message"] for line in lines)


def tshark(path, *fields, only="sbcap"):
    checks = ["-o", "sctp.checksum:CRC-32C", "-o", "ip.check_checksum:TRUE"]
    columns = [word for field in fields for word in ("-e", field)]
    output = run("tshark", "-n", "-r", path, *checks, "-Y", only, "-T", "fields", *columns)
    return [line.split("\t") for line in output.splitlines()]


def test_tshark_decodes_the_trace_also_above_64_kb(start_lab):
    region = Region(columns=60, rows=60, area_columns=60)
    lab = start_lab(region=region, peers=[Mme("mme-a", [1])], trace={"path": "links.pcap"})
    zone = region.zone(range(59))
    alert = lab.post(Info("Leave now.", zone.area))
    lab.cbcd.wait_cells(alert, broadcasting=len(zone.cells))
    assert lab.cbcd.stop() == 0

    fields = ("ip.dst", "_ws.col.Info", "sctp.fragment", "sctp.checksum.status", "_ws.expert", "sbc-ap.cell_ID")
    rows = tshark(lab.folder / "links.pcap", *fields)
    assert len(rows) == len(lab.received("mme-a")) + len(lab.sent("mme-a"))
    assert {(row[3], row[4]) for row in rows} == {("1", "")}
    (address, name, fragments, _, _, cells), response = rows[:2]
    assert (address, fragments) == ("127.0.0.1", "1,2") and "Write-Replace-Warning-Request" in name
    decoded = {int(cell.replace(":", ""), 16) >> 4 for cell in cells.split(",")}
    assert {f"001-01-{cell}" for cell in decoded} == zone.cells
    assert response[0] == "0.0.0.0" and "Write-Replace-Warning-Response" in response[1]


def test_the_trace_is_bounded_and_survives_a_restart(start_lab):
    lab = start_lab(trace={"path": "links.pcap", "max_bytes": 4096})
    for number in range(12):
        alert = lab.post(Info(f"Warning {number}. " + "Leave now. " * 40, lab.west.area))
        lab.cbcd.wait_cells(alert, broadcasting=len(lab.west.cells))
    assert lab.cbcd.stop() == 0
    present, older = files = sorted(lab.folder.glob("links.pcap*"))
    assert older.name == "links.pcap.1" and all(file.stat().st_size <= 4096 for file in files)
    kept = [row for file in files for row in tshark(file, "frame.protocols", only="frame")]
    assert all("sbcap" in protocols for (protocols,) in kept)
    assert 0 < len(kept) < len(lab.received(lab.peer)) + len(lab.sent(lab.peer))

    last = present.read_bytes()
    lab.cbcd.configure({"network": lab._settings()["network"], "trace": {"path": "links.pcap"}})
    lab.cbcd.start()
    assert older.read_bytes() == last


@pytest.mark.parametrize("path, fault", [("absent/a.pcap", "No such file"), ("cbcd.db", "ends in .pcap")])
def test_a_trace_that_cannot_be_written_stops_the_start(lab, path, fault):
    lab.cbcd.stop()
    lab.cbcd.configure({"network": lab._settings()["network"], "trace": {"path": path}})
    done = subprocess.run([BIN / "cbcd", "-c", lab.cbcd.config_path], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1 and fault in done.stderr
