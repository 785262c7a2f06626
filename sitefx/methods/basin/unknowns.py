"""All that is fitted: the interfaces, and what the user cannot know exactly.

That is the layers' Vs, the angle at which the waves arrive, how their amplitude falls, and
the phase that the source's near field and the third dimension add.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...core.frozen import FloatArray
from ...model.section import SectionModel
from .basis import Basis
from .options import BasinOptions
from .prior import DepthPrior
from .waves.result import LoveSegment, LoveWaves

_RANGE = 6.0  # deviations across the cube
_NEAR_LIMIT = 0.95  # of max_change
_BEDROCK_SHARE, _VS_CORRELATION = 0.3, 0.5  # of the sediments' error; between sediments
_INCIDENCE_ERROR = 0.15  # of the ray's slope, since the crust above the focus is not uniform
# Of ln amplitude, for spreading and Q: at the line's end, with period there, and midway.
_AMPLITUDE_ERRORS = np.array([0.2, 0.12, 0.06])
# A fault's S waves lag by 3 / kr radians, which a 2D solver lacks. It varies with the mechanism.
_NEAR_FIELD, _NEAR_FIELD_ERROR = 3.0, 4.0
_PHASE_ERROR = 0.2  # radians at the line's end, for each period, from waves that leave the line


class Unknowns:
    """A point has the basis's coordinates first. The cube's centre is the start."""

    def __init__(self, basis: Basis, waves: LoveWaves, options: BasinOptions) -> None:
        self.basis, self._waves = basis, waves
        layers = len(basis.start.vs) if options.velocity_error else 0
        self._vs_errors = options.velocity_error * np.r_[np.ones(layers), _BEDROCK_SHARE][1:]
        self.names = (
            *basis.names,
            *(f"layer {number + 1} vs" for number in range(layers)),
            "incidence",
            *(f"amplitude {number + 1}" for number in range(len(_AMPLITUDE_ERRORS))),
            "near field",
            *(f"phase at {period:g} s" for period in waves.periods),
        )
        self.shape = slice(0, len(basis.names))
        self.vs = slice(self.shape.stop, self.shape.stop + layers)
        self.medium = slice(self.shape.stop, self.vs.stop + 1)  # each costs a simulation
        correlation, sediments = np.eye(len(self.names) - self.shape.stop), max(layers - 1, 0)
        correlation[:sediments, :sediments] += _VS_CORRELATION * (1 - np.eye(sediments))
        self._others = _RANGE * np.linalg.inv(np.linalg.cholesky(correlation))
        self._depths = DepthPrior(basis, options.smoothing)
        self.is_papers = options.penalty == "paper"
        self._farthest = max(waves.x[segment.station] for segment in waves.fitted) or 1.0
        self._periods = np.log([waves.periods[0], waves.periods[-1]])

    def _with_others(self, rows: FloatArray, centre: FloatArray) -> tuple[FloatArray, FloatArray]:
        from scipy.linalg import block_diag

        return block_diag(rows, self._others), np.r_[centre, np.full(len(self._others), 0.5)]

    def prior(self, point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Its rows near this point, and the point where they vanish."""
        return self._with_others(*self._depths.near(point[self.shape]))

    def penalty(self, weight: float, point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The same of what the search minimises, for this weight of data."""
        if self.is_papers:
            return self._with_others(weight * self.basis.eq_9, point[self.shape])
        return self.prior(point)

    @staticmethod
    def deviates(coordinates: FloatArray) -> FloatArray:
        """Of any but the basis's, in their stated errors."""
        return _RANGE * (coordinates - 0.5)

    def log_vs_changes(self, offsets: FloatArray) -> FloatArray:
        """From (..., coordinate) off the cube's centre, to (..., layer)."""
        if not len(self._vs_errors):
            return np.zeros((*offsets.shape[:-1], len(self.basis.start.vs)))
        return _RANGE * self._vs_errors * offsets[..., self.vs]

    @property
    def grid_vs(self) -> FloatArray:
        """The start's, but for the fastest layer: the time step must be stable at its limit."""
        vs = self.basis.start.vs.copy()
        vs[vs.argmax()] = np.max(vs * np.exp(self.log_vs_changes(np.full(len(self.names), 0.5))))
        return vs

    def model(self, point: FloatArray) -> SectionModel:
        model, factors = (
            self.basis.model(point[self.shape]),
            np.exp(self.log_vs_changes(point - 0.5)),
        )
        return replace(model, vs=factors * model.vs, vp=factors * model.vp)

    def is_at_limit(self, point: FloatArray) -> bool:
        """Whether an interface has moved about as far as it may."""
        return bool(np.abs(2 * point[self.shape] - 1).max() > _NEAR_LIMIT)

    def steepening(self, point: FloatArray) -> float:
        """Of the ray from the source to the reference station, as a slope."""
        return float(_INCIDENCE_ERROR * self.deviates(point)[self.vs.stop])

    def factors(self, points: FloatArray, segment: LoveSegment) -> NDArray[np.complex128]:
        """On a prediction's spectrum, as a column. It is smooth, and 1 at the reference station."""
        x, first = self._waves.x[segment.station], self._waves.epicentral_distance
        along = x / self._farthest
        tilt = 2 * (np.log(segment.period) - self._periods.mean()) / (np.ptp(self._periods) or 1)
        wavenumber = 2 * np.pi / segment.period / self.basis.start.vs[-1]
        lead = (1 / first - 1 / (first + x)) / wavenumber
        terms = np.r_[
            _AMPLITUDE_ERRORS * [along, along * tilt, 4 * along * (1 - along)],
            1j * lead * _NEAR_FIELD_ERROR,
            1j * _PHASE_ERROR * along * (np.array(self._waves.periods) == segment.period),
        ]
        deviates = self.deviates(points[:, self.medium.stop :])
        return np.asarray(np.exp(deviates @ terms + 1j * lead * _NEAR_FIELD)[:, None])
