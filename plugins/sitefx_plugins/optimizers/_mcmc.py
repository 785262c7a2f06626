"""The work of `mcmc`.

Walkers start from the prior and the likelihood is switched on by degrees, with resampling, so
that separate families of models get their due weights.
"""

import math

import emcee
import numpy as np

from sitefx import FloatArray, Problem, Search

from ._convergence import diagnose, founders, misses_a_mode, monitored
from ._tempering import GROUPS, next_beta, resample_in_groups

_TARGET_ESS = 0.7  # effective share of the walkers at each rise in beta
_STEPS_PER_STAGE, _MOST_STAGES = 8, 200
_STEPS_PER_CHECK, _MOST_CHECKS = 50, 2000
_MOST_STORED = 20_000_000  # coordinates of the chain
_TEMPERING_SHARE = 0.2  # of the progress bar
_LEAST_MIXING, _AMPLE = 0.2, (1.03, 0.75)  # the latter an R-hat, and a share of mixing
_STEPS_JUDGED = 40


class _Sampler(emcee.EnsembleSampler):  # type: ignore[misc]
    """Calls the problem directly: emcee's own wrapper prints every exception, Ctrl-C included."""

    def __init__(self, problem: Problem, walkers: int, rng: np.random.Generator) -> None:
        size = len(problem.names)
        # Posteriors here are curved, so most steps are shorter than the Gaussian optimum.
        moves = [
            (emcee.moves.DEMove(sigma=0.5, gamma0=0.9 / math.sqrt(size)), 0.95),
            (emcee.moves.DEMove(gamma0=1.0), 0.05),  # jumps between modes
        ]
        super().__init__(walkers, size, None, moves=moves)
        self.random_state = np.random.RandomState(rng.integers(2**32)).get_state()
        self.problem, self.beta, self.evaluations = problem, 0.0, 0
        self.families = np.arange(walkers)  # the first ancestor of each

    def compute_log_prob(self, coords: FloatArray) -> tuple[FloatArray, None]:
        log_probability = self.problem.log_prior(coords)
        allowed = np.isfinite(log_probability)
        if self.beta and allowed.any():
            likelihood = self.problem.log_likelihood(coords[allowed])
            log_probability[allowed] += self.beta * likelihood
            self.evaluations += len(likelihood)
        return log_probability, None

    def advance(self, state: emcee.State, steps: int, *, store: bool = False) -> emcee.State:
        return self.run_mcmc(state, steps, store=store, skip_initial_state_check=True)


def _temper(sampler: _Sampler, rng: np.random.Generator) -> emcee.State:
    problem = sampler.problem
    sampler.families = founders(first := problem.draw(rng, sampler.nwalkers))
    state = sampler.advance(emcee.State(first), 3 * _STEPS_PER_STAGE)
    likelihood = problem.log_likelihood(state.coords)
    for stage in range(1, _MOST_STAGES + 1):
        beta = next_beta(sampler.beta, likelihood, _TARGET_ESS) if stage < _MOST_STAGES else 1.0
        chosen = resample_in_groups((beta - sampler.beta) * likelihood, rng)
        points, sampler.beta = state.coords[chosen], beta
        sampler.families = sampler.families[chosen]
        log_probability = problem.log_prior(points) + beta * likelihood[chosen]
        state = sampler.advance(emcee.State(points, log_prob=log_probability), _STEPS_PER_STAGE)
        likelihood = (state.log_prob - problem.log_prior(state.coords)) / beta
        problem.progress(_TEMPERING_SHARE * beta**0.3)
        if beta == 1:
            break
    return state


def sample(
    problem: Problem, walkers: int, evaluations: int, samples: int, rng: np.random.Generator
) -> Search:
    walkers = GROUPS * max(math.ceil(walkers / GROUPS), len(problem.names))
    sampler = _Sampler(problem, walkers, rng)
    state = _temper(sampler, rng)
    sampler.evaluations = 0
    most_checks = min(_MOST_CHECKS, _MOST_STORED // (state.coords.size * _STEPS_PER_CHECK))
    for _ in range(max(1, most_checks)):
        for _ in range(_STEPS_PER_CHECK // 10):
            state = sampler.advance(state, 10, store=True)
            spent = min(1.0, sampler.evaluations / evaluations)
            problem.progress(_TEMPERING_SHARE + (1 - _TEMPERING_SHARE) * spent)
            if spent == 1:
                break
        chain = sampler.get_chain(discard=sampler.iteration // 4)
        judged = chain[:: math.ceil(len(chain) / _STEPS_JUDGED)]
        found = diagnose([monitored(problem, step) for step in judged], sampler.families)
        if spent == 1 or (found.passes(_AMPLE[1]) and found.r_hat < _AMPLE[0]):
            break

    pooled = chain.reshape(-1, chain.shape[-1])
    chosen = rng.choice(len(pooled), min(samples, len(pooled)), replace=False)
    points, posterior = pooled[chosen], sampler.get_log_prob(discard=sampler.iteration // 4).ravel()
    has_missed = misses_a_mode(problem, points, posterior[chosen] - problem.log_prior(points))
    return Search(
        samples=points,
        diagnostics={
            "converged": found.passes(_LEAST_MIXING) and not has_missed,
            **found.as_diagnostics(evaluations, walkers, has_missed),
            "steps": int(sampler.iteration),
            "acceptance": float(sampler.acceptance_fraction.mean()),
        },
    )
