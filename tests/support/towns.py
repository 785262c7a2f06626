"""Made-up towns, whose shapes are geometry and whose covers are patches: no Gaussian fields."""

import csv
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

import sitefx
from sitefx.methods.town.bedrock import Bedrock, Sites
from sitefx.methods.town.laws import USUAL

KINDS = ("plane under hills", "filled valley", "fault", "two covers", "two covers, unnamed")
SIZE, ORIGIN, CRS = 5000.0, np.array([400_000.0, 5_500_000.0]), "EPSG:32631"


def _patches(rng, count):
    """A standard normal number for each of some polygons."""
    tree, values = KDTree(rng.uniform(0, SIZE, (count, 2))), rng.standard_normal(count)
    return lambda points: values[tree.query(points)[1]]


def _cones(rng, count, radius):
    """Knolls and pits, of about unit height."""
    centres, heights = rng.uniform(0, SIZE, (count, 2)), rng.laplace(0, 0.7, count)
    radii = radius * rng.uniform(0.4, 1.6, count)
    return lambda p: (1 - np.linalg.norm(p[:, None] - centres, axis=2) / radii).clip(0) @ heights


def _across(rng, swing):
    """The signed distance from a winding line."""
    angle, phase, length = rng.uniform(0, 2 * np.pi), rng.uniform(0, 6), rng.uniform(300, 700)
    axes = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    middle = SIZE * rng.uniform(0.35, 0.65, 2)
    return lambda p: (q := (p - middle) @ axes)[:, 0] + swing * np.sin(q[:, 1] / length + phase)


def _shape(kind, rng):
    """A function of places, for the elevation and the depth."""
    hills, relief, slope = _cones(rng, 40, 900), _cones(rng, 150, 350), _across(rng, 0)
    river, other, line = _across(rng, 250), _across(rng, 350), _across(rng, 60)
    deep, height, width = rng.uniform(60, 150), rng.uniform(40, 70), rng.uniform(900, 2000)
    dip, rough = rng.uniform(0.004, 0.012), rng.uniform(1.5, 4)

    def shape(p):
        top = 50 + 0.002 * slope(p) + 2 * hills(p)
        if kind == "plane under hills":
            valleys = np.tanh(np.abs(river(p)) / 800) * np.tanh(np.abs(other(p)) / 400 + 0.5)
            top = 20 + (height + 8 * hills(p)) * valleys + 0.2 * dip * slope(p)
            depth = top - 8 + dip * slope(p) + rough * relief(p)
        elif kind == "filled valley":
            side = np.abs(river(p)) / width
            top += 60 * (side - 1).clip(0) ** 1.5
            depth = (6 + deep * (1 - side**2).clip(0)) * np.exp(0.12 * relief(p))
        elif kind == "fault":
            block = 0.12 * deep + 0.6 * deep * (line(p) > 0) * np.exp(-np.abs(line(p)) / 4000)
            depth = (block + 3 * hills(p).clip(-1)) * np.exp(0.15 * relief(p))
        else:
            depth = 0.3 * deep * np.exp(slope(p) / 2500 + 0.3 * hills(p) + 0.1 * relief(p))
        return top, np.logaddexp(depth, 3)

    return shape


@dataclass
class Town:
    points: np.ndarray
    elevation: np.ndarray
    depth: np.ndarray
    f0: np.ndarray  # as picked: a few are the wrong peak
    zone: np.ndarray
    thickness: np.ndarray  # (site, layer), of the cover
    vs: np.ndarray  # with the rock's
    shape: object

    def model(self, site):
        vs = self.vs[site]
        vp = np.maximum(1.9 * vs, 1500 * (np.r_[0, np.cumsum(self.thickness[site])] > 3))
        return sitefx.LayeredModel(self.thickness[site], vp, vs, 1500 + 250 * np.log(vs / 80))


def _resonance(thickness, vs):
    """The first frequency at which the cover's base is still, by bisection of Haskell's product."""
    low, high = np.full((2, len(vs)), [[0.15], [0.6]]) / np.sum(thickness / vs, axis=1)
    for _ in range(20):
        middle, motion, stress = np.sqrt(low * high), 1.0, 0.0
        for h, v in zip(thickness.T, vs.T, strict=True):
            c, s = (wave(2 * np.pi * middle * h / v) for wave in (np.cos, np.sin))
            motion, stress = motion * c + stress * s / v, stress * c - motion * s * v
        low, high = np.where(motion > 0, middle, low), np.where(motion > 0, high, middle)
    return low


