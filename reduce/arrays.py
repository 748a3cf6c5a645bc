"""The arrays passed between layers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def has_gaps(values: Array) -> bool:
    """Whether any value is NaN; in one pass, with no array of answers."""
    return bool(np.isnan(values.min(initial=0.0)))
