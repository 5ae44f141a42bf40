"""BSCs and RNCs beyond the conformance cases: their connections, their restarts, and what operators ask them."""

import socket

import pytest
from contract import call, check_problem, get
from ctl import ctl, ctl_json
from harness import GSM, RADIOS, UMTS, Bsc, Info, Peer, Rnc, cap, key_of
from running import events
from test_monitoring import tshark
from testbed.process import free_port

TEXT = "Leave now."
both = pytest.mark.parametrize("radio", [UMTS, GSM], ids=lambda radio: radio.name)


def start(lab, zone=None, **options):
    zone = zone or lab.west
    return lab.wait_on_air(lab.post(Info(TEXT, zone.area, **options)), zone.cells)


def order(lab, what, site, **how):
    lab.sim.order("POST", f"/nodes/{site.node}/{what}", cells=site.cells, **how)


def wait_reloaded(lab, alert):
    lab.sim.wait_for("the reload", lambda: lab.sim.on_air(alert["broadcasts"][0]) == lab.west.cells)
    lab.wait_on_air(alert, lab.west.cells)


@both
def test_a_restart_reloads_only_if_data_was_lost_and_a_failure_has_its_cause(start_lab, radio):
    lab = start_lab(radios=[radio])
    alert, (kept, lost, *_) = start(lab), lab.west.sites
    lab.forget_pdus()
    order(lab, "restart", kept, keep_data=True)
    order(lab, "fail", lost)
    lab.wait_on_air(alert, lab.west.cells - set(lost.cells), failed=3)
    cause = lab.wire.BROKEN if radio == GSM else None
    assert {item.get("cause") for item in lab.cbcd.cells(alert, state="failed")} == {cause}
    assert {item.get("cause") for item in get(lab.cbcd.viewer, "cells", health="down")["items"]} == {cause}
    lab.check_reported("cell_failure", alert, {None: set(lost.cells)}, cause or "")

    order(lab, "restart", lost)
    wait_reloaded(lab, alert)
    assert [write["warning_area"]["cells"] for write in lab.writes()[lab.peer]] == [lost.cells]


@both
def test_a_stop_waits_for_a_cell_that_is_out_of_reach(start_lab, radio):
    lab = start_lab(radios=[radio])
    alert, cell = start(lab), min(lab.west.cells)
    lab.sim.set_nodes("unreachable", cell)
    lab.cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}").expect(202)
    assert lab.cbcd.wait_cells(alert, stopped=11, stopping=1)["state"] == "stopping"
    lab.check_reported("request_rejected", alert, {lab.peer: {cell}}, f"stop refused: {lab.wire.BROKEN}")

    lab.sim.order("POST", f"/nodes/{cell}/restart", keep_data=True)
    assert lab.cbcd.wait_cells(alert, stopped=12)["state"] == "stopped"
    assert lab.sim.broadcasts() == []


@both
def test_a_failed_cell_is_not_taken_for_stopped(start_lab, radio):
    lab = start_lab(radios=[radio])
    alert, site = start(lab), lab.west.sites[0]
    order(lab, "fail", site)
    lab.cbcd.wait_cells(alert, failed=3)
    lab.cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}").expect(202)
    lab.check_reported("request_rejected", alert, {lab.peer: set(site.cells)}, "stop refused")
    assert lab.cbcd.wait_cells(alert, stopped=9, stopping=3)["state"] == "stopping"
    order(lab, "restart", site)
    assert lab.cbcd.wait_cells(alert, stopped=12)["state"] == "stopped"


@both
def test_a_refused_stop_is_repeated_after_a_restart(start_lab, radio):
    lab = start_lab(radios=[radio])
    alert = start(lab)
    lab.sim.answer(lab.peer, "refuse", cause=1, times=1)
    lab.cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}").expect(202)
    lab.cbcd.wait_for("the alarm", lab.cbcd.alarms)
    lab.sim.order("POST", f"/nodes/{min(lab.west.cells)}/restart", cells=sorted(lab.west.cells), keep_data=True)
    lab.wait_settled(alert, set())


def test_a_restart_of_texts_does_not_pass_for_the_end_of_an_emergency_message(start_lab):
    lab = start_lab(radios=[GSM])
    alert, cell = start(lab, level="etws_earthquake"), min(lab.west.cells)
    lab.sim.set_nodes("unreachable", cell)
    lab.cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}").expect(202)
    lab.cbcd.wait_cells(alert, stopped=11, stopping=1)
    lab.sim.set_nodes("normal", cell)
    lab.sim.send_raw(lab.peer, bytes.fromhex("13000008 04000106 1600 0d01"))  # All cells, CBS, data lost.
    lab.wait_settled(alert, set())


