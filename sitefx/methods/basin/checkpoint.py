"""Where a run has got to. It holds all that the next iteration needs, so a resumed run is exact."""

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from ...core.errors import InputError, naming
from ...core.findings import Finding
from ...core.frozen import FilePath
from ...io.files import read_text
from ...io.old_sentences import recognised
from ...io.saving import write_files

_MOST_REPEATS = 2
_EARLIER = Finding(
    "old-checkpoint",
    "The search began at the section in a checkpoint of an earlier release.",
    "note",
)


@dataclass
class Checkpoint:
    fingerprint: str  # of the data, the start and the settings
    point: list[float]
    stage: int = 0
    iteration: int = 0
    history: list[tuple[int, int, float]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # the optimizer's warnings
    samples: list[list[float]] = field(default_factory=list)  # of the last iteration
    faults: list[tuple[int, float, int]] = field(default_factory=list)  # station, delay and sign
    aside: list[int] = field(default_factory=list)  # segments that cannot be fitted
    attempts: int = 0  # at this stage, before this one

    def end_attempt(self, unfitted: list[int]) -> None:
        """A stage is taken again whenever the segments to set aside have changed."""
        self.iteration = 0
        if unfitted != self.aside and self.attempts < _MOST_REPEATS:
            self.aside, self.attempts = unfitted, self.attempts + 1
        else:
            self.stage, self.attempts = self.stage + 1, 0

    def save(self, path: FilePath | None) -> None:
        if path is not None:
            write_files({Path(path): json.dumps(asdict(self))})

    def resumed(self, path: FilePath | None, coefficients: int) -> "Checkpoint":
        """What the file holds, or this if there is none.

        The first format has only the basis's `coefficients`. Its fingerprint hangs on rounding that
        has since changed, so its section serves as a start, and every stage is taken again.
        """
        if path is None or not Path(path).exists():
            return self
        with naming(path):
            try:
                stored = Checkpoint(**json.loads(read_text(path)))
                if len(stored.point) == coefficients:
                    point = [*stored.point, *self.point[coefficients:]]
                    stored = replace(self, point=point, history=stored.history, notes=[_EARLIER])
                fits = stored.fingerprint == self.fingerprint and len(stored.point) == len(
                    self.point
                )
            except (ValueError, TypeError) as error:
                raise InputError("this checkpoint is damaged; delete it to start again") from error
            if not fits:
                raise InputError(
                    "this checkpoint is of other records, another start or other settings; delete "
                    "it to start again"
                )
        return replace(stored, notes=[*map(recognised, stored.notes)])
