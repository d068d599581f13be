"""`segment_price` for whole arrays, which serves where numba is missing. Tests hold the two equal."""

from __future__ import annotations

import numpy as np

from ..terrain import in_bulk as bulk
from ..terrain.land import Overlays
from ..terrain.overlay import UNCOVERED
from ..terrain.surface import TOUCH
from . import segment_price as column
from .segment_price import ROUNDING, Gauges

_CELLS_AT_ONCE = 20_000  # so that the arrays stay in the processor's cache


def price_segments(land: Overlays, gauges: Gauges, segments: np.ndarray, prices: np.ndarray) -> None:
    lines = np.hstack([segments[:, :2], segments[:, 2:] - segments[:, :2]])
    cells = np.abs(lines[:, 2:]).sum(axis=1)
    prices[:, column.TROUGH], real = column.NO_TROUGH, np.flatnonzero(cells > TOUCH)
    batch = np.cumsum(cells[real] + 1) // _CELLS_AT_ONCE
    for some in np.split(real, np.flatnonzero(np.diff(batch)) + 1) if len(real) else ():
        prices[some] = _Batch(land, gauges, lines[some]).price.T


def by_sine(table: np.ndarray, sine: np.ndarray) -> np.ndarray:
    position = (sine + 1.0) * (0.5 * (len(table) - 1))
    below = np.maximum(np.minimum(position.astype(np.int64), len(table) - 2), 0)
    return table[below] + (position - below) * (table[below + 1] - table[below])


class _Batch:
    def __init__(self, land: Overlays, gauges: Gauges, lines: np.ndarray) -> None:
        self._land, self._gauges, self._lines = land, gauges, lines
        self.price = price = np.zeros((column.COLUMNS, len(lines)))
        pieces = bulk.cut_at_wholes(lines)
        length = self._add_ground(pieces)
        self._add_areas(pieces, length)
        if len(land.barriers.edges) or land.in_corridor:
            self._add_barriers()
        if len(land.lines.edges):
            self._add_crossings()
        price[column.PIPE] = land.pipe_cost * price[column.LENGTH]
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
        metric = bulk.interpolated(relief.metric, u, v)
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
            side *= 0.5 / np.hypot(*side)
            across = bulk.elevations(relief, u + side[0], v + side[1]) - bulk.elevations(
                relief, u - side[0], v - side[1]
            )
            over = np.abs(across) / (2 * bulk.metres(metric, *side)) - self._gauges.steepest_side
            self._fault(column.SIDE_TOO_STEEP, line, over > ROUNDING, length * over)
        for which, raster in enumerate((land.cover, land.raster)):
            if len(raster.cells.values):
                mean, forbidden = bulk.raster_costs(raster, starts, ends)
                self._add(column.COVER + which, line, mean * length)
                self._fault(column.COVER_CLOSED << which, line, forbidden > 0, forbidden * length)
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
        if len(areas.edges):
            spans, costs = bulk.stretches(areas, self._lines, bulk.contacts(areas, self._lines)[0])
            places, along = (
                np.append(pieces.line + pieces.start, len(self._lines)),
                np.append(0, np.cumsum(length)),
            )
            share = np.interp(spans.line + spans.end, places, along) - np.interp(
                spans.line + spans.start, places, along
            )
            covered = np.where(costs == UNCOVERED, 0.0, costs)
            for item, rate in zip((column.SOIL, column.TREES, column.FOLLOW), covered * [[1], [1], [-1]]):
                self._add(item, spans.line, share * rate)
            self._add(column.NO_SOIL, spans.line, share * (costs[0] == UNCOVERED))
        else:
            self.price[column.NO_SOIL] = self.price[column.LENGTH]
        self.price[column.SOIL] += self._land.gap_cost * self.price[column.NO_SOIL]

    def _add_barriers(self) -> None:
        barriers = self._land.barriers
        met, edge = bulk.contacts(barriers, self._lines)
        self._fault(column.AVOIDED, met.line, barriers.theme[barriers.owner[edge]] == 0, np.zeros(len(edge)))
        spans, (avoided, corridor, _) = bulk.stretches(barriers, self._lines, met)
        plan, length = (spans.end - spans.start) * self.price[[column.PLAN, column.LENGTH]][:, spans.line]
        self._fault(column.AVOIDED, spans.line, avoided != UNCOVERED, length)
        if self._land.in_corridor:
            self._fault(column.OFF_CORRIDOR, spans.line, (corridor == UNCOVERED) & (plan > 1e-3), length)

    def _add_crossings(self) -> None:
        index, shallowest = self._land.lines, self._gauges.shallowest
        met, edge = bulk.contacts(index, self._lines)
        if len(edge) == 0:
            return
        order = np.lexsort((met.start, index.theme[index.owner[edge]], met.line))
        met, edge = bulk.Spans(*(each[order] for each in met)), edge[order]
        cost, opens = index.cost[index.owner[edge]], bulk.openings(met.line, index.theme[index.owner[edge]])
        self._fault(column.CROSSING_CLOSED, met.line, np.isinf(cost), np.full(len(edge), 10.0))
        lift = 2.0 * np.cumsum(opens)  # lets one running maximum serve every theme of every line
        closed = np.roll(np.maximum.accumulate(met.end + lift), 1) - lift
        firsts = np.flatnonzero(
            opens | (met.start > closed + column.ONE_CROSSING / self.price[column.PLAN, met.line])
        )
        share = 1.0 - 0.5 * (met.start[firsts] == 0) - 0.5 * (np.maximum.reduceat(met.end, firsts) == 1)
        costliest = np.maximum.reduceat(np.where(np.isinf(cost), 0.0, cost), firsts).clip(0)
        self._add(column.CROSSINGS, met.line[firsts], share * costliest)
        if shallowest > 0:
            metric = bulk.interpolated(self._land.relief.metric, *met.points(self._lines, 0.0))
            (du, dv), (edge_u, edge_v) = (
                self._lines.T[2:, met.line],
                (index.edges[edge, 2:] - index.edges[edge, :2]).T,
            )
            area = np.abs(du * edge_v - dv * edge_u) * np.sqrt(metric[0] * metric[2] - metric[1] ** 2)
            with np.errstate(invalid="ignore"):  # an edge without length is crossed squarely
                short = shallowest - area / (
                    bulk.metres(metric, du, dv) * bulk.metres(metric, edge_u, edge_v)
                )
                self._fault(column.CROSSING_SHALLOW, met.line, short > ROUNDING, 10.0 * short)
