"""Horizontal directional drills (HDD): where they lie, and what a segment that holds one costs."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ..terrain.land import Land, Overlays
from ..terrain.lattice import interpolated
from ..terrain.layer_rows import CrossingMethod
from ..terrain.spans import Met, highest, merged, spans_of
from . import columns as column

_CLEAR = 1e-3  # m between a drill's end and a footprint that it had to pass
_ON_THE_GROUND = [column.AREAS, column.RASTERS, column.SLOPE, column.CROSSINGS]


class Drills(NamedTuple):
    """Along an axis."""

    start: np.ndarray
    end: np.ndarray
    cost_each: np.ndarray
    rate: np.ndarray
    of_span: np.ndarray  # which of them each span lies over, or -1


def find_drills(
    land: Land, met: Met, start: np.ndarray, end: np.ndarray, reach: np.ndarray | float
) -> Drills:
    """Of spans at these places. Drills that overlap are one, and an end in a footprint moves out to open ground."""
    drilled, costs = (
        land.overlays.methods[met.part] == CrossingMethod.DRILL,
        land.overlays.crossings.cost[met.part],
    )
    beyond = np.where(drilled, reach, _CLEAR)
    low, high, group = merged(start - beyond, end + beyond)
    kept = np.bincount(group, drilled, len(low)) > 0
    return Drills(
        low[kept],
        high[kept],
        highest(group, np.where(np.isinf(costs), 0.0, costs), len(low))[kept],
        highest(group[drilled], land.crossing_rates[met.part[drilled]], len(low), -np.inf)[kept],
        np.where(kept, np.cumsum(kept) - 1, -1)[group],
    )


def metres_in(land: Land, segments: np.ndarray, met: Met) -> np.ndarray:
    """How long each span's segment would be, if the map had the scale everywhere that it has at the span."""
    start, step = segments[met.line, :2].T, (segments[:, 2:] - segments[:, :2])[met.line].T
    a, b, c = interpolated(land.ground.relief.metric, *(start + met.start * step))
    return np.sqrt(a * step[0] ** 2 + 2 * b * step[0] * step[1] + c * step[1] ** 2)


def price_drills(
    land: Land,
    segments: np.ndarray,
    prices: np.ndarray,
    reach: float,
    longest: float,
    trenched: Callable[[np.ndarray, Overlays], np.ndarray],
) -> np.ndarray:
    """The prices of segments that are marked DRILLED, with their drills in place of the ground above."""
    met, plan, count = spans_of(land.overlays.crossings, segments), prices[:, column.PLAN], len(segments)
    firsts = np.cumsum(plan + 3 * reach) - plan  # all on one axis, too far apart for a drill to join two
    start, end = (firsts[met.line] + t * plan[met.line] for t in (met.start, met.end))
    drills = find_drills(land, met, start, end, reach * plan[met.line] / metres_in(land, segments, met))
    line = np.searchsorted(firsts + plan + 1.5 * reach, drills.start)
    low, high = ((at - firsts[line]) / plan[line] for at in drills[:2])
    # The trenches run from a segment's start or a drill's end to the next drill, or to the segment's end.
    owner = np.append(np.arange(count), line)
    opens, closes = np.append(np.zeros(count), high.clip(max=1)), np.append(np.ones(count), low.clip(0))
    opens, closes, owner = (
        opens[np.lexsort((opens, owner))],
        closes[np.lexsort((closes, owner))],
        np.sort(owner),
    )
    origin, step = segments[:, :2], segments[:, 2:] - segments[:, :2]
    trenches, under = (
        trenched(np.hstack([origin[at] + t[:, None] * step[at] for t in ends]), overlays)
        for at, ends, overlays in (
            (owner, (opens, closes), land.overlays.without("barriers")),
            (line, (low.clip(0), high.clip(max=1)), land.overlays.bare),
        )
    )
    heads = np.searchsorted(owner, np.arange(count))
    prices[:, _ON_THE_GROUND] = np.add.reduceat(trenches[:, _ON_THE_GROUND], heads)
    prices[:, column.CROSSINGS] += np.bincount(
        line, drills.cost_each + drills.rate * under[:, column.LENGTH], count
    )
    prices[:, column.COST] = prices[:, column.PIPE : column.CROSSINGS + 1].sum(axis=1)
    lacking = np.bincount(line, ((-low).clip(0) + (high - 1).clip(0)) * plan[line], count)
    too_long = np.bincount(line, (drills.end - drills.start - longest).clip(0), count)
    waived = column.SLOPE_FAULTS | column.BENT | column.DRILLED
    faults = prices[:, column.FAULTS].astype(int) & ~waived
    faults |= np.bitwise_or.reduceat(trenches[:, column.FAULTS].astype(int), heads) & waived & ~column.DRILLED
    faults |= column.BENT * (lacking > 0) | column.DRILL_TOO_LONG * (too_long > 0)
    prices[:, column.FAULTS] = faults
    prices[:, column.EXCESS] = (prices[:, column.EXCESS] + lacking + too_long) * (faults > 0)
    return prices
