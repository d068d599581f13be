"""A* over tiles of cells, whose rows the processor works on at once.

A visit copies a tile with the rim of its neighbours, and sweeps down and up until no step within that patch shortens a
distance. A neighbour whose rim has gained then waits for a visit of its own. Its key is the least distance + potential
of those cells. So every node below the least key is final, whatever the order of the visits.

The keys rise in stages. Within one the nearest tile goes first, so that few tiles are visited twice.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit import lean_helper, lean_kernel, record
from ...lanes import (
    LANES,
    Row,
    bits_of,
    filled,
    lane_numbers,
    least,
    load,
    load_where,
    magnitude,
    mirrored,
    shifted,
    store,
    store_where,
    where,
)
from .expand import JUMPED, Lean, potential_at
from .stencil import DU, DV
from .step import Nodes
from .tile_prices import FIRST, PATCH, STRIDE, Patch, Worth, price_row

UNREACHED, NEARLY_ZERO = 0.0, 1e-300  # memory that was never written stands for infinity
_STAGE = 0.1  # of what the keys have risen so far


@record
class Tiling(NamedTuple):
    """Tile t owns `side` by `side` cells, and is number t % across in row t // across."""

    side: int
    across: int
    left: np.ndarray  # of the window's rows
    right: np.ndarray
    touched: np.ndarray  # for each tile, whether any of its cells was reached
    gained: np.ndarray  # a bit for each of its patch's rows that has changed since its visit
    place: np.ndarray  # its place among the waiting, if any row has
    waiting: np.ndarray  # their count, then the tiles
    keys: np.ndarray  # for each place; infinite beyond the last
    nearest: np.ndarray  # likewise, the least distance of the cells that gained
    stage: np.ndarray  # the key at which the present one ends, the first key of all, and the worth of a step


@record
class Reached(NamedTuple):
    """What a tree knows of each node, and where it may go."""

    distance: np.ndarray
    came_by: np.ndarray
    jump: np.ndarray
    alive: np.ndarray  # bytes; empty if all are
    other: np.ndarray  # distances from the other end; empty for no ceiling
    ceiling: float  # on the sum of both


@lean_helper
def _wake(tiles: Tiling, tile: int, key: float, rows: int, distance: float) -> None:
    tiles.touched[tile] = True
    if key == np.inf:
        return
    if not tiles.gained[tile]:
        tiles.place[tile] = tiles.waiting[0]
        tiles.waiting[0] += 1
        tiles.waiting[tiles.waiting[0]] = tile
    tiles.gained[tile] |= rows
    tiles.keys[tiles.place[tile]] = min(tiles.keys[tiles.place[tile]], key)
    tiles.nearest[tiles.place[tile]] = min(tiles.nearest[tiles.place[tile]], distance)


@lean_helper
def _take_next(tiles: Tiling, until: float) -> int:
    """The tile to visit, or -1 if all keys are above `until`."""
    count, keys, nearest, lowest = tiles.waiting[0], tiles.keys, tiles.nearest, filled(np.inf)
    for first in range(0, count, LANES):
        lowest = where(load(keys, first) < lowest, load(keys, first), lowest)
    key, stage = least(lowest), tiles.stage
    if count == 0 or key > until:
        return -1
    if key > stage[0]:
        stage[0] = key + max(stage[2], _STAGE * (key - stage[1]))
    highest = min(stage[0], until)
    soonest, places = filled(np.inf), filled(0.0)
    for first in range(0, count, LANES):
        sooner = (load(keys, first) <= highest) & (load(nearest, first) < soonest)
        soonest, places = (
            where(sooner, load(nearest, first), soonest),
            where(sooner, lane_numbers() + first, places),
        )
    place = int(least(where(soonest == least(soonest), places, np.inf)))
    tile, last = tiles.waiting[place + 1], tiles.waiting[count]
    tiles.waiting[place + 1], tiles.place[last], tiles.waiting[0] = last, place, count - 1
    keys[place], keys[count - 1] = keys[count - 1], np.inf
    nearest[place], nearest[count - 1] = nearest[count - 1], np.inf
    return tile


@lean_helper
def or_infinity(distances: Row) -> Row:
    return where(distances == UNREACHED, np.inf, distances)


@lean_helper
def in_window(tiles: Tiling, row: int, column: int) -> Row:
    columns = lane_numbers() + column
    return (tiles.left[row] <= columns) & (columns < tiles.right[row])


