"""The lines of a layer as pieces that meet at nodes, with no gap and no loop."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..progress import Progress
from .crs import ground_distances, local_crs, show_place, transform
from .geometry import shapes_of
from .joining import TOUCHING, Groups, chains_of, length_of, mended, nodes_of, tell_of
from .layer import Kind, Layer
from .nearest import nearest_on
from .units import M


@dataclass(frozen=True)
class Piece:
    xyz: np.ndarray  # in the layer's CRS; z is NaN where the layer has none
    feature: int
    start: int  # node
    end: int

    def reversed(self) -> Piece:
        return replace(self, xyz=self.xyz[::-1], start=self.end, end=self.start)


def connected_pieces(layer: Layer, tolerance: float, may_branch: bool, progress: Progress) -> list[Piece]:
    """The layer's lines, which must form a tree. A line is cut where another ends on it."""
    shapes = shapes_of(layer, Kind.LINE, progress)
    if len(shapes) == 0:
        raise InputError(f"'{layer.name}' holds no line. Choose a layer with the route in it.")
    chains = map(_without_repeats, chains_of(shapes, layer.name))
    lines = [
        (chain, int(feature)) for chain, feature in zip(chains, shapes.feature) if length_of(chain) > TOUCHING
    ]
    if not lines:
        raise InputError(f"The line in '{layer.name}' has no length. Draw it from the inlet to the outlet.")
    with contextlib.suppress(InputError):  # what is whole as it stands is not mended
        pieces = _tree(lines, layer, progress)
        if may_branch or max(map(len, pieces_at_nodes(pieces).values())) < 3:
            return pieces
    whole, gaps = mended([chain for chain, _ in lines], tolerance, progress)
    tell_of(gaps, layer.name, shapes.crs, progress)
    return _tree([(chain, feature) for chain, (_, feature) in zip(whole, lines)], layer, progress)


def _tree(lines: list[tuple[np.ndarray, int]], layer: Layer, progress: Progress) -> list[Piece]:
    # In a network that is whole as it stands, a line may pass over the end of another without joining it.
    if not _is_network(nodes_of([chain for chain, _ in lines])):
        lines = _cut_at_tees(lines, progress)
    pieces = [
        Piece(chain[:, :3], feature, int(start), int(end))
        for (chain, feature), (start, end) in zip(lines, nodes_of([chain for chain, _ in lines]))
        if start != end or length_of(chain) > 10 * TOUCHING
    ]
    if not pieces:
        raise InputError(f"The line in '{layer.name}' has no length. Draw it from the inlet to the outlet.")
    _refuse_gap(pieces, _refuse_loop(pieces, layer), layer, progress)
    return pieces


def pieces_at_nodes(pieces: Sequence[Piece]) -> dict[int, list[int]]:
    """For each node, the indices of the pieces that start or end there."""
    meeting: dict[int, list[int]] = {}
    for index, piece in enumerate(pieces):
        for node in (piece.start, piece.end):
            meeting.setdefault(node, []).append(index)
    return meeting


def place_of(xyz: np.ndarray, layer: Layer) -> str:
    return show_place(xyz[0], xyz[1], str(layer.crs))


def _without_repeats(chain: np.ndarray) -> np.ndarray:
    return chain[np.concatenate([[True], np.diff(chain[:, :2], axis=0).any(axis=1)])]


def _is_network(nodes: np.ndarray) -> bool:
    """Whether lines between these pairs of nodes are all connected, and branch."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    size = nodes.max() + 1
    links = coo_matrix((np.ones(len(nodes)), nodes.T), shape=(size, size))
    return bool(np.bincount(nodes.ravel()).max() > 2 and connected_components(links, directed=False)[0] == 1)


def _cut_at_tees(lines: list[tuple[np.ndarray, int]], progress: Progress) -> list[tuple[np.ndarray, int]]:
    ends = np.concatenate([chain[[0, -1], 3:] for chain, _ in lines])
    cut = []
    for chain, feature in lines:
        progress.check()
        flat = chain[:, 3:]
        near = ends[
            ((ends >= flat.min(axis=0) - TOUCHING) & (ends <= flat.max(axis=0) + TOUCHING)).all(axis=1)
        ]
        for own in flat[[0, -1]]:
            near = near[np.hypot(*(near - own).T) > TOUCHING]
        position, distance = nearest_on(flat, near)
        vertices = np.arange(len(chain))
        bounds = np.unique([0, *position[distance <= TOUCHING], len(chain) - 1])
        for first, last in zip(bounds, bounds[1:]):
            at = np.concatenate([[first], vertices[(vertices > first) & (vertices < last)], [last]])
            part = np.column_stack([np.interp(at, vertices, column) for column in chain.T])
            cut.append((chain if len(bounds) == 2 else part, feature))
    return cut


def _refuse_loop(pieces: Sequence[Piece], layer: Layer) -> list[int]:
    """Returns the connected group of each piece."""
    groups = Groups()
    for piece in pieces:
        if not groups.join(piece.start, piece.end):
            raise InputError(
                f"The route closes a loop at {place_of(piece.xyz[-1], layer)}, where "
                f"{layer.describe(piece.feature)} ends. Remove one side of the loop, or the duplicate line; "
                "if the layer holds several routes, select one. If a piece overshoots the next, raise JOIN_TOLERANCE."
            )
    return [groups.of(piece.start) for piece in pieces]


def _refuse_gap(pieces: Sequence[Piece], groups: Sequence[int], layer: Layer, progress: Progress) -> None:
    from scipy.spatial import cKDTree

    if len(set(groups)) == 1:
        return
    crs = str(layer.crs)
    plane = local_crs(np.concatenate([piece.xyz[:, :2] for piece in pieces]), crs)
    inside = np.concatenate([p.xyz[:, :2] for p, group in zip(pieces, groups) if group == groups[0]])
    outside = np.concatenate([p.xyz[:, :2] for p, group in zip(pieces, groups) if group != groups[0]])
    progress.check()
    distance, nearest = cKDTree(transform(inside, crs, plane)).query(transform(outside, crs, plane))
    here, there = inside[[nearest[distance.argmin()]]], outside[[distance.argmin()]]
    raise InputError(
        f"'{layer.name}' has a gap of {M.show(ground_distances(here, there, crs)[0][0])} between "
        f"{place_of(here[0], layer)} and {place_of(there[0], layer)}, and falls into {len(set(groups))} parts. "
        "Raise JOIN_TOLERANCE, snap the ends together, or select the features of one route."
    )
