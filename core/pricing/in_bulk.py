"""`segment_price` for whole arrays, which serves where numba is missing. Tests hold the two equal."""

from __future__ import annotations

import numpy as np

from ..terrain import in_bulk as bulk
from ..terrain.cost_cells import unstacked
from ..terrain.land import AVOID, CORRIDOR, Overlays
from ..terrain.lattice import interpolated
from ..terrain.layer_rows import CrossingMethod
from ..terrain.spans import highest, merged
from ..terrain.surface import TOUCH, in_cells
from . import columns as column
from .angles import required_sines, shortfalls, sines
from .columns import ROUNDING, Gauges

_CELLS_AT_ONCE = 20_000  # so that the arrays stay in the processor's cache


def price_segments(land: Overlays, gauges: Gauges, segments: np.ndarray, prices: np.ndarray) -> None:
    lines = np.hstack([segments[:, :2], segments[:, 2:] - segments[:, :2]])
    cells = np.abs(lines[:, 2:]).sum(axis=1)
    prices[:, column.TROUGH], real = column.NO_TROUGH, np.flatnonzero(cells > TOUCH)
    batch = np.cumsum(cells[real] + 1) // _CELLS_AT_ONCE
    for some in np.split(real, np.flatnonzero(np.diff(batch)) + 1) if len(real) else ():
        prices[some] = _Batch(land, gauges, lines[some], prices.shape[1]).price.T


def by_sine(table: np.ndarray, sine: np.ndarray) -> np.ndarray:
    position = (sine + 1.0) * (0.5 * (len(table) - 1))
    below = np.maximum(np.minimum(position.astype(np.int64), len(table) - 2), 0)
    return table[below] + (position - below) * (table[below + 1] - table[below])