@lean_helper
def _copy_in(nodes: Nodes, tiles: Tiling, reached: Reached, patch: Patch, top: int, column: int) -> None:
    for line in range(LANES):
        row, at = (
            min(max(top + line, 0), len(nodes.base) - 1),
            FIRST + line * STRIDE,
        )  # the outer rows are closed
        node, inside = nodes.base[row] + column, in_window(tiles, row, column)
        store(patch.z, at, where(inside, load_where(nodes.z, node, inside), np.nan))
        store(patch.rate, at, where(inside, load_where(nodes.rate, node, inside), np.nan))
        if len(reached.alive):
            inside = load_where(reached.alive, node, inside) == 1
        store(
            patch.distance, at, where(inside, or_infinity(load_where(reached.distance, node, inside)), np.nan)
        )
        store(patch.came_by, at, filled(0.0))


@lean_helper
def _lesser(first: Row, second: Row) -> Row:
    return where(second < first, second, first)


@lean_helper
def _run_along(distances: Row, worth: Row) -> Row:
    """Carry distances up the lanes, in leaps that double. `worth` is of the step into each lane."""
    worth = where(distances == distances, worth, np.nan)
    through, leap = _lesser(distances, shifted(distances, 1) + worth), worth + shifted(worth, 1)
    through, leap = _lesser(through, shifted(through, 2) + leap), leap + shifted(leap, 2)
    through, leap = _lesser(through, shifted(through, 4) + leap), leap + shifted(leap, 4)
    through, leap = _lesser(through, shifted(through, 8) + leap), leap + shifted(leap, 8)
    through = _lesser(through, shifted(through, 16) + leap)
    # On free ground, rounding can put a cell below its parent. The two would then become each other's.
    if bits_of((through < distances) & (through < shifted(through, 1))):
        through = distances
        for _ in range(LANES - 1):
            through = _lesser(through, shifted(through, 1) + worth)
    return through


@lean_helper
def _settle(nodes: Nodes, worth: Worth, patch: Patch, top: int, column: int, gained: int, way: int) -> int:
    """Sweep until nothing changes, from the rows that have `gained`. Returns those that did change, as bits too."""
    moves, half = nodes.stencil.moves, len(nodes.stencil.moves) // 2
    reach, changed, priced = max(moves[half - 1, DV], -moves[half - 1, DU]), 0, 0
    this_way = other_way = unswept = gained
    while this_way | other_way:
        for count in range(LANES):
            line = count if way > 0 else LANES - 1 - count
            # Bit `reach + n` is for the row n below this one.
            behind = (this_way << reach >> line) & ((1 << reach) - 1 << (0 if way > 0 else reach + 1))
            if not (behind or unswept >> line & 1):
                continue
            for own in range(max(line - reach, 0) if way > 0 else line, line + 1):
                if not priced >> own & 1:
                    price_row(nodes, worth, patch, FIRST + own * STRIDE, top + own, column)
                    priced |= 1 << own
            at = FIRST + line * STRIDE
            before = distances = load(patch.distance, at)
            came_by = load(patch.came_by, at)
            for k in range(1, half):
                if behind >> reach - way * moves[k, DV] & 1:
                    source = at - way * (moves[k, DV] * STRIDE + moves[k, DU])
                    step = load(patch.worth, k * PATCH + (source if way > 0 else worth.back + at))
                    through = load(patch.distance, source) + step
                    came_by = where(through < distances, k + 1 + (way < 0) * half, came_by)
                    distances = _lesser(distances, through)
            if not (bits_of(distances < before) or unswept >> line & 1):
                continue
            onward, back = load(patch.worth, at - 1), load(patch.worth, worth.back + at)
            if bits_of(shifted(distances, 1) + onward < distances):
                through = _run_along(distances, onward)
                distances, came_by = through, where(through < distances, 1, came_by)
            if bits_of(shifted(distances, -1) + back < distances):
                through = mirrored(_run_along(mirrored(distances), mirrored(back)))
                distances, came_by = through, where(through < distances, half + 1, came_by)
            if bits_of(distances < before):
                store(patch.distance, at, distances)
                store(patch.came_by, at, came_by)
                this_way, other_way, changed = (
                    this_way | 1 << line,
                    other_way | 1 << line,
                    changed | 1 << line,
                )
        this_way, other_way, unswept, way = other_way, 0, 0, -way
    return changed


@lean_helper
def _potentials(lean: Lean, row: int, column: int) -> Row:
    columns = lane_numbers() + column
    ahead_u, ahead_v = magnitude(columns - lean.toward_column), abs(row - lean.toward_row)
    behind_u, behind_v = magnitude(columns - lean.away_column), abs(row - lean.away_row)
    ahead = behind = filled(0.0)
    for facet in range(len(lean.facets)):
        by_u, by_v = -lean.facets[facet, 0], lean.facets[facet, 1]
        ahead = _lesser(ahead, by_u * ahead_u - by_v * ahead_v)
        behind = _lesser(behind, by_u * behind_u - by_v * behind_v)
    return lean.away * behind - lean.toward * ahead


