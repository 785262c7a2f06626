"""Who is answered, which files can be reached, and that a project equals the library's calls."""

import json
import subprocess
import sys
import urllib.request
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import pytest

import sitefx
from sitefx.cli import main
from sitefx.workbench.folder import Folder
from sitefx.workbench.measuring import Measurer
from sitefx.workbench.project import format_project, parse_project
from sitefx.workbench.site import Site
from tests.support.shared import ROOT
from tests.support.workbench import listening


class Client:
    def __init__(self, listener):
        self.port, self.prefix = listener.server_port, f"/{listener.token}/"

    def send(self, path, body=None, prefix=None, **headers):
        connection = HTTPConnection("127.0.0.1", self.port)
        connection.request(
            "GET" if body is None else "POST", (prefix or self.prefix) + path, body, headers
        )
        with closing(connection):
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def call(self, route, **request):
        return json.loads(self.send(f"api/{route}", json.dumps(request))[1])

    def edit(self, **site):
        return self.call("edit", site="a", changed={"name": "a", **site})

    def add(self, *names, **how):
        return self.call("add", names=names, **how)


@pytest.fixture
def folder(tmp_path, record):
    (inner := tmp_path / "inner").mkdir()
    for place in (tmp_path, inner):
        record.write(place / "a.mseed", "MSEED")
    (tmp_path / "report.html").write_text("private")
    return inner


@pytest.fixture
def client(folder):
    with listening(folder) as listener:
        assert listener.server_address[0] == "127.0.0.1"
        yield Client(listener)


def test_it_needs_the_token_its_own_host_and_its_own_origin(client, folder):
    own = f"localhost:{client.port}"
    assert (
        client.send("", Host=own)[0]
        == client.send("api/state", "{}", Host=own, Origin=f"http://{own}")[0]
        == 200
    )
    for body in (None, "{}"):
        path = "api/state" if body else ""
        assert client.send(path, body, prefix="/")[0] == 403
        assert client.send(path, body, prefix=f"{client.prefix[:-2]}/")[0] == 403
        assert client.send(path, body, Host=f"example.org:{client.port}")[0] == 403
        for origin in ("null", "http://example.org", "http://127.0.0.1:1"):
            assert client.send(path, body, Origin=origin)[0] == 403
    with listening(folder) as other:
        assert other.token not in client.prefix


def test_nothing_outside_the_folder_is_read(client, folder):
    client.add("a.mseed")
    (folder / "link.mseed").symlink_to(folder.parent / "a.mseed")
    (folder / "deep").mkdir()
    (folder / "deep/link.mseed").symlink_to(folder.parent / "a.mseed")
    for name in ("../a.mseed", str(folder.parent / "a.mseed"), "link.mseed", "deep"):
        assert "leads outside" in client.call("add", names=[name], role="auto")["error"]
        assert (
            "leads outside"
            in client.edit(record={"files": ["a.mseed"], "inventory": name})["error"]
        )
    assert "unknown option 'start'" in client.edit(inversion={"start": "../a.model"})["error"]
    assert [file["name"] for file in client.call("files")["files"]] == ["a.mseed"]
    for path in (
        "report/../report.html",
        "report/%2E%2E/report.html",
        "../a.mseed",
        "report/a.mseed",
        "zip/.",
        "zip/sitefx-deliverable/..",
    ):
        assert client.send(path)[0] == 404


def test_nothing_outside_the_folder_is_written_and_no_file_is_replaced(client, folder):
    def upload(name, content):
        return json.loads(client.send(f"upload/{quote(name, safe='')}", content)[1])

    for name in ("../b.txt", "c/../../b.txt", "/b.txt", "..", ".profile", "a\\b", "a\0b"):
        assert "error" in upload(name, b"1")
    kept = (folder / "a.mseed").read_bytes()
    assert upload("a.mseed", kept) == {"name": "a.mseed"}
    assert upload("a.mseed", b"other") == {"name": "dropped 2/a.mseed"}
    assert (folder / "a.mseed").read_bytes() == kept
    (folder / "sitefx-project.json").symlink_to(folder.parent / "report.html")
    assert "leads outside" in client.add("a.mseed")["error"]
    assert {path.name for path in folder.parent.iterdir()} == {"inner", "a.mseed", "report.html"}
    assert (folder.parent / "report.html").read_text() == "private"


def test_a_report_gets_no_script(client, folder):
    (folder / "out").mkdir()
    (folder / "out/report.html").write_text("<script></script>")
    status, _, headers = client.send("report/out/report.html")
    assert (status, headers["Content-Security-Policy"].split(";")[0]) == (200, "sandbox")


def test_a_stale_tab_can_neither_read_nor_change(client):
    seen = {"X-Tab": "old", "X-Revision": str(client.call("state")["revision"])}
    client.add("a.mseed")
    for route, request in (("undo", {"again": False}), ("hv", {}), ("run", {"task": "run"})):
        assert json.loads(client.send(f"api/{route}", json.dumps(request), **seen)[1])["isStale"]
    assert client.call("state")["names"] == ["a"]


