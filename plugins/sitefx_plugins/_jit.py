"""How the built-in kernels are compiled and cached.

Four things here use private parts of numba. Each is a refinement, and is passed over if its part
is gone.
"""

import ast
import hashlib
import inspect
import logging
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import cpu, event
from numba.extending import intrinsic, register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Full fastmath would break NaN checks and the rounding trick in the vector exponential.
_FLAGS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_NO_COUNTING = {"_nrt": False} if hasattr(cpu.CPUTargetOptions, "_nrt") else {}
_HELPERS: dict[int, subprocess.Popen[bytes] | None] = {}  # by the cache that each is to fill
_PURPOSES: dict[int, str] = {}


def kernel(function: _Function) -> _Function:
    """Mark a function that other kernels call."""
    return cast(_Function, register_jitable(**_FLAGS)(function))


def inline(function: _Function) -> _Function:
    """Mark a function to be compiled into its callers, so that their loops can vectorise."""
    return cast(_Function, register_jitable(forceinline=True, **_FLAGS)(function))


def lean(function: _Function) -> _Function:
    """As `kernel`, for code that allocates nothing, and so need count no references."""
    return cast(_Function, register_jitable(**_NO_COUNTING, **_FLAGS)(function))


def stencil_part(function: _Function) -> _Function:
    """As `inline`, for code that allocates nothing: counting references would slow its loops."""
    return cast(_Function, register_jitable(forceinline=True, **_NO_COUNTING, **_FLAGS)(function))


@intrinsic  # type: ignore[untyped-decorator]
def _keep_own_copies(_typing: Any) -> Any:
    """Binds an entry point to its own copies of the kernels that it calls.

    Otherwise it calls whichever copies were loaded first. Those fuse other multiplications and
    additions, so the run that compiles would round differently from those that use the cache.
    """

    def generate(context: Any, *_: Any) -> Any:
        with suppress(AttributeError):
            library = context.active_code_library
            finish = library._finalize_final_module

            def hide_then_finish() -> None:
                with suppress(AttributeError):
                    for function in library._final_module.functions:
                        if "sitefx" in function.name and function.linkage.name == "linkonce_odr":
                            function.linkage = "internal"
                finish()

            library._finalize_final_module = hide_then_finish
        return context.get_dummy_value()

    return numba.none(), generate


def _announce(purpose: str) -> None:
    logging.getLogger("sitefx").warning(
        "Compiling %s. This takes some seconds, on the first run only.", purpose
    )


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause when a kernel really is compiled; a cache hit raises no event."""

    def __init__(self, dispatcher: object, purpose: str) -> None:
        self._dispatcher, self._purpose = dispatcher, purpose

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is self._dispatcher:
            _announce(self._purpose)

    def on_end(self, _ended: Any) -> None:
        pass


def _outlive_cache_faults(store: Any) -> None:
    """A cache only saves time, so a damaged or unwritable one must not stop a run."""
    load, save = store.load_overload, store.save_overload

    def load_or_forget(*arguments: Any) -> Any:
        if helper := _HELPERS.get(id(store)):
            helper.wait()
        try:
            return load(*arguments)
        except MemoryError:
            raise
        except Exception:  # a cut or emptied pickle raises many kinds
            with suppress(OSError, AttributeError):
                store.flush()
            return None

    def save_or_say(*arguments: Any) -> None:
        try:
            save(*arguments)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            logging.getLogger("sitefx").warning(
                "A compiled kernel could not be saved, and will be compiled again: %s", error
            )

    store.load_overload, store.save_overload = load_or_forget, save_or_say


@cache
def _imported_by(source: Path) -> list[Path]:
    """The files of its relative imports, which are the only way to another kernel."""
    found = []
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = source.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for path in (module, *(module / alias.name for alias in node.names)):
                found += [path.with_suffix(".py"), path / "__init__.py"]
    return [path for path in found if path.is_file()]


def sources_of(target: Callable[..., Any]) -> list[Path]:
    """Its own file, and all that this imports in turn."""
    sources = [Path(inspect.getfile(target))]
    for source in sources:
        sources += [path for path in dict.fromkeys(_imported_by(source)) if path not in sources]
    return sources


def entry_point(target: _Function, purpose: str) -> _Function:
    """Make a kernel callable from Python threads, cached on disk.

    numba drops a cache only when the cached function's own file changes, but it also keys on
    closure contents. Closing over a digest of the kernel's sources covers everything it calls.
    """
    digest = hashlib.sha256(b"".join(map(Path.read_bytes, sources_of(target)))).hexdigest()

    def call(*arguments: Any) -> Any:
        _ = digest
        _keep_own_copies()
        return target(*arguments)

    call.__qualname__ = f"{target.__module__}.{target.__name__}"
    try:
        dispatcher = numba.njit(nogil=True, cache=True, **_FLAGS)(call)
    except RuntimeError:  # no writable cache directory: compile in every process
        dispatcher = numba.njit(nogil=True, **_FLAGS)(call)
    with suppress(AttributeError):
        _outlive_cache_faults(dispatcher._cache)
    _PURPOSES[id(dispatcher)] = purpose
    event.register("numba:compile", _Announcer(dispatcher, purpose))
    return cast(_Function, dispatcher)


def compile_ahead(dispatcher: Any, example: Callable[[], Any]) -> None:
    """If an entry point is not in the cache, a second process starts to put it there.

    That runs the `example`, a function of its module. The first call here then waits for it.
    """
    with suppress(AttributeError, OSError, EOFError, pickle.UnpicklingError):
        store = dispatcher._cache
        if dispatcher.signatures or id(store) in _HELPERS:
            return
        _HELPERS[id(store)] = None
        key = store._index_key(None, dispatcher.targetctx.codegen())
        if any(known[1:] == key[1:] for known in store._cache_file._load_index()):
            return
        # It must find this very copy of the package, and not one in the working folder.
        script = (
            f"import sys; sys.path[:] = {sys.path!r}; "
            f"from {example.__module__} import {example.__name__} as run; run()"
        )
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-P", "-c", script]
        _HELPERS[id(store)] = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
        _announce(_PURPOSES[id(dispatcher)])
