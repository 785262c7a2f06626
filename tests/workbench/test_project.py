"""A whole job in the page: from dropped files to maps, sections and the client's files."""

import csv
import shutil
import zipfile

import numpy as np
import pytest
from PIL import Image

import sitefx
from sitefx.cli import main
from sitefx.jobs.site.joint_dispersion import dispersion_targets

from .pieces import ARRAY, CURVES, IMAGE, LOG, MAP, QUICK, RECORD, SHOTS, recording

PEAKS = {"P1": 1.5, "P2": 2.0, "P3": 3.0, "P4": 4.5}
PLACES = {"P1": (0, 0), "P2": (300, 50), "P3": (100, 400), "P4": (450, 380)}


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_recordings_become_a_map_and_a_deliverable(opened, elsewhere, tmp_path):
    files = [
        recording(elsewhere / f"{n}.mseed", f0, hour) for hour, (n, f0) in enumerate(PEAKS.items())
    ]
    rows = "".join(f"{name},{x},{y},{10 + x / 100}\n" for name, (x, y) in PLACES.items())
    (table := elsewhere / "places.csv").write_text("name,x,y,elevation\n" + rows)
    (log := elsewhere / "P2 log.csv").write_text(LOG)
    bench = opened()
    bench.drop(*files, table, log)
    assert {name: (site["x"], site["y"]) for name, site in bench.sites.items()} == PLACES
    assert bench.sites["P2"]["borehole"]["file"] == "P2 log.csv"
    assert bench.text("table.sites").count("not run") == 4

    bench.run("Run the sites that changed")
    bench.page.locator("[data-checked]").wait_for()
    assert "not run" not in bench.text("table.sites")
    bench.click(MAP, PLACES["P2"])
    assert "Bedrock at 18.0 m" in bench.text("aside")
    whole = bench.picture(MAP)
    bench.choose("Colour", "Depth to bedrock (m)")
    assert bench.picture(MAP) != whole
    apart = np.diff([bench.pixel(MAP, PLACES[name])[0] for name in ("P1", "P2")])
    bench.press("Zoom in")
    assert np.diff([bench.pixel(MAP, PLACES[n])[0] for n in ("P1", "P2")]) == pytest.approx(
        2 * apart
    )

    for _ in range(2):
        bench.press("Sort by f0 (Hz)")
    listed = list(csv.DictReader(bench.saved("Save the table as CSV").open(encoding="utf-8-sig")))
    assert [float(row["f0 (Hz)"]) for row in listed] == pytest.approx([4.5, 3, 2, 1.5], rel=0.05)
    bench.keys("j")
    assert bench.value("Site") == "P1"
    for name in ("P1", "P4"):
        bench.page.get_by_label(f"Tick {name}").check()
    bench.settle()
    overlay = bench.saved("Save H/V of the ticked sites as CSV").read_text(encoding="utf-8-sig")
    assert {line.split(",")[0] for line in overlay.splitlines()[1:]} == {'"P1"', '"P4"'}

    bench.tab("H/V")
    bench.type("Window (s)", "30")
    bench.tab("Sites")
    bench.page.locator("[data-checked]").wait_for()
    bench.choose("Filter", "State: out of date (1)")
    assert bench.text("#count") == "1 of 4 sites"
    bench.page.get_by_text("The deliverable's cover").click()
    bench.type("Client", 'A "B" & Sons')
    bench.run("Deliverable")
    with zipfile.ZipFile(bench.saved("Save them as ZIP", "link")) as archive:
        assert {"report.docx", "tables.xlsx"} <= set(archive.namelist())
        assert "A &#34;B&#34; &amp; Sons" in archive.read("report.html").decode()

    before = contents(tmp_path / "sitefx-results")
    shutil.rmtree(tmp_path / "sitefx-results")
    assert main(["workbench", str(tmp_path), "--replay"]) == 0
    after = contents(tmp_path / "sitefx-results")
    assert [name for name in before | after if before.get(name) != after.get(name)] == []


def test_a_curve_is_judged_and_saved_with_no_run(opened, two_peaks):
    bench = opened(record=RECORD, hv={"fmin": 0.5})
    bench.page.locator("#sesame summary").click()
    curve = two_peaks.sitefx.hvsr(fmin=0.5)
    assert all(each.description in bench.text("#sesame") for each in curve.sesame)
    assert f"{curve.f0_mean * np.exp(curve.f0_sigma):.2f} Hz" in bench.text("#spread")
    saved = sitefx.read_curve(bench.saved("Save the curve as CSV"))
    np.testing.assert_allclose(saved.value, curve.value, rtol=1e-5)
    with Image.open(bench.saved(f"Save {CURVES} as PNG")) as picture:
        assert picture.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
        assert len(picture.getcolors(10**6)) > 50
    assert not bench.has(".unsound")
    bench.type("Window (s)", "5")
    assert not two_peaks.sitefx.hvsr(fmin=0.5, window=5).sesame.reliable
    assert bench.has(".unsound")


