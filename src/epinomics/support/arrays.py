"""Array types."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def ratio(top: Floats, bottom: Floats, otherwise: float = 0.0) -> Floats:
    """Divide, giving `otherwise` where the divisor is zero (an empty sector, say)."""
    out = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), float(otherwise))
    np.divide(top, bottom, out=out, where=bottom != 0)
    return out
