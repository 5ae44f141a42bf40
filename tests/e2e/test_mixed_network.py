"""LTE and NR under one cbcd: cells, counts, areas, reloading and the trace."""

import socket
import subprocess

import pytest
from contract import call, check_problem, get, post
from ctl import ctl
from harness import BIN, LTE, NR, Area, Info, cap
from running import add_client, editing, reload, reloading
from test_monitoring import tshark

TEXT = "Leave now."
HEADER = "radio,mcc,mnc,tac,cell_id,lat,lon,node_bits\n"


@pytest.fixture
def mixed(start_lab):
    return start_lab(radios=[LTE, NR], nationwide=True, trace={"path": "links.pcap"})


def merge(cbcd, rows):
    return call(cbcd.operator, "PATCH", "/api/v1/cells", HEADER + rows)


def by_geocode(name, value):
    return cap.alert(Info(TEXT, Area("Here", geocodes=[(name, value)])))


def test_each_radio_has_its_counts_and_a_failed_gnb_spares_its_enb(mixed):
    cbcd, site = mixed.cbcd, mixed.region.site(0, 0, NR)
    mixed.sim.set_nodes("blocked", site.node)
    alert = mixed.wait_on_air(mixed.post(Info(TEXT, mixed.west.area)), mixed.west.cells - set(site.cells), 3)
    (broadcast,) = alert["broadcasts"]
    counts = {radio: (n["total"], n["broadcasting"], n["failed"]) for radio, n in broadcast["radios"].items()}
    assert counts == {"lte": (12, 12, 0), "nr": (12, 9, 3)}
    assert set(mixed.writes(broadcast)) == {"mme-a", "amf-a"}
    mixed.check_reported("broadcast_empty_area", alert, {"amf-a": {"nr:001-01-1000"}})
    (node,) = get(cbcd.viewer, f"alerts/{alert['id']}/nodes")["items"]
    assert (node["node"], node["radio"], node["peer"]) == (site.node, "nr", "amf-a")

    on_air = [cbcd.metric("cbc_radio_alert_cells", radio=radio, state="broadcasting") for radio in counts]
    assert (on_air, cbcd.metric("cbc_alert_cells", state="broadcasting")) == ([12, 9], 21)
    assert cbcd.metric("cbc_radio_database_cells", radio="nr") == 108
    shown = ctl(cbcd.viewer, "alerts", "show", alert["id"]).stdout
    assert "lte: on air in 12 of 12 cells\n" in shown and "nr: on air in 9 of 12 cells, 3 failed" in shown
    assert ["amf-a", "amf-a", "up", "amf", "nr"] in map(str.split, ctl(cbcd.viewer, "peers").stdout.splitlines())

    assert cbcd.stop() == 0
    rows = tshark(mixed.folder / "links.pcap", "_ws.col.Info", "_ws.expert", only="ngap")
    assert "WriteReplaceWarningRequest" in rows[0][0] and "WriteReplaceWarningResponse" in rows[1][0]
    assert {expert for _, expert in rows} == {""}


def test_a_whole_network_alert_and_stop_all_reach_both_radios(mixed):
    everywhere = mixed.region.zone().cells
    alert = mixed.wait_on_air(mixed.post(Info(TEXT)), everywhere)
    call(mixed.cbcd.operator, "POST", "/api/v1/stop-all").expect(202)
    mixed.cbcd.wait_cells(alert, stopped=len(everywhere))
    assert mixed.sim.broadcasts() == []
    mixed.check_no_alarm(alert)


