"""How soon the page answers, in Chromium. It also redraws the manual's pictures of it."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

import sitefx
from sitefx.jobs.site.field_day import DEMO_MODEL, write_field_day
from tests.support import towns
from tests.support.records import white, with_peaks
from tests.support.workbench import Bench, chromium, listening

from .scorecard import PICTURES

TRACES = "Traces and windows"
# From each event to the frame after the one in which this element was refilled, with its plots.
_WATCH = """([type, selector]) => {
  window.watcher?.disconnect();
  window.delays = [];
  let since = null;
  document.addEventListener(type, (event) => (since ??= event.timeStamp), true);
  (window.watcher = new MutationObserver(() => {
    const start = since;
    since = null;
    const note = () => delays.push(performance.now() - start);
    if (start) requestAnimationFrame(() => setTimeout(note));
  })).observe(document.querySelector(selector), { childList: true });
}"""


def delays(bench, event, selector, actions):
    """In ms, after one untimed action."""
    bench.page.evaluate(_WATCH, [event, selector])
    for count, action in enumerate(actions, 1):
        action()
        bench.page.wait_for_function("count => delays.length >= count", arg=count)
        bench.page.wait_for_timeout(60)
    return np.array(bench.page.evaluate("delays")[1:])


def rejections(bench, times):
    places = [bench.pixel(TRACES, (time, 1)) for time in times]
    return delays(
        bench, "pointerup", "aside", [lambda p=p: bench.page.mouse.click(*p) for p in places]
    )


def drags(bench, vs, depth):
    """Each move is to a new model, with its H/V, three Rayleigh modes and three Love modes."""
    x, y = bench.pixel("Profile", (vs, depth))
    bench.page.mouse.move(x, y)
    bench.page.mouse.down()
    moves = [lambda step=step: bench.page.mouse.move(x + step, y) for step in range(1, 42)]
    found = delays(bench, "pointermove", "aside > div", moves)
    bench.page.mouse.move(x, y)
    bench.page.mouse.up()
    return found


def report(card, label, found, target):
    card.at_most(f"{label}: median", np.median(found), target, "ms")
    card.note("  the slowest", found.max(), "ms")


def field_day(card, browser, folder):
    write_field_day(folder)
    thickness, vs = [2, 2, 3, 4, 4, 8, 8, 9, 0], [150, 160, 200, 210, 220, 310, 320, 330, 1000]
    project = {
        "name": "Synthetic demonstration site",
        "arrays": [{"files": ["array.mseed"], "table": "stations.csv"}],
        "shots": [{"files": ["shots.sgy"]}],
        "hv": {"reject_times": [[1260, 1380]]},
        "inversion": {"water_table": 4},
        "layers": [[h, v, None, None] for h, v in zip(thickness, vs, strict=True)],
    }
    (folder / "sitefx-project.json").write_text(json.dumps(project))
    with listening(folder) as listener:
        bench = Bench(browser, listener.address, folder)
        bench.page.screenshot(path=PICTURES / "workbench.png")
        bench.tab("Model")
        bench.page.screenshot(path=PICTURES / "workbench-model.png")
        bench.page.set_viewport_size({"width": 1920, "height": 1080})
        bench.settle()
        report(card, "from a drag of nine layers to the redrawn curves", drags(bench, 320, 27), 50)
        bench.tab("H/V")
        report(card, "a rejected window, of 30", rejections(bench, 2 * [*range(30, 700, 60)]), 100)
        bench.page.close()


def whole_day(card, browser, folder):
    sitefx.synthetic_record(DEMO_MODEL, duration=86_400).write(folder / "day.mseed", "MSEED")
    (folder / "sitefx-project.json").write_text(json.dumps({"record": {"files": ["day.mseed"]}}))
    with listening(folder) as listener:
        began = time.perf_counter()
        bench = Bench(browser, listener.address, folder, (1920, 1080))
        card.at_most(
            "24 h at 100 Hz: from opening to the curves", time.perf_counter() - began, 15, "s"
        )
        report(
            card, "  a rejected window, of 1440", rejections(bench, range(3000, 80_000, 4000)), 300
        )
        began = time.perf_counter()
        bench.press("Zoom in")
        card.at_most("  a zoom", time.perf_counter() - began, 1, "s")


def town_of(folder, count):
    """Each site has half an hour at 100 Hz, in three files. They are links to a few records."""
    own = towns.town("plane under hills", 0, count)
    peaks = np.geomspace(own.f0.min(), own.f0.max(), 12)
    (folder / "records").mkdir()
    for number, peak in enumerate(peaks):
        stream = with_peaks(white(1800, number, rate=100), (peak, 5))
        for trace in stream:
            trace.data = trace.data.astype(np.float32)
            trace.write(str(folder / f".{number}{trace.stats.channel[-1]}"), "MSEED")
    sites = []
    for number, (f0, (x, y)) in enumerate(zip(own.f0, own.points + towns.ORIGIN, strict=True)):
        files = [f"records/P{number}.{letter}.mseed" for letter in "ZNE"]
        for name, letter in zip(files, "ZNE", strict=True):
            (folder / name).hardlink_to(folder / f".{np.abs(np.log(peaks / f0)).argmin()}{letter}")
        known = {"depth": round(own.depth[number], 1)} if number < 20 else {}
        place = {"x": round(x), "y": round(y), "elevation": round(own.elevation[number], 1)}
        sites.append(
            {"name": f"P{number}", **place, "record": {"files": files}, "inversion": known}
        )
    project = {"maps": {"crs": towns.CRS}, "sites": sites}
    (folder / "sitefx-project.json").write_text(json.dumps(project))


def seconds_to_cancel(bench, label, wait):
    bench.page.get_by_role("button", name=label).click()
    bench.page.get_by_text(wait).wait_for()
    began = time.perf_counter()
    bench.page.get_by_role("button", name="Cancel").click()
    bench.page.get_by_text("was cancelled").wait_for()
    return time.perf_counter() - began


def large_project(card, browser, folder):
    town_of(folder, 1000)
    with listening(folder) as listener:
        bench = Bench(browser, listener.address, folder)
        stopped = seconds_to_cancel(bench, "Run the sites that changed", "Doing the sites")
        bench.run("Run the sites that changed")
        bench.page.close()
    began = time.perf_counter()
    with listening(folder) as listener:
        bench = Bench(browser, listener.address, folder, (1920, 1080))
        opening = time.perf_counter() - began
        card.at_most(
            "1,000 sites of three files: from opening to the map and table", opening, 3, "s"
        )
        bench.page.locator("[data-checked]").wait_for()
        card.note(
            "  until every result is checked against its files", time.perf_counter() - began, "s"
        )
        steps = [lambda: bench.page.keyboard.press("j")] * 21
        report(
            card, "  the next site, on the map", delays(bench, "keydown", "aside > div", steps), 300
        )
        bench.page.set_viewport_size({"width": 1280, "height": 800})
        bench.choose("Colour", "Depth to bedrock (m)")
        for name in ("P21", "P22", "P23"):
            bench.page.get_by_label(f"Tick {name}", exact=True).check()
        bench.settle()
        bench.page.screenshot(path=PICTURES / "workbench-sites.png")
        bench.page.set_viewport_size({"width": 1920, "height": 1080})
        bench.tab("H/V")
        bench.reload()
        report(card, "  the next site's H/V", delays(bench, "keydown", "aside", steps), 300)
        places = range(30, 700, 60)
        report(card, "  a rejected window", rejections(bench, places), 300)
        bench.tab("Inversion")
        stopped = max(stopped, seconds_to_cancel(bench, "Run the inversion", "sampling"))
        card.at_most("  from Cancel to the end of a run, the slower of two", stopped, 2, "s")


def run(card):
    with chromium() as browser:
        for part in (field_day, whole_day, large_project):
            with tempfile.TemporaryDirectory() as folder:
                part(card, browser, Path(folder))
