import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sitefx
from sitefx.inversion.batch import layered_model
from sitefx.inversion.default_space import choose_space
from sitefx.inversion.options import SiteKnowledge
from sitefx.inversion.prior.bounded import BoundedPrior
from tests.support.records import TWO_LAYERS

LAYERS = [
    {"thickness": (2, 10), "vs": (100, 400)},
    {"thickness": (5, 30), "vs": (120, 600)},
    {"thickness": (5, 30), "vs": (150, 800)},
    {"vs": (500, 1500)},
]


def placed(space, seed=0, count=200):
    """Valid models from anywhere in the cube, as an optimizer would reach them."""
    coordinates = BoundedPrior(space)
    placement = coordinates.transform(
        np.random.default_rng(seed).random((count, len(coordinates.names)))
    )
    again = coordinates.transform(placement.points[placement.valid])
    assert np.isfinite(again.log_prior).all()
    assert len(again.arrays) > count / 10
    return again.arrays


@given(
    st.integers(0, 999),
    st.booleans(),
    st.sampled_from([None, 40, (30, 35)]),
    st.sampled_from([None, 300, (250, 280)]),
)
def test_every_model_meets_every_constraint(seed, increasing, depth, average):
    space = sitefx.ModelSpace(layers=LAYERS, increasing=increasing, depth=depth, average_vs=average)
    arrays = placed(space, seed)
    thickness, vs = arrays[:, :-1, 0], arrays[..., 2]

    def within(values, bounds):
        return np.all((values > np.min(bounds) - 1e-5) & (values < np.max(bounds) + 1e-5))

    assert all(within(vs[:, i], layer["vs"]) for i, layer in enumerate(LAYERS))
    assert all(within(thickness[:, i], layer["thickness"]) for i, layer in enumerate(LAYERS[:3]))
    assert not increasing or np.all(np.diff(vs) > -1e-9)
    assert not depth or within(thickness.sum(axis=1), depth)
    assert not average or within(np.average(vs[:, :-1], axis=1, weights=thickness), average)


def test_steps_contrast_and_an_exempt_crust():
    crust = {"thickness": 1, "vs": 900, "exempt": True}
    space = sitefx.ModelSpace(
        layers=[crust, *LAYERS], step=(0.9, 1.5), contrast=(2, 4), depth=50, stretch=True
    )
    arrays = placed(space)
    ratios = arrays[:, 1:, 2] / arrays[:, :-1, 2]
    assert ratios[:, 0].max() < 0.5
    assert (ratios[:, 1:3].min(), ratios[:, 1:3].max()) == pytest.approx((0.9, 1.5))
    assert (ratios[:, 3].min(), ratios[:, 3].max()) == pytest.approx((2, 4))
    np.testing.assert_allclose(arrays[..., 0].sum(axis=1), 50)


def test_a_fixed_depth_treats_like_layers_alike():
    layer = {"thickness": (1, 30), "vs": 200}
    coordinates = BoundedPrior(
        sitefx.ModelSpace(layers=[layer, layer, layer, {"vs": 900}], depth=30)
    )
    placement = coordinates.transform(np.random.default_rng(0).random((200_000, 2)))
    means = np.average(placement.arrays[:, :3, 0], axis=0, weights=np.exp(placement.log_prior))
    np.testing.assert_allclose(means, 10, rtol=0.02)


def only_model(**rules):
    rules = rules if "vp_relation" in rules else rules | {"poisson": 1 / 3}
    layers = [{"thickness": 10, "vs": 200}, {"thickness": 20, "vs": 300}, {"vs": (999.999, 1000)}]
    return layered_model(placed(sitefx.ModelSpace(layers=layers, **rules))[0])


