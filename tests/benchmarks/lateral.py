"""Zhang and Morikawa's dipping layer, its inversion, and the test; redraws docs/lateral.png."""

import numpy as np
from matplotlib.figure import Figure

import sitefx
from tests.support import uneven_ground, volumes
from tests.support.volumes import SITES, TABLE_1, THICKNESSES, extruded, ratios_from, site_greens

from .scorecard import DOCS, field_file, pool

FREQUENCY, COARSE = np.geomspace(0.05, 0.3, 120), {"points": 6}
SEEDS = range(200, 240)
# The paper's Fig. 12 has the shape. Its velocities are not in the text: these are ours.
STEP_LAYERS = sitefx.LayeredModel([15, 0], [300, 900], [150, 450], [1700, 2000])
STEP = extruded(STEP_LAYERS, [-75, 0, 20, 95], [3, 6, 30, 33])
STEP_SITES = {f"ch{n}": (x, 0.0) for n, x in enumerate((-45, -20, -10, 0, 20, 30, 45), 1)}


def sh_peaks():
    transfer = [
        sitefx.forward("sh-transfer", volumes.dipping().profile(*site), FREQUENCY).value ** 2
        for site in SITES.values()
    ]
    return FREQUENCY[np.argmax((transfer[1:] / transfer[0])[:, FREQUENCY < 0.15], axis=1)]


def noise_ratios():
    shot = sitefx.VolumeShot(receivers=SITES, noise=0, duration=40_000, periods=(1 / 0.27, 15))
    stream = sitefx.forward("fd-3d", volumes.dipping(), shot, **COARSE)
    return sitefx.power_ratios(stream, SITES, reference="A", window=300, fmin=0.07, fmax=0.26)


def highest(curve):
    return curve.frequency[curve.value.argmax()]


def report_depths(card, label, result, truth):
    card.note(
        f"{label}: largest error in thickness", 100 * np.abs(result.depths / truth - 1).max(), "%"
    )
    card.at_least("  intervals that hold", 100 * uneven_ground.held(result, truth).mean(), 85, "%")


def dipping_layer(card):
    ratios = ratios_from(
        site_greens(volumes.dipping(), SITES, FREQUENCY, "3d", points=7), SITES, FREQUENCY
    )
    noise, figure = noise_ratios(), Figure(figsize=(10, 3.4), layout="constrained")
    peaks, from_noise = (np.array([s.peak for s in each.stations]) for each in (ratios, noise))
    heights = [station.vertical.value.max() for station in ratios.stations]
    card.at_least(
        f"peak from {peaks[0]:.3f} to {peaks[-1]:.3f} Hz: its smallest step down",
        -np.diff(peaks).max(),
        1e-3,
        "Hz",
    )
    card.at_least(
        f"height from {heights[0]:.1f} to {heights[-1]:.1f}: its smallest step up",
        np.diff(heights).min(),
        0.1,
    )
    card.at_most(
        "peaks from noise against those from Im G",
        100 * np.abs(from_noise / peaks - 1).max(),
        10,
        "%",
    )
    horizontal = np.array([highest(station.horizontal) for station in noise.stations])
    gaps = 100 * (sh_peaks() / horizontal - 1)
    card.note(
        f"SH peaks against horizontal noise's ({gaps.min():.0f} to {gaps.max():.0f}%)",
        gaps.mean(),
        "%",
    )
    for label, each in (("Im G33", ratios), ("noise, with its H/V", noise)):
        result = sitefx.invert_lateral(each, TABLE_1)
        report_depths(card, f"inverted from {label}", result, THICKNESSES)
        card.at_least(
            "  dip {0:.1f}, truly 3.6; 90% up to {2:.1f}, and from".format(*result.dip),
            result.dip[1],
            0.5,
            "deg",
        )
    *panels, last = figure.subplots(1, 3)
    for axes, each, title in zip(
        panels, (ratios, noise), ("Im G33", "simulated noise"), strict=True
    ):
        for station in each.stations:
            axes.semilogy(station.vertical.frequency, station.vertical.value, label=station.name)
        axes.set(
            title=f"Over site A: {title}",
            xlabel="Frequency (Hz)",
            xlim=(0.07, 0.26),
            ylim=(0.3, 70),
        )
    panels[0].legend(ncols=4, frameon=False, loc="lower center", columnspacing=0.8, handlelength=1)
    panels[0].set_ylabel("Vertical power ratio")
    for values, style, label in (
        (peaks, "k-", "Im G33"),
        (from_noise, "ro", "vertical noise"),
        (horizontal, "g^", "horizontal noise"),
        (sh_peaks(), "bx--", "SH transfer"),
    ):
        last.plot(THICKNESSES[1:], values, style, label=label)
    last.set(
        title="Peak of the ratio",
        xlabel="Thickness (m)",
        ylabel="Frequency (Hz)",
        ylim=(0.03, 0.22),
    )
    last.legend(frameon=False, loc="lower left", fontsize="small", labelspacing=0.2)
    figure.savefig(DOCS / "lateral.png", dpi=100)


