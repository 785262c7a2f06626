"""When a benchmark's figure counts as a regression."""

import pytest

from .scorecard import Scorecard, field_file


@pytest.mark.parametrize(
    ("baseline", "value", "unit", "regressed"),
    [
        (None, 86, "%", False),
        (None, 84, "%", True),
        (70, 69, "%", False),  # a known miss
        (70, 60, "%", True),
        (96, 93, "%", False),
        (96, 88, "%", True),  # though it meets the target
        (86, 84, "%", True),
        (86, 84, "x", False),
        (96, float("nan"), "%", True),
    ],
)
def test_a_figure_is_judged_by_its_baseline(baseline, value, unit, regressed):
    card = Scorecard({"# sites / held": baseline})
    card.note("69 sites", 1)
    card.at_least("  held", value, 85, unit)
    assert card.regressions == ["held"] * regressed


def test_rows_that_lack_field_data_are_skipped_with_the_reason(capsys):
    with (card := Scorecard({})).skippable():
        field_file("no/such/file")
    card.at_most("error", 2, 1)
    assert "skipped: it needs the field data in ../shared/no/such/file" in capsys.readouterr().out
    assert card.regressions == ["error"]
