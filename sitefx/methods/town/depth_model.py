"""How f0, boreholes and the lie of the land bear on the depth to bedrock.

The ln of the depth D is a trend plus Gaussian fields. In the trend, D + s ln D is a plane plus a
multiple of the elevation, and the fields count for 1 / (D + s). The length s is fitted: if it is
small, they are the bedrock's own relief in metres, and if large they are shares of the depth.
A borehole measures D. A law turns f0 into D, with an error that neighbours partly share.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import exprel, wrightomega

from ...core.frozen import FloatArray
from .fitting import Modelled
from .kriging import Indices, Variables
from .laws import Law

# The median and the deviation of ln of each. Lengths are shares of the town's size or usual depth.
_PRIORS = {
    "smooth": (0.3, 1.2),
    "rough": (0.15, 1.2),
    "local": (0.03, 0.8),
    "range": (0.4, 1.0),
    "link": (0.5, 1.5),
    "floor": (0.03, 1.0),  # the cover that is left where the plane would come out of the ground
    "shared": (0.14, 0.5),  # of the law's scatter in ln depth
    "own": (0.06, 0.6),
    "shared range": (0.45, 0.7),
    "growth": (math.exp(0.2), 0.2),  # of the scatter, for each unit of ln f0
    "bend": (1.0, 0.06),  # likewise of the law's exponent
}
_TREND = np.array([1.0, 0.5, 0.5, 1.0])  # deviations of its level, its two dips and the multiple
_SCATTERS = ("shared", "own")
SIZES = ("smooth", "rough", "local", *_SCATTERS)
_BETWEEN_ZONES = np.array([0.2, 0.08, 0.4])  # deviations of ln a, ln b and ln scatter
_HOLE_ERROR, _LEAST_HOLE_ERROR = 0.02, 0.2  # the second is in m
_PIVOT, _AT_PIVOT = 2.0, 40.0  # Hz and m, at which the laws' a and b are about independent


@dataclass(frozen=True)
class Places:
    """`features` are a level, a plane and the elevation, which is known to `elevation_error`."""

    points: FloatArray
    features: FloatArray
    elevation: FloatArray
    elevation_error: FloatArray

    def __getitem__(self, rows: Indices | NDArray[np.bool_]) -> "Places":
        return Places(*(each[rows] for each in vars(self).values()))


@dataclass(frozen=True)
class Evidence:
    """Each is a site's f0 in Hz, or a borehole's depth in m, with its deviation of ln."""

    site: Indices
    is_hole: NDArray[np.bool_]
    value: FloatArray
    error: FloatArray
    zone: Indices

    def __getitem__(self, rows: Indices | NDArray[np.bool_]) -> "Evidence":
        return Evidence(*(each[rows] for each in vars(self).values()))


@dataclass(frozen=True)
class Setting:
    """What is fixed: the zones' laws before any borehole, and the town's size and usual depth."""

    laws: Sequence[Law]
    extent: float
    usual: float

    @cached_property
    def _roles(self) -> NDArray[np.str_]:
        zoned = ["law", "law", "shared"] * len(self.laws) * (len(self.laws) > 1)
        own = ["law" if name == "bend" else name for name in _PRIORS]
        return np.array([*own, *["trend"] * len(_TREND), "law", "law", *zoned])

    @property
    def size(self) -> int:
        return len(self._roles)

    def numbers_of(self, *roles: str) -> Indices:
        return np.flatnonzero(np.isin(self._roles, roles))

    @cached_property
    def deviations(self) -> FloatArray:
        zoned = np.tile(_BETWEEN_ZONES, len(self.laws))
        return np.r_[[each[1] for each in _PRIORS.values()], _TREND, 1, 1, zoned][: self.size]


class DepthModel:
    """At one `point` of its numbers."""

    def __init__(self, setting: Setting, point: FloatArray) -> None:
        ln = point * setting.deviations
        self._of = {name: _PRIORS[name][0] * math.exp(ln[n]) for n, name in enumerate(_PRIORS)}
        self._trend, common, zoned = np.split(ln[len(_PRIORS) :], [len(_TREND), len(_TREND) + 2])
        zoned = zoned.reshape(-1, 3) if len(zoned) else np.zeros((1, 3))
        given = np.array([(law.a, law.b, *law.deviations) for law in setting.laws])
        factors = np.exp(common * given[:, 2:] + zoned[:, :2]).T
        self._at_pivot = given[:, 0] * _PIVOT ** -given[:, 1] * factors[0]
        self._exponent, self._scatter = given[:, 1] * factors[1], np.exp(zoned[:, 2])
        self._usual = setting.usual
        self.ranges = setting.extent * np.array([self._of["range"], self._of["shared range"]])

    def by_law(self, f0: FloatArray, zone: Indices | int) -> tuple[FloatArray, FloatArray]:
        """The ln depth, and the law's exponent there."""
        x, bend = np.log(f0 / _PIVOT), math.log(self._of["bend"])
        ln_depth = np.log(self._at_pivot[zone]) - self._exponent[zone] * x * exprel(bend * x)
        return ln_depth, self._exponent[zone] * np.exp(bend * x)

    def scatters(self, f0: FloatArray, trend: FloatArray, zone: Indices | int) -> FloatArray:
        """Of ln depth about the law: the part that neighbours share, and a site's own.

        The first follows the trend, since if it followed f0 it would pass for a change of the law.
        """
        thinness = 2 * np.tanh((math.log(_AT_PIVOT) - trend) / 2.5), np.log(f0 / _PIVOT)
        sizes = np.array([[self._of[name]] for name in _SCATTERS])
        return self._scatter[zone] * sizes * self._of["growth"] ** np.array(thinness)

    def ground(self, places: Places) -> tuple[FloatArray, Variables]:
        """The trend of ln depth, and the rest. Its features are the trend's own errors."""
        link, unit = self._of["link"], self._usual * (1 + self._of["link"])
        features = np.column_stack([places.features, places.elevation / unit])
        linked = (features @ self._trend * (1 + link) + 1) / link - math.log(link)
        depth = link * wrightomega(linked) + self._of["floor"]  # in usual depths
        weight, error = (1 + link) / (depth + link), self._trend[-1] * places.elevation_error / unit
        sizes = self._of["smooth"], self._of["rough"], np.hypot(self._of["local"], error), 0
        loadings = np.array([size * weight for size in sizes])
        rest = Variables(places.points, loadings, features * _TREND * weight[:, None], 0 * weight)
        return np.log(self._usual * depth), rest

    def seen(self, places: Places, evidence: Evidence) -> Modelled:
        """As excesses of ln depth over the trend. `places` has one for each piece of evidence."""
        is_hole, (trend, data) = evidence.is_hole, self.ground(places)
        f0 = np.where(is_hole, _PIVOT, evidence.value)
        ln_depth, exponent = self.by_law(f0, evidence.zone)
        shared, own = self.scatters(f0, trend, evidence.zone)
        own = np.where(is_hole, np.hypot(_HOLE_ERROR, _LEAST_HOLE_ERROR / evidence.value), own)
        data.loadings[3], data.noise[:] = shared * ~is_hole, own**2 + evidence.error**2
        values = np.where(is_hole, np.log(evidence.value), ln_depth) - trend
        return Modelled(data, values, self.ranges, np.where(is_hole, 1, exponent))