def dips(card):
    """Two sites, over 800 and 1200 m of a slope that runs from 400 to 1600 m."""
    for dip in (2, 5, 10, 20, 40):
        run = 400 / np.tan(np.radians(dip))
        model, sites = extruded(TABLE_1, [-run, 2 * run], [400, 1600]), {"A": (0, 0), "B": (run, 0)}
        exact, shortcut = (
            ratios_from(site_greens(model, sites, FREQUENCY, how, **COARSE), sites, FREQUENCY)
            for how in ("3d", "1d")
        )
        ratio = shortcut.stations[0].vertical.value / exact.stations[0].vertical.value
        card.note(
            f"dip of {dip}: the 1D ratio is off by up to",
            100 * np.expm1(np.abs(np.log(ratio)).max()),
            "%",
        )
        report_depths(card, "  inverted", sitefx.invert_lateral(exact, TABLE_1), [800, 1200])


def steep_step(card):
    """The data come from a finer and wider grid than the corrections."""
    frequency, grid = np.geomspace(1.5, 14, 150), {"points": 5.5, "margin": 50}
    greens = site_greens(STEP, STEP_SITES, frequency, "3d", points=7, margin=70)
    ratios = ratios_from(greens, STEP_SITES, frequency)
    for rounds in (0, 2):
        result = sitefx.invert_lateral(ratios, STEP_LAYERS, corrections=rounds, solver_options=grid)
        report_depths(
            card, f"step, {rounds} corrections", result, STEP.depths_at(*ratios.points.T)[0]
        )


def random_line(seed, with_hv):
    """The share of intervals that hold, their width, the error, and whether the dip's holds."""
    ratios, model, truth = uneven_ground.random_line(seed, with_hv)
    result = sitefx.invert_lateral(ratios, model)
    low, high = result.depth_intervals.T
    true_slope, slope = (np.polyfit(ratios.points[:, 0], d, 1)[0] for d in (truth, result.depths))
    dip = np.degrees(np.arctan(true_slope)) * np.sign(slope)
    return (
        uneven_ground.held(result, truth).mean(),
        np.median((high - low) / result.depths),
        np.median(np.abs(result.depths / truth - 1)),
        result.dip[1] <= dip <= result.dip[2],
    )


def uncertain_ground(card):
    with pool() as workers:
        for with_hv, label in ((True, "with H/V"), (False, "ratios alone")):
            runs = 100 * np.array(list(workers.map(random_line, SEEDS, [with_hv] * len(SEEDS))))
            card.at_least(f"{len(SEEDS)} lines, {label}: depths held", runs[:, 0].mean(), 85, "%")
            card.note("  lines on which under half are held", np.sum(runs[:, 0] < 50))
            card.note("  median width of the interval", np.median(runs[:, 1]), "%")
            card.note(
                f"  median error (the worst line's: {runs[:, 2].max():.0f}%)",
                np.median(runs[:, 2]),
                "%",
            )
            card.note("  dips held", runs[:, 3].mean(), "%")


def testing(card):
    card.at_most(
        "false alarms in 1000 flat records, at a level of 5%",
        100 * volumes.false_alarms(1000),
        5,
        "%",
    )
    folder = field_file("data/array/wghs")
    stream = sitefx.read_record(sorted(folder.glob("*.miniseed")))
    ratios = sitefx.power_ratios(stream, folder / "nz_wghs_c50.txt")
    card.note("WGHS: stations that differ from 1, of 8", sum(s.differs for s in ratios.stations))


def run(card):
    with card.skippable():
        testing(card)
    uncertain_ground(card)
    dipping_layer(card)
    dips(card)
    steep_step(card)
