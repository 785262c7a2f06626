"""Names of plots, parts of projects, and small files, which the tests of the page share."""

import pytest
from obspy import UTCDateTime

from tests.support.records import white, with_peaks

TRACES, CURVES, IMAGE = "Traces and windows", "H/V curves", "Dispersion image and curves"
MAP = "Map of the sites"
ARRAY = {"files": ["array.mseed"], "table": "stations.csv"}
SHOTS = {"files": ["shots.sgy"]}
RECORD = {"files": ["a.mseed"]}
QUICK = {"plugin_options": {"smc": {"walkers": 16, "evaluations": 500, "samples": 50}}}
SETTLED = {"plugin_options": {"smc": {"walkers": 128}}}
LOG = (
    "top,base,description\n0,4,Soft CLAY\n4,18,Dense SAND\n18,22,SANDSTONE\n\ndepth,N\n2,4\n8,20\n"
)
in_both_browsers = pytest.mark.parametrize("browser", ["chromium", "firefox"], indirect=True)


def recording(path, f0=2.0, hour=0, station=None, channels="ZNE"):
    """Ten minutes with one peak, from that hour of one day."""
    stream = with_peaks(white(600, round(10 * f0)), (f0, 5))
    stream.traces = [trace for trace in stream if trace.stats.channel[-1] in channels]
    for trace in stream:
        trace.stats.station = station or path.stem[:5]
        trace.stats.starttime = UTCDateTime(2024, 5, 1, hour)
    path.parent.mkdir(parents=True, exist_ok=True)
    stream.write(path, "MSEED")
    return path
