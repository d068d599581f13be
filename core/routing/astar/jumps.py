"""Bores and drills on the grid. Each is straight and longer than a step, so it is an edge of its own: a jump.

A jump runs in one of the grid's directions, from the last node before the bore or drill to the first after it,
and has the exact price.
"""

from __future__ import annotations

import copy
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ...jit import record
from ...parallel import map_on_cores
from ...pricing import columns as column
from ...pricing.drills import find_drills, metres_in
from ...pricing.pricer import Pricer
from ...progress import Progress
from ...terrain.in_bulk import spread
from ...terrain.layer_rows import CrossingMethod
from ...terrain.spans import highest, merged, spans_of
from .crossing_costs import with_reachable_angle
from .overlaid import overlaid
from .stencil import Stencil

_LINES_IN_A_JOB, _JUMPS_IN_A_JOB = 200, 50_000
_EITHER_WAY = [
    column.FAULTS,
    column.COST,
    column.TOLLS,
    column.PLAN,
    column.LENGTH,
    column.ASCENT,
    column.RISE,
]
_OF_FLOW = [column.DROP, column.PEAK, column.TROUGH, column.INVENTORY, column.RISE]
_CLEAR = 1e-3  # steps between a node and the footprint

Setbacks = tuple[np.ndarray, np.ndarray]  # each node's row, and in it a bit for each step that enters one


@record
class JumpTable(NamedTuple):
    """For kernels. Each jump is listed both ways."""

    first: np.ndarray  # node v's jumps are first[v] to first[v + 1]; empty if there are none at all
    tail: np.ndarray
    head: np.ndarray
    head_row: np.ndarray
    fan: int  # the most steps and jumps from any node


