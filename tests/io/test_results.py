import json
import pickle

import pytest

import sitefx
from sitefx.io.saving import write_files
from tests.support.records import TWO_LAYERS, white


def strict_json(path):
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)


def test_every_kind_of_result_comes_back_equal(site_result, tmp_path):
    predicted = sitefx.forward("dfa-fullwave", TWO_LAYERS, [3, 1, 2])
    unsampled = sitefx.invert(predicted, start=TWO_LAYERS, optimizer="levenberg-marquardt")
    no_peak = sitefx.hvsr(white(70))
    for result in (predicted, no_peak, site_result.by_time, site_result.inversion, unsampled):
        result.write(tmp_path / "a.json")
        assert strict_json(tmp_path / "a.json")["format_version"] == 3
        assert sitefx.read_result(tmp_path / "a.json") == result


def test_a_site_folder(site_result, tmp_path):
    site_result.write(tmp_path / "new")
    assert sitefx.read_result(tmp_path / "new") == site_result
    assert sitefx.read_model(tmp_path / "new/best.model") == site_result.inversion.best
    assert (
        strict_json(tmp_path / "new/result.json")["summary"]["vs30"] == site_result.inversion.vs30
    )


def test_replacing_a_site_folder_leaves_no_stale_curves(site_result, tmp_path):
    site_result.write(tmp_path)
    site_result.inversion.write(tmp_path)
    kept = {"amplification.csv", "design_model.csv", "vs_by_depth.csv"}
    assert {path.name for path in tmp_path.glob("*.csv")} == kept


def test_results_are_immutable_and_carry_their_provenance(site_result):
    provenance = site_result.inversion.provenance
    assert (provenance.seed, provenance.version) == (0, sitefx.__version__)
    assert "XX.SYNTH..HHZ" in provenance.inputs
    with pytest.raises(TypeError):
        provenance.settings["space"]["depth"] = 1
    with pytest.raises(ValueError, match="read-only"):
        site_result.hv.windows.value[0] = 1
    assert pickle.loads(pickle.dumps(site_result)) == site_result  # for process pools


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 3', '"format_version": 99', "upgrade"),
        ('"format": "sitefx"', '"format": "other"', "not a result stored by sitefx"),
        ('"value"', '"valu"', "damaged"),
        ("}\n}", "", "truncated"),
    ],
)
def test_files_that_cannot_be_opened(tmp_path, old, new, message):
    path = tmp_path / "a.json"
    sitefx.Curve([1], [2], horizontal="total").write(path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(sitefx.InputError, match=message):
        sitefx.read_result(path)


def test_a_failed_write_leaves_earlier_files_alone(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old")
    outcomes = iter([None, OSError(28, "No space left on device")])

    def fill_disk(_):
        if error := next(outcomes):
            raise error

    monkeypatch.setattr("os.fsync", fill_disk)
    with pytest.raises(sitefx.InputError, match="No space left"):
        write_files({tmp_path / "a": "first", tmp_path / "b": "second"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}
