"""The inner loop of `NodeTree`: A* with a ring of buckets for its queue.

Nodes in one bucket are taken in any order, and taken again if they improve, so the result is exact
whatever the buckets' width. They are taken in batches, and each direction is tried for a whole batch:
a cheap bound sifts the steps without a branch, and only those that may be an improvement are priced.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit import lean_helper, lean_kernel, or_in_bulk, record, unsigned
from .stencil import BETWEEN, CELLS, DU, DV, SAMPLES
from .step import Nodes, Weights, step

RING = 4096
BATCH = 256
DONE = 128  # in `came_by`: the node has been expanded at its present distance
JUMPED = 127  # in `came_by`: the last edge was a jump
NODE, ROW, NEXT = range(3)  # columns of the queue's entries
# The queue's counters: the current bucket, entries in the ring, the list of free entries, how many entries
# were ever used, the list of those beyond the ring, its minimum bucket, and nodes noted in `touched`.
BUCKET, IN_RING, FREE, USED, FAR, FAR_BUCKET, TOUCHED = range(7)
NEVER = 2**62


@record
class Marks(NamedTuple):
    """What a search knows of each node."""

    distance: np.ndarray  # infinite until reached; minus infinity shuts a node out
    came_by: np.ndarray  # 1 + the direction of the last step, or 0 at a seed
    jump: np.ndarray  # which, where it JUMPED; empty if the grid has none
    drop: np.ndarray  # along the same path; empty if not wanted
    touched: np.ndarray  # the nodes reached so far; empty if not wanted


@record
class Queue(NamedTuple):
    entries: np.ndarray
    ends: np.ndarray  # first and last entry of each bucket
    counters: np.ndarray
    origin: float  # the key at which bucket 0 starts
    width: float
    batch: np.ndarray  # scratch: rows of node, row and column, and those that pass the sieve
    figures: np.ndarray  # scratch: rows of distance, rate and elevation, and the worth and drop of steps


@record
class Lean(NamedTuple):
    """Lower bounds. The potential is `toward` · distance to one point - `away` · distance to another."""

    facets: np.ndarray  # a distance is the maximum of facet · (|columns|, |rows|)
    toward_column: float
    toward_row: float
    toward: float
    away_column: float
    away_row: float
    away: float
    # A step is worth at least sieve[k] · (its ends' rates added, 1, the rates of two cells that it passes), and
    # this much for each metre of elevation.
    sieve: np.ndarray
    per_rise: float
    per_fall: float


@record
class Fence(NamedTuple):
    """Where a search may not go."""

    other: np.ndarray  # distances from the other end; empty for no ceiling
    ceiling: float  # on the sum of both distances
    per_elevation: float
    summit: float  # the most that drop + per_elevation · z may be
    valley: float  # and the minimum that it may fall to
    between: bool  # whether both hold between the nodes too


@lean_helper
def potential_at(lean: Lean, row: float, column: float) -> float:
    ahead_u, ahead_v = abs(column - lean.toward_column), abs(row - lean.toward_row)
    behind_u, behind_v = abs(column - lean.away_column), abs(row - lean.away_row)
    ahead = behind = 0.0
    for facet in range(len(lean.facets)):
        by_u, by_v = lean.facets[facet, 0], lean.facets[facet, 1]
        ahead = max(by_u * ahead_u + by_v * ahead_v, ahead)
        behind = max(by_u * behind_u + by_v * behind_v, behind)
    return lean.toward * ahead - lean.away * behind


@lean_helper
def _bucket(queue: Queue, key: float) -> int:
    return max(int(min((key - queue.origin) * (1.0 / queue.width), NEVER / 2)), queue.counters[BUCKET])


@lean_helper
def _file(queue: Queue, entry: int, bucket: int) -> None:
    entries, ends, counters = queue.entries, queue.ends, queue.counters
    if bucket - counters[BUCKET] >= RING:
        entries[unsigned(entry), NEXT] = counters[FAR]
        counters[FAR], counters[FAR_BUCKET] = entry, min(counters[FAR_BUCKET], bucket)
        return
    slot = bucket & (RING - 1)
    entries[unsigned(entry), NEXT] = -1
    if ends[slot, 0] < 0:
        ends[slot, 0] = entry
    else:
        entries[unsigned(ends[slot, 1]), NEXT] = entry
    ends[slot, 1] = entry
    counters[IN_RING] += 1


@lean_helper
def _enqueue(queue: Queue, node: int, row: int, bucket: int) -> None:
    entries, counters = queue.entries, queue.counters
    entry = counters[FREE]
    if entry >= 0:
        counters[FREE] = entries[unsigned(entry), NEXT]
    else:
        entry = counters[USED]
        counters[USED] += 1
    entries[unsigned(entry), NODE], entries[unsigned(entry), ROW] = node, row
    _file(queue, entry, bucket)


@lean_helper
def _list_flagged(batch: np.ndarray, count: int) -> int:
    """Turn the flags in the batch's last row into a list of their places. Returns how many.

    This is a loop of its own because a store whose place hangs on a cache miss can hold up every later load.
    """
    listed = 0
    for at in range(count):
        flag = batch[3, at]
        batch[3, unsigned(listed)] = at
        listed += flag
    return listed


@lean_helper
def _take_batch(nodes: Nodes, marks: Marks, queue: Queue, fence: Fence) -> int:
    """Move nodes from the current bucket to the batch. Returns how many."""
    entries, counters, batch, figures = queue.entries, queue.counters, queue.batch, queue.figures
    slot = counters[BUCKET] & (RING - 1)
    entry, free, taken = np.int64(queue.ends[slot, 0]), counters[FREE], 0
    while entry >= 0 and taken < BATCH:
        at, to = unsigned(entry), unsigned(taken)
        batch[0, to], batch[1, to] = entries[at, NODE], entries[at, ROW]
        following = np.int64(entries[at, NEXT])
        entries[at, NEXT] = free
        free, entry, taken = entry, following, taken + 1
    queue.ends[slot, 0], counters[FREE] = entry, free
    counters[IN_RING] -= taken
    for index in range(taken):
        node = unsigned(batch[0, index])
        wanted = marks.came_by[node] < DONE
        if len(fence.other):
            wanted &= not marks.distance[node] + fence.other[node] > fence.ceiling
        batch[3, index] = wanted
        marks.came_by[node] |= DONE
    count = _list_flagged(batch, taken)
    for index in range(count):
        at = unsigned(batch[3, index])
        node, row = unsigned(batch[0, at]), batch[1, at]
        batch[0, index], batch[1, index] = node, row
        batch[2, index] = np.int64(node) - nodes.base[unsigned(row)]
        # Gains no larger than rounding are not worth a second visit.
        figures[0, index] = marks.distance[node] + 1e-14 * abs(marks.distance[node])
        figures[1, index], figures[2, index] = nodes.rate[node], nodes.z[node]
    return count


@lean_helper
def _sift(nodes: Nodes, distance: np.ndarray, queue: Queue, lean: Lean, count: int, k: int) -> int:
    """List the nodes of the batch whose step k may shorten a distance. Returns how many."""
    batch, figures = queue.batch, queue.figures
    du, dv = nodes.stencil.moves[k, DU], nodes.stencil.moves[k, DV]
    by_rate, fixed = lean.sieve[k, 0], lean.sieve[k, 1]
    by_elevation = lean.per_rise + lean.per_fall > 0
    by_first, by_second, moves = lean.sieve[k, 2], lean.sieve[k, 3], nodes.stencil.moves
    u1, v1, u2, v2 = moves[k, CELLS], moves[k, CELLS + 1], moves[k, CELLS + 2], moves[k, CELLS + 3]
    for at in range(count):
        row, column = batch[1, at], batch[2, at]
        there = unsigned(nodes.base[unsigned(row + dv)] + column + du)
        minimum = by_rate * (figures[1, at] + nodes.rate[there]) + fixed
        if by_first > 0:
            minimum += by_first * nodes.rate[unsigned(nodes.base[unsigned(row + v1)] + column + u1)]
            minimum += by_second * nodes.rate[unsigned(nodes.base[unsigned(row + v2)] + column + u2)]
        if by_elevation:
            rise = nodes.z[there] - figures[2, at]
            minimum += max(lean.per_rise * rise, -lean.per_fall * rise)
        batch[3, at] = figures[0, at] + minimum < distance[there]
    return _list_flagged(batch, count)


@lean_helper
def _keeps_between(
    nodes: Nodes, fence: Fence, row: int, column: int, k: int, before: float, after: float
) -> bool:
    """Whether each sample of a step keeps the fence, with the step's friction spread evenly."""
    z, base, moves, shares = nodes.z, nodes.base, nodes.stencil.moves, nodes.stencil.shares
    last = before + fence.per_elevation * z[base[row] + column]
    for sample in range(moves[k, BETWEEN] + 1):
        level = after + fence.per_elevation * z[base[row + moves[k, DV]] + column + moves[k, DU]]
        if sample < moves[k, BETWEEN]:
            cell, along, across = (
                CELLS + 4 * sample,
                shares[k, SAMPLES + 4 * sample],
                shares[k, SAMPLES + 4 * sample + 1],
            )
            first = z[base[row + moves[k, cell + 1]] + column + moves[k, cell]]
            second = z[base[row + moves[k, cell + 3]] + column + moves[k, cell + 2]]
            level = (
                before + along * (after - before) + fence.per_elevation * (first + across * (second - first))
            )
        if level > fence.summit or level < min(fence.valley, last):
            return False
        last = level
    return True


