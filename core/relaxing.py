"""Shortest paths in one pass, on a graph without cycles."""

from __future__ import annotations

import numpy as np

from .jit import lean_kernel


@lean_kernel
def relax_in_order(
    tail: np.ndarray, head: np.ndarray, weights: np.ndarray, step: int, sums: np.ndarray, arriving: np.ndarray
) -> None:
    """Lower `sums` along edges that are so ordered that one pass follows every path."""
    for count in range(len(tail)):
        segment = count if step > 0 else len(tail) - 1 - count
        total = sums[tail[segment]] + weights[segment]
        if total < sums[head[segment]]:
            sums[head[segment]], arriving[head[segment]] = total, segment
