"""The distribution of interfaces and of Vs, as a Markov chain from the surface down.

Interfaces are a Poisson process and Vs a layer-to-layer correlation, after Toro (1995).
"""

import math

import numpy as np

from ...core.frozen import FloatArray
from .profiles import ABSENT, MOST_INTERFACES, Profiles

SHALLOWEST = 0.1  # m, of an interface
STIFFEST = 3200.0  # m/s; the prior fades above it
_SOFTEST = 35.0  # m/s at the surface; the prior fades below it
_TAPER_WIDTH = 0.2  # in ln Vs
_RATE_SHAPE = 4.0  # of the gamma distribution of a site's own factor on the rate of interfaces
_BASEMENT = 1400.0  # a layer of this Vs has an even chance of being the half-space
_ROCK = math.log(1500.0)
_MEAN_REVERSION, _MOST_UNDONE = 0.3, 0.6  # an ordinary step undoes this share of the last one
_RECOVERY, _USUAL_SHORTFALL = 0.5, 0.4  # and this share of a softness far under the trend

# Shares, means and deviations of ln Vs at the surface: soil, pavement or rock, and anything.
_SURFACE = np.array([[0.78, 0.12, 0.1], np.log([185, 700, 150]), [0.45, 0.6, 0.9]])
# Shares and deviations of the steps: gentle, ordinary, into another formation, and any other.
_STEPS = np.array([[0.22, 0.64, 0.11, 0.03], [0.13, 0.33, 0.6, 1.0]])
_UNDER_COVER = 0.45  # the deviation of ln Vs about the trend, under pavement, fill or peat


def normal_pdf(value: FloatArray, deviation: float, share: float = 1.0) -> FloatArray:
    """A share of the density of a centred normal distribution."""
    exponent = np.maximum(value * value * (-0.5 / deviation**2), -600)
    return np.exp(exponent) * (share / (deviation * math.sqrt(2 * math.pi)))


def interface_rate(ln_depth: FloatArray) -> FloatArray:
    """Per unit of ln depth: Toro's (1995), with more thin skins, and fewer layers at depth."""
    depth = np.exp(ln_depth)
    return 1.98 * depth * np.exp(-0.89 * np.log(depth + 10.86)) / (1 + depth / 100) + 0.2


def _trend(top: FloatArray) -> FloatArray:
    """ln Vs of a layer, by its top: Kamai et al.'s (2016) Californian median for 300 m/s."""
    return np.log(179 + 232 * np.log1p((1.3 * top + 1.5) / 16.5))


def softest(top: FloatArray) -> FloatArray:
    """ln Vs under which the prior fades. The weight of the ground above raises it."""
    return math.log(_SOFTEST) + 0.4 * np.log1p(top / 10)


def _step_means(
    above: FloatArray, trend: FloatArray, drift: FloatArray, residual: FloatArray
) -> list[FloatArray]:
    """`trend` is the upper layer's, and `residual` how far the step into it passed its drift."""
    undone = _MEAN_REVERSION * np.clip(residual, -_MOST_UNDONE, _MOST_UNDONE)
    recovery = _RECOVERY * np.maximum(trend - _USUAL_SHORTFALL - above, 0)
    return [0.7 * drift, drift - undone + recovery, 0.75 * (_ROCK - above), np.zeros(1)]


def _chance_of_cover(depth: FloatArray) -> FloatArray:
    """That all above an interface is a cover, which says nothing of the soil beneath."""
    return 0.3 / (1 + depth / 2)


def _chance_of_end(ln_vs: FloatArray) -> FloatArray:
    return 1 / (1 + np.exp(2 * (math.log(_BASEMENT) - ln_vs)))


def _log_taper(profiles: Profiles) -> FloatArray:
    beyond = np.maximum(
        softest(profiles.tops) - profiles.ln_vs, profiles.ln_vs - math.log(STIFFEST)
    )
    squares = np.maximum(beyond, 0) ** 2
    return (squares[:, 0] + np.sum(squares[:, 1:] * profiles.present, axis=1)) / (
        -2 * _TAPER_WIDTH**2
    )