@lean_helper
def _relax(nodes: Nodes, marks: Marks, queue: Queue, lean: Lean, fence: Fence, hopeful: int, k: int) -> None:
    """Take those of the priced steps that do shorten a distance."""
    batch, counters, distance = queue.batch, queue.counters, marks.distance
    du, dv = nodes.stencil.moves[k, DU], nodes.stencil.moves[k, DV]
    for index in range(hopeful):
        at = unsigned(batch[3, index])
        here, row, column = unsigned(batch[0, at]), batch[1, at] + dv, batch[2, at] + du
        there = unsigned(nodes.base[unsigned(row)] + column)
        known, shorter = distance[there], distance[here] + queue.figures[3, index]
        if not shorter < known:
            continue
        if len(marks.drop):
            drop = marks.drop[here] + queue.figures[4, index]
            if drop + fence.per_elevation * nodes.z[there] > fence.summit:
                continue
            if fence.between and not _keeps_between(
                nodes, fence, row - dv, column - du, k, marks.drop[here], drop
            ):
                continue
            marks.drop[there] = drop
        if len(marks.touched) and known == np.inf:
            marks.touched[counters[TOUCHED]] = there
            counters[TOUCHED] += 1
        waiting = marks.came_by[there] < DONE
        distance[there], marks.came_by[there] = shorter, k + 1
        potential = potential_at(lean, row, column)
        bucket = _bucket(queue, shorter + potential)
        if waiting & (known < np.inf) & (bucket == _bucket(queue, known + potential)):
            continue
        _enqueue(queue, there, row, bucket)


