"""The default penalty: interfaces change by factors that are smooth along the line, and alike."""

import numpy as np

from ...core.frozen import FloatArray
from .basis import Basis, basis_functions

_CHANGE, _ROUGHNESS = 0.4, 0.05  # deviations of ln depth: a smooth one, and each node's own
_REACH = 0.25  # of the extent: the smooth change's length of correlation
_TOGETHER = 0.7  # the correlation of one interface's change with the next one's
_OPENING = 0.25  # of its mean depth, added to the local one so that a pinched-out layer can open


class DepthPrior:
    """Gaussian in the logarithm of depth, at the crest of each basis function.

    In depth itself, a start of the wrong shape is nearer to a shallower and slower basin.
    """

    def __init__(self, basis: Basis, smoothing: float) -> None:
        crests, depths = basis.crests, basis.local_depths
        reach = _REACH * smoothing * (basis.extent[1] - basis.extent[0])
        apart = np.sqrt(3) * np.abs(crests[:, None] - crests) / reach
        along = _CHANGE**2 * (1 + apart) * np.exp(-apart)  # Matern's, which has a finite slope
        along += (_ROUGHNESS / max(smoothing, 1)) ** 2 * np.eye(len(crests))
        between = _TOGETHER ** np.abs(basis.moving[:, None] - basis.moving)
        self._whitening = np.linalg.inv(np.linalg.cholesky(np.kron(between, along)))
        at_crests = basis_functions(crests, basis.extent, len(crests)).T
        self._to_changes = np.kron(np.diag(2 * basis.limits), at_crests)
        self._opening = np.repeat(_OPENING * depths.mean(axis=1), len(crests))
        self._start = depths.ravel() + self._opening

    def near(self, point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The rows of its tangent at a point of the basis, and the point where they vanish."""
        depths = np.maximum(self._start + self._to_changes @ (point - 0.5), self._opening)
        vanishing = depths - self._start - depths * np.log(depths / self._start)
        rows = self._whitening / depths @ self._to_changes
        return rows, 0.5 + np.linalg.solve(self._to_changes, vanishing)