def test_points_are_placed_moved_and_trimmed_on_any_ridge(opened, field_day):
    bench = opened(*field_day.iterdir(), arrays=[ARRAY], shots=[SHOTS])
    bench.tab("Dispersion")

    def curves():
        return bench.session.measurer.curves(bench.session.book.site("Site"))

    array, shots = curves()
    at = np.flatnonzero(np.isfinite(array.value))[8]
    frequency, velocity = array.frequency[at], array.value[at]
    bench.drag(IMAGE, (frequency, velocity), (frequency, 0.75 * velocity))
    bench.click(IMAGE, (10, 480))
    bench.press("Place a Rayleigh point: Mode 1")
    bench.drag("Other curves", (0.1, 100), (100, 0.01))
    edited = curves()[0]
    assert edited.value[at] == pytest.approx(0.75 * velocity, rel=0.01)
    assert (bool(array.ellipticity), edited.ellipticity) == (True, None)
    options = bench.site["arrays"][0]["options"]
    stream = sitefx.read_record(field_day / "array.mseed")
    assert edited == sitefx.array_dispersion(stream, field_day / "stations.csv", **options)
    bench.click(IMAGE, (frequency, edited.value[at]))
    assert curves()[0].value[at] == velocity
    target = sitefx.read_curves(bench.saved("Save the curve as Dinver"))
    assert "Rayleigh mode 1 phase velocity" in [curve.label for curve in target]
    bench.page.get_by_label("Fit these in the inversion").uncheck()
    bench.settle()
    assert curves() == [shots]

    bench.press("Shots")
    ridge = shots.branches[0]
    bench.click(IMAGE, (ridge.frequency[2], ridge.value[2]))
    bench.choose("Mode of Ridge 2", "Mode 1")
    bench.drag(
        IMAGE, (ridge.frequency[5], ridge.value[5]), (ridge.frequency[5], 1.2 * ridge.value[5])
    )
    edited = sitefx.masw(field_day / "shots.sgy", **bench.site["shots"][0]["options"])
    [_, fitted] = dispersion_targets([edited], {})[0][:2]
    assert len(fitted.curve) == len(ridge) - 1
    assert fitted.curve.value[4] == pytest.approx(1.2 * ridge.value[5], rel=0.01)


def test_a_target_and_a_borehole_are_inverted_as_what_they_are(opened, elsewhere):
    model = sitefx.LayeredModel([18, 0], [500, 2000], [200, 800], [1800, 2200])
    curve = sitefx.forward("dispersion", model, np.geomspace(4, 40, 20))
    sitefx.Curve(curve.frequency, curve.value, [0.03] * 20, "dispersion").write(
        elsewhere / "a.target"
    )
    (elsewhere / "hole.csv").write_text(LOG)
    bench = opened(sites=[{"name": "A", "inversion": QUICK}])
    bench.drop(elsewhere / "a.target")
    bench.click(IMAGE, (curve.frequency[0], curve.value[0]))
    bench.drop(elsewhere / "hole.csv")
    assert "3 strata, 2 blow counts" in bench.text("#log")
    assert (bench.site["record"], bench.site["layers"]) == (None, [])
    bench.tab("Inversion")
    assert "curves, the borehole" in bench.text("#contents")
    bench.run("Run the inversion")
    result = sitefx.read_result(bench.folder / "sitefx-results")
    assert len(result.fits[0].observed) == 19
    assert result.provenance.settings["logs"][0]["role"] == "borehole"


def test_first_breaks_and_a_section(opened, field_day, elsewhere):
    bench = opened(
        field_day / "shots.sgy", sites=[{"name": "A", "shots": [SHOTS], "inversion": QUICK}]
    )
    bench.tab("First breaks")
    assert bench.text("#summary") == f"{sitefx.first_breaks(field_day / 'shots.sgy')}."
    assert len(sitefx.first_breaks(bench.saved("Save the picks as pyGIMLi")).time) > 10
    rows = ["position,frequency,velocity"]
    for x in (0, 10, 20):
        model = sitefx.LayeredModel([6 + x / 5, 0], [400, 1200], [180, 500], [1800, 2000])
        curve = sitefx.forward("dispersion", model, np.geomspace(8, 50, 12))
        rows += [f"{x},{f},{v}" for f, v in zip(curve.frequency, curve.value, strict=True)]
    (table := elsewhere / "line.csv").write_text("\n".join(rows))
    bench.drop(table)
    bench.run("Make the section")
    bench.click("Section", (19, 2))
    assert "At 20 m" in bench.text("main")
    assert bench.canvas("Ensemble").is_visible()
    assert not bench.has("#stale")
    bench.type("Contour (m/s)", "300")
    assert bench.has("#stale")
