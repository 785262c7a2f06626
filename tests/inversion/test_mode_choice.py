"""Curves whose mode is in doubt."""

from dataclasses import replace

import numpy as np
import pytest

import sitefx
from tests.support.records import TWO_LAYERS

SPACE = sitefx.ModelSpace(layers=[{"thickness": (10, 40), "vs": (120, 300)}, {"vs": 800}])
HIGH = np.geomspace(14, 30, 5)


def mode(number, frequency=HIGH):
    return sitefx.forward("dispersion", TWO_LAYERS, frequency, mode=number)


def in_doubt(values):
    return sitefx.Curve(HIGH, values, kind="dispersion", forward_options={"mode": [0, 1, 2, 3]})


def test_a_branch_fits_as_any_run_of_modes():
    climbing = np.r_[mode(1).value[:2], mode(2).value[2:]]
    for values in (mode(0).value, mode(2).value, climbing):
        assert sitefx.misfit_of(TWO_LAYERS, in_doubt(values)) == pytest.approx(0, abs=1e-12)
    assert sitefx.misfit_of(TWO_LAYERS, in_doubt(0.9 * mode(0).value)) > 0.1


@pytest.mark.parametrize(
    ("values", "verdict"), [(mode(1).value, "mode 1"), (HIGH + 900, "no mode in 100%")]
)
def test_the_inversion_says_which_and_is_not_bent(values, verdict):
    known = replace(mode(0, np.geomspace(3, 20, 10)), sigma=0.01)
    sampler = sitefx.Choice("smc", walkers=64, samples=100)
    result = sitefx.invert([known, in_doubt(values)], SPACE, optimizer=sampler)
    assert result.vs30 == pytest.approx(TWO_LAYERS.vs30, rel=0.04)
    assert any(f"it is {verdict}" in note for note in result.warnings)
    assert not any("do not reproduce" in doubt for doubt in result.doubts)
