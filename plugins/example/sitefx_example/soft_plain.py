"""A prior: the default's ground, weighted toward what is known of one region."""

from collections.abc import Callable

import numpy as np

import sitefx


class SoftPlain(sitefx.Prior):
    name = "soft-plain"
    description = "An alluvial plain: Vs30 near 180 m/s, and no rock in the top 20 m."

    def log_weight(self, models: sitefx.Ensemble) -> sitefx.FloatArray:
        has_rock = np.any(models.vs_at([5, 10, 15, 20]) > 760, axis=1)
        return np.where(has_rock, -np.inf, -0.5 * (np.log(models.vs30 / 180) / 0.25) ** 2)


@sitefx.hookimpl
def sitefx_register_priors(register: Callable[[sitefx.Prior], None]) -> None:
    register(SoftPlain())
