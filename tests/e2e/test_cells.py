"""The cell database over REST, and the cells that an area chooses."""

import gzip
from concurrent.futures import ThreadPoolExecutor

import pytest
from contract import call, check_problem, get, post, shared_lab
from harness import RADIOS, ROOT, Area, Info, cap, cells_of

HEADER = "mcc,mnc,tac,cell_id,lat,lon,name,node_bits\n"


def load(cbcd, method, csv, **query):
    return call(cbcd.operator, method, "/api/v1/cells", csv, **query).expect()


def export(cbcd, **query):
    return call(cbcd.viewer, "GET", "/api/v1/cells", headers={"Accept": "text/csv"}, **query)


def names(cbcd, **filters):
    return {item["cell"] for item in get(cbcd.viewer, "cells", limit=1000, **filters)["items"]}


def test_patch_merges_and_put_replaces(lab):
    csv = HEADER + "001,01,1,256001,15,-40,Hafen Süd,\n001,01,9,77,16,-41,,28\n262,01,1,1,52,13,,\n"
    counts = load(lab.cbcd, "PATCH", csv)
    assert counts.items() >= {"imported": 2, "skipped": 1, "added": 1, "changed": 1, "total": 109}.items()
    assert names(lab.cbcd) == lab.region.zone().cells | {"001-01-77"}
    assert names(lab.cbcd, node="001-01-77") == {"001-01-77"}
    assert names(lab.cbcd, node="001-01-1001") == set(lab.region.site(0, 1).cells)

    assert load(lab.cbcd, "PUT", csv).items() >= {"imported": 2, "removed": 107, "total": 2}.items()
    first, _ = get(lab.cbcd.viewer, "cells")["items"]
    assert first.items() >= {"node": "001-01-1000", "tai": "001-01-1", "lat": 15, "lon": -40}.items()
    assert (first["name"], first["range_m"]) == ("Hafen Süd", 2000)
    assert lab.cbcd.metric("cbc_database_cells") == 2


def test_skip_invalid_takes_the_sound_rows_and_lists_the_others(lab):
    csv = HEADER + "001,01,1,1,15,-40,,\n001,01,1,2,north,-40,,\n001,01,x,3,15,-40,,\n"
    refused = check_problem(call(lab.cbcd.operator, "PUT", "/api/v1/cells", csv), 422, "invalid_cells")
    assert [(error["line"], error["column"]) for error in refused["errors"]] == [(3, "lat"), (4, "tac")]
    counts = load(lab.cbcd, "PUT", csv, skip_invalid="true")
    assert (counts["imported"], counts["skipped"], counts["errors"]) == (1, 2, refused["errors"])
    assert names(lab.cbcd) == {"001-01-1"}


def test_an_export_reads_back_to_the_same_cells(lab):
    counts = load(lab.cbcd, "PUT", export(lab.cbcd).body)
    assert counts.items() >= {"imported": 108, "added": 0, "changed": 0, "removed": 0}.items()
    check_problem(export(lab.cbcd, health="down"), 400, "invalid_parameter", "CSV")


def test_a_name_that_starts_like_a_formula_stays_text(lab):
    load(lab.cbcd, "PUT", HEADER + '001,01,1,1,15,-40,"=SUM(1,2)",\n')
    exported = export(lab.cbcd).body
    assert b""""'=SUM(1,2)\"""" in exported
    assert load(lab.cbcd, "PUT", exported)["changed"] == 0
    assert [item["name"] for item in lab.cbcd.items("cells")] == ["=SUM(1,2)"]


def test_a_dry_run_says_what_the_import_then_does(lab):
    cbcd, before = lab.cbcd, export(lab.cbcd).body
    csv = HEADER + "001,01,1,256001,15,-40,,\n001,01,1,77,16,-41,,\n"
    merged = load(cbcd, "PATCH", csv, dry_run="true")
    assert (merged["added_cells"], merged["changed_cells"]) == (["001-01-77"], ["001-01-256001"])
    assert (merged["removed_cells"], merged["total"], merged["dry_run"]) == ([], 109, True)
    replaced = load(cbcd, "PUT", csv, dry_run="true")
    assert (replaced["removed"], len(set(replaced["removed_cells"]))) == (107, 100)
    assert set(replaced["removed_cells"]) < lab.region.zone().cells - {"001-01-256001"}
    check_problem(call(cbcd.operator, "PUT", "/api/v1/cells", csv, **{"dry-run": "true"}), 400, "invalid_parameter")
    assert export(cbcd).body == before
    assert [event["type"] for event in get(cbcd.viewer, "events")["items"]].count("cells_imported") == 1
    assert load(cbcd, "PUT", csv) == replaced | {"dry_run": False}


