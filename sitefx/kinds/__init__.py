"""The built-in kinds of data. They register as a plugin's would, in every registry."""

from collections.abc import Callable

import pluggy

from ..core.data_kind import DataKind
from .ratios import EarthquakeHV, Ellipticity, NoiseHV, PowerRatio, Transfer
from .surface_waves import Coherency, Dispersion
from .travel_times import TravelTime

NOISE_HV, EARTHQUAKE_HV, TRANSFER = NoiseHV(), EarthquakeHV(), Transfer()
ELLIPTICITY, POWER_RATIO = Ellipticity(), PowerRatio()
DISPERSION, COHERENCY, TRAVEL_TIME = Dispersion(), Coherency(), TravelTime()


@pluggy.HookimplMarker("sitefx")
def sitefx_register_data_kinds(register: Callable[[DataKind], None]) -> None:
    for kind in (
        NOISE_HV,
        EARTHQUAKE_HV,
        TRANSFER,
        ELLIPTICITY,
        POWER_RATIO,
        DISPERSION,
        COHERENCY,
        TRAVEL_TIME,
    ):
        register(kind)
