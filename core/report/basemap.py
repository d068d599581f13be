"""What lies behind a result on the report's map: the frame, the relief and the input layers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource, LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from ..inputs import units
from ..inputs.crs import ground_distances
from ..inputs.geometry import Shapes, all_shapes, shapes_of
from ..inputs.layer import Kind, Layer
from ..progress import Progress
from ..terrain.layer_rows import LayerRole, RuledLayer
from ..terrain.raster import Surface
from ..terrain.ruled import matched_rows
from . import palette

PLATE = {"boxstyle": "round,pad=0.15", "facecolor": "#ffffffc0", "linewidth": 0}  # behind a label
_MOST_PIXELS = 800

# By the parameter that holds the layer.
BACKDROPS: dict[str, tuple[Kind, dict[str, Any]]] = {
    "TREES": (Kind.POLYGON, {"facecolor": palette.FOREST + "55", "linewidth": 0}),
    "AVOID": (Kind.POLYGON, {"facecolor": palette.AVOIDED + "33", "edgecolor": palette.AVOIDED}),
    "CORRIDOR": (Kind.POLYGON, {"facecolor": "none", "edgecolor": palette.INK, "linestyle": "--"}),
    "RIVERS": (Kind.LINE, {"color": palette.WATER, "linewidth": 0.8}),
    "ROADS": (Kind.LINE, {"color": "#7a6a58", "linewidth": 0.8}),
    "RAILWAYS": (Kind.LINE, {"color": palette.INK, "linewidth": 0.9, "linestyle": "--"}),
    "FOLLOW": (Kind.LINE, {"color": "#616161", "linewidth": 1.2, "linestyle": ":"}),
    "ROUTE": (Kind.LINE, {"color": palette.INK, "linewidth": 1.0}),
    "STATIONS": (Kind.POINT, {"color": palette.STATION, "marker": "s", "mec": palette.INK, "zorder": 6}),
    "WELLS": (Kind.POINT, {"color": palette.INK, "marker": "o", "markersize": 2.5, "zorder": 6}),
}
_ROLES = {
    LayerRole.AREA: ("Priced areas", palette.FOREST),
    LayerRole.CROSSING: ("Crossed layers", palette.RIVAL),
    LayerRole.AVOID: ("Avoided", palette.AVOIDED),
}


@dataclass(frozen=True)
class Frame:
    """The map's extent, in the CRS of the result."""

    crs: str
    low: np.ndarray
    high: np.ndarray
    metres: np.ndarray  # on the ground, in one unit of x and of y

    @classmethod
    def around(cls, xy: np.ndarray, crs: str) -> Frame:
        low, high = xy.min(axis=0), xy.max(axis=0)
        middle, step = (low + high) / 2, max((high - low).max() / 100, 1e-4)
        metres = ground_distances(np.array([middle, middle]), middle + step * np.eye(2), crs)[0] / step
        width, height = np.maximum((high - low) * metres, 50.0) * 1.16
        size = np.array([max(width, height / 0.72), max(height, width * 0.4)]) / metres
        return cls(crs, middle - size / 2, middle + size / 2, metres)

    @property
    def size(self) -> np.ndarray:
        """Width and elevation in metres."""
        return (self.high - self.low) * self.metres

    @property
    def corners(self) -> np.ndarray:
        return np.array([[x, y] for x in (self.low[0], self.high[0]) for y in (self.low[1], self.high[1])])

    def apply(self, axes: Any) -> None:
        axes.set(xlim=(self.low[0], self.high[0]), ylim=(self.low[1], self.high[1]), xticks=[], yticks=[])
        axes.set_aspect(self.metres[1] / self.metres[0], anchor="S")  # spare room goes to the legend
        axes.set_facecolor("#f6f5f1")


def ramp(colours: tuple[str, ...]) -> Any:
    return LinearSegmentedColormap.from_list("", colours)


def thinned(surface: Surface) -> Surface:
    """No finer than the page can show."""
    step = math.ceil(max(surface.values.shape) / _MOST_PIXELS)
    return Surface(
        np.asarray(surface.values[::step, ::step], dtype=float),
        surface.transform.scaled(step, step),
        surface.label,
    )


def draw_cells(axes: Any, cells: np.ndarray, transform: Any, **style: Any) -> Any:
    place = Affine2D(np.reshape([*transform, 0, 0, 1], (3, 3))) + axes.transData
    return axes.imshow(cells, extent=(0, cells.shape[1], cells.shape[0], 0), transform=place, **style)


def draw_relief(axes: Any, ground: Surface, frame: Frame, grey: bool = False) -> None:
    """In grey under a raster, whose colours it would falsify."""
    ground = thinned(ground)
    known, grid = np.isfinite(ground.values), ground.transform
    if min(known.shape) < 2 or not known.any():
        return
    elevations = np.where(known, ground.values, ground.values[known].mean())
    across, down = (np.hypot(*(frame.metres * step)) for step in ((grid.a, grid.d), (grid.b, grid.e)))
    light = LightSource(315, 45).hillshade(elevations, dx=across, dy=math.copysign(down, -grid.e))
    colours = ramp(("#eeeeee",) * 2 if grey else palette.ELEVATIONS)(
        (elevations - elevations.min()) / max(np.ptp(elevations), 1.0)
    )
    colours[..., :3] *= np.clip(0.92 + 0.4 * (light - np.median(light)), 0.5, 1.04)[..., None]
    colours[..., 3] = known
    draw_cells(axes, np.clip(colours, 0, 1), grid, interpolation="bilinear", zorder=0)