@lean_helper
def take_jump(
    nodes: Nodes, weights: Weights, marks: Marks, fence: Fence, counters: np.ndarray, jump: int
) -> bool:
    """If it shortens a distance within the fence. Returns whether it did."""
    here, there, figures = nodes.jumps.tail[jump], nodes.jumps.head[jump], weights.jumps
    known, shorter = marks.distance[there], marks.distance[here] + figures[jump, 0]
    if not shorter + 1e-14 * abs(shorter) < known:
        return False
    if len(marks.drop):
        drop, level = (
            marks.drop[here] + figures[jump, 1],
            marks.drop[here] + fence.per_elevation * nodes.z[here],
        )
        if drop + fence.per_elevation * nodes.z[there] > fence.summit:
            return False
        if fence.between and (
            level + figures[jump, 2] > fence.summit or level + figures[jump, 3] < fence.valley
        ):
            return False
        marks.drop[there] = drop
    if len(marks.touched) and known == np.inf:
        marks.touched[counters[TOUCHED]] = there
        counters[TOUCHED] += 1
    marks.distance[there], marks.came_by[there], marks.jump[there] = shorter, JUMPED, jump
    return True


@lean_helper
def _relax_jumps(
    nodes: Nodes, weights: Weights, marks: Marks, queue: Queue, lean: Lean, fence: Fence, count: int
) -> None:
    jumps = nodes.jumps
    for at in range(count):
        for jump in range(jumps.first[queue.batch[0, at]], jumps.first[queue.batch[0, at] + 1]):
            if take_jump(nodes, weights, marks, fence, queue.counters, jump):
                there, row = np.int64(jumps.head[jump]), np.int64(jumps.head_row[jump])
                key = marks.distance[there] + potential_at(lean, row, there - nodes.base[row])
                _enqueue(queue, there, row, _bucket(queue, key))


