"""Closes the gaps and overshoots between the pieces of a line.

A chain is an array with a row for each vertex: x, y and z in the layer, then x and y in true metres. The ends of
chain i have the numbers 2i and 2i + 1.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..progress import Progress
from . import limits
from .crs import local_crs, plane_metres, show_place, transform
from .geometry import Shapes
from .nearest import nearest_on
from .units import M

TOUCHING = 0.5  # m between two ends that count as one
USUAL_TOLERANCE = 10.0  # m


class Gap(NamedTuple):
    width: float
    end: int
    to: np.ndarray  # the vertex that it is closed to
    other: int  # the end that it meets, or the start of the chain that it runs into


class Run(NamedTuple):
    """Chains that follow one another."""

    members: list[int]
    chain: np.ndarray
    gaps: list[Gap]


class Groups:
    """Disjoint sets of numbers."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}

    def of(self, member: int) -> int:
        parent = self._parent
        while parent.setdefault(member, member) != member:
            parent[member] = parent[parent[member]]
            member = parent[member]
        return member

    def join(self, first: int, second: int) -> bool:
        """Whether they were apart."""
        first, second = self.of(first), self.of(second)
        self._parent[second] = first
        return first != second


def chains_of(shapes: Shapes, name: str) -> list[np.ndarray]:
    limits.ROUTE_PIECES.check(len(shapes), f"'{name}'")
    limits.ROUTE_VERTICES.check(len(shapes.xy), f"'{name}'")
    shapes = shapes.beside(shapes.xy[0, 0])
    flat = (
        transform(shapes.xy, shapes.crs, local_crs(shapes.xy, shapes.crs))
        if np.isfinite(shapes.xy).all()
        else shapes.xy
    )
    if not np.isfinite(flat).all():
        raise InputError(f"The coordinates of '{name}' do not fit its CRS. Assign it its true CRS.")
    return np.split(
        np.column_stack([shapes.xy, shapes.z, flat * plane_metres(shapes.crs)]), shapes.starts[1:-1]
    )


def length_of(chain: np.ndarray) -> float:
    return float(np.hypot(*np.diff(chain[:, 3:], axis=0).T).sum())


