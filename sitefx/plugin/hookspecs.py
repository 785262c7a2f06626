"""The hooks that a module in the entry-point group `sitefx` may implement."""

from collections.abc import Callable

import pluggy

from ..core.data_kind import DataKind
from ..core.shown import Stored
from .interfaces import ForwardModel, Misfit, Optimizer, Prior

hookspec = pluggy.HookspecMarker("sitefx")
hookimpl = pluggy.HookimplMarker("sitefx")


@hookspec
def sitefx_register_forward_models(register: Callable[[ForwardModel], None]) -> None:
    """Call `register` with each forward model."""


@hookspec
def sitefx_register_misfits(register: Callable[[Misfit], None]) -> None:
    """Call `register` with each misfit."""


@hookspec
def sitefx_register_optimizers(register: Callable[[Optimizer], None]) -> None:
    """Call `register` with each optimizer."""


@hookspec
def sitefx_register_data_kinds(register: Callable[[DataKind], None]) -> None:
    """Call `register` with an instance of each subclass of `sitefx.DataKind`."""


@hookspec
def sitefx_register_priors(register: Callable[[Prior], None]) -> None:
    """Call `register` with an instance of each subclass of `sitefx.Prior`."""


@hookspec
def sitefx_register_results(register: Callable[[type[Stored]], None]) -> None:
    """Call `register` with each subclass of `sitefx.Result`, so that `read_result` can open it."""
