"""Errors and remedies in the words of the page's own controls."""

import re
import traceback

from ..core.errors import SitefxError
from ..core.findings import Interface
from ..io.files import readable
from .project import PROJECT_FILE

_FIELDS = {
    "name": "Name",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "elevation": "Elevation (m)",
    "band": "Seek f0",
    "fit_band": "Fit",
    "depth": "Depth to bedrock (m)",
    "water_table": "Water table (m)",
    "foundation_depth": "Foundation depth (m)",
    "window": "Window (s)",
    "overlap": "Overlap",
    "bandwidth": "Smoothing b",
    "reject": "Rejection",
    "max_sta_lta": "Largest STA/LTA",
    "channels": "Channels",
    "skip": "Leave out geophones",
    "spacing": "Spacing (m)",
    "source": "Source (m)",
    "step": "Step (m)",
    "contour": "Contour (m/s)",
    "cell_size": "Cell size (m)",
}
_ELSEWHERE = {
    "components": "“Order of columns” under Files",
    "sampling_rate": "“Sampling rate (Hz)” under Files",
    "coordinates": "“Coordinates” under Files",
    "geometry": "“Geometry” under Files",
    "inventory": "“Inventory” under Files",
    "crs": "“Coordinate system” under Sites",
    "law": "“Depth law” under Sites",
    "start": "the box “Start the inversion from this model”",
    "keep_machines": "the box “Leave machines in”",
    "average_recordings": "the box “Average recordings that differ”",
    "ridges": "the table “Ridges”",
    "trim": "“Restore all points”",
}
CONTROLS = Interface(
    {name: f"the field “{label}”" for name, label in _FIELDS.items()} | _ELSEWHERE,
    '"plugin_options": {{"{plugin}": {{"{option}": {value}}}}} under "inversion" in '
    + PROJECT_FILE,
)
_NAMED = re.compile(r"the option (\w+)|\b(sampling_rate|max_sta_lta|fit_band|water_table)\b")
_LEADING = re.compile(r"^(?:(?:record|line|arrays \d+|shots \d+): )?(\w+)(?: \d+)?: ")


def _leading(found: re.Match[str]) -> str:
    label = re.search("“.+”", CONTROLS.spell(found[1]))
    return f"{label[0]}: " if label else found[0]


def in_its_words(text: str) -> str:
    text = _LEADING.sub(_leading, readable(text))
    return _NAMED.sub(lambda found: CONTROLS.spell(found[1] or found[2]) or found[0], text)


def message_of(error: Exception) -> str:
    if isinstance(error, SitefxError):
        return in_its_words(str(error))
    if isinstance(error, OSError) and error.strerror:
        return readable(f"{error.filename or 'the disk'}: {error.strerror}")
    traceback.print_exc()
    return readable(f"{type(error).__name__}: {error} (unexpected; the terminal shows where)")
