"""Arrays: a real one, the SESAME benchmark, and simulated plane waves."""

import json
import subprocess
import sys
import tempfile
import time

import numpy as np

import sitefx
from tests.support.arrays import errors, plane_waves, ring
from tests.support.shared import ROOT

from .picture import save_picture
from .scorecard import field_file

METHODS = {
    "esac": {},
    "spac": {"method": "spac"},
    "cca": {"method": "cca"},
    "fk, Capon": {"method": "fk"},
    "fk, conventional": {"method": "fk", "beamformer": "conventional"},
}


# Medians of Geopsy's picks on WGHS, in Hz and m/s.
LOVE = np.array([[2.77, 3.48, 3.9, 4.37, 4.89, 5.48], [300, 287, 267, 267, 259, 261]])
# In a process of its own, for its high-water mark. That includes the records.
LARGE = """
import json, re, sys, time
import numpy as np
import sitefx
from tests.support.arrays import love_velocity, scattered, three_components
count, rate = map(int, sys.argv[1:])
layout = scattered(count, 100, 0)
stream = three_components(layout, rate=rate)
start = time.process_time()
love = sitefx.array_dispersion(stream, layout).love
seconds = time.process_time() - start
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e9
error = 100 * np.nanmax(np.abs(love.value / love_velocity(love.frequency) - 1))
print(json.dumps([peak, seconds, error, love.summary()["band"]]))
"""


