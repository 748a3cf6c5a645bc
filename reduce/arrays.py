"""Names for the array types passed between layers."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
