"""Reversible changes to profiles, which a sampler accepts or refuses.

Each takes a step for every profile, from a distribution that is symmetric about zero. It gives the
new profiles, and the log of the Hastings ratio. Most keep a travel time, as that is what the data
fix best; they shear ln Vs, so their Jacobian is 1.
"""

from collections.abc import Callable
from functools import partial
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...core.frozen import FloatArray
from .layering import Layering, normal_pdf
from .profiles import ABSENT, MOST_INTERFACES, Profiles

Proposal: TypeAlias = tuple[Profiles, FloatArray | float]
Change: TypeAlias = Callable[[Profiles, FloatArray, np.random.Generator], Proposal]
_Index: TypeAlias = NDArray[np.intp]
_Keeps: TypeAlias = Literal["upper", "lower", "time"]

_LAYERS = np.arange(MOST_INTERFACES + 1)
_INTERFACES = _LAYERS[:-1]
_BIRTHS = np.array([[0.8, 0.2], [0.1, 0.3], [0.27, 0.9]])  # shares, means and deviations of a step


def _pick(choices: _Index, rng: np.random.Generator) -> _Index:
    return (rng.random(len(choices)) * choices).astype(np.intp)


def _at(rows: FloatArray, columns: _Index) -> FloatArray:
    return rows[np.arange(len(rows)), columns]


def _own_layers(profiles: Profiles) -> _Index:
    """The number of each column's layer, which for all the last ones is the half-space's."""
    return np.minimum(_LAYERS, profiles.count[:, None])


def _shifted(profiles: Profiles, interfaces: NDArray[np.bool_], step: FloatArray) -> FloatArray:
    return profiles.ln_depth + (interfaces & profiles.present) * step[:, None]


def _upper_share(profiles: Profiles, interface: _Index, ln_depth: FloatArray) -> FloatArray:
    """Of the two layers at an interface, were it at this depth. A half-space counts for none."""
    top = _at(profiles.tops, interface)
    base = _at(profiles.tops, np.minimum(interface + 2, MOST_INTERFACES))
    share = ((np.exp(ln_depth) - top) / (base - top)).clip(0, 1)
    return np.where(interface + 1 < profiles.count, share, 1.0)


def _joined(upper: FloatArray | float, step: FloatArray, share: FloatArray) -> FloatArray:
    """The ln Vs that takes as long as two layers do."""
    return upper - np.log(share + (1 - share) * np.exp(-step))


def one_layer(profiles: Profiles, step: FloatArray, rng: np.random.Generator) -> Proposal:
    chosen = _own_layers(profiles) == _pick(profiles.count + 1, rng)[:, None]
    return Profiles(profiles.ln_depth, profiles.ln_vs + chosen * step[:, None]), 0.0


def one_interface(profiles: Profiles, step: FloatArray, rng: np.random.Generator) -> Proposal:
    chosen = _pick(profiles.count, rng)[:, None] == _INTERFACES
    return Profiles(_shifted(profiles, chosen, step), profiles.ln_vs), 0.0


def pair(profiles: Profiles, step: FloatArray, rng: np.random.Generator) -> Proposal:
    """An interface moves or its contrast changes, and its two layers take as long as before."""
    interface, moves = _pick(profiles.count, rng), rng.random(len(step)) < 0.5
    ln_depth, upper = _at(profiles.ln_depth, interface), _at(profiles.ln_vs, interface)
    contrast = _at(profiles.ln_vs, interface + 1) - upper
    shift, sharpening = step * moves, step * ~moves
    rise = _joined(0, contrast, _upper_share(profiles, interface, ln_depth)) - _joined(
        0, contrast + sharpening, _upper_share(profiles, interface, ln_depth + shift)
    )
    offset = _own_layers(profiles) - interface[:, None]
    change = (offset == 0) * rise[:, None] + (offset == 1) * (rise + sharpening)[:, None]
    moved = _shifted(profiles, interface[:, None] == _INTERFACES, shift)
    return Profiles(moved, profiles.ln_vs + change), 0.0


def scale(profiles: Profiles, step: FloatArray, _rng: np.random.Generator) -> Proposal:
    """Every depth and velocity alike, which leaves H/V nearly as it was."""
    return Profiles(_shifted(profiles, profiles.present, step), profiles.ln_vs + step[:, None]), 0.0


def scale_above(profiles: Profiles, step: FloatArray, rng: np.random.Generator) -> Proposal:
    above = _pick(profiles.count, rng)[:, None] >= _LAYERS
    ln_vs = profiles.ln_vs + above * step[:, None]
    return Profiles(_shifted(profiles, above[:, :-1], step), ln_vs), 0.0


def scale_below(profiles: Profiles, step: FloatArray, rng: np.random.Generator) -> Proposal:
    """The velocities under an interface, and for half of the profiles the depths as well."""
    below = _pick(profiles.count, rng)[:, None] < _LAYERS
    ln_depth = _shifted(profiles, below[:, :-1], step * (rng.random(len(step)) < 0.5))
    return Profiles(ln_depth, profiles.ln_vs + below * step[:, None]), 0.0


