"""Priors that are fitted to logs, and the jobs that take them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sitefx
from sitefx.cli import main
from sitefx.inversion.prior.fitting import Logs, blocked, fitted_statistics
from sitefx.inversion.prior.layering import Layering, stretched
from sitefx.inversion.prior.profiles import Profiles
from sitefx.inversion.prior.statistics import Statistics, default_statistics
from sitefx.inversion.regional import WEIGHT_OF_DEFAULT
from sitefx.io.logs import read_logs
from sitefx.report.result import report_of
from tests.support.records import TWO_LAYERS
from tests.support.shared import shared
from tools.fit_prior import fitted_without, gains_from_few

BRIEF = {"smc": {"walkers": 32, "evaluations": 6000, "samples": 100}}


def soft_logs(count):
    """A plain of clay, whose Vs30 is near 125 m/s."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        vs = np.array([90, 110, 135, 165, 200]) * np.exp(rng.normal(0, 0.1, 5))
        thickness = np.array([3, 7, 12, 18]) * rng.uniform(0.7, 1.3, 4)
        yield sitefx.LayeredModel(thickness, 2 * vs, vs, [1700] * 5)


@pytest.fixture(scope="module")
def clay():
    return sitefx.fit_prior(soft_logs(60), "Clay <plain>")


@pytest.fixture(scope="module")
def hv():
    return sitefx.forward("dfa-fullwave", TWO_LAYERS, np.geomspace(1, 10, 20))


@given(st.lists(st.tuples(st.floats(0.02, 30), st.floats(40, 3000)), min_size=1, max_size=60))
def test_blocking_keeps_the_depth_and_the_travel_time(layers):
    thickness, vs = np.transpose(layers)
    base, joined = blocked(thickness, vs)
    assert len(base) <= 25
    assert base[-1] == pytest.approx(thickness.sum())
    assert np.sum(np.diff(base, prepend=0) / joined) == pytest.approx(np.sum(thickness / vs))


def test_a_finely_sampled_log_counts_as_its_layers_do():
    depth = np.arange(0.25, 40, 0.5)
    vs = np.where(depth < 12, 150, 400) * np.exp(np.random.default_rng(0).normal(0, 0.03, 80))
    base, joined = blocked(np.full(80, 0.5), vs)
    assert base.tolist() == [12, 40]
    assert joined == pytest.approx([150, 400], rel=0.02)


def test_the_likelihood_of_uniform_logs_adds_up_to_the_chance_of_no_interface():
    of, ln_vs = default_statistics(), np.linspace(1, 10, 2001)
    uniform = Profiles(np.full((len(ln_vs), 1), 25.0), np.column_stack([ln_vs, ln_vs]))
    layering = Layering(8.0, of)
    density = np.exp(layering.log_likelihood(uniform, np.full(len(ln_vs), 8.0)))
    chance = np.average(np.exp(-of.rate * layering.total), weights=of.odds)
    assert density.sum() * (ln_vs[1] - ln_vs[0]) == pytest.approx(chance, rel=1e-3)


def test_the_fit_finds_the_statistics_that_logs_were_drawn_from():
    usual = default_statistics()
    truth = replace(usual, surface=usual.surface + 0.4, rate=usual.rate * 1.5)
    logs, others = (Logs.drawn(truth, np.random.default_rng(seed), 600) for seed in (1, 2))
    found = fitted_statistics(logs, usual, 10)
    assert np.average(found.surface, weights=found.odds) == pytest.approx(
        np.average(truth.surface, weights=truth.odds), abs=0.08
    )
    before, after, best = (others.log_likelihood(each).mean() for each in (usual, found, truth))
    assert best - after < 0.2 * (best - before)


def test_few_logs_shrink_toward_the_default(clay):
    usual = sitefx.FittedPrior(default_statistics().rounded(), 1, 30).summary()["vs30"]
    few = sitefx.fit_prior(soft_logs(2)).summary()["vs30"]
    assert 0.85 * usual < few < usual
    assert 125 < clay.summary()["vs30"] < 0.7 * usual
    assert clay.summary()["vs30_high"] > 300  # it still allows other ground


def test_sites_are_soft_or_stiff_as_a_whole():
    profiles = Layering(300.0, default_statistics()).draw(np.random.default_rng(0), 3000)
    upper, lower = profiles.mean_ln_vs(np.array([2.0, 10, 30])).T
    assert np.corrcoef(upper, lower)[0, 1] > 0.6
    assert stretched(np.array([0.0, 2.0])) == pytest.approx([0, np.log(2)])


