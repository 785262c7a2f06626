"""Phase velocity along a line, against waves whose velocity is known at each place."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sitefx
from sitefx.jobs.section.measuring import of_curves, of_shots
from sitefx.methods.line.sharing import Readings, _smoothed
from sitefx.methods.masw.options import MaswOptions
from tests.support import lines, shots

SPREAD = 2.0 * np.arange(48)
FIXED = [(source, SPREAD) for source in (-8, 25, 47, 69, 102)]
TOWED = [(first - 8, first + lines.SPREAD) for first in np.arange(0, 85.0, 7)]


def measured(records, noise=None, notes=None):
    notes = [] if notes is None else notes
    return of_shots(records, noise, None, None, MaswOptions(), None, notes, lambda *_: None)


def misses(found, factor=np.ones_like):
    """Of ln velocity, and in its stated errors; with each one's place."""
    miss = np.log(found.velocity / np.outer(factor(found.places), shots.velocity(found.frequency)))
    known = np.isfinite(miss)
    return miss[known], (miss / found.sigma)[known], found.places[known.nonzero()[0]]


def step(x):
    return np.where(x > 62, 0.7, 1.0)


def slope(x):
    return 1.2 - 0.004 * x


@pytest.mark.parametrize(
    "layout", [lines.roll_along(), FIXED, TOWED], ids=["rolled", "fixed", "towed"]
)
@pytest.mark.parametrize("factor", [np.ones_like, slope, step])
def test_every_layout_finds_the_ground(layout, factor):
    found = measured(lines.quick_line(factor, layout=layout)).dispersion
    miss, in_errors, places = misses(found, factor)
    assert np.median(np.abs(miss)) < 0.01
    assert np.mean(np.abs(in_errors) < 1.645) > 0.9
    assert np.percentile(np.abs(miss[np.abs(places - 62) > 5]), 95) < 0.04  # so a step is kept
    assert np.isfinite(found.velocity).sum(axis=1).min() >= 8


def test_a_higher_mode_does_not_pull_the_phase():
    miss, in_errors, _ = misses(measured(lines.quick_line(slope, higher=0.5)).dispersion, slope)
    assert abs(np.median(miss)) < 0.015
    assert np.mean(np.abs(in_errors) < 1.645) > 0.85


def test_even_ground_comes_out_flatter_than_it_is_measured():
    found = measured(lines.quick_line(np.ones_like, noise=0.15)).dispersion
    shared, alone = (
        np.nanmedian(np.nanstd(np.log(v), 0)) for v in (found.velocity, found.measured)
    )
    assert shared < min(0.004, alone / 2)


def test_noisier_shots_have_wider_errors():
    quiet, loud = (measured(lines.quick_line(slope, noise=n)).dispersion for n in (0.01, 0.4))
    assert np.nanmedian(loud.sigma) > np.nanmedian(quiet.sigma)
    assert np.mean(np.abs(misses(loud, slope)[1]) < 1.645) > 0.85


def stretched(stream):
    for trace in stream:
        for key in ("SOURCE_LOCATION", "RECEIVER_LOCATION"):
            trace.stats.seg2[key] = str(60 + 1.3 * (float(trace.stats.seg2[key]) - 60))


def silenced(stream):
    for number, trace in enumerate(stream):
        trace.data = np.random.default_rng(number).standard_normal(len(trace))


def unplaced(stream):
    for trace in stream:
        del trace.stats.seg2


def resampled(stream):
    stream.decimate(2, no_filter=True)


@pytest.mark.parametrize("spoil", [stretched, silenced, unplaced, resampled])
def test_one_bad_shot_is_named_and_left_out(spoil):
    records, notes = lines.quick_line(slope), []
    spoil(records[6])
    miss = misses(measured(records, notes=notes).dispersion, slope)[0]
    [note] = [each for each in notes if each.code == "shot-left-out"]
    assert "shot 7" in note
    assert np.percentile(np.abs(miss), 95) < 0.03


def test_a_loose_geophone_leaves_no_mark():
    records = lines.quick_line(np.ones_like, layout=FIXED)
    for number, stream in enumerate(records):
        noise = np.random.default_rng(number).standard_normal(len(stream[20]))
        stream[20].data = noise * stream[20].data.std()
    assert np.percentile(np.abs(misses(measured(records).dispersion)[0]), 95) < 0.03


