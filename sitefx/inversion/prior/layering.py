"""The distribution of interfaces and of Vs, as a Markov chain from the surface down.

Interfaces are a Poisson process and Vs a layer-to-layer correlation, after Toro (1995). A site is
of one of a few hidden kinds throughout. `Statistics` has the fitted numbers. Those here are
judgements, for ground that logs seldom show.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...core.frozen import FloatArray
from .profiles import ABSENT, MOST_INTERFACES, Profiles
from .statistics import Statistics

SHALLOWEST = 0.1  # m, of an interface
STIFFEST = 3200.0  # m/s; the prior fades above it
_SOFTEST = 35.0  # m/s at the surface; the prior fades below it
_TAPER_WIDTH = 0.2  # in ln Vs
_BASEMENT = 1400.0  # a layer of this Vs has an even chance of being the half-space
_UNRESOLVED, _LEAST_RATE = 100.0, 0.3  # m, below which interfaces thin out; per unit of ln depth
# Shares, means and deviations of ln Vs: at the surface, pavement or rock, and anything.
_ODD_SURFACES = np.array([[0.05, 0.05], np.log([800, 130]), [0.6, 0.9]])
# Under any layer, rock and anything.
_ODD_LAYERS = np.array([[0.03, 0.01], np.log([1600, 300]), [0.5, 1.0]])
_UNDER_COVER = 0.45  # the deviation of ln Vs under pavement, fill or peat
_PAVEMENT = math.log(600.0)  # a thin top that is stiffer is likelier a cover than not
_USUAL = math.log(270.0)  # `pull` acts about this ln Vs


def normal_pdf(
    value: FloatArray, deviation: FloatArray | float, share: FloatArray | float = 1.0
) -> FloatArray:
    """A share of the density of a centred normal distribution."""
    exponent = np.maximum(value * value * (-0.5 / deviation**2), -600)
    return np.exp(exponent) * (share / (deviation * math.sqrt(2 * math.pi)))


def stretched(depth: FloatArray) -> FloatArray:
    """A depth along which ground stiffens about evenly, and which surface waves resolve evenly."""
    return np.log1p(depth / 2)


def softest(top: FloatArray) -> FloatArray:
    """ln Vs under which the prior fades. The weight of the ground above raises it."""
    return math.log(_SOFTEST) + 0.4 * np.log1p(top / 10)


def _thinness(depth: FloatArray) -> FloatArray:
    return 1 / (1 + depth * depth)


def _chance_of_cover(depth: FloatArray, above: FloatArray) -> FloatArray:
    """That all above an interface is a cover, which says nothing of the soil beneath."""
    return np.where(above > _PAVEMENT, 0.9, 0.3) * _thinness(depth)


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


def _odd_density(table: FloatArray, ln_vs: FloatArray) -> FloatArray:
    return np.sum([normal_pdf(ln_vs - mean, s, share) for share, mean, s in table.T], axis=0)


def _or_odd(table: FloatArray, ln_vs: FloatArray, rng: np.random.Generator) -> FloatArray:
    chosen = np.searchsorted(np.cumsum(table[0]), rng.random(len(ln_vs)))
    odd = rng.normal(*table[1:, chosen.clip(max=table.shape[1] - 1)])
    return np.where(chosen < table.shape[1], odd, ln_vs)


class Layering:
    """Profiles have at least one interface, and none deeper than `bottom`."""

    def __init__(self, bottom: float, statistics: Statistics) -> None:
        self._of, self._shares = statistics, statistics.odds / statistics.odds.sum()
        self._jump_share = statistics.jump_odds / (1 + statistics.jump_odds)
        self._ln_depth = np.linspace(math.log(SHALLOWEST), math.log(bottom), 400)
        rate, step = self.rate(self._ln_depth), self._ln_depth[1] - self._ln_depth[0]
        self._expected = np.r_[0, np.cumsum(rate[1:] + rate[:-1]) * step / 2]  # above each depth
        self.total = float(self._expected[-1])

    def rate(self, ln_depth: FloatArray) -> FloatArray:
        """Of interfaces per unit of ln depth, before a kind's factor."""
        depth = np.exp(ln_depth)
        toro = np.exp(ln_depth - self._of.rate_power * np.log(depth + self._of.rate_depth))
        return toro / (1 + depth / _UNRESOLVED) + _LEAST_RATE

    def depth_of(self, expected: FloatArray) -> FloatArray:
        """The ln depth above which so many interfaces are expected."""
        return np.interp(expected, self._expected, self._ln_depth, right=ABSENT)

    def _drift(
        self, above: FloatArray, last_step: FloatArray, top: FloatArray, base: FloatArray
    ) -> FloatArray:
        """What every kind adds to the step under a layer, whose depths are stretched."""
        of = self._of
        drift = of.gradient * (base - top) + of.deepening * base - of.pull * (above - _USUAL)
        return drift - of.rebound * np.minimum(last_step, 0)

    def _soil(self, depth: FloatArray) -> FloatArray:
        """The usual ln Vs of a top layer that ends at this stretched depth."""
        return self._shares @ self._of.surface + self._of.surface_gradient * depth

    def _surface_density(self, ln_vs: FloatArray) -> FloatArray:
        """Of an ordinary top layer, were it thin; by kind."""
        of = self._of
        share = 1 - _ODD_SURFACES[0].sum()
        return normal_pdf(ln_vs - of.surface[:, None], of.surface_scatter[:, None], share)

    def _step_density(self, excess: FloatArray) -> FloatArray:
        """Of an ordinary step's excess over the drift, as (kind, profile, interface)."""
        of, usual = self._of, 1 - _ODD_LAYERS[0].sum()
        step, scatter = of.step[:, None, None], of.scatter[:, None, None]
        jumps = normal_pdf(excess - of.jump, of.jump_scatter, usual * self._jump_share)
        return normal_pdf(excess - step, scatter, usual * (1 - self._jump_share)) + jumps

    def _log_of_velocities(self, profiles: Profiles, first_base: FloatArray) -> FloatArray:
        """Given the interfaces, as (kind, profile)."""
        of, ln_vs, depth = self._of, profiles.ln_vs, stretched(profiles.tops)
        surface = self._surface_density(ln_vs[:, 0] - of.surface_gradient * stretched(first_base))
        surface += _odd_density(_ODD_SURFACES, ln_vs[:, 0])
        steps, last_steps = np.diff(ln_vs), np.diff(ln_vs[:, :-1], prepend=ln_vs[:, :1])
        excess = steps - self._drift(ln_vs[:, :-1], last_steps, depth[:, :-1], depth[:, 1:])
        cover = _chance_of_cover(profiles.tops[:, 1:], ln_vs[:, :-1])
        under_cover = normal_pdf(ln_vs[:, 1:] - self._soil(depth[:, 1:]), _UNDER_COVER)
        each = self._step_density(excess) + _odd_density(_ODD_LAYERS, ln_vs[:, 1:])
        each = each * (1 - cover) + cover * under_cover
        return np.log(surface) + np.sum(np.log(each) * profiles.present, axis=2)

    def _log_of_count(self, count: NDArray[np.intp], ln_base: FloatArray) -> FloatArray:
        """The Poisson process down to there, but for the rate at each interface, by kind."""
        factor = self._of.rate[:, None]
        return count * np.log(factor) - factor * np.interp(ln_base, self._ln_depth, self._expected)

    def _mixed(self, profiles: Profiles, of_kinds: FloatArray) -> FloatArray:
        highest = of_kinds.max(axis=0)
        rates = np.sum(np.log(self.rate(profiles.ln_depth)) * profiles.present, axis=1)
        return rates + highest + np.log(self._shares @ np.exp(of_kinds - highest))

    def log_likelihood(self, logs: Profiles, base: FloatArray) -> FloatArray:
        """Of measured logs, each of which says nothing of the ground under its `base`."""
        velocities = self._log_of_velocities(logs, np.minimum(logs.tops[:, 1], base))
        return self._mixed(logs, velocities + self._log_of_count(logs.count, np.log(base)))

    def log_density(self, profiles: Profiles) -> FloatArray:
        """Up to a constant, in ln depth and ln Vs."""
        count, ending = profiles.count, _chance_of_end(profiles.ln_vs)
        deepest = profiles.ln_depth[np.arange(len(count)), count - 1]
        # The last layer ends the ground, or else no interface happens to fall beneath it.
        interfaces = np.logaddexp(
            self._log_of_count(count, deepest) + np.log(ending[:, -1]),
            self._log_of_count(count, self._ln_depth[-1:]) + np.log1p(-ending[:, -1]),
        )
        of_kinds = interfaces + self._log_of_velocities(profiles, profiles.tops[:, 1])
        going_on = np.sum(np.log1p(-ending[:, :-1]) * profiles.present, axis=1)
        return self._mixed(profiles, of_kinds) + going_on + _log_taper(profiles)

    def tabulated(self, axis: FloatArray) -> dict[str, FloatArray | float]:
        """Every factor of `log_density`, as a function of the one number that it depends on."""
        of, depth = self._of, np.exp(axis)
        expected = np.interp(axis, self._ln_depth, self._expected)
        numbers = ("gradient", "deepening", "pull", "rebound", "surface_gradient")
        return {
            **{name: getattr(of, name) for name in numbers},
            "usual": _USUAL,
            "stiffest": math.log(STIFFEST),
            # Of ln depth.
            "stretched": stretched(depth),
            "softest": softest(depth),
            "thinness": _thinness(depth),
            "soil": self._soil(stretched(depth)),
            "rates": of.rate[:, None] * self.rate(axis),
            "survivals": self._shares[:, None] * np.exp(-of.rate[:, None] * expected),
            # Of ln Vs.
            "cover": _chance_of_cover(0 * axis, axis),
            "end": _chance_of_end(axis),
            "odd_surface": _odd_density(_ODD_SURFACES, axis),
            "odd_layer": _odd_density(_ODD_LAYERS, axis),
            "surfaces": self._surface_density(axis),
            # Of a difference in ln Vs.
            "steps": self._step_density(axis[None])[:, 0],
            "under_cover": normal_pdf(axis, _UNDER_COVER),
            "taper": np.exp(axis.clip(0) ** 2 / (-2 * _TAPER_WIDTH**2)),
        }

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
        of, kind = self._of, rng.choice(len(self._shares), count, p=self._shares)
        gaps = rng.exponential(size=(count, MOST_INTERFACES + 1))
        ln_depth = self.depth_of(np.cumsum(gaps, axis=1) / of.rate[kind, None])
        tops = np.column_stack([np.zeros(count), np.exp(ln_depth)]).T
        depth = stretched(tops)
        top = rng.normal(
            of.surface[kind] + of.surface_gradient * depth[1], of.surface_scatter[kind]
        )
        layers, step = [_or_odd(_ODD_SURFACES, top, rng)], np.zeros(count)
        for index in range(MOST_INTERFACES + 1):
            above, jumps = layers[-1], rng.random(count) < self._jump_share
            ln_depth[rng.random(count) < _chance_of_end(above), index:] = ABSENT
            below = above + self._drift(above, step, depth[index], depth[index + 1])
            below += rng.normal(
                np.where(jumps, of.jump, of.step[kind]),
                np.where(jumps, of.jump_scatter, of.scatter[kind]),
            )
            below = np.where(
                rng.random(count) < _chance_of_cover(tops[index + 1], above),
                rng.normal(self._soil(depth[index + 1]), _UNDER_COVER),
                _or_odd(_ODD_LAYERS, below, rng),
            )
            step = (below - above) * (ln_depth[:, index] < ABSENT)
            layers.append(above + step)
        return Profiles(ln_depth, np.column_stack(layers))
