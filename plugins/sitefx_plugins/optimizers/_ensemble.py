"""The work of `mcmc`.

Walkers start from the prior and the likelihood is switched on by degrees, with resampling, so
that separate families of models get their due weights.
"""

import math

import emcee
import numpy as np

from sitefx import FloatArray, Problem, Search

from ._tempering import GROUPS, diagnose, next_power, resampled

_KEPT = 0.7  # effective share of the walkers at each rise in the likelihood's power
_STEPS_PER_POWER, _MOST_POWERS = 8, 200
_STEPS_PER_CHECK, _MOST_CHECKS = 50, 2000
_MOST_STORED = 20_000_000  # coordinates of the chain
_TEMPERING_SHARE = 0.2  # of the progress bar
_CONVERGED, _AMPLE = (1.1, 100), (1.03, 500)  # largest R-hat, smallest effective sample size
_MISSED_MODE = 6.0  # in log-likelihood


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
        self.problem, self.power, self.evaluations, self.highest = problem, 0.0, 0, -math.inf

    def compute_log_prob(self, coords: FloatArray) -> tuple[FloatArray, None]:
        log_probability = self.problem.log_prior(coords)
        allowed = np.isfinite(log_probability)
        if self.power and allowed.any():
            likelihood = self.problem.log_likelihood(coords[allowed])
            log_probability[allowed] += self.power * likelihood
            self.evaluations += len(likelihood)
            self.highest = max(self.highest, likelihood.max())
        return log_probability, None

    def advance(self, state: emcee.State, steps: int, *, store: bool = False) -> emcee.State:
        return self.run_mcmc(state, steps, store=store, skip_initial_state_check=True)


def _temper(sampler: _Sampler, rng: np.random.Generator) -> emcee.State:
    problem = sampler.problem
    state = sampler.advance(emcee.State(problem.draw(rng, sampler.nwalkers)), 3 * _STEPS_PER_POWER)
    likelihood = problem.log_likelihood(state.coords)
    for stage in range(1, _MOST_POWERS + 1):
        power = next_power(sampler.power, likelihood, _KEPT) if stage < _MOST_POWERS else 1.0
        chosen = resampled((power - sampler.power) * likelihood, rng)
        points, sampler.power = state.coords[chosen], power
        log_probability = problem.log_prior(points) + power * likelihood[chosen]
        state = sampler.advance(emcee.State(points, log_prob=log_probability), _STEPS_PER_POWER)
        likelihood = (state.log_prob - problem.log_prior(state.coords)) / power
        problem.progress(_TEMPERING_SHARE * power**0.3)
        if power == 1:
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
        r_hat, effective = diagnose(chain)
        if spent == 1 or (r_hat < _AMPLE[0] and effective > max(_AMPLE[1], 2 * walkers)):
            break

    # Walkers that never move already count as one sample each.
    complaint, needed = "", max(_CONVERGED[1], 1.25 * walkers)
    if not (r_hat < _CONVERGED[0] and effective > needed):
        complaint = (
            f"R-hat is {r_hat:.2f} (it should be under {_CONVERGED[0]}) and the effective sample "
            f"size {effective:.0f} (over {needed:.0f})"
        )
    elif problem.log_likelihood(problem.best[None])[0] > sampler.highest + _MISSED_MODE:
        complaint = "no walker came near the best model's likelihood"
    pooled = chain.reshape(-1, chain.shape[-1])
    return Search(
        samples=pooled[rng.choice(len(pooled), min(samples, len(pooled)), replace=False)],
        diagnostics={
            "converged": not complaint,
            "r_hat": r_hat,
            "effective_samples": effective,
            "steps": int(sampler.iteration),
            "acceptance": float(sampler.acceptance_fraction.mean()),
        },
        warnings=(f"In mcmc, {complaint}.",) if complaint else (),
    )
