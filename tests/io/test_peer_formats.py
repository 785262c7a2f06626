"""The curves and models of other programs."""

import gzip
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sitefx
from sitefx.cli import main
from sitefx.io.archives import unpacked
from sitefx.io.coordinates import read_coordinates
from sitefx.io.dinver import format_target
from sitefx.io.files import decoded, read_text
from tests.support.savings import ENCODINGS, SAVINGS

LOVE = sitefx.Curve(
    [2, 4], [500, 400], 0.05, "dispersion", forward_options={"wave": "love", "mode": 1}
)
CURVES = {
    "gpdc": "# Layered model 7: value=1\n# 1 Rayleigh dispersion mode(s)\n# Mode 0\n2 .004\n"
    "# 2 Love dispersion mode(s)\n# Mode 0\n# Mode 1\n2 0.002\n4 0.0025\n",
    "surf96": "SURF96 L C X 1 0.5 0.5 0.025\nSURF96 L G X 1 0.5 0 0\nSURF96 R U X 0 0.5 .3 0\n"
    "SURF96 L C X 1 0.25 0.4 0.02\n",
    "swprepost": "#swprepost v2.0.0,,\n#love 1,,\n#Frequency (Hz),Velocity (m/s),"
    "Velocity Standard Deviation (m/s)\n2,500,25\n4,400,20\n",
    "dinver 2": "# | Frequency (Hz) | Slowness (s/m) | Stddev (s/m) | Weight |\n"
    "2 .002 .0001 1\n4 .0025 .000125 1\n",
    "dinver 3": "# | Frequency (Hz) | Slowness (s/m) | Stddev | Weight |\n"
    "2 .002 1.05127 1 1\n4 .0025 1.05127 1 1\n",
    "reversed": "Slowness (s/km),Period (s)\n2,0.5\n2.5,0.25\n",
}
GRILLA = "Site ID:\tA\nSampling rate: 128 Hz\n\nfreq.  H/V  Std.Dev.  95%conf.int.\n[Hz]\n" + (
    "0.5\t0\t0\t0\n1.0\t4.0\t1.0\t0\n2.0\t2.0\t0.2\t0\n"
)
MODEL96 = "MODEL.01\nA site\nISOTROPIC\nKGS\nFLAT EARTH\n1-D\nCONSTANT VELOCITY\n" + (
    "LINE08\nLINE09\nLINE10\nLINE11\nH(KM) VP(KM/S) VS(KM/S) RHO QP QS ETAP ETAS FREFP FREFS\n"
    "-0.0025 0.4 0.15 1.7 0.025 20 0 0 1 1\n9 1.8 0.9 2.1 999 999 0 0 1 1\n"
)
OPENHVSR = "400,150,1.7,2.5,40,20\n1800,900,2.1,999,999,999\n"
PS_LOG = " No, Thickness, Depth, Vp, Vs\n , (m), (m), (m/s), (m/s)\n" + (
    " 1,    2.50,    2.50,  400.00,  150.00\n 2, -------, -------, 1800.00,  900.00\n"
)
LAYERS = sitefx.LayeredModel([2.5], [400, 1800], [150, 900], [1700, 2100], [40, 999], [20, 999])


@pytest.mark.parametrize("saving", ENCODINGS.values(), ids=ENCODINGS)
@pytest.mark.parametrize("name", CURVES)
def test_dispersion_formats(saved, name, saving):
    curve = sitefx.read_curve(saved(saving(CURVES[name])), wave="love", mode=1)
    np.testing.assert_allclose([curve.frequency, curve.value], [LOVE.frequency, LOVE.value])
    assert curve.label == "Love mode 1 phase velocity"
    if name not in ("gpdc", "reversed"):
        np.testing.assert_allclose(curve.sigma, 0.05, rtol=1e-4)


def test_a_files_own_mode_is_never_overruled(saved):
    assert sitefx.read_curve(saved(CURVES["swprepost"])).forward_options == LOVE.forward_options
    with pytest.raises(sitefx.InputError, match="it holds Love mode 1"):
        sitefx.read_curve(saved(CURVES["swprepost"]), wave="rayleigh")


