"""Every kind of page, in a real browser."""

import json
import os
import re
import subprocess

import pytest
from playwright.sync_api import sync_playwright

import sitefx
from tests.promises.test_promises import STORED
from tests.support.shared import program
from tests.support.towns import write_curve

WIDTHS = (390, 1280)
# It reports, for each page, its pictures, those that are blank, and whether it scrolls sideways.
HARNESS = """<body onload="document.title = JSON.stringify([...document.querySelectorAll('iframe')]
.map(frame => { const page = frame.contentDocument, root = page.documentElement;
  const pictures = [...page.querySelectorAll('img, svg.drawn')];
  return [pictures.length, pictures.filter(each => each.naturalWidth === 0).length,
          root.scrollWidth > root.clientWidth] }))">"""


@pytest.fixture(scope="module")
def pages(tmp_path_factory, record):
    folder = tmp_path_factory.mktemp("pages")
    for kind in ("site", "inversion", "abic", "earthquakes", "basin", "power-ratios", "lateral"):
        sitefx.read_result(STORED / f"{kind}.json").write(folder / kind)
    sitefx.read_result(STORED / "2/dispersion-inversion.json").write(folder / "field day")
    record.write(folder / "a.mseed", "MSEED")
    (folder / "sites.csv").write_text(f"name,records,x,y\n{'long' * 30},a.mseed,0,0\nB,lost,9,9")
    sitefx.survey(folder / "sites.csv", folder / "survey")
    return folder, sorted(folder.rglob("*.html"))


def test_no_page_can_ask_the_network(pages):
    for text in (path.read_text(encoding="utf-8") for path in pages[1]):
        assert "default-src 'none'; img-src data:; style-src 'unsafe-inline'" in text
        assert not re.search(r"""(src|href)="(?!data:)[^"]*//|<script|@import""", text)


def test_every_picture_shows_and_nothing_overflows(pages):
    folder, paths = pages
    frames = [(path.relative_to(folder), width) for path in paths for width in WIDTHS]
    (folder / "frames.htm").write_text(
        HARNESS
        + "".join(f'<iframe src="{path}" width="{width}"></iframe>' for path, width in frames)
    )
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    profile, address = f"--user-data-dir={folder / 'profile'}", (folder / "frames.htm").as_uri()
    command = [program("chromium"), *flags.split(), profile, address]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    found = json.loads(re.search("<title>(.*)</title>", done.stdout)[1])
    assert len(paths) == 10
    for frame, (pictures, blank, overflows) in zip(frames, found, strict=True):
        assert (pictures > 0, blank, overflows) == (True, 0, False), frame


def test_a_surveys_index_sorts_and_filters_and_its_maps_link(tmp_path):
    write_curve(tmp_path / "a.hv", 3.0)
    rows = "A,a.hv,,0,0\nB,,1,90,0\nC,lost,,0,80\nD,,9,70,70"
    (tmp_path / "sites.csv").write_text(f"name,records,f0,x,y\n{rows}")
    sitefx.survey(tmp_path / "sites.csv", tmp_path / "out", workers=1, cell_size=20)
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=program("chromium")).new_page()
        page.goto((tmp_path / "out/index.html").as_uri())

        def shown():
            cells = page.locator(".sites tbody th:visible").all()
            return "".join(
                c.inner_text() for c in sorted(cells, key=lambda c: c.bounding_box()["y"])
            )

        page.get_by_label("Sort by").select_option(label="f0")
        assert shown() == "BADC"
        page.get_by_label("Reversed").check()
        assert shown() == "CDAB"
        page.get_by_label("Verdict").first.select_option(label="Failed (1)")
        assert shown() == "C"
        sheet, circle = page.locator(".sheet-map").first, page.locator("circle").first
        scale = sheet.bounding_box()["width"] / 740
        sheet.click(
            position={axis: scale * float(circle.get_attribute(f"c{axis}")) for axis in "xy"}
        )
        page.get_by_text("Back to the survey").click()
        assert page.url.endswith("out/index.html")
