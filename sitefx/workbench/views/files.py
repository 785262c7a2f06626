"""The folder's files, with the sites that use each."""

import itertools
from collections import defaultdict
from typing import Any

from ...io.files import readable
from ..book import COVER
from ..folder import MOST_FILES
from ..project_book import ProjectBook
from ..session import Session


def files_view(session: Session) -> dict[str, Any]:
    folder, uses = session.folder, defaultdict(list)
    if isinstance(session.book, ProjectBook):
        for site in session.book.project.sites:
            for name, part in dict.fromkeys(site.uses()):
                uses[name].append([site.name, part])
    paths = list(itertools.islice((p for p in folder.files() if p.name != COVER), MOST_FILES))
    names = [readable(path.relative_to(folder.root).as_posix()) for path in paths]
    session.surveys = session.find_surveys()
    files = [
        {"name": name, "size": path.stat().st_size, "uses": uses.get(name, [])}
        for name, path in zip(names, paths, strict=True)
    ]
    return {"files": files, "isCut": len(files) == MOST_FILES}
