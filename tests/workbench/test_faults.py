"""Things that go wrong on an ordinary day, each in Chromium and in Firefox."""

import errno
import json
import shutil
import time
from unittest.mock import Mock

import numpy as np

import sitefx
from sitefx.workbench import folder as folder_module

from .pieces import ARRAY, IMAGE, QUICK, RECORD, SHOTS, TRACES, in_both_browsers, recording

pytestmark = in_both_browsers
LAYERS = [[4, 150, None, None], [10, 200, None, None], [20, 300, None, None], [0, 800, None, None]]


def survey_in(folder, rows, output="out"):
    (folder / "sites.csv").write_text("name,records,x,y,f0\n" + rows)
    return sitefx.survey(folder / "sites.csv", folder / output, workers=1)


def test_a_failed_run_gives_its_reason_and_can_be_run_again(opened, two_peaks):
    bench = opened(record=RECORD, inversion=QUICK | {"depth": 0})
    bench.tab("Inversion")
    bench.run("Run the inversion")
    assert "epth" in bench.text("#run")
    bench.reload()
    assert bench.page.get_by_role("button", name="Run the inversion").is_enabled()


def test_a_survey_that_cannot_be_rerun_says_why(opened, tmp_path):
    survey_in(tmp_path, "A,,0,0,2\nB,,100,0,3\n")
    (tmp_path / "sites.csv").write_text("name,f0\nA,2\na,3\n")
    bench = opened()
    bench.run("Run the sites that changed")
    assert "is already on line 2" in bench.text("#run")
    assert bench.text("#count") == "2 sites"
    assert bench.page.get_by_role("button", name="Run the sites that changed").is_enabled()


def test_each_site_keeps_its_own_edits(opened, two_peaks, elsewhere):
    bench = opened(sites=[{"name": "A", "record": RECORD}])
    bench.click(TRACES, (30, 1))
    bench.type("Window (s)", "30")
    edited, shown = bench.site, bench.text("aside")
    bench.drop(recording(elsewhere / "two.mseed", channels="NE"))
    assert "two.mseed: missing component: vertical" in bench.text("#message")
    assert bench.site == edited
    bench.drop(recording(elsewhere / "B.mseed"))
    assert (bench.value("Site"), bench.value("Window (s)"), bench.text("#file")) == (
        "B",
        "",
        "B.mseed",
    )
    bench.page.locator("#file").click()
    bench.keys("PageUp")
    assert bench.sites["A"] == edited
    assert bench.text("aside").startswith(shown)


def test_a_record_is_not_joined_with_the_demo(opened, field_day, tmp_path, elsewhere):
    shutil.copytree(field_day, tmp_path / "sitefx-demo-data")
    shots = {"files": ["sitefx-demo-data/shots.sgy"]}
    bench = opened(sites=[{"name": "Demo", "shots": [shots]}])
    bench.drop(recording(elsewhere / "B.mseed"))
    assert (bench.sites["Demo"]["record"], bench.sites["B"]["shots"]) == (None, [])


def test_ranges_keep_what_was_typed(opened, two_peaks):
    bench = opened(record=RECORD)
    first = bench.text("#f0")
    bench.page.get_by_role("button", name="Use the peak").click()
    bench.settle()
    assert bench.text("#f0") != first
    for end in ("from", "to"):
        bench.type(f"Seek f0 {end}", "", last=("Backspace", "Enter"))
    assert (bench.text("#f0"), bench.site["hv"]) == (first, {})
    assert bench.value("Seek f0 from") == bench.value("Seek f0 to") == ""

    bench.tab("Inversion")
    bench.type("Depth to bedrock (m) to", "30")
    bench.type("Depth to bedrock (m) from", "20")
    assert bench.site["inversion"]["depth"] == [20, 30]
    bench.type("Depth to bedrock (m) from", "40")  # above the other end, until that changes
    assert "It is still 20 to 30" in bench.text("aside")
    bench.type("Depth to bedrock (m) to", "50")
    assert bench.site["inversion"]["depth"] == [40, 50]
    bench.type("Water table (m) from", "-5")
    assert bench.text("#message").startswith("“Water table (m)”: ")
    bench.type("Depth to bedrock (m) from", "-5")
    assert bench.site["inversion"] == {"depth": [40, 50]}


def test_layers_go_and_split_one_at_a_time(opened, two_peaks):
    bench = opened(record=RECORD, layers=LAYERS)
    bench.tab("Model")
    bench.page.get_by_label("Remove layer 3").dblclick()
    bench.settle()
    assert bench.site["layers"] == [*LAYERS[:2], LAYERS[3]]
    bench.page.get_by_label("Vs of layer 2").click()
    bench.press("Split layer 2")
    assert [layer[:2] for layer in bench.site["layers"]] == [[4, 150], [5, 200], [5, 200], [0, 800]]


