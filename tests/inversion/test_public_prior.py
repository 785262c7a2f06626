"""`prior=`, and the choices that bring a prior of their own."""

import numpy as np
import pytest

import sitefx
from sitefx import Choice
from sitefx.inversion.batch import unpadded
from sitefx.inversion.prior.transdimensional import TransdimensionalPrior
from sitefx.report.result import report_of
from tests.support.records import TWO_LAYERS

BRIEF = {"smc": {"walkers": 16, "evaluations": 500, "samples": 50}}
SHORT_MCMC = {
    "mcmc": {"evaluations": 500, "walkers": 16},
    "differential-evolution": {"generations": 2},
}
SPACE = sitefx.ModelSpace(layers=[{"thickness": 20, "vs": (100, 400)}, {"vs": (500, 1500)}])


class Stiff(sitefx.Prior):
    name = "stiff"

    def log_weight(self, models):
        return -0.5 * (np.log(models.vs30 / 500) / 0.2) ** 2


@pytest.fixture(scope="module")
def hv():
    return sitefx.forward("dfa-fullwave", TWO_LAYERS, np.geomspace(1, 10, 20))


def test_the_default_by_any_name_and_a_space_as_a_prior_change_nothing(hv):
    usual = sitefx.invert(hv, depth=20, plugin_options=BRIEF)
    for prior in ("default", sitefx.Prior()):
        assert sitefx.invert(hv, prior=prior, depth=20, plugin_options=BRIEF) == usual
    polish = {"optimizer": "levenberg-marquardt"}
    assert sitefx.invert(hv, prior=SPACE, **polish) == sitefx.invert(hv, SPACE, **polish)


def test_a_weighted_prior_is_the_default_times_its_weight():
    """The sampler moves by the density, and plain importance sampling says where it should end."""
    ground = TransdimensionalPrior(100.0)
    draws = ground.transform(ground.draw(np.random.default_rng(0), 30_000)).arrays
    models = sitefx.Ensemble(unpadded(draws))
    logs, weights = np.log(models.vs30), np.exp(Stiff().log_weight(models))
    mean = np.average(logs, weights=weights)

    weighted = TransdimensionalPrior(100.0, prior=Stiff())
    names = ("names", "moves", "log_prior", "draw", "monitored")
    problem = type(
        "Flat",
        (),
        {name: staticmethod(m) if callable(m := getattr(weighted, name)) else m for name in names},
    )()
    problem.log_likelihood, problem.progress = lambda points: np.zeros(len(points)), lambda _: None
    problem.best = weighted.plain_point(None)
    smc = sitefx.Registry().optimizers["smc"]
    samples = smc.run(problem, smc.options(), np.random.default_rng(1)).samples
    found = np.log(sitefx.Ensemble(unpadded(weighted.transform(samples).arrays)).vs30)
    assert found.mean() == pytest.approx(mean, abs=0.025)
    assert found.std() == pytest.approx(
        np.average((logs - mean) ** 2, weights=weights) ** 0.5, rel=0.1
    )
    assert mean - logs.mean() > 0.3


def test_a_prior_reaches_the_site_job_and_is_named_in_its_report(record):
    tuning = {"smc": {"walkers": 64, "evaluations": 25_000, "samples": 200}}
    result = sitefx.site(record, window=20, fit_band=(1, 8), prior=Stiff(), plugin_options=tuning)
    assert result.inversion.scale_from == "prior"
    assert result.inversion.vs30 > 330
    assert "<th>name</th><td>stiff</td>" in report_of(result)


@pytest.mark.parametrize(
    ("given", "cause", "used"),
    [
        (
            {"plugin_options": SHORT_MCMC},
            "An option of differential-evolution or mcmc",
            "4 layers over",
        ),
        ({"plugin_options": SHORT_MCMC, "start": TWO_LAYERS}, "An option of", "starting model's"),
        ({"optimizer": Choice("annealing", steps=2)}, "The optimizer annealing", "4 layers over"),
        ({"misfit": "em", "start": TWO_LAYERS}, "The misfit em", "starting model's"),
    ],
)
def test_no_choice_changes_the_prior_silently(hv, given, cause, used):
    [finding] = [f for f in sitefx.invert(hv, **given).findings if f.code == "fixed-layers"]
    assert finding.startswith(cause)
    assert used in finding
    with pytest.raises(sitefx.InputError, match=f"'default' has any .* {cause.lower()}"):
        sitefx.invert(hv, prior="default", **given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"prior": "defualt"}, "did you mean 'default'"),
        ({"prior": TWO_LAYERS}, "prior must be a sitefx.Prior"),
        ({"prior": Stiff(), "space": SPACE}, "a prior or a space, not both"),
        ({"prior": Stiff(), "layers": 3}, "needs fixed ones"),
        ({"prior": SPACE, "depth": 20}, "depth cannot be combined"),
    ],
)
def test_a_prior_that_cannot_be_used_is_refused(hv, given, message):
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.invert(hv, **given)


@pytest.mark.parametrize(
    ("weight", "error", "message"),
    [
        (lambda models: np.full(len(models), -np.inf), sitefx.InputError, "rules out almost all"),
        (lambda models: np.full(len(models), np.nan), sitefx.PluginError, "none of them NaN"),
        (lambda models: 0.0, sitefx.PluginError, "one number for each"),
    ],
)
def test_a_broken_prior_is_named(hv, weight, error, message):
    broken = type("Broken", (sitefx.Prior,), {"name": "mine", "log_weight": staticmethod(weight)})
    with pytest.raises(error, match=f"'mine'.*{message}"):
        sitefx.invert(hv, prior=broken())


def test_a_prior_with_no_name_is_not_called_the_default():
    assert type("Mine", (sitefx.Prior,), {}).name == "Mine"
