"""Leaves out, or mends, the sensors of an array whose verticals are at fault."""

import numpy as np
from obspy import Inventory

from ...core.findings import Finding
from ...core.frozen import FloatArray
from ...records.array.sensors import Sensors, require_enough
from .cross_spectra import CrossSpectra, normalised
from .health import worst_fault
from .options import ArrayOptions


def screened(
    everyone: Sensors, inventory: Inventory | None, options: ArrayOptions, notes: list[str]
) -> tuple[list[int], dict[str, str], CrossSpectra, FloatArray]:
    """The sensors to keep, the faults by name, their spectra, and the sign that each one needs."""
    names, faults = everyone.names, {}
    kept, signs = list(range(len(names))), np.ones(len(names))
    spectra = CrossSpectra(everyone, inventory, options)
    coherency = normalised(spectra.by_bin())
    bins = spectra.bins[: len(coherency)]
    while True:
        remaining = coherency[:, np.array(kept)[:, None], kept]
        remaining *= np.outer(signs[kept], signs[kept])
        fault, unchecked = worst_fault(remaining, bins, everyone.points[kept])
        if fault is None:
            break
        sensor = kept[fault.sensor]
        if fault.kind == "polarity" and signs[sensor] > 0:
            signs[sensor], faults[names[sensor]] = -1, "reversed polarity"
            notes.append(
                Finding(
                    "polarity-reversed",
                    f"{names[sensor]} has reversed polarity, which was corrected.",
                )
            )
            continue
        kept.remove(sensor)
        if fault.kind == "clock":
            faults[names[sensor]] = f"clock error of {fault.delay:+.3g} s"
            cause = "or a different response: its signal comes " + (
                "late" if fault.delay > 0 else "early"
            )
        else:
            faults[names[sensor]] = "no coherence"
            cause = "from bad coupling or a clock that is many seconds out"
        notes.append(
            Finding(
                "sensor-left-out",
                f"{names[sensor]} was left out: {faults[names[sensor]]}, {cause}.",
            )
        )
        require_enough(len(kept), notes)
    if len(names) > len(kept) and len(kept) < max(4, 0.7 * len(names)):
        notes.append(
            Finding(
                "few-sensors", "With so few sensors to compare, the fault may lie with another."
            )
        )
    if unchecked:
        notes.append(
            Finding(
                "sensors-unchecked",
                "The records hold no coherent long waves to check the polarity and clock of "
                f"{', '.join(names[kept[index]] for index in unchecked)}.",
            )
        )
    if len(kept) < len(names):  # a faulty sensor should not reject the others' windows
        spectra = CrossSpectra(everyone.only(kept), inventory, options)
    return kept, faults, spectra, signs[kept]