def test_the_default_is_what_its_script_fits():
    shared("profiles/utah.csv")
    from tests.support.measured import logs_of

    logs = Logs.of([*logs_of("utah").values()])
    ours, again = (
        logs.log_likelihood(s).mean() for s in (default_statistics(), fitted_without(None))
    )
    assert ours == pytest.approx(again, abs=0.1)
    assert min(gains_from_few("utah", WEIGHT_OF_DEFAULT)) > 0


def test_it_is_stored_moves_the_answer_and_is_named_in_the_report(clay, tmp_path):
    clay.write(tmp_path / "clay.json")
    again = sitefx.read_result(tmp_path / "clay.json")
    assert again == clay
    # In dry ground, no Vp of water hints at the scale.
    dry = replace(next(soft_logs(1)), vs=[90, 110, 135, 165, 700], vp=[180, 220, 270, 330, 1400])
    hv = sitefx.forward("dfa-fullwave", dry, np.geomspace(0.4, 10, 20))
    usual, own = (sitefx.invert(hv, prior=p, water_table=1000) for p in (None, again))
    assert own.vs30 < 0.85 * usual.vs30
    assert "the prior Clay &lt;plain&gt;. Fitted to 60 logs" in report_of(own)
    assert "of the prior <b>" not in report_of(usual)
    own.write(tmp_path / "out.json")
    assert sitefx.read_result(tmp_path / "out.json") == own
    assert len(clay.plot(tmp_path / "clay.png").axes[0].lines) == 2
    with pytest.raises(sitefx.InputError, match="read_result"):
        sitefx.invert(hv, prior="clay.json")


@pytest.mark.parametrize(
    "change", [{"scatter": [0.1]}, {"pull": 1e9}, {"odds": [1, 0, 1]}, {"more": 1}, {"jump": [1]}]
)
def test_a_damaged_prior_is_refused(clay, change, tmp_path):
    clay.write(path := tmp_path / "clay.json")
    stored = json.loads(path.read_text(encoding="utf-8"))
    stored["result"]["statistics"] |= change
    path.write_text(json.dumps(stored), encoding="utf-8")
    with pytest.raises(sitefx.InputError, match=r"clay\.json"):
        sitefx.read_result(path)


def test_an_inversion_counts_only_as_deep_as_it_measured(hv):
    curve = sitefx.forward("dispersion", TWO_LAYERS, np.geomspace(8, 40, 8))
    measured = replace(sitefx.invert(curve, plugin_options=BRIEF), converged=True, warnings=())
    guessed = replace(sitefx.invert(hv, plugin_options=BRIEF), converged=True, warnings=())
    prior = sitefx.fit_prior([measured, guessed, replace(measured, converged=False), measured])
    assert (prior.logs, prior.depth) == (1, pytest.approx(measured.resolved_depth))
    assert prior.warnings == (
        "Left out, as its data do not measure Vs: item 2.",
        "Left out, as it is unreliable: item 3.",
        "Left out, as it repeats another: item 4.",
    )


@pytest.mark.parametrize(
    ("models", "name", "message"),
    [
        ([], "a", "no log to fit"),
        ([3.5], "a", "item 1 is a float"),
        (sitefx.LayeredModel([1], [300, 400], [100, 200], [1700, 1800]), "a", "depth is not"),
        ("no such *.csv", "a", "no file matches"),
        ([TWO_LAYERS], "default", "another name"),
        ([TWO_LAYERS], "a\nb", "one line"),
    ],
)
def test_what_cannot_be_fitted_is_refused(models, name, message):
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.fit_prior(models, name)


@pytest.mark.parametrize(
    "text",
    [
        "log,thickness_m,vs_m_s\nA,2,100\nA,8,200\nB 2,5.5,150\nB 2,20,300\n",
        "log,thickness_m,vs_m_s\n1,2,100\n2,5.5,150\n1,8,200\n2,20,300\nTotal,35.5,750",
        "Borehole;Top;Bottom;Vs (m/s)\r\nA;0;2;100\r\n;2;10;200\r\nB;0;5,5;150\r\n;5,5;25,5;300",
        "vs\tdepth\tsite\n100\t2\tA\n200\t10\tA\n150\t5.5\tB\n300\t25.5\tB\n",
    ],
)
def test_a_table_of_many_logs(text, tmp_path):
    (tmp_path / "logs.csv").write_bytes(text.encode())
    found = [(log.thickness.tolist(), log.vs.tolist()) for log in read_logs(tmp_path / "logs.csv")]
    assert found == [([2, 8], [100, 200]), ([5.5, 20], [150, 300])]


