"""The inner loop: A* with a ring of buckets for its queue.

Nodes in one bucket are taken in any order, and taken again if they improve, so the result is exact
whatever the buckets' width.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...jit import lean_helper, lean_kernel, record
from .stencil import DU, DV
from .step import Nodes, Weights, step

RING = 4096
DONE = 128  # in `came_by`: the node has been expanded at its present distance
NODE, ROW, NEXT = range(3)  # columns of the queue's entries
# The queue's counters: the current bucket, entries in the ring, the list of free entries, how many entries
# were ever used, the list of those beyond the ring, its least bucket, and nodes noted in `touched`.
BUCKET, IN_RING, FREE, USED, FAR, FAR_BUCKET, TOUCHED = range(7)
NEVER = 2**62


@record
class Marks(NamedTuple):
    """What a search knows of each node."""

    distance: np.ndarray  # infinite until reached; minus infinity shuts a node out
    came_by: np.ndarray  # 1 + the direction of the last step, or 0 at a seed
    drop: np.ndarray  # along the same path; empty if not wanted
    touched: np.ndarray  # the nodes reached so far; empty if not wanted


@record
class Queue(NamedTuple):
    entries: np.ndarray
    ends: np.ndarray  # first and last entry of each bucket
    counters: np.ndarray
    origin: float  # the key at which bucket 0 starts
    width: float


@record
class Lean(NamedTuple):
    """A potential: `toward` · distance to one point - `away` · distance to another, on the plane x, y."""

    x_by_column: float
    x_by_row: float
    y_by_row: float
    toward_x: float
    toward_y: float
    toward: float
    away_x: float
    away_y: float
    away: float


@record
class Fence(NamedTuple):
    """Where a search may not go."""

    other: np.ndarray  # distances from the other end; empty for no ceiling
    ceiling: float  # on the sum of both distances
    per_height: float
    summit: float  # the most that drop + per_height · z may be


@lean_helper
def potential(lean: Lean, row: float, column: float) -> float:
    x, y = lean.x_by_column * column + lean.x_by_row * row, lean.y_by_row * row
    ahead = math.sqrt((x - lean.toward_x) ** 2 + (y - lean.toward_y) ** 2)
    return lean.toward * ahead - lean.away * math.sqrt((x - lean.away_x) ** 2 + (y - lean.away_y) ** 2)


@lean_helper
def _file(queue: Queue, entry: int, key: float, current: int) -> int:
    """Put an entry in its bucket and return 1, or on the far list and return 0."""
    bucket = max(int(min((key - queue.origin) * (1.0 / queue.width), NEVER / 2)), current)
    if bucket - current >= RING:
        queue.entries[entry, NEXT] = queue.counters[FAR]
        queue.counters[FAR] = entry
        queue.counters[FAR_BUCKET] = min(queue.counters[FAR_BUCKET], bucket)
        return 0
    slot = bucket & (RING - 1)
    queue.entries[entry, NEXT] = -1
    if queue.ends[slot, 0] < 0:
        queue.ends[slot, 0] = entry
    else:
        queue.entries[queue.ends[slot, 1], NEXT] = entry
    queue.ends[slot, 1] = entry
    return 1


@lean_kernel
def expand(
    nodes: Nodes,
    weights: Weights,
    marks: Marks,
    queue: Queue,
    lean: Lean,
    fence: Fence,
    quota: int,
    until: int,
) -> int:
    """Expand up to `quota` nodes in buckets before `until`, or fewer if the entries run out. Returns how many."""
    moves, base, distance = nodes.stencil.moves, nodes.base, marks.distance
    entries, counters = queue.entries, queue.counters
    current, in_ring, free, used = counters[BUCKET], counters[IN_RING], counters[FREE], counters[USED]
    expanded = 0
    while expanded < quota and used + len(moves) <= len(entries):
        if in_ring == 0:
            current = counters[FAR_BUCKET]
        if current >= until:
            break
        if current >= counters[FAR_BUCKET]:
            entry = counters[FAR]
            counters[FAR], counters[FAR_BUCKET] = -1, NEVER
            while entry >= 0:
                node, row, following = entries[entry, NODE], entries[entry, ROW], entries[entry, NEXT]
                in_ring += _file(
                    queue, entry, distance[node] + potential(lean, row, node - base[row]), current
                )
                entry = following
            continue
        entry = queue.ends[current & (RING - 1), 0]
        if entry < 0:
            current += 1
            continue
        node, row = np.int64(entries[entry, NODE]), np.int64(entries[entry, ROW])
        queue.ends[current & (RING - 1), 0] = entries[entry, NEXT]
        entries[entry, NEXT] = free
        free = entry
        in_ring -= 1
        so_far = distance[node]
        if marks.came_by[node] & DONE or (len(fence.other) and so_far + fence.other[node] > fence.ceiling):
            continue
        marks.came_by[node] |= DONE
        expanded += 1
        column = node - base[row]
        for k in range(len(moves)):
            next_row, next_column = row + moves[k, DV], column + moves[k, DU]
            neighbour = base[next_row] + next_column
            known = distance[neighbour]
            if known <= so_far:
                continue
            worth, drop = step(nodes, weights, row, column, k)
            if not so_far + worth < known:
                continue
            if len(marks.drop):
                drop += marks.drop[node]
                if drop + fence.per_height * nodes.z[neighbour] > fence.summit:
                    continue
                marks.drop[neighbour] = drop
            if len(marks.touched) and known == np.inf:
                marks.touched[counters[TOUCHED]] = neighbour
                counters[TOUCHED] += 1
            distance[neighbour] = so_far + worth
            marks.came_by[neighbour] = k + 1
            if free >= 0:
                entry, free = free, entries[free, NEXT]
            else:
                entry, used = used, used + 1
            entries[entry, NODE], entries[entry, ROW] = neighbour, next_row
            in_ring += _file(queue, entry, so_far + worth + potential(lean, next_row, next_column), current)
    counters[BUCKET], counters[IN_RING], counters[FREE], counters[USED] = current, in_ring, free, used
    return expanded


@lean_kernel
def trace(
    came_by: np.ndarray, base: np.ndarray, moves: np.ndarray, node: int, row: int, path: np.ndarray
) -> int:
    """Fill `path` with the nodes from this one back to its seed, while there is room. Returns how many there are."""
    count = 0
    while True:
        if count < len(path):
            path[count] = node
        count += 1
        k = np.int64(came_by[node] & (DONE - 1)) - 1
        if k < 0:
            return count
        column = node - base[row] - moves[k, DU]
        row -= moves[k, DV]
        node = base[row] + column
