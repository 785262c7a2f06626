"""What every result does: it says what its summary, figure, page and files are."""

from dataclasses import dataclass
from pathlib import Path

from ..core.frozen import FilePath
from ..core.shown import Stored
from ..io.files import write_files
from ..io.results import format_result, write_result
from .section import Section

FOLDER_FILES = ("report.html", "result.json")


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
        """Save as one .json file, or else as a folder with a report and its other files."""
        save(self, path)

    def _title(self) -> str:
        return type(self).__name__

    def _notes(self) -> tuple[str, ...]:
        return tuple(vars(self).get("warnings", ()))


def report_of(result: Result, title: str | None = None) -> str:
    from .pages import page

    return page(title or result._title(), result.sections(), result._notes())


def save(result: Result, path: FilePath, title: str | None = None) -> None:
    if Path(path).suffix.lower() == ".json":
        write_result(result, path)
    else:
        write_folder(result, Path(path), title)


def write_folder(result: Result, folder: Path, title: str | None) -> None:
    own = report_of(result, title), format_result(result)
    contents = dict(zip(FOLDER_FILES, own, strict=True)) | result.files()
    had_result = (folder / "result.json").exists()
    write_files({folder / name: text for name, text in contents.items() if text})
    for name in (name for name, text in contents.items() if had_result and not text):
        (folder / name).unlink(missing_ok=True)