def test_the_image_stays_whatever_is_marked(opened, field_day, tmp_path):
    bench = opened(field_day / "shots.sgy", shots=[SHOTS])
    before = bench.text("#summary")
    bench.click(IMAGE, (20, 330))
    bench.press("Take the ridge: Fundamental")
    assert bench.site["shots"][0]["options"] == {}
    bench.page.get_by_role("button", name="The present one").click()
    assert bench.text("#summary") == before
    bench.click(IMAGE, (20, 330))
    bench.press("Take the ridge: Fundamental")
    bench.page.get_by_role("button", name="The new one").click()
    bench.settle()
    shots = sitefx.masw(tmp_path / "shots.sgy", **bench.site["shots"][0]["options"])
    assert np.nanmin(shots.value) > 200
    assert np.all(np.diff(shots.value) < 0)
    bench.press("Undo")

    bench.choose("Mode of Fundamental", "No mode")
    assert "no fundamental" in bench.text("#problem")
    assert bench.canvas(IMAGE).is_visible()
    bench.press("Clear the marks")
    bench.drag(IMAGE, (3, 2000), (300, 1))
    assert "“Restore all points”" in bench.text("#problem")
    assert bench.canvas(IMAGE).is_visible()
    bench.press("Restore all points")
    assert bench.text("#summary") == before

    (tmp_path / "shots.sgy").unlink()
    bench.tab("Model")
    assert "shots.sgy" in bench.text("#notices")


def test_an_arrays_end_stays_trimmed(opened, field_day):
    array = ARRAY | {"options": {"horizontals": False}}
    bench = opened(field_day / "array.mseed", field_day / "stations.csv", arrays=[array])
    bench.tab("Dispersion")
    bench.drag(IMAGE, (9, 2000), (100, 1))
    bench.click("Layout", (0, 8))
    [curve] = bench.session.measurer.curves(bench.session.book.site("Site"))
    assert "S1" not in curve.layout.names
    assert bench.site["arrays"][0]["options"]["trim"][-1][1] > curve.frequency[-1]
    assert curve.summary()["band"][1] < 9.2


def test_a_cancel_is_quick_and_says_what_was_replaced(opened, tmp_path):
    recording(tmp_path / "a.mseed")
    survey_in(tmp_path, "A,a.mseed,0,0\n")
    rows = "".join(f"S{n},a.mseed,{n},0\n" for n in range(500))
    (tmp_path / "sites.csv").write_text("name,records,x,y\n" + rows)
    bench = opened()
    bench.page.get_by_role("button", name="Run the sites that changed").click()
    while not (tmp_path / "out/sites/S1/site.json").exists():
        time.sleep(0.05)
    heard = bench.page.get_by_role("button", name="Cancel").evaluate(
        "(button) => (button.click(), button.parentElement.textContent)"
    )
    assert "Cancelling" in heard
    bench.finish()
    done = len(list(tmp_path.glob("out/sites/S*/site.json")))
    assert f"after {done} site(s) had got new results" in bench.text("#run")
    assert done < 500


def test_surveys_among_many_files_are_offered_by_name(opened, tmp_path):
    (tmp_path / "a").mkdir()
    for number in range(3100):
        (tmp_path / f"a/{number}.sac").touch()
    rows = "".join(f"P{n},,,,2\n" for n in range(300))
    survey_in(tmp_path, rows, "north")
    survey_in(tmp_path, rows, "south")
    bench = opened()
    bench.press("The survey in south")
    assert bench.text("#count") == "300 sites"
    bench.page.locator(".scroll").evaluate("(list) => (list.scrollTop = 1e6)")
    bench.press("P299")
    details = bench.page.locator("aside").get_by_text("P299").bounding_box()
    assert 0 < details["y"] < 300


def test_a_site_with_another_record_is_out_of_date(opened, tmp_path):
    recording(tmp_path / "a.mseed")
    recording(tmp_path / "b.mseed", 5)
    survey_in(tmp_path, "A,a.mseed,0,0\nB,b.mseed,50,0\n")
    bench = opened()
    bench.page.locator("[data-checked]").wait_for()
    assert not bench.has("#stale")
    (tmp_path / "sites.csv").write_text("name,records,x,y\nA,b.mseed,0,0\nB,b.mseed,50,0\n")
    bench.reload()
    assert "out of date" in bench.text("#stale")
    assert bench.text("table.sites").count("out of date") == 1


def test_a_run_that_could_not_be_saved_is_refused_first(opened, two_peaks, monkeypatch):
    bench = opened(record=RECORD)
    bench.tab("Inversion")
    for code in (errno.ENOSPC, errno.EROFS):
        refusing = Mock(side_effect=OSError(code, errno.errorcode[code]))
        monkeypatch.setattr(folder_module.tempfile, "TemporaryFile", refusing)
        bench.press("Run the inversion")
        assert f"could not be saved: {errno.errorcode[code]}" in bench.text("#message")
    assert bench.session.run is None


def test_a_folder_that_was_moved_is_not_made_again(opened, two_peaks, tmp_path):
    bench = opened(record=RECORD)
    moved = tmp_path.rename(tmp_path.with_name(f"{tmp_path.name} moved"))
    bench.click(TRACES, (30, 1))
    assert "was moved" in bench.text("#message")
    assert not tmp_path.exists()
    moved.rename(tmp_path)
    bench.reload()
    bench.click(TRACES, (30, 1))
    assert bench.site["hv"] == {"reject_times": [[0, 60]]}


def test_a_save_that_missed_another_is_refused_and_undo_outlasts_a_restart(opened, two_peaks):
    first, second = opened(record=RECORD), opened()
    first.click(TRACES, (30, 1))
    second.click(TRACES, (90, 1))
    second.page.get_by_text("changed elsewhere").wait_for()
    second.settle()
    assert first.site["hv"] == {"reject_times": [[0, 60]]}
    assert "1 by hand" in second.text("#kept")
    second.press("Undo")
    assert json.loads((first.folder / "sitefx-project.json").read_text()) == {"record": RECORD}
