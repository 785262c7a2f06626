"""How an inversion was made, in words and with its references."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..report.document import Block, Bullets, Heading, Paragraph
from .logs import Log

if TYPE_CHECKING:
    from .result import Inversion

_BY_KIND = {
    "hv": "The ratio of horizontal to vertical ambient noise (H/V) was modelled as that of a "
    "diffuse wavefield (Sánchez-Sesma et al. 2011). SESAME (2004) has the criteria for its peak.",
    "dispersion": "The velocities of surface waves were modelled as the modes of flat elastic "
    "layers, as reviewed by Foti et al. (2018).",
    "travel-time": "First breaks were modelled as the direct and head waves of P in those layers.",
}
_REFERENCES = {
    "Brandenberg": "Brandenberg, Bellana and Shantz (2010). Shear wave velocity as function of "
    "standard penetration test resistance and vertical effective stress at California bridge "
    "sites. Soil Dynamics and Earthquake Engineering 30, 1026–1035.",
    "Del Moral": "Del Moral, Doucet and Jasra (2006). Sequential Monte Carlo samplers. Journal of "
    "the Royal Statistical Society B 68, 411–436.",
    "Durbin": "Durbin and Koopman (2012). Time Series Analysis by State Space Methods, second "
    "edition. Oxford University Press.",
    "Foti": "Foti et al. (2018). Guidelines for the good practice of surface wave analysis. "
    "Bulletin of Earthquake Engineering 16, 2367–2420.",
    "McGann": "McGann, Bradley, Taylor, Wotherspoon and Cubrinovski (2015). Development of an "
    "empirical correlation for predicting shear wave velocity of Christchurch soils from cone "
    "penetration test data. Soil Dynamics and Earthquake Engineering 75, 66–75.",
    "Robertson": "Robertson (2009). Interpretation of cone penetration tests: a unified approach. "
    "Canadian Geotechnical Journal 46, 1337–1355.",
    "Sánchez-Sesma": "Sánchez-Sesma et al. (2011). A theory for microtremor H/V spectral ratio: "
    "application for a layered medium. Geophysical Journal International 186, 221–225.",
    "SESAME": "SESAME (2004). Guidelines for the implementation of the H/V spectral ratio "
    "technique on ambient vibrations. European Commission, deliverable D23.12.",
    "Wair": "Wair, DeJong and Shantz (2012). Guidelines for estimation of shear wave velocity "
    "profiles. PEER report 2012/08.",
}


def _of_search(result: "Inversion") -> str:
    settings = result.provenance.settings
    if not len(result.ensemble):
        return "One layered model was sought that fits the data. Others may fit as well."
    layers = (
        "within bounds that were set for this site"
        if "space" in settings
        else "of any number of layers"
    )
    is_smc = any(each["name"] == "smc" for each in settings.get("optimizers", ()))
    how = " by sequential Monte Carlo (Del Moral et al. 2006)" * is_smc
    return (
        f"Many profiles fit such data, so {len(result.ensemble):,} of them, {layers}, were drawn "
        f"from the Bayesian posterior{how}. Each figure is their median, and its interval holds "
        "the middle 90% of them."
    )


def _of_logs(logs: Sequence[Log]) -> Iterator[str]:
    holes = [log.hole for log in logs if log.is_used]
    if any(len(hole.vs) for hole in holes):
        yield "Logged velocities were fitted too, allowing for ground that changes sideways."
    if any(len(hole.spt) for hole in holes):
        yield (
            "Blow counts were turned into Vs by the mean of Wair et al. (2012) and Brandenberg et "
            "al. (2010), with an error of 22% that is shared by the whole hole."
        )
    if any(len(hole.cpt) for hole in holes):
        yield (
            "Cone readings were turned into Vs by the mean of Robertson (2009) and McGann et al. "
            "(2015), with an error of 18% that is shared by the whole sounding."
        )
    if any(hole.strata for hole in holes):
        yield "Logged boundaries were taken as likely interfaces."


def references(text: str) -> Iterator[Block]:
    """Those that the text cites."""
    if cited := [Paragraph(entry) for name, entry in _REFERENCES.items() if name in text]:
        yield from (Heading("References"), Bullets(cited))


def method_blocks(result: "Inversion", logs: Sequence[Log]) -> Iterator[Block]:
    curves = {fit.observed.kind: fit.observed.label for fit in result.fits}
    data = [
        _BY_KIND.get(kind, f"The {label} was fitted by flat layers.")
        for kind, label in curves.items()
    ]
    search = [_of_search(result)]
    if result._is_for_design:
        search.append(
            "The design model has the fewest layers that fit the data as well as those do, and "
            "that agree with their travel times. It keeps their Vs30."
        )
    search.append(f"The work was done with sitefx {result.provenance.version}.")
    texts = [" ".join(each) for each in (data, list(_of_logs(logs)), search) if each]
    yield from (Heading("Method"), *map(Paragraph, texts), *references(" ".join(texts)))
