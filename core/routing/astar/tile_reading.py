"""Kernels that read what a `TileTree` has found."""

from __future__ import annotations

import numpy as np

from ...jit import lean_helper, lean_kernel
from ...lanes import bits_of, lane_numbers, load_where
from .expand import JUMPED
from .stencil import DU, DV
from .step import Nodes, Weights, step
from .tiles import Tiling, in_window, or_infinity


@lean_kernel
def list_joints(
    nodes: Nodes,
    tiles: Tiling,
    shared: np.ndarray,
    ahead: np.ndarray,
    behind: np.ndarray,
    ceiling: float,
    found: np.ndarray,
) -> int:
    """Fill `found` with the nodes of these tiles whose two distances add up to no more. Returns how many."""
    count = 0
    for tile in shared:
        top, column = tile // tiles.across * tiles.side, nodes.first_column + tile % tiles.across * tiles.side
        for row in range(top, min(top + tiles.side, len(nodes.base))):
            node, own = (
                nodes.base[row] + column,
                in_window(tiles, row, column) & (lane_numbers() < tiles.side),
            )
            totals = or_infinity(load_where(ahead, node, own)) + or_infinity(load_where(behind, node, own))
            bits = bits_of((totals <= ceiling) & (totals < np.inf))
            for lane in range(tiles.side if bits else 0):
                found[count] = node + lane
                count += bits >> lane & 1
    return count


@lean_helper
def _parent(
    nodes: Nodes, came_by: np.ndarray, jump: np.ndarray, opposite: np.ndarray, node: int, row: int
) -> tuple[int, int]:
    if came_by[node] == JUMPED:
        back = opposite[jump[node]]
        return np.int64(nodes.jumps.head[back]), np.int64(nodes.jumps.head_row[back])
    k, moves = np.int64(came_by[node]) - 1, nodes.stencil.moves
    return nodes.base[row - moves[k, DV]] + node - nodes.base[row] - moves[k, DU], row - moves[k, DV]


@lean_kernel
def sum_drops(
    nodes: Nodes,
    by_drop: Weights,
    came_by: np.ndarray,
    jump: np.ndarray,
    opposite: np.ndarray,
    wanted: np.ndarray,
    rows: np.ndarray,
    is_known: np.ndarray,
    drop: np.ndarray,
) -> None:
    """Fill in `drop` from each wanted node back to its seed, which has its own already."""
    for at in range(len(wanted)):
        node, row, total = wanted[at], rows[at], 0.0
        while came_by[node] and not is_known[node]:  # each step's own drop, as far as a sum that is known
            parent, row = _parent(nodes, came_by, jump, opposite, node, row)
            if came_by[node] == JUMPED:
                drop[node] = by_drop.jumps[jump[node], 1]
            else:
                drop[node] = step(nodes, by_drop, row, parent - nodes.base[row], came_by[node] - 1)[0]
            total, node = total + drop[node], parent
        node, row, total = wanted[at], rows[at], total + drop[node]
        while came_by[node] and not is_known[node]:
            total, drop[node], is_known[node] = total - drop[node], total, True
            node, row = _parent(nodes, came_by, jump, opposite, node, row)