@both
def test_another_text_under_the_same_serial_is_replaced(start_lab, radio):
    lab = start_lab(radios=[radio])
    other = lab.start_other_cbc()
    foreign = other.wait_cells(other.post(cap.alert(Info("Stay.", lab.west.area))), broadcasting=12)
    assert key_of(start(lab)["broadcasts"][0]) == key_of(foreign["broadcasts"][0])
    assert {item["text"] for item in lab.sim.broadcasts()} == {TEXT}


def test_a_cell_that_the_bsc_lacks_shows_under_a_whole_network_alert(start_lab):
    lab = start_lab(radios=[GSM], nationwide=True, timers={"indication_ms": 100, "rewrite_ms": 100})
    lab.cbcd.import_cells(lab.region.csv() + "001,01,1,9,16,-41,600,0,120,GSM\n")
    alert = lab.cbcd.wait_cells(lab.post(Info(TEXT)), broadcasting=108, failed=1)
    lab.check_reported("request_rejected", alert, {lab.peer: {"gsm:001-01-1-9"}}, lab.wire.UNKNOWN)


def test_stop_all_resets_no_service_area_that_has_left_the_file_unless_it_is_warned(start_lab):
    lab = start_lab(peers=[Rnc("a", range(1, 7))])
    alert, idle = start(lab), lab.region.sites[-1]
    header, *rows = lab.region.csv().splitlines()
    lab.cbcd.import_cells("\n".join([header, *rows[3:-3]]))
    call(lab.cbcd.operator, "POST", "/api/v1/stop-all").expect(202)
    lab.wait_settled(alert, set())
    (reset,) = lab.received("a", "reset_request")
    assert set(reset["warning_area"]["cells"]) == lab.region.zone().cells - set(idle.cells)


@pytest.mark.parametrize("form", ["cgi", "lac_ci", "ci"])
def test_bscs_that_share_a_location_area_each_answer_for_their_own(start_lab, form):
    peers = [Bsc(name, [1, 2], scenario=GSM.areas([lac]) | {"cell_form": form}) for name, lac in (("a", 1), ("b", 2))]
    lab = start_lab(peers=peers)
    message = cap.alert(Info(TEXT, (zone := lab.region.zone(range(1, 3))).area))
    alert = lab.wait_on_air(lab.cbcd.post(message), zone.cells)
    lab.cbcd.wait_for("no alarm", lambda: not lab.cbcd.alarms())
    lab.cbcd.post(message.cancel())
    lab.wait_settled(alert, set())


@both
def test_etws_reaches_handsets_and_a_newer_one_ends_the_older(start_lab, radio):
    lab = start_lab(radios=[radio])
    quake = start(lab, level="etws_earthquake")
    handset = lab.west.sites[0].node
    lab.sim.wait_for("both notifications", lambda: len(lab.displayed()[handset]) == 2)
    primary, secondary = lab.displayed()[handset]
    assert (primary["warning_type"]["type"], secondary["text"]) == (0, TEXT)

    start(lab, level="etws_tsunami")
    assert lab.sim.on_air(quake["broadcasts"][0]) == set()


def test_a_handset_in_drx_misses_nothing_and_mostly_sleeps(start_lab):
    lab = start_lab(radios=[UMTS])
    cell, texts = min(lab.west.cells), ["Long. " * 200 + "End.", "Short.", "Third."]
    lab.sim.order("POST", "/handsets", name="early", cell=cell, drx=True)
    for text in texts:
        lab.wait_on_air(lab.post(Info(text, lab.west.area, period_s=1)), lab.west.cells)
    lab.sim.wait_for("three texts", lambda: len(lab.displayed()["early"]) == 3)
    # To this one they are announced as old.
    lab.sim.order("POST", "/handsets", name="late", cell=cell, drx=True)
    lab.sim.wait_for("three texts", lambda: len(lab.displayed()["late"]) == 3)

    for name in ("early", "late"):
        assert sorted(item["text"] for item in lab.displayed()[name]) == texts
    sleeper, listener = (lab.sim.control.get(f"/handsets/{name}/radio") for name in ("early", cell))
    assert sleeper["block_sets_slept"] > sleeper["block_sets_read"] and listener["block_sets_slept"] == 0


GARBAGE = {"http": b"GET / HTTP/1.1\r\n\r\n", "cut_off": None}


