"""A route layer as one line with elevations, and places along it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..inputs.crs import local_crs, transform
from ..inputs.joining import USUAL_TOLERANCE
from ..inputs.layer import Layer
from ..inputs.located import UNPLACED
from ..inputs.nearest import nearest_on
from ..inputs.pieces import Piece, connected_pieces, pieces_at_nodes, place_of
from ..model.profile import Profile
from ..progress import Progress
from .drape import drape
from .own_elevations import own_profiles
from .raster import Dem

_TIE = 0.01  # m


@dataclass(frozen=True)
class RouteLayer:
    """A layer of lines, and how to read it."""

    layer: Layer
    dem: Dem | None = None  # where given, it overrides the layer's Z
    reverse: bool = False
    z_unit: float | None = None  # metres in one unit of the layer's Z; None takes it from the CRS, else 1
    tolerance: float = USUAL_TOLERANCE  # m; gaps and overshoots up to this are closed
    level: bool = False  # whether a line with neither Z nor a DEM is taken as level


def line_of(route: RouteLayer, progress: Progress) -> Profile:
    """The route as one line in the direction of flow, which is that in which most of it is drawn."""
    pieces = connected_pieces(route.layer, route.tolerance, False, progress)
    for node, meeting in pieces_at_nodes(pieces).items():
        if len(meeting) > 2:
            piece = pieces[meeting[0]]
            raise InputError(
                f"'{route.layer.name}' branches at {place_of(piece.xyz[0 if piece.start == node else -1], route.layer)}"
                ", but one line is needed. Select the features between the inlet and the outlet."
            )
    return with_elevations([joined(in_order(pieces, route.reverse))], route, progress)[0]


def in_order(pieces: Sequence[Piece], reverse: bool = False) -> list[Piece]:
    """Pieces without a branch, head to tail."""
    meeting = pieces_at_nodes(pieces)
    node = next(node for node, indices in meeting.items() if len(indices) == 1)
    ordered, previous, as_drawn = [], -1, 0.0
    for _ in pieces:
        previous = next(index for index in meeting[node] if index != previous)
        piece = pieces[previous]
        length = float(np.hypot(*np.diff(piece.xyz[:, :2], axis=0).T).sum())
        as_drawn += length if piece.start == node else -length
        ordered.append(piece if piece.start == node else piece.reversed())
        node = ordered[-1].end
    return [piece.reversed() for piece in reversed(ordered)] if (as_drawn < 0) != reverse else ordered


def joined(pieces: Sequence[Piece]) -> np.ndarray:
    return np.concatenate([pieces[0].xyz[:1], *(piece.xyz[1:] for piece in pieces)])


def with_elevations(lines: Sequence[np.ndarray], route: RouteLayer, progress: Progress) -> list[Profile]:
    """The profiles of lines (n, 3) taken from the route's layer."""
    layer, crs = route.layer, str(route.layer.crs)
    if route.dem is not None and crs == UNPLACED:
        progress.warn(f"'{layer.name}' is a profile without coordinates, so the DEM is not used.")
    elif route.dem is not None:
        return drape([line[:, :2] for line in lines], crs, route.dem, progress)
    if route.level and all(np.isnan(line[:, 2]).all() for line in lines):
        progress.warn(
            f"'{layer.name}' has no elevations, so the ground is taken as level. If it is not, give a DEM."
        )
        return own_profiles([np.nan_to_num(line) for line in lines], layer, 1.0, progress.quiet())
    return own_profiles(lines, layer, route.z_unit, progress)


def locate(lines: Sequence[Profile], xy: np.ndarray, crs: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each point: the nearest line, the distance along its pipe, and the metres from it."""
    own = lines[0].crs
    vertices = np.concatenate([line.xy for line in lines])
    plane = local_crs(vertices, own)
    points = np.nan_to_num(transform(xy, crs, plane), posinf=1e9, neginf=-1e9, nan=1e9)
    flats = np.split(transform(vertices, own, plane), np.cumsum([len(line.z) for line in lines])[:-1])
    which, along, away = np.zeros(len(xy), dtype=int), np.zeros(len(xy)), np.full(len(xy), np.inf)
    for index, (line, flat) in enumerate(zip(lines, flats)):
        position, distance = nearest_on(flat, points)
        # At a junction, the line that starts there wins over those that end there.
        distance += _TIE * (position > len(flat) - 1.001)
        nearer = distance < away
        which[nearer], away[nearer] = index, distance[nearer]
        along[nearer] = np.interp(position[nearer], np.arange(len(flat)), line.chainage)
    return which, along, away
