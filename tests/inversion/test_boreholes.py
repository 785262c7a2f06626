"""What a borehole does to an inversion, and the design model that comes out."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sitefx
from sitefx.inversion.prior.borehole import KnownBorehole
from sitefx.inversion.prior.profiles import Profiles
from sitefx.model.correlations import estimates_of
from tests.inversion.test_design import result_of
from tests.model.test_site_classes import profile
from tests.support import real_ground

pytestmark = pytest.mark.filterwarnings("ignore::sitefx.SitefxWarning")
TRUTH = real_ground.ground([5, 15], [150, 260, 900], 2.0, np.random.default_rng(0))
WAVES = real_ground.dispersion_curve(TRUTH, np.random.default_rng(0))
HV = real_ground.hv_curve(TRUTH, np.random.default_rng(0))


def codes(result):
    return {finding.code for finding in result.findings}


@pytest.fixture(scope="module")
def measured():
    """Its log is of far softer ground."""
    hole = sitefx.Borehole("BH<1>", [(6, 18, "GRANITE")], vs=[(0, 5, 70), (5, 18, 110)])
    return sitefx.invert(WAVES, borehole=hole, compare_with=TRUTH)


def test_the_error_of_a_hole_does_not_average_out():
    def scale_error(count):
        depth = np.linspace(1, 30, count)
        hole = sitefx.Borehole(spt=np.c_[depth, 15 + 0 * depth, 0 * depth])
        [found], known = estimates_of(hole), KnownBorehole(hole, False)
        shifted = Profiles(np.log([found.depth[1:]] * 2), found.ln_vs + np.array([[0], [0.1]]))
        return 0.1 / np.linalg.norm(np.diff(known.residuals(shifted), axis=0))

    assert 0.22 < scale_error(2000) < scale_error(10) < 0.3


def test_measured_waves_overrule_a_log_and_say_so(measured):
    assert measured.vs30 == pytest.approx(TRUTH.vs30, rel=0.08)
    for what in ("the rock of BH<1>", "the measured Vs of BH<1>"):
        assert any(f.code == "log-overruled" and what in f for f in measured.findings)
    assert measured.grade != "unreliable"


def test_the_report_names_each_log(measured, tmp_path):
    measured.write(tmp_path / "out")
    sitefx.read_result(tmp_path / "out").write(tmp_path / "again.html")
    for path in ("out/report.html", "again.html"):
        page = (tmp_path / path).read_text(encoding="utf-8")
        for words in (
            "BH&lt;1&gt;,</b> to 18 m",
            "only compared with",
            "beside what was logged",
            'class="alert"',
        ):
            assert words in page
    assert sitefx.read_model(tmp_path / "out/design_model.csv") == measured.design_model


def test_the_design_model_is_simple_and_fits(measured):
    model = measured.design_model
    assert 3 <= len(model) <= 5
    assert np.abs(np.cumsum(model.thickness) - 20).min() <= 3
    usual = np.percentile([sitefx.misfit_of(each, WAVES) for each in measured.ensemble[::25]], 75)
    assert sitefx.misfit_of(model, WAVES) < usual


def test_blow_counts_and_a_rockhead_give_hv_its_scale():
    strata = [(0, 5, "Soft CLAY"), (5, 20, "Dense SAND"), (20, 24, "SANDSTONE")]
    hole = sitefx.Borehole("BH1", strata, [(z, 5 if z < 5 else 35, 0) for z in range(1, 20, 2)])
    result = sitefx.invert(HV, borehole=hole)
    low, high = result.vs30_interval()
    assert low < TRUTH.vs30 < high < 1.6 * low
    assert (result.scale_from, result.grade) == ("borehole", "estimated")
    assert "rockhead-taken" in codes(result)


def test_no_rock_lies_above_a_limit():
    def rock_above_30_m(result):
        return np.mean(result.ensemble.vs_at(np.arange(2, 28)).max(axis=1) > 800)

    free, limited = (sitefx.invert(HV, depth=depth) for depth in (None, ">30"))
    assert rock_above_30_m(free) > 0.3 > 0.05 > rock_above_30_m(limited)
    assert limited.scale_from == "prior"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"depth": "<25"}, "such as '>25'"),
        ({"borehole": "bh1.ags"}, "read_borehole"),
        ({"borehole": sitefx.Borehole(spt=[(1, 5, 0)]), "layers": 2}, "any number of layers"),
    ],
)
def test_what_cannot_be_used_is_refused(options, words):
    with pytest.raises(sitefx.InputError, match=words):
        sitefx.invert(HV, **options)


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.floats(40, 2000), st.floats(0.002, 60)), min_size=1, max_size=6),
    st.floats(100, 3000),
    st.floats(8, 400),
)
def test_a_design_model_keeps_vs30_and_stays_within_the_data(layers, rock, longest):
    result = result_of(profile(*np.ravel(layers), rock), longest)
    model = result.design_model
    assert model.vs30 == pytest.approx(result.vs30, rel=0.02)
    assert model.depth <= result.resolved_depth + 1e-9
    assert np.all(model.thickness[:-1] >= 0.4)
    assert np.array_equal(model.array, model.array.round(1))
