"""The price of one step on the grid, for kernels. Elevations are exact; costs per metre are each cell's mean."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...jit import lean_helper, lean_kernel, or_in_bulk, record, unsigned
from ...pricing.segment_price import by_sine
from .jumps import JumpTable
from .stencil import AT_ENDS, BETWEEN, CELLS, DU, DV, SAMPLES, Stencil


@record
class Nodes(NamedTuple):
    """The grid. A node is a cell's number; its row counts from the window's top, its column from the DEM's edge."""

    z: np.ndarray
    rate: np.ndarray  # cost per metre; NaN where closed
    base: np.ndarray  # node = base[row] + column
    stencil: Stencil
    plan: np.ndarray  # metres of each direction, by tile
    row_shift: int  # a tile is 2 ** shift half cells
    column_shift: int
    first_column: int
    crossing_row: (
        np.ndarray
    )  # each node's row in `crossing_costs`, or 0 for none; empty if no step has a crossing cost
    crossing_costs: np.ndarray  # for the first half of the directions: crossings, or infinity where barred
    steepest: float  # sine
    jumps: JumpTable


@record
class Weights(NamedTuple):
    """A step is worth `on_cost` · its cost + Σ length · `by_slope`(sine)."""

    on_cost: float
    by_slope: np.ndarray  # at each of SINES, or a single value
    drop: np.ndarray  # likewise, for the pressure drop; empty if that is not wanted
    jumps: np.ndarray  # rows of each jump's worth and drop, and its PEAK and TROUGH


@lean_helper
def _piece(nodes: Nodes, weights: Weights, plan: float, rise: float) -> tuple[float, float, float]:
    length = math.sqrt(plan * plan + rise * rise)
    if abs(rise) > nodes.steepest * length:
        return np.nan, np.nan, np.nan
    if len(weights.by_slope) == 1:
        return length, length * weights.by_slope[0], 0.0
    sine = rise / length if rise == rise else 0.0
    drop = length * by_sine(weights.drop, sine) if len(weights.drop) else 0.0
    return length, length * by_sine(weights.by_slope, sine), drop


@lean_helper
def step(nodes: Nodes, weights: Weights, row: int, column: int, k: int) -> tuple[float, float]:
    """The worth and the drop of the step in direction k. The worth is NaN or infinite if it is barred."""
    z, rate, base, moves, shares = nodes.z, nodes.rate, nodes.base, nodes.stencil.moves, nodes.stencil.shares
    du, dv = moves[k, DU], moves[k, DV]
    here, there = unsigned(base[unsigned(row)] + column), unsigned(base[unsigned(row + dv)] + column + du)
    tile_column = (2 * (column - nodes.first_column) + du) >> nodes.column_shift
    plan = nodes.plan[unsigned((2 * row + dv) >> nodes.row_shift), unsigned(tile_column), k]
    mean_rate = shares[k, AT_ENDS] * (np.float64(rate[here]) + np.float64(rate[there]))
    t, elevation = 0.0, np.float64(z[here])
    length = score = drop = 0.0
    for sample in range(moves[k, BETWEEN]):
        cell, share = CELLS + 4 * sample, SAMPLES + 4 * sample
        first = unsigned(base[unsigned(row + moves[k, cell + 1])] + column + moves[k, cell])
        second = unsigned(base[unsigned(row + moves[k, cell + 3])] + column + moves[k, cell + 2])
        mean_rate += shares[k, share + 2] * rate[first] + shares[k, share + 3] * rate[second]
        next_elevation = (1 - shares[k, share + 1]) * z[first] + shares[k, share + 1] * z[second]
        piece = _piece(nodes, weights, plan * (shares[k, share] - t), next_elevation - elevation)
        length, score, drop = length + piece[0], score + piece[1], drop + piece[2]
        t, elevation = shares[k, share], next_elevation
    piece = _piece(nodes, weights, plan * (1 - t), np.float64(z[there]) - elevation)
    on_cost = (length + piece[0]) * mean_rate
    if moves[k, BETWEEN] == 0:
        # NaN if a diagonal touches the corner of a closed cell
        on_cost += 0.0 * (rate[unsigned(np.int64(here) + du)] + rate[unsigned(np.int64(there) - du)])
    if len(nodes.crossing_row):
        half = len(moves) // 2
        on_cost += nodes.crossing_costs[
            unsigned(nodes.crossing_row[here if k < half else there]), k & (half - 1)
        ]
    return weights.on_cost * on_cost + score + piece[1], drop + piece[2]


@or_in_bulk(".in_bulk:price_steps")
@lean_kernel
def price_steps(
    nodes: Nodes,
    weights: Weights,
    rows: np.ndarray,
    columns: np.ndarray,
    directions: np.ndarray,
    prices: np.ndarray,
) -> None:
    for index in range(len(rows)):
        prices[index, 0], prices[index, 1] = step(
            nodes, weights, rows[index], columns[index], directions[index]
        )