def backdrop_shapes(role: str, layer: Layer, crs: str) -> Shapes:
    return shapes_of(layer, BACKDROPS[role][0], Progress()).to_crs(crs)


def draw_ruled(axes: Any, ruled: RuledLayer, frame: Frame) -> Iterator[tuple[str, Any]]:
    """Draw the features of a layer of LAYERS by their roles. Yields the entries for the legend."""
    if not isinstance(layer := ruled.source, Layer):
        return
    roles = np.array([*(row.role for row in ruled.rows), LayerRole.IGNORE])[
        matched_rows(ruled, layer, Progress())[0]
    ]
    for kind, shapes in all_shapes(layer, Progress()).items():
        shapes = shapes.to_crs(frame.crs)
        for role, (label, colour) in _ROLES.items():
            colour = palette.of_crossing(ruled.name, colour) if role == LayerRole.CROSSING else colour
            style: dict[str, Any] = {"color": colour, "linewidth": 0.5}
            if kind is not Kind.LINE:
                style = (
                    {"color": colour, "marker": "."}
                    if kind is Kind.POINT
                    else {"facecolor": colour + "66", "linewidth": 0}
                )
            label = ruled.name if colour != _ROLES[role][1] else label
            yield label, draw_backdrop(axes, kind, style, shapes, frame, roles[shapes.feature] == role)


def draw_backdrop(
    axes: Any, kind: Kind, style: dict[str, Any], shapes: Shapes, frame: Frame, chosen: Any = True
) -> Any:
    """Draw an input layer, or the `chosen` chains. Returns its entry for the legend, or None if none is in view."""
    if len(shapes) == 0:
        return None
    low, high = (extreme.reduceat(shapes.xy, shapes.starts[:-1]) for extreme in (np.minimum, np.maximum))
    in_view = (low <= frame.high) & (high >= frame.low) & np.isfinite(low) & np.isfinite(high)
    seen = np.flatnonzero(in_view.all(axis=1) & chosen)
    if len(seen) == 0:
        return None
    if kind is Kind.POINT:
        return axes.plot(*shapes.xy[seen].T, linestyle="", **style)[0]
    if kind is Kind.LINE:
        axes.add_collection(LineCollection(map(shapes.chain, seen), rasterized=True, zorder=0.6, **style))
        return Line2D([], [], **style)
    outer = np.diff(shapes.part, prepend=-1) > 0
    draw_rings(axes, [(shapes.chain(index), outer[index]) for index in seen], zorder=0.3, **style)
    return Patch(**style)


def draw_rings(axes: Any, rings: list[tuple[np.ndarray, bool]], **style: Any) -> None:
    """Fill polygons, given each ring and whether it is an outer one. A hole must wind the other way."""
    chains = []
    for ring, is_outer in rings:
        x, y = (ring - ring[0]).T
        chains.append(ring if (x[:-1] @ y[1:] > x[1:] @ y[:-1]) == is_outer else ring[::-1])
    codes = np.full(sum(map(len, chains)), Path.LINETO, dtype=Path.code_type)
    codes[np.cumsum([0, *map(len, chains[:-1])])] = Path.MOVETO
    # add_patch would walk every segment in Python to find the extent.
    axes.add_artist(PathPatch(Path(np.concatenate(chains), codes), rasterized=True, **style))


def draw_scale(axes: Any, frame: Frame, us_units: bool) -> None:
    """A scale bar, and an arrow to true north."""
    unit = units.KM if frame.size[0] > 8000 else units.M
    unit = unit.us if us_units else unit
    longest = unit.from_si(frame.size[0] / 4)
    decade = 10 ** math.floor(math.log10(longest))
    length = unit.to_si(max(step * decade for step in (1, 2, 5) if step * decade <= longest))
    share = length / frame.size[0]
    on_axes = {"transform": axes.transAxes, "color": palette.INK, "zorder": 9}
    axes.plot([0.97 - share, 0.97], [0.04, 0.04], "|-", linewidth=1.6, **on_axes)
    axes.text(0.97 - share / 2, 0.055, unit.show(length), ha="center", size=8, bbox=PLATE, **on_axes)
    middle = (frame.low + frame.high)[None] / 2
    turn = ground_distances(middle, middle + np.array([0, 10 / frame.metres[1]]), frame.crs)[1][0]
    axes.annotate(
        "N",
        (0.035, 0.97),
        (26 * math.sin(turn), -26 * math.cos(turn)),
        xycoords="axes fraction",
        textcoords="offset points",
        arrowprops={"arrowstyle": "-|>", "color": palette.INK},
        ha="center",
        size=9,
        bbox=PLATE,
        zorder=9,
    )