@pytest.mark.parametrize(
    ("rules", "thickness", "vp"),
    [
        ({}, [10, 20, 0], [400, 600, 2000]),
        ({"vp_relation": "kitsunezaki"}, [10, 20, 0], [1512, 1623, 2400]),
        ({"water_table": 0}, [10, 20, 0], [1512, 1623, 2400]),
        ({"water_table": 4}, [4, 6, 20, 0], [400, 1512, 1623, 2400]),
        ({"water_table": 10}, [10, 20, 0], [400, 1623, 2400]),
        ({"water_table": 25}, [10, 15, 5, 0], [400, 600, 1623, 2400]),
        ({"water_table": 30}, [10, 20, 0], [400, 600, 2400]),
    ],
)
def test_vp_rules(rules, thickness, vp):
    model = only_model(**rules)
    np.testing.assert_allclose(model.thickness, thickness)
    np.testing.assert_allclose(model.vp, vp, rtol=1e-5)


def test_a_layers_own_vp_stays_physical():
    layers = [{"thickness": 10, "vs": (100, 900), "vp": (300, 500)}, {"vs": 900, "vp": 1700}]
    arrays = placed(sitefx.ModelSpace(layers=layers, water_table=2))
    assert all(layered_model(array).vp[0] <= 500 + 1e-9 for array in arrays)


def test_a_range_about_a_start_is_centred_on_it():
    start = sitefx.LayeredModel([5, 15], [400, 1500, 2000], [150, 250, 800], [1600, 1800, 2100])
    space = sitefx.ModelSpace.around(start, keep_depth=True, keep_average_vs=True)
    coordinates = BoundedPrior(space)
    assert coordinates.names == ("thickness 1", "vs 1", "vs half-space")
    np.testing.assert_allclose(coordinates.transform(np.full((1, 3), 0.5)).arrays[0], start.array)


def test_toml(tmp_path):
    (tmp_path / "a.toml").write_text(
        "increasing = true\n[[layers]]\nthickness = [2, 9]\nvs = 150\n[[layers]]\nvs = [400, 900]\n"
    )
    layers = [sitefx.Layer(thickness=(2, 9), vs=150), {"vs": (400, 900)}]
    assert sitefx.read_space(tmp_path / "a.toml") == sitefx.ModelSpace(
        layers=layers, increasing=True
    )
    TWO_LAYERS.write(tmp_path / "log.model")
    (tmp_path / "b.toml").write_text('start = "log.model"\nvs_factor = 2\nkeep_depth = true')
    space = sitefx.read_space(tmp_path / "b.toml")
    assert (space.layers[0].vs, space.depth, space.basis) == (
        (100, 400),
        (20, 20),
        "starting model",
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"layers": [{"thickness": 5, "vs": (300, 100)}, {"vs": 900}]}, "layers 1.*lower bound"),
        ({"layers": [{"vs": 100}, {"vs": 900}]}, "layer 1 needs a thickness"),
        ({"layers": LAYERS[:2]}, "half-space"),
        ({"layers": [{"vs": (0.1, 0.4)}]}, "km/s"),
        ({"layers": [{"vz": 100, "vs": 100}]}, "unknown option 'vz'"),
        ({"layers": [{"thickness": 5, "vs": 950}, {"vs": 900}], "increasing": True}, "increases"),
        ({"layers": LAYERS, "depth": 500}, "12 to 70 m"),
        ({"layers": LAYERS, "average_vs": 50}, "out of reach"),
        ({"layers": LAYERS, "poisson": 0.5}, "poisson"),
        ({"layers": LAYERS, "increasng": True}, "did you mean 'increasing'"),
    ],
)
def test_impossible_spaces(arguments, message):
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.ModelSpace(**arguments)


def automatic(model, **known):
    curve = sitefx.forward("dfa-fullwave", model, np.geomspace(0.5, 30, 100))
    return choose_space([sitefx.Target(curve)], None, None, SiteKnowledge(**known))


def test_the_automatic_space_follows_the_curve():
    space = automatic(TWO_LAYERS)
    assert space.depth[0] < 20 < space.depth[1]
    assert space.basis == "prior"


@given(st.integers(1, 12), st.floats(1, 3000))
def test_the_automatic_space_holds_valid_models(layers, depth):
    flat = sitefx.LayeredModel([0], [1000], [500], [2000])  # with no peak, any depth is possible
    coordinates = BoundedPrior(automatic(flat, layers=layers, depth=depth))
    for array in coordinates.transform(coordinates.draw(np.random.default_rng(0), 5)).arrays:
        assert layered_model(array).depth == pytest.approx(depth)
