"""Whole figures in the house style: for `.plot()`, for pages and for notebooks."""

import base64
import io
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ..core.errors import InputError
from ..core.frozen import FilePath
from ..io.saving import write_files

_Subject = TypeVar("_Subject")
_Drawing = Callable[[Figure, _Subject], None]
WIDTH = 7.4  # inches: the text width of the printed report
_PICTURE_TYPES = ("png", "pdf", "svg", "jpg", "jpeg", "tif", "tiff", "eps")
_OTHER_SCRIPTS = (
    "Yu Gothic",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Hiragino Sans",
    "Noto Sans CJK JP",
)
_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.edgecolor": "#7b8591",
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e2e6ea",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.0,
    "legend.handlelength": 1.4,
    "legend.handletextpad": 0.5,
    "text.usetex": False,
    "svg.hashsalt": "sitefx",  # for the same bytes every time
}


def _saved(figure: Figure, extension: str, dpi: int = 200) -> bytes:
    content = io.BytesIO()
    metadata = dict.fromkeys(("Date", "Creator", "Type", "Format")) if extension == "svg" else None
    figure.savefig(content, format=extension, dpi=dpi, metadata=metadata)
    return content.getvalue()


def render(draw: Callable[[Figure], None], path: FilePath | None) -> Figure:
    """With no path, the figure belongs to pyplot so that `show` and notebooks display it."""
    with matplotlib.rc_context(_STYLE):
        if path is None:
            from matplotlib import pyplot

            figure = pyplot.figure(layout="constrained")
            draw(figure)
            return figure
        figure, extension = Figure(layout="constrained"), Path(path).suffix[1:].lower()
        if extension not in _PICTURE_TYPES:
            raise InputError(
                f"{path}: a picture's name must end in one of {', '.join(_PICTURE_TYPES)}"
            )
        draw(figure)
        write_files({Path(path): _saved(figure, extension)})
    return figure


def address(media: str, content: bytes) -> str:
    return f"data:image/{media};base64,{base64.b64encode(content).decode()}"


def thumbnail(draw: Callable[[Figure], None]) -> str | None:
    """The address of a small picture; None if nothing is drawn."""
    with matplotlib.rc_context(_STYLE):
        draw(figure := Figure(layout="constrained"))
        return address("png", _saved(figure, "png", 80)) if figure.axes else None


@cache
def _fonts() -> list[str]:
    """The usual one, and then any that is installed for the scripts that it lacks."""
    installed = {font.name for font in fontManager.ttflist}
    return ["sans-serif", *(name for name in _OTHER_SCRIPTS if name in installed)]


def saved_as(draw: Callable[[Figure], None], *extensions: str) -> dict[str, bytes]:
    with matplotlib.rc_context(_STYLE | {"font.family": _fonts()}):
        draw(figure := Figure(layout="constrained"))
        # Laid out here, as saving would first draw it all once more to do so.
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        return {extension: _saved(figure, extension) for extension in extensions}


def picture(draw: _Drawing[_Subject], subject: _Subject) -> str:
    """Its address in a page."""
    return address("svg+xml", saved_as(lambda figure: draw(figure, subject), "svg")["svg"])


def one_panel(
    draw: Callable[[Axes, _Subject], None], width: float, height: float
) -> _Drawing[_Subject]:
    def drawing(figure: Figure, subject: _Subject) -> None:
        figure.set_size_inches(width, height)
        draw(figure.add_subplot(), subject)

    return drawing
