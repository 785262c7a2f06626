"""The plugin contracts, what a plugin may add to them, and what passes across them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeAlias

import numpy as np

from ..core.data_kind import TheoryErrors
from ..core.frozen import FloatArray
from ..core.options import Options
from ..core.shown import kind_named

if TYPE_CHECKING:
    from ..inversion.ensemble import Ensemble

# From points and a step for each, to new points and the logs of their Hastings ratios.
Move: TypeAlias = Callable[
    [FloatArray, FloatArray, np.random.Generator], tuple[FloatArray, FloatArray | float]
]


class Named(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def description(self) -> str: ...


class Plugin(Named, Protocol):
    """One that takes options. Importing it must be cheap: load kernels on first use."""

    @property
    def options(self) -> type[Options]: ...


class ForwardModel(Plugin, Protocol):
    """Predicts data from a ground model.

    For speed in inversions it may also have `predict_many`, `jacobian`, `estimate_many`,
    `predict_damped` and `estimate_damped`; or for waveforms, `predict_nearby` and `cost`. The
    manual's page on plugins gives their terms.
    """

    @property
    def takes(self) -> str:
        """The `kind` of model: "layered", "section" or "volume"."""

    @property
    def predicts(self) -> str:
        """The `kind` of Curve it returns, such as "hv", or "waveforms" for a Stream."""

    def predict(self, model: Any, sampling: Any, options: Any) -> Any:
        """`sampling` says where to predict: frequencies for a curve, a shot for waveforms."""


@dataclass(frozen=True)
class Observed:
    """The data of one target, flattened, as a misfit sees them."""

    kind: str
    value: FloatArray
    frequency: FloatArray | None  # ascending; None for waveforms
    covariance: FloatArray | None  # of the measurement alone; None if unknown
    lognormal: bool  # whether errors, and the covariance, apply to ln(value)
    peak: float | None = None  # the frequency of an H/V curve's resonance, if it has one
    # Of waveforms, for each run of `value` in turn: its period, its samples and their interval.
    segments: tuple[tuple[float, int, float], ...] = ()

    @property
    def errors(self) -> TheoryErrors:
        """Those of its kind."""
        return kind_named(self.kind).errors


class Comparison(Protocol):
    """A misfit bound to its data. Every method takes one prediction per row.

    Optional:

    - `residuals(predicted)`: rows whose squares sum to `value`, for least squares.
    - `log_likelihood(predicted)`: up to a constant, for samplers.
    """

    def value(self, predicted: FloatArray) -> FloatArray: ...


class Misfit(Plugin, Protocol):
    """Scores predictions against observations; lower is better."""

    def prepare(self, observed: Observed, options: Any) -> Comparison:
        """Called once per inversion. Raise InputError for data that it cannot score."""


class Problem(Protocol):
    """An inversion as an optimizer sees it: a function on the unit cube.

    Methods take one point per row; larger batches run faster. A point with no prediction has an
    infinite misfit. The problem remembers the best point of all calls, whoever made them.

    The problem of `invert` also has:

    - `moves`: reversible changes, each called as `move(points, steps, rng)` with steps that are
      symmetric about zero. It returns points and the logs of their Hastings ratios. Only they
      can add or remove a layer; a space of fixed layers has none.
    - `monitored(points)`: by name, every quantity that gets an interval, to judge convergence by.
      `traits(points)` has the same as one row per point. `headline` names those of the top 30 m.
    - `estimate_log_likelihood(points)`: from the forward models' estimates, where they have them.
    """

    @property
    def names(self) -> tuple[str, ...]:
        """One per coordinate."""

    @property
    def best(self) -> FloatArray:
        """The best point so far; at first, the centre of the space."""

    def draw(self, rng: np.random.Generator, count: int) -> FloatArray:
        """Random points that meet the space's constraints."""

    def project(self, points: FloatArray) -> FloatArray:
        """The points moved to meet the constraints, as `misfit` and `residuals` do themselves."""

    def misfit(self, points: FloatArray) -> FloatArray: ...

    def residuals(self, points: FloatArray) -> FloatArray:
        """Rows whose squares sum to the misfit; NaN with no prediction."""

    def jacobian(self, point: FloatArray) -> FloatArray:
        """Of the residuals at one point, as (residual, coordinate)."""

    def log_prior(self, points: FloatArray) -> FloatArray:
        """-inf outside the cube or its constraints. It runs no forward model."""

    def log_likelihood(self, points: FloatArray) -> FloatArray: ...

    def progress(self, fraction: float) -> None:
        """Report how much of this optimizer's work is done."""


@dataclass(frozen=True)
class Search:
    """What an optimizer adds to the best point. Diagnostics must be JSON values."""

    samples: FloatArray | None = None  # equally weighted draws from the posterior
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()  # plain sentences, or Findings
    prior_samples: FloatArray | None = None  # draws from the prior, if it has made them anyway


class Optimizer(Plugin, Protocol):
    """Searches or samples a problem.

    A sampler that uses the problem's `moves` sets `takes_moves`, and then gets the default prior.
    """

    @property
    def needs(self) -> str:
        """What it needs of a Comparison: "value", "residuals" or "log_likelihood"."""

    def run(self, problem: Problem, options: Any, rng: np.random.Generator) -> Search:
        """All randomness must come from `rng`."""


class Prior:
    """What is believed of the ground before the data: by default, ground of any number of layers.

    To change it, subclass this, set `name`, and override `log_weight`. A `ModelSpace` is a prior of
    fixed layers.
    """

    name: ClassVar[str] = "default"
    description: ClassVar[str] = "Ground of any number of layers, from peat to hard rock."

    def __init_subclass__(cls, **options: Any) -> None:
        """No report may call another prior the default."""
        super().__init_subclass__(**options)
        if cls.name == Prior.name:
            cls.name = cls.__name__

    def log_weight(self, models: "Ensemble") -> FloatArray:
        """For each model, ln of how much likelier it is than by default; -inf rules it out."""
        return np.zeros(len(models))
