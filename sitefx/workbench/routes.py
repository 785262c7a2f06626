"""The page's requests. Each takes a JSON object, and gives one."""

from collections.abc import Callable
from typing import Any

from ..core.errors import InputError, withheld
from ..core.findings import using
from ..core.keywords import describe
from ..core.options import Options
from ..inversion.options import SiteKnowledge
from ..methods.array.options import ArrayOptions
from ..methods.hv.options import HVOptions
from ..methods.line.options import LineOptions
from ..methods.masw.options import MaswOptions
from ..model.site_class import CODES
from .controls import CONTROLS, in_its_words
from .ledger import ChangedElsewhere
from .measuring import Noise
from .project_book import ProjectBook
from .session import Session
from .site import MEASURED, Site, Source
from .views.dispersion import dispersion_view
from .views.exports import exported
from .views.files import files_view
from .views.hv import given_view, hv_view, traces_view
from .views.line import breaks_view, position_view, section_view
from .views.model import Comparison
from .views.result import result_view
from .views.sites import overlay_view, sites_view, surface_view

Json = dict[str, Any]
_DECLARED: dict[str, type[Options]] = {
    "hv": HVOptions,
    "arrays": ArrayOptions,
    "shots": MaswOptions,
    "inversion": SiteKnowledge,
    "line": LineOptions,
}
_OF_ANY_REVISION = ("options", "progress", "cancel")
_STALE = {"error": str(ChangedElsewhere()), "isStale": True}


class Routes:
    def __init__(self, session: Session) -> None:
        self._session, self._measurer = session, session.measurer
        self._comparison: tuple[Site, Comparison] | None = None
        self._changes: dict[str, Callable[..., Json | None]] = {
            "state": lambda: None,
            "open": session.open,
            "add": session.add,
            "demo": session.add_demo,
            "copy-survey": session.copy_survey,
            "edit": session.edit,
            "edit-maps": session.edit_maps,
            "edit-cover": session.edit_cover,
            "share": session.share_processing,
            "invert": session.set_inverted,
            "remove": session.remove,
            "undo": session.undo,
            "run": session.start,
        }
        self._views: dict[str, Callable[..., Json]] = {
            "options": self._options,
            "progress": self._progress,
            "cancel": self._cancel,
            "files": lambda: files_view(session),
            "cover": lambda: {"cover": session.book.cover()},
            "sites": lambda: sites_view(session.book),
            "states": lambda names: {"states": session.book.states(names)},
            "surface": lambda name: surface_view(session.book, name),
            "overlay": lambda names: overlay_view(session.book, names, self._measurer),
            "hv": self._hv,
            "traces": lambda site, start, end: traces_view(
                self._noise(site), float(start), float(end)
            ),
            "dispersion": self._dispersion,
            "model": self._model,
            "predict": self._predict,
            "result": lambda site: result_view(session.book, site),
            "breaks": lambda site: breaks_view(self._measurer.first_breaks(self._site(site))),
            "section": lambda site: section_view(self._project(), site),
            "position": lambda site, index: position_view(self._project(), site, index),
            "export": lambda site, **what: exported(session.book, site, self._measurer, **what),
        }

    def __contains__(self, name: str) -> bool:
        return name in self._changes or name in self._views

    def answer(self, name: str, request: Json, tab: str = "", revision: str = "") -> Json:
        """A request that changes things is answered with the state, and the site `in_view`.

        One from a tab that has missed another's change is refused, as it means something else.
        """
        session, in_view = self._session, request.pop("in_view", None)
        if name not in _OF_ANY_REVISION and session.is_ahead_of(tab, revision):
            return _STALE
        with withheld() as notes, using(CONTROLS), session.serving(tab):
            if name in self._views:
                answer = self._views[name](**request)
            else:
                try:
                    focus = self._changes[name](**request) or {}
                except ChangedElsewhere:
                    return _STALE
                answer = session.state(focus.get("site", in_view)) | {"view": focus.get("view")}
        assert "error" not in answer  # the page would take it for a refusal
        said = map(in_its_words, [*answer.get("warnings", ()), *notes])
        return answer | {"warnings": list(dict.fromkeys(said))}

    def _options(self) -> Json:
        """Each option's help and default, by the part of a site that holds it."""
        return {"codes": list(CODES)} | {
            part: {
                name: {"help": describe(field), "default": field.default}
                for name, field in declared.model_fields.items()
            }
            for part, declared in _DECLARED.items()
        }

    def _progress(self) -> Json:
        return self._session.run.status if self._session.run else {"state": "none"}

    def _cancel(self) -> Json:
        if self._session.run:
            self._session.run.cancel()
        return self._progress()

    def _site(self, name: str) -> Site:
        return self._session.book.site(name)

    def _project(self) -> ProjectBook:
        if not isinstance(book := self._session.book, ProjectBook):
            raise InputError("a survey has no sections of shots")
        return book

    def _noise(self, site: str) -> Noise:
        if (noise := self._measurer.noise(self._site(site))) is None:
            raise InputError("no record here has three components, so there is no H/V")
        return noise

    def _hv(self, site: str, scan: str | None = None) -> Json:
        if not (own := self._site(site)).record and (given := self._measurer.given_ratios(own)):
            return given_view(given[0], own)
        return hv_view(self._noise(site), scan, (own.record or own.arrays[0]).files)

    def _dispersion(self, site: str, part: str, index: int, changes: Json | None = None) -> Json:
        """With `changes`, as it would be if those options were changed."""
        sources: tuple[Source, ...] = vars(self._site(site))[part] if part in MEASURED else ()
        if index not in range(len(sources)):
            raise InputError("those records are no longer in the project")
        source = sources[index].model_copy(
            update={"options": sources[index].options | (changes or {})}
        )
        return dispersion_view(part, source, self._measurer)

    def _compared(self, site: Site, afresh: bool = False) -> Comparison:
        plain, known = site.without_layers(), self._comparison
        if afresh or known is None or known[0] != plain:
            self._comparison = known = plain, Comparison(plain, self._measurer)
        return known[1]

    def _model(self, site: str) -> Json:
        comparison = self._compared(own := self._site(site), afresh=True)
        layers = own.layers or comparison.first_layers(own)
        return {
            "data": comparison.data(),
            "layers": layers,
            "predicted": self._predict(site, layers),
        }

    def _predict(self, site: str, layers: Any) -> Json:
        own = self._site(site)
        trial = Site(name=site, layers=layers, inversion=own.inversion)
        return self._compared(own).predicted(trial)
