"""Everything that sitefx raises or warns of."""

import errno
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_WITHHELD: ContextVar[list[str] | None] = ContextVar("withheld", default=None)
_OF_THE_MACHINE = (
    "ENOSPC",
    "EDQUOT",
    "EFBIG",
    "EROFS",
    "EIO",
    "ESTALE",
    "EMFILE",
    "ENFILE",
    "ENOMEM",
)


class SitefxError(Exception):
    """The base of every sitefx error."""


class InputError(SitefxError, ValueError):
    """A file, record, model or option cannot be used. The message says why."""


class RecordError(InputError):
    """The fault lies in a Stream, so whoever read it can name its files."""


class MachineFault(InputError, OSError):
    """A full disk or the like. It may pass, so it must never be remembered against the input."""


class PluginError(SitefxError):
    """A plugin broke its contract, or clashes with another."""


class SolverError(SitefxError):
    """A computation could not reach an answer that passes its own checks."""


class SitefxWarning(UserWarning):
    """Something was assumed, or a result needs care. Results keep these in `.findings`."""


def emit(messages: Iterable[str]) -> None:
    """Raise each message as a warning against the caller of a public function."""
    if (held := _WITHHELD.get()) is not None:
        held.extend(messages)
        return
    for message in messages:
        warnings.warn(message, SitefxWarning, stacklevel=3)


@contextmanager
def withheld() -> Iterator[list[str]]:
    """Collect what `emit` is given in this thread, for a caller that passes warnings on itself."""
    held: list[str] = []
    token = _WITHHELD.set(held)
    try:
        yield held
    finally:
        _WITHHELD.reset(token)


@contextmanager
def naming(subject: object) -> Iterator[None]:
    """Prefix any InputError with the file or item that caused it."""
    try:
        yield
    except InputError as error:
        kind = MachineFault if isinstance(error, MachineFault) else InputError
        raise kind(f"{subject}: {error}") from error


def raise_if_machines(error: BaseException) -> None:
    """For a handler that must catch whatever a library raises, before it blames the file."""
    if isinstance(error, MemoryError | MachineFault):
        raise error
    if isinstance(error, OSError) and errno.errorcode.get(error.errno or 0) in _OF_THE_MACHINE:
        raise MachineFault(f"the machine failed, not the file: {error.strerror}") from error
