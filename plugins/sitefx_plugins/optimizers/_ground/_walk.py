"""A Markov chain of many moves on the prior times a surrogate of the likelihood.

Its moves are chosen at random, so the whole walk is reversible, and its end is a proposal that one
real prediction can accept or refuse (Liu 2001, the surrogate transition method).
"""

import math

import numpy as np
from numpy.typing import NDArray

from sitefx import FloatArray
from sitefx_plugins._jit import compile_ahead, entry_point, lean

from ..._vectors import WIDTH, Single, load, spread, store
from ._density import (
    COLUMNS,
    DEPTH_SPAN,
    LN_TOP,
    LN_VS,
    MATERIAL_COUNT,
    MATERIALS,
    PRESENT,
    ROWS,
    SHALLOWEST,
    SLOWEST,
    TOP,
    VS_SPAN,
    density,
)
from ._features import FEATURES, describe
from ._moves import Seed, changed, uniform

# Columns of a walk's outcome; the counts of each move's trials and successes follow.
LOG_DENSITY, SURROGATE_GAIN, TALLY = range(3)
GROUNDS = (3, ROWS, COLUMNS)  # room for the present one, the trial, and the features' layers
_INTERFACES = COLUMNS - 2


@lean
def _decode(prior: FloatArray, point: FloatArray, ground: FloatArray) -> int:
    first, count = int(prior[MATERIAL_COUNT]), 0
    for which in range(first):
        ground[MATERIALS, which] = point[which]
    while count < _INTERFACES and point[first + count] <= prior[PRESENT]:
        count += 1
        ground[LN_TOP, count] = prior[SHALLOWEST] + prior[DEPTH_SPAN] * point[first + count - 1]
        ground[TOP, count] = math.exp(ground[LN_TOP, count])
    for layer in range(count + 1):
        ground[LN_VS, layer] = prior[SLOWEST] + prior[VS_SPAN] * point[first + _INTERFACES + layer]
    return count


@lean
def _encode(prior: FloatArray, ground: FloatArray, count: int, point: FloatArray) -> None:
    first = int(prior[MATERIAL_COUNT])
    for which in range(first):
        point[which] = ground[MATERIALS, which]
    for layer in range(_INTERFACES):
        depth = (ground[LN_TOP, layer + 1] - prior[SHALLOWEST]) / prior[DEPTH_SPAN]
        point[first + layer] = depth if layer < count else 1.0
    for layer in range(_INTERFACES + 1):
        ln_vs = ground[LN_VS, min(layer, count)]
        point[first + _INTERFACES + layer] = (ln_vs - prior[SLOWEST]) / prior[VS_SPAN]


@lean
def _copy(source: FloatArray, target: FloatArray, columns: int) -> None:
    for row in range(MATERIALS + 1):
        for column in range(np.uint64(columns)):
            target[row, column] = source[row, column]


@lean
def _surrogate(weights: Single, features: Single) -> float:
    """Its first output is a log-likelihood, and the rest are residuals. It spoils `features`.

    `weights` has a row for each feature, the row of constants, and then the features' means.
    """
    for first in range(0, FEATURES, WIDTH):
        store(
            features, first, load(features, first) - load(weights, (FEATURES + 1) * WIDTH + first)
        )
    a, b, c, d = load(weights, FEATURES * WIDTH), spread(0.0), spread(0.0), spread(0.0)
    for row in range(0, FEATURES, 4):
        at = np.uint64(row)
        a = a + spread(features[at]) * load(weights, row * WIDTH)
        b = b + spread(features[at + np.uint64(1)]) * load(weights, (row + 1) * WIDTH)
        c = c + spread(features[at + np.uint64(2)]) * load(weights, (row + 2) * WIDTH)
        d = d + spread(features[at + np.uint64(3)]) * load(weights, (row + 3) * WIDTH)
    store(features, FEATURES, a + b + c + d)
    total = float(features[FEATURES])
    for output in range(FEATURES + 1, FEATURES + WIDTH):
        total -= 0.5 * features[output] ** 2
    return total


@lean
def _walk(
    prior: FloatArray,
    ladder: Single,
    weights: Single,
    sequence: NDArray[np.intp],
    sizes: FloatArray,
    length: int,
    seed: Seed,
    point: FloatArray,
    features: Single,
    outcome: FloatArray,
    grounds: FloatArray,
    tried: Single,
) -> None:
    now, trial, layers = grounds[0], grounds[1], grounds[2]
    count = _decode(prior, point, now)
    own = start = guess = 0.0
    for turn in range(length + 1):  # the first only appraises the start
        move = sequence[int(uniform(seed) * len(sequence))]
        _copy(now, trial, max(count + 1, int(prior[MATERIAL_COUNT])))
        new, ratio = (
            changed(prior, now, trial, count, move, sizes[move], seed) if turn else (count, 1.0)
        )
        outcome[TALLY + 2 * move] += turn > 0
        prior_of_trial = density(prior, trial, new) if ratio > 0 else 0.0
        if turn and not uniform(seed) * own < prior_of_trial * ratio:
            continue
        describe(prior, trial, new, ladder, layers, tried)
        guessed = _surrogate(weights, tried)
        if turn and not (guessed >= guess or uniform(seed) < math.exp(guessed - guess)):
            continue
        now, trial, count, own, guess = trial, now, new, prior_of_trial, guessed
        start = start if turn else guess
        outcome[TALLY + 2 * move + 1] += turn > 0
        for first in range(0, FEATURES, WIDTH):
            store(features, first, load(tried, first))
    outcome[LOG_DENSITY], outcome[SURROGATE_GAIN] = math.log(own), guess - start
    _encode(prior, now, count, point)


@lean
def _walk_all(
    prior: FloatArray,
    ladder: Single,
    weights: Single,
    sequence: NDArray[np.intp],
    sizes: FloatArray,
    lengths: NDArray[np.intp],
    seeds: Seed,
    points: FloatArray,
    features: Single,
    outcomes: FloatArray,
    grounds: FloatArray,
    tried: Single,
) -> None:
    """Points move in place. Their `features` are given less the means that the weights hold."""
    for at in range(len(points)):
        _walk(
            prior,
            ladder,
            weights,
            sequence,
            sizes,
            lengths[at],
            seeds[at],
            points[at],
            features[at],
            outcomes[at],
            grounds,
            tried,
        )


walk_all = entry_point(_walk_all, "the sampler's moves")


def walk_none() -> None:
    """With the types of a real call."""
    double, single, whole = (np.zeros(0, kind) for kind in (float, np.float32, np.intp))
    rows = (np.zeros((0, 2), kind) for kind in (np.uint64, float, np.float32, float))
    walk_all(double, single, single, whole, double, whole, *rows, np.zeros(GROUNDS), single)  # type: ignore[call-arg]


def compile_walk_ahead() -> None:
    compile_ahead(walk_all, walk_none)