class _Batch:
    def __init__(self, land: Overlays, gauges: Gauges, lines: np.ndarray, columns: int) -> None:
        self._land, self._gauges, self._lines = land, gauges, lines
        self.price = price = np.zeros((columns, len(lines)))
        steps = lines[:, 2:] * (land.relief.per_u, land.relief.per_v)
        pieces = bulk.cut_at_wholes(np.column_stack([*in_cells(land.relief, *lines.T[:2]), steps]))
        length = self._add_ground(pieces)
        if len(land.areas.edges):
            self._add_areas(pieces, length)
        if len(land.barriers.edges) or land.in_corridor:
            self._add_barriers()
        if len(land.crossings.edges):
            self._add_crossings()
        price[column.PIPE] = land.pipe_cost * price[column.LENGTH]
        price[column.AREAS] += land.gap_cost * price[column.LENGTH]
        price[column.COST] = price[column.PIPE : column.CROSSINGS + 1].sum(axis=0)

    def _add(self, item: int, line: np.ndarray, amounts: np.ndarray) -> None:
        self.price[item] += np.bincount(line, amounts, len(self._lines))

    def _fault(self, bit: int, line: np.ndarray, where: np.ndarray, excess: np.ndarray) -> None:
        if where.any():
            faults = self.price[column.FAULTS]
            faults[line[where]] = faults[line[where]].astype(int) | bit
            self._add(column.EXCESS, line[where], np.maximum(excess[where], ROUNDING))

    def _add_ground(self, pieces: bulk.Spans) -> np.ndarray:
        """Returns the length of each piece."""
        land, relief, line = self._land, self._land.relief, pieces.line
        starts, ends = (np.array(pieces.points(self._lines, share)) for share in (0.0, 1.0))
        (u, v), (du, dv), opens = (starts + ends) / 2, ends - starts, bulk.openings(line)
        z = bulk.elevations(relief, *ends)
        rise = np.diff(z, prepend=0.0)
        rise[opens] = z[opens] - bulk.elevations(relief, *starts[:, opens])
        metric = interpolated(relief.metric, u, v)
        plan, void = (
            bulk.metres(metric, du, dv),
            np.isnan(rise) | bulk.touch_void(relief, u, v, du / 2, dv / 2),
        )
        self._fault(column.VOID, line, void, plan)
        rise[void] = 0.0
        length = np.sqrt(plan * plan + rise * rise).clip(1e-300)
        for item, amounts in ((column.PLAN, plan), (column.LENGTH, length), (column.RISE, rise)):
            self._add(item, line, amounts)
        self._add_slopes(line, np.flatnonzero(opens), length, rise)
        if self._gauges.steepest_side < np.inf:
            side = np.array([-(metric[1] * du + metric[2] * dv), metric[0] * du + metric[1] * dv])
            side *= 0.5 / np.hypot(side[0] * relief.per_u, side[1] * relief.per_v)
            across = bulk.elevations(relief, u + side[0], v + side[1]) - bulk.elevations(
                relief, u - side[0], v - side[1]
            )
            over = np.abs(across) / (2 * bulk.metres(metric, *side)) - self._gauges.steepest_side
            self._fault(column.SIDE_TOO_STEEP, line, over > ROUNDING, length * over)
        for which in range(rasters := len(land.rasters.tops)):
            mean, forbidden = bulk.raster_costs(unstacked(land.rasters, which), starts, ends)
            self._add(
                column.TOLLS if land.tolled and which == rasters - 1 else column.RASTERS, line, mean * length
            )
            if len(self.price) > column.COLUMNS:
                self._add(column.COLUMNS + which, line, mean * length)
            self._fault(column.RASTER_CLOSED, line, forbidden > 0, forbidden * length)
        return length

    def _add_slopes(self, line: np.ndarray, firsts: np.ndarray, length: np.ndarray, rise: np.ndarray) -> None:
        gauges, bands, sine = self._gauges, self._land.slope_bands, rise / length
        drop = length * by_sine(gauges.drop, sine) + gauges.per_elevation * rise
        self._add(column.ASCENT, line, rise.clip(0))
        self._add(column.DROP, line, drop)
        self._add(column.INVENTORY, line, length * by_sine(gauges.inventory, sine))
        so_far = np.cumsum(drop)
        so_far -= (so_far - drop)[firsts][line]
        self.price[column.PEAK] = np.maximum.reduceat(so_far, firsts).clip(0)
        self.price[column.TROUGH] = np.minimum.reduceat(np.where(drop < 0, so_far, column.NO_TROUGH), firsts)
        steep = np.abs(sine)
        self._fault(
            column.TOO_STEEP, line, steep > gauges.steepest + ROUNDING, length * (steep - gauges.steepest)
        )
        if len(bands):
            lowest, rate = np.vstack([[0.0, 0.0], bands])[np.searchsorted(bands[:, 0], steep, side="right")].T
            self._fault(column.SLOPE_CLOSED, line, np.isinf(rate), length * (steep - lowest))
            self._add(column.SLOPE, line, length * np.where(np.isinf(rate), 0.0, rate))

    def _add_areas(self, pieces: bulk.Spans, length: np.ndarray) -> None:
        areas = self._land.areas
        spans, layer, cost = bulk.costliest(areas, bulk.spans(areas, self._lines))
        places, along = (
            np.append(pieces.line + pieces.start, len(self._lines)),
            np.append(0, np.cumsum(length)),
        )
        start, end = (np.interp(spans.line + t, places, along) for t in spans[1:])
        self._add(column.AREAS, spans.line, (end - start) * cost)
        if len(self.price) > column.COLUMNS:
            own = column.COLUMNS + len(self._land.rasters.tops) + 2 * layer
            np.add.at(self.price, (own, spans.line), (end - start) * cost)
            np.add.at(self.price, (own + 1, spans.line), end - start)

    def _add_barriers(self) -> None:
        barriers, every = self._land.barriers, np.arange(len(self._lines))
        met, (plan, length) = bulk.spans(barriers, self._lines), self.price[[column.PLAN, column.LENGTH]]
        spans, layer, _ = bulk.costliest(barriers, met)
        avoided, inside = (
            np.bincount(spans.line, (spans.end - spans.start) * (layer == own), len(every))
            for own in (AVOID, CORRIDOR)
        )
        touched = np.bincount(met.line, barriers.layer[met.part] == AVOID, len(every)) > 0
        self._fault(column.AVOIDED, every, touched, avoided * length)
        if self._land.in_corridor:
            self._fault(column.OFF_CORRIDOR, every, (1 - inside) * plan > 1e-3, (1 - inside) * length)

    def _add_crossings(self) -> None:
        land, index, every = self._land, self._land.crossings, np.arange(len(self._lines))
        met, plan = bulk.spans(index, self._lines), self.price[column.PLAN]
        if len(met.line) == 0:
            return
        own = np.unique(met.line * (index.layer[-1] + 1) + index.layer[met.part], return_inverse=True)[1]
        gap = np.minimum(column.ONE_CROSSING / plan[met.line], 1.0)
        _, firsts, crossing = np.unique(
            merged(3 * own + met.start, 3 * own + met.end + gap)[2], return_index=True, return_inverse=True
        )
        line, cost, count = met.line[firsts], index.cost[met.part], len(firsts)
        closed = np.bincount(met.line, np.isinf(cost), len(every)) > 0
        self._fault(column.CROSSING_CLOSED, every, closed, np.full(len(every), 10.0))
        most, at_start, at_end = (
            highest(crossing, np.where(np.isinf(cost), 0.0, cost) * which, count)
            for which in (1.0, met.start == 0, met.end == 1)
        )
        self._add(column.CROSSINGS, line, most - (at_start + at_end) / 2)
        required = required_sines(land, self._gauges, met)
        if required.any():
            short = shortfalls(met, required - sines(land, self._lines, met), required, crossing, count)
            self._fault(column.CROSSING_SHALLOW, line, short > ROUNDING, 10.0 * short)
        method = highest(crossing, land.methods[met.part], count) * self._gauges.rigid
        start, end = -highest(crossing, -met.start, count, -1.0), highest(crossing, met.end, count)
        self._fault(column.DRILLED, line, method == CrossingMethod.DRILL, np.zeros(count))
        self._fault(
            column.BENT,
            line,
            (method == CrossingMethod.BORE) & ((start == 0) | (end == 1)),
            (end - start) * plan[line],
        )