@pytest.mark.parametrize("headers", [None, {"Content-Encoding": "gzip"}])
def test_parameters_supply_what_a_packed_spreadsheet_lacks(grid, headers):
    sheet = "Cell plan\r\n\r\neNB ID;Sector;Latitude;Longitude\r\n7;2;15,5;-40,25\r\n"

    def send(**query):
        packed = gzip.compress(sheet.encode("utf-16"))
        return call(grid.cbcd.operator, "PATCH", "/api/v1/cells", packed, headers, dry_run="true", **query)

    check_problem(send(), 422, "invalid_cells", "line 3", "lacks mcc, mnc, tac", "query parameter")
    check_problem(send(plmn="001-01", tac="x"), 422, "invalid_cells", "column tac", '"x"')
    check_problem(send(plmn="001-01", tac="1", area="2"), 422, "invalid_cells", "mean the same")
    assert send(plmn="001-01", TAC="1").expect()["added_cells"] == ["001-01-1794"]


def test_a_large_import_is_all_or_nothing_and_holds_up_no_alert(lab):
    cbcd, count = lab.cbcd, 500_000
    rows = (f"001,01,6,{10**6 + n},{20 + n // 1000 / 100},{n % 1000 / 100},,\n" for n in range(count))
    csv = (HEADER + "".join(rows)).encode()
    faulty = call(cbcd.operator, "PATCH", "/api/v1/cells", csv + b"001,01,6,1,91,0,,\n")
    check_problem(faulty, 422, "invalid_cells", f"line {count + 2}")
    assert names(cbcd) == lab.region.zone().cells

    # The file is small on the wire, so nearly all of the request's time is the import's.
    totals, taken_meanwhile = set(), 0
    with ThreadPoolExecutor() as pool:
        running = pool.submit(load, cbcd, "PATCH", gzip.compress(csv, 1))
        while not running.done() and taken_meanwhile < 20:
            alert = lab.post(Info("Leave now.", lab.west.area))
            assert alert["broadcasts"][0]["cells"]["total"] == len(lab.west.cells)
            totals.add(total := cbcd.metric("cbc_database_cells"))
            taken_meanwhile += total == 108
        assert running.result()["total"] == 108 + count
    assert totals <= {108, 108 + count}
    assert taken_meanwhile >= 3


def test_real_files_import_or_say_what_they_need(start_lab):
    folder = ROOT.parent / "shared/cells"
    if not folder.exists():
        pytest.skip(f"{folder} is absent")
    plmns = ["001-01", "248-01", "248-02", "248-03", "208-20", "262-02", "234-30"]
    cbcd = start_lab(network={"plmns": plmns, "local_languages": ["en"]}).cbcd

    def send(name, **query):
        return call(cbcd.operator, "PUT", "/api/v1/cells", (folder / name).read_bytes(), **query)

    tartu, sectors = "ee-248-tartu-opencellid.csv", "gb-23430-lte-sectors.csv"
    check_problem(send(tartu), 422, "invalid_cells", "is also on line", "skip_invalid")
    assert send(tartu, skip_invalid="true").expect()["total"] == 656
    assert send("fr-208-opencellid-noheader.csv").expect()["added_cells"] == ["208-20-128279553"]
    check_problem(send("world-opencellid-first1000.csv"), 422, "invalid_cells", "no configured peer", "GSM")
    check_problem(send(sectors), 422, "invalid_cells", "lacks mcc, mnc, tac")
    assert send(sectors, plmn="234-30", tac=1, skip_invalid="true").expect()["total"] == 1006
    again = load(cbcd, "PUT", export(cbcd).body)
    assert again.items() >= {"imported": 1006, "added": 0, "changed": 0, "removed": 0}.items()


