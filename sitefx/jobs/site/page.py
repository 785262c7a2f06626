"""A site's page is its parts' sections, in order."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...inversion.page import inversion_section
from ...methods.abic.page import abic_section
from ...methods.earthquakes.page import events_section
from ...methods.hv.page import measurement_section
from ...report.figures import WIDTH, one_panel, picture
from ...report.pages import section
from ...report.section import Section
from .dispersion_page import dispersion_sections
from .figures import draw_change
from .validation_figures import validation_figure

if TYPE_CHECKING:
    from .result import SiteResult


def _validation_section(site: "SiteResult") -> Section:
    change = one_panel(draw_change, WIDTH / 2, 3.4)
    pictures = {
        "validations": [picture(validation_figure, each) for each in site.validations],
        "change": site.initial and picture(change, (site.initial, site.inversion)),
    }
    return section("validation.html", "sitefx.jobs.site", None, site=site, pictures=pictures)


def site_sections(site: "SiteResult") -> Iterator[Section]:
    yield measurement_section(site.hv, site.by_azimuth, site.by_time)
    yield from dispersion_sections(site._arrays, site.shots, site.inversion)
    yield inversion_section(site.inversion, of_record=True)
    if site.abic:
        yield abic_section(site.abic, site.inversion)
    if site.validations:
        yield _validation_section(site)
    if site.earthquakes:
        yield events_section(site.earthquakes)