@or_in_bulk(".in_bulk:expand")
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
    """Expand about `quota` nodes in buckets before `until`, or fewer if the entries run out. Returns how many."""
    entries, counters, batch, figures = queue.entries, queue.counters, queue.batch, queue.figures
    directions, expanded = len(nodes.stencil.moves), 0
    while expanded < quota and counters[USED] + BATCH * nodes.jumps.fan <= len(entries):
        if counters[IN_RING] == 0:
            counters[BUCKET] = counters[FAR_BUCKET]
        if counters[BUCKET] >= until:
            break
        if counters[BUCKET] >= counters[FAR_BUCKET]:
            entry = counters[FAR]
            counters[FAR], counters[FAR_BUCKET] = -1, NEVER
            while entry >= 0:
                node, row, following = entries[entry, NODE], entries[entry, ROW], entries[entry, NEXT]
                key = marks.distance[node] + potential_at(lean, np.int64(row), node - nodes.base[row])
                _file(queue, entry, _bucket(queue, key))
                entry = following
        elif queue.ends[counters[BUCKET] & (RING - 1), 0] < 0:
            counters[BUCKET] += 1
        else:
            count = _take_batch(nodes, marks, queue, fence)
            expanded += count
            for k in range(directions if count else 0):
                hopeful = _sift(nodes, marks.distance, queue, lean, count, k)
                for index in range(hopeful):
                    at = unsigned(batch[3, index])
                    figures[3, index], figures[4, index] = step(nodes, weights, batch[1, at], batch[2, at], k)
                _relax(nodes, marks, queue, lean, fence, hopeful, k)
            _relax_jumps(nodes, weights, marks, queue, lean, fence, count if len(nodes.jumps.first) else 0)
    return expanded


@lean_kernel
def trace(
    nodes: Nodes,
    came_by: np.ndarray,
    jump: np.ndarray,
    opposite: np.ndarray,
    node: int,
    row: int,
    path: np.ndarray,
) -> int:
    """Fill `path` with the nodes from this one back to its seed, while there is room. Returns how many there are."""
    count, base, moves = 0, nodes.base, nodes.stencil.moves
    while True:
        if count < len(path):
            path[count] = node
        count += 1
        k = np.int64(came_by[node] & (DONE - 1)) - 1
        if k < 0:
            return count
        if k == JUMPED - 1:
            back = opposite[jump[node]]
            node, row = np.int64(nodes.jumps.head[back]), np.int64(nodes.jumps.head_row[back])
            continue
        column = node - base[row] - moves[k, DU]
        row -= moves[k, DV]
        node = base[row] + column