@pytest.mark.parametrize(
    "name", ["ee-248-tartu-opencellid.csv", "fr-208-opencellid-noheader.csv", "world-opencellid-first1000.csv"]
)
def test_opencellid_files_import_with_all_their_radios(start_lab, name):
    path = ROOT.parent / "shared/cells" / name
    if not path.exists():
        pytest.skip(f"{path} is absent")
    rows = [line.split(",") for line in path.read_text().splitlines() if not line.startswith("radio")]
    expected = {}
    for radio, mcc, mnc, area, number, *_ in rows:
        plmn = f"{mcc}-{int(mnc):02}"
        cell = f"{plmn}-{number}" if radio == "LTE" else f"{radio.lower()}:{plmn}-{area}-{int(number) & 0xFFFF}"
        expected[cell] = plmn
    plmns = sorted({"001-01", *expected.values()})
    cbcd = start_lab(radios=RADIOS, network={"plmns": plmns, "local_languages": ["en"]}).cbcd

    report = call(cbcd.operator, "PUT", "/api/v1/cells", path.read_bytes(), skip_invalid="true").expect()
    assert {item["cell"] for item in cbcd.items("cells")} == set(expected), report
    again = load(cbcd, "PUT", export(cbcd).body)
    assert again.items() >= {"imported": len(expected), "added": 0, "changed": 0, "removed": 0}.items()


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_the_database_and_a_live_alerts_cells_survive_a_restart(lab, end):
    cbcd, gone = lab.cbcd, lab.west.sites[0]
    alert = lab.wait_on_air(lab.post(Info("First.", lab.west.area)), lab.west.cells)
    header, *rows = lab.region.csv().splitlines()
    assert load(cbcd, "PUT", "\n".join([header, *rows[3:]]))["removed"] == 3
    before = cbcd.items("cells")
    getattr(cbcd, end)()
    cbcd.start()

    assert cbcd.items("cells") == before
    lab.wait_on_air(lab.post(Info("Second.", lab.west.area)), lab.west.cells - set(gone.cells))
    assert {item["cell"] for item in cbcd.cells(alert)} == lab.west.cells
    assert call(cbcd.cbe, "DELETE", f"/api/v1/alerts/{alert['id']}", wait=50).expect(202)["state"] == "stopped"
    assert lab.sim.on_air(alert["broadcasts"][0]) == set()


def test_failed_cells_are_down_until_they_restart(lab):
    cbcd, site = lab.cbcd, lab.west.sites[0]
    lab.sim.order("POST", f"/nodes/{site.node}/fail")
    cbcd.wait_for("cells to be down", lambda: names(cbcd, health="down") == set(site.cells))
    assert names(cbcd, health="up") == lab.region.zone().cells - set(site.cells)
    assert {item["health"] for item in cbcd.items("cells", node=site.node)} == {"down"}
    lab.sim.order("POST", f"/nodes/{site.node}/restart")
    cbcd.wait_for("cells to be up", lambda: not names(cbcd, health="down"))


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    with shared_lab(tmp_path_factory) as lab:
        yield lab


def point(column, row):
    """Sites lie at whole numbers, 2.15 km apart along a row and 2.21 km along a column, and reach 600 m."""
    return 15 - 0.02 * row, -40 + 0.02 * column


def ring(*corners):
    return [point(*corner) for corner in corners]


AREAS = {
    # The next sites are 3.08 km from the centre, and so reach to 2.48 km.
    "circle": (Area(circles=[(point(4, 1), 2.3)]), [(4, 1), (3, 1), (5, 1), (4, 0), (4, 2)]),
    "concave_polygon": (
        Area(polygons=[ring((-0.5, -0.5), (0.5, -0.5), (0.5, 1.5), (2.5, 1.5), (2.5, 2.5), (-0.5, 2.5))]),
        [(0, 0), (0, 1), (0, 2), (1, 2), (2, 2)],
    ),
    "shapes_add_up": (
        Area(polygons=[ring((10.6, 1.7), (11.4, 1.7), (11, 2.4))], circles=[(point(0, 0), 0.1)]),
        [(11, 2), (0, 0)],
    ),
    "shape_beats_geocode": (Area(circles=[(point(6, 0), 0.1)], geocodes=[("cbc:tai", "001-01-1")]), [(6, 0)]),
    "tracking_area": (Area(geocodes=[("cbc:tai", "001-01-3")]), [(c, r) for c in (4, 5) for r in range(3)]),
}


def check_chosen(lab, area, cells):
    alert = post(lab.cbcd.cbe, cap.alert(Info("Leave now.", area))).expect(202)
    (broadcast,) = lab.wait_on_air(alert, cells)["broadcasts"]
    sites = [site for site in lab.region.sites if cells & set(site.cells)]
    assert set(lab.writes(broadcast)) == {peer.name for peer in lab.peers for site in sites if site.tac in peer.tacs}


@pytest.mark.parametrize("case", AREAS)
def test_an_area_chooses_its_sites(grid, case):
    area, places = AREAS[case]
    check_chosen(grid, area, cells_of(grid.region.site(*place) for place in places))


def test_coverage_chooses_a_cell_whose_site_lies_outside(grid):
    north_sector = grid.region.site(7, 1).cells[0]
    check_chosen(grid, Area(circles=[(point(7, 0.8), 0.1)]), {north_sector})
