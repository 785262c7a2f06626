"""Which files become which sites, and what is kept of a project's edits and results."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sitefx
from sitefx.core.errors import withheld
from sitefx.workbench.folder import Folder
from sitefx.workbench.ledger import ChangedElsewhere, Ledger
from sitefx.workbench.recognising import recognised
from sitefx.workbench.session import Session
from tests.support.shared import shared

from .pieces import LOG, recording


class Desk(Session):
    def drop(self, *paths, **how):
        with withheld() as self.said:
            self.add([self.folder.name_of(path) for path in paths], **how)
        return {site.name: sorted(site.files) for site in self.book.project.sites}


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def test_components_add_up_one_at_a_time(desk, tmp_path):
    for letter in "NZE":
        for name, hour in (("A", 1), ("B", 2)):
            path = recording(tmp_path / f"{name}_{letter}.mseed", 2, hour, "S", letter)
            found = desk.drop(path)
    assert found == {n: [f"{n}_{letter}.mseed" for letter in "ENZ"] for n in "AB"}
    assert desk.measurer.noise(desk.book.site("B")).curve.f0 == pytest.approx(2, rel=0.05)


def test_sensors_are_an_array_only_if_they_ran_at_once_in_known_places(desk, tmp_path):
    files = [recording(tmp_path / f"{name}.mseed") for name in "ABC"]
    (table := tmp_path / "places.csv").write_text("station,x,y\nA,0,0\nB,20,0\nC,0,20\n")
    assert desk.drop(*files) == {name: [f"{name}.mseed"] for name in "ABC"}
    assert "ran at once" in desk.said[0]
    whole = ["A.mseed", "B.mseed", "C.mseed", "places.csv"]
    assert desk.drop(*files, table, role="array") == {"Array": whole}
    assert sorted(desk.drop(*files, role="record")) == ["A", "B", "C"]
    desk.remove(list("ABC"))
    assert desk.drop(*files, table) == {"Array": whole}
    desk.remove(["Array"])
    recording(files[2], hour=3)
    assert list(desk.drop(*files, table)) == ["A", "B", "C"]
    assert desk.book.site("B").x == 20


def test_each_folder_is_a_site_with_its_shots_and_its_log(desk, tmp_path, field_day):
    files = []
    for hour, name in enumerate(("school", "hall")):
        files.append(recording(tmp_path / name / "noise.mseed", hour=hour))
        (tmp_path / name / "shots").mkdir()
        files.append(shutil.copy(field_day / "shots.sgy", tmp_path / name / "shots"))
        (log := tmp_path / name / "log.csv").write_text(LOG)
        files.append(log)
    own = ("log.csv", "noise.mseed", "shots/shots.sgy")
    assert desk.drop(*files) == {n: [f"{n}/{file}" for file in own] for n in ("school", "hall")}


def test_curves_of_several_sites_are_not_joined(desk, tmp_path, record):
    record.sitefx.hvsr().write(tmp_path / "north.hv")
    for name, wave in (("a", "rayleigh"), ("b", "rayleigh"), ("c", "love")):
        how = {"forward_options": {"wave": wave}}
        sitefx.Curve([5, 10, 20], [300, 250, 200], None, "dispersion", **how).write(
            tmp_path / f"{name}.csv"
        )
    assert list(desk.drop(tmp_path / "a.csv", tmp_path / "b.csv")) == ["a", "b"]
    assert desk.drop(tmp_path / "c.csv", site="b")["b"] == ["b.csv", "c.csv"]
    assert desk.drop(tmp_path / "north.hv", site="b")["north"] == ["north.hv"]


def test_a_surveys_list_and_its_corrections_come_into_a_project(tmp_path):
    recording(tmp_path / "a.mseed")
    rows = "name,records,x,y,f0,depth,window\nA,a.mseed,0,5,,,30\nB,,9,9,3,>20,\n"
    (listed := tmp_path / "sites.csv").write_text(rows)
    sitefx.survey(listed, tmp_path / "out", workers=1)
    desk = Desk(tmp_path)
    desk.edit("A", desk.book.site("A").stored() | {"hv": {"window": 30, "band": [1, 3]}})
    desk.copy_survey()
    first, second = desk.book.project.sites
    assert (first.y, first.hv) == (5, {"window": 30, "band": [1, 3]})
    assert (second.f0, second.inversion) == (3, {"depth": ">20"})
    desk.undo(again=False)
    desk.drop(listed)
    assert desk.book.project.sites == (first.but(hv={"window": 30}), second)


def test_a_surveys_trial_model_and_undo_outlast_a_restart(tmp_path):
    recording(tmp_path / "a.mseed")
    (tmp_path / "sites.csv").write_text("name,records\nA,a.mseed\n")
    sitefx.survey(tmp_path / "sites.csv", tmp_path / "out", workers=1)
    changes = {"layers": [[9, 200, None, None], [0, 700, None, None]], "hv": {"window": 20}}
    (desk := Session(tmp_path)).edit("A", (before := desk.book.site("A")).stored() | changes)
    desk = Session(tmp_path)
    assert desk.book.site("A") == before.but(**changes)
    desk.undo(again=False)
    assert Session(tmp_path).book.site("A") == before


def test_a_result_follows_its_site_when_the_project_grows(desk, tmp_path):
    desk.drop(recording(tmp_path / "A.mseed"))
    desk.book.run(None, False)
    first = (tmp_path / "sitefx-results/result.json").read_bytes()
    desk.drop(recording(tmp_path / "B.mseed", 4, 1))
    assert [desk.book.state_of(name) for name in "AB"] == ["current", "new"]
    desk.book.run("B", False)
    assert (tmp_path / "sitefx-results/sites/A/result.json").read_bytes() == first
    assert [desk.book.state_of(name) for name in "AB"] == ["current"] * 2
    desk.edit("A", desk.book.site("A").stored() | {"hv": {"window": 5000}})
    with pytest.raises(sitefx.InputError, match="shorter than one window"):
        desk.book.run("A", False)
    assert (tmp_path / "sitefx-results/sites/A/result.json").read_bytes() == first


def test_of_two_saves_at_once_one_is_refused(tmp_path):
    def save(pair):
        try:
            pair[0].write("a", pair[1])
        except ChangedElsewhere:
            return None
        return pair[1]

    for turn in range(10):
        pairs = [(Ledger(Folder(tmp_path), tmp_path, ["a"]), f"{turn}{n}") for n in "ab"]
        with ThreadPoolExecutor(2) as pool:
            assert list(filter(None, pool.map(save, pairs))) == [(tmp_path / "a").read_text()]


@settings(max_examples=15)
@given(st.lists(st.text("ab\n", max_size=8), min_size=1, max_size=5, unique=True))
def test_undo_and_redo_retrace_any_texts(tmp_path_factory, texts):
    folder = Folder(tmp_path_factory.mktemp("ledger"))
    texts = ["", *(f"x{text}x" for text in texts)]
    for text in texts[1:]:
        Ledger(folder, folder.root, ["a"]).write("a", text)
    for again, wanted in ((False, texts[-2::-1]), (True, texts[1:])):
        for text in wanted:
            (ledger := Ledger(folder, folder.root, ["a"])).undo(again)
            assert ledger.texts == {"a": text}


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("data/array/wghs/nz_wghs_c50.txt", "coordinates"),
        ("data/array/wghs/nz_wghs_rayleigh_0.txt", "curves"),
        ("data/models/openhvsr/c01_subsurface.txt", "model"),
        ("data/noise/raspberry_shake/rs3dv5plus_metadata.inv", "inventory"),
        ("data/shots/wghs/10.dat", "shots"),
        ("measured/garner_valley/curves.csv", "line"),
        ("measured/roll_along/field_example_02_topography.txt", "topography"),
        ("measured/soda_lakes/geometry.csv", "geometry"),
    ],
)
def test_other_peoples_files_are_known_for_what_they_are(name, kind):
    assert [found.kind for found in recognised({name: shared(name)})] == [kind]


@pytest.fixture
def three(desk, tmp_path):
    desk.drop(*(recording(tmp_path / f"P{n}.mseed", n + 1, n) for n in (1, 2, 3)))
    desk.edit("P1", desk.book.site("P1").stored() | {"hv": {"reject_times": [[0, 60]]}, "x": 5})
    return desk


def test_files_move_between_sites_and_edits_stay(three, tmp_path, field_day):
    before = three.book.site("P1")
    three.drop(tmp_path / "P1.mseed", role="record")
    (log := tmp_path / "BH7.csv").write_text(LOG)
    assert three.drop(log, site="P1")["P1"] == ["BH7.csv", "P1.mseed"]
    assert three.drop(log, target="P2")["P2"] == ["BH7.csv", "P2.mseed"]
    assert three.book.site("P1") == before

    shots = [
        shutil.copy(field_day / "shots.sgy", tmp_path / f"P{n}.sgy") for n in ("2_0", "2_1", "3_0")
    ]
    three.drop(*shots[::2], site="P1")
    edited = three.book.site("P2").stored()
    edited["shots"][0]["options"] = {"trim": [[0, 9]]}
    three.edit("P2", edited)
    for how in ({"site": "P3"}, {"target": "P2"}):
        assert three.drop(*shots[:2], **how)["P3"] == ["P3.mseed", "P3_0.sgy"]
        [line] = three.book.site("P2").shots
        assert (line.files, line.options) == (("P2_0.sgy", "P2_1.sgy"), {"trim": [[0, 9]]})


def test_every_cell_of_a_table_is_used_or_named(three, tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    (listed := tmp_path / "list.csv").write_text(
        "name,records,window,water_table,borehole,colour\n"
        "School,P1.mseed,40,2,log.csv,red\nP2,,30,,,\nBad,lost.mseed,,,,\n"
    )
    assert list(three.drop(listed)) == ["School", "P2", "P3", "Bad"]
    school = three.book.site("School")
    assert (school.hv, school.borehole.file) == (
        {"reject_times": [[0, 60]], "window": 40},
        "log.csv",
    )
    assert (school.inversion, three.book.site("P2").hv) == ({"water_table": 2}, {"window": 30})
    assert all(word in " ".join(three.said) for word in ("lost.mseed", "colour"))
    (places := tmp_path / "places.csv").write_text("name,x,y\nP2,1,2\nP03,3,4\n")
    three.drop(places)
    assert "P03" in three.said[0]


def test_stations_that_lie_far_apart_are_sites(desk, tmp_path):
    (table := tmp_path / "xy.csv").write_text("name,lat,lon\nA,45,7\nB,45.1,7\nC,45,7.2\n")
    desk.drop(*(recording(tmp_path / f"{name}.mseed") for name in "ABC"), table)
    assert [site.latitude for site in desk.book.project.sites] == [45, 45.1, 45]


def test_figures_belong_to_records_and_not_to_names(three, tmp_path):
    def peaks():
        return {row["name"]: row.get("f0") and round(row["f0"]) for row in three.book.rows()}

    three.book.run(None, False)
    for old, new in (("P1", "Old"), ("P2", "P1")):
        three.edit(old, three.book.site(old).stored() | {"name": new})
    three.remove(["P3"])
    three.drop(recording(tmp_path / "again/P3.mseed", 7), target="")
    three.edit("again", three.book.site("again").stored() | {"name": "P3"})
    assert peaks() == {"Old": 2, "P1": 3, "P3": None}
    assert [three.book.state_of(name) for name in peaks()] == ["stale", "stale", "new"]
    three.book.run(None, False)
    (tmp_path / "P1.mseed").write_text("damaged")
    three.book.run(None, False)
    assert peaks() == {"Old": 2, "P1": 3, "P3": 7}
    assert [bool(row.get("reason")) for row in three.book.rows()] == [True, False, False]
