"""Boreholes as AGS4 and as engineers type them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

import sitefx
from sitefx.io.blow_counts import blow_count
from sitefx.io.boreholes import read_log, read_named_borehole
from sitefx.model.borehole import Stratum
from sitefx.model.correlations import estimates_of

pytestmark = pytest.mark.filterwarnings("ignore::sitefx.SitefxWarning")
STRATA = [["Top (m)", "Base (m)", "Description"], [0, 4.5, "Soft CLAY"], [4.5, 12, "SANDSTONE"]]
BLOWS = [["Depth (m)", "SPT N"], [1.5, 6], [6, "50/75mm"]]
AGS = """\
"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_FDEP"
"UNIT","","m"
"TYPE","ID","2DP"
"DATA","BH1","12.00"
"DATA","CPT2","3.00"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC"
"UNIT","","m","m",""
"DATA","BH1","0.00","4.50","Soft CLAY"
"DATA","BH1","4.50","12.00","SANDSTONE"

"GROUP","ISPT"
"HEADING","LOCA_ID","ISPT_TOP","ISPT_NVAL","ISPT_REP","ISPT_ERAT"
"UNIT","","m","","","%"
"DATA","BH1","1.50","5","N=5 (1,1/1,1,1,2)","72"
"DATA","BH1","6.00","","50 (12,13/50 for 75mm)","60"

"GROUP","SCPT"
"HEADING","LOCA_ID","SCPT_DPTH","SCPT_RES","SCPT_FRES","SCPT_PWP2"
"UNIT","","m","MPa","MPa","MPa"
"DATA","CPT2","2.00","3.000","0.040","0.100"

"GROUP","WSTG"
"HEADING","LOCA_ID","WSTG_DPTH"
"UNIT","","m"
"DATA","BH1","2.50"