def warp(
    anchor: float | None, profiles: Profiles, step: FloatArray, rng: np.random.Generator
) -> Proposal:
    """Interfaces slide toward a depth or away from it, and every layer keeps its travel time.

    With no `anchor`, that depth is an interface's.
    """
    depth = profiles.tops[:, 1:]
    limit = anchor or _at(depth, _pick(profiles.count, rng))[:, None]
    above = depth < limit
    # z / (limit - z) is multiplied by exp(step).
    shrinking = 1 + np.expm1(step)[:, None] * np.minimum(depth / limit, 1)
    ln_depth = profiles.ln_depth + above * (step[:, None] - np.log(shrinking))
    before, after = np.diff(profiles.tops), np.diff(np.exp(ln_depth), prepend=0)
    ln_vs = profiles.ln_vs.copy()
    ln_vs[:, :-1] += np.log(np.divide(after, before, np.ones(after.shape), where=profiles.present))
    return Profiles(ln_depth, ln_vs), -np.sum(np.log(shrinking) * above, axis=1)


def _log_birth_density(layering: Layering, ln_depth: FloatArray, step: FloatArray) -> FloatArray:
    of_step = sum(normal_pdf(step - mean, deviation, share) for share, mean, deviation in _BIRTHS.T)
    return np.log(of_step * layering.rate(ln_depth) / layering.total)


def _kept_share(
    keeps: _Keeps, profiles: Profiles, interface: _Index, ln_depth: FloatArray
) -> FloatArray:
    if keeps == "time":
        return _upper_share(profiles, interface, ln_depth)
    return np.full(len(interface), float(keeps == "upper"))


def _birth(
    layering: Layering, keeps: _Keeps, profiles: Profiles, rng: np.random.Generator
) -> tuple[Profiles, FloatArray]:
    size = len(profiles)
    ln_depth = layering.depth_of(rng.random(size) * layering.total)
    step = rng.normal(*_BIRTHS[1:, (rng.random(size) > _BIRTHS[0, 0]).astype(int)])
    new = np.count_nonzero(profiles.ln_depth < ln_depth[:, None], axis=1)
    new, rows = np.minimum(new, MOST_INTERFACES - 1), np.arange(size)
    source = _LAYERS - (new[:, None] < _LAYERS)
    depths = profiles.ln_depth[rows[:, None], source[:, :-1]]
    depths[rows, new] = ln_depth
    cut = Profiles(depths, profiles.ln_vs[rows[:, None], source])
    rise = -_joined(0, step, _kept_share(keeps, cut, new, ln_depth))
    offset = _own_layers(cut) - new[:, None]
    change = (offset == 0) * rise[:, None] + (offset == 1) * (rise + step)[:, None]
    ratio = -np.log(profiles.count + 1) - _log_birth_density(layering, ln_depth, step)
    has_room = profiles.count < MOST_INTERFACES
    return Profiles(depths, cut.ln_vs + change), np.where(has_room, ratio, -np.inf)


def _death(
    layering: Layering, keeps: _Keeps, profiles: Profiles, rng: np.random.Generator
) -> tuple[Profiles, FloatArray]:
    old, rows = _pick(profiles.count, rng), np.arange(len(profiles))[:, None]
    ln_depth, upper = _at(profiles.ln_depth, old), _at(profiles.ln_vs, old)
    step = _at(profiles.ln_vs, old + 1) - upper
    joined = _joined(upper, step, _kept_share(keeps, profiles, old, ln_depth))
    offset = _own_layers(profiles) - old[:, None]
    ln_vs = np.where((offset == 0) | (offset == 1), joined[:, None], profiles.ln_vs)
    source = np.minimum(_LAYERS + (old[:, None] <= _LAYERS), MOST_INTERFACES)
    depths = np.column_stack([profiles.ln_depth, np.full(len(old), ABSENT)])[rows, source[:, :-1]]
    ratio = np.log(profiles.count) + _log_birth_density(layering, ln_depth, step)
    return Profiles(depths, ln_vs[rows, source]), ratio


def _birth_or_death(
    layering: Layering,
    keeps: _Keeps,
    profiles: Profiles,
    step: FloatArray,
    rng: np.random.Generator,
) -> Proposal:
    """The reversible jump of Green (1995). Only the sign of the step counts."""
    result = Profiles(np.empty_like(profiles.ln_depth), np.empty_like(profiles.ln_vs))
    ratio = np.empty(len(step))
    for rows, change in ((step > 0, _birth), (step <= 0, _death)):
        changed, ratio[rows] = change(layering, keeps, profiles[rows], rng)
        result.ln_depth[rows], result.ln_vs[rows] = changed.ln_depth, changed.ln_vs
    return result, ratio


def sweep(layering: Layering, anchor: float | None) -> list[Change]:
    """One round of them; the more useful come more than once. `anchor` is a known depth."""
    upper, lower, time = (partial(_birth_or_death, layering, k) for k in ("upper", "lower", "time"))
    about_any, about_known = partial(warp, None), partial(warp, anchor)
    return [
        *(one_layer, time, pair, scale_above, upper, about_known, one_interface),
        *(about_any, time, scale_above, scale_below, lower, about_known if anchor else scale),
    ]
