"""A town's depths, Vs and files, from lists of every kind of site."""

import csv
import json
import sys

import docx
import numpy as np
import pytest
import rasterio
from pyproj import Transformer

import sitefx
from sitefx.cli import main
from sitefx.jobs.survey import procedure
from tests.support import towns

from .test_survey import write_list

COUNT, HOLES, LOGS = 90, 10, range(78, 90)


@pytest.fixture(scope="module")
def own():
    return towns.town("plane under hills", 4, COUNT)


@pytest.fixture(scope="module")
def folder(own, tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("town"), np.random.default_rng(0)
    curves = [
        towns.write_curve(folder / f"{n}.hv", own.f0[n], 1 + 2 * (n == 20)) if n % 10 == 0 else ""
        for n in range(COUNT)
    ]
    logs = [
        towns.write_log(folder / f"{n}.csv", own.model(n), rng) if n in LOGS else ""
        for n in range(COUNT)
    ]
    more = {"records": curves, "borehole": logs, "elevation": [""] * COUNT}
    more["f0"] = ["" if n in (1, 30, 40) else f"{f0:.3f} Hz" for n, f0 in enumerate(own.f0)]
    towns.listed(folder, own, *towns.drilled(own, HOLES, rng), more)
    towns.write_dem(folder / "dem.tif", own)
    return folder


@pytest.fixture(scope="module")
def result(folder):
    lines = [("S2", "S20", "S30"), [(401_000, 5_501_000), "404000,5504000"]]
    how = {"crs": towns.CRS, "dem": folder / "dem.tif", "section": lines, "cell_size": 80}
    return sitefx.survey(folder / "sites.csv", folder / "out", workers=1, **how)


def column(result, key):
    return np.array([site[key] for site in result.sites], float)


def test_every_kind_of_site_gets_its_depth(result, own):
    assert result.failed == {}
    sources = [site["depth_from"] for site in result.sites]
    assert sources == ["listed"] * HOLES + ["listed limits"] * 2 + ["law"] * (COUNT - HOLES - 2)
    assert [result.sites[n]["f0_from"] for n in (1, 2, 30)] == [None, "list", "curve"]
    assert result.sites[30]["f0"] == pytest.approx(own.f0[30], rel=0.03)
    assert result.sites[HOLES]["depth_5_percent"] >= float(result.sites[HOLES]["listed_depth"][1:])
    np.testing.assert_allclose(column(result, "elevation"), own.elevation, atol=2.5)
    assert np.median(np.abs(column(result, "depth") / own.depth - 1)) < 0.06
    assert [site["name"] for site in result.sites if "gain-" in (site["findings"] or "")] == ["S20"]


def test_vs30_comes_from_the_logs_and_holds(result, own):
    truth, others = np.array([own.model(n).vs30 for n in range(COUNT)]), slice(LOGS[0])
    assert {site["scale_from"] for site in result.sites[others]} == {"neighbours"}
    assert (result.sites[-1]["grade"], result.sites[0]["grade"]) == ("measured", "estimated")
    low, high = (column(result, f"vs30_{end}_percent") for end in (5, 95))
    assert np.mean(((low < truth) & (truth < high))[others]) > 0.75
    assert np.median(np.abs(column(result, "vs30") / truth - 1)) < 0.1
    classes = [
        site["nehrp_class"] == "CDE"[int(truth[n] <= 360) + int(truth[n] < 180)]
        for n, site in enumerate(result.sites)
    ]
    assert np.mean(classes) > 0.8


def test_gdal_reads_each_grid_in_its_place(result, folder, own):
    maps, points = folder / "out/maps", own.points + towns.ORIGIN
    names = {path.stem: path for path in maps.glob("*.tif")}
    names |= {"flat": f"netcdf:{maps}/surfaces.nc:depth", "volume": f"netcdf:{maps}/vs.nc:vs"}
    found = {}
    for name, path in names.items():
        with rasterio.open(path) as file:
            assert (file.crs.to_epsg(), file.res) == (32631, (80, 80)), name
            found[name] = np.array(list(file.sample(points))).squeeze()
            assert file.read(1, masked=True).mask.any(), name
    for key in ("depth", "f0", "vs30"):
        assert np.nanmedian(np.abs(found[key] / column(result, key) - 1)) < 0.06, key
        assert np.all(found[f"{key}_5_percent"] < found[f"{key}_95_percent"])
    assert np.median(np.abs(found["bedrock_elevation"] - own.elevation + own.depth)) < 2.5
    np.testing.assert_allclose(found["flat"], found["depth"])
    np.testing.assert_allclose(sum(v for k, v in found.items() if "class" in k), 1, atol=1e-5)
    thickness = np.diff([0, 1, 2, 3, 4, 6, 8, 10, 12.5, 15, 20, 25, 30])
    assert np.median(
        30 / (1 / found["volume"][:, :12] @ thickness) / found["vs30"]
    ) == pytest.approx(1, abs=0.06)
    contours = json.loads((maps / "contours.geojson").read_bytes())["features"]
    [line, *_] = (each for each in contours[::-1] if each["properties"]["quantity"] == "depth")
    with rasterio.open(names["depth"]) as file:
        on_it = np.ravel(list(file.sample(line["geometry"]["coordinates"][0])))
    assert np.median(on_it) == pytest.approx(line["properties"]["value"], rel=0.03)


def test_the_pages_and_the_clients_files(result, folder):
    index = (folder / "out/index.html").read_text(encoding="utf-8")
    for words in ("from S2 to S20 to S30", "Map of Depth", "Map of Vs30", "One more borehole"):
        assert words in index
    with (folder / "out/maps/cross_validation.csv").open(encoding="utf-8-sig") as file:
        assert [hole["name"] for hole in csv.DictReader(file)] == [f"S{n}" for n in range(HOLES)]
    report = (folder / "out/sites/S20/report.html").read_text(encoding="utf-8")
    site = result.sites[20]
    for words in (
        "../../index.html",
        f"{site['latitude']:.6f}",
        f"{site['depth']:.3g} m",
        "wrong gain",
    ):
        assert words in report
    assert sitefx.read_result(folder / "out/maps/prior.json").logs == len(LOGS)
    sitefx.deliver(result, folder / "client", feet=True)
    assert len(docx.Document(folder / "client/report.docx").inline_shapes) == 9


@pytest.fixture
def small(tmp_path, monkeypatch):
    """Runs a list, and draws nothing."""
    monkeypatch.setattr("sitefx.jobs.survey.page._picture", lambda *_, **__: "")
    monkeypatch.setattr(
        procedure, "on_local_cores", lambda do, items, _: ((w, do(w)) for w in items)
    )

    def run(header, rows, **options):
        return sitefx.survey(
            write_list(tmp_path, rows, header), tmp_path / "out", **{"cell_size": 200} | options
        )

    return run


def codes(result):
    return [finding.code for finding in result.findings]


@pytest.mark.parametrize(
    ("law", "depth"), [(None, 100 * 2**-1.2), (240, 30), ("parolai", 108 * 2**-1.551)]
)
def test_with_no_borehole_it_names_its_law(small, law, depth):
    result = small(("name", "f0 (Hz)"), [("A", 2)], law=law)
    [site] = result.sites
    assert (site["depth"], codes(result)) == (pytest.approx(depth, rel=0.02), ["depth-law-assumed"])
    assert site["depth_95_percent"] > 1.4 * depth


def test_each_zone_has_its_own_law(small):
    f0 = np.geomspace(1, 8, 16)
    speed = np.where(np.arange(16) % 2, 400, 200)
    rows = [
        (f"S{n}", f0[n], "AB"[n % 2], speed[n] / 4 / f0[n] if n not in (6, 7) else "")
        for n in range(16)
    ]
    result = small(("Site", "f0", "Zone", "Depth to bedrock"), rows)
    np.testing.assert_allclose(column(result, "depth"), speed / 4 / f0, rtol=0.06)
    result = small(("name", "f0", "zone"), [row[:3] for row in rows], law={"a": 200, "B": 400})
    np.testing.assert_allclose(column(result, "depth"), speed / 4 / f0, rtol=1e-4)
    with pytest.raises(sitefx.InputError, match="zone 'c'"):
        small(("name", "f0", "zone"), [row[:3] for row in rows], law={"C": 200})


def test_listed_cells_are_read_or_named(small):
    cells = ["80 m", "131.2 ft", "20", "10", ">400", "rock?", ""]
    rows = [(f"S{n}", f0, cells[n]) for n, f0 in enumerate((1, 2, 4, 8, 1.5, 3, 5))]
    result = small(("name", "f0", "depth"), [*rows, ("odd", "-3", "")])
    depths = [site["depth"] for site in result.sites]
    assert (depths[4:6], result.sites[4]["depth_5_percent"]) == ([None, None], 400)
    assert [*depths[:4], depths[6]] == pytest.approx([80, 40, 20, 10, 16], rel=0.06)
    for words in ("rock?", "wrong at S4", "'-3' is not from"):
        assert words in " ".join(result.warnings)


SQUARE = [(4.35 + n % 3 / 300, 50.8 + n // 3 / 400) for n in range(9)]
IN_FEET = Transformer.from_crs(4326, 2227, always_xy=True).transform
WAYS = {
    "one cell": (["position"], lambda e, n: [f"{n}, {e}"], None),
    "hemispheres": (
        ["GPS"],
        lambda e, n: [f"{int(n)}°{n % 1 * 60:.4f}'N {int(e)}°{e % 1 * 60:.4f}'E"],
        None,
    ),
    "a GIS's": (["geometry"], lambda e, n: [f"POINT ({e} {n})"], None),
    "degrees as x and y": (["X", "Y"], lambda e, n: [e, n], None),
    "grouped": (
        ["Easting", "Northing"],
        lambda e, n: [
            f"{v:,.2f}" for v in Transformer.from_crs(4326, 31370, always_xy=True).transform(e, n)
        ],
        "EPSG:31370",
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_coordinates_as_people_type_them(small, way):
    header, cells, crs = WAYS[way]
    result = small(
        ("name", "f0", *header), [(n, 2, *cells(*p)) for n, p in enumerate(SQUARE[:2])], crs=crs
    )
    np.testing.assert_allclose(
        [column(result, "longitude"), column(result, "latitude")],
        np.transpose(SQUARE[:2]),
        atol=2e-6,
    )


def test_a_system_in_feet_keeps_its_feet(small, tmp_path):
    places = [IN_FEET(east - 126.5, north - 13) for east, north in SQUARE]
    small(
        ("name", "f0", "x", "y"),
        [(n, 1 + n, *p) for n, p in enumerate(places)],
        crs="EPSG:2227",
        cell_size=30.48006096,
    )
    with rasterio.open(tmp_path / "out/maps/f0.tif") as file:
        assert file.res == pytest.approx((100, 100))
        np.testing.assert_allclose(np.ravel(list(file.sample(places))), np.arange(1, 10), rtol=0.25)


def test_a_stray_is_named_and_stale_maps_go(small, tmp_path):
    rows = [(f"S{n}", 2 + n / 9, north, east) for n, (east, north) in enumerate(SQUARE)]
    result = small(("name", "f0", "lat", "lon"), [*rows, ("swapped", 2, *SQUARE[0])])
    assert ("position-far" in codes(result), result.sites[-1]["findings"]) == (True, "position-far")
    with rasterio.open(tmp_path / "out/maps/depth.tif") as file:
        assert (file.crs.to_epsg(), max(file.shape) < 20) == (32631, True)
    (tmp_path / "out/maps/mine.tif").write_text("mine")
    small(("name", "f0"), [("A", 2)])
    assert [path.name for path in (tmp_path / "out/maps").iterdir()] == ["mine.tif"]


def test_without_the_extra_it_still_maps(small, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    rows = [(f"S{n}", 2 + n / 9, north, east) for n, (east, north) in enumerate(SQUARE)]
    assert "maps-not-placed" in codes(small(("name", "f0", "lat", "lon"), rows))
    assert {p.suffix for p in (tmp_path / "out/maps").iterdir()} == {".nc", ".geojson"}
    with pytest.raises(sitefx.InputError, match=r"\[maps\]"):
        small(("name", "f0"), [("A", 2)], dem="dem.tif")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--dem sites.csv", "no elevation model"),
        ("--dem none.tif", "no such file"),
        ("--law smith", "law must be"),
        ("--crs EPSG:999999", "is not known"),
        ("--section A Q", "site 'Q'"),
        ("--cell-size 0", "cell_size must be"),
    ],
)
def test_bad_options_are_refused_before_any_work(tmp_path, monkeypatch, capsys, flags, message):
    monkeypatch.chdir(tmp_path)
    write_list(tmp_path, [("A", 2)], ("name", "f0"))
    assert main(["survey", "sites.csv", "-o", "out", *flags.split()]) == 2
    assert (message in capsys.readouterr().err, (tmp_path / "out").exists()) == (True, False)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,f0,Depth (ft bgs),Elevation (m amsl)\nA,2,100,5", {"depth": 30.48, "elevation": 5}),
        (
            "Lengths in feet\nname,Frequency,depth,z\nA,2,100,-9999",
            {"depth": 30.48, "elevation": None},
        ),
        (
            "name,f0,Depth (yd),Vs30 (fps),zone\nA,2,9,1000,n/a",
            {"listed_depth": None, "vs30": 304.8, "zone": None},
        ),
        (
            "Name;X;Y;f0;z;Remark\nA;400.000;5.500.000;1,2;1.050;2.1",
            {"x": 4e5, "f0": 1.2, "elevation": 1050},
        ),
        ("name,depth\nA,0", {"depth": 0.3}),
    ],
)
def test_units_and_marks_in_a_list(small, tmp_path, text, expected):
    (tmp_path / "typed.csv").write_text(text)
    [site] = sitefx.survey(tmp_path / "typed.csv", tmp_path / "out").sites
    assert {key: site[key] for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("crs", "unit", "scale"), [(2227, "(m)", 1200 / 3937), (2227, "(ft)", 1), (3857, "", 1)]
)
def test_coordinates_keep_their_place_and_their_scale(small, tmp_path, crs, unit, scale):
    degrees = np.array(SQUARE) - [126.5, 13]
    places = np.transpose(Transformer.from_crs(4326, crs, always_xy=True).transform(*degrees.T))
    header = "name", "f0", f"x {unit}", f"y {unit}"
    result = small(header, [(n, 2, *p * scale) for n, p in enumerate(places)], crs=f"EPSG:{crs}")
    np.testing.assert_allclose(column(result, "longitude"), degrees[:, 0], atol=1e-6)
    with rasterio.open(tmp_path / "out/maps/f0.tif") as file:
        assert file.crs.to_epsg() == (32610 if crs == 3857 else crs)
    swapped = small(header, [("A", 2, *places[0, ::-1] * scale)], crs=f"EPSG:{crs}")
    assert ("crs-unlikely" in codes(swapped), "crs-unlikely" in codes(result)) == (
        crs != 3857,
        False,
    )


def test_one_wild_peak_digs_no_pit_and_an_outcrop_is_no_soil(small, tmp_path):
    own = towns.town("filled valley", 1, 30)
    own.f0[7], (least, most) = 0.2, towns.drilled(own, 6, np.random.default_rng(0))
    least[29] = most[29] = 0
    vs30 = [0.7 * own.model(n).vs30 if n in (10, 11, 12, 13) else "" for n in range(30)]
    more = {"vs30": vs30, "f0": [*own.f0[:29], ""]}
    result = sitefx.survey(towns.listed(tmp_path, own, least, most, more), tmp_path / "out")
    assert "against-neighbours" in result.sites[7]["findings"]
    with rasterio.open(tmp_path / "out/maps/depth.tif") as file:
        assert file.read(1).max() < 2 * own.depth.max()
    assert result.sites[29]["vs30"] > 600
