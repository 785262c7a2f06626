"""Sections from scattered wavefields and from the field; first breaks; noise; and the cost."""

import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from threading import Event, Thread

import numpy as np
import psutil

import sitefx
from sitefx.jobs.section.measuring import of_shots
from sitefx.methods.masw.options import MaswOptions
from tests.support import lines, real_ground, shots

from .scorecard import DOCS, PICTURES, field_file, pool

CACHE = DOCS.parent / "build/wavefields"  # they take some four minutes of a core for each line
SEEDS, WIDTHS = (0, 1), (16, 8, 4)
DEPTHS = np.arange(0.5, 10)


def wavefields(job):
    model, layout = lines.ground(*job), lines.roll_along()
    if not (path := CACHE / f"{model.checksum[:16]}.npy").exists():
        if job[0] == "flat":
            rows = [one := lines.simulated(model, *layout[0]), one[::-1]] * (len(layout) // 2)
        else:
            rows = [lines.simulated(model, *shot) for shot in layout]
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(path, rows)
    rng = np.random.default_rng(job[1])
    records = zip(np.load(path), layout, strict=True)
    return model, [lines.recorded(traces, *shot, rng, noise=0.03) for traces, shot in records]


def to_ten_metres(inversion):
    return np.percentile(10 / inversion.ensemble.travel_time(10), [5, 50, 95])


def spread_by_spread(records):
    """The usual way: each spread's two shots give one profile, at its middle."""
    found = []
    for number, (_, receivers) in enumerate(lines.roll_along()[::2]):
        try:
            curve = sitefx.masw(records[2 * number : 2 * number + 2], fmax=lines.HIGHEST)
        except sitefx.InputError:
            continue
        found.append([receivers.mean(), *to_ten_metres(sitefx.invert_dispersion(curve))])
    return np.transpose(found)


def held(bounds, truth):
    return (bounds[0] <= truth) & (truth <= bounds[2])


def scored(job):
    model, records = wavefields(job)
    section = sitefx.masw_section(records, fmax=lines.HIGHEST, progress=False)
    truths = [model.profile(x) for x in section.positions]
    truth = np.array([10 / each.travel_time(10) for each in truths])
    found = np.transpose([to_ten_metres(each) for each in section.inversions])
    local = np.array([sitefx.Ensemble(each.array[None]).vs_at(DEPTHS)[0] for each in truths])
    rows = {"positions": section.positions, "truth": truth, "found": found, "section": section}
    rows |= {"error": np.abs(found[1] / truth - 1), "held": held(found, truth)}
    rows["local error"] = np.abs(section.vs_at(DEPTHS)[1] / local - 1).ravel()
    rows["local held"] = held(section.vs_at(DEPTHS), local).ravel()
    rows["vs30 held"] = held(section.vs30, np.array([each.vs30 for each in truths]))
    if len(job) == 2:
        middles, *plain = spread_by_spread(records)
        plain = np.array([np.interp(section.positions, middles, row) for row in plain])
        is_between = (section.positions >= middles[0]) & (section.positions <= middles[-1])
        rows["between"] = rows["error"][is_between]
        rows["plain error"] = np.abs(plain[1] / truth - 1)[is_between]
        rows["plain held"] = held(plain, truth)[is_between]
    return rows


def scattered(card, workers):
    jobs = [(kind, seed) for kind in lines.KINDS for seed in SEEDS]
    found = dict(zip(jobs, workers.map(scored, jobs), strict=True))
    for kind in lines.KINDS:

        def each(key, statistic=np.mean, kind=kind):
            return [100 * statistic(found[kind, seed][key]) for seed in SEEDS]

        card.at_most(
            f"{kind}, the worse line: Vs to 10 m, median error",
            max(each("error", np.median)),
            5,
            "%",
        )
        card.note("  its worst position", max(each("error", np.max)), "%")
        card.at_least("  held", min(each("held")), 85, "%")
        card.note("  Vs at each metre, median error", max(each("local error", np.nanmedian)), "%")
        card.note("  Vs at each metre, held", min(each("local held")), "%")
        card.note("  Vs30 held", min(each("vs30 held")), "%")
        for name, key in (("the section", "between"), ("1D inversions", "plain error")):
            card.note(
                f"  between the spreads' middles, {name}: median", max(each(key, np.median)), "%"
            )
            card.note(f"  between the spreads' middles, {name}: worst", max(each(key, np.max)), "%")
        card.note("  1D inversions held", min(each("plain held")), "%")
    for key in ("held", "local held"):
        share = 100 * np.mean(np.hstack([each[key] for each in found.values()]))
        card.at_least(
            f"all lines: {'Vs to 10 m' if key == 'held' else 'Vs at each metre'} held",
            share,
            85,
            "%",
        )
    level = max(np.ptp(np.log(found["flat", seed]["found"][1])) for seed in SEEDS)
    card.at_most("flat ground: the range of Vs to 10 m along the line", 100 * level, 5, "%")
    found["channel", SEEDS[-1]]["section"].plot(PICTURES / "section.png")
    for width, rows in zip(
        WIDTHS, workers.map(scored, [("lens", 0, w) for w in WIDTHS]), strict=True
    ):
        true, seen = (1 - row / np.median(row) for row in (rows["truth"], rows["found"][1]))
        apart = np.abs(rows["positions"] - rows["positions"][true.argmax()])
        card.note(f"a soft lens {width} m wide lowers Vs to 10 m by", 100 * true.max(), "%")
        card.note("  the section shows", 100 * seen[apart <= 4].max(), "%")
        card.note("  its lowest dip elsewhere", 100 * seen[apart > width + 8].max(), "%")


def field(card):
    folder = field_file("measured/roll_along")
    sections = {
        "roll_along": sitefx.masw_section(
            folder, topography=folder / "field_example_02_coordinates.txt"
        ),
        "garner_valley": sitefx.masw_section(field_file("measured/garner_valley/curves.csv")),
    }
    for name, section in sections.items():
        figures = section.summary()
        card.at_most(f"{name}: median miss of its curves", 100 * figures["median_miss"], 3, "%")
        card.note("  positions", figures["positions"])
        card.at_most("  unreliable", figures["unreliable_positions"], 0.1 * figures["positions"])
    ours, his = sitefx.first_breaks(folder), sitefx.first_breaks(folder / "field_example_02.sgt")
    found = {
        row[:2]: row[2:]
        for row in zip(ours.source, ours.receiver, ours.time, ours.error, strict=True)
    }
    misses, errors = np.transpose(
        [
            (abs(found[s, r][0] - time), found[s, r][1])
            for s, r, time in zip(his.source, his.receiver, his.time, strict=True)
            if (s, r) in found
        ]
    )
    card.at_least(
        "first breaks on roll_along: of its author's", 100 * len(misses) / len(his.time), 85, "%"
    )
    card.at_most("  median difference in thousandths of a second", 1000 * np.median(misses), 2)
    card.note("  within 1.645 of our own errors", 100 * np.mean(misses < 1.645 * errors), "%")


def with_and_without(job):
    """Each shot has a trigger of its own, and each layer's Vp strays by a further 8%."""
    number, log = job
    rng, offsets = np.random.default_rng([32, number]), np.arange(2.0, 100, 4)
    vp = np.maximum(log.vp * np.exp(rng.normal(0, 0.08, len(log))), 1.5 * log.vs)
    truth = sitefx.LayeredModel(log.thickness, vp, log.vs, log.density)
    curve, times = real_ground.dispersion_curve(truth, rng), lines.quickest_paths(truth, offsets)
    times = times * np.exp(rng.normal(0, 0.03, (4, 1))) + rng.normal(5e-4, 5e-4, (4, 1))
    times = (times + rng.normal(0, 0.001, times.shape)).clip(1e-4).ravel()
    sources = np.repeat([0, 8, 100, 108], len(offsets))
    receivers = sources + np.tile(offsets, 4) * np.where(sources < 50, 1, -1)
    nothing = np.nan, np.empty((0, 2)), (), curve.provenance, ()
    breaks = sitefx.FirstBreaks(1.0 * sources, receivers, times, 0 * times + 0.001, *nothing)
    results = [sitefx.invert(curves, progress=False) for curves in (curve, [curve, breaks])]
    return [
        [
            low <= truth.vs30 <= high,
            high / low - 1,
            abs(each.vs30 / truth.vs30 - 1),
            bool(each.doubts),
        ]
        for each in results
        for low, high in [each.vs30_interval()]
    ]


def on_logs(card, workers):
    field_file("profiles/bay_area.csv")
    logs = [model for name, model in real_ground.sites().items() if name.startswith("log")]
    alone, both = 100 * np.transpose(
        list(workers.map(with_and_without, enumerate(logs))), (1, 2, 0)
    )
    card.note(f"{len(logs)} logs, dispersion alone: Vs30 held", alone[0].mean(), "%")
    card.note("  median width of its interval", width := np.median(alone[1]), "%")
    card.note("  median error", np.median(alone[2]), "%")
    card.note("  worst error", alone[2].max(), "%")
    card.at_least("with first breaks: Vs30 held", both[0].mean(), 85, "%")
    card.at_most("  median width of its interval", np.median(both[1]), width, "%")
    card.note("  median error", np.median(both[2]), "%")
    card.note("  worst error", both[2].max(), "%")
    card.note("  unreliable", both[3].mean(), "%")


def from_noise(card):
    spread = 2.0 * np.arange(48)
    layout = [
        (source, spread[start : start + 24])
        for source, start in ((-6, 0), (52, 0), (42, 24), (100, 24))
    ]
    directions = {
        "along the line": [0, 5, 175],
        "from 35°": [30, 35, 40],
        "from all sides": range(3, 360, 11),
        "from the side": [70, 80, 95],
    }
    directions["that turns by 25° under the shots' band"] = [5, 10, 15]
    for name, azimuths in directions.items():
        errors, holds, gains = [0.0], [], []
        for seed in range(3):
            rng, records = np.random.default_rng(seed), lines.quick_line(np.ones_like, seed, layout)
            noise = lines.noise_from(azimuths, spread, rng, turn=25 * ("turns" in name))
            line = of_shots(records, noise, None, None, MaswOptions(), None, [], lambda *_: None)
            found, known = line.noise, np.isfinite(line.noise.velocity)
            errors += (
                own := np.log(found.velocity / shots.velocity(found.frequency))[known]
            ).tolist()
            holds += (np.abs(own) < 1.645 * found.sigma[known]).tolist()
            longest = [
                np.nan_to_num(e.velocity / e.frequency).max() for e in (found, line.dispersion)
            ]
            gains.append(max(longest) / longest[1])
        card.note(f"noise {name}: the longest wave grows by", min(gains), "x")
        card.at_most("  worst error", 100 * np.abs(errors).max(), 10, "%")
        card.at_least("  held", 100 * np.mean(holds or [1]), 85, "%")


def cost_of(count):
    """Seconds, and the most GB that all its processes hold together."""
    layout = lines.roll_along(length=4.0 * (count - 1) + 12)
    records = lines.quick_line(lambda x: 1 + 0.2 * np.sin(x / 30), layout=layout)
    done, sizes, own = Event(), [], psutil.Process()

    def watch():
        while not done.wait(0.3):
            sizes.append(
                sum(p.memory_info().rss for p in (own, *own.children(True)) if p.is_running())
            )

    Thread(target=watch).start()
    start = time.perf_counter()
    section = sitefx.masw_section(records, step=4, progress=False)
    section.write(CACHE.with_name("section"))
    done.set()
    return len(section.positions), time.perf_counter() - start, max(sizes) / 1e9


def cost(card):
    found = []
    for count in (50, 500):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            found.append(fresh.submit(cost_of, count).result())
    (few, seconds, memory), (many, longer, most) = found
    card.at_most(f"{few} positions, from shots to the report, on two cores", seconds, 120, "s")
    card.at_most("  memory of all its processes", memory, 1, "GB")
    card.at_most(
        f"{many} positions: the time for each, over that", longer / many / (seconds / few), 1, "x"
    )
    card.note("  memory", most, "GB")


def run(card):
    with pool() as workers:
        for part in (scattered, on_logs):
            with card.skippable():
                part(card, workers)
    with card.skippable():
        field(card)
    from_noise(card)
    cost(card)
