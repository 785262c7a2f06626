"""Each boundary of each code, and that no answer depends on how layers are cut."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sitefx

FOOT, STUDY = 0.3048, "site-specific"


def profile(*rows):
    """Vs and thickness in turn, ending with the half-space's Vs."""
    vs = np.array(rows[::2], float)
    return sitefx.LayeredModel(rows[1::2], 2 * vs, vs, np.full(len(vs), 1900))


def around(code, limits, unit=1.0):
    """Each limit has the classes just under it, at it and just over it."""
    for limit, names in limits.items():
        for step, name in zip((-0.01, 0, 0.01), names.split(), strict=True):
            yield code, ((limit + step) * unit,), name


CASES = [
    *around("NEHRP", {180: "E D D", 360: "D D C", 760: "C C B", 1500: "B B A"}),
    *around("ASCE 7-16", {600: "E D D", 1200: "D D C", 2500: "C C B", 5000: "B B A"}, FOOT),
    *around("NEHRP 2020", {500: "E E DE", 700: "DE DE D", 1000: "D D CD", 1450: "CD CD C"}, FOOT),
    *around("NEHRP 2020", {2100: "C C BC", 3000: "BC BC B", 5000: "B B A"}, FOOT),
    *around("Eurocode 8", {180: "D C C", 360: "C C B", 800: "B A A"}),
    *around("Eurocode 8 2024", {150: f"{STUDY} F F", 400: "F B B", 800: "B A A"}),
    *around("NTC 2018", {100: f"{STUDY} D D", 180: "D C C", 360: "C C B", 800: "B A A"}),
    ("NEHRP", (400, 3.048, 2000), "B"),
    ("NEHRP", (400, 3.06, 2000), "C"),
    ("ASCE 7-16", (300, 4.5, 1500), "C"),
    ("NEHRP 2020", (400, 3.048, 2000), "B"),
    ("NEHRP 2020", (400, 3.06, 2000), "BC"),
    ("NEHRP", (182, 30, 50), "D"),
    ("ASCE 7-16", (184, 30, 50), "E"),  # its 100 ft are more than 30 m
    ("Eurocode 8", (150, 3, 1000), "B"),
    ("Eurocode 8", (150, 3, 1000, 3, 1000), "B"),
    ("Eurocode 8", (200, 4.99, 1000), "B"),
    ("Eurocode 8", (200, 5, 1000), "E"),
    ("Eurocode 8", (200, 20, 1000), "E"),
    ("Eurocode 8", (200, 20.01, 1000), "C"),
    ("Eurocode 8", (360, 10, 1000), "E"),
    ("Eurocode 8", (361, 10, 1000), "B"),
    ("Eurocode 8", (200, 10, 799), "B"),
    ("Eurocode 8", (200, 10, 800), "E"),
    ("Eurocode 8 2024", (300, 20, 800), "E"),
    ("Eurocode 8", (600, 5, 1500), "A"),
    ("Eurocode 8", (600, 5.01, 1500), "B"),
    ("Eurocode 8", (700, 12, 1500), "B"),
    ("Eurocode 8", (900, 0.3, 200, 10, 1000), "E"),  # under a pavement
    ("Eurocode 8", (200, 10, 900, 1, 300), "C"),  # over a lens
    *(
        ("Eurocode 8 2024", (vs, depth, 1200), name)
        for depths, names in (
            ((5,), "AAE"),
            ((5.01, 30), "BEE"),
            ((30.01, 100), "BCD"),
            ((100.01,), "BFF"),
        )
        for depth in depths
        for speeds, name in zip(((400, 799), (250, 399.9), (150, 249.9)), names, strict=True)
        for vs in speeds
    ),
    ("NTC 2018", (200, 3, 900), "A"),
    ("NTC 2018", (200, 3.01, 900), "E"),
    ("NTC 2018", (361, 10, 900), "B"),
    ("NTC 2018", (200, 30, 800), "E"),
    ("NTC 2018", (200, 30.01, 800), "C"),
    ("NTC 2018", (99, 10, 900), STUDY),
]


@pytest.mark.parametrize(("code", "rows", "name"), CASES)
def test_boundaries(code, rows, name):
    assert profile(*rows).site_classes()[code] == name


def test_a_foundation_counts_from_its_base():
    model = profile(150, 2, 400, 4, 2000)
    assert [model.site_classes(depth)["NTC 2018"] for depth in (0, 2, 3)] == ["E", "B", "A"]
    assert [model.site_classes(depth)["NEHRP"] for depth in (0, 3)] == ["C", "B"]
    assert model.measures(1)["vs_eq"] == pytest.approx(5 / (1 / 150 + 4 / 400))


def test_measures():
    assert profile(1500, 0.2, 200, 20, 900, 30, 1000).measures() == pytest.approx(
        {"h800": 20.2, "z1.0": 50.2, "z2.5": math.inf, "site_period": 0.4005, "vs_eq": 201.7}, 1e-3
    )


SPEEDS = st.sampled_from([100, 150, 180, 250, 360, 400, 760, 800, 1000, 2500]) | st.floats(60, 3000)
THICKNESSES = st.sampled_from([1, 2, 3, 5, 10, 20, 30]) | st.floats(0.1, 60)


@settings(max_examples=400)
@given(st.lists(st.tuples(SPEEDS, THICKNESSES), min_size=1, max_size=5), st.data())
def test_splitting_a_layer_changes_nothing(layers, data):
    index, share = data.draw(st.integers(0, len(layers) - 1)), data.draw(st.floats(0.01, 0.99))
    vs, thickness = layers[index]
    split = [
        *layers[:index],
        (vs, share * thickness),
        (vs, (1 - share) * thickness),
        *layers[index + 1 :],
    ]
    whole, cut = (profile(*np.ravel(rows)[:-1]) for rows in (layers, split))
    depth = data.draw(st.sampled_from([0, 1, 2.5]))
    assert cut.site_classes(depth) == whole.site_classes(depth)
    assert cut.measures(depth) == pytest.approx(whole.measures(depth), abs=1e-5)
