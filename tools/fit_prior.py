"""Fits the default prior to the logs in `../shared/profiles`: `python -m tools.fit_prior`.

It first prints the evidence for the number of kinds of site, and for the weight of the default in
`sitefx.fit_prior`. Both are scored on a region that the fit has not seen.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np

from sitefx.inversion.prior import statistics
from sitefx.inversion.prior.fitting import Logs, fitted_statistics
from sitefx.inversion.prior.statistics import Statistics
from tests.support.measured import REGIONS, logs_of

KINDS = 3
CREDIT = "Fitted to the logs of Shi and Asimaki (2018), and of SCEC's community velocity models."
_WEIGHT_OF_START, _FEW, _TRIALS = 5.0, 20, 4


def _start(kinds: int) -> Statistics:
    """Kinds that run from soft to stiff, and are smooth and rough by turns."""
    stiff, rough = np.linspace(-1, 1, kinds), (-1.0) ** np.arange(kinds)
    surface, step = 4.95 + 0.3 * stiff, 0.1 + 0.05 * stiff
    scatter, rate, ones = 0.22 * np.exp(0.3 * rough), 0.3 * np.exp(-0.2 * rough), np.ones(kinds)
    shared = 2.0, 0.4, 0.3, 0.0, 0.0, 0.05, 0.1, 0.5, 0.2, 0.4
    return Statistics(ones, surface, 0.35 * ones, step, scatter, rate, *shared)


@cache
def fitted_without(region: str | None, kinds: int = KINDS) -> Statistics:
    logs = [log for other in REGIONS if other != region for log in logs_of(other).values()]
    return fitted_statistics(Logs.of(logs), _start(kinds), _WEIGHT_OF_START)


def gains_from_few(region: str, weight: float, count: int = _FEW) -> list[float]:
    """Per log of the rest of the region, in ln likelihood, over a default that has not seen it."""
    logs, centre, gains = list(logs_of(region).values()), fitted_without(region), []
    for trial in range(_TRIALS):
        order = np.random.default_rng(trial).permutation(len(logs))
        seen, unseen = (Logs.of([logs[i] for i in part]) for part in np.split(order, [count]))
        own = fitted_statistics(seen, centre, weight)
        gains.append(float(np.mean(unseen.log_likelihood(own) - unseen.log_likelihood(centre))))
    return gains


def main() -> None:
    print("Mean ln likelihood of a log, in", ", ".join(REGIONS))
    for kinds in range(1, 5):
        scores = [
            Logs.of([*logs_of(region).values()])
            .log_likelihood(fitted_without(region, kinds))
            .mean()
            for region in REGIONS
        ]
        print(f"  {kinds} kinds of site:", np.round(scores, 2))
    for weight in (10, 20, 40, 80):
        gains = [np.mean(gains_from_few(region, weight)) for region in REGIONS]
        print(f"  gain from {_FEW} logs, with the default worth {weight}:", np.round(gains, 2))
    content = {"credit": CREDIT, "statistics": fitted_without(None).rounded()}
    path = Path(statistics.__file__).with_name("default.json")
    path.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
