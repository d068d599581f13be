"""A binary heap in two arrays, for kernels."""

from __future__ import annotations

import numpy as np

from ..jit import lean_helper


@lean_helper
def push(keys: np.ndarray, items: np.ndarray, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    at = size
    while at > 0 and keys[(at - 1) >> 1] > key:
        keys[at], items[at] = keys[(at - 1) >> 1], items[(at - 1) >> 1]
        at = (at - 1) >> 1
    keys[at], items[at] = key, item
    return size + 1


@lean_helper
def pop(keys: np.ndarray, items: np.ndarray, size: int) -> int:
    """Drop the minimum, which is at index 0. Returns the new size."""
    size -= 1
    key, item, at = keys[size], items[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[at], items[at] = keys[child], items[child]
        at = child
    keys[at], items[at] = key, item
    return size
