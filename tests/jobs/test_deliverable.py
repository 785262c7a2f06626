"""The client's files, opened by other programs' readers."""

import io
import os
import re
import subprocess
import sys
from dataclasses import replace

import docx
import numpy as np
import openpyxl
import pytest
from PIL import Image

import sitefx
from sitefx.cli import main
from sitefx.report.document import text_in_feet
from tests.promises.test_promises import STORED
from tests.support.records import TWO_LAYERS

pytestmark = pytest.mark.filterwarnings("ignore::sitefx.SitefxWarning")
HOSTILE = '=HYPERLINK("x") </style><b>$\\x$ & Ōtaki 5 m'
HOLE = sitefx.Borehole(HOSTILE, [(0, 12, HOSTILE)], [(3, 10, 0)])


def words_in(path):
    document = docx.Document(path)
    cells = (cell.text for table in document.tables for row in table.rows for cell in row.cells)
    return "\n".join([*(paragraph.text for paragraph in document.paragraphs), *cells])


def sheets_in(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def ags_faults(path):
    if not os.environ.get("CI"):
        pytest.importorskip("python_ags4", reason="it needs python-ags4, which make test installs")
    from python_ags4 import AGS4

    return {rule: found for rule, found in AGS4.check_file(path).items() if "Rule" in rule}


@pytest.fixture(scope="module")
def delivered(tmp_path_factory, site_result):
    folder = tmp_path_factory.mktemp("client")
    Image.new("RGB", (60, 20)).save(folder / "logo.jpg")
    keys = "".join(f"{key} = '{HOSTILE}'\n" for key in ("title", "site", "client", "author"))
    (project := folder / "project.toml").write_text(
        f'{keys}job_number = 7\nlogo = "logo.jpg"', "utf-8"
    )
    site_result.write(folder / "out")
    sitefx.deliver(site_result, folder / "si", project=project, compare_with=HOLE)
    assert main(["report", str(folder / "out"), "--feet", "-o", str(folder / "feet")]) == 0
    return folder


def test_every_format_has_the_same_answer(delivered, site_result):
    result, folder = site_result.inversion, delivered / "si"
    for text in (words_in(folder / "report.docx"), (folder / "report.html").read_text("utf-8")):
        for words in (
            f"{result.vs30:.0f} m/s",
            "Design model",
            "Limits",
            "Method",
            "Sánchez-Sesma",
        ):
            assert words in text
    header, *rows = sheets_in(folder / "tables.xlsx")["Design model"]
    model = result.design_model
    assert [row[header.index("Vs (m/s)")] for row in rows] == model.vs.tolist()
    assert rows[0][header.index("G0 (MPa)")] == pytest.approx(
        model.density[0] * model.vs[0] ** 2 / 1e6
    )
    pasted = [line.split("\t") for line in (folder / "deepsoil.txt").read_text().splitlines()]
    assert (float(pasted[1][1]), float(pasted[1][3])) == (model.thickness[0], model.vs[0])
    names = [path.name for path in (folder / "figures").iterdir()]
    assert {"vs_and_log.png", "vs_and_log.svg", "hv.png", "amplification.svg"} <= set(names)


def test_the_ags_file_passes_its_checker(delivered):
    assert ags_faults(delivered / "si/results.ags") == {}


def test_a_users_text_stays_text(delivered):
    folder = delivered / "si"
    assert words_in(folder / "report.docx").count(HOSTILE) >= 5
    cells = [
        c for sheet in openpyxl.load_workbook(folder / "tables.xlsx") for row in sheet for c in row
    ]
    assert {cell.data_type for cell in cells if cell.value == HOSTILE} == {"s"}
    page = (folder / "report.html").read_text("utf-8")
    assert (page.count("</style>"), "<b>$" in page) == (1, False)


def test_feet_are_used_throughout(delivered, site_result):
    folder, model = delivered / "feet", site_result.inversion.design_model
    sheets = sheets_in(folder / "tables.xlsx")
    texts = [words_in(folder / "report.docx"), str(sheets), (folder / "strata.txt").read_text()]
    texts += re.findall(r"<!-- (.*) -->", (folder / "figures/vs_profile.svg").read_text("utf-8"))
    assert not re.findall(r"\d m\b|\(m\)|m/s|kg/m|kN/m|MPa", " ".join(texts))
    assert "Depth (ft)" in texts
    np.testing.assert_allclose([row[2] for row in sheets["Design model"][1:]], model.vs / 0.3048)


def test_measures_in_a_sentence_are_converted():
    said = "Vs30 is 305 to 610 m/s, H800 is 30 m (15 to 61), at 2 Hz, 30 mm or 10 ft."
    assert (
        text_in_feet(said)
        == "Vs30 is 1001 to 2001 ft/s, H800 is 98 ft (49 to 200), at 2 Hz, 30 mm or 10 ft."
    )


def test_an_unreliable_result_leaves_nothing_to_design_on(tmp_path, site_result):
    sitefx.deliver(site_result, tmp_path)
    sitefx.deliver(replace(site_result.inversion, interrupted=True), tmp_path)
    assert not list(tmp_path.glob("*.txt")) + list(tmp_path.glob("figures/vs_*"))
    assert "Design model" not in sheets_in(tmp_path / "tables.xlsx")
    assert "This result is unreliable" in (text := words_in(tmp_path / "report.docx"))
    vs30 = f"{site_result.inversion.vs30:.0f}"
    assert f"{vs30} m/s" not in text
    assert f'"{vs30}"' not in (tmp_path / "results.ags").read_text()


@pytest.mark.parametrize(
    "path",
    sorted({*STORED.rglob("*.json")} - {*STORED.glob("project/*")}),
    ids=lambda p: f"{p.parent.name}-{p.stem}",
)
def test_every_stored_result_has_a_report(path, tmp_path):
    if not isinstance(sitefx.read_result(path), sitefx.Result):
        with pytest.raises(sitefx.InputError, match="no report"):
            sitefx.deliver(path, tmp_path)
        return
    sitefx.deliver(path, tmp_path)
    assert "Summary" in words_in(io.BytesIO((tmp_path / "report.docx").read_bytes()))


def test_a_survey_with_logs_in_its_list(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sitefx.forward("dispersion", TWO_LAYERS, np.geomspace(2.5, 25, 12)).write("curve.csv")
    (tmp_path / "logs.csv").write_text("Hole,Depth,N\nBH1,3,12\nBH2,3,15\nBH2,9,20")
    (tmp_path / "sites.csv").write_text(
        "name,records,latitude,longitude,depth,borehole\n=A,curve.csv,-41.2,174.7,>10,logs.csv@BH2\n"
        "B,lost.csv,-41.21,174.71,,"
    )
    (tmp_path / "project.toml").write_text('client = "Council"')
    job = ["survey", "sites.csv", "--job", "invert", "--workers", "1", "-o", "out"]
    assert main([*job, "--project", "project.toml"]) == 0
    page = (tmp_path / "out/client/report.html").read_text("utf-8")
    assert ("Council" in page, "failed" in page) == (True, True)
    [report] = tmp_path.glob("out/sites/A*/report.html")
    assert "No rock to 10 m" in (page := report.read_text("utf-8"))
    assert "2 blow counts" in page
    model = sitefx.read_result(report.parent).design_model
    assert [
        row[3] for row in sheets_in("out/client/tables.xlsx")["Design models"][1:]
    ] == model.vs.tolist()
    assert ags_faults("out/client/results.ags") == {}
    assert '"-41:12:00.00","174:42:00.00"' in (tmp_path / "out/client/results.ags").read_text()


@pytest.mark.parametrize(
    ("content", "words"),
    [('clint = "A"', "did you mean 'client'"), ('logo = "project.toml"', "PNG or JPEG")],
)
def test_a_bad_project_file_is_refused_before_the_work(tmp_path, capsys, content, words):
    (project := tmp_path / "project.toml").write_text(content)
    assert (
        main(["invert", "absent.csv", "--project", str(project), "-o", str(tmp_path / "out")]) == 2
    )
    assert words in capsys.readouterr().err


def test_the_writers_load_only_when_they_are_used():
    code = "import sys, sitefx.cli.site, sitefx; sitefx.site, sitefx.deliver\n"
    code += "print({'docx', 'openpyxl'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
