"""The depth to bedrock anywhere in a town, from all its boreholes, f0 and elevations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import truncnorm

from ...core.frozen import FloatArray
from .depth_model import SIZES, DepthModel, Evidence, Places, Setting
from .fitting import Modelled, Posterior
from .kriging import Indices, Kriging, nearest_of, sampled
from .laws import Law
from .surface import LONG_TAILS, extent_of

Z = 1.6448536269514722  # the standard deviations to each end of a 90% interval
_MOST_FITTED = 700
_F0_WORTH = 60  # sites; see `_fit`
_ODD, _ODD_RATIO = 3.5, 1.4  # deviations, and a ratio of depths, past both of which a datum is odd
_FEWEST_COMPARED = 8
_GLARING = 3.5  # times the upper quartile
_WIDEST_RANGE = 2.0  # of a listed depth that counts as known
_NO_NEWS = 1e4  # the variance of a limit that says nothing


@dataclass(frozen=True)
class Sites:
    """NaN is not known. Rock lies from `least` to `most`, which is inf if a hole found none."""

    points: FloatArray  # m
    elevation: FloatArray
    elevation_error: FloatArray
    f0: FloatArray
    least: FloatArray
    most: FloatArray
    zone: Indices  # into the laws


def is_known(least: FloatArray, most: FloatArray) -> np.ndarray:
    return most <= _WIDEST_RANGE * least


def bounds_of(mean: FloatArray, variance: FloatArray) -> FloatArray:
    """Rows of the median and the ends of the 90% interval, from those of ln."""
    return np.exp(mean + Z * np.outer([0, -1, 1], np.sqrt(variance)))


def _oddness(excess: FloatArray, variance: FloatArray) -> FloatArray:
    misses = np.abs(excess[:, 0])
    return misses / np.sqrt(variance) * (misses > math.log(_ODD_RATIO))


class Bedrock:
    """Depths come as rows of the median and the ends of its 90% interval.

    `odd_f0` and `odd_holes` are the sites whose data the rest contradict, and which were left out.
    """

    def __init__(self, sites: Sites, laws: Sequence[Law]) -> None:
        self._sites, is_placed = sites, np.isfinite(sites.points).all(axis=1)
        placed = sites.points[is_placed]
        self._centre = placed.mean(axis=0) if len(placed) else np.zeros(2)
        self._extent, self._level = extent_of(placed), float(np.mean(sites.elevation))
        self._places = self._at(sites.points, sites.elevation, sites.elevation_error)
        peaks = np.flatnonzero(sites.f0 > 0)
        self.holes = holes = np.flatnonzero(is_known(sites.least, sites.most))
        least, most, site = sites.least[holes], sites.most[holes], np.r_[peaks, holes]
        self._all = evidence = Evidence(
            site,
            np.arange(len(site)) >= len(peaks),
            np.r_[sites.f0[peaks], np.sqrt(least * most)],
            np.r_[np.zeros(len(peaks)), np.log(most / least) / 12**0.5],
            sites.zone[site],
        )
        guesses = [laws[0].a * sites.f0[peaks] ** -laws[0].b, evidence.value[evidence.is_hole]]
        self._setting = Setting(laws, self._extent, float(np.median(np.hstack(guesses))))
        self._point = np.zeros(self._setting.size)
        self._fit(evidence[~self._glaring(evidence)], is_last=False)
        is_odd = self._odd(evidence)
        self._fit(evidence[~is_odd], is_last=True)
        self.odd_f0, self.odd_holes = (site[is_odd & (evidence.is_hole == k)] for k in (0, 1))
        self._used = evidence[~is_odd]
        self._kriging, self.odd_limits = self._with_limits(self._used)

    def _at(self, points: FloatArray, elevation: FloatArray, error: FloatArray) -> Places:
        """A site with no position lies far from all others."""
        is_placed, count = np.isfinite(points[:, :1]), len(points)
        plane = np.where(is_placed, (points - self._centre) / self._extent, 0)
        nowhere = np.outer(np.arange(1, count + 1), [1e3 * self._extent, 0]) + self._centre
        features = np.column_stack([np.ones(count), 0.5 * plane])
        return Places(
            np.where(is_placed, points, nowhere), features, elevation - self._level, error
        )

    def _seen(self, point: FloatArray, evidence: Evidence) -> Modelled:
        return DepthModel(self._setting, point).seen(self._places[evidence.site], evidence)

    def _fit(self, evidence: Evidence, is_last: bool) -> None:
        """The f0 together count for only some sites, as ground is never quite a Gaussian field.

        Otherwise hundreds of them would bend the law to make it one, against a few boreholes.
        """
        points = self._places.points[evidence.site]
        some = evidence[sampled(points, evidence.is_hole, _MOST_FITTED)]
        weights = np.where(some.is_hole, 1, min(1, _F0_WORTH / max(1, int(np.sum(~some.is_hole)))))
        free, places = np.ones(self._setting.size), self._places[some.site]
        law, scatter = self._setting.numbers_of("law"), self._setting.numbers_of(*SIZES)
        is_calibrated = some.is_hole.any() and not some.is_hole.all()
        free[self._setting.numbers_of("law", "shared")] = is_calibrated

        def model(point: FloatArray) -> Modelled:
            seen = DepthModel(self._setting, point * free).seen(places, some)
            return replace(seen, data=replace(seen.data, features=seen.data.features[:, :0]))

        posterior = Posterior(model, self._point, weights)
        self._point, self._nudges = posterior.mode * free, np.empty((0, len(free)))
        if is_last:
            spread = posterior.covariance()
            self._nudges = np.linalg.cholesky(spread[np.ix_(law, law)]).T @ np.eye(len(free))[law]
            self._point[scatter] += (LONG_TAILS * np.diag(spread) * self._setting.deviations)[
                scatter
            ]
        self.model = DepthModel(self._setting, self._point)

    def _kriged(self, evidence: Evidence) -> Kriging:
        """After the values, its columns are how they move with each error of the law."""
        seen, step = self._seen(self._point, evidence), 1e-3
        moved = (self._seen(self._point + step * each, evidence).values for each in self._nudges)
        values = np.column_stack([seen.values, *((each - seen.values) / step for each in moved)])
        return Kriging(seen.data, values, seen.ranges, evidence.is_hole)

    def _glaring(self, evidence: Evidence) -> np.ndarray:
        """Those far from their neighbours' median, which would widen a first fit until they hid.

        The law is not yet fitted, so what all boreholes miss it by is not held against any.
        """
        seen, is_hole = self._seen(self._point, evidence), evidence.is_hole
        points, values = seen.data.points, seen.values.copy()
        if is_hole.any() and not is_hole.all():
            beside = nearest_of(points[~is_hole], points[is_hole], 3)[1]
            values[is_hole] -= np.median(values[is_hole] - np.median(values[~is_hole][beside], 1))
        near = nearest_of(points, points, 7)[1]
        misses = np.abs(values - np.median(values[near], axis=1))
        return (misses > max(_GLARING * np.percentile(misses, 75), math.log(2))) & (
            len(near) > _FEWEST_COMPARED
        )

    def _odd(self, evidence: Evidence) -> np.ndarray:
        """The worst of a neighbourhood goes first, since it makes the others look odd too.

        Any that fit once those have gone come back.
        """
        is_odd = np.zeros(len(evidence.site), bool)
        for _ in range(3 * (len(is_odd) > _FEWEST_COMPARED)):
            kriging = self._kriged(evidence[kept := np.flatnonzero(~is_odd)])
            score = _oddness(*kriging.left_out(np.arange(len(kept))))
            near = nearest_of(kriging.data.points, kriging.data.points, 6)[1]
            if not (is_worst := (score > _ODD) & (score >= score[near].max(axis=1))).any():
                break
            is_odd[kept[is_worst]] = True
        if is_odd.any():
            gone = self._seen(self._point, evidence[is_odd])
            mean, variance = self._kriged(evidence[~is_odd]).at(gone.data)
            is_odd[np.flatnonzero(is_odd)] = _oddness(gone.values[:, None] - mean, variance) > _ODD
        return is_odd

    def _with_limits(self, evidence: Evidence) -> tuple[Kriging, Indices]:
        """Each limit becomes the datum with the same effect, by expectation propagation.

        The sites whose limits the rest rule out are left out, and listed.
        """
        sites, kriging = self._sites, self._kriged(evidence)
        self._limited = np.flatnonzero((sites.least > 0) & ~is_known(sites.least, sites.most))
        depths = self._depths(kriging, self._places[self._limited])
        reach = depths[0] * (depths[1:] / depths[0]) ** (_ODD / Z)
        is_odd = (reach[1] < sites.least[self._limited]) | (reach[0] > sites.most[self._limited])
        odd, own = self._limited[is_odd], self._limited[~is_odd]
        if not len(own):
            return kriging, odd
        more = Evidence(own, own >= 0, sites.least[own], 0.0 * own, sites.zone[own])
        pairs = zip(vars(evidence).values(), vars(more).values(), strict=True)
        kriging = self._kriged(Evidence(*map(np.concatenate, pairs)))
        rows = len(evidence.site) + np.arange(len(own))
        ends = np.log([sites.least[own], sites.most[own]]) - self.model.ground(self._places[own])[0]
        noise, values, natural = kriging.data.noise, kriging.values, np.zeros((2, len(own)))
        noise[rows] = _NO_NEWS
        for _ in range(4):
            excess, variance = kriging.left_out(rows)
            mean, variance = values[rows, 0] - excess[:, 0], (variance - noise[rows]).clip(1e-8)
            shift, share = truncnorm.stats(*(ends - mean) / np.sqrt(variance))
            precision = (1 / share.clip(0.02, 1) - 1) / variance + 1 / _NO_NEWS
            pull = mean * precision + shift * np.sqrt(variance) * (precision + 1 / variance)
            natural += 0.6 * (np.array([precision, pull]) - natural)
            noise[rows], values[rows, 0] = 1 / natural[0], natural[1] / natural[0]
        return kriging, odd

    def _depths(self, kriging: Kriging, places: Places) -> FloatArray:
        trend, rest = self.model.ground(places)
        mean, variance = kriging.at(rest)
        return bounds_of(trend + mean[:, 0], variance + np.sum(mean[:, 1:] ** 2, axis=1))

    def at(self, points: FloatArray, elevation: FloatArray, error: FloatArray) -> FloatArray:
        return self._depths(self._kriging, self._at(points, elevation, error))

    def deepening(self, points: FloatArray, elevation: FloatArray) -> FloatArray:
        """How much deeper the bedrock would lie if the land were 1 m higher."""
        places = (self._at(points, elevation + rise, 0 * elevation) for rise in (0.5, -0.5))
        return np.subtract(*(np.exp(self.model.ground(each)[0]) for each in places))

    def by_law(self, f0: FloatArray, zone: Indices | int) -> FloatArray:
        """From f0 alone."""
        mean = self.model.by_law(f0, zone)[0]
        others = (DepthModel(self._setting, self._point + each) for each in self._nudges)
        errors = [
            *(each.by_law(f0, zone)[0] - mean for each in others),
            *self.model.scatters(f0, mean, zone),
        ]
        return bounds_of(mean, np.sum(np.square(errors), axis=0))

    def at_sites(self) -> FloatArray:
        """Where f0 and the neighbours disagree, either may be right, so it spans both."""
        sites, odd = self._sites, self.odd_f0
        depths = self._depths(self._kriging, self._places)
        if not len(self.holes):  # nothing could then show that neighbours improve on the law
            is_own = (sites.f0 > 0) & ~np.isin(np.arange(len(sites.f0)), odd)
            depths[:, is_own] = self.by_law(sites.f0[is_own], sites.zone[is_own])
        own, others = self.by_law(sites.f0[odd], sites.zone[odd]), depths[:, odd]
        weights = [np.log(each[2] / each[1]) ** -2 for each in (own, others)]
        middle = np.exp(np.average(np.log([own[0], others[0]]), 0, weights))
        depths[:, odd] = middle, np.minimum(own[1], others[1]), np.maximum(own[2], others[2])
        return depths

    def cross_validation(self) -> FloatArray:
        """The depths at `holes`, each from all other data, and from a law that has not seen it."""
        rows = np.flatnonzero(self._used.is_hole)
        excess, variance = self._kriging.left_out(rows)
        unseen = 1 / (1 - np.sum(excess[:, 1:] ** 2, axis=1) / variance).clip(0.1)
        mean = np.log(self._used.value[rows]) - excess[:, 0] * unseen
        depths = self._depths(self._kriging, self._places[self.holes])
        depths[:, np.isin(self.holes, self._used.site[rows])] = bounds_of(mean, variance * unseen)
        return depths

    def next_hole(
        self, points: FloatArray, elevation: FloatArray, error: FloatArray
    ) -> tuple[int, float]:
        """The place that most lowers the variance of ln depth over all these, and by what share."""
        ground = self.model.ground(self._at(points, elevation, error))[1]
        errors = self._kriging.at(ground)[0][:, 1:]
        spread = self._kriging.together(ground) + errors @ errors.T
        gains = np.sum((spread - np.diag(np.diag(spread))) ** 2, axis=0) / np.diag(spread)
        return int(gains.argmax()), float(gains.max() / np.trace(spread))