@lean_helper
def _copy_out(
    nodes: Nodes,
    tiles: Tiling,
    reached: Reached,
    patch: Patch,
    lean: Lean,
    tile: int,
    top: int,
    column: int,
    changed: int,
) -> None:
    side, rim, lanes = tiles.side, (LANES - tiles.side) // 2, lane_numbers()
    for down in range(-1, 2):
        lowest, any_gain, leftward, inward, rightward = filled(np.inf), 0, 0, 0, 0
        soonest = filled(np.inf)
        for line in range(max(rim + down * side, 0), min(rim + (down + 1) * side, LANES)):
            if not changed >> line & 1:
                continue
            at, node = FIRST + line * STRIDE, nodes.base[top + line] + column
            distances, came_by = load(patch.distance, at), load(patch.came_by, at)
            gains = came_by > 0
            store_where(reached.distance, node, gains, where(distances == UNREACHED, NEARLY_ZERO, distances))
            inside = in_window(tiles, top + line, column)
            store_where(
                reached.came_by,
                node,
                inside,
                where(gains, came_by, load_where(reached.came_by, node, inside)),
            )
            any_gain |= bits_of(gains)
            if len(reached.other):
                gains = gains & (
                    distances + or_infinity(load_where(reached.other, node, gains)) <= reached.ceiling
                )
            lowest = _lesser(lowest, where(gains, distances + _potentials(lean, top + line, column), np.inf))
            soonest = _lesser(soonest, where(gains, distances, np.inf))
            bits, own = bits_of(gains), 1 << line - down * side
            leftward |= own * (bits & (1 << rim) - 1 > 0)
            inward |= own * (bits >> rim & (1 << side) - 1 > 0)
            rightward |= own * (bits >> rim + side > 0)
        for across in range(-1, 2):
            owned = (rim + across * side <= lanes) & (lanes < rim + (across + 1) * side)
            if (down or across) and any_gain & bits_of(owned):
                rows = inward if across == 0 else leftward if across < 0 else rightward
                _wake(
                    tiles,
                    tile + down * tiles.across + across,
                    least(where(owned, lowest, np.inf)),
                    rows,
                    least(where(owned, soonest, np.inf)),
                )


@lean_helper
def _take_jumps(
    nodes: Nodes, worth: Worth, tiles: Tiling, reached: Reached, lean: Lean, top: int, column: int, rows: int
) -> None:
    jumps, distance, side, rim = nodes.jumps, reached.distance, tiles.side, (LANES - tiles.side) // 2
    for row in range(top + rim, min(top + rim + side, len(nodes.base))):
        left, right = max(column + rim, tiles.left[row]), min(column + rim + side, tiles.right[row])
        if not (rows >> row - top & 1 and left < right):
            continue
        for jump in range(jumps.first[nodes.base[row] + left], jumps.first[nodes.base[row] + right]):
            here, there, own_row = jumps.tail[jump], jumps.head[jump], np.int64(jumps.head_row[jump])
            shorter = (distance[here] or np.inf) + worth.jumps[jump, 0]
            if not shorter < (distance[there] or np.inf) or (len(reached.alive) and not reached.alive[there]):
                continue
            distance[there], reached.came_by[there], reached.jump[there] = (
                shorter or NEARLY_ZERO,
                JUMPED,
                jump,
            )
            own_column = there - nodes.base[own_row]
            key = shorter + potential_at(lean, own_row, own_column)
            if len(reached.other) and not shorter + (reached.other[there] or np.inf) <= reached.ceiling:
                key = np.inf
            tile = own_row // side * tiles.across + (own_column - nodes.first_column) // side
            _wake(tiles, tile, key, 1 << own_row % side + rim, shorter)


@lean_kernel
def visit(
    nodes: Nodes,
    worth: Worth,
    tiles: Tiling,
    reached: Reached,
    patch: Patch,
    lean: Lean,
    quota: int,
    until: float,
) -> int:
    """Up to `quota` tiles whose key is at most `until`. Returns how many."""
    rim = (LANES - tiles.side) // 2
    for done in range(quota):
        tile = _take_next(tiles, until)
        if tile < 0:
            return done
        top = tile // tiles.across * tiles.side - rim
        column = nodes.first_column + tile % tiles.across * tiles.side - rim
        gained, tiles.gained[tile] = tiles.gained[tile], 0
        _copy_in(nodes, tiles, reached, patch, top, column)
        changed = _settle(nodes, worth, patch, top, column, gained, 1 if top > lean.away_row else -1)
        _copy_out(nodes, tiles, reached, patch, lean, tile, top, column, changed)
        if len(nodes.jumps.first):
            _take_jumps(nodes, worth, tiles, reached, lean, top, column, gained | changed)
    return quota
