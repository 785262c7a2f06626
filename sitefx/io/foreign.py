"""Formats that are recognised but cannot be read, with what to do about each."""

from pathlib import PurePath

_UNPACK = "unpack it first, or use zip"
_BY_START = {
    b"\xd0\xcf\x11\xe0": ("an old or password-protected Office file", "save it as .xlsx or CSV"),
    b"MATLAB ": ("a MATLAB file", "export it as CSV, or a record as miniSEED"),
    b"\x89HDF": ("an HDF5 file", "export it as CSV, or a record as miniSEED"),
    b"%PDF": ("a PDF", "copy its table into a CSV file"),
    b"Rar!": ("a RAR archive", _UNPACK),
    b"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK),
    b"\xfd7zXZ": ("an xz archive", _UNPACK),
}
_BY_ENDING = {
    ".trc": ("Tromino's own format", "export the record from Grilla as ASCII or SAF"),
    ".gpy": ("a Geopsy database", "export its signals from Geopsy as miniSEED or SAF"),
    ".report": ("a Dinver report", "export its models as text, with gpdcreport"),
    ".add": ("a DATA-CUBE recording", "convert it to miniSEED, with cube2mseed"),
    **dict.fromkeys([".segd", ".sgd"], ("SEG-D", "export it as SEG-2 or SEG-Y")),
    ".tdms": ("a LabVIEW recording", "export it as CSV"),
    ".ods": ("an OpenDocument spreadsheet", "save it as .xlsx or CSV"),
    ".xlsb": ("a binary Excel workbook", "save it as .xlsx or CSV"),
}


def advice_on(name: str, start: bytes) -> str | None:
    """For a file that could not be read, by its name and its first bytes."""
    signed = (found for mark, found in _BY_START.items() if start.startswith(mark))
    found = next(signed, None) or _BY_ENDING.get(PurePath(name).suffix.lower())
    return found and "this is {}, which sitefx cannot read; {}".format(*found)
