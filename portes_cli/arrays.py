"""Names for the array types. Unless a function says otherwise, time is the last axis."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    Floats: TypeAlias = np.ndarray[Any, np.dtype[Any]]
    Ints: TypeAlias = np.ndarray[Any, np.dtype[np.integer[Any]]]
    Mask: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]
else:
    Floats = Ints = Mask = np.ndarray
