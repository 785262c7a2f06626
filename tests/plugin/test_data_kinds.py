"""Kinds of data, both built in and from the example package."""

import ast
import json
import os
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import j0

import sitefx
from sitefx.inversion.target import in_band
from sitefx.plugin import registry
from sitefx.report.result import report_of
from tests.support.records import TWO_LAYERS
from tests.support.shared import ROOT

DEPTHS = np.arange(2.0, 37, 2)
TIMES = np.minimum(DEPTHS, 20) / 200 + np.maximum(DEPTHS - 20, 0) / 800  # of TWO_LAYERS


@pytest.fixture(scope="module")
def example():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "plugins/example")
        return sitefx.Registry([import_module("sitefx_example.downhole")])


@pytest.fixture(scope="module")
def downhole(example):
    return sitefx.Curve(DEPTHS, TIMES, 0.02, kind="downhole")


@pytest.fixture(scope="module")
def joint(record, downhole, example):
    return sitefx.site(record, window=20, fit_band=(1, 8), curves=downhole, registry=example)


def test_no_module_outside_the_kinds_compares_a_kind_with_a_literal():
    names, found = set(sitefx.Registry(installed=False).data_kinds.plugins), []
    for path in (
        p
        for top in ("sitefx", "plugins/sitefx_plugins", "server")
        for p in (ROOT / top).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            literals = (
                {n.value for n in ast.walk(node) if isinstance(n, ast.Constant)}
                if isinstance(node, ast.Compare)
                else set()
            )
            if literals & names and any(word in ast.unparse(node) for word in ("kind", "predicts")):
                found.append(f"{path.name}: {ast.unparse(node)}")
    assert len(names) == 8
    assert found == []


def test_a_new_kind_fixes_the_scale_through_site(joint):
    inversion = joint.inversion
    assert (inversion.scale_from, inversion.grade) == ("downhole test", "measured")
    low, high = inversion.vs30_interval()
    assert low < TWO_LAYERS.vs30 < high < 1.2 * low
    assert inversion.resolved_depth == 36
    assert "the velocity scale comes from the downhole test" in str(joint)


def test_it_appears_in_the_report_along_its_own_axis(joint, tmp_path):
    page = report_of(joint)
    assert "Travel time, from 2 to 36 m" in page
    assert "Scale from the downhole test" in page
    [ax] = [a for a in joint.plot(tmp_path / "a.png").axes if a.get_xlabel() == "Travel time (s)"]
    assert (ax.get_ylabel(), ax.yaxis_inverted(), ax.get_yscale()) == ("Depth (m)", True, "linear")


def test_its_result_opens_whole_where_the_plugin_is_absent(joint, tmp_path, monkeypatch):
    joint.write(tmp_path / "a.json")
    expected = joint.summary(), report_of(joint)
    monkeypatch.delitem(registry._KNOWN_KINDS, "downhole")
    stored = sitefx.read_result(tmp_path / "a.json")
    assert stored.inversion.fits[1].observed.data_kind.axis.unit == "Hz"
    assert (stored.summary(), report_of(stored)) == expected


def test_a_shallow_borehole_gets_its_own_remedy(downhole, example):
    short = sitefx.Target(downhole, band=(1, 12))
    result = sitefx.invert(short, registry=example, plugin_options={"smc": {"evaluations": 5000}})
    assert any(f.code == "shallow-data" and "deeper borehole" in f for f in result.findings)


def test_its_table_is_written_and_read_by_its_own_columns(downhole, tmp_path):
    downhole.write(path := tmp_path / "a.csv")
    assert "depth_m,travel_time_s,sigma_ln" in path.read_text()
    again = sitefx.read_curve(path)
    np.testing.assert_allclose(
        [again.frequency, again.value, again.sigma], [DEPTHS, TIMES, downhole.sigma]
    )
    path.write_text("Travel time (s);Depth (m);Error (s);Remark\n0,01;2;0,001;a\n0,02;4;0,001;b\n")
    typed = sitefx.read_curve(path, kind="downhole")
    assert (typed.value.tolist(), typed.lognormal) == ([0.01, 0.02], False)
    assert [finding.code for finding in typed.findings] == ["input-ignored"]


@pytest.mark.parametrize(
    "header", ["depth (ft),travel time", "depth,travel time (ms)", "depth,depth", "1,2"]
)
def test_a_table_in_other_units_or_without_its_columns_is_refused(example, tmp_path, header):
    (path := tmp_path / "a.csv").write_text(f"{header}\n2,10\n4,20\n")
    with pytest.raises(sitefx.InputError, match=r"Depth \(m\) and Travel time \(s\)"):
        sitefx.read_curve(path, kind="downhole")


def test_an_installed_kind_and_prior_work_from_the_command(
    with_plugins, record, downhole, tmp_path
):
    record.write(tmp_path / "a.mseed", "MSEED")
    downhole.write(tmp_path / "a.csv")
    line = "site a.mseed --curve a.csv --prior soft-plain -o a.json --window 20"
    line += " --set smc.evaluations=500"
    command = [sys.executable, "-m", "sitefx", *line.split()]
    subprocess.run(command, cwd=tmp_path, env=os.environ | with_plugins, check=True)
    stored = json.loads((tmp_path / "a.json").read_text(encoding="utf-8"))
    assert stored["summary"]["scale_from"] == "downhole test"
    assert stored["result"]["inversion"]["provenance"]["settings"]["prior"]["name"] == "soft-plain"


def test_a_band_in_hertz_leaves_depths_alone(downhole):
    hv = sitefx.Curve([1, 2, 3, 4, 20], [1, 2, 3, 2, 1], horizontal="total")
    assert [len(target.usable) for target in in_band([hv, downhole], (0.5, 15))] == [4, len(DEPTHS)]


def test_data_that_fix_the_scale_are_forgiven_no_wrong_gain(downhole, example):
    space = sitefx.ModelSpace(layers=[{"thickness": 20, "vs": (250, 260)}, {"vs": 1000}])
    result = sitefx.invert(downhole, space, optimizer="levenberg-marquardt", registry=example)
    assert [(doubt.code, doubt.subject) for doubt in result.doubts] == [
        ("curve-missed", "travel time")
    ]


def test_site_refuses_a_second_hv(record):
    with pytest.raises(sitefx.InputError, match="and not H/V"):
        sitefx.site(record, dispersion=record.sitefx.hvsr())


def test_a_survey_takes_other_kinds_in_its_column_of_curves(
    with_plugins, record, downhole, tmp_path
):
    record.write(tmp_path / "a.mseed", "MSEED")
    downhole.write(tmp_path / "a.csv")
    (tmp_path / "sites.csv").write_text(
        "name,records,curves,prior\nA,a.mseed,a.csv,soft-plain\nB,a.mseed,,"
    )
    line = "survey sites.csv -o out --job site --window 20 --workers 1 --set smc.evaluations=500"
    command = [sys.executable, "-m", "sitefx", *line.split()]
    subprocess.run(command, cwd=tmp_path, env=os.environ | with_plugins, check=True)
    given, bare = (sitefx.read_result(tmp_path / "out/sites" / name).inversion for name in "AB")
    assert (given.scale_from, given.provenance.settings["prior"]["name"]) == (
        "downhole test",
        "soft-plain",
    )
    assert any("set the column depth" in finding for finding in bare.findings)


def test_a_kind_must_be_an_instance_and_may_not_take_a_built_in_name():
    class Rival(sitefx.DataKind):
        name = "hv"

    class Module:
        def __init__(self, kind):
            self.kind = kind

        @sitefx.hookimpl
        def sitefx_register_data_kinds(self, register):
            register(self.kind)

    assert "instance of sitefx.DataKind" in str(sitefx.Registry([Module(Rival)]).failures)
    with pytest.raises(sitefx.PluginError, match="'hv' is provided by both"):
        sitefx.Registry([Module(Rival())])


@given(st.floats(2, 60), st.floats(100, 900))
def test_coherency_gives_the_wavelengths_of_akis_formula(radius, velocity):
    frequency = np.geomspace(0.1, 12, 200) * velocity / (2 * np.pi * radius)
    value = j0(2 * np.pi * frequency * radius / velocity)
    curve = sitefx.Curve(frequency, value, kind="coherency", forward_options={"radius": radius})
    expected = (
        velocity
        / frequency[(value < j0(0.6)) & (frequency * radius / velocity < 3.2 / (2 * np.pi))]
    )
    np.testing.assert_allclose(curve.data_kind.wavelengths(curve), expected, rtol=1e-3)


def test_coherencies_alone_can_measure_vs30():
    bands = {4.0: (5, 24), 25.0: (2, 6)}
    curves = [
        sitefx.forward("spac", TWO_LAYERS, np.geomspace(*band, 8), radius=r, modes=1)
        for r, band in bands.items()
    ]
    layers = [{"thickness": (10, 40), "vs": (100, 400)}, {"vs": 800}]
    result = sitefx.invert(
        curves, sitefx.ModelSpace(layers=layers, vp_relation="kitsunezaki"), optimizer="smc"
    )
    assert result.grade == "measured"
    assert result.vs30 == pytest.approx(TWO_LAYERS.vs30, rel=0.05)


def test_a_group_velocity_is_not_taken_for_a_phase_velocity():
    """At the Airy phase it is half of it, so dividing it by the frequency is far out."""
    frequency = np.geomspace(1, 8, 200)
    phase, group = (
        sitefx.forward("dispersion", TWO_LAYERS, frequency, wave="love", velocity=v)
        for v in ("phase", "group")
    )
    true = phase.value / frequency
    np.testing.assert_allclose(group.data_kind.wavelengths(group), true, rtol=0.03)
    assert np.min(group.value / frequency / true) < 0.5