def test_the_curves_of_several_models_are_not_inverted_together(saved, capsys):
    path = saved(CURVES["gpdc"] + CURVES["gpdc"].replace("model 7", "model 8"))
    assert [c.provenance.settings["model"] for c in sitefx.read_curves(path)] == [7, 7, 8, 8]
    assert main(["invert", str(path)]) == 2
    assert "several models" in capsys.readouterr().err


@pytest.mark.parametrize("saving", ENCODINGS.values(), ids=ENCODINGS)
def test_grilla_and_model96(saved, saving):
    curve = sitefx.read_curve(saved(saving(GRILLA)))
    np.testing.assert_allclose([curve.value, curve.sigma], [[np.nan, 4, 2], [np.nan, 0.25, 0.1]])
    assert "assumed geometric-mean" in curve.warnings[1]
    assert sitefx.read_model(saved(saving(MODEL96))) == LAYERS


@pytest.mark.parametrize("saving", SAVINGS.values(), ids=SAVINGS)
def test_openhvsr_and_ps_logs(saved, saving):
    assert sitefx.read_model(saved(saving(OPENHVSR))) == LAYERS
    with pytest.warns(sitefx.SitefxWarning, match="no density"):
        log = sitefx.read_model(saved(saving(PS_LOG)))
    np.testing.assert_array_equal(log.array[:, :3], LAYERS.array[:, :3])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (
            PS_LOG.replace("400.00,  150.00", ".4, .15").replace("1800.00,  900.00", "1.8, .9"),
            "km/s",
        ),
        (PS_LOG.replace("900.00", "140.00"), "half-space, on line 4, is slower"),
        (PS_LOG.replace(",", " ", 8), "no density"),
        ("depth,vp,vs\n0,400,150\n2.5,1800,900", "no density"),
        ("base,vp,vs\n2.5,400,150\n,1800,900", "no density"),
        (MODEL96.replace("FLAT", "SPHERICAL"), "taken as flat"),
        (MODEL96.replace("999 999", "0 0"), "no loss"),
        ("2\n2.5 400 150 1700 20 40\n0 1800 900 2100 50 99", "old files swap them"),
    ],
    ids=range(8),
)
def test_what_was_assumed_of_a_model_is_said(saved, text, note):
    with pytest.warns(sitefx.SitefxWarning, match=note):
        assert list(sitefx.read_model(saved(text)).array[0, :3]) == [2.5, 400, 150]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PS_LOG.replace("2.50,  400", "3.50,  400"), "line 3: the depth is not the sum"),
        ("top,vp,vs\n2,400,150\n9,1800,900", "top must be at 0"),
        ("h,vp,vs,rho\n2,.4,.15,1700\n0,1.8,.9,2000", "line 2: .*km/s"),
        (MODEL96.replace("ISOTROPIC", "TRANSVERSE ISOTROPIC"), "anisotropic"),
        (MODEL96.replace("CONSTANT", "VARIABLE"), "CONSTANT VELOCITY"),
    ],
    ids=range(5),
)
def test_doubtful_models_are_refused(saved, text, message):
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.read_model(saved(text))


@given(st.integers(0, 999), st.sampled_from(["2.10.1", "3.4.2"]))
def test_targets_round_trip(saved, seed, version):
    rng, curves = np.random.default_rng(seed), []
    for count in rng.integers(1, 9, 3):
        how = {
            "wave": str(rng.choice(["love", "rayleigh"])),
            "mode": int(count),
            "velocity": "group",
        }
        frequency, value, sigma = np.sort(
            rng.uniform([[1], [50], [1e-3]], [[50], [5e3], [0.5]], (3, count))
        )
        curves.append(sitefx.Curve(frequency, value, sigma, "dispersion", forward_options=how))
    sitefx.write_target(curves, path := saved("", "a.target"), version)
    for back, curve in zip(sitefx.read_curves(path), curves, strict=True):
        np.testing.assert_allclose(
            [back.frequency, back.value, back.sigma], [curve.frequency, curve.value, curve.sigma]
        )
        assert back.forward_options == curve.forward_options


@pytest.fixture(scope="module")
def xml(saved):
    return next(read_text(file) for _, file in unpacked(saved(format_target([LOVE])), 10**6))