def test_edits_stay_with_their_record(client, folder, record):
    record.write(folder / "b.mseed", "MSEED")
    edits = {"hv": {"reject_times": [[0, 60]], "window": 30}, "inversion": {"fit_band": [1, 5]}}
    client.add("a.mseed")
    client.edit(record={"files": ["a.mseed"]}, **edits)
    assert edits.items() <= client.add("a.mseed")["site"].items()
    other = client.add("b.mseed", target="a")
    assert (other["site"]["hv"], other["site"]["inversion"]) == ({"window": 30}, {})
    assert "were cleared" in " ".join(other["warnings"])


def test_a_surveys_linked_folder_is_not_written(folder):
    (folder / "sites.csv").write_text("name,records\nA,a.mseed\n")
    sitefx.survey(folder / "sites.csv", folder / "out", workers=1)
    (folder / "out/sites/A").symlink_to((folder / "out/sites/A").rename(folder.parent / "A"))
    with listening(folder) as listener, pytest.raises(sitefx.InputError, match="leads outside"):
        listener.session.book.run(None, print)


def test_a_survey_whose_records_lie_outside_is_not_run(folder):
    (folder / "sites.csv").write_text("name,records\nA,../a.mseed\n")
    sitefx.survey(folder / "sites.csv", folder / "out", workers=1)
    for root in (folder, folder / "out"):
        with listening(root) as listener:
            client = Client(listener)
            assert client.call("sites")["sites"][0]["f0"] > 0
            assert "leads outside" in client.call("state")["fault"]
            with pytest.raises(sitefx.InputError, match="leads outside"):
                listener.session.book.run(None, print)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not valid JSON"),
        ('{"format_version": 3}', "newer sitefx"),
        ('{"hv": {"windw": 3}}', "did you mean 'window'"),
    ],
)
def test_a_bad_project_is_refused_and_left_alone(folder, capsys, text, message):
    (folder / "sitefx-project.json").write_text(text)
    for flag in ("--replay", "--no-browser"):
        assert main(["workbench", str(folder), flag]) == 2
        assert message in capsys.readouterr().err
    assert (folder / "sitefx-project.json").read_text() == text


def test_the_first_format_of_project_opens_whole():
    text = (ROOT / "tests/promises/stored/project/sitefx-project.json").read_text()
    [site], stored = (project := parse_project(text)).sites, json.loads(text)
    for source in (stored["record"], *stored["arrays"], *stored["shots"]):
        source["left_out"] = False
    del stored["format"], stored["format_version"]
    assert (stored | {"invert": True}).items() <= site.model_dump(mode="json").items()
    assert parse_project(format_project(project)) == project


def test_the_second_format_of_project_opens_whole():
    text = (ROOT / "tests/promises/stored/project/second-format.json").read_text()
    assert json.loads(format_project(parse_project(text))) == json.loads(text)


def test_remembered_work_gives_what_the_library_gives(field_day):
    measurer, stream = Measurer(Folder(field_day)), sitefx.read_record(field_day / "array.mseed")
    for hv, trim in (({}, []), ({"reject_times": [[0, 100]], "band": [1, 3]}, [[1, 4]]), ({}, [])):
        project = Site(
            name="A",
            arrays=[
                {
                    "files": ["array.mseed"],
                    "table": "stations.csv",
                    "options": {"trim": trim, "horizontals": False},
                }
            ],
            shots=[{"files": ["shots.sgy"], "options": {"trim": [[30, 40]]}}],
            hv=hv,
        )
        shown, curves = measurer.noise(project).curve, measurer.curves(project)
        if hv:
            array = sitefx.array_dispersion(
                stream, field_day / "stations.csv", trim=trim, horizontals=False
            )
            assert curves == [array, sitefx.masw(field_day / "shots.sgy", trim=[(30, 40)])]
        assert shown == stream.sitefx.hvsr(
            **{"band": shown.provenance.settings["band"]} | hv, channels="XX.S0..BH?"
        )


def test_it_runs_from_an_installed_wheel(tmp_path):
    install = "-m pip install --quiet --no-deps --no-build-isolation --no-index . --target"
    subprocess.run([sys.executable, *install.split(), tmp_path / "site"], cwd=ROOT, check=True)
    script = "import sitefx.cli as c; print(c.__file__); c.main(['workbench', '--no-browser'])"
    with subprocess.Popen(
        [sys.executable, "-uc", script], cwd=tmp_path / "site", stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            assert process.stdout.readline().startswith(str(tmp_path))
            address = process.stdout.readline().split()[-1]
            assert urlsplit(address).hostname == "127.0.0.1"
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for path in (ROOT / "sitefx/workbench/page").iterdir():
                assert direct.open(address + path.name).read() == path.read_bytes()
        finally:
            process.kill()
