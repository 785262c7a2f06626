"""The samplers' verdicts, on populations whose faults are known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sitefx
from sitefx_plugins.optimizers._convergence import diagnose
from tests.support.records import TWO_LAYERS

from .test_optimizers import Toy, run

WALKERS, STEPS = 192, 16


def verdict(chain, families):
    return diagnose([{"x": step} for step in chain], np.asarray(families))


def two_modes(points, width=0.01):
    near, far = (np.sum((points - centre) ** 2, axis=1) / width**2 / 2 for centre in (0.25, 0.75))
    return np.logaddexp(-near, -far)


def short_steps(points, steps, rng):
    """Too short to cross from one mode to the other."""
    return points + 0.01 * steps[:, None] * rng.standard_normal(points.shape), 0.0


@pytest.mark.parametrize("memory", [0, 0.7, 0.95])
def test_the_effective_size_is_that_of_repeated_runs(memory):
    """Clones of 24 ancestors drift apart, by an autoregression."""
    rng, families = np.random.default_rng(0), np.arange(WALKERS) // 8
    chains = np.empty((300, STEPS, WALKERS))
    chains[:, 0] = rng.standard_normal((300, 24))[:, families]
    for step in range(1, STEPS):
        fresh = np.sqrt(1 - memory**2) * rng.standard_normal((300, WALKERS))
        chains[:, step] = memory * chains[:, step - 1] + fresh
    stated = np.median([verdict(chain, families).ess for chain in chains[:60]])
    assert stated == pytest.approx(1 / chains.mean(axis=(1, 2)).var(), rel=0.25)


@given(st.integers(0, 2**32), st.sampled_from([1, 4, 48, 192]), st.booleans())
def test_frozen_walkers_never_pass(seed, distinct, is_ancestry_known):
    clones = np.arange(WALKERS) * distinct // WALKERS
    chain = np.tile(np.random.default_rng(seed).standard_normal(distinct)[clones], (STEPS, 1))
    families = clones if is_ancestry_known and distinct > 1 else np.arange(WALKERS)
    assert not verdict(chain, families).passes(0.05)


@pytest.mark.parametrize("width", [0.05, 10])
def test_a_frozen_population_has_not_converged(width):
    problem = Toy(2, None, lambda p: -np.sum((p - 0.5) ** 2, axis=1) / width**2 / 2)
    assert run("smc", problem, evaluations=100_000).diagnostics["converged"]
    problem.moves = [lambda points, steps, rng: (points.copy(), 0.0)]
    assert not run("smc", problem, evaluations=100_000).diagnostics["converged"]


def test_groups_that_are_each_stuck_in_one_mode_have_not_converged():
    problem = Toy(2, None, two_modes)
    problem.moves = [short_steps] * 4
    centres = np.repeat([0.25, 0.25, 0.25, 0.75], WALKERS // 4)
    problem.draw = lambda rng, count: rng.normal(
        np.resize(centres, count)[:, None], 0.012, (count, 2)
    )
    found = run("smc", problem, evaluations=60_000).diagnostics
    assert (found["converged"], found["r_hat"] > 1.1) == (False, True)


def test_modes_whose_shares_rest_on_a_few_ancestors_have_not_converged():
    """The groups happen to agree, so R-hat alone would pass them."""
    problem = Toy(2, None, two_modes)
    problem.moves = [short_steps] * 4
    found = run("smc", problem, evaluations=100_000).diagnostics
    assert (found["converged"], found["r_hat"] < 1.1) == (False, True)


def test_a_whole_population_that_is_stuck_in_one_mode_has_not_converged():
    """An earlier search has found the other mode, which is no better."""
    problem = Toy(2, None, two_modes)
    problem.moves = [short_steps] * 8
    problem.draw = lambda rng, count: 0.25 + 0.012 * rng.standard_normal((count, 2))
    problem.best = np.full(2, 0.25)
    assert run("smc", problem).diagnostics["converged"]
    problem.best = np.full(2, 0.75)
    search = run("smc", problem)
    assert search.samples.max() < 0.4
    assert (search.diagnostics["converged"], [*search.diagnostics["retry"]]) == (False, ["walkers"])


def test_one_quantity_that_does_not_settle_is_enough_and_is_named():
    problem = Toy(2, None, lambda p: -((p[:, 0] - 0.5) ** 2) / 0.01**2 / 2)
    problem.moves = [lambda points, steps, rng: (points + steps[:, None] * [1, 0], 0.0)] * 4
    problem.monitored = lambda points: {"the top": points[:, 0], "the deep": points[:, 1]}
    found = run("smc", problem, evaluations=100_000).diagnostics
    assert (found["converged"], found["least_settled"]) == (False, "the deep")
    assert not found["headline_alone"]
    problem.headline = ("the top",)
    assert run("smc", problem, evaluations=100_000).diagnostics["headline_alone"]


def test_ground_under_a_converged_vs30_is_only_warned_of(site_result):
    inversion = site_result.inversion
    partly = {"smc": inversion.diagnostics["smc"] | {"headline_alone": True}}
    result = replace(inversion, converged=False, diagnostics=inversion.diagnostics | partly)
    assert (result.grade, result.findings[0].code) == ("estimated", "partly-converged")


def test_draws_that_are_clones_are_one_family():
    problem = Toy(2, None, lambda points: np.zeros(len(points)))
    problem.moves = [short_steps]
    problem.draw = lambda rng, count: np.resize(rng.uniform(0.4, 0.6, (12, 2)), (count, 2))
    assert not run("smc", problem, evaluations=30_000).diagnostics["converged"]


def test_every_quantity_with_an_interval_is_monitored():
    seen = {}

    class Spy:
        name, description, options, needs, takes_moves = (
            "spy",
            "",
            sitefx.Options,
            "log_likelihood",
            True,
        )

        def run(self, problem, options, rng):
            points = problem.draw(rng, 40)
            seen.update(problem.monitored(points))
            assert problem.traits(points).shape == (40, len(seen))
            return sitefx.Search(points)

        @sitefx.hookimpl
        def sitefx_register_optimizers(self, register):
            register(self)

    ratio = sitefx.forward("ehvsr", TWO_LAYERS, np.geomspace(1, 10, 10))
    result = sitefx.invert(ratio, depth=20, optimizer="spy", registry=sitefx.Registry([Spy()]))
    models = list(result.ensemble)
    np.testing.assert_allclose(seen["the mean Vs to 30 m"], [model.vs30 for model in models])
    np.testing.assert_allclose(seen["Vs at 350 m"], result.ensemble.vs_at(350)[:, 0])
    np.testing.assert_allclose(seen["the depth of the half-space"], result.ensemble.depth)
    assert np.median(seen["Q"]) == result.diagnostics["q"]["median"]
    assert "the damping of the H/V peak" not in seen  # which no earthquake ratio feels
    for name in result.measures():
        expected = [model.measures()[name] for model in models]
        assert any(np.allclose(values, expected) for values in seen.values()), name
