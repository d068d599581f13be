"""What each piece of a line costs by item, once its crossings have taken what is theirs."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ..terrain.land import TOLLS, Land
from ..terrain.layer_rows import CrossingMethod
from . import columns as column
from .route import Crossing


def itemised_columns(land: Land) -> int:
    return column.COLUMNS + len(land.rasters) + 2 * len(land.areas) + 1


def by_item(land: Land, prices: np.ndarray) -> dict[str, np.ndarray]:
    """From itemised rows."""
    items = {"pipe": prices[:, column.PIPE], "slope": prices[:, column.SLOPE]}
    items["soil"] = land.overlays.gap_cost * prices[:, column.LENGTH]
    own = [(raster.theme, column.COLUMNS + at) for at, raster in enumerate(land.rasters)]
    own += [(layer.theme, column.COLUMNS + len(land.rasters) + 2 * at) for at, layer in enumerate(land.areas)]
    for theme, at in own:
        items[theme] = items.get(theme, 0.0) + prices[:, at]
    items.pop(TOLLS, None)
    return {item: costs.copy() for item, costs in items.items()}


def metres_in_soil(land: Land, prices: np.ndarray) -> np.ndarray:
    at = [layer.theme for layer in land.areas].index("soil")
    return prices[:, column.COLUMNS + len(land.rasters) + 2 * at + 1]


def settle_crossings(
    land: Land,
    crossings: list[Crossing],
    segments: np.ndarray,
    chainage: np.ndarray,
    pieces: np.ndarray,
    items: dict[str, np.ndarray],
    price: Callable[[np.ndarray], np.ndarray],
) -> list[Crossing]:
    """A cut or a bore takes over what its layer adds by the metre. A drill pays for no ground, and climbs no slope.

    `pieces` and `items` are changed to match.
    """
    wide = np.flatnonzero([crossing.end > crossing.start for crossing in crossings])
    if len(wide) == 0:
        return crossings
    start, end = np.array([(crossings[at].start, crossings[at].end) for at in wide]).T
    first, last = np.searchsorted(chainage, start, side="right") - 1, np.searchsorted(chainage, end)
    owner = np.repeat(np.arange(len(wide)), last - first)
    piece = np.concatenate([np.arange(*own) for own in zip(first, last)])
    length, origin = np.diff(chainage)[piece], segments[piece, :2]
    low, high = (((at[owner] - chainage[piece]) / length.clip(1e-12)).clip(0, 1) for at in (start, end))
    found = price(np.hstack([origin + t[:, None] * (segments[piece, 2:] - origin) for t in (low, high)]))
    # The ground runs straight between two samples, though a part priced alone would follow its curve.
    found *= ((high - low) * length / found[:, column.LENGTH].clip(1e-12))[:, None]
    found[:, column.SLOPE] = (high - low) * pieces[piece, column.SLOPE]
    drilled = np.array([crossings[at].method == CrossingMethod.DRILL for at in wide])[owner]
    themes, taken = np.array([crossings[at].theme for at in wide])[owner], np.zeros(len(crossings))
    for item, costs in by_item(land, found).items():
        if item != "pipe":
            np.subtract.at(items[item], piece, costs * (drilled | (themes == item)))
            taken += np.bincount(wide[owner], costs * (~drilled & (themes == item)), len(taken))
    pieces[piece[drilled], column.FAULTS] = (
        pieces[piece[drilled], column.FAULTS].astype(int) & ~column.SLOPE_FAULTS
    )
    return [replace(crossing, cost=crossing.cost + more) for crossing, more in zip(crossings, taken.tolist())]
