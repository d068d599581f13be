"""Sections across a corridor, points on each, and the best chain of segments from one to the next."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, TooLargeError
from ...inputs.units import M
from ...memory import free_memory, show_memory
from ...pricing.drop_limits import DropLimits
from ...progress import Progress
from ..engine import LoadedProblem
from ..sections.engine import Part, SectionEngine
from ..sections.layout import SectionLayout, Surveyor, lengths_along, points_along
from ..sections.mesh import Mesh, MeshLine
from ..sections.open_ground import is_open
from ..sections.optimum import Optimum, despite_breaches, optimum
from ..sections.refining import Refiner
from ..sections.seeds import eased, other_valleys

_SECTIONS = 48
_SECTIONS_IN_A_WIDTH = 6  # at least, so that a route can swing across a narrow corridor
_MOST_SECTIONS = 600
_MINIMUM_CELLS = 2.0  # between sections
_POINTS_IN_A_STEP = 6  # sections are this many times as far apart as their points
_POINTS_ON_A_SECTION = 24, 400
_STRETCH = 2.5  # a segment may be so many times as long as the shortest from its ends: 66° off square
_FEW_PAIRS = 150_000  # up to so many, every point is joined to every point of the next section
_TRIED = 1500  # points, in looking for other valleys
_BYTES_PER_SEGMENT = 200
_NEAR_A_GAP = 3.0  # how many metres of line a metre of breach weighs, in looking for gaps finer than the grid


@dataclass(frozen=True)
class Shamir(SectionEngine):
    section_spacing: float | None = None  # None: chosen from the corridor's length and width
    point_spacing: float | None = None
    refine: bool = True

    name = "shamir"

    def __post_init__(self) -> None:
        if any(
            value is not None and not 0 < value < np.inf
            for value in (self.section_spacing, self.point_spacing)
        ):
            raise InputError("The spacing of sections and points must be more than zero, or left empty.")
        if self.section_spacing and self.corridor.sections is not None:
            raise InputError("Drawn SECTIONS have their own spacing. Clear SECTION_SPACING.")

    def part(self, loaded: LoadedProblem, surveyor: Surveyor) -> SectionGrid:
        return SectionGrid(self, loaded, surveyor)


class SectionGrid(Part):
    """Its mesh is laid by the first run. `limits` and `optimum` are the last run's, on that mesh."""

    mesh: Mesh
    limits: DropLimits
    optimum: Optimum

    def __init__(self, options: Shamir, loaded: LoadedProblem, surveyor: Surveyor) -> None:
        self._options, self._loaded, self._surveyor = options, loaded, surveyor
        self._pricer = loaded.pricer
        self._refiner: Refiner | None = None

    def best(self, limits: DropLimits, progress: Progress) -> Optimum:
        if self._refiner is None:
            self.mesh, self._spacing = self._laid(progress.part(0, 0.5))
            self._refiner = Refiner(self._pricer, self._spacing)
        mesh = self.mesh
        found = self.optimum = optimum(mesh, limits, 0.0, progress.part(0.5, 0.6))
        self.limits = limits
        if not self._options.refine:
            return found
        fine = self._refiner.best(self._seeds(found, progress.quiet()), limits, progress.part(0.6, 1))
        return replace(
            fine,
            bound=min(fine.bound, found.bound),
            free_bound=min(fine.free_bound, found.free_bound),
        )

    def _seeds(self, found: Optimum, progress: Progress) -> list[MeshLine]:
        """The optimum, the best routes for wider limits and in other valleys, and one that may pass a narrow gap."""
        mesh, best = self.mesh, found.line
        seeds, weight = [best], found.weight
        if not best.breach and (best.objective > found.free_bound or best.over(self.limits)):
            wider = [
                optimum(mesh, limits, 0.002, progress)
                for limits in eased(self.limits, best.over(self.limits))
            ]
            seeds += [result.line for result in wider]
            weight = wider[0].weight or wider[1].weight
        weights = mesh.objective + weight * mesh.drop
        routes = mesh.lightest_through(
            weights + mesh.closed, np.arange(0, len(mesh.points), len(mesh.points) // _TRIED + 1)
        )
        score, size = weights[routes].sum(axis=1), abs(best.objective) or 1.0
        if len(routes):
            per_pixel = self._pricer.ground.dem.cell_size() / self._spacing
            taken = np.array([seed.vertices[1:] for seed in seeds]) * per_pixel
            others = other_valleys(
                mesh.points[mesh.head[routes]] * per_pixel, (score - score.min()) / size, taken
            )
            seeds += [mesh.line(routes[at]) for at in others]
        bold = despite_breaches(mesh, weight, _NEAR_A_GAP)
        if bold.breach and bold.objective + weight * bold.drop < score.min(initial=np.inf) - 0.01 * size:
            seeds.append(bold)
        return seeds

    def _section_spacing(self, length: float, width: float) -> float:
        chosen = min(length / _SECTIONS, width / _SECTIONS_IN_A_WIDTH)
        spacing = self._options.section_spacing or max(
            chosen, length / _MOST_SECTIONS, _MINIMUM_CELLS * self._pricer.ground.cell_size
        )
        if length / spacing > 20_000:
            raise TooLargeError(
                f"A SECTION_SPACING of {M.show(spacing)} makes {length / spacing:,.0f} sections. Give a wider one."
            )
        return spacing

    def _laid(self, progress: Progress) -> tuple[Mesh, float]:
        layout = self._surveyor.layout(self._loaded.stops, self._section_spacing)
        scale = self._pricer.ground.dem.cell_size()
        step = self._point_spacing(layout, scale)
        rows = [
            row if at in layout.stops else self._points_on(row * scale, layout.middles[at], step, scale)
            for at, row in enumerate(layout.rows)
        ]
        few = sum(len(a) * len(b) for a, b in zip(rows, rows[1:])) <= _FEW_PAIRS
        pairs = []
        for first, second in zip(rows, rows[1:]):
            progress.check()
            apart = np.abs((first * scale @ [1, 1j])[:, None] - second * scale @ [1, 1j])
            shortest = np.maximum(apart.min(axis=1, keepdims=True), apart.min(axis=0))
            pairs.append(
                np.array(np.nonzero(few | (apart <= np.maximum(_STRETCH * shortest, shortest + 2 * step))))
            )
        progress.info(
            f"The grid has {len(rows) - len(layout.stops):,} sections about {M.show(layout.spacing, 0)} apart, a "
            f"point every {M.show(step, 1)}, and {sum(joined.shape[1] for joined in pairs):,} segments."
        )
        return Mesh(self._pricer, rows, layout.stops, pairs, progress), layout.spacing

    def _point_spacing(self, layout: SectionLayout, scale: np.ndarray) -> float:
        widths = [
            lengths_along(row * scale)[-1] for at, row in enumerate(layout.rows) if at not in layout.stops
        ]
        width, (fewest, most) = float(np.mean(widths or [0.0])) or layout.spacing, _POINTS_ON_A_SECTION
        step = self._options.point_spacing or float(
            np.clip(layout.spacing / _POINTS_IN_A_STEP, width / most, width / fewest)
        )
        points = np.array(widths) / step + 1
        segments = (points * np.minimum(points, 2 * _STRETCH * layout.spacing / step + 5)).sum()
        need = segments * _BYTES_PER_SEGMENT + 40 * points.max(initial=0) ** 2
        if need > free_memory():
            raise TooLargeError(
                f"A point every {M.show(step)} makes about {segments:,.0f} segments, which need {show_memory(need)}, "
                f"but only {show_memory(free_memory())} is free. Give a wider POINT_SPACING, or a narrower corridor."
            )
        return step

    def _points_on(
        self, section: np.ndarray, middle: np.ndarray, step: float, scale: np.ndarray
    ) -> np.ndarray:
        """Both ends, and evenly between them. Those on closed ground are left out, unless all are."""
        length = lengths_along(section)[-1]
        points = points_along(section, np.linspace(0, length, round(length / step) + 1)) / scale
        away = np.hypot(*((points - middle) * scale).T)
        if self._options.corridor.sections is None and away.min() < step:
            points[np.argmin(away)] = middle  # so that the centre line is one of the routes
        usable = is_open(self._pricer, points)
        return points[usable] if usable.any() else points