@pytest.mark.parametrize("azimuths", [(0, 170), (30, 40), range(3, 360, 11)], ids=str)
def test_noise_goes_deeper_from_any_direction_but_the_side(azimuths):
    records = lines.quick_line(np.ones_like, layout=[(-6, SPREAD), (100, SPREAD)])
    line = measured(records, lines.noise_from(azimuths, SPREAD, np.random.default_rng(1), 60))
    miss, in_errors, _ = misses(line.noise)
    longest = [np.nanmax(each.velocity / each.frequency) for each in (line.noise, line.dispersion)]
    assert longest[0] > 1.5 * longest[1]
    assert np.abs(miss).max() < 0.08
    assert np.mean(np.abs(in_errors) < 1.645) > 0.9
    assert all(len(targets) == 2 for targets in line.targets)


def test_noise_from_the_side_is_named_and_not_used():
    records, notes = lines.quick_line(np.ones_like, layout=FIXED), []
    line = measured(
        records, lines.noise_from((75, 85), SPREAD, np.random.default_rng(1), 60), notes
    )
    assert np.isnan(line.noise.velocity).all()
    assert "noise-unused" in [note.code for note in notes]


def scattered_curves(repeats, factor=np.ones_like):
    """Each draw of the errors serves so many positions in a row, as overlapping windows would."""
    rng, frequency = np.random.default_rng(3), np.geomspace(8, 50, 19)
    errors = np.repeat(rng.normal(0, 0.03, (60 // repeats, len(frequency))), repeats, axis=0)
    places = 2.0 * np.arange(60)
    values = np.outer(factor(places), shots.velocity(frequency)) * np.exp(errors)
    return {
        x: sitefx.Curve(frequency, v, kind="dispersion")
        for x, v in zip(places, values, strict=True)
    }


@pytest.mark.parametrize("factor", [np.ones_like, step])
def test_neighbours_in_a_table_inform_each_other(factor):
    miss, in_errors, places = misses(of_curves(scattered_curves(1, factor), []).dispersion, factor)
    assert np.std(miss[np.abs(places - 62) > 3]) < 0.012
    assert np.mean(np.abs(in_errors) < 1.645) > 0.9


def test_curves_that_share_their_traces_are_not_counted_twice():
    own, shared = (of_curves(scattered_curves(n), []).dispersion for n in (1, 6))
    assert np.median(shared.sigma) > 1.15 * np.median(own.sigma)
    assert np.mean(np.abs(misses(shared)[1]) < 1.645) > 0.8


@settings(max_examples=10)
@given(st.integers(0, 1000), st.booleans())
def test_the_smoother_is_plain_gaussian_conditioning(seed, is_difference):
    rng, (count, size), kept = np.random.default_rng(seed), (7, 3), 0.6 * (not is_difference)
    value = np.where(rng.random((count, size)) < 0.2, np.nan, rng.normal(1, 0.1, (count, size)))
    own, shared = rng.uniform(0.02, 0.1, (2, count, size))
    bands, gaps, steps = (
        0.1 * np.arange(size),
        rng.uniform(0.5, 2, count),
        rng.uniform(0, 0.01, count),
    )
    readings = Readings(bands, gaps, value, own, shared, is_difference, np.ones(size), kept, 0.03)
    found = _smoothed(readings, steps)

    lag, index = np.abs(bands[:, None] - bands), np.arange(count)
    ground, noise = (1 + 3**0.5 * lag / 0.7) * np.exp(-(3**0.5) * lag / 0.7), np.exp(-lag / 0.2)
    walk = np.cumsum(np.r_[1, (steps * gaps)[1:]])[np.minimum.outer(index, index)]
    prior = np.kron(walk, ground) + np.kron(np.ones((count, count)), np.eye(size) / 100)
    apart = np.abs(index[:, None] - index)
    along = 2.0 * (apart == 0) - (apart == 1) if is_difference else kept**apart
    errors = np.kron(along, noise) * np.outer(shared, shared) + 0.03**2 * np.kron(
        along, lag * 0 + 1
    )
    errors += np.kron(np.eye(count), noise) * np.outer(own, own)
    seen = np.isfinite(value.ravel())
    gain = prior[:, seen] @ np.linalg.inv((prior + errors)[np.ix_(seen, seen)])
    np.testing.assert_allclose(found.mean.ravel(), 1 + gain @ (value.ravel()[seen] - 1), atol=1e-9)
    np.testing.assert_allclose(
        found.deviation.ravel() ** 2, np.diag(prior - gain @ prior[seen]), atol=1e-9
    )
