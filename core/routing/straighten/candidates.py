"""A candidate graph of candidate points and straights round a line, and the best way through it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...jit import lean_kernel, record
from ...pricing.bends import MINIMUM_BEND
from .line import Polyline

ABSENT = -1
_NO_BEND = 0.9 * MINIMUM_BEND


class CandidateGraph(NamedTuple):
    """Points are in order along the line, and straights in the order of their heads."""

    points: Polyline
    station: np.ndarray  # of each point: the number of the line's vertex, or a fraction between two
    tail: np.ndarray
    head: np.ndarray
    own: np.ndarray  # the straights of the line itself

    @property
    def segments(self) -> np.ndarray:
        return np.concatenate([self.points.uv[self.tail], self.points.uv[self.head]], axis=1)

    def nodes(self, path: np.ndarray) -> np.ndarray:
        return np.append(0, self.head[path])


class GraphBuilder:
    """Collects a candidate graph. The line's own vertices are its first points."""

    def __init__(self, line: Polyline) -> None:
        self.line, self.vertices = line, np.arange(len(line))
        self._uv, self._stations, self._count = [line.uv], [self.vertices.astype(float)], len(line)
        self._tails, self._heads = [self.vertices[:-1]], [self.vertices[1:]]

    def add(self, uv: np.ndarray, stations: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """The numbers of new points, in the shape that they came in; ABSENT for those not wanted."""
        numbers = np.full(uv.shape[:-1], ABSENT)
        wanted = wanted & (numbers == ABSENT)
        count = np.count_nonzero(wanted)
        numbers[wanted] = np.arange(self._count, self._count + count)
        self._uv.append(uv[wanted])
        self._stations.append((stations + np.zeros(wanted.shape))[wanted])
        self._count += count
        return numbers

    def link(self, tails: np.ndarray, heads: np.ndarray) -> None:
        zeros = 0 * (tails + heads)
        self._tails.append((tails + zeros).ravel())
        self._heads.append((heads + zeros).ravel())

    def link_all(self, tails: np.ndarray, heads: np.ndarray) -> None:
        """Column by column, each of the tails to each of the heads."""
        self.link(np.atleast_2d(tails)[:, None], np.atleast_2d(heads)[None])

    def graph(self) -> CandidateGraph:
        """Without the straights that would skip a fixed point."""
        line, count, stations = self.line, self._count, np.concatenate(self._stations)
        order = np.argsort(stations, kind="stable")
        rank, station = np.argsort(order), stations[order]
        tail, head = np.concatenate(self._tails), np.concatenate(self._heads)
        pairs = np.unique((rank[head] * count + rank[tail])[(tail != ABSENT) & (head != ABSENT)])
        head, tail = np.divmod(pairs, count)
        fixed = np.append(line.fixed, np.zeros(count - len(line), dtype=bool))[order]
        passed = np.cumsum(fixed)
        kept = (passed[head] - fixed[head] == passed[tail]) & (tail < head)
        own = np.searchsorted(pairs[kept], rank[1 : len(line)] * count + rank[: len(line) - 1])
        points = Polyline(np.vstack(self._uv)[order], fixed, line.part[station.astype(int)])
        return CandidateGraph(points, station, tail[kept], head[kept], own)


@record
class Bending(NamedTuple):
    """What the bends of a way through a candidate graph are charged."""

    tail: np.ndarray
    arriving: np.ndarray  # the straights arriving[p] to arriving[p + 1] end at point p
    leaves: np.ndarray  # each straight's heading at its tail; NaN for a jump between lines
    arrives: np.ndarray  # and at its head
    plan: np.ndarray
    bend_penalty: np.ndarray  # for a bend at each point
    fixed: np.ndarray  # only here may a line go straight on, since any other such point is better left out
    sharpest: float
    shortest: float
    penalty: float  # for breaking a rule by all of its value


@lean_kernel
def find_way(bending: Bending, weight: np.ndarray, work: np.ndarray, path: np.ndarray) -> int:
    """Dynamic programming over straights, so that each bend is seen. Returns how many are in `path`, last first.

    Each row of `work` gets the minimum total up to a straight's head, the length since the last bend, and the
    straight before. The last row is the end of the line.
    """
    count = len(weight)
    for straight in range(count + 1):
        point = bending.tail[straight] if straight < count else len(bending.bend_penalty) - 1
        heading = bending.leaves[straight] if straight < count else np.nan
        best, run, before = (0.0 if point == 0 else np.inf), 0.0, -1
        for other in range(bending.arriving[point], bending.arriving[point + 1]):
            total, carried = work[other, 0], work[other, 1]
            if total < best:
                turn = abs(heading - bending.arrives[other])
                turn = 2 * math.pi - turn if turn > math.pi else turn
                if not (turn < _NO_BEND and bending.fixed[point]):
                    total += bending.bend_penalty[point]
                    if turn > bending.sharpest:
                        excess = (turn - bending.sharpest) / (bending.sharpest + 0.2)
                        total += bending.penalty * (0.01 + excess * (1 + excess))
                    if carried < bending.shortest:
                        total += bending.penalty * (1.01 - carried / bending.shortest)
                    carried = 0.0
                if total < best:
                    best, run, before = total, carried, other
        work[straight, 0] = best + (weight[straight] if straight < count else 0.0)
        work[straight, 1] = run + (bending.plan[straight] if straight < count else 0.0)
        work[straight, 2] = before
    found, straight = 0, int(work[count, 2])
    while straight >= 0:
        path[found] = straight
        found, straight = found + 1, int(work[straight, 2])
    return found


def best_way(bending: Bending, weight: np.ndarray) -> tuple[np.ndarray, float]:
    """The straights of the lightest way from the first point to the last, and its weight with the bends'."""
    work, path = np.empty((len(weight) + 1, 3)), np.empty(len(bending.bend_penalty), dtype=np.int64)
    return path[: find_way(bending, weight, work, path)][::-1], float(work[-1, 0])


def own_weight(graph: CandidateGraph, bending: Bending, weight: np.ndarray) -> float:
    """Of the line as it is. `best_way` can miss it, as it keeps one way to a straight that runs through a via point."""
    alone = np.full(len(weight), np.inf)
    alone[graph.own] = weight[graph.own]
    return best_way(bending, alone)[1]
