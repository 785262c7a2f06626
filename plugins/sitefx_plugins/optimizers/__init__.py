"""The built-in optimizers."""

from collections.abc import Callable

from sitefx import Optimizer, hookimpl

from .annealing import Annealing
from .differential_evolution import DifferentialEvolution
from .gauss_newton import GaussNewton
from .levenberg_marquardt import LevenbergMarquardt
from .mcmc import Mcmc
from .smc import Smc


@hookimpl
def sitefx_register_optimizers(register: Callable[[Optimizer], None]) -> None:
    for optimizer in (
        Annealing(),
        DifferentialEvolution(),
        LevenbergMarquardt(),
        GaussNewton(),
        Mcmc(),
        Smc(),
    ):
        register(optimizer)