class Jumps:
    """Their figures leave out what depends on elevation alone, as those of steps do."""

    def __init__(
        self,
        pricer: Pricer,
        stencil: Stencil,
        rates: np.ndarray,
        progress: Progress,
        setbacks: Setbacks | None = None,
    ) -> None:
        self._window, self._stencil, window = pricer.ground.window, stencil, pricer.ground.window
        land, segments = pricer.land.overlays, np.empty((0, 4))
        if land.methods.any():
            shapes = land.crossings._replace(cost=None), land.methods, land.relief.metric  # type: ignore[arg-type]
            found = partial(_candidates, pricer, stencil, setbacks, progress)
            segments = overlaid(pricer, found, shapes, stencil.moves, setbacks)
        ends = np.column_stack([window.numbers(*segments[:, :2].T), window.numbers(*segments[:, 2:].T)])
        ends = ends[((ends >= 0) & np.isfinite(rates[ends])).all(axis=1)]
        either_way = self._either_way(pricer, ends, progress)
        allowed = either_way[:, _EITHER_WAY.index(column.FAULTS)] == 0
        self._ends, self._on_ground, self._land = ends[allowed], either_way[allowed], pricer.land
        keys = np.append(self._ends @ (window.size, 1), self._ends @ (1, window.size))
        self._order = np.argsort(keys)
        self._keys = keys[self._order]
        tail, head = np.divmod(self._keys, window.size)
        counts = np.bincount(tail + 1, minlength=(window.size + 1) * bool(len(tail)))
        columns = [own.astype(np.int32) for own in (np.cumsum(counts), tail, head, window.rows_of(head))]
        self.table = JumpTable._make([*columns, len(stencil.moves) + int(counts.max(initial=0))])
        self.opposite = self.find(head, tail)
        self._weigh(pricer, progress)

    def __len__(self) -> int:
        return len(self._keys)

    def priced_by(self, pricer: Pricer) -> Jumps:
        jumps = copy.copy(self)
        if pricer.land is not self._land:
            jumps._on_ground, jumps._land = self._either_way(pricer, self._ends, Progress()), pricer.land
        jumps._weigh(pricer, Progress())
        return jumps

    def find(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The jump between each pair of nodes, or -1."""
        if len(self) == 0:
            return np.full(len(tails), -1)
        keys = tails.astype(np.int64) * self._window.size + heads
        at = np.searchsorted(self._keys, keys).clip(max=len(self) - 1)
        return np.where(self._keys[at] == keys, at, -1)

    def _either_way(self, pricer: Pricer, ends: np.ndarray, progress: Progress) -> np.ndarray:
        price = partial(with_reachable_angle(pricer, self._stencil).segments, threads=False)
        priced = partial(self._priced, price, ends, _EITHER_WAY, progress)
        basis = ends, self._stencil.moves, pricer.land.overlays, pricer.land.crossing_rates
        return overlaid(pricer, priced, *basis) if len(ends) else priced()

    def _weigh(self, pricer: Pricer, progress: Progress) -> None:
        """A flow sees only the ground, and that is priced in its direction."""
        prices, pairs = np.zeros((len(self), column.COLUMNS)), self._order % max(len(self._ends), 1)
        prices[:, _EITHER_WAY] = self._on_ground[pairs]
        self.relief = prices[:, column.ASCENT] - prices[:, column.RISE] / 2
        if pricer.terms.flow:
            price = partial(pricer.trenched, overlays=pricer.land.overlays.bare, threads=False)
            prices[:, _OF_FLOW] = self._priced(price, np.column_stack(self.table[1:3]), _OF_FLOW, progress)
            prices[:, column.DROP] -= pricer.gauges.per_elevation * prices[:, column.RISE]
        self.objective = np.where(prices[:, column.FAULTS], np.inf, pricer.objectives(prices))
        kept = [column.DROP, column.PEAK, column.TROUGH, column.PLAN, column.LENGTH]
        self.drop, self.peak, self.trough, self.plan, self.length = prices[:, kept].T

    def _priced(
        self,
        price: Callable[[np.ndarray], np.ndarray],
        ends: np.ndarray,
        columns: list[int],
        progress: Progress,
    ) -> np.ndarray:
        def of_some(first: int) -> np.ndarray:
            progress.check()
            return price(self._window.centres(ends[first : first + _JUMPS_IN_A_JOB].ravel()).reshape(-1, 4))[
                :, columns
            ]

        return np.vstack(
            [np.empty((0, len(columns))), *map_on_cores(of_some, range(0, len(ends), _JUMPS_IN_A_JOB))]
        )


def _candidates(
    pricer: Pricer, stencil: Stencil, setbacks: Setbacks | None, progress: Progress
) -> np.ndarray:
    """Segments between nodes, from following every line of the grid across the window."""
    bounds, jobs = np.reshape(pricer.ground.window.bounds, (2, 2)), []
    for step in stencil.moves[: len(stencil.moves) // 2, :2]:
        starts = _first_nodes(bounds, step)
        moving = step != 0
        counts = ((np.where(step > 0, bounds[1] - 1, bounds[0]) - starts)[:, moving] // step[moving]).min(
            axis=1
        )
        starts, counts = starts[counts > 0], counts[counts > 0]
        jobs += [
            (starts[at : at + _LINES_IN_A_JOB], step, counts[at : at + _LINES_IN_A_JOB])
            for at in range(0, len(starts), _LINES_IN_A_JOB)
        ]

    def along(job: tuple[np.ndarray, np.ndarray, np.ndarray]) -> np.ndarray:
        progress.check()
        segments, step = _along_lines(pricer, *job), job[1]
        if setbacks is None:
            return segments
        own, rank = spread(np.abs(segments[:, 2:] - segments[:, :2]).sum(axis=1) // np.abs(step).sum())
        nodes = pricer.ground.window.numbers(*(segments[own, :2] + rank[:, None] * step).T)
        direction = int((stencil.moves[:, :2] == step).all(axis=1).argmax())
        return segments[
            np.bincount(own, setbacks[1][setbacks[0][nodes]] >> direction & 1, len(segments)) == 0
        ]

    return np.vstack([np.empty((0, 4), int), *map_on_cores(along, jobs)])


def _first_nodes(bounds: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Those of a rectangle at which a line in this direction enters it."""
    whole = [np.arange(*bounds[:, axis]) for axis in (0, 1)]
    rims = [own[:size] if size >= 0 else own[size:] for own, size in zip(whole, step)]
    nodes = [
        np.stack(np.meshgrid(*own), axis=-1).reshape(-1, 2)
        for own in ((rims[0], whole[1]), (whole[0], rims[1]))
    ]
    return np.unique(np.vstack(nodes), axis=0)


def _along_lines(pricer: Pricer, starts: np.ndarray, step: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The lines are laid end to end on one axis, which counts steps."""
    land, segments = pricer.land, np.hstack([starts, starts + counts[:, None] * step]).astype(float)
    met = spans_of(land.overlays.crossings, segments)
    methods = land.overlays.methods[met.part]
    if not methods.any():
        return np.empty((0, 4), int)
    step_metres = metres_in(land, segments, met) / counts[met.line]
    reach = pricer.drill_reach / step_metres
    apart = 2 * int(reach.max()) + 4
    firsts = np.cumsum(counts + apart) - counts - apart // 2
    start, end = (firsts[met.line] + t * counts[met.line] for t in (met.start, met.end))
    shift = land.overlays.crossings.layer[met.part] * float(firsts[-1] + counts[-1] + apart)
    group = merged(start + shift, end + shift, column.ONE_CROSSING / step_metres.min())[2]
    beyond, count = np.where(methods == CrossingMethod.DRILL, reach, 0.0), group.max() + 1
    method = highest(group, methods, count)
    # Each bore and drill alone, each drill with all that it takes in, and all that leave no node between them.
    drills = find_drills(land, met, start, end, reach)
    low = np.floor(
        np.append(-highest(group, beyond - start, count, -np.inf)[method > 0], drills.start) - _CLEAR
    )
    high = np.ceil(np.append(highest(group, end + beyond, count)[method > 0], drills.end) + _CLEAR)
    is_step = (high - low == 1) & np.append(
        method[method > 0] == CrossingMethod.BORE, np.zeros(len(drills.start), bool)
    )
    chains = merged(low[~is_step], high[~is_step], -0.5)
    low, high = (
        np.unique(np.append(low[~is_step], chains[0]) + 1j * np.append(high[~is_step], chains[1]))
        .view(float)
        .reshape(-1, 2)
        .T
    )
    line = np.searchsorted(firsts - apart // 2, low, side="right") - 1
    kept = (high - low - 2) * step_metres.min() <= pricer.drilling.max_length
    return np.hstack([starts[line] + (at - firsts[line]).astype(int)[:, None] * step for at in (low, high)])[
        kept
    ]
