"""What an engineer takes from a result."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pystrata
import pytest

import sitefx
from sitefx.inversion.fit import Fit
from sitefx.inversion.result import designed
from tests.model.test_site_classes import profile
from tests.support.random_models import random_rows


def result_of(model, longest=None, arrays=None):
    """An ensemble within 3% of a model: from waves up to so long, or else from H/V and a depth."""
    factors = np.linspace(0.97, 1.03, 50)[:, None, None] ** np.array([0, 1, 1, 0])
    if longest:
        curve = sitefx.Curve(200 / np.geomspace(longest, 4, 9), np.full(9, 200), kind="dispersion")
    else:
        curve = sitefx.Curve([1, 2, 3], [2, 2, 2], horizontal="total")
    return sitefx.Inversion(
        model,
        0.0,
        sitefx.Ensemble(model.array * factors if arrays is None else arrays),
        (Fit(curve, curve, None, 0.0),),
        "dispersion curve" if longest else "known depth",
        True,
        False,
        {"peaks": [None if longest else 0.25 * model.vs[0] / model.thickness[0]]},
        sitefx.Curve([1], [1]).provenance,
        (),
    )


def test_asce_7_22_on_estimated_and_shallow_data():
    model = profile(230, 22, 700)
    assert str(result_of(model, 100).site_class("ASCE 7-22")) == "NEHRP 2020 D (99%)"
    assert result_of(model).site_class("asce7-22").name == "CD, D"
    carried = result_of(profile(190, 22, 700), 40).site_class("NEHRP 2020")
    assert (carried.name, "carried down" in carried.notes[0]) == ("DE", True)
    assert result_of(model, 28).site_class("NEHRP 2020").name == "default"


def test_a_class_says_what_it_hangs_on():
    result = result_of(profile(300, 150, 1000), 90)
    assert result.site_class().notes == ()
    found = result.site_class("Eurocode 8 2024")
    assert (found.name, found.probability) == ("C or F", None)
    assert "needs the depth to 800 m/s" in found.notes[0]
    assert "10 ft" in result_of(profile(300, 4.5, 1500), 90).site_class().notes[0]


def test_depths_within_and_beyond_the_data():
    model = profile(200, 20, 900, 200, 1200)
    for result in (result_of(model, 100), result_of(model)):
        found = result.measures()
        assert (str(found["h800"]), str(found["z1.0"])) == ("20 m", "deeper than the data reach")
        assert (found["site_period"].low, found["site_period"].high) == pytest.approx(
            (0.39, 0.411), 5e-3
        )
        assert (result.summary()["h800"], result.summary()["z2.5"]) == (20, None)
    assert math.isinf(result_of(model, 30).measures()["site_period"].value)


def test_amplification_of_one_layer_is_its_impedance_ratio():
    result = result_of(profile(200, 20, 900, 200, 2000), 100)
    curve = result.amplification([0.01, 2.5], soil_damping=0)
    np.testing.assert_allclose(curve.value, [1, 4.5], rtol=0.01)
    assert len(result.profiles(reference_vs=1500)[0]) == 3


@pytest.mark.parametrize("design", [{}, {"soil_damping": 0.08, "reference_vs": 2500}])
def test_pystrata_agrees_on_the_exported_profiles(tmp_path, monkeypatch, design):
    monkeypatch.setattr(pystrata.site, "COMP_MODULUS_MODEL", "dormieux")  # its default
    arrays = np.array([random_rows(np.random.default_rng(seed), 6) for seed in range(20)])
    files = designed(result_of(profile(200, 20, 900), arrays=arrays), design).files()
    (tmp_path / "profiles").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text or "")
    ours = pd.read_csv(tmp_path / "amplification.csv", comment="#")
    for number in range(1, 8):
        path = tmp_path / f"profiles/{number}.csv"
        column = pystrata.site.Profile.from_dataframe(pd.read_csv(path))
        rock, solver = (
            column.location("outcrop", index=-1),
            pystrata.propagation.LinearElasticCalculator(),
        )
        solver(pystrata.motion.Motion(ours.frequency.to_numpy()), column, rock)
        theirs = solver.calc_accel_tf(rock, column.location("within", index=0))
        np.testing.assert_allclose(ours[f"profile_{number}"], np.abs(theirs), rtol=1e-6)
        assert sitefx.read_model(path).vs[-1] >= design.get("reference_vs", 800) - 1e-6


def test_the_code_and_position_reach_the_report(record, tmp_path):
    options = {"window": 20, "depth": 20, "layers": 1, "optimizer": "levenberg-marquardt"}
    result = sitefx.site(record, code="ntc2018", position=(42.35, 13.4), fit_band=(1, 8), **options)
    result.write(tmp_path)
    assert sitefx.read_result(tmp_path) == result
    assert "Site class: NTC 2018 " in str(result)
    front = (tmp_path / "report.html").read_text(encoding="utf-8").partition('class="sheet"')[0]
    for words in ("Latitude 42.35000°", "Class, NTC 2018", "estimated, not measured", "H800"):
        assert words in front
    replace(result.inversion, converged=False).write(tmp_path)
    assert not [*tmp_path.glob("amplification.csv"), *tmp_path.glob("profiles/*")]
    with pytest.raises(sitefx.InputError, match="unknown building code 'NTC 2008'"):
        sitefx.site(record, code="NTC 2008")


def test_a_models_own_q_counts():
    lossy = replace(profile(200, 20, 900), qp=[24, 100], qs=[12, 50])
    ratio = sitefx.forward("sh-transfer", lossy, np.geomspace(1, 10, 30))
    assert sitefx.misfit_of(lossy, replace(ratio, forward_options={"q": 40})) < 1e-20
    assert sitefx.validate(ratio, lossy).identified_em < 1e-12
    uniform = replace(profile(200), qp=[20], qs=[20])
    curve = sitefx.forward("dispersion", uniform, [10])
    assert curve.extra["attenuation"] == pytest.approx(np.pi * 10 / (20 * curve.value), rel=1e-5)