def town(kind, seed, count=250):
    """Sites lie along streets and in clusters. Vs grows with depth by no power law."""
    rng = np.random.default_rng([32, seed, KINDS.index(kind)])
    shape, points = _shape(kind, rng), rng.uniform(0, SIZE, (count, 2))
    points[: count // 3] = points[-1 - rng.integers(8, size=count // 3)]
    points = (points + rng.normal(0, 250, points.shape))[rng.permutation(count)]
    elevation, depth = shape(points)
    zone = (_across(rng, 400)(points) > 0) * kind.startswith("two covers")
    edges = np.outer(depth, np.linspace(0, 1, 7) ** 1.6)
    middle, scatter = (edges[:, 1:] + edges[:, :-1]) / 2, rng.uniform(0.04, 0.1)
    vs = 1 + rng.uniform(0.5, 1.8) * -np.expm1(-middle / rng.uniform(15, 50)) + middle / 250
    vs *= 185 * rng.lognormal(0, 0.25) * rng.lognormal(0, 0.08, vs.shape)
    vs *= np.exp(scatter * (_patches(rng, 12)(points) + _patches(rng, 150)(points)) / 1.4)[:, None]
    vs *= np.exp(0.22 * _patches(rng, 300)(points)[:, None] * np.exp(-middle / 6))  # fill
    vs *= np.where(zone, rng.uniform(0.6, 0.75), 1.0)[:, None] * (1.2 if zone.any() else 1)
    f0 = _resonance(np.diff(edges), vs) * rng.lognormal(0, 0.04, count)
    f0 *= np.where(rng.random(count) < 0.015, rng.choice([0.4, 2.5, 4], count), 1)
    rock = np.maximum(rng.uniform(800, 1600) * rng.lognormal(0, 0.15, count), 2.2 * vs[:, -1])
    zone = zone * (kind == "two covers")
    elevation = elevation + rng.normal(0, 0.5, count)
    return Town(points, elevation, depth, f0, zone, np.diff(edges), np.c_[vs, rock], shape)


def drilled(own, holes, rng):
    """The least and most depth at each site. The first have holes, and a few more stop short."""
    least, most = np.full((2, len(own.depth)), np.nan)
    least[:holes] = most[:holes] = (own.depth[:holes] + rng.normal(0, 0.3, holes)).round(1).clip(1)
    short = slice(holes, holes + holes // 5)
    least[short], most[short] = own.depth[short] * rng.uniform(0.3, 1, holes // 5), np.inf
    return least, most


def bedrock_of(own, least, most):
    sites = Sites(own.points, own.elevation, 0 * own.f0, own.f0, least, most, own.zone.astype(int))
    return Bedrock(sites, [USUAL] * (own.zone.max() + 1))


def by_one_law(own, least, holes):
    """By least squares, or with no borehole by the middle of the published laws."""
    line = (
        np.polyfit(np.log(own.f0[:holes]), np.log(least[:holes]), 1)
        if holes
        else [-1.2, np.log(100)]
    )
    return np.exp(np.polyval(line, np.log(own.f0)))


def listed(folder, own, least, most, more=None):
    """Its sites.csv, in UTM zone 31. `more` has further columns, by name."""
    depth = [
        f">{a:.1f}" if b == np.inf else "" if a != a else a
        for a, b in zip(least, most, strict=True)
    ]
    x, y = (own.points + ORIGIN).round(1).T
    columns = {"name": [f"S{n}" for n in range(len(x))], "x": x, "y": y, "f0": own.f0.round(3)}
    columns |= {"elevation": own.elevation.round(1), "depth": depth}
    columns |= {"zone": np.where(own.zone, "Alluvium", "Terrace")} if own.zone.any() else {}
    columns |= more or {}
    with (folder / "sites.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return folder / "sites.csv"


def write_log(path, model, rng):
    """Vs as a downhole test would give it, to 30 m."""
    edges = np.arange(0, 31, 2.5)
    vs = 2.5 / np.diff([model.travel_time(z) if z else 0 for z in edges])
    vs *= rng.lognormal(0, 0.04) * rng.lognormal(0, 0.05, len(vs))
    np.savetxt(
        path, np.c_[edges[:-1], edges[1:], vs], "%.1f", ",", header="top,base,vs", comments=""
    )
    return path.name


def write_curve(path, f0, gain=1.0):
    """As Geopsy saves one."""
    frequency = np.geomspace(0.2, 40, 200)
    x = np.log(frequency / f0)
    value = gain * (1 + 4 * np.exp(-((x / 0.25) ** 2)) - 0.5 * np.exp(-(((x - 0.7) / 0.3) ** 2)))
    header = "GEOPSY output version 1.1\nFrequency\tAverage\tMin\tMax"
    np.savetxt(path, np.c_[frequency, value, value / 1.3, value * 1.3], "%.5f", "\t", header=header)
    return path.name


def write_dem(path, own, step=40.0):
    import rasterio

    axis = np.arange(-1500, SIZE + 1500, step) + step / 2
    heights = own.shape(np.dstack(np.meshgrid(axis, axis[::-1])).reshape(-1, 2))[0]
    place = rasterio.Affine(step, 0, ORIGIN[0] - 1500, 0, -step, ORIGIN[1] + axis[-1] + step / 2)
    with rasterio.open(path, "w", "GTiff", len(axis), len(axis), 1, CRS, place, "float32") as file:
        file.write(heights.reshape(len(axis), -1), 1)
    return path
