"""Coordinate systems: moving points between them, and true metres on the ground.

A CRS is passed around as text (WKT, or a code such as `EPSG:32119`), because pyproj's objects must stay
on the thread that made them.
"""

from __future__ import annotations

import contextlib
import functools
import threading
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from typing import Any, Callable, TypeVar

import numpy as np
import pyproj

from ..errors import InputError, present
from ..progress import Progress

Function = TypeVar("Function", bound=Callable[..., Any])

_NONE_CHOSEN = (), Progress()
_CHOSEN: ContextVar[tuple[tuple[tuple[str, str, str], ...], Progress]] = ContextVar(
    "datums", default=_NONE_CHOSEN
)


def _kept_by_thread(function: Function) -> Function:
    """Each of pyproj's objects takes tens of milliseconds to make."""
    local = threading.local()

    @functools.wraps(function)
    def remembering(*texts: str) -> Any:
        if not hasattr(local, "function"):
            local.function = functools.lru_cache(maxsize=32)(function)
        return local.function(*texts)

    return remembering  # type: ignore[return-value]


@_kept_by_thread
def same_crs(first: str, second: str) -> bool:
    return first == second or _horizontal(first).equals(_horizontal(second), ignore_axis_order=True)


def transform(xy: np.ndarray, source: str, target: str) -> np.ndarray:
    """Points (n, 2), easting or longitude first, in another CRS. Infinite where it has no place for one."""
    xy = np.asarray(xy, dtype=float).reshape(-1, 2)
    if len(xy) == 0 or same_crs(source, target):
        return xy
    try:
        if chosen := _chosen_operation(source, target):
            return _by_operation(xy, source, target, *chosen)
        transformer = _transformer(source, target)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"Coordinates in {crs_name(source)} cannot be converted to {crs_name(target)}. "
            "Assign each layer its true CRS."
        ) from error
    return _apply(transformer, xy)


@contextlib.contextmanager
def datum_transformations(
    operations: Sequence[tuple[str, str, str]], progress: Progress | None = None
) -> Iterator[None]:
    """Within the block, these operations replace PROJ's own choice between their two datums, either way.

    Each is a source CRS, a target CRS and a PROJ pipeline that takes eastings or degrees of longitude first.
    """
    token = _CHOSEN.set((tuple(operations), progress or Progress()))
    try:
        yield
    finally:
        _CHOSEN.reset(token)


def ground_distances(start: np.ndarray, end: np.ndarray, crs: str) -> tuple[np.ndarray, np.ndarray]:
    """Geodesic length and bearing (radians, clockwise from true north) between pairs of points."""
    if (earth := _geodetic(crs)) is None:  # a site grid is flat
        step = (end - start) * _horizontal(crs).axis_info[0].unit_conversion_factor
        return np.hypot(step[:, 0], step[:, 1]), np.arctan2(step[:, 0], step[:, 1])
    degrees = _degrees(np.concatenate([start, end]), earth)
    first, second = degrees[: len(start)], degrees[len(start) :]
    bearing, _, length = earth[1].inv(*(column.tolist() for column in (*first.T, *second.T)))
    return np.array(length), np.radians(bearing)


def local_crs(xy: np.ndarray, crs: str) -> str:
    """A conformal plane in true metres round these points: scale is off by 0.01% at 130 km from the middle."""
    if (earth := _geodetic(crs)) is None:
        return crs
    longitude, latitude = np.radians(_degrees(np.asarray(xy, dtype=float), earth)).T
    return _plane_at(crs, np.degrees(np.angle(np.exp(1j * longitude).mean())), np.degrees(latitude.mean()))


@functools.lru_cache(maxsize=32)
def _plane_at(crs: str, longitude: float, latitude: float) -> str:
    projection = pyproj.crs.coordinate_operation.StereographicConversion(latitude, longitude)
    return pyproj.crs.ProjectedCRS(projection, geodetic_crs=present(_geodetic(crs))[0]).to_wkt()


def longitudes_of(xy: np.ndarray, crs: str) -> np.ndarray:
    """And latitudes, in WGS 84. NaN on a site grid."""
    if _geodetic(crs) is None:
        return np.full((len(xy), 2), np.nan)
    longitude, latitude = transform(xy, crs, "EPSG:4326").T
    return np.column_stack([(longitude + 180) % 360 - 180, latitude])


def drawing_crs(xy: np.ndarray, crs: str) -> str:
    """Its own if that is projected and true to 0.5% in the middle of this line, and else the UTM zone there."""
    system, middle = _horizontal(crs), np.asarray(xy, float)[[len(xy) // 2] * 2, :2]
    if not system.is_geographic:
        metres = ground_distances(middle, middle + np.eye(2), crs)[0] / unit_metres(crs)
        if np.abs(metres - 1).max() < 0.005:
            return crs
    longitude, latitude = longitudes_of(middle, crs)[0]
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6)}"


