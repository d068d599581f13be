"""Shortest paths in one pass, on a graph without cycles."""

from __future__ import annotations

import numpy as np

from .jit import lean_kernel, or_in_bulk


@or_in_bulk(".relaxing:relax_in_blocks")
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


def relax_in_blocks(
    tail: np.ndarray, head: np.ndarray, weights: np.ndarray, step: int, sums: np.ndarray, arriving: np.ndarray
) -> None:
    """The same for whole arrays. A block is the edges from points that no later edge leads to."""
    edges = np.arange(len(tail))[::step]
    latest_tail = np.maximum.accumulate(step * tail[edges])
    earliest_head, first = np.minimum.accumulate(step * head[edges[::-1]])[::-1], 0
    while first < len(edges):
        end = max(int(np.searchsorted(latest_tail, earliest_head[first])), first + 1)
        block, first = edges[first:end], end
        totals = sums[tail[block]] + weights[block]
        better = np.flatnonzero(totals < sums[head[block]])
        best = better[np.argsort(totals[better], kind="stable")[::-1]]  # the last one written stays
        sums[head[block[best]]], arriving[head[block[best]]] = totals[best], block[best]
