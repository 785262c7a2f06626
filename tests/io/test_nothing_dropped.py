"""Whatever a table holds is used, or named."""

import warnings
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

import sitefx
from sitefx.io.coordinates import read_coordinates
from sitefx.io.shot_table import read_geometry

LOG = [["Thickness (m)", "Vs (m/s)"], [5, 150], [10, 220], [0, 500]]
TABLES = {
    "model": (sitefx.read_model, LOG),
    "log": (sitefx.read_model, [["Top", "Base", "Vs"], [0, 5, 150], [5, 15, 220], [15, 40, 500]]),
    "hv": (sitefx.read_curve, [["Frequency (Hz)", "H/V"], [1, 1.5], [2, 4.5], [4, 0.75]]),
    "dispersion": (sitefx.read_curve, [["Frequency", "Velocity"], [5, 400], [10, 250], [20, 160]]),
    "array": (read_coordinates, [["station", "x", "y"], ["A", 0, 1], ["B", 10, 2], ["C", 4, 9]]),
    "shots": (read_geometry, [["file", "source"], ["1.dat", -5], ["2.dat", 7], ["3.dat", 51]]),
}


def saved(folder, rows, form=",", change=lambda sheet: None):
    if form != "xlsx":
        (path := folder / "table.csv").write_text("\n".join(form.join(map(str, r)) for r in rows))
        return path
    book = Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(path := folder / "table.xlsx")
    return path