def unit_metres(crs: str) -> float:
    """In one unit of a projected CRS."""
    return float(_horizontal(crs).axis_info[0].unit_conversion_factor)


@_kept_by_thread
def full_turn(crs: str) -> float:
    """Once round the globe, in the units of a CRS of longitudes; 0 for any other."""
    system = _horizontal(crs)
    return round(2 * np.pi / system.axis_info[0].unit_conversion_factor, 6) if system.is_geographic else 0.0


@_kept_by_thread
def vertical_unit(crs: str) -> float | None:
    """Metres of elevation in a unit of its vertical axis, if it has one. Negative for depths."""
    axes = pyproj.CRS.from_user_input(crs).axis_info
    signs = {"up": 1.0, "down": -1.0}
    return next(
        (signs[axis.direction] * axis.unit_conversion_factor for axis in axes if axis.direction in signs),
        None,
    )


def for_metres_up(crs: str) -> str:
    """Without a vertical part that would belie the elevations of a result."""
    return crs if vertical_unit(crs) in (None, 1.0) else str(_horizontal(crs).to_wkt())


def plane_metres(crs: str) -> float:
    """In one unit of its `local_crs`."""
    return 1.0 if _geodetic(crs) else unit_metres(crs)


def is_in_feet(crs: str) -> bool:
    return "foot" in _horizontal(crs).axis_info[0].unit_name.lower()


def crs_name(crs: str) -> str:
    return str(_horizontal(crs).name)


def show_place(x: float, y: float, crs: str) -> str:
    """A position for a message, in a form that QGIS's coordinate box accepts."""
    digits = 5 if _horizontal(crs).is_geographic else 0
    return f"{x:.{digits}f}, {y:.{digits}f}"


def _chosen_operation(source: str, target: str) -> tuple[tuple[str, str, str], bool] | None:
    """And whether it runs forward. One chosen for this very pair comes before one for the same datums."""
    operations, _ = _CHOSEN.get()
    if not operations or _same_datum(source, target):
        return None
    ways = [(operation, forward) for forward in (True, False) for operation in operations]
    for alike in (same_crs, _same_datum):
        for operation, forward in ways:
            first, last = operation[:2] if forward else operation[1::-1]
            if alike(source, first) and alike(target, last):
                return operation, forward
    return None


def _by_operation(
    xy: np.ndarray, source: str, target: str, operation: tuple[str, str, str], forward: bool
) -> np.ndarray:
    first, last = operation[:2] if forward else operation[1::-1]
    between = f"between {crs_name(operation[0])} and {crs_name(operation[1])}"
    try:
        pipeline = _pipeline(operation[2])
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"The datum transformation chosen {between} cannot be used here. Install its grid, or choose another "
            "under Project > Properties > Transformations."
        ) from None
    _CHOSEN.get()[1].note(f"The project's datum transformation {between} is used.")
    return transform(
        _apply(pipeline, transform(xy, source, first), "FORWARD" if forward else "INVERSE"), last, target
    )


@_kept_by_thread
def _same_datum(first: str, second: str) -> bool:
    one, other = (_horizontal(crs).geodetic_crs for crs in (first, second))
    return one is not None and other is not None and one.equals(other, ignore_axis_order=True)


@_kept_by_thread
def _pipeline(text: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_pipeline(text)


@_kept_by_thread
def _transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(_horizontal(source), _horizontal(target), always_xy=True)


@_kept_by_thread
def _geodetic(crs: str) -> tuple[pyproj.CRS, pyproj.Geod, pyproj.Transformer] | None:
    """The CRS's longitude and latitude, its ellipsoid, and the way there. None for a site grid."""
    system = _horizontal(crs)
    geodetic = system.geodetic_crs
    if geodetic is None:
        return None
    return geodetic, system.get_geod(), pyproj.Transformer.from_crs(system, geodetic, always_xy=True)


@_kept_by_thread
def _horizontal(crs: str) -> pyproj.CRS:
    system = pyproj.CRS.from_user_input(crs)
    return system.sub_crs_list[0] if system.is_compound else system


def _degrees(xy: np.ndarray, earth: tuple[pyproj.CRS, pyproj.Geod, pyproj.Transformer]) -> np.ndarray:
    geodetic, _, transformer = earth
    angles = _apply(transformer, xy)
    return np.degrees(angles * geodetic.axis_info[0].unit_conversion_factor)  # some systems count in grads


def _apply(transformer: pyproj.Transformer, xy: np.ndarray, direction: str = "FORWARD") -> np.ndarray:
    if len(xy) == 1:  # pyproj would take an array of one for a scalar, which numpy deprecates
        return np.array([transformer.transform(*map(float, xy[0]), direction=direction)])
    return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1], direction=direction))
