"""The design model beside the best one, and what blow counts add to H/V."""

import numpy as np

import sitefx
from sitefx.inversion.design.amplification import on_rock
from sitefx.inversion.options import DesignOptions
from tests.support import real_ground
from tests.support.boreholes import blow_counts

from .scorecard import field_file, pool

FREQUENCY = np.geomspace(0.5, 20, 80)


def amplification(model):
    return np.log(sitefx.forward("sh-transfer", on_rock(model, DesignOptions()), FREQUENCY).value)


def rms(values):
    return np.sqrt(np.mean(values**2))


def scored(job):
    number, truth, data = job
    rng, known = np.random.default_rng([31, number]), {}
    curve = (real_ground.dispersion_curve if data == "dispersion" else real_ground.hv_curve)(
        truth, rng
    )
    if data == "H/V with a depth":
        known["depth"] = real_ground.cause_of_peak(truth)
    elif data == "H/V with blow counts":
        known["borehole"] = blow_counts(truth, rng)
    try:
        result = sitefx.invert(curve, progress=False, **known)
    except sitefx.InputError:  # the distortion has moved the peak, and the depth is refused
        return {"reliable": False}
    (low, high), design = result.vs30_interval(), result.design_model
    models = design, result.best
    return {
        "reliable": not result.doubts,
        "held": low <= truth.vs30 <= high,
        "ends": high / low,
        "error": abs(result.vs30 / truth.vs30 - 1),
        "amplification": [rms(amplification(m) - amplification(truth)) for m in models],
        "top": [abs(truth.travel_time(10) / m.travel_time(10) - 1) for m in models],
        "layers": [len(m) for m in models],
        "vs30": abs(design.vs30 / result.vs30 - 1),
        "beyond": design.depth > result._reach,
    }


def of_design(card, label, rows):
    kept = [row for row in rows if row["reliable"]]
    card.note(f"{label}: unreliable or refused, and left out", len(rows) - len(kept))
    rows = {key: np.array([row[key] for row in kept]) for key in kept[0]}
    for key, name in (("amplification", "amplification, RMS in ln"), ("top", "Vs to 10 m")):
        for statistic in (np.mean, np.max):
            design, best = 100 * statistic(rows[key], axis=0)
            line = f"{label}: {statistic.__name__} error of {name}"
            card.note(f"{line}, best model", best, "%")
            if statistic is np.mean:
                card.at_most("  design model", design, best, "%")
            else:
                card.note("  design model", design, "%")
    for name, count in zip(("design", "best"), np.median(rows["layers"], axis=0), strict=True):
        card.note(f"{label}: layers of the {name} model, median", count)
    card.at_most(f"{label}: its Vs30 from the headline, worst", 100 * rows["vs30"].max(), 2, "%")
    card.at_most("  with an interface under the data's reach", rows["beyond"].sum(), 0)


def rows_of(workers, data, models):
    return list(workers.map(scored, [(n, model, data) for n, model in enumerate(models)]))


def measured_logs():
    return [model for name, model in real_ground.sites().items() if name.startswith("log")]


def design_models(card, workers):
    for label, data, models in (
        ("sites", "dispersion", real_ground.sites().values()),
        ("logs", "H/V with a depth", measured_logs()),
    ):
        of_design(card, f"{len(models)} {label}, {data}", rows_of(workers, data, models))


def with_boreholes(card, workers):
    alone, with_blows = (
        rows_of(workers, data, measured_logs()) for data in ("H/V", "H/V with blow counts")
    )
    for label, rows in (("H/V alone", alone), ("H/V with blow counts", with_blows)):
        held, ends, error, reliable = (
            [row[key] for row in rows] for key in ("held", "ends", "error", "reliable")
        )
        if rows is alone:
            card.note(f"{label}: Vs30 held", 100 * np.mean(held), "%")
            card.note("  the ends of its interval differ by", widest := np.median(ends), "x")
        else:
            card.at_least(f"{label}: Vs30 held", 100 * np.mean(held), 85, "%")
            card.at_most("  the ends of its interval differ by", np.median(ends), widest, "x")
        card.note("  median error", 100 * np.median(error), "%")
        card.note("  worst error", 100 * np.max(error), "%")
        card.note("  unreliable", 100 - 100 * np.mean(reliable), "%")


def run(card):
    field_file("profiles/bay_area.csv")
    with pool() as workers:
        design_models(card, workers)
        with_boreholes(card, workers)
