"""`fd-3d` and the models built on it, against closed forms and invariants."""

import numpy as np
import pytest

import sitefx
from sitefx_plugins.forward.fd_3d.vertical import Vertical
from tests.support.sections import misfits, ricker
from tests.support.volumes import (
    TABLE_1,
    edge_echo,
    flat,
    flat_errors,
    lamb_error,
    left_after,
    velocities,
)

SLOPE = sitefx.VolumeModel.from_planes(TABLE_1, dip=12, strike=30, reach=3000)
SMALL = {"points": 5, "margin": 2500}


def shot(**given):
    usual = {"duration": 40, "periods": (5, 15), "sampling_rate": 1, "wavelet": ricker(10, 1)}
    return sitefx.VolumeShot(**usual | given)


def test_vertical_derivatives_are_exact_for_parabolas_and_each_others_transpose():
    levels = np.arange(41) / 2
    vertical, whole, half = Vertical.of(levels), levels[:-1:2], levels[1::2]
    np.testing.assert_allclose((vertical.to_half @ (whole**2 + 1))[:-2], 2 * half[:-2], atol=1e-12)
    # A traction, which vanishes at the surface.
    np.testing.assert_allclose((vertical.to_whole @ (half**2 + half))[:-2], 2 * whole[:-2] + 1)
    work = vertical.heights[1, :, None] * vertical.to_half
    np.testing.assert_allclose(work, -(vertical.heights[0, :, None] * vertical.to_whole).T)


def test_lambs_problem():
    assert lamb_error(points=7) < 0.04


def test_im_g_on_flat_layers_is_the_full_waves_and_improves_with_the_grid():
    frequency = np.geomspace(0.06, 0.2, 30)
    coarse, usual = (np.abs(flat_errors(frequency, **grid)).max() for grid in ({"points": 5}, {}))
    assert usual < 0.05
    assert usual < 0.7 * coarse


def test_slow_waves_do_not_come_back_from_the_edges():
    assert edge_echo(points=5) < 0.01


def test_reciprocity_between_components_over_a_dipping_layer():
    a, b = (-1130, 420), (900, -350)
    up_at_b = velocities(SLOPE, shot(source=(*a, 0), force=(1, 0, 0), receivers={"B": b}), **SMALL)[
        0
    ]
    east_at_a = velocities(
        SLOPE, shot(source=(*b, 0), force=(0, 0, 1), receivers={"A": a}), **SMALL
    )[2]
    assert misfits(up_at_b, east_at_a) < 1e-3


def test_a_fault_is_two_couples_of_forces():
    """A thrust that strikes north and dips 45° squeezes east-west and lifts."""
    receivers, centre, arm = {"A": (2100, 900), "B": (-2100, -900)}, np.array([0, 0, 2600]), 60
    solid, wavelet = flat(sitefx.LayeredModel([0], [1800], [1000], [2000])), np.array(ricker(10, 1))
    fault = velocities(
        solid,
        shot(
            source=centre,
            mechanism=(0, 45, 90),
            receivers=receivers,
            wavelet=np.gradient(np.array(ricker(10, 100)), 0.01)[::100].tolist(),
        ),
    )
    couples = sum(
        velocities(
            solid,
            shot(
                source=centre + side * arm * np.array(offset),
                force=side * np.array(force) / (2 * arm),
                receivers=receivers,
                wavelet=wavelet.tolist(),
            ),
        )
        for side in (1, -1)
        for offset, force in (((1, 0, 0), (-1, 0, 0)), ((0, 0, -1), (0, 0, 1)))
    )
    assert misfits(fault.ravel(), couples.ravel()) < 0.04


def test_q_damps_as_graves_says():
    """With one Q throughout, the impulse response is the elastic one times exp(-π f t / Q)."""
    blast = shot(
        source=(0, 0, 0),
        force=(0, 0, 1),
        receivers={"A": (12_000, 0)},
        wavelet=None,
        duration=25,
        periods=(2.5, 6),
        sampling_rate=4,
    )
    elastic, lossy = (
        velocities(
            flat(sitefx.LayeredModel([0], [1800], [1000], [2000], qs=q)),
            blast,
            components="Z",
            reference_frequency=0.2,
            **SMALL,
        )[0]
        for q in (None, [10])
    )
    assert misfits(lossy, elastic * np.exp(-np.pi * 0.02 * np.arange(len(lossy)) / 4)) < 0.06


def test_motion_dies_away_at_the_stability_limit():
    """The benchmark goes on to 50,000 steps."""
    assert left_after(15_000, vp_over_vs=5) < 1e-4


def test_threads_change_no_bit():
    blast = shot(source=(0, 0, 500), mechanism=(20, 60, 10), receivers={"A": (900, 0)}, duration=10)
    np.testing.assert_array_equal(
        *(velocities(SLOPE, blast, threads=n, margin=4000) for n in (1, 3))
    )


def test_noise_is_seeded_and_stronger_over_the_deeper_site():
    sites = {"deep": (1500, -900), "shallow": (-1500, 900)}
    first, again, other = (
        sitefx.forward(
            "fd-3d",
            SLOPE,
            shot(receivers=sites, noise=seed, wavelet=None, duration=20_000),
            components="Z",
            **SMALL,
        )
        for seed in (1, 1, 2)
    )
    assert first == again != other
    [station] = first.sitefx.power_ratios(sites, reference="shallow", window=200, fmax=0.2).stations
    where = {"site": sites["deep"], "reference": sites["shallow"], "method": "3d"}
    theory = sitefx.forward("power-ratio", SLOPE, station.vertical.frequency, **where, **SMALL)
    assert station.differs
    assert station.peak == pytest.approx(theory.frequency[theory.value.argmax()], rel=0.1)


def test_the_1d_ratio_is_that_of_two_full_waves():
    frequency = np.geomspace(0.05, 0.3, 20)
    ratio = sitefx.forward("power-ratio", SLOPE, frequency, site=(500, 0), reference=(0, 0))
    depth = 1000 + 500 * np.cos(np.radians(30)) * np.tan(np.radians(12))
    deeper = sitefx.LayeredModel([depth, 0], TABLE_1.vp, TABLE_1.vs, TABLE_1.density)
    own, base = (
        sitefx.forward("dfa-fullwave", m, frequency).extra["im_g33"] for m in (deeper, TABLE_1)
    )
    np.testing.assert_allclose(ratio.value, own / base, rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spacing": 10}, r"x .* needs [\d,.]+ GB, over the memory limit of 4 GB"),
        ({"time_step": 1}, "unstable"),
        ({"points": 3}, "too coarse"),
    ],
)
def test_bad_grids_are_refused(options, message):
    with pytest.raises(sitefx.InputError, match=message):
        velocities(
            SLOPE, shot(source=(0, 0, 0), force=(0, 0, 1), receivers={"A": (0, 0)}), **options
        )


@pytest.mark.parametrize(
    ("name", "options"), [("dfa-3d", {}), ("power-ratio", {"reference": (0, 0)})]
)
def test_a_site_off_the_model_is_refused(name, options):
    layers = sitefx.LayeredModel([100, 0], [800, 1800], [400, 1200], [1500, 2000])
    volume = sitefx.VolumeModel.from_planes(layers, dip=1, reach=2000)
    with pytest.raises(sitefx.InputError, match="498,000 m off the model"):
        sitefx.forward(name, volume, [1.0, 2.0], site=(5e5, 0), **options)
