"""`smc`: sequential Monte Carlo, which can add and remove layers as it samples."""

import numpy as np
from pydantic import Field

from sitefx import Options, Problem, Search


class SmcOptions(Options):
    walkers: int = Field(192, ge=16, le=8192, description="Models that are followed side by side.")
    evaluations: int = Field(
        1_000_000,
        ge=500,
        le=20_000_000,
        description="The most models to compute. It stops sooner once converged.",
    )
    samples: int = Field(1000, ge=10, le=100_000, description="The most models to keep.")


class Smc:
    name = "smc"
    description = "Samples the posterior over any number of layers, and checks convergence."
    options = SmcOptions
    needs = "log_likelihood"
    takes_moves = True

    def warm_up(self) -> None:
        from ._ground._walk import compile_walk_ahead

        compile_walk_ahead()

    def run(self, problem: Problem, options: SmcOptions, rng: np.random.Generator) -> Search:
        from ._smc import sample

        return sample(problem, options.walkers, options.evaluations, options.samples, rng)
