"""The built-in forward models."""

from collections.abc import Callable

from sitefx import ForwardModel, hookimpl

from .fd_3d import FiniteDifference3D
from .fd_sh import FiniteDifferenceSh
from .first_arrival import FirstArrival
from .fullwave import FullWave
from .lateral import DiffuseField3D, PowerRatio
from .modes.multimode import EquivalentVelocity, Spac
from .modes.single import Dispersion, Ellipticity
from .modes.sums import CapLayer, DistributedSources, SurfaceWaves
from .plane_waves import EarthquakeHV, ShTransfer


@hookimpl
def sitefx_register_forward_models(register: Callable[[ForwardModel], None]) -> None:
    register(FullWave())
    register(CapLayer())
    register(SurfaceWaves())
    register(DistributedSources())
    register(Dispersion())
    register(Ellipticity())
    register(EquivalentVelocity())
    register(Spac())
    register(FirstArrival())
    register(ShTransfer())
    register(EarthquakeHV())
    register(FiniteDifferenceSh())
    register(FiniteDifference3D())
    register(DiffuseField3D())
    register(PowerRatio())
