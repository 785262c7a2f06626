"""The models of Zhang and Morikawa, and closed forms for 3D simulations."""

import numpy as np

import sitefx
from sitefx.core.frozen import Provenance
from sitefx.methods.lateral.ratios.result import StationRatio
from sitefx_plugins.forward.fd_3d.grid import VolumeOptions, choose_grid

from .arrays import plane_waves, ring
from .sections import ricker

TABLE_1 = sitefx.LayeredModel([1000, 0], [800, 1800], [400, 1200], [1500, 2000])
BAND = np.geomspace(0.04, 0.25, 100)
# Their Table 2. The text gives no distance between the sites, so this spacing is ours.
SPACING, THICKNESSES = 1280.0, np.arange(720.0, 1281, 80)
SITES = {name: (SPACING * index, 0.0) for index, name in enumerate("ABCDEFGH")}


def extruded(layers, x, depths):
    section = sitefx.SectionModel(x, depths, layers.vp, layers.vs, layers.density)
    return sitefx.VolumeModel.from_section(section)


def flat(layers):
    return sitefx.VolumeModel.from_planes(layers, reach=1.0)


def dipping():
    """The slope goes on for four more spacings at each end."""
    return extruded(TABLE_1, SPACING * np.array([-4, 11]), [400, 1600])


def flat_errors(frequency=BAND, **options):
    """Of Im G11 and Im G33."""
    exact = sitefx.forward("dfa-fullwave", TABLE_1, frequency).extra
    ours = sitefx.forward("dfa-3d", flat(TABLE_1), frequency, **options).extra
    return np.array([ours[name] / exact[name] - 1 for name in ("im_g11", "im_g33")])


def ratios_from(powers, points, frequency, bandwidth=30.0):
    """What a long record would give, from each station's Im G33; the reference is the first."""
    smoothing = sitefx.Smoothing("konno-ohmachi", bandwidth)
    low, high = smoothing.support(frequency)
    centres = frequency[(low >= frequency[0]) & (high <= frequency[-1])][::2]
    powers = powers / np.exp(np.log(powers).mean(axis=0))  # as `power_ratios` whitens them
    smoothed = (smoothing.weights(frequency, centres) @ np.transpose(powers)).T
    names = list(points)
    stations = [
        StationRatio(
            name,
            sitefx.Curve(centres, own / smoothed[0], 0.02, "power-ratio", smoothing=smoothing),
            None,
            centres[np.argmax(own / smoothed[0])],
            0.0,
            True,
        )
        for name, own in zip(names[1:], smoothed[1:], strict=True)
    ]
    settings = Provenance({"equal_gains": True, "level": 0.05})
    return sitefx.PowerRatios(
        names[0], stations, np.array(list(points.values())), (1, 1), settings, ()
    )


def site_greens(model, sites, frequency, method, **options):
    return np.array(
        [
            sitefx.forward(
                "power-ratio", model, frequency, site=p, reference=p, method=method, **options
            ).extra["im_g"]
            for p in sites.values()
        ]
    )


def lamb_vertical(distance, time, vs, density):
    """Pekeris's upward displacement under a unit upward step force, for Poisson's ratio 1/4."""
    tau, root = vs * time / distance + 0j, np.sqrt(3)
    gamma2 = (3 + root) / 4
    rayleigh = np.sqrt(3 * root + 5) / np.sqrt(gamma2 - tau**2 + 1e-30)
    early = (
        6
        - rayleigh
        + np.sqrt(3 * root - 5) / np.sqrt(tau**2 - (3 - root) / 4)
        - root / np.sqrt(tau**2 - 0.25 + 1e-30)
    ) / 2
    shape = np.select(
        [tau.real < 1 / root, tau.real < 1, tau.real**2 < gamma2], [0, early, 6 - rayleigh], 6
    )
    return shape.real / (16 * np.pi * density * vs**2 * distance)


def velocities(model, shot, **options):
    return np.array([trace.data for trace in sitefx.forward("fd-3d", model, shot, **options)])


def lamb_error(**options):
    """The largest in vertical velocity, over its peak, three wavelengths from a surface force."""
    vs, distance, rate = 1000.0, 3000.0, 20
    solid = flat(sitefx.LayeredModel([0], [vs * np.sqrt(3)], [vs], [2000]))
    shot = sitefx.VolumeShot(
        source=(0, 0, 0),
        force=(0, 0, 1),
        receivers={"R": (0.8 * distance, 0.6 * distance)},
        duration=7,
        periods=(0.45, 3),
        sampling_rate=rate,
        wavelet=ricker(1.2, rate),
    )
    [ours] = velocities(solid, shot, components="Z", **options)
    fine = 2000  # the step response has an integrable pole at the Rayleigh wave
    step = lamb_vertical(distance, (np.arange(8 * rate * fine) + 0.5) / (rate * fine), vs, 2000)
    step = step.reshape(-1, fine // 20).mean(axis=1)
    curvature = np.gradient(np.gradient(ricker(1.2, 20 * rate))) * (20 * rate)
    exact = np.convolve(step, curvature)
    exact = ((exact[1:] + exact[:-1]) / 2)[19::20][: len(ours) - 1]
    return np.abs(ours[1:] - exact).max() / np.abs(exact).max()


def edge_echo(**options):
    """The largest motion once a half-space should be still, over the peak.

    A band this wide stretches the sponge's cells past what its shortest waves can cross.
    """
    shot = sitefx.VolumeShot(
        source=(0, 0, 0),
        force=(1, 0, 1),
        receivers={"A": (1500, 0)},
        duration=90,
        periods=(4, 40),
        sampling_rate=1,
        wavelet=ricker(6, 1),
    )
    solid = flat(sitefx.LayeredModel([0], [800], [400], [1500]))
    data = np.abs(velocities(solid, shot, margin=3000, **options))
    return data[:, 30:].max() / data.max()


def false_alarms(trials, **options):
    """The share of simulated records on flat ground in which any station differs."""
    layout, alarms = ring(3, 15), 0
    for seed in range(trials):
        # One wave per frequency would give every station exactly the same total power.
        stream, *more = (
            plane_waves(
                layout, seconds=300, noise=0.01, seed=5 * seed + n, spread=(360, 90)[seed % 2]
            )
            for n in range(5)
        )
        for index, trace in enumerate(stream):
            trace.data += sum(other[index].data for other in more)
        ratios = sitefx.power_ratios(stream, layout, window=10, **options)
        alarms += any(station.differs for station in ratios.stations)
    return alarms / trials


def left_after(steps, vp_over_vs):
    """The last motion over the greatest, at the largest time step that is stable."""
    layers = sitefx.LayeredModel([700, 0], [400 * vp_over_vs, 2400], [400, 1200], [1500, 2000])
    model, grid = (
        sitefx.VolumeModel.from_planes(layers, dip=10, reach=2000),
        {"points": 4.5, "margin": 1},
    )
    blast = sitefx.VolumeShot(
        source=(0, 0, 0),
        force=(1, 1, 1),
        receivers={"A": (0, 0)},
        duration=round(0.072 * steps),
        periods=(5, 15),
        sampling_rate=1,
        wavelet=ricker(10, 1),
    )
    assert choose_grid(model, blast, VolumeOptions(**grid)).clock.steps >= steps
    data = np.abs(velocities(model, blast, threads=1, **grid))
    return data[:, -steps // 100 :].max() / data.max()