"GROUP","SAMP"
"HEADING","LOCA_ID","SAMP_TOP"
"DATA","BH1","1.00"
"""


def saved(folder, content, name="BH1.csv"):
    if not isinstance(content, str):
        content = "\n".join(",".join(map(str, row)) for row in content)
    (path := folder / name).write_text(content, encoding="utf-8")
    return path


def assert_is_bh1(hole):
    assert hole.strata == (Stratum(0, 4.5, "Soft CLAY"), Stratum(4.5, 12, "SANDSTONE"))
    assert hole.spt.tolist() == [[1.5, 6, 0], [6, 50, 1]]
    assert (hole.name, hole.water_table, hole.final_depth, hole.rockhead) == ("BH1", 2.5, 12, 4.5)


@pytest.mark.parametrize(
    "content",
    [
        [["Water table: 2.5 m"], *STRATA, [], ["Blow counts"], *BLOWS],
        "Borehole;BH1\nGWL (m);2,5\nFrom;To;Soil;SPT depth;N\n"
        "0;4,5;Soft CLAY;1,5;6\n4,5;12;SANDSTONE;6;R",
        "Depth\tDescription\tN\tWater level\tFinal depth\nm\t\t\tm\tm\n0\tSoft CLAY\t\t2.5\t12\n"
        "1.5\tSoft CLAY\t2-3-3\n4.5\tSANDSTONE\n6\t\t>50",
        [
            ["Thickness", "Geology"],
            [4.5, "Soft CLAY"],
            [7.5, "SANDSTONE"],
            *BLOWS,
            ["Water at 2.5 m"],
        ],
    ],
)
def test_a_typed_log_is_read_however_it_is_laid_out(tmp_path, content):
    assert_is_bh1(sitefx.read_borehole(saved(tmp_path, content)))


@pytest.mark.parametrize(
    ("cell", "count", "is_refusal"),
    [
        *((cell, 12, False) for cell in ("N=12", "12/300mm", "4-5-7-9", "4/5/7", "1,2/2,3,3,4")),
        *((cell, 50, True) for cell in ('20-50/3"', "50/75", "6,8/12,15,23", "50 for 20mm")),
        ('1/12"', 1, False),
        ("N=8 (1 for 150mm/2,2,2,2)", 8, False),
        ("1 (1 for 450mm)", 1, False),
        ("N=38 (10,15/38 for 150mm)", 38, True),
    ],
)
def test_a_blow_count_is_read_as_its_driller_meant(cell, count, is_refusal):
    assert blow_count(cell, False) == (count, is_refusal)


@pytest.mark.parametrize(
    "text",
    [
        "Depth,Soil\n0,Clay\n4,Sand\nBoring terminated at 9 m\nDepth,Vs\n2,160\n6,300",
        "Depth,Soil,,Depth,Vs\nGL-4,Clay,,2,160\n4 - 9,Sand,,6,300\nNotes: none",
        "Top,Base,Soil,Depth,Vs,Water\n0,4,Clay,2,160,23\n4,9,Sand,6,300,19",
    ],
)
def test_strata_and_velocities_keep_their_own_depths(tmp_path, text):
    hole = sitefx.read_borehole(saved(tmp_path, text))
    assert hole.strata == (Stratum(0, 4, "Clay"), Stratum(4, 9, "Sand"))
    assert (hole.vs.tolist(), hole.water_table) == ([[0, 4, 160], [4, 8, 300]], None)


def test_sheets_of_one_kind_are_holes_and_share_their_feet(tmp_path):
    book = Workbook()
    for name, header, count in (("BH1", "Depth (ft)", 4), ("BH2", "Depth", 34)):
        sheet = book.create_sheet(name)
        for row in (["Energy ratio: 90%"], [header, "N"], [10, count]):
            sheet.append(row)
    book.save(path := tmp_path / "log.xlsx")
    np.testing.assert_allclose(sitefx.read_borehole(path, "BH2").spt, [[3.048, 51, 0]])
    with pytest.raises(sitefx.InputError, match="BH1, BH2"):
        sitefx.read_borehole(path)


def test_a_workbook_may_have_a_sheet_for_each_table(tmp_path):
    book = Workbook()
    for rows in ([["Borehole", "BH1"], ["Water table (m)", 2.5]], STRATA, BLOWS):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "log.xlsx")
    assert_is_bh1(sitefx.read_borehole(path))


def test_ags_gives_the_hole_that_is_named(tmp_path):
    path = saved(tmp_path, AGS, "site.ags")
    with pytest.raises(sitefx.InputError, match="BH1, CPT2"):
        sitefx.read_borehole(path)
    with pytest.warns(sitefx.SitefxWarning, match="SAMP"):
        assert_is_bh1(sitefx.read_borehole(path, "BH1"))
    assert read_named_borehole(f"{path}@CPT2").cpt.tolist() == [[2, 3020, 40]]


def test_feet_reach_every_depth_and_velocity(tmp_path):
    rows = [["Water table", 10], ["Top (ft)", "Bottom (ft)", "Vs"], [0, 10, 500], [10, 100, 1000]]
    hole = sitefx.read_borehole(saved(tmp_path, rows))
    np.testing.assert_allclose(hole.vs, 0.3048 * np.array(rows[2:]))
    assert hole.water_table == pytest.approx(3.048)


def test_a_log_to_compare_with_may_be_a_model(tmp_path):
    (model := sitefx.LayeredModel([5], [400, 900], [200, 450], [1800, 1900])).write(
        tmp_path / "a.model"
    )
    assert read_log(str(tmp_path / "a.model")) == model
    model.write(tmp_path / "a.csv")
    assert read_log(str(tmp_path / "a.csv")) == model


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([*BLOWS, [7.5, "many"]], "line 4: 'many' is not a number"),
        ([*BLOWS, ["", 12]], "line 4: it has no depth"),
        ([*BLOWS, [-3, 12]], "line 4: the depth must be from 0"),
        ([*STRATA, [11, 15, "Shale"]], "line 4: it starts at 11 m, inside"),
        ([*STRATA, [15, 12, "Shale"]], "line 4: the base must be deeper"),
        ([["Depth", "Vs"], [1, 0.15]], "line 2: vs is 0.15.*km/s"),
        ([["Depth", "qc", "fs"], [1, 2, 3]], "'qc' needs its unit"),
        ([["Depth", "qc (MPa)", "fs (MPa)"], [1, 2, 30]], "line 2: no cone reads"),
        ([["Frequency", "HV"], [1, 2]], "holds no log"),
    ],
)
def test_a_bad_log_is_refused_by_its_line(tmp_path, rows, words):
    with pytest.raises(sitefx.InputError, match=words):
        sitefx.read_borehole(saved(tmp_path, rows))


@given(st.sampled_from([AGS, "Top,Base,Soil,N,Vs\n0,4,Clay,5,150\n4,9,Sand,R,300\n"]), st.data())
def test_a_damaged_log_is_read_or_refused(tmp_path_factory, text, data):
    at = data.draw(st.integers(0, len(text)))
    spoilt = (
        text[:at]
        + data.draw(st.text('",.-1e\n x', max_size=3))
        + text[at + data.draw(st.integers(0, 9)) :]
    )
    try:
        hole = sitefx.read_borehole(saved(tmp_path_factory.mktemp("log"), spoilt), "BH1")
    except sitefx.InputError:
        return
    assert hole.final_depth > 0
    assert all(np.isfinite(found.ln_vs).all() for found in estimates_of(hole))


@pytest.mark.parametrize(
    ("description", "material"),
    [
        ("Firm brown sandy CLAY with fragments of limestone", "clay"),
        ("Dense sandy gravel of sandstone", "gravel"),
        ("Rock fill", "fill"),
        ("Crushed rock", "fill"),
        ("Sandy clay, limestone fragments", "clay"),
        ("Sand w/ shale fragments", "sand"),
        ("Stiff clay (weathered MUDSTONE)", "clay"),
        ("Soft, grey, sandy CLAY", "clay"),
        ("Sandstone, fine sand", "rock"),
        ("Boring terminated - no bedrock encountered", ""),
        ("MADE GROUND: brown CLAY", "fill"),
        ("SILTY SAND (SM)", "sand"),
        ("Weak grey MUDSTONE. Clay on the joints", "rock"),
        ("Completely weathered GRANITE", ""),
    ],
)
def test_a_stratum_is_known_by_its_main_constituent(description, material):
    assert Stratum(0, 1, description).material == material


def test_the_correlations_give_what_their_formulas_do():
    hole = sitefx.Borehole(
        "A", [(0, 20, "SAND")], [(9.7, 20, 0)], [(10, 10_000, 60)], water_table=2
    )
    cone, blows = estimates_of(hole)
    stress = 185 - 8 * 9.81
    wair, brandenberg = 30 * 20**0.215 * stress**0.275, np.e**4.045 * 20**0.096 * stress**0.236
    assert np.exp(blows.ln_vs + [1, -1] * blows.disagreement) == pytest.approx([wair, brandenberg])
    # Clean sand, with an Ic of 1.79.
    robertson, mcgann = (
        (10 ** (0.55 * 1.79 + 1.68) * 98.15) ** 0.5,
        18.4 * 1e4**0.144 * 60**0.083 * 10**0.278,
    )
    assert np.exp(cone.ln_vs + [1, -1] * cone.disagreement) == pytest.approx(
        [robertson, mcgann], rel=0.01
    )
