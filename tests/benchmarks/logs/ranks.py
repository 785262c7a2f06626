"""Simulation-based calibration: it tests the sampler, apart from the prior and the errors."""

import numpy as np
from scipy.stats import kstest

import sitefx
from sitefx.inversion.batch import layered_model
from sitefx.inversion.prior.transdimensional import TransdimensionalPrior

TRIALS, DEPTHS = 100, np.array([3.0, 20.0])
# The forward model, its frequencies, and the deviation of its independent errors.
CURVES = (
    ("dfa-fullwave", np.geomspace(1, 16, 17), 0.15),
    ("dispersion", np.geomspace(4, 40, 12), 0.05),
)
BOTTOM = 350.0  # what the inversion takes for that H/V, and deeper than those waves feel


class Gaussian:
    """The likelihood from which the errors are drawn."""

    name = description = "gaussian"
    options = sitefx.Options

    def __init__(self, observed=None):
        self.observed = observed

    def prepare(self, observed, _options):
        return Gaussian(observed)

    def value(self, predicted):
        variance = np.diag(self.observed.covariance)
        return np.sum(np.log(predicted / self.observed.value) ** 2 / variance, axis=1)

    def log_likelihood(self, predicted):
        return -self.value(predicted) / 2

    @sitefx.hookimpl
    def sitefx_register_misfits(self, register):
        register(self)


def ranks(trial):
    rng, prior = np.random.default_rng(trial), TransdimensionalPrior(BOTTOM)
    name, frequency, error = CURVES[trial % 2]
    for array in prior.transform(prior.draw(rng, 20)).arrays:
        exact = sitefx.forward(name, truth := layered_model(array), frequency)
        if np.isfinite(exact.value).all():
            break
    value = exact.value * np.exp(rng.normal(0, error, len(frequency)))
    curve = sitefx.Curve(frequency, value, error, exact.kind, exact.horizontal)
    found = sitefx.invert(curve, misfit="gaussian", registry=sitefx.Registry([Gaussian()])).ensemble
    vs = sitefx.Ensemble(truth.array[None]).vs_at(DEPTHS)
    return np.mean(found.vs30 < truth.vs30), *np.mean(found.vs_at(DEPTHS) < vs, axis=0)


def run(card, pool):
    columns = np.transpose(list(pool.map(ranks, range(TRIALS))))
    for name, column in zip(("Vs30", *(f"Vs at {z:g} m" for z in DEPTHS)), columns, strict=True):
        label = f"ranks of {name} in {TRIALS} trials: p of their being uniform"
        card.at_least(label, kstest(column, "uniform").pvalue, 0.01)
        card.note("  in the central 90%", 100 * np.mean(np.abs(column - 0.5) < 0.45), "%")