@both
@pytest.mark.parametrize("kind", GARBAGE)
def test_garbage_ends_one_connection_and_loses_nothing(start_lab, radio, kind):
    lab = start_lab(radios=[radio], timers={"response_ms": 500, "rewrite_ms": 200})
    alert, other = start(lab), lab.peers[1].name
    lab.sim.send_raw(lab.peer, GARBAGE[kind] or lab.wire.faulty_failure(lab.west.sites[0], "unknown")[:-3])
    # The Restart that is lost behind it.
    order(lab, "restart", lab.west.sites[0], indicate=False)
    line = lab.cbcd.wait_log(lab.peer, "protocol error", "the connection is closed")
    assert ("47455420" if kind == "http" else "cut off") in line
    assert lab.traps.wait_trap("protocol_error", lab.peer).peer == lab.peer
    lab.sim.wait_for("the objection", lambda: lab.received(lab.peer, "error_indication"))

    wait_reloaded(lab, alert)
    start(lab, lab.region.zone(range(4, 6)))
    assert [event["peer"] for event in events(lab.cbcd, "peer_up")].count(other) == 1
    assert lab.cbcd.items("cells", health="down") == []


@both
def test_a_faulty_message_may_have_been_a_restart(start_lab, radio):
    lab = start_lab(radios=[radio], timers={"rewrite_ms": 200})
    alert = start(lab)
    order(lab, "restart", lab.west.sites[0], indicate=False)
    lab.sim.send_raw(lab.peer, lab.wire.faulty_failure(lab.west.sites[0], "unknown"))
    wait_reloaded(lab, alert)
    assert [event["peer"] for event in events(lab.cbcd, "peer_up")].count(lab.peer) == 1


def test_messages_behind_a_cut_off_one_do_not_keep_it_alive(start_lab):
    lab = start_lab(peers=[Bsc("a", range(1, 7))], timers={"response_ms": 500})
    lab.sim.send_raw("a", bytes.fromhex("13000f00"))

    def still_talking():
        lab.sim.control.request("POST", "/bscs/a/raw", {"hex": "17000000"})
        return lab.cbcd.alarms("protocol_error")

    assert "cut off" in lab.cbcd.wait_for("the alarm", still_talking)[0]["detail"]


@both
def test_a_peer_that_connects_is_known_by_its_address(start_lab, radio):
    port = free_port()
    peers = [Peer(n, [lac], None, {"address": f"127.0.0.{lac + 1}", "connect": f"127.0.0.1:{port}", "port": None}, radio=radio)
             for n, lac in (("a", 1), ("b", 2))]
    lab = start_lab(peers=peers, timers={"rewrite_ms": 200}, **{"cbsp" if radio == GSM else "sabp": {"listen": f"127.0.0.1:{port}"}})
    alert = start(lab)
    assert list(lab.writes()) == ["a"]

    with socket.create_connection(("127.0.0.1", port), timeout=60) as stranger:
        assert stranger.recv(1) == b""
    lab.cbcd.wait_log("closed a", "from 127.0.0.1: no peer is expected")

    lab.sim.set_link("a", "down")
    lab.cbcd.wait_peers("down", "a")
    order(lab, "restart", lab.west.sites[0])
    lab.sim.set_link("a", "up")
    wait_reloaded(lab, alert)


def test_an_rnc_opens_a_connection_of_its_own_for_failure_and_restart(start_lab):
    door = f"127.0.0.1:{free_port()}"
    lab = start_lab(peers=[Rnc("a", range(1, 7), scenario={"report_to": door})], sabp={"listen": door})
    alert, site = start(lab), lab.west.sites[0]
    order(lab, "fail", site)
    lab.wait_on_air(alert, lab.west.cells - set(site.cells), failed=3)
    order(lab, "restart", site)
    wait_reloaded(lab, alert)
    assert len({pdu["connection"] for pdu in lab.sent("a")}) == 3
    assert len(events(lab.cbcd, "peer_up")) == 1


def test_a_bsc_that_answers_no_keep_alive_is_connected_anew(start_lab):
    lab = start_lab(peers=[Bsc("a", range(1, 7), config={"keep_alive_s": 1})])
    lab.sim.answer("a", "ignore")
    lab.cbcd.wait_log("no answer to a Keep-Alive in 1 s")
    lab.sim.answer("a", "normal")
    lab.cbcd.wait_for("another connection", lambda: len(events(lab.cbcd, "peer_up")) > 1)
    start(lab)


