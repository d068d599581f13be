"""The worth of all steps from one row of a tile at once. It is that of `step`, which prices one at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit import lean_helper, record
from ...lanes import LANES, Row, filled, floor, lane_numbers, load, magnitude, pick, root, store, where
from .stencil import AT_ENDS, BETWEEN, CELLS, DU, DV, SAMPLES
from .step import Nodes

# In a patch, NaN lies between the rows and round them, as far as the longest step reaches.
STRIDE = LANES + 8
FIRST = 3 * STRIDE + 8
PATCH = 2 * FIRST + LANES * STRIDE


@record
class Patch(NamedTuple):
    """A copy of one tile with the rim of its neighbours. Its row r starts at FIRST + r · STRIDE."""

    z: np.ndarray
    rate: np.ndarray
    distance: np.ndarray  # NaN where the tree may not go
    came_by: np.ndarray
    worth: np.ndarray  # a patch for each direction; a step and its opposite are filed at their upper end


@record
class Worth(NamedTuple):
    """A step is worth `on_cost` · its cost and, without a table by slope, so much for each metre of the other three."""

    on_cost: float
    by_slope: np.ndarray
    per_length: float
    per_rise: float
    per_fall: float
    back: int  # where a patch holds the opposite steps; 0 if they are worth the same
    jumps: np.ndarray


@lean_helper
def _by_sine(table: np.ndarray, sine: Row) -> Row:
    position = (sine + 1.0) * 0.5 * (len(table) - 1)
    below = where(position < len(table) - 2, floor(position), len(table) - 2)
    low = pick(table, below)
    return low + (position - below) * (pick(table, below + 1) - low)


@lean_helper
def _plan(nodes: Nodes, row: int, column: int, k: int) -> Row:
    """Metres on the map."""
    moves, shift, (rows, columns, _) = nodes.stencil.moves, nodes.column_shift, nodes.plan.shape
    down = min(max(2 * row + moves[k, DV], 0) >> nodes.row_shift, rows - 1)
    half_cells = 2 * (column - nodes.first_column) + moves[k, DU]
    first = min(max(half_cells, 0) >> shift, columns - 1)
    plan = filled(nodes.plan[down, first, k])
    for across in range(first + 1, min((half_cells + 2 * LANES >> shift) + 1, columns)):
        plan = where(2 * lane_numbers() < (across << shift) - half_cells, plan, nodes.plan[down, across, k])
    return plan


@lean_helper
def _price(nodes: Nodes, worth: Worth, patch: Patch, at: int, plan: Row, k: int) -> None:
    z, rate, moves, shares = patch.z, patch.rate, nodes.stencil.moves, nodes.stencil.shares
    there = at + moves[k, DV] * STRIDE + moves[k, DU]
    mean_rate = shares[k, AT_ENDS] * (load(rate, at) + load(rate, there))
    t, elevation = 0.0, load(z, at)
    length = onward = back = filled(0.0)
    for sample in range(moves[k, BETWEEN] + 1):
        cell, share = CELLS + 4 * sample, SAMPLES + 4 * sample
        if sample < moves[k, BETWEEN]:
            first = at + moves[k, cell + 1] * STRIDE + moves[k, cell]
            second = at + moves[k, cell + 3] * STRIDE + moves[k, cell + 2]
            mean_rate = mean_rate + (
                shares[k, share + 2] * load(rate, first) + shares[k, share + 3] * load(rate, second)
            )
            next_t, across = shares[k, share], shares[k, share + 1]
            next_elevation = (1 - across) * load(z, first) + across * load(z, second)
        else:
            next_t, next_elevation = 1.0, load(z, there)
        run, rise = plan * (next_t - t), next_elevation - elevation
        piece = root(run * run + rise * rise)
        if nodes.steepest < 1:
            piece = where(magnitude(rise) <= nodes.steepest * piece, piece, np.nan)
        if len(worth.by_slope):
            sine = where(piece == piece, rise / piece, 0.0)
            onward = onward + piece * _by_sine(worth.by_slope, sine)
            if worth.back:
                back = back + piece * _by_sine(worth.by_slope, 0.0 - sine)
        elif worth.per_rise or worth.per_fall:
            up = where(rise < 0, 0.0, rise)
            onward = onward + (worth.per_rise * up + worth.per_fall * (up - rise))
            back = back + (worth.per_fall * up + worth.per_rise * (up - rise))
        length, t, elevation = length + piece, next_t, next_elevation
    if moves[k, BETWEEN] == 0:  # NaN if a diagonal touches the corner of a closed cell
        mean_rate = mean_rate + 0.0 * (load(rate, at + moves[k, DU]) + load(rate, there - moves[k, DU]))
    either_way = length * (worth.on_cost * mean_rate + worth.per_length)
    store(patch.worth, k * PATCH + at, either_way + onward)
    if worth.back:
        store(patch.worth, worth.back + k * PATCH + at, either_way + back)


@lean_helper
def price_row(nodes: Nodes, worth: Worth, patch: Patch, at: int, row: int, column: int) -> None:
    """For the row of the patch that starts `at`, whose first lane is this row and column of the grid."""
    half = len(nodes.stencil.moves) // 2
    for k in range(half):
        _price(nodes, worth, patch, at, _plan(nodes, row, column, k), k)
    for lane in range(LANES if len(nodes.crossing_row) else 0):
        if np.isnan(patch.z[at + lane]):  # which may be outside the window
            continue
        own = nodes.crossing_row[nodes.base[row] + column + lane]
        if own:
            for k in range(half):
                crossing = worth.on_cost * nodes.crossing_costs[own, k]
                patch.worth[k * PATCH + at + lane] += crossing
                if worth.back:
                    patch.worth[worth.back + k * PATCH + at + lane] += crossing
