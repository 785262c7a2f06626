"""Boreholes that are made from a known ground, with the published scatter."""

import numpy as np

import sitefx

# Of Brandenberg et al. (2010), for sand, silt and clay; and of Wair et al. (2012), for any soil.
_BRANDENBERG = {
    "SAND": (4.045, 0.096, 0.236),
    "SILT": (3.783, 0.178, 0.231),
    "CLAY": (3.996, 0.230, 0.164),
}
_WAIR = np.log(30), 0.215, 0.275


def blow_counts(model, rng, final_depth=30.0):
    """By one of the two correlations alone, with its own unit weights. It names no rock."""
    tops = np.cumsum(model.thickness) - model.thickness
    table = next((top for top, vp in zip(tops, model.vp, strict=True) if vp > 1400), None)
    depth = np.arange(1.0, final_depth, 1.5)
    layer = np.searchsorted(tops, depth + 0.3, side="right") - 1
    stress = rng.uniform(17, 21) * (depth + 0.3) - 9.81 * (
        depth + 0.3 - (1e9 if table is None else table)
    ).clip(0)
    soils = rng.choice([*_BRANDENBERG], len(model))
    terms = (
        np.array([_BRANDENBERG[soil] for soil in soils[layer]]).T if rng.random() < 0.5 else _WAIR
    )
    scatter = rng.normal(0, 0.22) + rng.normal(0, rng.uniform(0.15, 0.3), len(depth))
    blows = np.exp(
        (np.log(model.vs[layer]) + scatter - terms[0] - terms[2] * np.log(stress)) / terms[1]
    )
    spt = np.column_stack([depth, blows.clip(0, 50).round(), blows > 50])
    # Its boundaries are a little out of place, and those between like soils are missed.
    edges = np.r_[0, np.sort(tops[1:] * rng.lognormal(0, 0.06, len(tops) - 1)), np.inf].clip(
        max=final_depth
    )
    strata = [
        (top, base, soil)
        for top, base, soil in zip(edges, edges[1:], soils, strict=False)
        if base > top
    ]
    return sitefx.Borehole("BH", strata, spt, water_table=table, final_depth=final_depth)
