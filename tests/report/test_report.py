import re
from dataclasses import replace

import matplotlib.pyplot as plt
import pytest

import sitefx
from sitefx.report.result import report_of
from tests.support.records import white


@pytest.fixture(scope="module")
def page(site_result):
    return report_of(replace(site_result, name="<script>$x$", warnings=("<b>careful",)))


def test_it_holds_the_figures_and_keeps_text_as_text(site_result, page):
    assert f"{site_result.inversion.vs30:.0f} <small>m/s" in page
    assert "{:.0f} to {:.0f} m/s".format(*site_result.inversion.vs30_interval()) in page
    assert len(re.findall('class="(?:pass|fail)">(?:Pass|Fail)', page)) == 9
    assert "<script" not in page
    assert "&lt;b&gt;careful" in page
    assert "From the prior" not in page
    assert "It rests on the known depth" in page
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )


def test_no_peak_no_scale_and_no_ensemble_are_all_said():
    page = report_of(sitefx.site(white(), optimizer="levenberg-marquardt"))
    for phrase in (
        "no significant peak",
        "From the prior, not measured",
        "no uncertainty estimate",
    ):
        assert phrase in page
    assert not re.search(r"\bnan\b", re.sub(r'src="[^"]*"', "", page))


def test_every_result_plots(site_result, tmp_path):
    inversion = site_result.inversion
    results = [site_result, site_result.diffuse, site_result.by_azimuth, site_result.by_time]
    for result in [
        *results,
        inversion,
        inversion.best,
        inversion.ensemble,
        inversion.fits[0].predicted,
    ]:
        figure = result.plot(tmp_path / "a.png")
        assert all(ax.has_data() for ax in figure.axes)
        assert plt.imread(tmp_path / "a.png").std() > 0.02
    assert not plt.get_fignums()
    assert inversion.best.plot() is plt.gcf()
    plt.close("all")
