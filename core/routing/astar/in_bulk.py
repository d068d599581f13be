"""The grid's kernels for whole arrays, which serves where numba is missing. Each finds what its kernel finds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...pricing.in_bulk import by_sine
from ...terrain import in_bulk as bulk
from ...terrain.cost_cells import CostCells
from ...terrain.edge_index import EdgeIndex
from ...terrain.lattice import interpolated
from ...terrain.window import Cells
from .crossing_costs import DOUBT, NEAR
from .expand import (
    BATCH,
    BUCKET,
    DONE,
    FAR,
    IN_RING,
    NEVER,
    NODE,
    ROW,
    TOUCHED,
    USED,
    Fence,
    Lean,
    Marks,
    Queue,
    take_jump,
)
from .stencil import AT_ENDS, BETWEEN, CELLS, DU, DV, SAMPLES
from .step import Nodes, Weights

_BUCKETS_AT_ONCE = 6  # more fill the arrays better, but have more nodes taken twice


def add_areas(areas: EdgeIndex, rates: Cells, first: int, last: int, scans: int, _: np.ndarray) -> None:
    row = np.repeat(first + np.flatnonzero((rates.right > rates.left)[first:last]), scans)
    width, v = (
        (rates.right - rates.left)[row],
        rates.top + row + (np.arange(len(row)) % scans + 0.5) / scans - 0.5,
    )
    if len(row):
        lines = np.column_stack([rates.left[row] - 0.5, v, width, np.zeros(len(row))])
        spans, _, rate = bulk.costliest(areas, bulk.spans(areas, lines))
        # Each end of a span changes the rate in its own cell by a share, and in all later cells in full.
        origin, size = (rates.base + rates.left)[row[0]], int((rates.base + rates.right)[row[-1]])
        places = (rates.base + rates.left)[row][spans.line] - origin + np.array(spans[1:]) * width[spans.line]
        (cell, share), change = np.divmod(places.ravel(), 1), np.append(rate, -rate) / scans
        steps = np.bincount(
            np.append(cell, cell + 1).astype(int),
            np.append(change * (1 - share), change * share),
            size - origin,
        )
        rates.values[origin:size] += np.cumsum(steps)[: size - origin]


def add_raster(raster: CostCells, rates: Cells, first: int, last: int, across: int = 1) -> None:
    row, rank = bulk.spread((rates.right - rates.left)[first:last])
    column, v = rates.left[first + row] + rank, rates.top + first + row
    corner, right, below = (
        interpolated(raster.place, column + du, v + dv)[:2]
        for du, dv in ((-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5))
    )
    total = count = np.zeros(len(row))
    for y, x in (np.indices((across, across)).reshape(2, -1).T + 0.5) / across:
        cost = bulk.cell_values(
            raster.cells,
            *np.floor(corner + x * (right - corner) + y * (below - corner) + 0.5),
            elsewhere=raster.elsewhere,
        )
        total, count = total + np.nan_to_num(cost), count + (cost == cost)
    rates.values[rates.base[first + row] + column] += total / np.where(count, count, np.nan)


def visit_steps(
    edges: np.ndarray,
    discs: np.ndarray,
    _: np.ndarray,
    steps: np.ndarray,
    marks: Cells,
    costs: np.ndarray,
    top: int,
    bottom: int,
) -> None:
    """Every step that comes near an edge is marked for the exact price."""
    if len(costs):
        return
    counts = np.abs(edges[:, 2:] - edges[:, :2]).max(axis=1, initial=0).astype(int) + 1
    edge, rank = bulk.spread(counts)
    along = ((edges[:, 2:] - edges[:, :2]) / counts[:, None])[edge]  # of pieces no longer than a cell
    middle = edges[edge, :2] + (rank[:, None] + 0.5) * along
    p, q, s = np.where(discs[edge, :1] > 0, discs[edge], [np.inf, 0.0, np.inf]).T
    grown = np.column_stack([np.hypot(1, q / s) / p, 1 / s]) + NEAR
    for k, step in enumerate(steps):
        reach = (np.abs(along) + np.abs(step)) / 2 + grown
        low = np.ceil(middle - step / 2 - reach).astype(int)
        size = np.floor(middle - step / 2 + reach).astype(int) + 1 - low
        at, place = bulk.spread(size.prod(axis=1))
        column, row = low[at, 0] + place % size[at, 0], low[at, 1] + place // size[at, 0]
        (du, dv), (edge_u, edge_v) = (np.column_stack([column, row]) + step / 2 - middle[at]).T, along[at].T
        half_area = np.abs(edge_u * step[1] - edge_v * step[0]) / 2
        near = np.abs(du * step[1] - dv * step[0]) <= half_area + grown[at] @ np.abs(step[::-1])
        near &= np.abs(du * edge_v - dv * edge_u) <= half_area + (grown[at] * np.abs(along[at, ::-1])).sum(
            axis=1
        )
        near &= (row >= top) & (row < bottom)
        column, row = column[near], row[near] - marks.top
        inside = (column >= marks.left[row]) & (column < marks.right[row])
        marks.values[(marks.base[row] + column)[inside]] |= np.int32(1 + 2**DOUBT) << np.int32(k)


def price_steps(
    nodes: Nodes, weights: Weights, row: np.ndarray, column: np.ndarray, k: np.ndarray, prices: np.ndarray
) -> None:
    z, rate, (moves, shares) = nodes.z, nodes.rate, nodes.stencil
    du, dv = moves[:, DU][k], moves[:, DV][k]
    here, there = nodes.base[row] + column, nodes.base[row + dv] + column + du
    plan = nodes.plan[
        (2 * row + dv) >> nodes.row_shift, (2 * (column - nodes.first_column) + du) >> nodes.column_shift, k
    ]
    mean_rate = shares[:, AT_ENDS][k] * (rate[here].astype(float) + rate[there])
    t, elevation, sums = np.zeros(len(k)), z[here].astype(float), np.zeros((3, len(k)))
    for at, first, second, (along, across, in_first, in_second) in _samples(nodes, row, column, k):
        mean_rate[at] += in_first * rate[first] + in_second * rate[second]
        following = (1 - across) * z[first] + across * z[second]
        for total, part in zip(
            sums, _pieces(nodes, weights, plan[at] * (along - t[at]), following - elevation[at])
        ):
            total[at] += part
        t[at], elevation[at] = along, following
    for total, part in zip(sums, _pieces(nodes, weights, plan * (1 - t), z[there] - elevation)):
        total += part
    cost = sums[0] * mean_rate + np.where(t == 0, 0.0 * (rate[here + du] + rate[there - du]), 0.0)
    if len(nodes.crossing_row):
        half = len(moves) // 2
        cost += nodes.crossing_costs[nodes.crossing_row[np.where(k < half, here, there)], k & (half - 1)]
    prices[:, 0], prices[:, 1] = weights.on_cost * cost + sums[1], sums[2]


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
    """The queue's entries are a plain list here, whose lowest buckets are taken together."""
    counters, distance, expanded = queue.counters, marks.distance, 0
    waiting, row = queue.entries[: counters[USED], [NODE, ROW]].T.astype(np.int64)
    lift = _potentials(lean, row, waiting - nodes.base[row]) - queue.origin
    # Limits along the way bind a node to the path that reached it, so there the order matters.
    at_once = 1 if fence.between else _BUCKETS_AT_ONCE
    while len(waiting):
        bucket = (distance[waiting] + lift) / queue.width
        counters[BUCKET] = max(int(min(bucket.min(), NEVER / 2)), counters[BUCKET])
        room = (len(queue.entries) - len(waiting)) // nodes.jumps.fan
        if expanded >= quota or counters[BUCKET] >= until or room < BATCH:
            break
        most = min(int(counters[BUCKET]) + at_once, until)
        at = np.flatnonzero((bucket < most) | (bucket == bucket.min()))[:room]
        here, rows = waiting[at], row[at]
        marks.came_by[here] |= DONE
        left = marks.came_by[waiting] < DONE
        if len(fence.other):
            wanted = ~(distance[here] + fence.other[here] > fence.ceiling)
            here, rows = here[wanted], rows[wanted]
        expanded += len(here)
        new, rows = _relaxed(nodes, weights, marks, lean, fence, here, rows, counters)
        if len(nodes.jumps.first):
            over, over_rows = _jumped(nodes, weights, marks, fence, here, counters)
            new, rows = np.append(new, over), np.append(rows, over_rows)
        more = _potentials(lean, rows, new - nodes.base[rows]) - queue.origin
        waiting, row, lift = (
            np.append(old[left], added) for old, added in ((waiting, new), (row, rows), (lift, more))
        )
    queue.entries[: len(waiting), NODE], queue.entries[: len(waiting), ROW] = waiting, row
    counters[[USED, IN_RING, FAR]] = len(waiting), len(waiting), -1
    return expanded


