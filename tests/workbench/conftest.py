import json
import shutil
from contextlib import ExitStack

import pytest

import sitefx
from sitefx.jobs.site.field_day import write_field_day
from sitefx.workbench.project import PROJECT_FILE
from tests.support.records import white, with_peaks
from tests.support.workbench import Bench, browsers, listening


@pytest.fixture(scope="module")
def launch():
    with browsers() as launching:
        yield launching


@pytest.fixture
def browser(launch, request):
    return launch(getattr(request, "param", "chromium"))


@pytest.fixture
def two_peaks(tmp_path):
    """It is saved as a.mseed. Its fourth window has a jolt."""
    stream = with_peaks(white(900, 1), (1.0, 4), (7.0, 5))
    for trace in stream:
        trace.data[round(200 * trace.stats.sampling_rate) :][:50] *= 30
    stream.write(tmp_path / "a.mseed", "MSEED")
    return sitefx.read_record(tmp_path / "a.mseed")


@pytest.fixture
def elsewhere(tmp_path_factory):
    return tmp_path_factory.mktemp("elsewhere")


@pytest.fixture(scope="session")
def field_day(tmp_path_factory):
    write_field_day(folder := tmp_path_factory.mktemp("field day"))
    return folder


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a page on the test's folder, with copies of some files and any project.

    A project with no `sites` is of the first format.
    """
    with ExitStack() as stack:

        def open_page(*files, **project):
            for path in files:
                shutil.copy(path, tmp_path)
            if project:
                (tmp_path / PROJECT_FILE).write_text(json.dumps(project))
            listener = stack.enter_context(listening(tmp_path))
            bench = Bench(browser, listener.address, tmp_path)
            bench.session = listener.session
            stack.callback(bench.page.close)
            benches.append(bench)
            return bench

        benches = []
        yield open_page
        assert [fault for bench in benches for fault in bench.faults] == []
