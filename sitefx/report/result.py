"""What every result does: it says what its summary, figure, page and files are."""

from dataclasses import dataclass
from pathlib import Path

from ..core.frozen import FilePath
from ..core.shown import Stored
from ..io.results import format_result, write_result
from ..io.saving import format_named, write_files
from .document import Block, Cell, Column, Heading, Picture, Table
from .section import Section

FOLDER_FILES = ("report.html", "result.json")
RESULT_FORMATS = (".json", ".html", ".docx", ".xlsx", "a folder's name")


@dataclass(frozen=True, eq=False, repr=False)
class Result(Stored):
    """The base of stored results. Subclass it as a frozen dataclass, and set `stored_as`.

    Then override what you need of `summary`, `draw`, `sections` and `files`. A field `warnings`,
    of strings or `Finding`s, is shown at the top of the page, and gives its `findings`.
    """

    def sections(self) -> list[Section]:
        """The parts of its page. By default there is one, with the summary and the figure."""
        from .figures import thumbnail
        from .pages import section

        values = {"summary": self.summary(), "picture": thumbnail(self.draw)}
        return [section("plain.html", "sitefx.report", None, **values)]

    def files(self) -> dict[str, str | None]:
        """The text of its folder's other files, by name. None removes one of an earlier result."""
        return {}

    def write(self, path: FilePath) -> None:
        """Save as a folder with a report and its other files; or as one file.

        That may be .json or .html, or the client's report or tables as .docx or .xlsx.
        """
        save(self, path)

    def _chapters(self) -> list[Block]:
        """The content of the client's files. By default it is the summary and the figure."""
        from .delivery import warning_blocks

        rows = [(key.replace("_", " "), _as_cell(v)) for key, v in self.summary().items()]
        summary = Table("Summary", [Column("Quantity"), Column("Value, in SI")], rows)
        figure = [Picture("result", self.draw, "The result.")] * (
            type(self).draw is not Stored.draw
        )
        return [Heading("Summary"), summary, *warning_blocks(self._notes()), *figure]

    def _title(self) -> str:
        return type(self).__name__

    def _notes(self) -> tuple[str, ...]:
        return tuple(vars(self).get("warnings", ()))


def _as_cell(value: object) -> Cell:
    return value if isinstance(value, float | None) else str(value)


def report_of(result: Result, title: str | None = None) -> str:
    from .pages import page

    return page(title or result._title(), result.sections(), result._notes())


def result_format(path: FilePath) -> str:
    """Its ending, or "" for a folder."""
    return format_named(path, "a result", RESULT_FORMATS)


def save(result: Result, path: FilePath, title: str | None = None) -> None:
    if not (ending := result_format(path)):
        write_folder(result, Path(path), title)
    elif ending == ".json":
        write_result(result, path)
    elif ending == ".html":
        write_files({Path(path): report_of(result, title)})
    else:
        from .delivery import Delivery
        from .project import Project

        delivery = Delivery(title or result._title(), result._chapters(), Project())
        write_files({Path(path): delivery.word() if ending == ".docx" else delivery.workbook()})


def folder_files(result: Result, title: str | None, heading: str = "") -> dict[str, str | None]:
    """result.json comes last, so a folder that has it is whole. `heading` is HTML for the page."""
    page = report_of(result, title).replace("</header>", f"{heading}</header>", 1)
    files = {name: text or None for name, text in result.files().items()}
    return files | dict(zip(FOLDER_FILES, (page, format_result(result)), strict=True))


def write_folder(result: Result, folder: Path, title: str | None) -> None:
    files, had_result = folder_files(result, title), (folder / "result.json").exists()
    write_files({folder / name: text for name, text in files.items() if text or had_result})
