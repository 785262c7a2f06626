"""Every real noise record, with no options."""

import numpy as np

import sitefx
from sitefx.inversion.appraisal import log_scatter

from ..scorecard import field_file

RECORDS = ("wellington/*.miniseed", "formats/saf/*", "raspberry_shake/*.MSEED", "tromino/*")


def alone(path):
    return sitefx.site(sitefx.read_record(path)).inversion


def jointly(folder):
    stream = sitefx.read_record(sorted(folder.glob("*.miniseed")))
    curve = sitefx.array_dispersion(stream, folder / "nz_wghs_c50.txt")
    return sitefx.site(stream, dispersion=curve).inversion


def run(card, pool):
    noise, wghs = field_file("data/noise"), field_file("data/array/wghs")
    stations = sorted(wghs.glob("*.miniseed"))
    paths = [*(path for pattern in RECORDS for path in sorted(noise.glob(pattern))), *stations]
    array = pool.submit(jointly, wghs)
    results = dict(zip(paths, pool.map(alone, paths), strict=True))
    misfits = [log_scatter(result.fits[0]) for result in results.values()]
    for (path, result), misfit in zip(results.items(), misfits, strict=True):
        interval = "{:.0f} to {:.0f}".format(*result.vs30_interval())
        card.note(f"{path.name[:28]}, {result.grade}, {interval}: RMS", misfit)
    card.at_most(f"median RMS misfit in ln H/V, of {len(paths)} records", np.median(misfits), 0.13)
    card.note("  of those that are not of WGHS", np.median(misfits[: -len(stations)]))
    card.at_most("  not converged", sum(not result.converged for result in results.values()), 0)
    vs30 = array.result().vs30
    intervals = [results[p].vs30_interval() for p in stations if results[p].grade != "unreliable"]
    label = f"WGHS: of {len(intervals)} stations not unreliable, those that exclude {vs30:.0f} m/s"
    card.at_most(label, sum(not low <= vs30 <= high for low, high in intervals), 0)
    try:
        sitefx.site(sitefx.read_record(wghs / "UT.STN16.WGHS_C50.miniseed"), depth=12)
        refused = False
    except sitefx.InputError as error:
        refused = "4 f0 H" in str(error)
    card.at_least("deep soil given a depth of 12 m: refused", refused, 1)