def nodes_of(chains: Sequence[np.ndarray]) -> np.ndarray:
    """The node at the start and at the end of each chain."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import cKDTree

    ends = _ends(chains)[:, 3:]
    # Thousands of laterals may end on one spot.
    spots, spot_of = np.unique(ends, axis=0, return_inverse=True)
    pairs = cKDTree(spots).query_pairs(TOUCHING, output_type="ndarray")
    touching = coo_matrix((np.ones(len(pairs)), pairs.T), shape=(len(spots), len(spots)))
    labels = connected_components(touching, directed=False)[1][spot_of.ravel()]
    _, firsts, ranks = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[ranks].reshape(-1, 2)


def mended(
    chains: Sequence[np.ndarray], tolerance: float, progress: Progress
) -> tuple[list[np.ndarray], list[Gap]]:
    """With loose ends taken to the nearest end or line that they are not yet connected with."""
    nodes, groups = nodes_of(chains).ravel(), Groups()
    for start, end in nodes.reshape(-1, 2).tolist():
        groups.join(start, end)
    loose = np.flatnonzero(np.bincount(nodes)[nodes] == 1)
    pairs = _facing(chains, loose, tolerance)
    faced = {
        (end, groups.of(nodes[other]))
        for gap in pairs
        for end, other in ((gap.end, gap.other), (gap.other, gap.end))
    }
    tees = [
        gap
        for gap in _tees(chains, loose, tolerance, progress)
        if (gap.end, groups.of(nodes[gap.other])) not in faced
    ]
    tees.sort(key=lambda gap: gap.width)
    closed, result = [], list(chains)
    taken: set[int] = set()
    touching, apart = (
        [(gap, {gap.end}) for gap in tees if (gap.width > TOUCHING) == far] for far in (False, True)
    )
    for gap, ends in (*touching, *((gap, {gap.end, gap.other}) for gap in pairs), *apart):
        if not ends & taken and groups.join(nodes[gap.end], nodes[gap.other]):
            taken |= ends
            if gap.width > TOUCHING:
                result[gap.end // 2] = _ending_at(result[gap.end // 2], gap)
                closed.append(gap)
    return result, closed


def runs_of(chains: Sequence[np.ndarray], tolerance: float) -> list[Run]:
    """The chains as lines, each in the direction in which most of it is drawn.

    Rival routes share their ends, and branches a junction. Among such, only a head joins a tail.
    """
    nodes = nodes_of(chains).ravel()
    degree = np.bincount(nodes)[nodes]
    shared = np.flatnonzero(degree == 2)
    links = dict(shared[np.argsort(nodes[shared], kind="stable")].reshape(-1, 2).tolist())
    links = {end: other for end, other in links.items() if end // 2 != other // 2}
    links |= {other: end for end, other in links.items()}
    for gap in _facing(chains, np.flatnonzero(degree == 1), tolerance):
        if gap.end not in links and gap.other not in links:
            links[gap.end], links[gap.other] = gap.other, gap.end
    simple = {
        end // 2
        for path in _paths(links, len(chains))
        if max(degree[path[0]], degree[path[-1] ^ 1]) < 3
        for end in path
    }
    links = {end: other for end, other in links.items() if end // 2 in simple or (end ^ other) & 1}
    paths = list(_paths(links, len(chains)))
    paths += [[2 * index] for index in set(range(len(chains))) - {end // 2 for path in paths for end in path}]
    return sorted((_run(chains, path) for path in paths), key=lambda run: min(run.members))


def tell_of(gaps: Sequence[Gap], name: str, crs: str, progress: Progress) -> None:
    if gaps:
        widest = max(gaps, key=lambda gap: gap.width)
        progress.warn(
            f"Closed {len(gaps):,} {'gaps or overshoots' if gaps[1:] else 'gap or overshoot'} in '{name}'. The widest "
            f"is {M.show(widest.width, 1)}, at {show_place(widest.to[0], widest.to[1], crs)}."
        )


def _ends(chains: Sequence[np.ndarray]) -> np.ndarray:
    return np.concatenate([chain[[0, -1]] for chain in chains])


def _facing(chains: Sequence[np.ndarray], loose: np.ndarray, tolerance: float) -> list[Gap]:
    """Pairs of loose ends, nearest first."""
    from scipy.spatial import cKDTree

    if len(loose) < 2:
        return []
    ends = _ends(chains)[loose]
    widths, others = cKDTree(ends[:, 3:]).query(
        ends[:, 3:], min(8, len(loose)), distance_upper_bound=tolerance * 1.001
    )
    found = [
        Gap(float(widths[at, rank]), int(loose[at]), ends[others[at, rank]], int(loose[others[at, rank]]))
        for at, rank in zip(*np.nonzero(np.isfinite(widths)))
    ]
    return sorted((gap for gap in found if gap.end // 2 < gap.other // 2), key=lambda gap: gap.width)


def _tees(
    chains: Sequence[np.ndarray], loose: np.ndarray, tolerance: float, progress: Progress
) -> Iterator[Gap]:
    ends = _ends(chains)[loose, 3:]
    for index, chain in enumerate(chains):
        progress.check()
        flat = chain[:, 3:]
        inside = ((ends >= flat.min(axis=0) - tolerance) & (ends <= flat.max(axis=0) + tolerance)).all(axis=1)
        near = np.flatnonzero(inside & (loose // 2 != index))
        for end, position, width in zip(loose[near].tolist(), *nearest_on(flat, ends[near])):
            if width <= tolerance:
                at = min(int(position), len(chain) - 2)
                yield Gap(width, end, chain[at] + (position - at) * (chain[at + 1] - chain[at]), 2 * index)


def _ending_at(chain: np.ndarray, gap: Gap) -> np.ndarray:
    """Drawn on to the place, or cut back to it."""
    forward = chain if gap.end % 2 else chain[::-1]
    back = np.cumsum(np.hypot(*np.diff(forward[::-1, 3:], axis=0).T))
    first = max(len(forward) - 2 - int(np.searchsorted(back, 2 * gap.width)), 0)
    position = first + nearest_on(forward[first:, 3:], gap.to[None, 3:])[0][0]
    kept = forward[: int(position + 1e-9) + 1]
    is_there = len(kept) > 1 and np.hypot(*(kept[-1, 3:] - gap.to[3:])) < 1e-6
    result = np.vstack([kept[:-1] if is_there else kept, gap.to])
    return result if gap.end % 2 else result[::-1]


def _paths(links: dict[int, int], count: int) -> Iterator[list[int]]:
    """Each as the ends by which it enters its chains. Rings are left out."""
    finished = set()
    for first in range(2 * count):
        if first not in links and first not in finished:
            path = [first]
            while path[-1] ^ 1 in links:
                path.append(links[path[-1] ^ 1])
            finished.add(path[-1] ^ 1)
            yield path


def _run(chains: Sequence[np.ndarray], path: list[int]) -> Run:
    if sum(length_of(chains[end // 2]) * (1 - 2 * (end % 2)) for end in path) < 0:
        path = [end ^ 1 for end in reversed(path)]
    parts, gaps = [chains[end // 2][:: 1 - 2 * (end % 2)] for end in path], []
    for at, following in enumerate(parts[1:]):
        gap = Gap(float(np.hypot(*(parts[at][-1, 3:] - following[0, 3:]))), 1, following[0], 0)
        if gap.width > TOUCHING:
            parts[at] = _ending_at(parts[at], gap)
            gaps.append(gap)
    return Run(
        [end // 2 for end in path], np.concatenate([parts[0][:1], *(part[1:] for part in parts)]), gaps
    )