def outcome(read, path):
    """What was read, or None; and all that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = read(path)
        except sitefx.InputError as error:
            return None, str(error).replace(str(path), "")
    said = [*(str(each.message) for each in caught), *getattr(found, "warnings", ())]
    return numbers_of(found), " ".join(said).replace(str(path), "")


def numbers_of(found):
    if isinstance(found, sitefx.Curve):
        return [found.frequency.tolist(), found.value.tolist()]
    if isinstance(found, sitefx.LayeredModel):
        return [found.thickness.tolist(), found.vs.tolist()]
    return repr(found)


FORMS = st.sampled_from([",", ";", "\t", "xlsx"])


@pytest.mark.parametrize("kind", TABLES)
@given(
    st.sampled_from(["Remark", "Blows", "Checked by", "Moisture (%)"]),
    st.lists(st.sampled_from([7, 12.5, "stiff", "Fill to 2 m", ""]), min_size=3, max_size=3),
    st.integers(1, 3),
    FORMS,
)
def test_another_column_is_named_and_changes_nothing(
    tmp_path_factory, kind, name, cells, place, form
):
    folder, (read, rows) = tmp_path_factory.mktemp("table"), TABLES[kind]
    wider = [[*row[:place], c, *row[place:]] for row, c in zip(rows, [name, *cells], strict=True)]
    found, said = outcome(read, saved(folder, wider, form))
    assert found == outcome(read, saved(folder, rows))[0] is not None
    assert name in said or not any(cells)


@pytest.mark.parametrize("kind", TABLES)
@given(
    st.integers(1, 3),
    st.sampled_from([">150", "35?", "about 12", "1,210.5", "#REF!", "3 or 4"]),
    FORMS,
)
def test_a_cell_that_is_no_number_is_named(tmp_path_factory, kind, line, cell, form):
    read, rows = TABLES[kind]
    rows = [list(row) for row in rows]
    rows[line][-1] = f'"{cell}"' if form == "," else cell
    _, said = outcome(read, saved(tmp_path_factory.mktemp("table"), rows, form))
    assert cell in said


@pytest.mark.parametrize(
    "text",
    [
        "Layer,Thickness,Vs\n1,5,150\n2,10,220\n3,0,500\nVs30,,295",
        "Depth,Vs\n0,150\n5,150\n5,220\n15,220\n15,500\n30,500",
        "Thickness,Vs\n5,150\n10,220\n25,500",
        'Thickness,Vs,Soil\n5,150,"Soft clay,\ngrey"\n10,220,Sand\n0,500,Rock',
        'Thickness,Vs,Soil\n5,150,"\n10,220,"\n0,500,Rock',
        "From (m),To (m),Vs\n0,5,150\n5,15,220\n15,40,500",
    ],
)
@pytest.mark.filterwarnings("ignore::sitefx.SitefxWarning")
def test_a_log_is_read_however_it_is_laid_out(tmp_path, text):
    (path := tmp_path / "log.csv").write_text(text)
    assert sitefx.read_model(path).vs30 == pytest.approx(30 / (5 / 150 + 10 / 220 + 15 / 500))


def test_a_gap_in_a_log_is_named(tmp_path):
    rows = [["Top", "Base", "Vs"], [0, 10, 150], [12, 20, 220], [20, 40, 500]]
    with pytest.raises(sitefx.InputError, match=r"10.* 12"):
        sitefx.read_model(saved(tmp_path, rows))


def test_a_commented_header_with_an_unusual_name_is_read(tmp_path):
    (path := tmp_path / "hv.txt").write_text("# Period(s) HV_smoothed\n1 1.5\n0.5 4.5\n0.25 0.75\n")
    found = outcome(sitefx.read_curve, path)[0]
    assert dict(zip(*found, strict=True)) == {1: 1.5, 2: 4.5, 4: 0.75}


def test_a_column_for_each_mode_gives_a_curve_for_each(tmp_path):
    rows = [["Frequency", "Mode 0", "Mode 1"], [5, 400, ""], [10, 250, 450], [20, 160, 300]]
    with warnings.catch_warnings(action="ignore"):
        curves = sitefx.read_curves(saved(tmp_path, rows))
    assert [(c.mode, c.value.tolist()) for c in curves] == [(0, [400, 250, 160]), (1, [450, 300])]


def test_a_formula_with_no_saved_value_is_refused(tmp_path):
    rows = [*LOG[:2], ["=5*2", "=B2+70"], LOG[3]]
    with pytest.raises(sitefx.InputError, match="A3 is a formula with no saved value"):
        sitefx.read_model(saved(tmp_path, rows, "xlsx"))


def test_a_formula_with_its_value_is_read(tmp_path):
    path = saved(tmp_path, [*LOG[:2], [10, "=B2+70"], LOG[3]], "xlsx")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, content.replace(b"<v></v>", b"<v>220</v>"))
    assert outcome(sitefx.read_model, tmp_path / "new.xlsx")[0][1] == [150, 220, 500]


def test_merged_cells_hold_for_each_row_but_a_thickness_is_ambiguous(tmp_path):
    path = saved(tmp_path, LOG, "xlsx", lambda sheet: sheet.merge_cells("B2:B3"))
    found, said = outcome(sitefx.read_model, path)
    assert found[1] == [150, 150, 500]
    assert "B2:B3" in said
    path = saved(tmp_path, LOG, "xlsx", lambda sheet: sheet.merge_cells("A2:A3"))
    assert "merged cells A2:A3" in outcome(sitefx.read_model, path)[1]


@pytest.mark.parametrize(("shown", "value"), [('0.0"%"', 5), ("0.0%", 0.05), (r"0\%", 5)])
def test_only_a_true_percentage_is_scaled(tmp_path, shown, value):
    def show(sheet):
        for [cell] in sheet["C2:C4"]:
            cell.number_format = shown

    rows = [[*row, cell] for row, cell in zip(LOG, ["Damping", *[value] * 3], strict=True)]
    with warnings.catch_warnings(action="ignore"):
        model = sitefx.read_model(saved(tmp_path, rows, "xlsx", show))
    assert model.qs == pytest.approx(10)


@pytest.mark.parametrize("form", [",", "xlsx"])
def test_a_row_behind_a_number_sign_is_read_or_named(tmp_path, form):
    for first in ("Layer", "#"):
        rows = [[name, *row] for name, row in zip([first, "#1", "#2", "Rock"], LOG, strict=True)]
        assert outcome(sitefx.read_model, saved(tmp_path, rows, form))[0][1] == [150, 220, 500]
    rows = [LOG[0], ["#5", 150], *LOG[2:]]
    assert "line 2 for a comment" in outcome(sitefx.read_model, saved(tmp_path, rows, form))[1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([LOG[0], ["#REF!", "#REF!"], *LOG[2:]], "line 2"),
        (
            [["Soil", "Thickness", "Vs"], ["Fill", "", ""], ["Sand", 5, 150], ["Rock", 0, 800]],
            "line 2",
        ),
        (
            [[name, *row] for name, row in zip(["Borehole", "A", "A", "B"], LOG, strict=True)],
            "A, B",
        ),
    ],
)
def test_a_table_that_is_no_one_whole_model_is_refused(tmp_path, rows, words):
    with pytest.raises(sitefx.InputError, match=words):
        sitefx.read_model(saved(tmp_path, rows))


def test_a_unit_in_a_cells_format_is_used(tmp_path):
    def show(sheet):
        for thickness, vs in sheet["A2:B4"]:
            thickness.number_format, vs.number_format = '0 "ft"', '0 "ft/s"'

    path = saved(tmp_path, [["Thickness", "Vs"], [10, 500], [10, 750], [0, 2500]], "xlsx", show)
    thickness, vs = outcome(sitefx.read_model, path)[0]
    assert (thickness[0], vs[-1]) == pytest.approx((3.048, 762))
