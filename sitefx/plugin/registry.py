"""Finds plugins and looks them up by name."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, partial
from importlib import metadata
from types import MappingProxyType
from typing import Any, Generic, TypeVar

import pluggy

from .. import kinds
from .._version import __version__
from ..core.data_kind import LENIENT_ERRORS, DataKind
from ..core.errors import InputError, PluginError, SitefxWarning, naming
from ..core.findings import Finding
from ..core.options import Choice, Options, as_choice, unknown
from ..core.shown import Stored
from . import hookspecs
from .interfaces import ForwardModel, Misfit, Named, Optimizer, Plugin, Prior

_Kind = TypeVar("_Kind", bound=Plugin)
_Entry = TypeVar("_Entry", bound=Named)
# A curve has no registry to ask, so a kind's name means one thing in the whole process.
_KNOWN_KINDS: dict[str, DataKind] = {}
_IS_LOADING: ContextVar[bool] = ContextVar("is_loading", default=False)


@dataclass(frozen=True)
class Configured(Generic[_Kind]):
    """A plugin with validated options."""

    plugin: _Kind
    options: Options

    @property
    def settings(self) -> dict[str, Any]:
        return {"name": self.plugin.name, **self.options.model_dump(mode="json")}


class Listing(Generic[_Entry]):
    """What one hook has registered, by name."""

    def __init__(self, what: str, hook: str, base: type = object) -> None:
        self.what, self._hook, self._base = what, hook, base
        self._plugins: dict[str, _Entry] = {}
        self._origins: dict[str, str] = {}

    @property
    def plugins(self) -> Mapping[str, _Entry]:
        return MappingProxyType(self._plugins)

    def origin(self, name: str) -> str:
        """The package or module that provides a plugin."""
        return self._origins[name]

    def __getitem__(self, name: str) -> _Entry:
        if name not in self._plugins:
            raise InputError(unknown(self.what, name, self._plugins))
        return self._plugins[name]

    def check(self, plugin: Any) -> None:
        """Raises PluginError unless it declares what this kind of plugin must."""
        if not (isinstance(plugin, self._base) and isinstance(getattr(plugin, "name", None), str)):
            raise PluginError(
                f"a {self.what} must be an instance of sitefx.{self._base.__name__} with a `name`, "
                f"not {plugin!r:.60}"
            )

    def _collect(self, manager: pluggy.PluginManager) -> list[_Entry]:
        found: list[_Entry] = []
        getattr(manager.hook, self._hook)(register=found.append)
        for plugin in found:
            self.check(plugin)
        return found

    def _add(self, plugin: _Entry, origin: str) -> None:
        if plugin.name in self._plugins:
            raise PluginError(
                f"the {self.what} {plugin.name!r} is provided by both "
                f"{self._origins[plugin.name]} and {origin}; uninstall or rename one"
            )
        self._plugins[plugin.name], self._origins[plugin.name] = plugin, origin


class Catalogue(Listing[_Kind]):
    """Of plugins that take options."""

    def __init__(self, what: str, hook: str, members: tuple[str, ...]) -> None:
        super().__init__(what, hook)
        self._members = members

    def configure(self, choice: str | Choice) -> Configured[_Kind]:
        choice = as_choice(choice)
        plugin = self[choice.name]
        with naming(choice.name):
            return Configured(plugin, plugin.options(**choice.options))

    def check(self, plugin: Any) -> None:
        for member in ("name", "description", "options", *self._members):
            if not hasattr(plugin, member):
                raise PluginError(f"the {self.what} {type(plugin).__name__} has no `{member}`")
        if not (isinstance(plugin.options, type) and issubclass(plugin.options, Options)):
            raise PluginError(f"`options` of {plugin.name!r} must subclass sitefx.Options")


def _kinds_of_result(manager: pluggy.PluginManager) -> list[type[Stored]]:
    results: list[type[Stored]] = []
    manager.hook.sitefx_register_results(register=results.append)
    for kind in results:
        is_result = isinstance(kind, type) and issubclass(kind, Stored)
        if not (is_result and "." in vars(kind).get("stored_as", "")):
            raise PluginError(
                f"{kind!r} must subclass sitefx.Result, and set `stored_as` to a name with its "
                "package's in front, such as 'mine.borehole'"
            )
    return results


class Registry:
    """The installed plugins, plus any modules or objects in `extra` that implement the hooks.

    One that fails to load is skipped with a warning, and its reason is kept in `failures`.
    `forward_models`, `misfits`, `optimizers`, `data_kinds` and `priors` each give a plugin by
    `[name]`, all of them as `plugins`, and a plugin's package by `origin(name)`. `results` has the
    kinds of result that they store.
    """

    def __init__(self, extra: Iterable[object] = (), *, installed: bool = True) -> None:
        self.forward_models = Catalogue[ForwardModel](
            "forward model", "sitefx_register_forward_models", ("takes", "predicts", "predict")
        )
        self.misfits = Catalogue[Misfit]("misfit", "sitefx_register_misfits", ("prepare",))
        self.optimizers = Catalogue[Optimizer](
            "optimizer", "sitefx_register_optimizers", ("needs", "run")
        )
        self.data_kinds = Listing[DataKind]("kind of data", "sitefx_register_data_kinds", DataKind)
        self.priors = Listing[Prior]("prior", "sitefx_register_priors", Prior)
        self._listings: tuple[Listing[Any], ...] = (*self.catalogues, self.data_kinds, self.priors)
        self.results: dict[str, type[Stored]] = {}
        self.failures: dict[str, str] = {}
        self.priors._add(Prior(), own := f"sitefx {__version__}")
        self._load(own, lambda: kinds)
        for point in metadata.entry_points(group="sitefx") if installed else ():
            package = f"{point.dist.name} {point.dist.version}" if point.dist else point.name
            self._load(f"{package} ({point.value})", point.load)
        for module in extra:
            name = getattr(module, "__name__", type(module).__name__)
            self._load(name, partial(lambda given: given, module))
        _KNOWN_KINDS.update(self.data_kinds.plugins)

    @property
    def catalogues(self) -> tuple[Catalogue[Any], ...]:
        return self.forward_models, self.misfits, self.optimizers

    def _load(self, origin: str, load: Callable[[], object]) -> None:
        # A manager per module confines its faults, misspelt hooks included, to that module.
        manager = pluggy.PluginManager("sitefx")
        manager.add_hookspecs(hookspecs)
        token = _IS_LOADING.set(True)
        try:
            manager.register(load(), name=origin)
            manager.check_pending()
            found = [listing._collect(manager) for listing in self._listings]
            results = _kinds_of_result(manager)
            if not (any(found) or results):
                raise PluginError("it registers nothing; is @sitefx.hookimpl missing?")
        except Exception as error:
            self.failures[origin] = f"{type(error).__name__}: {error}"
            message = f"Skipped the plugin {origin}: {self.failures[origin]}"
            warnings.warn(Finding("plugin-skipped", message), SitefxWarning, stacklevel=3)
            return
        finally:
            _IS_LOADING.reset(token)
        for listing, plugins in zip(self._listings, found, strict=True):
            for plugin in plugins:
                listing._add(plugin, origin)
        for kind in results:
            if self.results.setdefault(kind.stored_as, kind) is not kind:
                raise PluginError(
                    f"two packages store results as {kind.stored_as!r}; one is {origin}"
                )


@cache
def installed_registry() -> Registry:
    return Registry()


def kind_named(name: str) -> DataKind:
    """Other packages are loaded only for a name that is not built in."""
    if not _KNOWN_KINDS:
        Registry(installed=False)
    if name not in _KNOWN_KINDS and not _IS_LOADING.get():  # a plugin may make a curve as it loads
        installed_registry()
    if (kind := _KNOWN_KINDS.get(name)) is None:
        kind = DataKind()
        kind.name, kind.errors = name, LENIENT_ERRORS
    return kind
