"""H/V with dispersion, in Python and from array files."""

import numpy as np
import pytest

import sitefx
from sitefx.cli import main
from tests.support.arrays import plane_waves, ring
from tests.support.records import QUICK
from tests.support.shared import shared

TRUTH = sitefx.LayeredModel([8, 22, 0], [340, 560, 1700], [170, 280, 850], [1680, 1750, 2020])
FREQUENCY = np.geomspace(3, 30, 30)
START = sitefx.LayeredModel([10, 28, 0], TRUTH.vp * 1.3, TRUTH.vs * 1.3, TRUTH.density)
POLISHED = ["differential-evolution", "levenberg-marquardt"]


@pytest.mark.parametrize(
    "kinds",
    [
        [("dispersion", {})],
        [("dispersion", {"wave": "love"}), ("dispersion", {"mode": 1})],
        [("equivalent-velocity", {"weighting": "diffuse"})],
        [("spac", {"radius": 5}), ("spac", {"radius": 20})],
    ],
)
def test_any_array_curve_fixes_the_scale_that_hv_leaves_free(kinds):
    hv = sitefx.forward("dfa-fullwave", TRUTH, np.geomspace(0.8, 15, 50))
    curves = [sitefx.forward(name, TRUTH, FREQUENCY, **options) for name, options in kinds]
    result = sitefx.invert([hv, *curves], start=START, optimizer=POLISHED)
    np.testing.assert_allclose(result.best.array, TRUTH.array, rtol=0.01)
    assert result.scale_from == "dispersion curve"


def test_dispersion_alone_needs_no_space():
    curve = sitefx.forward("dispersion", TRUTH, FREQUENCY)
    result = sitefx.invert(curve, optimizer=QUICK)
    low, high = result.vs30_interval()
    assert low < TRUTH.vs30 < high < 1.3 * low
    assert 15 < result.resolved_depth <= np.max(curve.value / curve.frequency) / 2


def test_short_wavelengths_warn_that_vs30_is_not_resolved():
    result = sitefx.invert(sitefx.forward("dispersion", TRUTH, FREQUENCY[15:]))
    assert result.grade == "estimated"
    assert "Vs30 rests partly on assumptions" in result.warnings[0]


def test_a_misspelt_forward_option_is_refused():
    curve = sitefx.Curve(
        FREQUENCY, 900 / FREQUENCY, kind="dispersion", forward_options={"waves": "love"}
    )
    with pytest.raises(sitefx.InputError, match="did you mean 'wave'"):
        sitefx.invert(curve)


def test_a_love_curve_is_never_fitted_as_rayleigh_waves():
    love = sitefx.forward("dispersion", TRUTH, FREQUENCY, wave="love")
    with pytest.raises(sitefx.InputError, match="cannot predict a curve with wave love"):
        sitefx.invert(love, forward="equivalent-velocity")


def test_site_takes_curves_from_plain_files(tmp_path):
    sitefx.synthetic_record(TRUTH).write(tmp_path / "noise.mseed")
    rayleigh, love = (
        sitefx.forward("dispersion", TRUTH, FREQUENCY, wave=w) for w in ("rayleigh", "love")
    )
    np.savetxt(tmp_path / "r.txt", np.c_[FREQUENCY, 1 / rayleigh.value, [1.03] * 30])
    np.savetxt(tmp_path / "l.txt", np.c_[FREQUENCY, love.value])
    flags = f"--dispersion {tmp_path}/r.txt --dispersion {tmp_path}/l.txt@love -o {tmp_path}/o"
    quick = "--optimizer differential-evolution --optimizer levenberg-marquardt"
    assert main(["site", f"{tmp_path}/noise.mseed", *flags.split(), *quick.split()]) == 0
    result = sitefx.read_result(tmp_path / "o")
    assert result.inversion.vs30 == pytest.approx(TRUTH.vs30, rel=0.04)
    labels = [fit.observed.label for fit in result.inversion.fits]
    assert labels == ["H/V", "Rayleigh phase velocity", "Love phase velocity"]
    np.testing.assert_allclose(result.inversion.fits[1].observed.sigma, np.log(1.03))


def test_verticals_alone_give_a_curve_or_an_abic_report(tmp_path, capsys):
    layout = ring(3, 6) | ring(3, 25, prefix="<b>")
    plane_waves(layout, seconds=600).write(tmp_path / "array.mseed")
    (tmp_path / "xy.csv").write_text("".join(f"{n},{x},{y}\n" for n, (x, y) in layout.items()))
    start = ["array", f"{tmp_path}/array.mseed", "--coordinates", f"{tmp_path}/xy.csv", "-o"]
    assert main([*start, f"{tmp_path}/curve.csv"]) == main([*start, f"{tmp_path}/o"]) == 0
    result, page = sitefx.read_result(tmp_path / "o"), (tmp_path / "o/report.html").read_text()
    assert (tmp_path / "o/dispersion.csv").read_text() == (tmp_path / "curve.csv").read_text()
    assert f"{result.chosen.abic:.1f}" in page
    assert "<b>0" not in page
    for picture in (result, result.array):
        assert len(picture.plot(tmp_path / "plot.png").axes) >= 4
    flags = "--abic --set abic.b=2,5 --set abic.sample=false"
    assert main(["invert", f"{tmp_path}/curve.csv", *flags.split()]) == 0
    assert main([*start, f"{tmp_path}/p", "--fit-band", "1,5"]) == 2
    assert "needs three components" in capsys.readouterr().err
    assert not (tmp_path / "p").exists()


def test_wghs_matches_the_published_curve():
    folder = shared("data/array/wghs")
    published = sitefx.read_curve(folder / "nz_wghs_rayleigh_0.txt", kind="dispersion")
    stream = sitefx.read_record(sorted(folder.glob("*.miniseed")))
    band = (published.frequency >= 3.5) & (published.frequency <= 12.3)
    curve = sitefx.array_dispersion(
        stream, folder / "nz_wghs_c50.txt", frequency=published.frequency[band]
    )
    error = np.abs(curve.value / published.value[band] - 1)
    assert np.median(error) < 0.05
    assert error.max() < 0.1
    assert curve.layout.faults == {}


@pytest.mark.parametrize("numbers", ["14 15 16", "17 19 20", "16 19 20", "14 16 19 20"])
def test_small_parts_of_wghs_do_not_follow_an_alias(numbers):
    folder = shared("data/array/wghs")
    stream = sitefx.read_record([folder / f"UT.STN{n}.WGHS_C50.miniseed" for n in numbers.split()])
    curve = sitefx.array_dispersion(stream, folder / "nz_wghs_c50.txt")
    assert np.nanmax(curve.value[curve.frequency > 4.5]) < 300  # the published curve is under 270


def test_sesame_benchmark_from_its_files(tmp_path):
    files = sorted(map(str, shared("data/array/sesame_m21").glob("*.sac")))
    assert main(["array", *files, "-o", str(tmp_path)]) == 0
    result = sitefx.read_result(tmp_path)
    depth = np.arange(0.25, 60, 0.5)
    vs = np.median(result.inversion.ensemble.vs_at(depth), axis=0)
    assert 1 / np.mean(1 / vs[depth < 25]) == pytest.approx(200, rel=0.1)
    assert depth[np.argmax(vs > 450)] == pytest.approx(25, rel=0.15)
    page = (tmp_path / "report.html").read_text()
    for heading in ("H/V spectral ratio", "Array", "Empirical Bayes (ABIC) inversion"):
        assert f"<h2>{heading}</h2>" in page
