"""Stages of iterations toward the best section, with a checkpoint after each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.findings import Finding
from ...core.frozen import FilePath, FloatArray
from ...core.progress import Progress
from ...plugin.interfaces import ForwardModel, Misfit, Optimizer
from ...plugin.registry import Configured, Registry
from ...plugin.search import run_optimizer
from .bands import bands_of
from .checkpoint import Checkpoint
from .faults import Faults
from .linear import covariance, likeliest_faults
from .options import BasinOptions
from .problem import BasinProblem, leaks_of
from .simulator import Simulator
from .stages import stages_of, stands_out, unfitted
from .waves.result import LoveSegment, LoveWaves

_ENOUGH = (0.1, 0.01)  # the fall in misfit below which a stage ends: an early one, and the last
_MOST_SAMPLES = 200


@dataclass(frozen=True, eq=False)
class Descent:
    waves: LoveWaves
    options: BasinOptions
    simulator: Simulator  # of every segment
    rough_solver: Configured[ForwardModel]
    misfit: Configured[Misfit]
    optimizer: Configured[Optimizer]
    registry: Registry

    def problem(
        self,
        segments: Sequence[LoveSegment],
        point: FloatArray,
        faults: Faults,
        simulator: Simulator | None = None,
        is_wary: bool = True,
    ) -> BasinProblem:
        gamma, needs = self.waves.provenance.settings["gamma"], self.optimizer.plugin.needs
        simulator = simulator or self.simulator
        return BasinProblem(simulator, segments, self.misfit, gamma, point, faults, needs, is_wary)

    def _rough_simulator(self, segments: Sequence[LoveSegment]) -> Simulator:
        """An early stage needs only its own periods and stations, and no great accuracy."""
        bands = bands_of(self.waves, segments, self.simulator.unknowns, self.options)
        return Simulator(self.rough_solver, bands, self.simulator.unknowns, self.simulator.is_fast)

    def _left_by_start(self, segments: Sequence[LoveSegment]) -> FloatArray:
        start = np.full(len(self.simulator.unknowns.names), 0.5)
        sound, simulator = Faults(self.waves.reference, {}), self._rough_simulator(segments)
        return self.problem(segments, start, sound, simulator).shares_left(start, segments)

    def faults(self, state: Checkpoint) -> Faults:
        found = {station: (delay, sign) for station, delay, sign in state.faults}
        return Faults(self.waves.reference, found)

    def _judge_stations(
        self, segments: Sequence[LoveSegment], state: Checkpoint, simulator: Simulator
    ) -> None:
        """Afresh, and by every segment alike, since a faulty station's are those that fit worst."""
        point, faults = np.array(state.point), self.faults(state)
        is_final = simulator is self.simulator
        for _ in self.waves.stations:
            problem = self.problem(segments, point, faults, simulator, is_wary=False)
            if problem.has_residuals:
                faults = likeliest_faults(problem, point, self.waves.periods, is_final)
            if faults == problem.faults:
                break
        state.faults = [(station, *fault) for station, fault in faults.found.items()]

    def _kept(self, segments: Sequence[LoveSegment], state: Checkpoint) -> list[LoveSegment]:
        aside = [self.waves.fitted[index] for index in state.aside]
        return [segment for segment in segments if segment not in aside]

    def iterate(self, state: Checkpoint, path: FilePath | None, report: Progress) -> None:
        start = self.simulator.unknowns.basis.start
        stages = stages_of(
            self.waves, start, self.options.reference_x, self.registry, self._left_by_start
        )
        simulators = [*map(self._rough_simulator, stages[:-1]), self.simulator]
        while state.stage < len(stages):
            whole, is_last = stages[state.stage], state.stage == len(stages) - 1
            segments = self._kept(whole, state)
            most = self.options.iterations * (1 + is_last)
            report(
                f"stage {state.stage + 1} of {len(stages)}, {len(segments)} segments",
                state.iteration / most,
            )
            self._judge_stations(whole, state, simulator := simulators[state.stage])
            problem = self.problem(segments, np.array(state.point), self.faults(state), simulator)
            before = problem.least_misfits()
            rng = np.random.default_rng(len(state.history))
            search = run_optimizer(self.optimizer, problem, rng)
            state.notes = list(dict.fromkeys([*state.notes, *search.warnings]))
            samples = () if search.samples is None else problem.project(search.samples)
            state.samples = [
                point.tolist() for point in samples[:: 1 + len(samples) // _MOST_SAMPLES]
            ]
            is_still = np.all(problem.least_misfits() > before * (1 - _ENOUGH[is_last]))
            is_done = is_still or state.iteration + 1 == most
            state.point = problem.best.tolist()
            state.history.append(
                (state.stage + 1, len(segments), problem.unexplained(problem.best))
            )
            state.iteration += 1
            if is_done:
                worst = unfitted(problem.shares_left(problem.best, whole))
                state.end_attempt([self.waves.fitted.index(whole[index]) for index in worst])
            state.save(path)

    def deviates(self, state: Checkpoint) -> FloatArray:
        """Offsets whose squares add up to the variance: from the last samples, or linearised."""
        if len(samples := np.array(state.samples)) > 1:
            return (samples - samples.mean(axis=0)) / math.sqrt(len(samples) - 1)
        point = np.array(state.point)
        problem = self.problem(self._kept(self.waves.fitted, state), point, self.faults(state))
        if not problem.has_residuals:
            state.notes.append(
                Finding(
                    "not-sampled",
                    f"The misfit {self.misfit.plugin.name} has no residuals and nothing was "
                    "sampled, so there is no estimate of uncertainty.",
                )
            )
            return np.full((1, len(point)), np.nan)
        every = self.waves.fitted
        if is_suspect := stands_out(problem.shares_left(point, every) - leaks_of(every)):
            state.notes.append(
                Finding(
                    "segments-unfitted",
                    "A segment fits much worse than the rest, so another section may fit better. "
                    "The errors are widened for that; try again from a start of another shape.",
                )
            )
        is_held = problem.unknowns.is_at_limit(point)
        spread = covariance(problem, point, self.waves.periods, is_suspect or is_held)
        return np.linalg.cholesky(spread).T.astype(float)
