"""Each view in Chromium, with real clicks, drags and keys. No test may cause a console error."""

import json
import shutil

import numpy as np
import pytest

import sitefx
from sitefx.cli import main
from sitefx.jobs.site.field_day import DEMO_MODEL

from .pieces import ARRAY, CURVES, IMAGE, QUICK, RECORD, SETTLED, SHOTS, TRACES


def test_windows_and_peaks(opened, two_peaks):
    bench = opened(record=RECORD)
    assert "14 of 15 windows" in bench.text("#kept")
    before = bench.picture(CURVES)
    bench.click(TRACES, (30, 1))
    bench.drag(TRACES, (610, 1), (770, 2))
    bench.click(TRACES, (690, 1))
    bench.click(TRACES, (210, 1))
    edits = {"reject_times": [[0, 60], [600, 660], [720, 780]], "keep_times": [[180, 240]]}
    assert bench.site["hv"] == edits
    assert bench.picture(CURVES) != before
    upper = two_peaks.sitefx.hvsr(**edits).peaks[-1]
    bench.click(CURVES, (upper.frequency, upper.amplitude))
    bench.type("Smoothing b", "30")
    same = two_peaks.sitefx.hvsr(**bench.site["hv"])
    assert same.f0 == pytest.approx(7, rel=0.03)
    shown = bench.text("aside"), bench.picture(CURVES), bench.picture(TRACES)
    assert f"{same.f0:.3g} Hz amplitude {same.a0:.2g}" in shown[0]
    assert str(same.windows) in shown[0]
    bench.reload()
    assert (bench.text("aside"), bench.picture(CURVES), bench.picture(TRACES)) == shown
    bench.press("the band to fit")
    bench.drag(CURVES, (0.5, 1), (12, 1))
    assert bench.site["inversion"]["fit_band"] == pytest.approx([0.5, 12], rel=0.02)
    for _ in range(7):  # past the reload
        bench.press("Undo")
    assert (bench.site["hv"], bench.picture(CURVES)) == ({}, before)
    bench.press("Redo")
    assert bench.site["hv"] == {"reject_times": [[0, 60]]}


def test_windows_by_keyboard_and_refusals(opened, two_peaks):
    bench = opened(record=RECORD)
    bench.canvas(TRACES).focus()
    bench.keys("ArrowRight", "ArrowRight", "Space", "+")
    assert bench.site["hv"] == {"reject_times": [[60, 120]]}
    bench.keys("Control+z")
    bench.type("Window (s)", "long")
    assert "“Window (s)”: input should be a valid number" in bench.text("#message")
    assert bench.site["hv"] == {}
    bench.type("Window (s)", "5000")
    assert "shorter than one window" in bench.text("main")
    bench.keys("Control+z", "Tab")
    assert "14 of 15" in bench.text("#kept")
    bench.canvas(TRACES).focus()
    bench.keys("5")
    assert bench.canvas("Profile").is_visible()


@pytest.mark.parametrize(
    ("tab", "request_name", "canvas"), [("H/V", "hv", CURVES), ("Model", "model", "Profile")]
)
def test_a_late_failure_leaves_a_newer_view_alone(opened, two_peaks, tab, request_name, canvas):
    bench, held = opened(record=RECORD), []
    bench.tab(tab)
    bench.page.route(f"**/api/{request_name}", lambda route: held.append(route), times=1)
    with bench.page.expect_request(f"**/api/{request_name}"):
        bench.page.evaluate("void window.onhashchange()")
    bench.page.evaluate("window.onhashchange()")
    held[0].fulfill(json={"error": "too late"})
    bench.settle()
    assert bench.canvas(canvas).is_visible()
    assert "oo late" not in bench.text("body")


def test_typing_and_tabbing_between_fields(opened, two_peaks):
    bench = opened(record=RECORD)
    bench.type("Fit from", "0.5", last=("Tab",))
    bench.keys("8", "Enter")
    assert bench.site["inversion"]["fit_band"] == [0.5, 8]
    bench.tab("Model")
    bench.page.get_by_label("Thickness of layer 1").click(click_count=3)
    bench.keys(*"7", "Tab", *"333", "Tab", *"700", "Tab", *"1900")
    bench.page.get_by_label("from this model").click()
    bench.settle()
    assert (bench.site["layers"][0], bench.site["start_from_layers"]) == (
        [7, 333, 700, 1900],
        True,
    )