def _relaxed(
    nodes: Nodes,
    weights: Weights,
    marks: Marks,
    lean: Lean,
    fence: Fence,
    here: np.ndarray,
    row: np.ndarray,
    counters: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Takes every step from these nodes. Returns those that must join the queue, and their rows."""
    distance, moves, column = marks.distance, nodes.stencil.moves, here - nodes.base[row]
    there = nodes.base[row[:, None] + moves[:, DV]] + (column[:, None] + moves[:, DU])
    known, so_far = distance[there], distance[here] + 1e-14 * np.abs(distance[here])
    passed = np.minimum(
        *(
            nodes.rate[nodes.base[row[:, None] + moves[:, at + 1]] + (column[:, None] + moves[:, at])]
            for at in (CELLS, CELLS + 2)
        )
    )
    least = (
        lean.sieve[:, 0] * (nodes.rate[here, None] + nodes.rate[there])
        + lean.sieve[:, 2:].sum(axis=1) * passed
    )
    least = least * (1 - 1e-6) + lean.sieve[:, 1]
    if lean.per_rise + lean.per_fall > 0:
        rise = (nodes.z[there] - nodes.z[here, None]).astype(float)
        least += np.maximum(lean.per_rise * rise, -lean.per_fall * rise)
    at, k = np.nonzero(so_far[:, None] + least < known)
    there, known, prices = there[at, k], known[at, k], np.empty((len(k), 2))
    price_steps(nodes, weights, row[at], column[at], k, prices)
    better = so_far[at] + prices[:, 0] < known
    shorter = distance[here[at]] + prices[:, 0]
    if len(marks.drop):
        before = marks.drop[here[at]]
        drop = before + prices[:, 1]
        if fence.summit < np.inf or fence.between:
            better &= _keep_fence(nodes, fence, row[at], column[at], k, there, before, drop)
    better = np.flatnonzero(better)
    best = better[np.argsort(-shorter[better])]  # of several steps to one node, the last one written stays
    was_done = marks.came_by[there[best]] >= DONE
    marks.came_by[there[best]] = k[best] + 1
    stays = marks.came_by[there[best]] == k[best] + 1
    best, was_done = best[stays], was_done[stays]
    distance[there[best]], is_new = shorter[best], known[best] == np.inf
    if len(marks.drop):
        marks.drop[there[best]] = drop[best]
    if len(marks.touched):
        marks.touched[counters[TOUCHED] :][: is_new.sum()] = there[best[is_new]]
        counters[TOUCHED] += is_new.sum()
    joining = best[is_new | was_done]
    return there[joining], row[at[joining]] + moves[k[joining], DV]


def _jumped(
    nodes: Nodes, weights: Weights, marks: Marks, fence: Fence, here: np.ndarray, counters: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Like `_relaxed`, for the jumps. Few of them shorten a distance, so those are taken one by one."""
    jumps, distance, joining = nodes.jumps, marks.distance, []
    at, rank = bulk.spread(jumps.first[here + 1] - jumps.first[here])
    own = jumps.first[here[at]] + rank
    for jump in own[distance[here[at]] + weights.jumps[own, 0] < distance[jumps.head[own]]].tolist():
        waiting = distance[jumps.head[jump]] < np.inf and marks.came_by[jumps.head[jump]] < DONE
        if take_jump(nodes, weights, marks, fence, counters, jump) and not waiting:
            joining.append(jump)
    return jumps.head[joining].astype(np.int64), jumps.head_row[joining].astype(np.int64)


def _keep_fence(
    nodes: Nodes,
    fence: Fence,
    row: np.ndarray,
    column: np.ndarray,
    k: np.ndarray,
    there: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
) -> np.ndarray:
    z = nodes.z
    end = after + fence.per_elevation * z[there].astype(float)
    kept = ~(end > fence.summit)
    if fence.between:
        last = before + fence.per_elevation * z[nodes.base[row] + column].astype(float)
        for at, first, second, (along, across, _, _) in _samples(nodes, row, column, k):
            elevation = z[first] + across * (z[second] - z[first])
            level = before[at] + along * (after[at] - before[at]) + fence.per_elevation * elevation
            kept[at] &= (level <= fence.summit) & (level >= np.minimum(fence.valley, last[at]))
            last[at] = level
        kept &= end >= np.minimum(fence.valley, last)
    return kept


def _samples(
    nodes: Nodes, row: np.ndarray, column: np.ndarray, k: np.ndarray
) -> Iterator[tuple[np.ndarray, ...]]:
    """For each sample between the ends: the steps that have one, its two cells, and its four shares."""
    moves, shares = nodes.stencil
    for sample in range(moves[:, BETWEEN].max()):
        at = np.flatnonzero(moves[:, BETWEEN][k] > sample)
        own, rows, columns = k[at], row[at], column[at]
        du, dv, other_du, other_dv = moves.T[CELLS + 4 * sample :][:4].take(own, axis=1)
        first, second = nodes.base[rows + dv] + columns + du, nodes.base[rows + other_dv] + columns + other_du
        yield at, first, second, shares.T[SAMPLES + 4 * sample :][:4].take(own, axis=1)


def _pieces(nodes: Nodes, weights: Weights, plan: np.ndarray, rise: np.ndarray) -> Iterator[np.ndarray]:
    """Length, worth and, if it is wanted, drop."""
    length = np.sqrt(plan * plan + rise * rise)
    sine = np.where(rise == rise, rise / length, 0.0)
    yield (length := np.where(np.abs(sine) > nodes.steepest, np.nan, length))
    if len(weights.by_slope) == 1:
        yield length * weights.by_slope[0]
    else:
        yield from (length * by_sine(table, sine) for table in (weights.by_slope, weights.drop) if len(table))


def _potentials(lean: Lean, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    ahead, behind = (
        (lean.facets[:, :1] * np.abs(column - u) + lean.facets[:, 1:] * np.abs(row - v)).max(axis=0)
        for u, v in ((lean.toward_column, lean.toward_row), (lean.away_column, lean.away_row))
    )
    return lean.toward * ahead - lean.away * behind
