"""The curve at each place along a line of shots."""

from collections import defaultdict

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from ...core.errors import InputError, RecordError
from ...core.findings import Finding
from ...core.frozen import FloatArray
from ..masw.beams import Beams
from ..masw.remarks import stacks_of
from .dispersion import BAND, LARGEST_ERROR, LineDispersion
from .guides import guide_of
from .phases import Pass, along, pass_of
from .sharing import Readings, shared_along, variety_of

_MOST_CELLS = 5000
_ROUNDS, _GUIDE_WIDTH = 3, 0.7  # the second is in wavelengths
_LEAST_WEIGHT = 1.0
_ODD_SHOT, _ODD_IN_SCATTERS = 0.12, 5.0  # its median miss of the others
_LEAST_WANDER = 0.015  # of one shot's slowness over a wavelength, as a share
_NARROWEST = 0.15  # wavelengths


def _filled(values: FloatArray) -> FloatArray:
    """From the nearest places that have a value. A band with none takes its neighbours'."""
    for _ in range(2):
        values, index = values.T.copy(), np.arange(len(values))
        for row in values:
            if (known := np.isfinite(row)).any():
                row[:] = np.interp(index, index[known], row[known])
    return values


def _sums(passes: list[Pass], shape: tuple[int, ...]) -> FloatArray:
    """Of the weights, and with them of slowness, of its bias and of themselves."""
    sums = np.zeros((4, *shape))
    for each in passes:
        sums[:, each.cells] += each.weight * np.array(
            [np.ones(each.weight.shape), each.slowness, each.bias, each.weight]
        )
    return sums


