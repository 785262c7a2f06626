"""The result of H/V processing."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...core.curve import Curve
from ...core.frozen import Array, FilePath, Frozen, Number
from ...io.csv_curve import format_csv_curve
from ...io.curves import CURVE_WRITERS
from ...io.saving import format_named
from ...records.machines import Machine
from ...report.document import Block
from ...report.result import FOLDER_FILES, RESULT_FORMATS, Result
from ...report.section import Section
from .believed_band import BelievedBand
from .peak_kinds import Kind
from .sesame import Sesame

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HV_FILES = ("hv.csv", *FOLDER_FILES)
HV_FORMATS = tuple(dict.fromkeys([*CURVE_WRITERS, *RESULT_FORMATS]))
_FEWEST_SOUND = 8  # points; a curve with fewer was too coarse to read


@dataclass(frozen=True, eq=False, repr=False)
class Windows(Frozen):
    """Every window that was cut, kept or not."""

    origin: str  # UTC time from which `start` counts
    length: float
    start: Array
    rejected_by: tuple[str, ...]  # the rule that each broke, or "" if kept
    value: Array  # H/V as (window, frequency)
    f0: Array  # each window's own peak, near the curve's
    channels: tuple[str, ...]
    envelope: Array  # peak amplitude as (channel, window, part), for plots

    def __len__(self) -> int:
        return len(self.start)

    @property
    def kept(self) -> NDArray[np.bool_]:
        return np.array([not rule for rule in self.rejected_by])

    def __repr__(self) -> str:
        return f"<Windows: {self}>"

    def __str__(self) -> str:
        rules = Counter(rule for rule in self.rejected_by if rule)
        rejected = ", ".join(f"{count} by {rule}" for rule, count in rules.items())
        return f"{self.kept.sum()} of {len(self)} windows of {self.length:.6g} s kept" + (
            f" (rejected {rejected})" if rules else ""
        )


@dataclass(frozen=True, eq=False)
class Peak(Frozen):
    """`spread` is the deviation of the windows' own peaks in ln f; `plateau` a range in Hz."""

    frequency: float
    amplitude: float
    kind: Kind
    spread: Number
    sesame: Sesame
    plateau: tuple[float, float] | None

    @property
    def label(self) -> str:
        if self.plateau:
            return "{}, a plateau from {:.2g} to {:.2g} Hz".format(self.kind, *self.plateau)
        return self.kind

    def __str__(self) -> str:
        return f"{self.frequency:.3g} Hz ({self.label})"

    def __repr__(self) -> str:
        return f"<Peak: {self}, amplitude {self.amplitude:.3g}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HVCurve(Curve, Result):
    """A measured H/V curve. With no significant peak, `f0` and what depends on it are NaN."""

    stored_as = "hv-curve"

    station: str
    f0: Number
    a0: Number
    f0_mean: Number  # geometric mean of the kept windows' peaks
    f0_sigma: Number  # their standard deviation in ln f
    f0_std: Number  # their standard deviation in Hz
    sesame: Sesame
    windows: Windows
    peaks: tuple[Peak, ...] = ()  # from the lowest
    machines: tuple[Machine, ...] = ()
    believed: BelievedBand | None = None
    spectra: Array | None = None  # rows of frequency, then north, east and vertical amplitude
    f0_in_doubt: bool = False
    other_f0: Number = math.nan  # the second reading; NaN if that is of no resonance

    @property
    def other_peaks(self) -> tuple[Peak, ...]:
        return tuple(p for p in self.peaks if (p.frequency, p.amplitude) != (self.f0, self.a0))

    @property
    def _doubt(self) -> str:
        """To stand beside f0."""
        other = f"{self.other_f0:.3g} Hz" if self.other_f0 > 0 else "wind, and no resonance"
        return f"In doubt: it could be {other}" if self.f0_in_doubt else ""

    def _sound(self, whole_band: bool) -> NDArray[np.bool_]:
        sound = super()._sound(whole_band)
        if self.believed and not whole_band:
            sound &= (self.frequency >= self.believed.low) & (self.frequency <= self.believed.high)
        settings = self.provenance.settings
        if settings.get("method") == "traditional" and not settings.get("keep_machines"):
            for machine in (each for each in self.machines if each.shows):
                sound &= ~machine.near(self.frequency)
        return sound if sound.sum() >= _FEWEST_SOUND else super()._sound(whole_band)

    def __str__(self) -> str:
        peak = f"f0 = {self.f0:.3g} Hz, A0 = {self.a0:.3g} ({self.horizontal})"
        if np.isfinite(self.f0_std):
            peak += f"; windows' peaks {self.f0_mean:.3g} ± {self.f0_std:.2g} Hz"
        lines = [
            f"{self.station or 'Record'}: {self.windows}",
            peak
            if np.isfinite(self.f0)
            else "No significant peak" + " of the ground" * bool(self.peaks),
            *filter(None, [self._doubt]),
            f"SESAME: {self.sesame.verdict}",
        ]
        if len(self.peaks) > np.isfinite(self.f0) or any(peak.plateau for peak in self.peaks):
            lines.append(f"Peaks: {'; '.join(map(str, self.peaks))}")
        if self.believed:
            lines.append(f"Believed from {self.believed}")
        return "\n".join(lines)

    def _resonances(self) -> tuple[float, ...]:
        others = (
            p for p in self.other_peaks if p.kind == "resonance" or p.frequency == self.other_f0
        )
        return self.f0, *(peak.frequency for peak in others)

    def summary(self) -> dict[str, Any]:
        return {
            "f0": self.f0,
            "f0_std": self.f0_std,
            "f0_in_doubt": self.f0_in_doubt,
            "a0": self.a0,
            "horizontal": self.horizontal,
            "sesame_reliable": self.sesame.reliable,
            "sesame_clear": self.sesame.clear,
            "other_peaks": "; ".join(map(str, self.other_peaks)),
        }

    def write(self, path: FilePath) -> None:
        """Save as .csv, .hv or .json; or as a report, in a folder or one .html file."""
        ending = format_named(path, "an H/V curve", HV_FORMATS)
        (Curve if ending in CURVE_WRITERS else Result).write(self, path)

    def _chapters(self) -> list[Block]:
        from .chapters import hv_chapters

        return list(hv_chapters(self))

    def _title(self) -> str:
        return self.station or "H/V"

    def files(self) -> dict[str, str | None]:
        return {"hv.csv": format_csv_curve(self)}

    def sections(self) -> list[Section]:
        from .sketch import sketch_section

        return [sketch_section(self)]

    def draw(self, figure: "Figure") -> None:
        from .figures import hv_figure

        hv_figure(figure, self)
