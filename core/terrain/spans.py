"""Where many segments lie in footprints, as arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import COMPILES, lean_kernel, or_in_bulk
from .edge_index import EdgeIndex
from .overlay import next_spans, room_for_spans
from .surface import TOUCH


class Met(NamedTuple):
    """The spans of `overlay`, each with its segment. Those of one footprint may overlap."""

    line: np.ndarray
    start: np.ndarray
    end: np.ndarray
    part: np.ndarray
    edge: np.ndarray
    meets: np.ndarray

    def only(self, which: np.ndarray) -> Met:
        return Met(*(each[which] for each in self))

    def along(self, marks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each span's start and end on an axis, where the segments run from each of these marks to the next."""
        first, length = marks[self.line], np.diff(marks)[self.line]
        return first + self.start * length, first + self.end * length


def spans_of(index: EdgeIndex, segments: np.ndarray) -> Met:
    """Of segments (u, v, u, v)."""
    lines = np.hstack([segments[:, :2], segments[:, 2:] - segments[:, :2]]).astype(float)
    real = np.flatnonzero((np.abs(lines[:, 2:]).sum(axis=1) > TOUCH) & (len(index.edges) > 0))
    met = _spans(index, lines[real]) if len(real) else _as_met(np.empty((0, 6)))
    return met._replace(line=real[met.line])


def merged(start: np.ndarray, end: np.ndarray, gap: float = 0.0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Intervals joined where they are within the gap: the starts and ends of those, and which holds each given one."""
    order = np.argsort(start, kind="stable")
    start, reached = start[order], np.maximum.accumulate(end[order])
    opens, group = np.ones(len(order), dtype=bool), np.empty(len(order), dtype=int)
    opens[1:] = start[1:] > reached[:-1] + gap
    group[order] = np.cumsum(opens) - 1
    return start[opens], reached[np.roll(opens, -1)], group


def highest(group: np.ndarray, values: np.ndarray, count: int, least: float = 0.0) -> np.ndarray:
    """The maximum of the values in each group."""
    found = np.full(count, least)
    (_raise_to if COMPILES else np.maximum.at)(found, np.ascontiguousarray(group), values.astype(float))
    return found


@lean_kernel
def _raise_to(found: np.ndarray, group: np.ndarray, values: np.ndarray) -> None:
    """`np.maximum.at`, which is slow before numpy 1.25."""
    for at in range(len(group)):
        found[group[at]] = max(found[group[at]], values[at])


def _as_met(rows: np.ndarray) -> Met:
    start, end, *rest = rows.T
    part, edge, meets, line = (each.astype(int) for each in rest)
    return Met(line, start, end, part, edge, meets)


@or_in_bulk(".in_bulk:spans")
def _spans(index: EdgeIndex, lines: np.ndarray) -> Met:
    spans, found = np.empty((room_for_spans(index), 5)), np.empty((8 * len(lines) + 4096, 6))
    while (count := _list_spans(index, lines, spans, found)) > len(found):
        found = np.empty((count, 6))
    return _as_met(found[:count])


@lean_kernel
def _list_spans(index: EdgeIndex, lines: np.ndarray, spans: np.ndarray, found: np.ndarray) -> int:
    """Fill rows of a span and its line while there is room. Returns how many there are."""
    total = 0
    for line in range(len(lines)):
        t = 0.0
        while t < 1.0:
            t, count = next_spans(
                index, (lines[line, 0], lines[line, 1], lines[line, 2], lines[line, 3]), t, spans
            )
            for span in range(min(count, len(found) - total)):
                for column in range(5):
                    found[total + span, column] = spans[span, column]
                found[total + span, 5] = line
            total += count
    return total