def test_nr_rows_keep_their_widths_and_their_own_numbers(mixed):
    cbcd, top = mixed.cbcd, 2**36 - 1
    rows = f"LTE,001,01,9,77,16,-41,\nNR,001,01,9,77,16,-41,22\n5G,001,01,16777215,{top},16,-41,32\n"
    assert merge(cbcd, rows + "GSM,001,01,9,77,16,-41,\n").expect().items() >= {"added": 3, "skipped": 1}.items()
    found = get(cbcd.viewer, "cells", q="77")["items"]
    assert [(item["cell"], item["tai"]) for item in found] == [
        ("001-01-77", "001-01-9"),
        ("nr:001-01-77", "nr:001-01-9"),
    ]
    (last,) = get(cbcd.viewer, "cells", node=f"nr:001-01-{2**32 - 1}")["items"]
    assert (last["cell"], last["tai"]) == (f"nr:001-01-{top}", "nr:001-01-16777215")
    for row in (f"NR,001,01,1,{top + 1},16,-41,", "NR,001,01,16777216,1,16,-41,", "NR,001,01,1,1,16,-41,21"):
        assert merge(cbcd, row + "\n").status == 422

    exported = call(cbcd.viewer, "GET", "/api/v1/cells", headers={"Accept": "text/csv"}).body.decode()
    again = call(cbcd.operator, "PUT", "/api/v1/cells", exported).expect()
    assert again.items() >= {"total": 219, "added": 0, "changed": 0, "removed": 0}.items()


def test_geocodes_and_bounds_name_one_radio(mixed):
    with reloading(mixed.cbcd) as settings:
        bounded = add_client(mixed.cbcd, settings, "bounded", tais=["nr:001-01-1"])
    for geocode, cells in ((("cbc:tai", "nr:001-01-1"), 18), (("cbc:cell", "nr:001-01-4096001"), 1)):
        (broadcast,) = post(bounded, by_geocode(*geocode), dry_run="true").expect(200)["broadcasts"]
        assert {radio: n["total"] for radio, n in broadcast["radios"].items()} == {"nr": cells}
    check_problem(post(bounded, by_geocode("cbc:tai", "001-01-1")), 403, "forbidden")
    check_problem(post(bounded, cap.alert(Info(TEXT, mixed.west.area))), 403, "forbidden", "12 cells outside")


def test_amfs_come_and_go_by_reload_and_a_faulty_one_changes_nothing(mixed):
    cbcd = mixed.cbcd
    with reloading(cbcd) as settings:
        amfs, sbi = settings.pop("amf"), settings.pop("sbi")
    assert merge(cbcd, "NR,001,01,9,77,16,-41,\nLTE,001,01,9,77,16,-41,\n").expect()["skipped"] == 1
    alert = mixed.wait_on_air(mixed.post(Info(TEXT, mixed.west.area)), mixed.west.on(LTE).cells, 12)
    mixed.check_failed(alert, mixed.west.on(NR).cells, "no_route")

    with socket.create_server(("127.0.0.1", 0)) as taken:
        with editing(cbcd) as settings:
            settings |= {"amf": amfs, "sbi": {"listen": f"127.0.0.1:{taken.getsockname()[1]}"}}
        assert "reload failed, and the old settings stay in force: sbi: " in reload(cbcd)
    with editing(cbcd) as settings:
        settings["sbi"] = sbi
        settings["amf"][0] |= {"url": "https://127.0.0.1:1", "ca_file": "absent.pem"}
    assert "stay in force: AMF amf-a: " in reload(cbcd)
    check = subprocess.run([BIN / "cbcd", "-c", cbcd.config_path, "--check"], capture_output=True, text=True)
    assert check.returncode == 1 and "absent.pem" in check.stderr
    assert set(cbcd.peers()) == {"mme-a", "mme-b", "mme-c"}

    with reloading(cbcd) as settings:
        settings["amf"] = amfs
    mixed.wait_on_air(alert, mixed.west.cells)
    with reloading(cbcd) as settings:
        settings["amf"].pop()
    assert set(cbcd.peers().values()) == {"up"}
    ups = [event["peer"] for event in cbcd.items("events") if event["type"] == "peer_up"]
    assert (ups.count("mme-a"), ups.count("amf-a")) == (1, 2)
