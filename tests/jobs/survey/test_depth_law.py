"""Depths from f0 between boreholes."""

import numpy as np
import pytest

import sitefx
from sitefx.jobs.survey.depth_law import applied_law
from sitefx.jobs.survey.summary import COLUMNS
from tests.support.records import white, with_peaks

from .test_survey import write_list


def town(rng, count):
    """Depths and f0 of a cover that stiffens in no power law, and differs from site to site."""
    depth = np.exp(rng.uniform(np.log(10), np.log(200), count))
    top, rise = 170 * rng.lognormal(0, 0.12, count), 3 * rng.lognormal(0, 0.25, count)
    return depth, rise / (4 * np.log1p(rise * depth / top)) * rng.lognormal(0, 0.04, count)


def row_of(f0, depth):
    return dict.fromkeys(COLUMNS) | {"f0": f0, "depth": depth, "depth_from": depth and "listed"}


def test_an_f0_in_doubt_takes_no_part():
    rows = [row_of(2.0**n, 80 / 2**n) for n in range(4)]
    rows += [row_of(f0, depth) | {"f0_in_doubt": True} for f0, depth in ((0.4, 20), (3, None))]
    rows.append(row_of(5, None))
    applied_law(rows, [])
    assert [row["depth"] for row in rows[-2:]] == [None, pytest.approx(16)]


def test_listed_cells_are_read_or_named(tmp_path):
    cells = ["80 m", "131.2 ft", "20", "10", ">150", "rock?", ""]
    for n, f0 in enumerate((1, 2, 4, 8, 1.5, 3, 5)):
        with_peaks(white(600, n), (f0, 5)).write(tmp_path / f"{n}.mseed", "MSEED")
    rows = [
        (f"S{n}", f"{n}.mseed", cell, "[0.5,10]", "12 30.6 S", "45 E")
        for n, cell in enumerate(cells)
    ]
    columns = "name", "records", "depth", "band", "latitude", "longitude"
    with pytest.warns(sitefx.SitefxWarning) as said:
        result = sitefx.survey(write_list(tmp_path, rows, columns), tmp_path / "out", workers=1)
    depths = [site["depth"] for site in result.sites]
    assert depths[4:6] == [None, None]
    assert [*depths[:4], depths[6]] == pytest.approx([80, 40, 20, 10, 16], rel=0.06)
    assert (result.sites[4]["depth_5_percent"], result.sites[0]["latitude"]) == (150, -12.51)
    for words in ("rock?", "wrong at S4"):
        assert words in " ".join(str(each.message) for each in said)


def test_intervals_from_eight_boreholes_hold_at_nine_sites_in_ten():
    held = []
    for seed in range(200):
        depth, f0 = town(np.random.default_rng(seed), 60)
        rows = [
            row_of(f, z if n < 8 else None) for n, (f, z) in enumerate(zip(f0, depth, strict=True))
        ]
        applied_law(rows, [])
        pairs = ((row, z) for row, z in zip(rows[8:], depth[8:], strict=True) if row["depth"])
        held += [row["depth_5_percent"] < z < row["depth_95_percent"] for row, z in pairs]
    assert np.mean(held) == pytest.approx(0.9, abs=0.03)


@pytest.mark.parametrize(
    ("depths", "note"), [([40, 20, 10], "needs 4 sites"), ([20, 21, 19, 22], "no depth law")]
)
def test_no_law_from_too_little(depths, note):
    rows = [row_of(2.0**n, depth) for n, depth in enumerate([*depths, None])]
    assert applied_law(rows, notes := []) is None
    assert (note in notes[0], rows[-1]["depth"]) == (True, None)


def test_a_survey_with_boreholes_and_a_section(tmp_path):
    depth, f0 = town(np.random.default_rng(1), 12)
    rows = []
    for n, index in enumerate(np.argsort(depth)):
        with_peaks(white(600, n), (f0[index], 5)).write(tmp_path / f"{n}.mseed", "MSEED")
        rows.append(
            (
                f"${n}$",
                f"{n}.mseed",
                50 * n,
                900 * (n == 5),
                depth[index] if n % 2 == 0 else "",
                "K",
            )
        )
    listed = write_list(tmp_path, rows, ("name", "records", "x", "y", "depth", "source"))
    result = sitefx.survey(listed, tmp_path / "out", section=("$0$", "$11$"))
    assert [site["depth_from"] for site in result.sites] == ["listed", "law"] * 6
    f0, depth = np.log([[site["f0"] for site in result.sites], np.sort(depth)])
    by_law = np.exp(np.polyval(np.polyfit(f0[::2], depth[::2], 1), f0[1::2]))
    np.testing.assert_allclose([site["depth"] for site in result.sites[1::2]], by_law, rtol=1e-6)
    assert result.sites[0]["source"] == "K"
    page = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    for words in ("from 6 sites", "Section from $0$ to $11$", "The 11 sites", "Map of Depth"):
        assert words in page
