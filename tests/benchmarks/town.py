"""Depths and Vs30 in made-up towns, the cost of a large one, and its files as GDAL reads them."""

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import rasterio
from PIL import Image

import sitefx
from sitefx.jobs.survey import procedure
from tests.support import real_ground, towns

from .scorecard import PICTURES, pool

# Errors within a town go together, the more so the fewer its boreholes. No model was tuned on
# these seeds.
TOWNS, FIRST_SEED, SITES = {0: 80, 5: 50, 20: 20, 80: 12}, 1000, 200
BANDS = {"under 1.5 Hz": (0, 1.5), "1.5 to 4 Hz": (1.5, 4), "over 4 Hz": (4, np.inf)}
INVERTED_ALONE = 4  # sites of each town, from H/V


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def depths_of(job):
    kind, holes, seed = job
    own = towns.town(kind, seed, SITES)
    least, most = towns.drilled(own, holes, np.random.default_rng(seed))
    found = towns.bedrock_of(own, least, most).at_sites()
    return np.array([own.f0, own.depth, *found, towns.by_one_law(own, least, holes)])[
        :, np.isnan(least)
    ]


def depths(card, workers):
    for kind, (holes, count) in ((k, each) for k in towns.KINDS for each in TOWNS.items()):
        each = list(workers.map(depths_of, [(kind, holes, FIRST_SEED + n) for n in range(count)]))
        f0, truth, middle, low, high, by_law = np.hstack(each)
        name = f"{kind}, {('no', 'five', 'twenty', 'eighty')[[*TOWNS].index(holes)]} holes"
        most = 2 / 3 if holes and "hills" in kind else 1
        card.at_most(
            f"{name}: RMS error over one law's", rms(middle - truth) / rms(by_law - truth), most
        )
        card.note("  the RMS error", rms(middle - truth), "m")
        card.note(
            "  towns where one law does better",
            100 * np.mean([rms(t[2] - t[1]) > rms(t[5] - t[1]) for t in each]),
            "%",
        )
        for band, (first, last) in BANDS.items():
            share = 100 * np.mean(((low < truth) & (truth < high))[(f0 > first) & (f0 <= last)])
            card.at_most(
                f"  {band}: {share:.0f}% are held, which is off 90 by", abs(share - 90), 5, "%"
            )
        card.note(
            "  held in the worst town",
            min(100 * np.mean((t[3] < t[1]) & (t[1] < t[4])) for t in each),
            "%",
        )


