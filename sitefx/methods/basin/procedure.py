"""`invert_basin`: checks its inputs, runs the descent, and gathers the result."""

import hashlib
import json
import math
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from ...core.errors import InputError, emit
from ...core.frozen import FilePath, Provenance
from ...core.keywords import documented
from ...core.options import Choice, as_choice
from ...core.progress import Progress, reporter
from ...core.threads import thread_count
from ...inversion.choices import tuned
from ...model.section import SectionModel
from ...plugin.registry import Catalogue, Registry, installed_registry
from .bands import bands_of
from .basis import Basis
from .checkpoint import Checkpoint
from .descent import Descent
from .doubts import POOR_FIT, doubts
from .keywords import BasinKeywords
from .options import BasinOptions
from .result import BasinInversion, SegmentFit
from .simulator import Simulator
from .unknowns import Unknowns
from .waves.result import LoveWaves

_UPDATES_PER_SECOND = 1e9  # on one core
_NEAR_FIELD = 0.25  # of the longest wavelength in bedrock
_FINE_RELIEF = 0.03  # of its depth: what an interface does between the nodes, and across the line
_ROUGH_POINTS = 5.5  # per shortest wavelength, before the last stage
_NOT_RESULT = ("threads", "max_memory")


class BasinJob:
    """Making one checks everything, and simulates nothing."""

    def __init__(
        self,
        waves: LoveWaves,
        start: SectionModel,
        *,
        forward: str | Choice = "fd-sh",
        misfit: str | Choice = "waveform",
        optimizer: str | Choice = "gauss-newton",
        registry: Registry | None = None,
        **options: Any,
    ) -> None:
        if not isinstance(waves, LoveWaves) or not isinstance(start, SectionModel):
            raise InputError("invert_basin takes the result of love_waves, and a SectionModel")
        if not waves.fitted:
            reason = next(s.skipped for s in waves.segments[::-1] if s.station != waves.reference)
            raise InputError(f"no segment is fit to invert; at the longest period, {reason}")
        self._waves, self._options = waves, BasinOptions(**options)
        registry = registry or installed_registry()
        x = self._options.reference_x + waves.x
        for station in {waves.reference, *(segment.station for segment in waves.fitted)}:
            if not start.x[0] - 0.5 <= x[station] <= start.x[-1] + 0.5:
                raise InputError(
                    f"station {waves.stations[station]} at x = {x[station]:g} m is off the model, "
                    f"which runs from {start.x[0]:g} to {start.x[-1]:g} m"
                )
        near = _NEAR_FIELD * start.vs[-1] * max(waves.periods)
        if waves.epicentral_distance < near:
            raise InputError(
                f"the epicentre is {waves.epicentral_distance:,.0f} m from the reference station, "
                f"and Love waves need {near:,.0f} m to form; give it as the stations are given"
            )
        last = max(x[segment.station] for segment in waves.fitted)
        self._basis = basis = Basis(start, last, self._options)
        # Every band must have the same Q, so the solver cannot choose by its own periods.
        middle = 1 / math.sqrt(waves.periods[0] * waves.periods[-1])
        usual = {"reference_frequency": middle, "margin": 0}
        solver = registry.forward_models.configure(
            _with_defaults(forward, registry.forward_models, usual)
        )
        scorer = registry.misfits.configure(as_choice(misfit))
        searcher = registry.optimizers.configure(
            _with_defaults(optimizer, registry.optimizers, {"iterations": 1})
        )
        self._unknowns = unknowns = Unknowns(basis, waves, self._options)
        bands = bands_of(waves, waves.fitted, unknowns, self._options)
        rough_solver = registry.forward_models.configure(
            _with_defaults(forward, registry.forward_models, usual | {"points": _ROUGH_POINTS})
        )
        self._simulator = Simulator(solver, bands, unknowns, self._options.jacobian == "fast")
        self._costs = self._simulator.costs()
        self._descent = Descent(
            waves, self._options, self._simulator, rough_solver, scorer, searcher, registry
        )
        settings = self._options.model_dump(mode="json") | {
            "extent": list(basis.extent),
            "forward": {k: v for k, v in solver.settings.items() if k not in _NOT_RESULT},
            "misfit": scorer.settings,
            "optimizer": searcher.settings,
        }
        self._provenance = Provenance(
            settings, {**waves.provenance.inputs, "start": start.checksum}
        )

    def estimate(self) -> str:
        """The work ahead, in words."""
        bands, size, medium = (
            self._simulator.bands,
            len(self._unknowns.names),
            self._unknowns.medium,
        )
        runs = [
            medium.stop + 2 + (len(b.shot.receivers) + 1 - medium.start) * self._simulator.is_fast
            for b in bands
        ]
        size_of_work = f"{size} unknowns, {len(self._waves.fitted)} segments, {len(bands)} grids"
        if not self._costs:
            return f"{size_of_work}. An iteration needs {sum(runs)} simulations. Expect 10 to 30."
        updates = sum(count * cost[0] for count, cost in zip(runs, self._costs, strict=True))
        seconds = updates / _UPDATES_PER_SECOND / min(thread_count(), 4)
        return (
            f"{size_of_work} of up to "
            f"{max(cost[1] for cost in self._costs) / 1e6:.0f} MB. An iteration needs {sum(runs)} "
            f"simulations, {updates:.1e} cell updates: roughly {seconds:.1f} s. Expect 10 to 30."
        )

    def _fingerprint(self) -> str:
        waves, provenance = self._waves, self._provenance
        windows = [(s.station, s.period, s.start, s.end) for s in waves.fitted]
        facts = [
            provenance.settings,
            provenance.inputs,
            provenance.version,
            waves.provenance.settings,
            windows,
        ]
        text = json.dumps([*facts, waves.x.tolist(), waves.epicentral_distance])
        return hashlib.sha256(text.encode() + waves.transverse.tobytes()).hexdigest()

    def run(self, checkpoint: FilePath | None, progress: Progress | bool | None) -> BasinInversion:
        basis, unknowns, segments = self._basis, self._unknowns, self._waves.fitted
        centre = np.full(len(unknowns.names), 0.5)
        state = Checkpoint(self._fingerprint(), centre.tolist()).resumed(
            checkpoint, len(basis.names)
        )
        deviates, interrupted = np.full((1, len(centre)), np.nan), False
        with threadpool_limits(1, user_api="blas"):
            try:
                with reporter(progress) as report:
                    self._descent.iterate(state, checkpoint, report)
                    report("uncertainty", 0.0)
                    deviates = self._descent.deviates(state)
            except KeyboardInterrupt:
                interrupted = True
            points, faults = np.array([centre, state.point]), self._descent.faults(state)
            problem = self._descent.problem(segments, points[1], faults)
            misfits = [problem.unexplained(point) for point in points]
            fits = []
            for segment, rows in zip(
                segments, self._simulator.predict(points, segments), strict=True
            ):
                band = self._simulator.band_of(segment)
                time = (
                    segment.samples(band.shot.rate).start + np.arange(rows.shape[1])
                ) / band.shot.rate
                observed = faults.mended(band, segment)
                fits.append(SegmentFit(segment.station, segment.period, time, observed, *rows))
        # Slopes at a section that does not fit say nothing of the true one.
        if misfits[1] > POOR_FIT and len(state.samples) < 2:
            deviates = np.full_like(deviates, np.nan)
        best = unknowns.model(points[1])
        sigma = np.full(best.depths.shape, np.nan)
        sigma[basis.moving] = np.linalg.norm(basis.changes(deviates[:, unknowns.shape]), axis=0)
        if len(state.samples) < 2:
            sigma = np.hypot(sigma, _FINE_RELIEF * best.depths)
        sigma[:, ~basis.functions.any(axis=0)] = np.nan  # held, not known
        drawn = [unknowns.model(np.array(point)).depths for point in state.samples]
        result = BasinInversion(
            basis.start,
            best,
            sigma,
            misfits[0],
            misfits[1],
            self._waves,
            tuple(fits),
            tuple(map(tuple, state.history)),  # type: ignore[arg-type]
            interrupted,
            self._provenance,
            (),
            np.array(drawn) if len(drawn) > 1 and not interrupted else None,
            best.vs * np.linalg.norm(unknowns.log_vs_changes(deviates), axis=0),
        )
        return replace(
            result,
            warnings=(*doubts(result, points[1], unknowns, faults, state.aside), *state.notes),
        )