@pytest.mark.parametrize(
    ("text", "depths"),
    [
        ("name,thickness,vs\nFill,2,100\nClay,8,200\nSand,5,300\n", [15]),
        ("Boring,name,thickness,vs\n1,Fill,2,100\n1,Clay,8,200\n2,Sand,5,300\n", [10, 5]),
        ("site,hole,thickness,vs\nX,A,2,100\n,A,8,200\n,B,5,300\nY,B,7,150\n", [10, 5, 7]),
        ("Layer,thickness,vs\n1,2,100\n2,8,200\nTotal,10,300\n", [10]),
        ("thickness,vs\n10,100\n999,500\n", [12]),
    ],
)
def test_what_is_one_log_and_how_deep_it_goes(text, depths, tmp_path):
    (tmp_path / "logs.csv").write_text(text)
    assert [log.thickness.sum() for log in read_logs(tmp_path / "logs.csv")] == depths


def test_a_faulty_log_among_many_is_named_and_left_out(tmp_path):
    sound, faulty = "{0},0,4,100\n{0},4,9,{1}\n", "C,1.5,4,100\nC,4,9,200\nD,0,4,90\nD,6,9,200\n"
    (path := tmp_path / "logs.csv").write_text("log,top,base,vs\n" + faulty)
    with pytest.raises(sitefx.InputError, match="C: line 2: the first layer's top"):
        read_logs(path)
    path.write_text(path.read_text() + sound.format("A", 200) + sound.format("B", 300))
    with pytest.warns(sitefx.SitefxWarning) as caught:
        assert [log.vs[-1] for log in read_logs(path)] == [200, 300]
    assert [str(each.message).split("left out the log ")[1][0] for each in caught] == ["C", "D"]


def test_a_column_that_may_name_the_logs_is_not_dropped_silently(tmp_path):
    (tmp_path / "logs.csv").write_text("Sondage,thickness,vs\nA,9,100\nB,8,200\n")
    with pytest.warns(sitefx.SitefxWarning, match="Sondage"):
        assert sitefx.fit_prior(tmp_path).logs == 1


def test_velocities_assigned_by_unit_leave_a_usable_prior():
    rng, vs = np.random.default_rng(0), np.array([150.0, 250, 400])
    logs = [
        sitefx.LayeredModel(rng.uniform([3, 12], [7, 22]), 2 * vs, vs, [1800] * 3)
        for _ in range(150)
    ]
    prior = sitefx.fit_prior(logs)
    assert prior.summary()["vs30"] == pytest.approx(np.median([m.vs30 for m in logs]), rel=0.2)
    assert min(prior.statistics["scatter"]) >= 0.05


def test_logs_that_the_prior_cannot_follow_are_named():
    rock = [replace(log, vs=10 * log.vs, vp=10 * log.vp) for log in soft_logs(5)]
    assert [finding.code for finding in sitefx.fit_prior(rock).findings] == ["prior-unlike-logs"]


def test_the_command_and_a_survey(hv, tmp_path, capsys):
    for number, model in enumerate(soft_logs(4)):
        model.write(tmp_path / f"{number}.model")
    fit = ["fit-prior", str(tmp_path / "*.model"), "-o", str(path := tmp_path / "plain.json")]
    assert main(fit) == 0
    assert "The prior plain. Fitted to 4 logs" in capsys.readouterr().out
    assert main(fit) == 2

    hv.write(tmp_path / "hv.csv")
    brief = ["--set", "smc.evaluations=500", "--set", "smc.walkers=16", "-q", "--prior", str(path)]
    assert main(["invert", str(tmp_path / "hv.csv"), "-o", str(tmp_path / "a.json"), *brief]) == 0
    assert sitefx.read_result(tmp_path / "a.json").provenance.settings["prior"]["name"] == "plain"

    (tmp_path / "sites.csv").write_text(
        "name,records,prior\nA,hv.csv,\nB,hv.csv,default\nC,hv.csv,c.json"
    )
    replace(sitefx.read_result(path), name="third").write(tmp_path / "c.json")

    def survey():
        options = {"prior": path, "plugin_options": {"smc": {"evaluations": 500, "walkers": 16}}}
        done = sitefx.survey(
            tmp_path / "sites.csv", tmp_path / "out", job="invert", workers=1, **options
        )
        results = (sitefx.read_result(tmp_path / "out" / "sites" / name) for name in "ABC")
        return done.reused, [result.provenance.settings["prior"]["name"] for result in results]

    assert survey() == (0, ["plain", "default", "third"])
    replace(sitefx.read_result(path), name="refitted").write(path)
    assert survey() == (2, ["refitted", "default", "third"])


def test_statistics_survive_their_vector():
    usual = default_statistics()
    assert Statistics.of(usual.at(usual.vector()).rounded()) == usual
