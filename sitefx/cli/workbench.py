import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import click

from ..core.errors import InputError, emit
from ..core.progress import reporter
from ..io.results import read_result
from ..workbench.folder import Folder
from ..workbench.listener import Listener
from ..workbench.project import PROJECT_FILE
from ..workbench.project_book import ProjectBook
from ._output import report_line


def _replay(folder: Folder) -> None:
    if not folder.path(PROJECT_FILE).exists():
        raise InputError(f"{folder.root} has no {PROJECT_FILE} to replay")
    sites = (book := ProjectBook(folder)).project.sites
    folder.require_room(book.results)
    with reporter(True) as progress:
        for site in (site for site in sites if site.line.is_wanted):
            (work := book.section_work(site.name)).do(progress, again=True)
            click.echo(report_line(work.folder))
        if sites[1:]:
            whole = book.run_all(progress, again=True)
            emit(whole.warnings)
            click.echo(f"{whole}\nIts maps and reports: {book.results / 'index.html'}")
        elif not any(site.line.is_wanted and not site.invert for site in sites):
            book.run(None, progress, again=True)
            emit((result := read_result(book.results / "result.json"))._notes())
            click.echo(f"{result}\n{report_line(book.results)}")


@click.command("workbench")
@click.argument(
    "folder", type=click.Path(exists=True, file_okay=False, path_type=Path), default="."
)
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="Default: any that is free.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--replay", is_flag=True, help="Run the folder's saved project, with no page.")
def command(folder: Path, port: int, no_browser: bool, replay: bool) -> None:
    """See a project's sites in a browser, correct the program's choices, and make its reports.

    It reads and writes only within FOLDER, which is the current one by default. Every edit is
    saved there in sitefx-project.json. A folder that holds a survey opens as that.
    """
    if replay:
        _replay(Folder(folder))
        return
    with Listener(folder, port) as listener, suppress(KeyboardInterrupt):
        click.echo(f"The workbench is at {listener.address}\nPress Ctrl-C to close it.")
        if not no_browser:
            # A browser in the terminal would hold this thread, which must answer it.
            threading.Thread(target=webbrowser.open, args=(listener.address,), daemon=True).start()
        listener.serve_forever()