def command(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        words = [sys.executable, "-m", "sitefx", "array", *arguments, "-o", folder]
        subprocess.run(words, check=True, capture_output=True)
        return time.perf_counter() - start, sitefx.read_result(folder)


def wghs(card):
    folder = field_file("data/array/wghs")
    files, coordinates = sorted(folder.glob("*.miniseed")), folder / "nz_wghs_c50.txt"
    published = sitefx.read_curve(folder / "nz_wghs_rayleigh_0.txt", kind="dispersion")
    stream, frequency = sitefx.read_record(files), np.geomspace(3.5, 12, 100)
    expected = np.exp(np.interp(np.log(frequency), *np.log([published.frequency, published.value])))
    for name, options in METHODS.items():
        curve = sitefx.array_dispersion(stream, coordinates, frequency=frequency, **options)
        error, valid = 100 * np.abs(curve.value / expected - 1), frequency[np.isfinite(curve.value)]
        label = f"WGHS, {name}, valid from {valid[0]:.1f} to {valid[-1]:.1f} Hz: median difference"
        if options:
            card.note(label, np.nanmedian(error), "%")
            card.note("  largest", np.nanmax(error), "%")
        else:
            card.at_most(label, np.median(error), 5, "%")
            card.at_most("  largest", np.max(error), 10, "%")
    array = sitefx.array_dispersion(stream, coordinates)
    known = np.isfinite(array.value)
    miss = np.log(array.value / np.interp(array.frequency, published.frequency, published.value))
    long = np.flatnonzero(known & (array.frequency < 3.5))
    card.note(
        f"  esac from {array.frequency[long[0]]:.1f} to 3.5 Hz: largest",
        100 * np.abs(miss[long]).max(),
        "%",
    )
    card.at_most("  in its own errors", np.abs(miss / array.sigma)[long].max(), 2)
    love = np.interp(LOVE[0], array.love.frequency, array.love.value)
    label = "  Love waves from {:.1f} to {:.1f} Hz: largest".format(
        *LOVE[0, np.isfinite(love)][[0, -1]]
    )
    card.at_most(label, 100 * np.nanmax(np.abs(love / LOVE[1] - 1)), 10, "%")
    shots = field_file("data/shots/wghs")
    seconds, result = command(*files, "--coordinates", coordinates, "--shots", shots)
    card.note("WGHS, from the array's and the shots' files to a joint report", seconds, "s")
    merged = result.inversion.fits[1].observed.frequency
    card.at_most("  one curve, from", merged[0], 3, "Hz")
    card.at_least("  to", merged[-1], 50, "Hz")
    for name, inversion in (("joint", result.inversion), ("ABIC", result.abic)):
        card.note(
            "  {} Vs30, 90% from {:.0f} to {:.0f}".format(name, *inversion.vs30_interval()),
            inversion.vs30,
            "m/s",
        )
    card.note("  converged", result.inversion.converged)
    save_picture(result.inversion)


def soil_of(model):
    """Its mean Vs and its base, at the last step up through 450 m/s."""
    base = model.thickness[: np.flatnonzero(model.vs < 450)[-1] + 1].sum()
    return base / model.travel_time(base), base


def sesame(card):
    result = command(*sorted(field_file("data/array/sesame_m21").glob("*.sac")))[1]
    inversion, [array] = result.inversion, result.arrays
    truth = sitefx.LayeredModel([25, 0], [500, 2000], [200, 1000], [1900, 2500])
    frequency, sense = array.love.frequency, array.ellipticity.extra["sense"]
    love = sitefx.forward("dispersion", truth, frequency, wave="love").value
    label = "SESAME M2.1, Love waves from {:.1f} to {:.1f} Hz: largest error".format(
        *array.love.summary()["band"]
    )
    card.at_most(label, 100 * np.nanmax(np.abs(array.love.value / love - 1)), 5, "%")
    ratio = sitefx.forward("ellipticity", truth, frequency, signed=True).value
    is_below = np.arange(len(ratio)) < np.argmax(ratio < 0)
    card.at_most("  wrong signs of ellipticity", np.sum(sense * ratio < 0), 0)
    card.at_least("  right ones below its peak", np.sum((sense * ratio > 0) & is_below), 1)
    card.at_least("  and above", np.sum((sense * ratio > 0) & ~is_below), 1)
    card.note(
        "  median error of its size",
        100 * np.nanmedian(np.abs(array.ellipticity.value / ratio - 1)),
        "%",
    )
    for name, models in (
        ("best model", [inversion.best]),
        ("ensemble's median", inversion.ensemble),
    ):
        vs, base = np.median([soil_of(model) for model in models], axis=0)
        card.at_most(
            f"SESAME M2.1, {name}: the layer's Vs, {vs:.0f} m/s, is off by",
            abs(vs / 2 - 100),
            10,
            "%",
        )
        card.at_most(f"  its base, {base:.1f} m, by", abs(4 * base - 100), 15, "%")


def simulated(card):
    layout = ring(5, 10)
    clean, noisy = (plane_waves(layout, seconds=7200, noise=noise) for noise in (0, 0.02))
    for method in ("spac", "cca"):
        curve = sitefx.array_dispersion(clean, layout, method)
        valid, error = np.isfinite(curve.value), 100 * np.abs(errors(curve))
        near = (curve.value / curve.frequency)[valid] <= 200
        card.at_most(
            f"{method}, 2 h of plane waves up to 20 radii long: largest error",
            error[near].max(),
            3,
            "%",
        )
        card.note(
            f"  in its whole range, to {curve.wavelengths[1] / 10:.0f} radii", error.max(), "%"
        )
        card.note("  in its own standard errors", np.max(error / curve.sigma[valid]) / 100)
    for compensate in (False, True):
        curve = sitefx.array_dispersion(
            noisy, layout, "cca", compensate=compensate, wavelengths=(30, 3000)
        )
        wavelength = (curve.value / curve.frequency)[np.isfinite(curve.value)]
        longest = wavelength[np.abs(errors(curve)) > 0.05].min(initial=wavelength.max())
        card.note(
            f"cca with 2% noise, compensate={compensate}: within 5% up to", longest / 10, "radii"
        )


def large(card, sizes=((30, 100), (66, 100), (90, 100), (100, 250))):
    for count, rate in sizes:
        words = [sys.executable, "-c", LARGE, str(count), str(rate)]
        done = subprocess.run(words, check=True, capture_output=True, cwd=ROOT)
        peak, seconds, error, (low, high) = json.loads(done.stdout)
        label = f"{count} three-component sensors, 10 min at {rate} Hz: peak memory"
        card.at_most(label, peak, 1, "GB")
        card.at_most("  processor time", seconds, 60, "s")
        card.at_most(f"  Love waves from {low:.1f} to {high:.1f} Hz: largest error", error, 5, "%")


def run(card):
    simulated(card)
    large(card)
    with card.skippable():
        wghs(card)
    sesame(card)