def _misses(each: Pass, sums: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Its slowness less that of the others, and the weight of that difference."""
    weight, moment = sums[:2, each.cells] - [each.weight, each.weight * each.slowness]
    weight = np.where(weight > _LEAST_WEIGHT, weight, 0)
    miss = each.slowness - moment / weight.clip(_LEAST_WEIGHT)
    return miss * (weight > 0), weight * each.weight / (weight + each.weight + 1e-300)


def _without_odd(passes: list[Pass], guide: FloatArray, notes: list[str]) -> list[Pass]:
    """A shot with a wrong spacing, or from another line, disagrees with all that overlap it."""
    while len(passes) > 3:
        sums, found = _sums(passes, guide.shape), []
        for each in passes:
            miss, weight = _misses(each, sums)
            found.append(np.sum(miss / guide[each.cells] * weight) / (weight.sum() + 1e-300))
        worst = int(np.argmax(np.abs(found)))
        if abs(found[worst]) < max(_ODD_SHOT, _ODD_IN_SCATTERS * np.median(np.abs(found))):
            break
        shot = passes.pop(worst).stack
        text = (
            f"The waves of {', '.join(shot.names)} are {abs(found[worst]):.0%} "
            f"{'slower' if found[worst] > 0 else 'faster'} than others over the same ground, so it "
            "was left out. Check its geometry."
        )
        notes.append(Finding("shot-left-out", text))
    return passes


def _silent(passes: list[Pass], notes: list[str]) -> list[Pass]:
    """Those shots of which no side shows the wave."""
    heard: dict[tuple[str, ...], float] = defaultdict(float)
    for each in passes:
        share = np.count_nonzero(each.weight > _LEAST_WEIGHT) / max(each.weight.size, 1)
        heard[each.stack.names] = max(heard[each.stack.names], share)
    usual = np.median(list(heard.values()))
    silent = [names for names, share in heard.items() if share < 0.2 * usual]
    for names in silent:
        text = f"{', '.join(names)} shows too little of the surface wave, and was left out."
        notes.append(Finding("shot-left-out", text))
    return [each for each in passes if each.stack.names in silent]


def _scatter(
    passes: list[Pass], sums: FloatArray, usual: FloatArray, cells: FloatArray
) -> FloatArray:
    """For each band, at a weight of 1: the variance of a trace's phase, and that of its wander.

    Shots that cross the same ground tell both. The first cancels over a wavelength, which is so
    many `cells`, and the second does not. Each is in shares of the slowness over one cell.
    """
    found, spans = np.zeros((2, 2, len(usual))), np.maximum(2, cells.round().astype(int))
    for each in passes:
        miss, weight = _misses(each, sums)
        miss = miss / usual
        found[0] += np.sum(miss**2 * weight, axis=0), np.sum(weight > 0, axis=0)
        for band in np.flatnonzero(spans <= len(miss)):
            mean, least = (
                uniform_filter1d(values[:, band], spans[band], mode="constant")
                for values in (miss, 1 / weight.clip(1e-9))
            )
            found[1, :, band] += np.sum(mean**2 / least * (least < 1)), np.sum(least < 1)
    lag = np.arange(len(usual))[:, None] - np.arange(len(usual))
    # With no overlap, the weights are taken at their word.
    expected = 2 * (cells / (2 * np.pi)) ** 2 * np.array([np.ones(len(spans)), spans**-2.0])
    pooled = np.exp(-0.5 * (lag / 1.5) ** 2)
    one, many = expected * (found[:, 0] / expected @ pooled + 1) / (found[:, 1] @ pooled + 1)
    wander = ((many * spans**2 - one) / (spans - 1)).clip(0.05 * one / spans, one)
    return np.array([(one - wander).clip(0.05 * one) / 2, wander])


def local_dispersion(parts: list[Beams], is_rayleigh: bool, notes: list[str]) -> LineDispersion:
    stacks, frequency = stacks_of(parts), parts[0].frequency
    size = float(np.median(np.abs(np.hstack([np.diff(s.first.receivers) for s in stacks]))))
    places = np.hstack([each.first.receivers for each in stacks])
    if (count := round(np.ptp(places) / size)) > _MOST_CELLS:
        raise InputError(
            f"the geophones lie from {places.min():g} to {places.max():g} m, which is over the "
            f"limit of {_MOST_CELLS:,} spacings; check the geometry, or take the line in parts"
        )
    edges = np.linspace(places.min(), places.max(), count + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    bands = np.exp(BAND * np.arange(*np.ceil(np.log(frequency[[0, -1]]) / BAND)))
    guide, share_with_others = guide_of(parts, middles, bands)
    if np.sum(has_ridge := np.isfinite(guide).any(axis=0)) < 3:
        raise RecordError(
            "no stretch of the line shows a ridge that is surely the fundamental mode. Check the "
            "geometry and the trigger; `masw` on a few of the shots shows their image."
        )
    if share_with_others > 0.3:
        text = (
            f"Along {share_with_others:.0%} of the line the shots show other ridges too. A "
            "section fits the fundamental mode alone; `masw` weighs the others, at one place."
        )
        notes.append(Finding("ridge-unused", text, "note"))
    bands, is_sure = bands[has_ridge], np.isfinite(guide[:, has_ridge])
    guide = _filled(guide[:, has_ridge])
    for turn in range(_ROUNDS):
        passes = [pass_of(each, frequency, edges, bands, guide, is_rayleigh) for each in stacks]
        for each in passes:
            each.weight[:] *= is_sure[each.cells]
        if turn == 1:
            silent = {id(each) for each in _silent(passes, notes)}
            passes = _without_odd([each for each in passes if id(each) not in silent], guide, notes)
            stacks = [each.stack for each in passes]
        sums, usual = _sums(passes, guide.shape), np.median(guide, axis=0)
        weight, (slowness, bias, _) = sums[0], sums[1:] / sums[0].clip(1e-300)
        cells = 1 / (bands * usual * size)  # in a wavelength
        own = along(slowness, weight, np.maximum(_GUIDE_WIDTH * cells, 1.5))
        guide = _filled(np.where(np.isfinite(own), own, guide).clip(guide / 1.6, guide * 1.6))

    if not (is_seen := weight > _LEAST_WEIGHT).any():
        raise RecordError("the waves cannot be followed from geophone to geophone, for noise")
    phase, wander = _scatter(passes, sums, usual, cells)[:, None] / weight.clip(1e-9)
    fold = weight**2 / sums[3].clip(1e-300)
    wander = np.maximum(wander, _LEAST_WANDER**2 * cells / fold.clip(1))
    value = np.where(is_seen, slowness / usual, np.nan)
    variety = variety_of(np.where(is_seen, np.log(guide), np.nan))
    errors = wander**0.5, phase**0.5
    mean, deviation = shared_along(
        Readings(np.log(bands), np.ones(count), value, *errors, True, variety)
    )
    # What is much narrower than a wavelength is no ground, but a geophone out of its place.
    widths = 1 + 2 * np.ceil(_NARROWEST * cells).astype(int)
    mean = np.transpose(
        [median_filter(row, n, mode="reflect") for row, n in zip(mean.T, widths, strict=True)]
    ).clip(0.05)

    bias = _filled(along(bias, weight, cells))
    # A gap of a wavelength or two is bridged, but nothing is carried past the last measurement.
    index = np.arange(count)[:, None]
    before = np.maximum.accumulate(np.where(is_seen, index, -np.inf))
    after = np.minimum.accumulate(np.where(is_seen, index, np.inf)[::-1])[::-1]
    is_near = (after - before < 2 * cells + 3) | (np.minimum(after - index, index - before) < 2)
    is_kept = is_near & (np.hypot(deviation / mean, bias) < LARGEST_ERROR)
    measured = along(slowness, weight * is_seen, np.maximum(0.4 * cells, 1.0))
    return LineDispersion(
        middles,
        bands,
        np.where(is_kept, 1 / (mean * usual), np.nan),
        np.hypot(deviation / mean, bias),
        np.where(is_kept & is_seen & (measured > 0), 1 / measured, np.nan),
    )
