"""What the page can ask a run to do. As a program, it takes one order and reports its progress."""

import json
import os
import sys
import threading
import warnings
from pathlib import Path
from typing import Any

from ..core.errors import InputError, SitefxWarning, withheld
from ..core.findings import using
from ..core.progress import Progress
from ..io.files import on_disk
from ..io.results import read_result
from ..jobs.deliverable.procedure import deliver
from ..jobs.survey.plan import folder_name
from ..report.project import read_project
from .book import COVER, Book
from .controls import CONTROLS, message_of
from .folder import Folder
from .project import DELIVERABLE
from .project_book import ProjectBook
from .survey_book import SurveyBook

TASKS = ("run", "section", "deliver", "deliver-section")


def book_in(folder: Folder, survey: str | None) -> Book:
    return ProjectBook(folder) if survey is None else SurveyBook(folder, folder.subfolder(survey))


def _section(book: Book, site: str | None, progress: Progress) -> Path:
    if not (site and isinstance(book, ProjectBook)):
        raise InputError(
            "a survey has no sections of shots; press “Copy into a project” under Sites"
        )
    work = book.section_work(site)
    book.folder.inside(work.folder)
    work.do(progress, again=False)
    return work.folder


def _delivered(book: Book, site: str | None, source: Path, kind: str) -> str:
    """It gives the folder that it wrote."""
    root = book.ledger.path(COVER).parent / DELIVERABLE
    target = book.folder.inside(root / kind / on_disk(folder_name(site)) if site else root / "all")
    cover = book.ledger.path(COVER) if book.cover() else None
    if cover and (logo := book.cover().get("logo")):
        book.folder.inside(cover.parent / logo.replace("\\", "/"))
    title = site or (cover and read_project(cover).site) or book.folder.root.name
    result: Any = read_result(source / "result.json") if site else source
    deliver(result, target, project=cover, name=title)
    return book.folder.name_of(target)


def carry_out(book: Book, task: str, site: str | None, progress: Progress) -> dict[str, Any]:
    if site is None and len(names := book.names()) == 1 and isinstance(book, ProjectBook):
        [site] = names
    if is_section := task.endswith("section"):
        source = _section(book, site, progress)
    else:
        book.run(site, progress)
        source = book.results_of(site) if site else book.results
    if site and not (source / "result.json").exists():
        reason = next(row.get("reason") for row in book.rows() if row["name"] == site)
        raise InputError(reason or "this site has no records or curves")
    failed = [] if site else [row for row in book.rows() if row.get("reason")]
    text = "{:,} site(s) failed. The first, {name}: {reason}"
    said = {"reason": text.format(len(failed), **failed[0])} if failed else {}
    if not task.startswith("deliver"):
        return said
    progress("deliverable", 0.0)
    return said | {
        "delivered": _delivered(book, site, source, "sections" if is_section else "sites")
    }


def _end_with_the_workbench() -> None:
    os.read(0, 1)
    os._exit(1)


def main() -> None:
    order, channel = json.loads(sys.stdin.readline()), os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # so that nothing else is printed among the reports
    threading.Thread(target=_end_with_the_workbench, daemon=True).start()
    warnings.simplefilter("ignore", SitefxWarning)

    def say(**facts: Any) -> None:
        print(json.dumps(facts), file=channel, flush=True)

    try:
        with withheld(), using(CONTROLS):
            book = book_in(Folder(Path(order["root"])), order["survey"])
            found = carry_out(
                book, order["task"], order["site"], lambda s, f: say(stage=s, fraction=f)
            )
        say(state="done", **found)
    except Exception as error:
        say(state="failed", reason=message_of(error))
    except KeyboardInterrupt:
        say(state="cancelled", reason="The run was interrupted.")


if __name__ == "__main__":
    main()
