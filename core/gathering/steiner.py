"""The cheapest tree that can be found on the plane, by descent and local kicks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from ..jit import COMPILES
from ..parallel import map_on_cores
from ..progress import Progress
from .plane import distances
from .steiner_moves import settle, try_cuts
from .wiring import ROOT, UNUSED, Tariff, Wiring, tidy, wiring_of

_NEIGHBOURS = 10
_KICKS = 10 if COMPILES else 2  # for each terminal
_WORK = 6e5 if COMPILES else 1e4  # kicks times terminals at most, as a kick takes longer in a larger tree
_PATCH = 10  # lines that a kick upsets
_HEATS = (0.8, 0.3, 0.0, 0.0, 0.0)  # the loss allowed in each pass, as a share of the line
_WHOLE = 2000  # terminals. A move takes as long as its tree is large, so larger ones are improved in pieces.
_PIECES = (150, 400, 650)  # nodes, in each pass
_SLICE = 4e6  # pairs of nodes looked at between two checks for cancellation


@dataclass(frozen=True)
class Sketch:
    """A tree's shape: the terminals and the root first, then the junctions."""

    xy: np.ndarray
    parent: np.ndarray

    @classmethod
    def of(cls, wiring: Wiring) -> Sketch:
        used = wiring.parent != UNUSED
        parent = wiring.parent[used]
        return cls(wiring.xy[used], np.where(parent == ROOT, ROOT, (np.cumsum(used) - 1)[parent]))

    @classmethod
    def star(cls, xy: np.ndarray, root: int) -> Sketch:
        return cls(xy, np.where(np.arange(len(xy)) == root, ROOT, root))

    @classmethod
    def spanning(cls, xy: np.ndarray, root: int, progress: Progress) -> Sketch:
        """The minimum spanning tree, by Prim, or for many points along the edges of their triangulation."""
        if len(xy) > _WHOLE:
            return cls(xy, _spanning_of_many(xy, root))
        parent, gap = np.full(len(xy), ROOT), np.full(len(xy), np.inf)
        waiting, node = np.ones(len(xy), dtype=bool), root
        x, y = xy.T.copy()
        for done in range(len(xy) - 1):
            progress.advance(done / len(xy))
            waiting[node], gap[node] = False, np.inf
            away = (x - x[node]) ** 2 + (y - y[node]) ** 2
            nearer = waiting & (away < gap)
            parent[nearer], gap[nearer] = node, away[nearer]
            node = int(gap.argmin())
        return cls(xy, parent)

    @property
    def length(self) -> float:
        return float(distances(self.xy, self.xy[self.parent])[self.parent != ROOT].sum())