def _with_defaults(
    choice: str | Choice, catalogue: Catalogue[Any], defaults: dict[str, Any]
) -> Choice:
    declared = catalogue[as_choice(choice).name].options.model_fields
    return tuned(choice, {}, {key: value for key, value in defaults.items() if key in declared})


@documented(BasinOptions)
def invert_basin(
    waves: LoveWaves,
    start: SectionModel,
    *,
    forward: str | Choice = "fd-sh",
    misfit: str | Choice = "waveform",
    optimizer: str | Choice = "gauss-newton",
    checkpoint: FilePath | None = None,
    progress: Progress | bool | None = None,
    registry: Registry | None = None,
    **options: Unpack[BasinKeywords],
) -> BasinInversion:
    """Move the interfaces of `start` until its Love waves fit those of `love_waves`.

    The layers' Vs may move too, within `velocity_error`, and a station's clock or polarity is
    mended and named. `forward`, `misfit` and `optimizer` choose plugins, as in `invert`. With a
    `checkpoint` file, each iteration is saved there, and a run that finds it goes on from it.
    Ctrl-C returns the last iteration's section.
    """
    job = BasinJob(
        waves,
        start,
        forward=forward,
        misfit=misfit,
        optimizer=optimizer,
        registry=registry,
        **options,
    )
    result = job.run(checkpoint, progress)
    emit(result.warnings)
    return result