def test_bare_xml_its_switches_and_its_limits(saved, xml):
    assert list(sitefx.read_curve(saved(xml.replace("<valid>true", "<valid>false", 1))).value) == [
        400
    ]
    for content, message in (
        (xml.replace("<enabled>true", "<enabled>false"), "no dispersion curve"),
        ("<!DOCTYPE a>" + xml, "no DOCTYPE"),
        (xml + " " * 10**7, "10,000,000 characters"),
        (xml[:-50], "truncated"),
        (format_target([LOVE])[:-40], "truncated"),
        (gzip.compress(bytes(101 * 2**20), 1), "unpacks to over 100 MB"),
    ):
        with pytest.raises(sitefx.InputError, match=message):
            sitefx.read_curve(saved(content))


@pytest.mark.parametrize("version", ["2.10.1", "3.4.2"])
def test_swprepost_opens_our_targets(tmp_path, version):
    import swprepost

    gappy = sitefx.Curve([9, 5, 3], [200, np.nan, 300], 0.1, "dispersion", samples=4)
    sitefx.write_target([LOVE, gappy], tmp_path / "a.target", version)
    love, rayleigh = swprepost.TargetSet.from_target(str(tmp_path / "a"), version).targets
    assert (list(love.description), list(rayleigh.description)) == (
        [("love", 1)],
        [("rayleigh", 0)],
    )
    np.testing.assert_allclose([*love.velocity, *rayleigh.velocity], [500, 400, 300, 200])
    np.testing.assert_allclose([*love.velstd, *rayleigh.velstd], [25, 20, 15, 10], rtol=0.01)


@pytest.mark.parametrize(
    ("method", "convention"),
    [
        ("geometric_mean", "geometric-mean"),
        ("total_horizontal_energy", "total"),
        ("squared_average", "quadratic-mean"),
        (None, "total"),
    ],
)
def test_we_open_what_hvsrpy_writes(record, tmp_path, method, convention):
    import hvsrpy

    record.write(tmp_path / "a.mseed", "MSEED")
    cutting = hvsrpy.settings.HvsrPreProcessingSettings(window_length_in_seconds=60)
    how = hvsrpy.settings.HvsrDiffuseFieldProcessingSettings()
    if method:
        how = hvsrpy.settings.HvsrTraditionalProcessingSettings(
            method_to_combine_horizontals=method
        )
    how.smoothing["center_frequencies_in_hz"] = np.geomspace(1, 10, 30)
    theirs = hvsrpy.process(
        hvsrpy.preprocess(hvsrpy.read([[str(tmp_path / "a.mseed")]]), cutting), how
    )
    hvsrpy.write_hvsr_object_to_file(theirs, str(tmp_path / "a.csv"))
    curve = sitefx.read_curve(tmp_path / "a.csv")
    np.testing.assert_array_equal(curve.value, theirs.mean_curve())
    own = record.sitefx.hvsr(
        "traditional" if method else "diffuse", horizontal=convention, frequency=curve.frequency
    )
    assert (curve.horizontal, curve.smoothing, curve.warnings) == (convention, own.smoothing, ())
    assert np.median(curve.value / own.value) == pytest.approx(1, abs=0.02)
    assert curve.samples == (theirs.n_curves if method else 1)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Zürich, Genève, São João, 20°, kg/m³", "latin-1"),
        ("Mühle", "latin-1"),
        ("Évora – “sul”", "cp1252"),
        ("name\n東京1\n港\nVs速度", "shift-jis"),
    ],
)
def test_code_pages_are_told_apart(text, code):
    assert decoded(text.encode(code)) == text


@settings(max_examples=600)
@given(st.data(), st.integers(0, 12), st.text(',;."#<>\n\t -e09(', max_size=4))
def test_damage_raises_only_input_errors(saved, xml, data, length, insertion):
    text = data.draw(st.sampled_from([*CURVES.values(), GRILLA, MODEL96, OPENHVSR, PS_LOG, xml]))
    position = data.draw(st.integers(0, min(len(text), 1100)))
    path = saved(text[:position] + insertion + text[position + length :])
    for read in (sitefx.read_curves, sitefx.read_models, sitefx.read_section, read_coordinates):
        with suppress(sitefx.InputError):
            assert len(read(path))


def test_an_equivalent_velocity_is_no_target(tmp_path):
    with pytest.raises(sitefx.InputError, match="no equivalent velocity"):
        replace(LOVE, forward_options={"weighting": "diffuse"}).write(tmp_path / "a.target")