def improve(
    start: Sketch, own: np.ndarray, tariff: Tariff, seed: int, effort: float, progress: Progress
) -> Sketch:
    """A tree that is no costlier than `start` under the tariff. `own` is what each terminal adds to a load."""
    if len(own) > _WHOLE:
        for done, size in enumerate(_PIECES):
            start = _in_pieces(
                start, own, tariff, seed, size, progress.part(done / len(_PIECES), (done + 1) / len(_PIECES))
            )
        return start
    wiring = wiring_of(start.xy, start.parent, own, tariff)
    random = np.random.default_rng(seed)
    kicks = int(effort * min(_WORK / len(own), _KICKS * len(own)))
    descent = 0.5 / (1 + 20 * kicks / len(own))  # about its share of the time
    minimum = _descend(wiring, tariff, random, progress.part(0, descent))
    for kick in range(kicks):
        progress.advance(descent + (1 - 2 * descent) * kick / kicks)
        if kick % (1 + len(own) // 50) == 0:
            near = _neighbours(wiring)
        before = [array.copy() for array in wiring]
        _kick(wiring, tariff, near, random)
        if _cost(wiring) < minimum:
            minimum = _cost(wiring)
        else:
            for array, saved in zip(wiring, before):
                array[...] = saved
    _descend(wiring, tariff, random, progress.part(1 - descent, 1))
    return Sketch.of(wiring)


def _spanning_of_many(xy: np.ndarray, root: int) -> np.ndarray:
    from scipy.sparse import csgraph, csr_matrix

    # Joggled, points at one spot or in one line are triangulated too. To scipy, an edge without length is none.
    starts, heads = Delaunay(xy - xy.mean(axis=0), qhull_options="QJ").vertex_neighbor_vertices
    lengths = distances(np.repeat(xy, np.diff(starts), axis=0), xy[heads]) + 1.0
    tree = csgraph.minimum_spanning_tree(csr_matrix((lengths, heads, starts)))
    return np.maximum(csgraph.breadth_first_order(tree, root, directed=False)[1], ROOT).astype(int)


def _in_pieces(
    start: Sketch, own: np.ndarray, tariff: Tariff, seed: int, size: int, progress: Progress
) -> Sketch:
    """Improves each connected piece of about `size` nodes alone. To a piece, those that drain into it are terminals."""
    whole, count = wiring_of(start.xy, start.parent, own, tariff), len(start.parent)
    order, above, held = whole.order[:count].tolist(), start.parent.tolist(), [1] * count
    for node in order[:0:-1]:
        held[above[node]] += held[node] if held[node] < size else 1
    is_top = (np.array(held) >= size) | (start.parent == ROOT)
    members: dict[int, list[int]] = {top: [top] for top in np.flatnonzero(is_top).tolist()}
    piece = list(range(count))
    for node in order[1:]:
        piece[node] = above[node] if is_top[above[node]] else piece[above[node]]
        members[piece[node]].append(node)
    is_fixed = is_top | (np.arange(count) < len(own))
    loads = np.where(is_top[:, None], whole.load[:count], np.pad(own, ((0, count - len(own)), (0, 0))))

    def improved(numbered: tuple[int, list[int]]) -> tuple[np.ndarray, Sketch]:
        progress.advance(numbered[0] / len(members))
        nodes = np.array(sorted(numbered[1], key=lambda node: not is_fixed[node]))
        place, fixed = dict(zip(nodes.tolist(), range(len(nodes)))), nodes[is_fixed[nodes]]
        parent = np.array([ROOT, *(place[above[node]] for node in nodes[1:].tolist())])
        wiring = wiring_of(start.xy[nodes], parent, loads[fixed], tariff)
        _descend(wiring, tariff, np.random.default_rng(seed), progress.quiet())
        return fixed, Sketch.of(wiring)

    number = np.cumsum(is_fixed) - 1
    xy, parent = [start.xy[is_fixed]], [np.full(is_fixed.sum(), ROOT)]
    for fixed, sketch in map_on_cores(improved, list(enumerate(own for own in members.values() if own[1:]))):
        numbers = np.append(number[fixed], sum(map(len, xy)) + np.arange(len(sketch.xy) - len(fixed)))
        parent[0][numbers[1 : len(fixed)]] = numbers[sketch.parent[1 : len(fixed)]]
        xy.append(sketch.xy[len(fixed) :])
        parent.append(numbers[sketch.parent[len(fixed) :]])
    whole = wiring_of(np.vstack(xy), np.concatenate(parent), own, tariff)
    tidy(whole, tariff)
    return Sketch.of(whole)


def _cost(wiring: Wiring) -> float:
    return float((wiring.length * wiring.price).sum())


def _descend(wiring: Wiring, tariff: Tariff, random: np.random.Generator, progress: Progress) -> float:
    room = len(wiring.parent)
    settle(wiring, tariff, 0.0)
    for rounds in range(30):
        before, near = _cost(wiring), _neighbours(wiring)
        slices = np.array_split(random.permutation(room), 1 + int(room**2 / _SLICE))
        for done, cuts in enumerate(slices):
            progress.advance(1 - 0.8 ** (rounds + done / len(slices)))
            try_cuts(wiring, tariff, near, cuts, np.zeros(len(cuts)))
        settle(wiring, tariff, 0.0)
        if _cost(wiring) >= before * (1 - 2e-5):
            break
    return _cost(wiring)


def _kick(wiring: Wiring, tariff: Tariff, near: np.ndarray, random: np.random.Generator) -> None:
    """Rewire the lines round one terminal even at a loss, then let them recover."""
    centre = wiring.xy[random.integers(len(wiring.own))]
    for heat in _HEATS:
        away = np.where(wiring.parent >= 0, ((wiring.xy - centre) ** 2).sum(axis=1), np.inf)
        count = min(_PATCH if heat else 2 * _PATCH, len(away))
        cuts = random.permutation(np.sort(np.argpartition(away, count - 1)[:count]))
        if not try_cuts(wiring, tariff, near, cuts, heat * random.exponential(size=count)):
            break
    settle(wiring, tariff, 1e-4)


def _neighbours(wiring: Wiring) -> np.ndarray:
    used = np.flatnonzero(wiring.parent != UNUSED)
    ranks = list(range(1, min(_NEIGHBOURS, len(used)) + 1))
    return used[cKDTree(wiring.xy[used]).query(wiring.xy, ranks)[1]]
