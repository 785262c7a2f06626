"""Picking: on waves with known velocities, on a full wavefield, and on field data."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sitefx
from tests.support.shared import shared
from tests.support.shots import SPREAD, blow, errors, of_ground, of_modes, true_modes, velocity

OFFSETS = 10 + SPREAD
TRACES = of_modes(OFFSETS)


def band(curve):
    return curve.summary()["band"]


def assert_true(curve, within=0.03):
    assert np.abs(errors(curve)).max() < within
    assert band(curve)[0] < 14
    assert band(curve)[1] > 60  # past two spacings, at 40 Hz


@pytest.mark.parametrize("transform", ["cylindrical", "phase-shift"])
def test_one_mode(transform):
    curve = blow(TRACES).sitefx.masw(OFFSETS, transform=transform)
    assert np.abs(errors(curve)).max() < 0.03
    assert (curve.branches, curve.warnings, curve.label) == ((), (), "Rayleigh phase velocity")
    assert 2 < curve.wavelengths[0] < 2.5


def test_the_callers_frequencies_and_a_stored_result(tmp_path):
    curve = sitefx.masw([blow(TRACES)], [OFFSETS], [40, 20, 3], wave="love")
    np.testing.assert_allclose(curve.value, [*velocity(np.array([40, 20])), np.nan], rtol=0.01)
    assert curve.forward_options == {"wave": "love"}
    curve.write(tmp_path / "a.json")
    assert sitefx.read_curve(tmp_path / "a.json") == curve
    assert curve.plot(tmp_path / "a.png").axes


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(12, 48), st.floats(0.7, 3), st.floats(0, 0.6))
def test_any_spread(seed, count, spacing, uneven):
    steps = spacing * (1 + uneven * np.random.default_rng(seed).uniform(-1, 1, count))
    offsets = 5 + np.cumsum(steps)
    curve = sitefx.masw(blow(of_modes(offsets), seed), offsets)
    assert np.abs(errors(curve)).max() < 0.04
    assert not curve.branches


def test_blows_are_stacked_whatever_their_trigger_and_sign():
    late = [0, 0.011, -0.007, 0.019, 0.004]
    blows = [blow((-1) ** n * TRACES, n, noise=0.25, late=time) for n, time in enumerate(late)]
    stack = sitefx.masw([*blows, blow(0 * TRACES + TRACES.max(), 9, noise=0.1)], OFFSETS)
    [position] = stack.positions
    assert (len(position.blows), position.jitter) == (5, pytest.approx(0.015, abs=0.003))
    assert "shot 6 is unlike the other blows" in stack.warnings[0]
    assert np.abs(errors(stack)).max() < 0.05
    assert np.isfinite(stack.value).sum() > np.isfinite(sitefx.masw(blows[0], OFFSETS).value).sum()


def test_dead_clipped_and_reversed_channels():
    stream = blow(TRACES)
    stream[4].data[:], stream[9].data[7] = 3, np.nan
    stream[0].data = stream[0].data.clip(*np.array([-0.3, 0.3]) * stream[0].data.max())
    for trace in stream[15:22]:
        trace.data *= -1
    curve = sitefx.masw(stream, OFFSETS)
    reversed_channels = dict.fromkeys(map(str, range(16, 23)), "reversed")
    assert (
        curve.positions[0].faults == {"1": "clipped", "5": "dead", "10": "dead"} | reversed_channels
    )
    assert_true(curve)


def test_a_higher_mode_that_takes_over_is_marked():
    def higher(frequency):
        return 1.22 * velocity(frequency)

    modes = (
        (velocity, lambda f: 1 / (1 + (f / 35) ** 14)),
        (higher, lambda f: 1 / (1 + (35 / f) ** 14)),
    )
    curve = sitefx.masw(blow(of_modes(OFFSETS, modes)), OFFSETS)
    *_, branch = curve.branches
    assert max(np.abs(errors(curve)).max(), np.abs(errors(branch, higher)).max()) < 0.03
    assert branch.forward_options["mode"] == (0, 1, 2, 3)
    assert "in doubt" in curve.warnings[0]


def test_the_air_wave_and_aliases_are_not_picked():
    offsets = 8 + 2 * SPREAD
    traces = of_modes(offsets, ((velocity, 1), (lambda f: 340 + 0 * f, lambda f: (f / 60) ** 3)))
    curve = sitefx.masw(blow(traces), offsets)
    assert np.abs(errors(curve)).max() < 0.04
    assert curve.wavelengths[0] > 4
    assert all("sound in air" in branch.warnings[0] for branch in curve.branches)


def test_a_ridge_that_climbs_under_a_stiff_crust_is_in_doubt():
    model = sitefx.LayeredModel([2.5, 9, 0], [560, 300, 640], [280, 150, 320], [1900, 1700, 1900])
    curve = sitefx.masw(blow(of_ground(model, OFFSETS, highest=60)), OFFSETS)
    truth = sitefx.forward("dispersion", model, curve.frequency).value
    assert np.nanmax(np.abs(curve.value / truth - 1)) < 0.05
    assert curve.branches[-1].value.max() > 1.1 * np.nanmin(curve.value)


def test_forward_and_reverse_shots_that_disagree():
    faster = of_modes(OFFSETS[::-1], ((lambda f: 1.2 * velocity(f), 1),))
    with pytest.warns(
        sitefx.SitefxWarning, match=r"Forward and reverse shots differ by up to 2\d%"
    ):
        curve = sitefx.masw([blow(TRACES), blow(faster)], [OFFSETS, OFFSETS[::-1]])
    assert np.nanmin(curve.sigma) > 0.08
    assert np.median(errors(curve)) == pytest.approx(0.095, abs=0.02)
    assert not curve.branches


@pytest.mark.parametrize("count", [8, 24, 96])
@pytest.mark.parametrize("before", [0, 0.2])
def test_noise_gives_no_curve(count, before):
    offsets = 5 + np.arange(count)
    for seed in range(5):
        shots = [
            blow(np.ones((count, 700)), 9 * seed + n, 1e4, before=before) for n in range(seed + 1)
        ]
        with pytest.raises(sitefx.InputError, match="noise"):
            sitefx.masw(shots, [offsets + n % 2 for n in range(seed + 1)])


def test_a_source_at_the_wrong_end_is_named():
    with pytest.raises(sitefx.InputError, match="travel toward the source"):
        sitefx.masw(blow(TRACES), OFFSETS[::-1])


def test_wghs():
    published = sitefx.read_curve(
        shared("data/array/wghs/nz_wghs_rayleigh_0.txt"), kind="dispersion"
    )
    curve = sitefx.masw(shared("data/shots/wghs"), frequency=np.geomspace(10, 50, 30))
    misses = np.abs(
        curve.value / np.interp(curve.frequency, published.frequency, published.value) - 1
    )
    assert np.median(misses) < 0.03
    assert misses.max() < 0.1
    assert [position.source for position in curve.positions] == [-20, -10, -5, 51, 56, 66]


@pytest.mark.parametrize("name", ["model_0", "model_2"])
def test_other_peoples_synthetic_shots(name):
    folder = shared(f"data/shots/{name}")
    modes, files = true_modes(next(folder.glob("*.txt"))), sorted(folder.glob("*.su"))
    for curve in map(sitefx.masw, [files, *files]):
        assert np.abs(errors(curve, lambda f: np.interp(f, *modes[0].T))).max() < 0.03
        for branch in curve.branches:
            misses = [errors(branch, lambda f, m=m: np.interp(f, *m.T)) for m in modes]
            is_trapped = branch.value < max(mode[:, 1].max() for mode in modes)  # or else it leaks
            allowed = np.where(branch.sigma > 0.1, 2 * branch.sigma, 0.03)  # for the longest waves
            assert np.all((np.abs(misses).min(axis=0) < allowed)[is_trapped])


def test_a_record_that_ends_too_soon_gives_no_faster_mode():
    slow, offsets = ((lambda f: 100 + 0 * f, 1), (lambda f: 190 + 0 * f, 0.2)), 4 + SPREAD
    stream = blow(of_modes(offsets, slow)[:, :170])
    with pytest.warns(sitefx.SitefxWarning, match="the record ends too soon"):
        assert np.abs(errors(sitefx.masw(stream, offsets), slow[0][0])).max() < 0.05


def test_an_alias_alone_is_no_curve():
    offsets = 5 + 2.5 * SPREAD
    stream = blow(of_modes(offsets, ((lambda f: 90 + 0 * f, 1),), q=200))
    with pytest.raises(sitefx.InputError, match="no surface wave"):
        sitefx.masw(stream, offsets, fmin=20)


def test_spoilt_blows_unplugged_cables_and_coarse_samples():
    blows = [blow(TRACES, seed) for seed in range(3)]
    for trace in (trace for stream in blows for trace in stream):
        trace.data = np.round(trace.data * 60 / TRACES[-1].max())
    for trace in (trace for stream in blows for trace in stream[-4:]):
        trace.data *= 1e-4
    curve = sitefx.masw([*blows, blow(0 * TRACES)], OFFSETS)
    assert curve.positions[0].faults == dict.fromkeys(["21", "22", "23", "24"], "dead")
    assert "shot 4 has 24 dead or clipped channels" in curve.warnings[0]
    assert_true(curve)


def test_a_stale_delay_after_a_trim():
    stream = blow(TRACES, before=0)
    for trace in stream:
        trace.stats.seg2 = {"DELAY": "-0.5"}
    assert_true(sitefx.masw(stream, OFFSETS))
