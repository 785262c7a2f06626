from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sitefx
from sitefx.jobs.survey.plan import folder_name, position_of, work_of
from sitefx.jobs.survey.site_list import read_site_list
from tests.support.savings import SAVINGS

TEXT = "Site ID,File,Lat,Lon (deg),Depth (m),Band,Soil type\n007,A,35.5,-1.25,20.5,1:4,CLAY\n"


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    path = tmp_path_factory.mktemp("list") / "sites.csv"

    def read(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_site_list(path)

    return read


@pytest.mark.parametrize("saving", SAVINGS.values(), ids=SAVINGS)
def test_however_it_was_saved(listed, saving):
    table = listed(saving(TEXT))
    [site] = table.sites
    work = work_of(site, table, "site", {"depth": 9, "nf": 50}, Path(), Path())
    options = {"depth": 20.5, "band": (1, 4), "nf": 50, "position": (35.5, -1.25)}
    assert (work.name, work.options) == ("007", options)
    assert position_of(site, table) == {"latitude": 35.5, "longitude": -1.25}
    assert (site.cells["soil_type"], work.patterns["records"][0]) == ("CLAY", "A")


@pytest.mark.parametrize(("name", "code"), [("東京ＡＢ", "shift-jis"), ("Genève", "latin-1")])
def test_names_stay_as_typed(listed, name, code):
    assert listed(f"name,records\n{name},a".encode(code)).sites[0].name == name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2", "the columns name and records"),
        ("name,records\n", "lists no sites"),
        ("name,records\na,1\n\nA,2", "line 4: the name 'A' is already on line 2"),
        ("name,records\n,1", "line 2: the site has no name"),
        ("name,records,lat\na,1,35,5", "line 2: 4 cells under 3 columns"),
        ('name,records\n"a,1\nb,2', "quote"),
        ('name,records,notes\na,1,"by the gate\nb,2,ok\n', "line 2: a quote is not closed"),
        ("name,records,file\na,1,2", "two columns could be the records"),
        ("name,records,x (miles)\na,1,2", "unit"),
    ],
)
def test_faults_are_named(listed, text, message):
    with pytest.raises(sitefx.InputError, match=rf"sites\.csv: .*{message}"):
        listed(text)


def options_of(table):
    return work_of(table.sites[0], table, "site", {}, Path(), Path()).options


@pytest.mark.parametrize(("cell", "options"), [("25 - 35", {"depth": (25, 35)}), ("n/a", {})])
def test_cells_as_people_type_them(listed, cell, options):
    table = listed(f'id,name,records,depth,notes\n7,a,1,{cell},"two\nlines"')
    assert (table.sites[0].name, options_of(table)) == ("a", options)


@pytest.mark.parametrize("cell", ['"20,60"', "1 200", '"1,200"'])
def test_what_could_be_a_number_or_a_range_is_refused(listed, cell):
    with pytest.raises(sitefx.InputError, match="one number or two"):
        options_of(listed(f'name,records,depth,cost\na,1,{cell},"1,250,000"'))


@given(st.integers(0, 90), st.integers(0, 9), st.text(',;."#\n\t -e09(:', max_size=4))
def test_damage_raises_only_input_errors(listed, position, length, insertion):
    with suppress(sitefx.InputError):
        table = listed(TEXT[:position] + insertion + TEXT[position + length :])
        position_of(table.sites[0], table)
        assert work_of(table.sites[0], table, "site", {}, Path(), Path()).name


@given(st.text(min_size=1), st.text(min_size=1))
def test_each_name_gets_its_own_plain_folder(first, second):
    assert (folder_name(first) == folder_name(second)) == (first == second)
    assert not set(folder_name(first)) & set('./\\:<>"|?* \0')
    assert len(folder_name(first).encode()) < 255


def test_a_row_of_units_and_one_of_means_are_no_sites(listed):
    table = listed("Site,f0,Depth,Elevation\n,Hz,ft,(m)\nA,2,100,5\nB,4,50,7\nMean,3,75,6\n")
    assert ([site.name for site in table.sites], len(table.notes)) == (["A", "B"], 1)
    assert table.option_scales == {"f0": 1, "depth": 0.3048, "elevation": 1}
