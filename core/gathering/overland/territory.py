"""The land round a field, with the cell at which each well and the plant join the grid."""

from __future__ import annotations

import math

import numpy as np

from ...errors import InfeasibleError, TooLargeError
from ...inputs.crs import transform
from ...inputs.geometry import Place
from ...inputs.units import M
from ...memory import free_memory, show_memory
from ...pricing.pricer import Pricer
from ...pricing.terms import Terms
from ...progress import Progress
from ...routing.astar.grid import Grid
from ...routing.search_cell import split_for
from ...routing.stops import refuse_closed
from ...routing.walls import barriers_of
from ...terrain.ground import refuse_off_dem
from ...terrain.land import Land
from ...terrain.site import Site
from ...terrain.survey import Survey
from ...terrain.window import Window
from ..wells import Wells
from .paths import Price, Router

_MARGIN, _MARGIN_CELLS = 0.25, 40  # round the field: a share of its extent, and more
_BYTES_PER_CELL = 56
_USUAL_PIXELS = 600_000  # of a grid that is finer than the DEM, unless SEARCH_CELL is typed
_FINE_CELLS = 300_000  # up to here a cell has 32 neighbours, else 16


class Territory:
    """`points` are the wells and then the plant, in pixels. `cells` are where they join the grid."""

    def __init__(self, site: Site, wells: Wells, plant: Place | None, progress: Progress) -> None:
        survey, self._wells = Survey(site, progress), wells
        self.dem = dem = survey.dem
        xy = transform(wells.xy, wells.crs, dem.crs)
        self.points = dem.to_pixels(xy if plant is None else np.vstack([xy, plant.to_crs(dem.crs)]))
        for off in np.flatnonzero(~dem.covers(self.points))[:1]:
            refuse_off_dem(dem, self.points[[off]], self._name(off))
        middle = np.hypot(*(self.points - np.median(self.points, axis=0)).T).argmin()
        home = int(middle) if plant is None else len(wells)
        margin = int(_MARGIN * np.ptp(self.points, axis=0).max()) + _MARGIN_CELLS
        split = split_for(survey, self._window(survey, margin).size, _USUAL_PIXELS, progress)
        survey, margin = survey.subdivided(split), margin * int(split.max())
        self.dem, self.points = survey.dem, survey.dem.from_cells(self.points)
        while True:
            window = self._window(survey, margin)
            cut_off = self._open(survey, window, home, progress)
            if len(cut_off) == 0:
                break
            if window.size >= survey.allowed.size:
                raise InfeasibleError(self._walled_off(cut_off, home))
            progress.info("Some wells cannot be reached nearby, so more of the DEM is searched.")
            margin *= 4

    def cell_near(self, point: np.ndarray) -> int | None:
        """Where a point joins the part of the grid that can be reached, if it does."""
        links = self.grid.links(point[None])
        objectives = np.where(self.reachable[links.node], links.objective, np.inf)
        return int(links.node[objectives.argmin()]) if np.isfinite(objectives).any() else None

    def _window(self, survey: Survey, margin: int) -> Window:
        spokes = np.hstack([self.points, np.roll(self.points, 1, axis=0)])
        window = Window.around(spokes, margin, self.dem.width, self.dem.height).meet(survey.allowed)
        need, free = window.size * _BYTES_PER_CELL, 0.9 * free_memory()
        if need > free:
            coarser = math.ceil(1.1 * math.sqrt(self.dem.cell_size().prod() * need / free))
            raise TooLargeError(
                f"The search would cover {window.size:,} cells and need {show_memory(need)}, but only "
                f"{show_memory(free)} is free. Give a CORRIDOR, or a {self.dem.cell_parameter} of {M.show(coarser)}."
            )
        return window

    def _open(self, survey: Survey, window: Window, home: int, progress: Progress) -> np.ndarray:
        """Read a window, and return the points that cannot be reached in it."""
        self.pricer = Pricer(Land(survey, window, progress.part(0, 0.3)), Terms())
        for number, point in enumerate(self.points):
            progress.check()
            refuse_closed(self.pricer, point, self._name(number))
        self.grid = Grid(self.pricer, 32 if window.size <= _FINE_CELLS else 16, progress.part(0.3, 0.7))
        self.router = Router(self.grid, progress)
        self.reachable = np.ones(self.grid.window.size, dtype=bool)
        start = self.cell_near(self.points[home])
        self.reachable = ~self.reachable if start is None else self.router.flood(start, Price(1.0))
        self.cells = np.full(len(self.points), -1)
        for number, point in enumerate(self.points):
            progress.advance(0.7 + 0.3 * number / len(self.points))
            self.cells[number] = -1 if (cell := self.cell_near(point)) is None else cell
        return np.flatnonzero(self.cells < 0)

    def _name(self, point: int) -> str:
        name = self._wells.describe(point) if point < len(self._wells) else "the plant"
        return name[0].upper() + name[1:]

    def _walled_off(self, cut_off: np.ndarray, home: int) -> str:
        others = cut_off[cut_off != home].tolist()
        rest = "the plant" if home == len(self._wells) else "the other wells"
        if len(others) == len(self.points) - 1 != 1:
            others, rest = [home], "the wells" if rest == "the plant" else rest
        also = f" The same goes for {self._wells.describe_all(others[1:])}." if others[1:] else ""
        return (
            f"{self._name(others[0])} at {self.dem.show(self.points[others[0]])} cannot be reached: it is walled "
            f"off from {rest} by {barriers_of(self.pricer)}.{also} Move it, leave it out, or open a way."
        )