def vs30_of(job):
    """A tenth of the sites have a dispersion curve to invert, and a twentieth a borehole."""
    kind, seed = job
    own, rng = towns.town(kind, seed, SITES), np.random.default_rng(seed)
    least, most = towns.drilled(own, SITES // 20, rng)
    models, measured = [own.model(site) for site in range(SITES)], SITES - SITES // 10
    with tempfile.TemporaryDirectory() as name:
        for site in range(measured, SITES):
            real_ground.dispersion_curve(models[site], rng).write(Path(name, f"{site}.csv"))
        records = [f"{site}.csv" * (site >= measured) for site in range(SITES)]
        listed = towns.listed(Path(name), own, least, most, {"records": records})
        procedure.on_local_cores = lambda do, items, _: ((each, do(each)) for each in items)
        rows = sitefx.survey(
            listed, Path(name, "out"), job="invert", crs=towns.CRS, progress=False
        ).sites
        with rasterio.open(Path(name, "out/maps/vs30.tif")) as file:
            mapped = np.ravel(list(file.sample(own.points[:measured] + towns.ORIGIN)))
        profiles = [model.travel_time(z) for model in models[:measured] for z in (8, 10)]
        layer = 2 / np.diff(np.reshape(profiles, (-1, 2))).ravel()
        ends = []
        for end in (5, 95):
            with rasterio.open(f"netcdf:{name}/out/maps/vs.nc:vs_{end}_percent") as file:
                ends.append(np.ravel(list(file.sample(own.points[:measured] + towns.ORIGIN, 7))))
    truth = np.array([model.vs30 for model in models[:measured]])
    found = np.array(
        [
            [row[f"vs30{end}"] for end in ("", "_5_percent", "_95_percent")]
            for row in rows[:measured]
        ],
        float,
    ).T
    some = np.arange(measured - INVERTED_ALONE, measured)
    alone = [
        sitefx.invert(real_ground.hv_curve(models[site], rng), progress=False).vs30 for site in some
    ]
    return {
        "error": np.log(found[0] / truth),
        "held": (found[1] < truth) & (truth < found[2]),
        "width": found[2] / found[1] - 1,
        "mean": np.log(np.median([m.vs30 for m in models[measured:]]) / truth),
        "mapped": np.log(mapped / truth),
        "layer": (ends[0] < layer) & (layer < ends[1]),
        "alone": np.log(alone / truth[some]),
        "same": np.log(found[0] / truth)[some],
    }


def velocities(card, workers):
    each = list(workers.map(vs30_of, [(k, FIRST_SEED + n) for k in towns.KINDS for n in range(2)]))
    found = {key: np.hstack([town[key] for town in each]) for key in each[0]}
    card.note(
        f"Vs30 from H/V alone, at {len(found['alone'])} sites: RMS error",
        alone := 100 * rms(found["alone"]),
        "%",
    )
    card.at_most("  with a tenth of the town measured", 100 * rms(found["same"]), alone, "%")
    card.at_least(
        f"Vs30 at all {len(found['held']):,} other sites: held", 100 * found["held"].mean(), 85, "%"
    )
    card.note("  in the worst town", 100 * min(town["held"].mean() for town in each), "%")
    card.note("  RMS error", 100 * rms(found["error"]), "%")
    card.note("  in the worst town", 100 * max(rms(town["error"]) for town in each), "%")
    card.note("  that of the measured sites' median", 100 * rms(found["mean"]), "%")
    card.note("  that of the GeoTIFF, as GDAL reads it", 100 * rms(found["mapped"]), "%")
    card.note("  median width of the interval", 100 * np.median(found["width"]), "%")
    card.at_least(
        "  the volume's Vs from 8 to 10 m, as GDAL reads it: held",
        100 * found["layer"].mean(),
        85,
        "%",
    )


def large_town(folder):
    own, rng = towns.town("plane under hills", FIRST_SEED, 10_000), np.random.default_rng(0)
    least, most = towns.drilled(own, 300, rng)
    vs30 = [f"{own.model(site).vs30:.0f}" if site % 50 == 0 else "" for site in range(10_000)]
    listed, start = towns.listed(folder, own, least, most, {"vs30": vs30}), time.perf_counter()
    rows = sitefx.survey(
        listed, folder / "out", crs=towns.CRS, section=("S1", "S2"), progress=False
    ).sites
    seconds, memory = (
        time.perf_counter() - start,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
    )
    ends = np.array([[row[f"depth_{end}_percent"] for row in rows] for end in (5, 95)], float)
    with rasterio.open(folder / "out/maps/depth.tif") as file:
        mapped = np.ravel(list(file.sample(own.points + towns.ORIGIN)))
    is_held = ((ends[0] < own.depth) & (own.depth < ends[1]))[np.isnan(least)]
    return seconds, memory / 1e6, is_held.mean(), np.median(np.abs(mapped / own.depth - 1))


def cost(card):
    with (
        tempfile.TemporaryDirectory() as name,
        ProcessPoolExecutor(1, get_context("spawn")) as fresh,
    ):
        seconds, memory, held, error = fresh.submit(large_town, Path(name)).result()
    card.at_most("10,000 points, from the list to every map and file", seconds, 60, "s")
    card.at_most("  memory", memory, 2, "GB")
    card.at_least("  depths held", 100 * held, 85, "%")
    card.at_most("  median error of the GeoTIFF at the sites", 100 * error, 5, "%")


def picture():
    """The manual's."""
    own = towns.town("plane under hills", FIRST_SEED, SITES)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        listed = towns.listed(folder, own, *towns.drilled(own, 20, np.random.default_rng(0)))
        dem = towns.write_dem(folder / "dem.tif", own)
        sitefx.deliver(
            sitefx.survey(listed, folder / "out", crs=towns.CRS, dem=dem), folder / "client"
        )
        with Image.open(folder / "client/figures/map_depth.png") as image:
            image.reduce(2).convert("RGB").quantize(128).save(PICTURES / "town.png")


def run(card):
    picture()
    with pool() as workers:
        depths(card, workers)
        velocities(card, workers)
    cost(card)
