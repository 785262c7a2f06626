"""The line in a site's report that places it in its survey.

Depths are known only once every site is done. So each report keeps a blank of fixed size, which is
then filled in where it lies: rewriting thousands of whole reports would take minutes.
"""

from contextlib import suppress
from html import escape
from pathlib import Path

from .summary import ENDS, Row

_OPEN, _SIZE, _WITHIN = '<p id="in-survey">', 1200, 2**16
_LINK = '<a href="../../index.html">Back to the survey</a>'
_SOURCES = {"law": "from f0 and the survey", "neighbours": "from its neighbours"}
BLANK = f"{_OPEN}{_LINK:<{_SIZE}}</p>\n"


def _interval(row: Row, key: str, unit: str) -> str:
    middle, low, high = (float(f"{row[key + end]:.3g}") for end in ENDS)
    return f"{middle:g} {unit} (90%: {low:g} to {high:g})"


def _facts(row: Row) -> str:
    said = []
    if None not in (row["latitude"], row["longitude"]):
        said.append("Latitude {latitude:.6f}, longitude {longitude:.6f}.".format_map(row))
    if None not in (row["x"], row["y"]):
        said.append("At x = {x:.1f}, y = {y:.1f}.".format_map(row))
    if row["elevation"] is not None:
        said.append(f"Elevation {row['elevation']:.1f} m.")
    if row["depth_from"] == "listed":
        said.append(f"Bedrock was found at {row['depth']:.3g} m.")
    elif row["depth"]:
        source = _SOURCES.get(row["depth_from"], "within its hole's limits")
        said.append(f"Bedrock lies at about {_interval(row, 'depth', 'm')}, {source}.")
    if row["scale_from"] == "neighbours":
        said.append(f"Other sites put its Vs30 at {_interval(row, 'vs30', 'm/s')}.")
    if row["f0_from"] == "list":
        said.append(f"The survey uses the listed f0, {row['f0']:.3g} Hz.")
    if row["corrected"]:
        said.append(f"Corrected by hand: {row['corrected']:.80}.")
    return " ".join(said)


def write_placard(folder: Path, row: Row, flags: list[str]) -> None:
    """A report with no blank, or one that cannot be written, stays as it is."""
    said = " ".join(flags)
    parts = _LINK + "<br>" + escape(_facts(row), False), escape(said, False)
    while len(line := '{}<br><span class="fail">{}</span>'.format(*parts).encode()) > _SIZE:
        parts = parts[0], parts[1][:-20]
    with suppress(OSError), (folder / "report.html").open("r+b") as file:
        head, line = file.read(_WITHIN), line.ljust(_SIZE)
        if (start := head.find(_OPEN.encode())) >= 0 and line not in head:
            file.seek(start + len(_OPEN))
            file.write(line)
