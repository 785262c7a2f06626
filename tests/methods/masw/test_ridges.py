"""Ridges that are not the ground roll, ground that is not even, marks by hand, and long spreads."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sitefx
from sitefx.methods.masw.hum import without_hum
from sitefx.methods.masw.staircase import staircase
from tests.support.shared import shared
from tests.support.shots import RATE, SPREAD, blow, errors, of_modes, velocity

OFFSETS = 10 + SPREAD
TRACES = of_modes(OFFSETS)


def codes(curve):
    return [finding.code for finding in curve.findings]


def band(curve):
    return curve.summary()["band"]


def between(low, high, size=1.0):
    return lambda f: size / (1 + (low / f) ** 30) / (1 + (f / high) ** 30)


def test_a_short_weak_slow_ridge_does_not_outrank_the_main_one():
    slow = lambda f: 0.8 * velocity(f), between(40, 52, 1.0)
    curve = sitefx.masw(blow(of_modes(OFFSETS, ((velocity, 1), slow), q=100)), OFFSETS)
    assert np.abs(errors(curve)).max() < 0.03
    assert band(curve)[0] < 14 < 60 < band(curve)[1]
    assert "slower than the main ridge" in curve.branches[0].warnings[0]


def test_a_stronger_higher_mode_is_kept_beside_the_fundamental():
    higher = lambda f: 1.6 * velocity(f), between(22, 200, 1.2)
    curve = sitefx.masw(blow(of_modes(OFFSETS, ((velocity, 1), higher), q=200)), OFFSETS)
    assert np.abs(errors(curve)).max() < 0.04
    assert np.abs(errors(curve.branches[0], higher[0])).max() < 0.06
    assert curve.images[0].velocity[-1] > curve.branches[0].value.max()


def with_p_wave(size):
    waves = (velocity, between(1, 30)), (lambda f: 1800 + 0 * f, between(45, 200, size))
    return blow(of_modes(10 + 2.5 * SPREAD, waves)), 10 + 2.5 * SPREAD


def test_a_p_wave_that_drowns_the_ground_roll_gives_no_curve():
    with pytest.raises(sitefx.InputError, match="P wave"):
        sitefx.masw(*with_p_wave(3))


def test_a_p_wave_is_named_and_not_picked():
    curve = sitefx.masw(*with_p_wave(0.5))
    assert np.abs(errors(curve)).max() < 0.04
    assert not curve.branches
    [note] = [each for each in curve.findings if each.code == "ridge-unused"]
    assert "P wave" in note


@settings(max_examples=10)
@given(st.sampled_from([50, 60]), st.floats(-0.2, 0.2), st.integers(0, 99))
def test_hum_is_taken_out_and_the_blow_is_left(mains, drift, seed):
    clean = np.array([trace.data for trace in blow(TRACES, seed)])
    time, rng = np.arange(clean.shape[1]) / RATE, np.random.default_rng(seed)
    hum = sum(
        np.cos(2 * np.pi * (n * (mains + drift) * time + rng.random((24, 1)))) / n for n in (1, 3)
    )
    hum *= 0.2 * np.abs(clean[12]).max()
    left, heard = without_hum(clean + hum, RATE)
    assert heard == mains
    assert np.std(left - clean) < 0.12 * np.std(hum)
    assert without_hum(clean, RATE)[1] is None


@pytest.mark.parametrize("shape", [np.cos, lambda angle: np.cos(angle / 2)])
def test_changing_ground_is_named_and_gives_the_mean_slowness(shape):
    slowness = 1 + 0.1 * shape(np.linspace(0, 2 * np.pi, 23))
    paths = 10 + np.r_[0, np.cumsum(2 * slowness / slowness.mean())]
    curve = sitefx.masw(blow(of_modes(paths)), OFFSETS)
    assert codes(curve) == ["ground-changes"]
    assert np.abs(errors(curve)).max() < 0.04 < np.nanmin(curve.sigma)
    assert band(curve)[0] < 14 < 60 < band(curve)[1]


def test_a_change_that_other_shots_on_the_spread_do_not_see_is_none():
    paths = 10 + np.r_[0, np.cumsum(2 + 0.2 * np.cos(np.linspace(0, 2 * np.pi, 23)))]
    shots = [blow(of_modes(paths)), blow(TRACES[::-1]), blow(of_modes(OFFSETS + 5))]
    assert "ground-changes" not in codes(sitefx.masw(shots, spacing=2, source=[-10, 56, -15]))


def test_unlike_sides_are_refused_together_and_given_apart():
    faster = lambda f: 2 * velocity(f)  # noqa: E731
    traces = np.vstack([of_modes(OFFSETS[::-1], ((faster, 1),)), TRACES])
    shot = {"receivers": np.r_[-OFFSETS[::-1], OFFSETS], "source": 0}
    with pytest.raises(sitefx.InputError, match=r"two sides are unlike.*side"):
        sitefx.masw(blow(traces), **shot)
    for side, truth in (("forward", velocity), ("reverse", faster)):
        assert np.abs(errors(sitefx.masw(blow(traces), side=side, **shot), truth)).max() < 0.03


@pytest.mark.parametrize("true_source", [66, 35])
def test_a_shot_with_a_stale_source_is_left_out(true_source):
    curve = sitefx.masw([blow(TRACES), blow(of_modes(OFFSETS - true_source))], OFFSETS)
    assert [len(position.blows) for position in curve.positions] == [1]
    assert codes(curve) == ["shot-left-out"]
    assert "shot 2 travel toward" in curve.warnings[0]


@settings(max_examples=15)
@given(st.floats(5, 100), st.floats(60, 2000), st.integers(0, 2))
def test_a_mark_anywhere_is_obeyed(frequency, speed, mode):
    try:
        curve = sitefx.masw(blow(TRACES), OFFSETS, ridges=[(frequency, speed, mode)])
    except sitefx.InputError as error:  # it has renumbered the only ridge
        assert mode and "leave no fundamental" in str(error)
        return
    [own] = [each for each in (curve, *curve.branches) if each.mode == mode]
    assert np.nanmin(np.hypot(np.log(own.frequency / frequency), np.log(own.value / speed))) < 0.1
    image = curve.images[0]
    assert image.velocity[0] < speed < image.velocity[-1]


def test_a_mark_follows_a_ridge_that_was_too_faint_to_pick():
    higher = lambda f: 1.6 * velocity(f), between(30, 55, 0.3)
    stream = blow(of_modes(OFFSETS, ((velocity, 1), higher), q=200))
    assert not sitefx.masw(stream, OFFSETS).branches
    [branch] = sitefx.masw(stream, OFFSETS, ridges=[(42, higher[0](42), 1)]).branches
    assert (branch.mode, len(branch) > 5) == (1, True)
    assert np.abs(errors(branch, higher[0])).max() < 0.05


def test_bare_points_need_no_ridge():
    points = [(8, 280, 0), (20.3, 215, 0), (30, 260, 1), (40, 240, 1)]
    curve = sitefx.masw(blow(TRACES), OFFSETS, points=points)
    assert np.interp([8, 20.3], curve.frequency, curve.value) == pytest.approx([280, 215])
    assert [(each.mode, *each.value) for each in curve.branches] == [pytest.approx((1, 260, 240))]
    alone = sitefx.masw(blow(np.ones((24, 700)), noise=1e4), OFFSETS, points=points[:2])
    assert alone.value == pytest.approx([280, 215])


def test_a_long_spread_gives_its_short_and_its_long_waves():
    offsets = 25 + 0.4 * np.arange(260)
    stream = blow(of_modes(offsets, q=200))
    for trace in stream[150:154]:
        trace.data *= -1
    curve = sitefx.masw(stream, offsets)
    assert np.abs(errors(curve)).max() < 0.03
    assert curve.wavelengths[0] < 2 < 40 < curve.wavelengths[1]
    assert [list(position.faults) for position in curve.positions] == [["151", "152", "153", "154"]]


def test_a_staircase_takes_the_next_step_and_no_leap():
    def ridge(low, high, speed):
        return sitefx.Curve(np.geomspace(low, high, 9), np.full(9, speed), 0.02, "dispersion")

    leap, step, last = ridge(18, 60, 400.0), ridge(19, 35, 170.0), ridge(36, 50, 190.0)
    stray = ridge(21, 26, 125.0)
    steps, rest = staircase(ridge(8, 20, 150.0), [leap, last, stray, step])
    assert (sorted(set(steps.value)), rest) == ([170, 190], [leap, stray])
    assert steps.frequency[0] > 20


@pytest.mark.parametrize(
    ("name", "truth", "reach", "found"),
    [
        ("short_slow_ridge.sg2", (195, 135, 10), (20, 100), ["mode-in-doubt"]),
        ("uneven_ground.sg2", (171, 190, 12), (16, 70), ["ground-changes"]),
        ("stale_source", (180, 200, 12), (14, 80), ["shot-left-out"]),
        ("coarse_counts.sg2", (90, 110, 12), (16, 40), []),
    ],
)
def test_files_that_were_picked_wrongly(name, truth, reach, found):
    curve = sitefx.masw(shared(f"inputs/{name}"))
    misses = errors(curve, lambda f: truth[0] + truth[1] / (1 + (f / truth[2]) ** 3))
    assert np.median(np.abs(misses)) < 0.015
    assert band(curve)[0] < reach[0] < reach[1] < band(curve)[1]
    assert codes(curve) == found


@pytest.mark.parametrize(
    ("name", "frequency", "speeds"),
    [
        ("pac", [26, 35, 44], [198, 193, 193]),
        ("roll_along", [9, 15, 24], [235, 220, 193]),
        ("soda_lakes", [27, 35, 50], [205, 170, 140]),
    ],
)
def test_real_lines_give_their_plain_ridges(name, frequency, speeds):
    """The speeds were read from each line's image."""
    curve = sitefx.masw(shared(f"measured/{name}"), frequency=frequency)
    assert curve.value == pytest.approx(speeds, rel=0.08)
