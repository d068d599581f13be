"""Frees a network from the grid: straightens its lines, and moves its junctions by the exact price."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...hydraulics.coefficients import GivenCoefficients
from ...pricing import columns as column
from ...pricing.pricer import Pricer
from ...progress import Progress
from ...routing.straighten.straightening import straighten_all
from .paths import Price

_STEPS = np.geomspace(6, 0.05, 8)  # cells
_MOST_SWEEPS = 6
_BAND = 1.3  # lines whose prices are within this ratio are straightened in one batch


def straightened(
    pricer: Pricer, lines: Sequence[np.ndarray], prices: Sequence[Price], effort: float, progress: Progress
) -> list[np.ndarray]:
    lines, table = list(lines), np.reshape(prices, (-1, 2))
    rates = pricer.land.overlays.pipe_cost + table[:, 0] + 1e-9
    bands = np.round(np.column_stack([np.log(rates) / np.log(_BAND), np.log1p(table[:, 1] / rates)]))
    kinds = np.unique(bands, axis=0)
    for number, kind in enumerate(kinds):
        batch = np.flatnonzero((bands == kind).all(axis=1))
        per_length, per_relief = table[batch].mean(axis=0)
        # Between fixed ends, paying for the total ascent is the same as paying for the relief.
        extra = GivenCoefficients(per_length=per_length, per_ascent=per_relief)
        own = pricer.with_terms(flow=extra, pressure_cost=1.0) if per_length or per_relief else pricer
        part = progress.part(number / len(kinds), (number + 1) / len(kinds))
        found = straighten_all(
            own, [lines[at] for at in batch], part, effort=effort * len(batch) / len(lines)
        )
        for at, vertices in zip(batch, found):
            lines[at] = _corners(vertices)
        part.advance(1)
    return lines


def _corners(line: np.ndarray) -> np.ndarray:
    """Without repeated vertices and those on a straight, which would hold a junction back."""
    points = line[np.append(True, np.abs(np.diff(line, axis=0)).sum(axis=1) > 1e-9)]
    steps = np.diff(points @ (1, 1j))
    return np.vstack([line[0], points[1:-1][np.abs(np.angle(steps[1:] / steps[:-1])) > 1e-7], line[-1]])


def shift_junctions(
    pricer: Pricer, lines: Sequence[np.ndarray], prices: Sequence[Price], ends: np.ndarray, progress: Progress
) -> None:
    """Move the lines' ends in place. `ends` has the junction at either end of each line, or -1."""
    table = np.reshape(prices, (-1, 2))
    for number, step in enumerate(_STEPS):
        ring = step * np.exp(1j * (np.arange(8) * np.pi / 4 + 0.3 * number))
        offsets, restless = np.column_stack([ring.real, ring.imag]), set(ends.ravel().tolist())
        for _ in range(_MOST_SWEEPS):
            waiting, restless = sorted(restless - {-1}), set()
            for junction in waiting:
                progress.check()
                arms, sides = np.nonzero(ends == junction)
                views = [lines[arm][::-1] if side else lines[arm] for arm, side in zip(arms, sides)]
                if _shift(pricer, views, table[arms], offsets):
                    restless.update(ends[arms].ravel().tolist())


def _shift(pricer: Pricer, lines: list[np.ndarray], prices: np.ndarray, offsets: np.ndarray) -> bool:
    """Move the lines' common start by an offset, or onto the next vertex of one, if that is cheaper."""
    start, onward = lines[0][0], np.array([line[1] for line in lines])
    places = np.vstack([start, onward, start + offsets])
    segments = np.concatenate(np.broadcast_arrays(places[:, None], onward[None]), axis=2)
    found = pricer.segments(segments, threads=False).reshape(len(places), len(lines), -1)
    relief = found[..., column.ASCENT] - found[..., column.RISE] / 2
    costs = found[..., column.COST] + prices[:, 0] * found[..., column.LENGTH] + prices[:, 1] * relief
    costs = np.where(found[..., column.FAULTS] > 0, np.inf, costs).sum(axis=1)
    costs[-len(offsets) :] *= 1 + 1e-6  # of equals, stay or join
    best = int(costs.argmin())
    for line in lines:
        line[0] = places[best]
    return best > 0
