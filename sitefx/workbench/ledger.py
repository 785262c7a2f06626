"""The files that hold a user's edits, and the history by which those are undone."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..core.errors import InputError, MachineFault, naming
from ..io.files import read_text
from ..io.saving import write_files
from .folder import Folder

_HISTORY, _LOCK = ".sitefx-history.json", ".sitefx-lock"
_MOST_STEPS, _MOST_BYTES, _PATIENCE = 200, 2**24, 10.0
_Texts = dict[str, str]  # by file, and empty for one that is not there
_Step = dict[
    str, Any
]  # its `site`, and as `files` each one's first changed line, old lines and new


class ChangedElsewhere(InputError):
    def __init__(self) -> None:
        super().__init__("The project was changed elsewhere, and is now shown as it is.")


def _change(before: str, after: str) -> list[Any]:
    old, new = before.split("\n"), after.split("\n")
    start = len(os.path.commonprefix([old, new]))  # noqa: RUF071, as these are no paths
    end = len(os.path.commonprefix([old[start:][::-1], new[start:][::-1]]))  # noqa: RUF071
    return [start, old[start : len(old) - end], new[start : len(new) - end]]


def _digest(texts: _Texts) -> str:
    return hashlib.sha256("\0".join(texts.values()).encode(errors="replace")).hexdigest()


class Ledger:
    """Two workbenches may share the files, so each change is made under a lock on the disk."""

    def __init__(self, folder: Folder, place: Path, names: Sequence[str]) -> None:
        self._folder, self._place, self._names = folder, place, names
        self.texts = self._read()
        self.done, self.undone = self._history() or ([], [])

    def path(self, name: str) -> Path:
        return self._folder.inside(self._place / name)

    def _read(self) -> _Texts:
        texts = {}
        for name in self._names:
            path = self.path(name)
            with naming(name):
                texts[name] = read_text(path) if path.exists() and path.stat().st_size else ""
        return texts

    def _history(self) -> tuple[list[_Step], list[_Step]] | None:
        """None unless it leads to the files as they are."""
        with suppress(InputError, OSError, ValueError, KeyError, TypeError):
            stored = json.loads(self.path(_HISTORY).read_bytes())
            if stored["of"] == _digest(self.texts):
                return list(stored["done"]), list(stored["undone"])
        return None

    def _keep_history(self) -> None:
        """An edit that is saved stands, even if this fails."""
        self.done = self.done[-_MOST_STEPS:]
        stored = {"of": _digest(self.texts), "done": self.done, "undone": self.undone}
        while len(text := json.dumps(stored)) > _MOST_BYTES and self.done[1:]:
            del self.done[: len(self.done) // 2]
        with suppress(OSError):  # not forced to the disk, which would slow each edit
            self.path(_HISTORY).write_text(text, encoding="utf-8")

    def _take(self, texts: _Texts, site: str | None) -> None:
        files = {n: _change(self.texts[n], t) for n, t in texts.items() if t != self.texts[n]}
        if files:
            self.texts, self.undone = texts, []
            self.done.append({"site": site, "files": files})

    def refresh(self) -> bool:
        """Whether the files were changed elsewhere. That can be undone too."""
        if (texts := self._read()) == self.texts:
            return False
        self._take(texts, None)
        self.done, self.undone = self._history() or (self.done, self.undone)
        return True

    @contextmanager
    def _locked(self) -> Iterator[None]:
        self._folder.require_there()
        lock = FileLock(self.path(_LOCK), timeout=_PATIENCE)
        try:
            lock.acquire()
        except Timeout:
            raise MachineFault("another workbench is saving in this folder; try again") from None
        except OSError as error:
            raise MachineFault(f"nothing can be saved in this folder: {error.strerror}") from error
        try:
            if self._read() != self.texts:
                raise ChangedElsewhere
            yield
        finally:
            lock.release()

    @contextmanager
    def changing(self, site: str | None = None) -> Iterator[None]:
        """Whatever is written to the files within it is one step, which concerns this site."""
        with self._locked():
            yield
            self._take(self._read(), site)
            self._keep_history()

    def write(self, name: str, text: str, site: str | None = None) -> None:
        with self.changing(site):
            write_files({self.path(name): text or None})

    def undo(self, again: bool) -> str | None:
        """It gives the site that the step concerns."""
        source, target = (self.undone, self.done) if again else (self.done, self.undone)
        if not source:
            return None
        with self._locked():
            for name in self._names:
                if change := source[-1]["files"].get(name):
                    start, (gone, back) = change[0], change[1:][:: 1 if again else -1]
                    lines = self.texts[name].split("\n")
                    lines[start : start + len(gone)] = back
                    write_files({self.path(name): "\n".join(lines) or None})
            self.texts = self._read()
            target.append(source.pop())
            self._keep_history()
        return target[-1]["site"]
