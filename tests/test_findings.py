"""Findings: their codes, their subjects, and remedies that fit the job and the interface."""

import ast
import copy
import json
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sitefx
from sitefx.cli import _group, main
from sitefx.core.findings import Interface, about, advice, using
from sitefx.io import old_sentences
from sitefx.io.results import format_result, parse_result
from sitefx.methods.basin.options import BasinOptions
from sitefx.methods.basin.waves.options import LineOptions
from sitefx.report.result import report_of
from sitefx.workbench.controls import CONTROLS
from tests.support import shots
from tests.support.arrays import plane_waves
from tests.support.records import TWO_LAYERS
from tests.support.shared import ROOT

BRIEF = {"smc": {"walkers": 16, "evaluations": 500, "samples": 50}}
SOURCES = [*ROOT.glob("sitefx/**/*.py"), *ROOT.glob("plugins/sitefx_plugins/**/*.py")]
TREES = [ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES]


def calls_of(name):
    nodes = (node for tree in TREES for node in ast.walk(tree))
    return [n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "id", "") == name]


def coded(result, code):
    return [finding for finding in result.findings if finding.code == code]


def test_the_manual_lists_every_code_with_its_severity():
    page = (ROOT / "docs/findings.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `([a-z0-9-]+)` \| (\w+) \| .+ \| .+ \|$", page, re.M)
    made = {
        (call.args[0].value, call.args[2].value if call.args[2:] else "warning")
        for call in calls_of("Finding")
        if call.args and all(isinstance(each, ast.Constant) for each in call.args[:3:2])
    }
    old = {
        (code, severity) for severity, codes in old_sentences._PATTERNS.items() for code in codes
    }
    assert sorted(listed) == sorted(made | old | {("uncoded", "warning")})
    assert old - made == {("band-too-narrow", "warning")}  # a band no longer hides the spread


def test_every_remedy_names_an_option_that_can_be_given():
    flags = {
        p.name for name in _group.list_commands(None) for p in _group.get_command(None, name).params
    }
    sentences = [
        s.value for call in calls_of("advice") for s in call.args if isinstance(s, ast.Constant)
    ]
    named = {name for sentence in sentences for name in re.findall(r"{(\w+)}", sentence)}
    assert len(named) > 10
    assert named - flags - {*BasinOptions.model_fields, *LineOptions.model_fields} == set()


def test_the_workbenchs_remedies_name_its_own_controls():
    scripts = "".join(
        p.read_text(encoding="utf-8") for p in ROOT.glob("sitefx/workbench/page/*.js")
    )
    for words in CONTROLS.names.values():
        assert re.search("“(.+)”", words)[1] in scripts


def test_no_finding_has_backticks():
    assert [ast.unparse(call) for call in calls_of("Finding") if "`" in ast.unparse(call)] == []


def test_a_remedy_is_spelt_for_its_interface_or_left_out():
    sentences = "Raise {taper}.", "Set {smc.walkers=9}."
    assert (
        advice(*sentences) == ' Raise the option taper. Set plugin_options={"smc": {"walkers": 9}}.'
    )
    with using(Interface({"taper": "--taper"}, "")):
        assert advice(*sentences, "Give {depth}.") == " Raise --taper."


@given(st.text(), st.text(), st.sampled_from(["note", "warning", "doubt"]), st.text())
def test_a_finding_survives_copying_and_storing(code, text, severity, subject):
    finding = sitefx.Finding(code, text, severity, subject)
    curve = sitefx.Curve([1], [1], kind="other", warnings=(finding,))
    stored = parse_result(format_result(curve))
    for again in (
        copy.deepcopy(finding),
        pickle.loads(pickle.dumps(finding)),
        *stored.findings,
        *stored.warnings,
    ):
        assert (again.code, again.text, again.severity, again.subject) == (
            code,
            text,
            severity,
            subject,
        )


def test_a_plain_sentence_is_an_uncoded_warning_and_a_severity_must_be_known():
    [finding] = about("Array 2", ["It leans."])
    assert (finding, finding.code, finding.severity) == ("Array 2: It leans.", "uncoded", "warning")
    with pytest.raises(sitefx.InputError, match="severity must be"):
        sitefx.Finding("a", "b", "fatal")


@pytest.fixture(scope="module")
def short_waves():
    return sitefx.forward("dispersion", TWO_LAYERS, np.geomspace(8, 40, 8))


