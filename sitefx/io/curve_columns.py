"""What each column of a curve's table holds."""

import re
from collections.abc import Mapping

from ..core.curve import TO_TOTAL
from ..core.errors import InputError
from ..kinds import DISPERSION
from .table import VELOCITY_UNITS, Sheet, name_and_unit

_SLOWNESS_UNITS = {"": 1, "sm": 1, "skm": 1e-3}
_ERROR_UNITS = VELOCITY_UNITS | _SLOWNESS_UNITS
CONVENTIONS = {name.replace("-", ""): name for name in TO_TOTAL}
_RATIO_UNITS = dict.fromkeys(["", *CONVENTIONS], 1)
_VELOCITY = "(rayleigh|love)?(wave)?((phase|group)?(velocity|vel|speed)|[vc](r|l|ph|phase)?)"
_OF = f"(hv|hvsr|{_VELOCITY})?"
_LENGTH_UNITS = {"": 1, "m": 1, "km": 1000, "ft": 0.3048, "feet": 0.3048}
# The names that a column may have, and its units' values in SI.
ROLES: dict[str, tuple[str, Mapping[str, float]]] = {
    "frequency": (r"f|freq(uency|uencies)?|hz", {"": 1, "hz": 1, "hertz": 1}),
    "period": (r"t|period", {"": 1, "s": 1, "sec": 1}),
    "sigma_ln": (r"sigmaln|lnstd|lnsigma", {"": 1}),
    "deviation": (
        rf"{_OF}(sigma|sd|std|stdd?ev|standarddeviation|error|uncertainty)",
        _ERROR_UNITS,
    ),
    "low": (rf"{_OF}(min|minimum|low|lower)(bound|limit)?{_OF}", VELOCITY_UNITS),
    "high": (rf"{_OF}(max|maximum|up|upper|high)(bound|limit)?{_OF}", VELOCITY_UNITS),
    "velocity": (rf"(mean|median)?{_VELOCITY}(mean|median|avg)?", VELOCITY_UNITS),
    "wavelength": (r"(mean)?wavelength|lambda|λ|wl", _LENGTH_UNITS),
    "slowness": (r"slowness", _SLOWNESS_UNITS),
    "value": (
        r"(mean|average|median)?(hv|hvsr)(ratio|mean|average)?"
        r"|average|mean|median|value|amplitude|ratio",
        _RATIO_UNITS,
    ),
}
UNITS = {unit for _, units in ROLES.values() for unit in units}
_BOUND = r"\w[\w/]*\s*{}\s*1?\s*(?:std|sd|sigma)(\s*[(\[].*)?"  # such as hv+std
_BY_UNIT = {"frequency": ["hz"], "velocity": list(VELOCITY_UNITS)[1:], "slowness": ["sm", "skm"]}
SPREAD = re.compile(r"std|sigma|err|uncert|cov|deviation", re.IGNORECASE)
_UNLABELLED = {2: [], 3: ["std"], 4: ["min", "max"]}


def labels_of(sheet: Sheet) -> tuple[list[str], bool]:
    """Column labels, and whether the file gave them."""
    if header := sheet.header(lambda label: bool(role_of(label))):
        is_dinver = header[-1].lower() == "weight" and len(sheet.data[0].cells) == len(header) + 1
        if any(re.fullmatch(_BOUND.format("[+*]"), label, re.IGNORECASE) for label in header):
            for signs, name in (("[+*]", "max"), ("[-/]", "min")):
                bound = re.compile(_BOUND.format(signs), re.IGNORECASE)
                header = [
                    rf"{name}{m[1] or ''}" if (m := bound.fullmatch(h)) else h for h in header
                ]
        return [*header, *["valid"] * is_dinver], True
    width = max(len(row.cells) for row in sheet.data[:10])
    if width not in _UNLABELLED:
        raise InputError(f"a curve needs a header, or 2 to 4 columns; this has {width}")
    return ["frequency", "value", *_UNLABELLED[width]], False


def role_of(label: str) -> str | None:
    name = name_and_unit(label, UNITS)[0]
    return next((role for role, (names, _) in ROLES.items() if re.fullmatch(names, name)), None)


def roles_of(labels: list[str], kind: str | None) -> list[str | None]:
    """None for a column that is not used. One with a strange name may be known by its unit."""
    roles = [role_of(label) for label in labels]
    names, units = zip(*(name_and_unit(label, UNITS) for label in labels), strict=True)
    is_hv = any(role == "value" and "hv" in name for role, name in zip(roles, names, strict=True))
    for role, telling in _BY_UNIT.items():
        able = [
            i for i, unit in enumerate(units) if unit in telling and roles[i] in (None, "value")
        ]
        able = [index for index in able if not SPREAD.search(labels[index])]
        if role not in roles and len(able) == 1 and (role == "frequency" or not is_hv):
            roles[able[0]] = role
    like_hv = [i for i, name in enumerate(names) if name.startswith("hv") and not roles[i]]
    like_hv = [index for index in like_hv if not SPREAD.search(labels[index])]
    if len(like_hv) == 1 and not {"value", "velocity", "slowness"} & set(roles):
        roles[like_hv[0]] = "value"
    idle = {"wavelength"} if {"frequency", "period"} & set(roles) else set()
    idle |= {"period"} if "frequency" in roles else set()
    idle |= {"slowness"} if "velocity" in roles else set()
    if {"velocity", "slowness"} & set(roles):
        if is_hv and kind is None:
            raise InputError("it has both H/V and a velocity; say which is meant, by kind")
        # Beside a velocity, an amplitude is that of the image that it was picked from.
        idle |= {"velocity", "slowness"} if is_hv and kind != DISPERSION.name else {"value"}
    return [None if role in idle else role for role in roles]
