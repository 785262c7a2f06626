"""The tutorials at full length: whether their answers hold. It redraws their pictures."""

import tempfile
from contextlib import chdir
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import sitefx
from sitefx.jobs.site.field_day import DEMO_MODEL
from tests.docs.test_manual import blocks, commands
from tests.docs.test_manual import run as run_command
from tests.support.workbench import Bench, chromium, listening

from .scorecard import PICTURES


def judge(card, label, inversion, truth, grade):
    low, high = inversion.vs30_interval()
    card.at_least(
        f"{label}: Vs30 of {truth.vs30:.0f} lies in {low:.0f} to {high:.0f}",
        low < truth.vs30 < high,
        1,
    )
    card.at_least(f"  it is graded {grade}", inversion.grade == grade, 1)


def first_record(card):
    for line in commands("first-record"):
        run_command(line)
    result = sitefx.read_result("out")
    judge(card, "a first record", result.inversion, DEMO_MODEL, "estimated")
    result.hv.plot().savefig(PICTURES / "first-hv.png", dpi=100)
    result.inversion.plot().savefig(PICTURES / "first-inversion.png", dpi=100)


def field_day(card):
    *before, edit = commands("field-day")
    for line in before:
        run_command(line)
    result = sitefx.read_result("out")
    judge(card, "a field day", result.inversion, DEMO_MODEL, "measured")
    result.shots[0].plot().savefig(PICTURES / "day-shots.png", dpi=100)
    Path("out").rename("sitefx-results")
    Path("sitefx-project.json").write_text('{"sites": [{"name": "Site"}]}')
    with listening(Path()) as listener, chromium() as browser:
        bench = Bench(browser, listener.address, Path())
        bench.tab("Inversion")
        bench.page.locator("main > .stage").screenshot(path=PICTURES / "day-inversion.png")
        page = browser.new_page(viewport={"width": 900, "height": 1000})
        page.goto(Path("sitefx-results/report.html").absolute().as_uri())
        end = page.locator(".sheet").bounding_box()["y"]
        page.screenshot(
            path=PICTURES / "report.png",
            full_page=True,
            clip={"x": 0, "y": 0, "width": 900, "height": end + 20},
        )
    run_command(edit)


def handover(card):
    Path("bh1.csv").write_text(blocks("handover", "csv")[0])
    Path("project.toml").write_text(blocks("handover", "toml")[0])
    for line in commands("handover"):
        run_command(line)
    judge(card, "a handover", sitefx.read_result("hall").inversion, DEMO_MODEL, "measured")
    with Image.open("hall/client/figures/vs_and_log.png") as picture:
        picture.reduce(2).save(PICTURES / "handover.png")


def notebook(card):
    exec("\n".join(blocks("notebook", "python")), names := {})
    names["axes"].figure.savefig(PICTURES / "notebook-guess.png", dpi=100)
    judge(card, "the notebook", names["inversion"], names["truth"], "estimated")


def run(card):
    for part in (first_record, field_day, handover, notebook):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            part(card)
        plt.close("all")