class Layering:
    """Profiles have at least one interface, and none deeper than `bottom`."""

    def __init__(self, bottom: float) -> None:
        self.ln_bottom = math.log(bottom)
        self._ln_depth = np.linspace(math.log(SHALLOWEST), self.ln_bottom, 400)
        rate, step = interface_rate(self._ln_depth), self._ln_depth[1] - self._ln_depth[0]
        self._expected = np.r_[0, np.cumsum(rate[1:] + rate[:-1]) * step / 2]  # above each depth
        self.total = float(self._expected[-1])
        self._log_gamma = np.array(
            [math.lgamma(_RATE_SHAPE + n) for n in range(MOST_INTERFACES + 1)]
        )

    def depth_of(self, expected: FloatArray) -> FloatArray:
        """The ln depth above which so many interfaces are expected."""
        return np.interp(expected, self._expected, self._ln_depth, right=ABSENT)

    def log_density(self, profiles: Profiles) -> FloatArray:
        """Up to a constant, in ln depth and ln Vs."""
        ln_vs, count = profiles.ln_vs, profiles.count
        trend = _trend(profiles.tops)
        steps, drift = np.diff(ln_vs), np.diff(trend)
        residual = np.zeros(steps.shape)
        residual[:, 1:] = (steps - drift)[:, :-1]
        means = _step_means(ln_vs[:, :-1], trend[:, :-1], drift, residual)
        each = sum(
            normal_pdf(steps - m, s, share) for m, share, s in zip(means, *_STEPS, strict=True)
        )
        cover, ending = _chance_of_cover(profiles.tops[:, 1:]), _chance_of_end(ln_vs)
        each = each + cover * (normal_pdf(ln_vs[:, 1:] - trend[:, 1:], _UNDER_COVER) - each)
        each = each * interface_rate(profiles.ln_depth) * (1 - ending[:, :-1])
        surface = sum(normal_pdf(ln_vs[:, 0] - mean, s, share) for share, mean, s in _SURFACE.T)
        # The last layer ends the ground, or else no interface happens to fall beneath it.
        deepest = profiles.ln_depth[np.arange(len(count)), count - 1]
        ratio = (_RATE_SHAPE + self.total) / (
            _RATE_SHAPE + np.interp(deepest, self._ln_depth, self._expected)
        )
        last = ending[:, -1] * ratio ** (_RATE_SHAPE + count) + 1 - ending[:, -1]
        return (
            np.sum(np.log(each) * profiles.present, axis=1)
            + np.log(surface * last)
            + self._log_gamma[count]
            - count * math.log(_RATE_SHAPE + self.total)
            + _log_taper(profiles)
        )

    def draw(self, rng: np.random.Generator, count: int) -> Profiles:
        kept: list[Profiles] = []
        while sum(map(len, kept)) < count:
            some = self._untapered(rng, count + count // 2 + 20)
            fits = (some.count > 0) & (some.count <= MOST_INTERFACES)
            kept.append(some[fits & (np.log(rng.random(len(some))) < _log_taper(some))])
        return Profiles(
            np.vstack([some.ln_depth for some in kept])[:count, :-1],
            np.vstack([some.ln_vs for some in kept])[:count, :-1],
        )

    def _untapered(self, rng: np.random.Generator, count: int) -> Profiles:
        """With one interface too many allowed for, so that such profiles can be told."""
        gaps = rng.exponential(size=(count, MOST_INTERFACES + 1))
        factor = rng.gamma(_RATE_SHAPE, 1 / _RATE_SHAPE, (count, 1))
        ln_depth = self.depth_of(np.cumsum(gaps, axis=1) / factor)
        trend = _trend(np.column_stack([np.zeros(count), np.exp(ln_depth)]))
        _, mean, deviation = _SURFACE[:, rng.choice(_SURFACE.shape[1], count, p=_SURFACE[0])]
        layers, residual = [rng.normal(mean, deviation, count)], np.zeros(count)
        for index, drift in enumerate(np.diff(trend).T):
            above, kind = layers[-1], rng.choice(_STEPS.shape[1], count, p=_STEPS[0])
            ln_depth[rng.random(count) < _chance_of_end(above), index:] = ABSENT
            means = _step_means(above, trend[:, index], drift, residual)
            step = rng.normal(np.choose(kind, means), _STEPS[1, kind])
            is_cover = rng.random(count) < _chance_of_cover(np.exp(ln_depth[:, index]))
            step = np.where(is_cover, rng.normal(trend[:, index + 1], _UNDER_COVER) - above, step)
            layers.append(above + step * (ln_depth[:, index] < ABSENT))
            residual = step - drift
        return Profiles(ln_depth, np.column_stack(layers))