def test_trimming_ridges_and_sensors(opened, field_day):
    bench = opened(*field_day.iterdir(), arrays=[ARRAY], shots=[SHOTS])
    bench.tab("Dispersion")
    bench.click("Layout", (0, 8))
    bench.drag(IMAGE, (10, 130), (16, 250))
    options = bench.site["arrays"][0]["options"]
    assert options["exclude"] == ["S1"]
    stream = sitefx.read_record(field_day / "array.mseed")
    array = sitefx.array_dispersion(stream, field_day / "stations.csv", **options)
    assert 9 < array.summary()["band"][1] < 10 > array.love.summary()["band"][1]
    assert str(array).splitlines()[0][4:] in bench.text("#summary")

    bench.press("Shots")
    bench.choose("Mode of Ridge 2", "Mode 1")
    bench.canvas(IMAGE).focus()
    bench.keys("ArrowRight", "Space")
    bench.click(IMAGE, (20, 330))
    bench.press("Take the ridge: Mode 2")
    shots = sitefx.masw(field_day / "shots.sgy", **bench.site["shots"][0]["options"])
    assert np.isnan(shots.value[0]) and np.isfinite(shots.value[1])
    assert [branch.mode for branch in shots.branches] == [1, 2]
    marked = shots.branches[1]
    assert np.interp(20, marked.frequency, marked.value) == pytest.approx(330, rel=0.1)
    higher = shots.branches[0]
    truth = sitefx.forward("dispersion", DEMO_MODEL, higher.frequency, **higher.forward_options)
    np.testing.assert_allclose(higher.value, truth.value, rtol=0.03)
    assert str(shots).splitlines()[-1] in bench.text("#summary")
    shown = bench.text("#summary")
    bench.reload()
    assert bench.text("#summary") == shown


def test_dragging_a_model(opened, two_peaks):
    layers = [[10, 200, None, None], [20, 300, 900, None], [0, 800, None, None]]
    bench = opened(record=RECORD, layers=layers)
    bench.tab("Model")
    before = [bench.picture(name) for name in ("H/V of the model", "Dispersion of the model")]
    bench.page.mouse.move(*bench.pixel("Profile", (300, 20)))
    bench.page.mouse.down()
    bench.page.mouse.move(*bench.pixel("Profile", (400, 20)), steps=4)
    bench.page.wait_for_function(
        "() => !document.querySelector('#vs30').textContent.includes('257')"
    )
    assert bench.site["layers"] == layers  # the curves follow before it is dropped
    bench.page.mouse.up()
    bench.settle()
    bench.drag("Profile", (600, 10), (600, 15))
    thickness, vs, vp, _ = np.array(bench.site["layers"], float).T
    np.testing.assert_allclose([*thickness[:2], vs[1], vp[1]], [15, 15, 400, 1200], rtol=0.02)
    assert bench.picture("H/V of the model") != before[0]
    assert bench.picture("Dispersion of the model") != before[1]
    bench.reload()
    assert float(bench.text("#vs30").split()[0]) == pytest.approx(
        30 / np.sum(thickness / vs), abs=1
    )
    bench.canvas("Profile").focus()
    bench.keys("ArrowRight")
    bench.page.wait_for_timeout(400)
    bench.settle()
    assert bench.site["layers"][0][1] == 204
    bench.type("Vp of layer 1", "100")
    assert "vp" in bench.text("#message").lower()
    assert bench.site["layers"][0][2] is None


