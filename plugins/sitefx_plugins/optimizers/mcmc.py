"""`mcmc`: samples the posterior with emcee, after tempering from the prior."""

import numpy as np
from pydantic import Field

from sitefx import Options, Problem, Search


class McmcOptions(Options):
    walkers: int = Field(128, ge=16, le=4096, description="Raised to 4 per parameter if fewer.")
    evaluations: int = Field(
        30_000,
        ge=500,
        le=20_000_000,
        description="The most models to compute after tempering. It stops sooner once converged.",
    )
    samples: int = Field(2000, ge=10, le=100_000, description="The most models to keep.")


class Mcmc:
    name = "mcmc"
    description = "Samples the posterior with an ensemble of walkers, and checks convergence."
    options = McmcOptions
    needs = "log_likelihood"

    def run(self, problem: Problem, options: McmcOptions, rng: np.random.Generator) -> Search:
        from ._mcmc import sample

        return sample(problem, options.walkers, options.evaluations, options.samples, rng)
