"""Coordinate systems: moving points between them, and true metres on the ground.

A CRS is passed around as text (WKT, or a code such as `EPSG:32119`), because pyproj's objects must stay
on the thread that made them.
"""

from __future__ import annotations

import functools
import threading
from typing import Any, Callable, TypeVar

import numpy as np
import pyproj

from ..errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])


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
        transformer = _transformer(source, target)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"Coordinates in {crs_name(source)} cannot be converted to {crs_name(target)}. "
            "Assign each layer its true CRS."
        ) from error
    return _apply(transformer, xy)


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
    projection = pyproj.crs.coordinate_operation.StereographicConversion(
        latitude_natural_origin=np.degrees(latitude.mean()),
        longitude_natural_origin=np.degrees(np.angle(np.exp(1j * longitude).mean())),
    )
    return pyproj.crs.ProjectedCRS(projection, geodetic_crs=earth[0]).to_wkt()


def crs_name(crs: str) -> str:
    return str(_horizontal(crs).name)


def show_place(x: float, y: float, crs: str) -> str:
    """A position for a message, in a form that QGIS's coordinate box accepts."""
    digits = 5 if _horizontal(crs).is_geographic else 0
    return f"{x:.{digits}f}, {y:.{digits}f}"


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


def _apply(transformer: pyproj.Transformer, xy: np.ndarray) -> np.ndarray:
    if len(xy) == 1:  # pyproj would take an array of one for a scalar, which numpy deprecates
        return np.array([transformer.transform(*map(float, xy[0]))])
    return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))
