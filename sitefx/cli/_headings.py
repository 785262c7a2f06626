"""Help that lists a command's flags under headings."""

from collections.abc import Collection

import click

from ..inversion.options import DesignOptions, SiteKnowledge
from ..methods.array.options import ArrayOptions
from ..methods.hv.options import HVOptions
from ..methods.masw.options import MaswOptions
from ..records.rejection_options import RejectionOptions

_SEARCH = (
    "prior",
    "curve",
    "start",
    "compare_with",
    "space",
    "fit_band",
    "forward",
    "misfit",
    "optimizer",
    "set",
    "seed",
    "preset",
)
# A flag goes under the first that names it.
_HEADINGS: dict[str, Collection[str]] = {
    "Main options": (
        "output",
        "each",
        "job",
        "coordinates",
        "spacing",
        "source",
        "geometry",
        "topography",
        "step",
        "contour",
        "noise",
        "breaks",
        "no_breaks",
        "first_breaks",
        "depth",
        "borehole",
        "shots",
        "dispersion",
        "start",
        "band",
        "code",
        "name",
        "project",
        "overwrite",
    ),
    "Maps": ("crs", "dem", "law", "cell_size", "section"),
    "Reading the records": (
        "inventory",
        "components",
        "sampling_rate",
        "channels",
        "exclude",
        "station",
        "array",
        "array_coordinates",
    ),
    "Rejecting windows": (
        *RejectionOptions.model_fields,
        "max_peak_deviation",
        "reject_times",
        "keep_times",
    ),
    "Processing": (*HVOptions.model_fields, *ArrayOptions.model_fields, *MaswOptions.model_fields),
    "Design": DesignOptions.model_fields,
    "Inversion": (
        *SiteKnowledge.model_fields,
        *_SEARCH,
        "moderate_depth",
        "earthquakes",
        "joint",
        "no_hv",
    ),
}


class HeadedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            p.name: p.get_help_record(ctx)
            for p in self.get_params(ctx)
            if isinstance(p, click.Option)
        }
        left = {name: record for name, record in records.items() if name and record}
        for heading, names in (_HEADINGS | {"Other options": list(left)}).items():
            if rows := [left.pop(name) for name in names if name in left]:
                with formatter.section(heading):
                    formatter.write_dl(rows)
