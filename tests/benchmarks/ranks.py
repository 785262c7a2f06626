"""Simulation-based calibration: it tests the sampler, with errors drawn as `adaptive` has them."""

import numpy as np
from scipy.stats import kstest

import sitefx
from sitefx.inversion.batch import layered_model
from sitefx.inversion.prior.transdimensional import TransdimensionalPrior
from tests.support.errors import drawn_errors

TRIALS, DEPTHS = 100, np.array([3.0, 20.0])
# The forward model, its frequencies, and the deviation of its stated errors.
CURVES = (
    ("dfa-fullwave", np.geomspace(1, 16, 33), 0.04),
    ("dispersion", np.geomspace(4, 40, 16), 0.02),
)
BOTTOM = 350.0  # what the inversion takes for that H/V, and deeper than those waves feel


def ranks(trial):
    rng, prior = np.random.default_rng(trial), TransdimensionalPrior(BOTTOM, damped=True)
    name, frequency, error = CURVES[trial % 2]
    batch = prior.transform(prior.draw(rng, 20))
    for array, (*_, q) in zip(batch.arrays, batch.damping, strict=True):
        how = {"q": q} if name == "dfa-fullwave" and np.isfinite(q) else {}
        exact = sitefx.forward(name, truth := layered_model(array), frequency, **how)
        if np.isfinite(exact.value).all():
            break
    value = drawn_errors(exact, error, rng)
    curve = sitefx.Curve(frequency, value, error, exact.kind, exact.horizontal)
    # These curves are theory's, whether the ground excites their mode or not.
    forward = sitefx.Choice(name, excited=False) if name == "dispersion" else None
    found = sitefx.invert(curve, forward=forward).ensemble
    vs = sitefx.Ensemble(truth.array[None]).vs_at(DEPTHS)
    return np.mean(found.vs30 < truth.vs30), *np.mean(found.vs_at(DEPTHS) < vs, axis=0)


def run(card, pool):
    columns = np.transpose(list(pool.map(ranks, range(TRIALS))))
    for name, column in zip(("Vs30", *(f"Vs at {z:g} m" for z in DEPTHS)), columns, strict=True):
        label = f"ranks of {name} in {TRIALS} trials: p of their being uniform"
        card.at_least(label, kstest(column, "uniform").pvalue, 0.01)
        card.note("  in the central 90%", 100 * np.mean(np.abs(column - 0.5) < 0.45), "%")
