"""Real curves, none of which the prior was fitted to.

The errors were fitted to no station with a measured Vs30, and to the noise records that are marked.
"""

from functools import partial

import numpy as np

import sitefx
from sitefx.inversion.appraisal import clear_peak
from tests.support import measured

from .scorecard import field_file, pool

_RIDGE_POINTS, _PENALTIES = np.geomspace(0.5, 10, 14), np.geomspace(0.01, 100, 17)
_ALLOWANCE = 1.1  # on the band, for a measured curve's own scatter


def inverted(misfit, station):
    result = sitefx.invert(station.curve, misfit=misfit)
    ratios = np.log(np.array([result.vs30, *result.vs30_interval()]) / station.vs30)
    return *ratios, result.grade == "unreliable"


def _left_out(x, y, penalty):
    """Each station's error, by a ridge regression on the others."""
    design = np.column_stack([np.ones(len(y)), x])
    inverse = np.linalg.inv(design.T @ design + penalty * np.diag(np.r_[0, np.ones(x.shape[1])]))
    hat = design @ inverse @ design.T
    return (hat @ y - y) / (1 - np.diag(hat))


def ridge_errors(stations):
    """Its penalty too is chosen without the station that it predicts."""
    curves = [np.log([each.curve.frequency, each.curve.value]) for each in stations]
    x = np.array([np.interp(np.log(_RIDGE_POINTS), *curve) for curve in curves])
    y, errors = np.log([each.vs30 for each in stations]), []
    for index in range(len(y)):
        rest = np.delete(x, index, 0), np.delete(y, index)
        best = np.argmin([_rms(_left_out(*rest, penalty)) for penalty in _PENALTIES])
        errors.append(_left_out(x, y, _PENALTIES[best])[index])
    return np.array(errors)


def _rms(values):
    return np.sqrt(np.mean(np.square(values)))


def earthquakes(card, workers):
    field_file("measured/new_zealand")
    stations = [each for each in measured.stations() if each.vs30 > 0]
    is_good = np.array([each.quality == "Q1" for each in stations])
    for misfit in ("adaptive", "chi2"):
        error, low, high, unreliable = np.transpose(
            list(workers.map(partial(inverted, misfit), stations))
        )
        held = (low <= 0) & (high >= 0)
        at_most, at_least = card.at_most, card.at_least
        if misfit != "adaptive":
            at_most = at_least = lambda label, value, _target, unit="": card.note(
                label, value, unit
            )
        label = f"earthquake H/V at {len(stations)} stations, {misfit}: RMS of ln Vs30"
        at_most(label, _rms(error), 0.25)
        card.note(f"  at the {is_good.sum()} that are well measured", _rms(error[is_good]))
        card.note("  without the worst", _rms(np.sort(np.abs(error))[:-1]))
        card.note("  bias", error.mean())
        at_least("  intervals that hold Vs30", 100 * held.mean(), 85, "%")
        at_most("  median ratio of the interval's ends", np.exp(np.median(high - low)), 2.3)
        at_most("  graded unreliable", 100 * unreliable.mean(), 10, "%")
        worst = np.abs(error).argmax()
        card.note(f"  the worst, {stations[worst].name}", error[worst])
    errors, logs = ridge_errors(stations), np.log([each.vs30 for each in stations])
    card.note("a ridge regression on the other stations: RMS of ln Vs30", _rms(errors))
    card.note("  at those that are well measured", _rms(errors[is_good]))
    card.note("the mean of the other stations", _rms(_left_out(np.empty((len(logs), 0)), logs, 0)))


def about_peak(path):
    """The share of the points within an octave of a clear peak that the band holds."""
    result = sitefx.invert(measured.noise_curve(path))
    [(fit, f0)] = result._fits_and_peaks
    if not (peak := clear_peak(fit.observed, f0)):
        return None
    near = np.abs(np.log2(fit.observed.frequency / peak)) <= 1
    value, (low, high) = fit.observed.value[near], fit.band[:, near]
    outside = np.maximum(low / value, value / high)
    return np.mean(outside <= _ALLOWANCE), np.mean(outside <= 1), outside.max(), result.grade


def noise(card, workers):
    field_file("data/noise")
    paths, seen, shares = measured.noise_files(), measured.noise_for_fitting(), {}
    for path, found in zip(paths, workers.map(about_peak, paths), strict=True):
        if found:
            shares[path], plain, furthest, grade = found
            label = f"{path.name[:26]}{'*' * (path in seen)}, {grade}, {plain:.0%}, {furthest:.2f}"
            card.note(label, 100 * shares[path], "%")
    unseen = [share for path, share in shares.items() if path not in seen]
    label = f"noise, {len(shares)} clear peaks: least share of two octaves in the band ± 10%"
    card.at_least(label, 100 * min(shares.values()), 90, "%")
    card.at_least("  mean share", 100 * np.mean([*shares.values()]), 90, "%")
    card.at_least(
        f"  of the {len(unseen)} that the fit has not seen", 100 * np.mean(unseen), 90, "%"
    )


def run(card):
    with pool() as workers:
        for part in (earthquakes, noise):
            with card.skippable():
                part(card, workers)