def test_an_inversion_is_cancelled_run_and_replayed(opened, record, tmp_path):
    record.write(tmp_path / "a.mseed", "MSEED")
    bench = opened(record=RECORD, inversion=SETTLED | {"fit_band": [1, 8]})
    bench.click(TRACES, (30, 1))
    bench.tab("Inversion")
    bench.choose("Building code", "Eurocode 8")
    bench.type("Depth to bedrock (m) from", "20", last=())
    bench.page.get_by_role("button", name="Run the inversion").click(delay=150)
    bench.press("Cancel")
    bench.page.get_by_text("The run was cancelled").wait_for()
    assert "replaced no result" in bench.text("#run")
    assert not (tmp_path / "sitefx-results").exists()
    bench.press("Run the inversion")
    bench.reload()
    bench.page.locator("#grade").wait_for()
    shown = sitefx.read_result(tmp_path / "sitefx-results")
    assert bench.text("#grade") == "Estimated"
    assert bench.text("#vs30").startswith(f"{shown.inversion.vs30:.0f} m/s")
    assert f"Class {shown.inversion.site_class().name} by Eurocode 8" in bench.text("aside")
    with bench.page.expect_popup() as report:
        bench.press("Open the report", "link")
    report.value.wait_for_load_state()
    assert "Windows were rejected from 0 to 60 s" in report.value.locator("body").inner_text()
    shutil.rmtree(tmp_path / "sitefx-results")
    assert main(["workbench", str(tmp_path), "--replay"]) == 0
    assert sitefx.read_result(tmp_path / "sitefx-results") == shown
    bench.reload()
    assert bench.page.locator("#stale").count() == 0
    record.slice(record[0].stats.starttime + 1).write(tmp_path / "a.mseed", "MSEED")
    bench.reload()
    assert bench.page.locator("#stale").count() == 1
    record.write(tmp_path / "a.mseed", "MSEED")
    bench.type("Depth to bedrock (m) to", "25")
    assert bench.site["inversion"]["depth"] == [20, 25]
    assert "have changed since" in bench.text("#stale")


def test_an_unreliable_result_shows_no_vs30(opened, field_day):
    bench = opened(field_day / "shots.sgy", shots=[SHOTS], inversion=QUICK)
    bench.tab("Inversion")
    bench.run("Run the inversion")
    assert bench.text("#grade") == "Unreliable"
    assert (bench.page.locator("#vs30").count(), "Class" in bench.text("aside")) == (0, False)


def test_a_survey_site_is_corrected_and_rerun(opened, two_peaks, tmp_path):
    name = '<img src="x" onerror="alert(1)">'
    quoted = name.replace('"', '""')
    rows = f'name,records,x,y\nA,a.mseed,0,0\n"{quoted}",a.mseed,300,100\nC,lost.mseed,100,300\n'
    (tmp_path / "sites.csv").write_text(rows)
    sitefx.survey(tmp_path / "sites.csv", tmp_path / "out", window=30, workers=1)
    bench = opened()
    bench.click("Map of the sites", (100, 300))
    assert "no file matches 'lost.mseed'" in bench.text("aside")
    bench.click("Map of the sites", (300, 100))
    bench.tab("Look at it")
    assert "windows of 30 s" in bench.text("#kept")
    assert bench.value("Site") == name
    bench.click(TRACES, (10, 1))
    bench.page.get_by_role("button", name="Use the peak").click()
    bench.settle()
    shown = bench.text("#f0").split()[0]
    bench.reload()
    bench.tab("Sites")
    assert "out of date" in bench.text("#stale")
    bench.run("Run the sites that changed")
    assert bench.page.locator("#stale").count() == 0
    assert bench.text("#f0") == f"{shown} Hz"
    assert json.loads((tmp_path / "out/corrections.json").read_text()).keys() == {name}
    again = sitefx.survey(tmp_path / "sites.csv", tmp_path / "out", window=30, workers=1)
    assert again.reused == 2
    assert [site["f0"] for site in again.sites[:2]] == pytest.approx([1, 7], rel=0.1)


def test_dropped_and_picked_files(opened, field_day, tmp_path, elsewhere):
    bench = opened()
    (notes := elsewhere / "<b>notes.mseed").write_bytes(b"\0\1\2 not a record" * 20)
    bench.drop(notes)
    assert bench.text("#message").startswith("<b>notes.mseed: ")
    assert not (tmp_path / "sitefx-project.json").exists()
    bench.page.locator("input[type=file]").set_input_files(sorted(field_day.iterdir()))
    bench.page.locator("#f0").wait_for()
    bench.settle()
    [array], [shots] = bench.site["arrays"], bench.site["shots"]
    assert (ARRAY.items() <= array.items(), shots["files"]) == (True, ["shots.sgy"])
    assert "not used: true.model" in bench.text("#message")
    bench.tab("Files")
    bench.press("Remove Shots 1")
    bench.page.get_by_label("shots.sgy").check()
    bench.press("Open 1 file")
    assert bench.site["shots"] == [shots]


def test_the_demo(opened):
    bench = opened()
    bench.press("Open the demo")
    truth = sitefx.forward("dfa-fullwave", DEMO_MODEL, np.geomspace(1, 4, 200))
    f0 = float(bench.text("#f0").split()[0])
    assert f0 == pytest.approx(truth.frequency[truth.value.argmax()], rel=0.05)
