"""A pick counts only as a wave that the model excites at the surface."""

import numpy as np
import pytest

import sitefx
from sitefx.inversion.choices import resolved_targets
from sitefx.inversion.picks import term_for
from tests.support.records import TWO_LAYERS
from tests.support.shots import waves_of

FREQUENCY = np.geomspace(15, 60, 12)
SHOTS = sitefx.Choice("dispersion", spread=46.0, offset=30.0)


def ground(thickness, vs):
    return sitefx.LayeredModel(thickness, np.multiply(vs, 2.0), vs, [1800] * len(vs))


CRUST = ground([4, 8], [300, 150, 500])


def term_of(values, forward=None):
    registry, curve = sitefx.Registry(), sitefx.Curve(FREQUENCY, values, 0.02, "dispersion")
    [target] = resolved_targets(curve, forward, None, {}, registry)
    return term_for(target, registry, TWO_LAYERS.array)


def log_likelihood(term, model):
    return term.score("log_likelihood", term.predict(model.array[None]))[0]


@pytest.mark.parametrize("forward", [None, SHOTS])
def test_ordinary_ground_gives_its_fundamental_at_little_cost(forward):
    values = sitefx.forward("dispersion", TWO_LAYERS, FREQUENCY).value
    [predicted] = term_of(values, forward).predict(TWO_LAYERS.array[None])
    np.testing.assert_allclose(predicted[:-1], values, rtol=0.01 if forward else 1e-9)
    assert predicted[-1] < 0.5


@pytest.mark.parametrize(("forward", "least"), [(None, 5), (SHOTS, 25)])
def test_a_mode_that_is_trapped_at_depth_is_no_pick(forward, least):
    """Its velocities are those of the picks, but it hardly moves the surface."""
    buried, plain = ground([8, 30], [400, 80, 500]), ground([30], [86.5, 500])
    values = sitefx.forward("dispersion", buried, FREQUENCY).value
    term, unexcited = term_of(values, forward), sitefx.Choice("dispersion", excited=False)
    assert log_likelihood(term, plain) > log_likelihood(term, buried) + least
    term = term_of(values, unexcited)
    assert log_likelihood(term, buried) >= log_likelihood(term, plain)


def test_a_ridge_that_passes_from_mode_to_mode_needs_no_numbers():
    """The picks are peaks of the plain twin's response, near the envelope of the strong modes."""
    envelope = np.interp(FREQUENCY, [15, 30, 60], [215, 255, 275])
    waves = [waves_of(CRUST, f, q=500) for f in FREQUENCY]
    picks = np.array([w[np.abs(w - c).argmin()] for w, c in zip(waves, envelope, strict=True)])
    assert picks[-1] > 1.5 * sitefx.forward("dispersion", CRUST, FREQUENCY).value[-1]
    term = term_of(picks)
    for rows in (term.predict(CRUST.array[None]), term.estimate(CRUST.array[None], None)):
        np.testing.assert_allclose(rows[0, :-1], picks, rtol=0.01)
    [note] = term.findings(CRUST.array, CRUST.array[None])
    assert (note.code, " then mode " in note) == ("modes-weighed", True)


def test_the_posterior_over_a_reversal_has_the_soft_top_that_the_picks_show():
    truth = ground([2, 5, 8], [80, 250, 130, 400])
    frequency = np.geomspace(8, 70, 25)
    picks = sitefx.forward("dispersion", truth, frequency).value
    result = sitefx.invert(sitefx.Curve(frequency, picks, 0.02, "dispersion"))
    low, high = np.percentile(result.ensemble.vs_at(0.5), [5, 95])
    assert 60 < low < 80 < high < 110
    assert result.converged
