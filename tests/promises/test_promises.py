import json
from pathlib import Path

import pytest

import sitefx
from sitefx.io.results import _CLASS_NAMES, format_result

from .surface import PINNED, lines

STORED = Path(__file__).with_name("stored")


def test_the_public_surface_changes_only_on_purpose():
    """A list of options, fields or columns may grow at its end. Its older line stays."""
    current, pinned = {line.strip() for line in lines()}, set(PINNED.read_text().splitlines())
    assert current - pinned == set()
    assert [
        old for old in pinned - current if not any(c.startswith(f"{old} ") for c in current)
    ] == []


@pytest.mark.parametrize(("kind", "name"), _CLASS_NAMES.items())
def test_each_kind_of_stored_result_opens_whole(kind, name):
    result, stored = (
        sitefx.read_result(STORED / f"{kind}.json"),
        (STORED / f"{kind}.json").read_text(),
    )
    assert type(result) is getattr(sitefx, name)
    assert json.loads(format_result(result))["result"] == json.loads(stored)["result"]