@pytest.mark.filterwarnings("always::sitefx.SitefxWarning")
def test_more_evaluations_are_asked_for_by_keyword_or_by_flag(short_waves, tmp_path, capsys):
    [finding] = coded(sitefx.invert(short_waves, plugin_options=BRIEF), "not-converged")
    assert 'plugin_options={"smc": {"evaluations": 1000000}}' in finding
    short_waves.write(tmp_path / "a.csv")
    (tmp_path / "sites.csv").write_text("name,records\nA,a.csv")
    brief = ["--set", "smc.evaluations=500", "--set", "smc.walkers=16", "-q"]
    assert main(["invert", str(tmp_path / "a.csv"), *brief]) == 0
    assert re.search(
        r"--set smc.evaluations=1000000\..* \[not-converged\]", capsys.readouterr().err
    )
    survey = [
        "survey",
        str(tmp_path / "sites.csv"),
        "-o",
        str(tmp_path / "town"),
        "--job",
        "invert",
    ]
    assert main([*survey, *brief]) == 0
    assert "--set smc.evaluations" in sitefx.read_result(tmp_path / "town/sites/A").doubts[-1]
    assert "not-converged" in (tmp_path / "town/summary.csv").read_text(encoding="utf-8")


def test_the_way_to_reach_deeper_fits_what_measured_the_curve(short_waves):
    def remedy(curve):
        found = sitefx.invert_dispersion(curve, plugin_options=BRIEF)
        return coded(found, "shallow-data")[0]

    assert "lower frequencies" in remedy(short_waves)
    of_shots = remedy(
        sitefx.masw(shots.blow(shots.of_modes(offsets := 10 + shots.SPREAD)), offsets)
    )
    assert "longer spread" in of_shots
    assert "wider array" not in of_shots


def test_each_array_of_a_site_is_named_in_its_findings():
    layout = {"A": (0, 0), "B": (20, 0), "C": (10, 17), "D": (10, 6), "E": (-6, 12)}
    stream = plane_waves(layout, seconds=400)
    sound = stream.sitefx.array_dispersion(layout)
    stream[1].data *= -1
    faulty = stream.sitefx.array_dispersion(layout)
    tuning = BRIEF | {"abic": {"a": 0.2, "b": 10, "lambda2": 1}}
    result = sitefx.invert_dispersion([sound, faulty], plugin_options=tuning)
    [finding] = coded(result, "polarity-reversed")
    assert (finding.subject, finding[:11]) == ("Array 2", "Array 2: B ")
    assert "<h2>Array 2" in (page := report_of(result))
    assert "Array 2: B has reversed polarity" in page


def test_a_stored_grade_outlasts_a_change_of_the_rules(site_result, monkeypatch):
    text = format_result(site_result)
    monkeypatch.setattr("sitefx.inversion.appraisal._LEAST_PROMINENCE_SHARE", 100)
    stored = parse_result(text)
    assert (stored.inversion.grade, stored.findings) == ("estimated", site_result.findings)
    assert replace(stored.inversion).grade == "unreliable"


def test_the_grade_follows_from_the_findings(site_result):
    inversion = site_result.inversion
    assert "rests on the known depth" in coded(site_result, "vs30-estimated")[0]
    doubted = replace(
        inversion, warnings=(sitefx.Finding("mine.tilted", "It is tilted.", "doubt"),)
    )
    assert (doubted.grade, doubted.doubts) == ("unreliable", ("It is tilted.",))
    assert replace(inversion, converged=False, warnings=()).doubts[0].code == "not-converged"


def test_no_loss_of_its_words_makes_a_result_reliable(short_waves):
    doubt = sitefx.Finding("mine.tilted", "It is tilted.", "doubt")
    polished = sitefx.invert(
        replace(short_waves, warnings=(doubt,)), optimizer="levenberg-marquardt"
    )
    for result in (polished, parse_result(text := format_result(polished))):
        assert replace(result).doubts[0].code == "mine.tilted"
        assert replace(result, warnings=()).grade == "unreliable"
    for findings in ([], {}, "", [{"code": "a"}]):
        document = json.loads(text)
        document["result"]["findings"] = findings
        with pytest.raises(sitefx.InputError, match="is damaged"):
            parse_result(json.dumps(document))


def test_a_user_may_still_overrule_the_test_of_convergence(short_waves):
    result = sitefx.invert(short_waves, plugin_options=BRIEF)
    codes = [{d.code for d in r.doubts} for r in (result, replace(result, converged=True))]
    assert codes[0] - codes[1] == {"not-converged"}
    assert {type(doubt) for doubt in result.summary()["doubts"]} == {str}


def test_the_first_page_says_that_the_codes_were_read_second_hand(site_result):
    assert "read second-hand" in report_of(site_result).partition('class="sheet"')[0]
