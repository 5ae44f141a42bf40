"""The AMFs, gNBs and NR handsets of cbc-sim."""

from harness import LTE, NR, Info


def test_a_faulty_order_to_an_amf_changes_nothing(start_lab):
    lab = start_lab(radios=(LTE, NR))
    before = lab.sim.control.get("/peers")
    assert [peer["kind"] for peer in before["items"]] == 3 * ["mme"] + 3 * ["amf"]
    for method, path, body, status, detail in [
        ("PUT", "/amfs/amf-a/answers", {"mode": "refuse", "status": 99}, 400, "from 200 to 599"),
        ("PUT", "/amfs/amf-a/answers", {"mode": "refuse", "ie": 20}, 400, "unknown key"),
        ("PATCH", "/amfs/amf-a", {"aggregates": False, "global_enb_id": False}, 400, "unknown key"),
        ("PATCH", "/peers/amf-a", {"unknown_tais": ["001-01-1"]}, 400, "such as nr:"),
        ("POST", "/amfs/amf-a/raw", {"hex": "00", "class": "SM"}, 400, "PWS-BCAL, PWS-RF"),
        ("POST", "/amfs/amf-a/tamper", {"message": "stop_response"}, 400, "body: is missing"),
        ("POST", "/amfs/amf-a/error", {}, 404, "only an MME"),
        ("POST", "/peers/mme-a/forget", {}, 404, "only an AMF"),
        ("GET", "/mmes/amf-a", None, 404, "no MME"),
        ("GET", "/nodes/nr:001-01-9", None, 404, "no gNB"),
    ]:
        assert detail in lab.sim.control.request(method, path, body).expect(status)["detail"]
    assert lab.sim.control.get("/peers") == before


def test_an_amf_shows_its_subscriptions_and_what_each_gnb_said(start_lab):
    lab = start_lab(radios=(NR,))
    amf = lab.sim.order("PATCH", "/amfs/amf-a", aggregates=False)
    assert sorted(item["class"] for item in amf["subscriptions"]) == ["PWS-BCAL", "PWS-RF"]
    lab.wait_on_air(lab.post(Info("One by one.", lab.west.area)), lab.west.cells)

    def taken():
        sent = lab.sim.sent("amf-a", "write_replace_indication")
        return {item["gnb"]: set(item.get("scheduled", [])) for item in sent if item.get("status") == 204}

    asked = [site for site in lab.region.sites if site.tai == NR.identity(1)]
    expected = {site.node: set(site.cells) & lab.west.cells for site in asked}
    lab.sim.wait_for("an answered notification for each gNB", lambda: taken() == expected)


def test_a_handset_that_moves_from_lte_to_nr_displays_once(start_lab):
    lab = start_lab(radios=(LTE, NR))
    on_lte, on_nr = (next(site for site in lab.west.sites if site.radio == radio) for radio in (LTE, NR))
    lab.wait_on_air(lab.post(Info("Once.", lab.west.area, period_s=2)), lab.west.cells)
    path = f"/handsets/{on_lte.node}"
    lab.sim.order("PATCH", path, cell=on_nr.cells[0])

    def blocks():
        events = lab.sim.control.get(f"{path}/radio")["events"]
        return {(event["cell"], event["sib"]) for event in events if event["event"] == "sib"}

    lab.sim.wait_for("both radios", lambda: blocks() == {(on_lte.cells[0], 12), (on_nr.cells[0], 8)})
    (shown,) = lab.sim.displayed()[on_lte.node]
    assert (shown["text"], shown["cell"]) == ("Once.", on_lte.cells[0]) and shown["duplicates"] >= 1


def test_etws_reaches_a_handset_in_sib6_and_sib7(start_lab):
    lab = start_lab(radios=(NR,))
    lab.wait_on_air(lab.post(Info("Take cover.", lab.west.area, level="etws_tsunami")), lab.west.cells)
    assert [(item["radio"], item["sib"]) for item in lab.sim.broadcasts()] == [("nr", 6), ("nr", 7)]
    primary, secondary = lab.sim.displayed()[lab.west.sites[0].node]
    assert (primary["warning_type"]["type"], secondary["text"]) == (1, "Take cover.")
