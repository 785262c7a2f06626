"""The numerical experiment of Cho and Iwata."""

import numpy as np

import sitefx

TABLE_1 = sitefx.LayeredModel([20, 0], [1580, 1690], [150, 300], [1710, 1780])
FREQUENCY = np.linspace(2, 18, 46)
SOLVERS = {"fundamental": "dispersion", "multimode": "equivalent-velocity"}
PAPER = {"a": 0.2, "b": (1, 2, 5, 10, 20, 30), "sample": False}


def with_anomaly(vs):
    """As in their Fig. 9, from 5 to 10 m deep. The text gives no velocities: these are ours."""
    vs = np.array([150, vs, 150, 300])
    return sitefx.LayeredModel([5, 5, 10, 0], 1470 + vs * 11 / 15, vs, 1640 + vs * 7 / 15)


def observed(wavefield, error, seed, model=TABLE_1):
    exact = sitefx.forward(SOLVERS[wavefield], model, FREQUENCY).value
    noise = error * np.random.default_rng(seed).standard_normal(len(FREQUENCY))
    return sitefx.Curve(FREQUENCY, exact * (1 + noise), kind="dispersion")


def vs_of(trial, depth):
    base = np.cumsum(trial.b * (1 + trial.a) ** np.arange(trial.layers - 1))
    return trial.vs[np.searchsorted(base, depth, side="right")]


def rms_vs(trial, truth=TABLE_1):
    """Their Eq. 12."""
    depth = np.arange(50, 301) / 10
    given = truth.vs[np.searchsorted(np.cumsum(truth.thickness[:-1]), depth, side="right")]
    return np.sqrt(np.mean((vs_of(trial, depth) / given - 1) ** 2))
