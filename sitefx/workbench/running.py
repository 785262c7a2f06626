"""A run in a process of its own, so that it can be stopped at any moment."""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.errors import MachineFault
from ..jobs.survey.worker import SITE_RECORD
from .book import MAP_FILE, Book, changed_at
from .controls import message_of

_QUIET = {"PYTHONWARNINGS": "ignore:resource_tracker"}  # of what it clears up after a cancel
_WATCH = 0.2  # s between looks at the folder


def _results_in(folder: Path) -> dict[Path, int]:
    places = [folder, *folder.glob("sites/*"), *folder.glob("sections/*")]
    paths = [folder / MAP_FILE, *(place / SITE_RECORD for place in places)]
    return {path: changed_at(path) for path in paths}


def _after_cancel(before: dict[Path, int], after: dict[Path, int]) -> str:
    changed = [path.name for path, time in after.items() if time != before.get(path, 0)]
    if not changed:
        return "The run was cancelled, and replaced no result."
    rest = (
        "The summary and the maps are new too." if MAP_FILE in changed else "The rest is as it was."
    )
    count = changed.count(SITE_RECORD)
    return f"The run was cancelled after {count:,} site(s) had got new results and reports. {rest}"


class Run:
    """`order` is what `tasks.py` takes. `status` has a `state`, and may end with a `reason`."""

    def __init__(self, book: Book, order: dict[str, Any]) -> None:
        self._book, self._before, self._reason = book, _results_in(book.results), ""
        self._about = {key: order[key] for key in ("task", "site")}
        self.status: dict[str, Any] = {"state": "running", "stage": "starting"} | self._about
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.tasks"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ
            | _QUIET
            | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            text=True,
        )
        self._follower = threading.Thread(target=self._follow, args=(order,), daemon=True)
        self._follower.start()
        threading.Thread(target=self._watch, daemon=True).start()

    @property
    def is_running(self) -> bool:
        return self.status["state"] in ("running", "cancelling")

    def cancel(self) -> None:
        if self.is_running:
            self.status = self.status | {"state": "cancelling"}
            self._process.kill()

    def wait(self) -> None:
        self._follower.join()

    def _watch(self) -> None:
        while self._process.poll() is None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_WATCH)
            try:
                self._book.folder.require_there()
            except MachineFault as error:
                self._reason = message_of(error)
                self._process.kill()

    def _follow(self, order: dict[str, Any]) -> None:
        process, ending = self._process, None
        assert process.stdin and process.stdout
        with suppress(OSError, ValueError), process:
            print(json.dumps(order), file=process.stdin, flush=True)
            for said in map(json.loads, process.stdout):
                if "state" in said:
                    ending = said
                elif self.status["state"] == "running":
                    self.status |= said
        if self.status["state"] == "cancelling" and not ending:
            threading.Event().wait(_WATCH)  # for its workers, which end when it does
            reason = _after_cancel(self._before, _results_in(self._book.results))
            ending = {"state": "cancelled", "reason": reason}
        crash = "the run ended with no word, perhaps for want of memory"
        self.status = (ending or {"state": "failed", "reason": self._reason or crash}) | self._about
