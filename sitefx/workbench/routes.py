"""The page's requests. Each takes a JSON object, and gives one."""

from collections.abc import Callable
from typing import Any

from ..core.errors import InputError, withheld
from ..core.findings import using
from ..core.keywords import describe
from ..core.options import Options
from ..inversion.options import SiteKnowledge
from ..inversion.result import Inversion
from ..io.files import readable
from ..io.results import read_result
from ..jobs.site.result import SiteResult
from ..methods.array.options import ArrayOptions
from ..methods.hv.options import HVOptions
from ..methods.masw.options import MaswOptions
from ..model.site_class import CODES
from .folder import MOST_FILES
from .measuring import Noise
from .project import Project
from .running import CONTROLS, is_result_of
from .session import Session
from .views.dispersion import array_view, shots_view
from .views.hv import hv_view, traces_view
from .views.model import Comparison
from .views.result import result_view

Json = dict[str, Any]
_DECLARED: dict[str, type[Options]] = {
    "hv": HVOptions,
    "arrays": ArrayOptions,
    "shots": MaswOptions,
    "inversion": SiteKnowledge,
}


_OF_ANY_REVISION = ("state", "options", "progress", "cancel")


class Routes:
    def __init__(self, session: Session) -> None:
        self._session, self._measurer = session, session.measurer
        self._comparison: tuple[Project, Comparison] | None = None
        self._handlers: dict[str, Callable[..., Json | None]] = {
            "state": lambda: None,
            "options": self._options,
            "files": self._files,
            "add": session.add,
            "demo": session.add_demo,
            "edit": lambda project: session.change(Project(**project)),
            "undo": session.undo,
            "hv": self._hv,
            "traces": lambda start, end: traces_view(self._noise(), float(start), float(end)),
            "dispersion": self._dispersion,
            "model": self._model,
            "predict": self._predict,
            "run": session.start,
            "cancel": lambda: session.run.cancel() if session.run else None,
            "progress": lambda: session.run.status if session.run else {"state": "none"},
            "result": self._result,
            "survey": lambda: {"sites": session.survey.rows() if session.survey else []},
            "open-survey": session.open_survey,
            "open-site": session.open_site,
        }

    def __contains__(self, name: str) -> bool:
        return name in self._handlers

    def answer(self, name: str, request: Json, tab: str = "", revision: str = "") -> Json:
        """A request that only changes things is answered with the state.

        One from a tab that has missed another's change is refused, as it means something else.
        """
        session = self._session
        if name not in _OF_ANY_REVISION and session.is_ahead_of(tab, revision):
            reason = "The project was changed elsewhere, and is now shown as it is."
            return {"error": reason, "isStale": True}
        with withheld() as notes, using(CONTROLS), session.serving(tab):
            answer = self._handlers[name](**request) or session.state()
        return answer | {"warnings": list(dict.fromkeys([*answer.get("warnings", ()), *notes]))}

    def _options(self) -> Json:
        """Each option's help and default, by the part of the project that holds it."""
        return {"codes": list(CODES)} | {
            part: {
                name: {"help": describe(field), "default": field.default}
                for name, field in declared.model_fields.items()
            }
            for part, declared in _DECLARED.items()
        }

    def _files(self) -> Json:
        root, paths = self._session.folder.root, self._session.files()
        files = [
            {"name": readable(p.relative_to(root).as_posix()), "size": p.stat().st_size}
            for p in paths
        ]
        return {"files": files, "isCut": len(files) == MOST_FILES}

    def _noise(self) -> Noise:
        if (noise := self._measurer.noise(self._session.project)) is None:
            raise InputError("no record here has three components, so there is no H/V")
        return noise

    def _hv(self, scan: str | None = None) -> Json:
        return hv_view(self._noise(), scan)

    def _dispersion(self, part: str, index: int, changes: Json | None = None) -> Json:
        """With `changes`, as it would be if those options were changed."""
        project = self._session.project
        sources, view = (
            (project.arrays, array_view) if part == "arrays" else (project.shots, shots_view)
        )
        if index not in range(len(sources)):
            raise InputError("those records are no longer in the project")
        options = sources[index].options | (changes or {})
        return view(sources[index].model_copy(update={"options": options}), self._measurer)

    def _compared(self, afresh: bool = False) -> Comparison:
        project, known = self._session.project.without_layers(), self._comparison
        if afresh or known is None or known[0] != project:
            self._comparison = known = project, Comparison(project, self._measurer)
        return known[1]

    def _model(self) -> Json:
        comparison, project = self._compared(afresh=True), self._session.project
        layers = project.layers or comparison.first_layers(project)
        return {"data": comparison.data(), "layers": layers, "predicted": self._predict(layers)}

    def _predict(self, layers: Any) -> Json:
        project = self._session.project
        return self._compared().predicted(Project(layers=layers, inversion=project.inversion))

    def _result(self) -> Json:
        session, folder = self._session, self._session.results
        if not (folder / "result.json").exists():
            return {"result": None}
        result, site = read_result(folder / "result.json"), session.site
        is_current = (
            site.is_done() if site else is_result_of(folder, session.project, session.folder)
        )
        return {
            "result": result_view(result) if isinstance(result, SiteResult | Inversion) else None,
            "isCurrent": is_current,
            "report": self._session.folder.name_of(folder / "report.html"),
        }