@both
def test_operators_ask_for_load_and_status_and_reset_cells(start_lab, radio):
    lab = start_lab(radios=[radio])
    operator, peer, alert = lab.cbcd.operator, lab.peer, start(lab, period_s=2)
    busy, idle = min(lab.west.cells), lab.region.site(3, 0).cells[0]
    cells = ("--cell", busy, "--cell", idle)

    # A page, 84 octets with its counts, every 2 s fills a CBCH, and takes 336 of a CTCH's 17,600 bit/s.
    lab.sim.order("PATCH", "/radio", block_set_ms=20)
    loads = ctl_json(operator, "peer", "load", peer, *cells)["items"]
    assert [item.get("load_percent") or item.get("available_bit_s") for item in loads] == (
        [100, None] if radio == GSM else [17264, 17600]
    )
    status = ctl_json(operator, "peer", "status", peer, *key_of(alert["broadcasts"][0]), *cells)["items"]
    assert [(item["cell"], item["result"]) for item in status] == [(busy, "done"), (idle, "refused")]
    assert status[0]["broadcasts"] >= 1 and "not_identified" in status[1]["cause"]
    assert len(ctl_json(operator, "peer", "load", peer)["items"]) == 36

    lab.forget_pdus()
    ctl(operator, "peer", "reset", peer, "--cell", busy, "--yes")
    lab.sim.wait_for("the reload", lab.writes)
    wait_reloaded(lab, alert)
    assert [(pdu["message"], pdu["warning_area"]["cells"]) for pdu in lab.received(peer)] == [
        ("reset_request", [busy]),
        (lab.wire.WRITE, [busy]),
    ]
    assert [event["client"] for event in events(lab.cbcd, "reset_requested")] == ["operator"]

    check_problem(call(operator, "GET", f"/api/v1/peers/{peer}/load", cells="001-01-5"), 400, "invalid_parameter", "001-01-5")
    check_problem(call(operator, "GET", "/api/v1/peers/nobody/load"), 404, "not_found")
    lab.sim.set_link(peer, "down")
    lab.cbcd.wait_peers("down", peer)
    check_problem(call(operator, "GET", f"/api/v1/peers/{peer}/load"), 503, "peer_down")


def test_only_a_bsc_takes_drx_parameters(start_lab):
    lab = start_lab(radios=RADIOS)
    operator, cell = lab.cbcd.operator, lab.region.site(0, 0, GSM).cells[0]
    ctl(operator, "peer", "drx", "bsc-a", "--cell", cell, "--schedule-period", 16, "--reserved-slots", 2)
    assert lab.sim.peers()["bsc-a"]["drx"] == {cell: {"schedule_period": 16, "reserved_slots": 2}}
    (item,) = call(operator, "PUT", "/api/v1/peers/bsc-a/drx", cells=cell, reserved_slots=20).expect()["items"]
    assert (item["result"], item["cause"]) == ("refused", "incompatible_drx_parameter")
    ctl(operator, "peer", "drx", "bsc-a", status=2)
    for peer in ("rnc-a", "mme-a"):
        check_problem(call(operator, "PUT", f"/api/v1/peers/{peer}/drx", schedule_period=8), 422, "not_supported")


def test_one_alert_on_four_radios_and_tshark_reads_the_trace(start_lab):
    split = {"period_coding": "split"}
    peers = [Peer(r.kind, range(1, 7), None, *[split if r == GSM else {}] * 2, radio=r) for r in RADIOS]
    lab = start_lab(peers=peers, trace={"path": "links.pcap"})
    # Garbage ends a connection, and must not spoil what the trace has of the next.
    lab.sim.send_raw("rnc", bytes.fromhex("c0ffee"))
    lab.cbcd.wait_for("another connection", lambda: len(events(lab.cbcd, "peer_up")) == 5)
    alert = start(lab)
    assert {name: n["broadcasting"] for name, n in alert["broadcasts"][0]["radios"].items()} == {r.name: 12 for r in RADIOS}
    lab.check_displays(lab.west.cells, TEXT)
    lab.cbcd.cbe.request("DELETE", f"/api/v1/alerts/{alert['id']}").expect(202)
    lab.wait_settled(alert, set())
    assert lab.cbcd.stop() == 0

    path, numbers = lab.folder / "links.pcap", sorted(n for site in lab.west.on(GSM).sites for n in site.cell_ids)
    rows = tshark(path, "cbsp.msg_type", "cbsp.message_id", "cbsp.ci", "cbsp.rep_period", "cbsp.cb_page_content", "_ws.expert", only="cbsp.msg_type < 22")
    cells = ",".join(f"0x{number:04x}" for number in numbers)
    assert [(*row[:3], row[-1]) for row in rows] == [(kind, "0x1113", cells, "") for kind in "1245"]
    assert (rows[0][3], rows[0][4].replace("\\r", "")) == ("32", TEXT)
    rows = tshark(path, "sabp.procedureCode", "sabp.Message_Identifier", "sabp.sac", "sabp.Repetition_Period", "sabp.cb_page_content", "_ws.expert", only="sabp.procedureCode < 2")
    assert [(*row[:3], row[-1]) for row in rows] == [(kind, "1113", cells.replace("0x", ""), "") for kind in "0011"]
    assert rows[0][3:5] == ["60", TEXT]
