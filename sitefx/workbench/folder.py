"""The one folder within which the workbench reads and writes."""

import filecmp
import hashlib
import itertools
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from ..core.errors import InputError, MachineFault
from ..io.files import natural_order, on_disk, readable
from ..io.records import MAX_RECORD_BYTES, files_in
from .project import DELIVERABLE, PROJECT_FILE, RESULTS

MOST_FILES = 30_000
_DEEPEST, _CHUNK, _ROOM = 4, 2**20, 2**22
_OWN = {PROJECT_FILE, RESULTS, DELIVERABLE}


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Folder:
    """Names count from its root, with forward slashes."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def require_there(self) -> None:
        """Before anything is written, which would make the old path again."""
        if not self.root.is_dir():
            raise MachineFault(
                f"the folder {readable(self.root.name)} was moved, renamed or removed. Put it "
                "back, or start the workbench again in its new place"
            )

    def require_room(self, folder: Path) -> None:
        """That results can be written there, before the work for them is done."""
        self.require_there()
        place = next(each for each in (self.inside(folder), *folder.parents) if each.is_dir())
        try:
            with tempfile.TemporaryFile(dir=place) as file:
                file.write(os.urandom(_ROOM))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise MachineFault(
                f"nothing was run, as its results could not be saved: {error.strerror}"
            ) from error

    def inside(self, path: Path) -> Path:
        """Links are followed, and so are those among a folder's own files."""
        try:
            is_within = all(
                each.resolve().is_relative_to(self.root)
                for each in itertools.chain([path], filter(Path.is_symlink, path.rglob("*")))
            )
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"{readable(path.name):.80} is not a usable name") from error
        if not is_within:
            raise InputError(
                f"{readable(path.name)} leads outside {readable(str(self.root))}; copy it in, or "
                "open the workbench on a folder that holds it"
            )
        return path

    def path(self, name: str) -> Path:
        return self.inside(self.root / on_disk(name))

    def subfolder(self, name: str) -> Path:
        """Its own files are checked as they are used."""
        path = self.root / on_disk(name)
        return path if path.resolve().is_relative_to(self.root) else self.inside(path)

    def name_of(self, path: Path | str) -> str:
        return readable(self.inside(Path(os.path.normpath(path))).relative_to(self.root).as_posix())

    def stamp(self, names: Iterable[str]) -> list[tuple[str, int, int]]:
        """It changes when one of these files does."""
        return self.stamp_of(map(self.path, names))

    def stamp_of(self, paths: Iterable[Path]) -> list[tuple[str, int, int]]:
        files = (file for path in paths for file in files_in(path) if file.exists())
        return [(str(file), (facts := file.stat()).st_size, facts.st_mtime_ns) for file in files]

    def checksums(self, names: Iterable[str]) -> dict[str, str]:
        found = {}
        for file in (file for name in names for file in files_in(self.path(name))):
            with suppress(OSError), file.open("rb") as opened:
                found[self.name_of(file)] = hashlib.file_digest(opened, "sha256").hexdigest()
        return found

    def _walk(self) -> Iterator[tuple[Path, list[str]]]:
        """Folders and their files, but for hidden ones and those that sitefx wrote as results."""
        for place, folders, names in os.walk(self.root):
            is_result = "result.json" in names and Path(place) != self.root
            is_deep = len(Path(place).relative_to(self.root).parts) >= _DEEPEST
            unseen = _OWN | ({"sites", "maps"} if "sites.geojson" in names else set())
            shown = (name for name in folders if name[0] != "." and name not in unseen)
            folders[:] = [] if is_result or is_deep else sorted(shown, key=natural_order)
            own = [name for name in names if name[0] != "." and name not in _OWN]
            yield Path(place), ["result.json"] if is_result else own

    def files(self) -> Iterator[Path]:
        for place, names in self._walk():
            for path in (place / name for name in sorted(names, key=natural_order)):
                is_within = not path.is_symlink() or path.resolve().is_relative_to(self.root)
                if is_within and path.is_file():
                    yield path

    def holding(self, name: str) -> list[Path]:
        return [place for place, names in self._walk() if name in names]

    def receive(self, name: str, source: Readable, size: int) -> str:
        """Save a dropped file under its own name. Another of that name is never replaced."""
        self.require_there()
        if any(not part or part[0] == "." for part in name.split("/")) or "\\" in name:
            raise InputError(f"{name!r:.80} cannot be a file's name here")
        if size > min(MAX_RECORD_BYTES, shutil.disk_usage(self.root).free):
            raise InputError(
                f"{name} is over the limit of {MAX_RECORD_BYTES >> 20:,} MB, or the disk's room"
            )
        wanted, part = self.path(name), self.root / f".sitefx-{secrets.token_hex(6)}.part"
        try:
            with part.open("wb") as file:
                while size and (chunk := source.read(min(size, _CHUNK))):
                    size -= file.write(chunk)
                file.flush()
                os.fsync(file.fileno())
            if size:
                raise InputError(f"{name} arrived incomplete; drop it in again")
            for number in itertools.count(1):
                # In a folder, since a changed name could change what the file is taken for.
                path = wanted if number == 1 else self.path(f"dropped {number}/{name}")
                if not os.path.lexists(path):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    part.replace(path)
                    break
                if path.is_file() and filecmp.cmp(part, path, shallow=False):
                    break
        except OSError as error:
            raise MachineFault(f"{name} cannot be saved: {error.strerror}") from error
        finally:
            part.unlink(missing_ok=True)
        return self.name_of(path)
