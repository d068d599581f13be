"""All that lies in one window of a survey, made ready for pricing."""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..jit import record
from ..parallel import map_on_cores
from ..progress import Progress
from ..reuse import reused
from .cost_cells import CostStack, stacked
from .cost_rasters import CostRaster, read_cost_raster
from .edge_index import EdgeIndex, index_features, parts_of
from .features import Features
from .ground import Ground
from .layer_rows import CrossingMethod, LayerRole
from .surface import Relief
from .survey import Survey
from .themes import refuse_unpriced
from .window import Window

AVOID, CORRIDOR = range(2)  # the layers of `Overlays.barriers`
TOLLS = "tolls"  # the theme of a raster that steers a search, and is no part of any price


@record
class Overlays(NamedTuple):
    """Everything that decides a segment's cost, for kernels."""

    relief: Relief
    areas: EdgeIndex  # a part's cost is for a metre
    barriers: EdgeIndex
    crossings: EdgeIndex  # a part's cost is for a crossing
    methods: np.ndarray  # of each part of `crossings`
    min_sines: np.ndarray  # likewise, of its minimum angle
    rasters: CostStack
    tolled: bool  # whether the last of them is of TOLLS
    slope_bands: np.ndarray  # rows of the lower edge's sine and the cost, ascending
    pipe_cost: float
    gap_cost: float  # every metre pays it, and a soil polygon pays the difference
    in_corridor: bool

    def without(self, *indexes: str) -> Overlays:
        """For a quicker price, where these do not matter."""
        empty = {name: getattr(self, name)._replace(edges=np.empty((0, 4))) for name in indexes}
        return self._replace(**empty, in_corridor=self.in_corridor and "barriers" not in indexes)

    @property
    def bare(self) -> Overlays:
        return self.without("areas", "barriers", "crossings")._replace(rasters=stacked([]), tolled=False)


class Land:
    """`areas`, `barriers` and `crossings` are the layers of the index of that name."""

    def __init__(self, survey: Survey, window: Window, progress: Progress) -> None:
        self.survey, self.costs = survey, survey.site.costs
        self.ground = ground = Ground(survey.dem, window, progress)
        read = [read_cost_raster(source, self.costs.pipe, ground, progress) for source in survey.rasters]
        self.rasters = [raster for raster, _ in read]
        layers = [self.near(layer) for layer in (*survey.layers, *(shaped for _, shaped in read if shaped))]
        for layer in layers:
            refuse_unpriced(layer, survey.table)
        priced = [layer.only(layer.parts["role"] != LayerRole.AVOID) for layer in layers]
        self.areas = [layer for layer in priced if layer.theme == "soil" or _has_rates(layer)]
        self.barriers = list(filter(None, (layer.having(LayerRole.AVOID) for layer in layers)))
        self.crossings = list(filter(None, (layer.having(LayerRole.CROSSING) for layer in layers)))
        fences = [self.near(survey.corridor)] if survey.corridor else []
        areas, barriers, crossings = map_on_cores(
            self.index, (self.areas, self.barriers + fences, self.crossings)
        )
        bands = [(math.sin(edge), cost) for edge, cost in survey.table.slope_bands()]
        crossed = parts_of(self.crossings)
        self.has_drills = bool((crossed["method"] == CrossingMethod.DRILL).any())
        self.overlays = Overlays(
            ground.relief,
            areas,
            barriers._replace(layer=(barriers.layer >= len(self.barriers)).astype(np.int32)),
            crossings,
            crossed["method"].copy(),
            np.sin(crossed["min_angle"]),
            stacked([]),
            False,
            np.array(bands, dtype=float).reshape(-1, 2),
            float(self.costs.pipe),
            float(self.costs.soil_gap or 0.0) if self.costs.soil else 0.0,
            survey.corridor is not None,
        )
        self._price()
        self._buildings: dict[float, tuple[Features, EdgeIndex]] = {}

    def near(self, layer: Features) -> Features:
        return layer.near(self.ground.window.bounds, self.ground.dem.cell_size().min())

    def index(self, layers: list[Features]) -> EdgeIndex:
        bounds, metric = self.ground.window.bounds, self.ground.relief.metric
        shapes = [(own.edges, own.owner, own.parts["radius"], own.parts["kind"]) for own in layers]
        return reused(lambda: index_features(layers, bounds, metric), shapes, bounds, metric)

    def buildings_within(self, radius: float) -> tuple[Features, EdgeIndex]:
        """The buildings, with this radius for their footprints."""
        if radius not in self._buildings:
            features = self.survey.settlement.features  # type: ignore[union-attr]
            parts = features.parts.copy()
            parts["radius"] = radius
            near = self.near(replace(features, parts=parts))
            self._buildings[radius] = near, self.index([near])
        return self._buildings[radius]

    def repriced(
        self,
        areas: list[Features],
        crossings: list[Features],
        rasters: list[CostRaster],
        /,
        **overlays: object,
    ) -> Land:
        """The same features and cells at other prices. Nothing is read or indexed again."""
        land = copy.copy(self)
        land.areas, land.crossings, land.rasters = areas, crossings, rasters
        land.overlays = self.overlays._replace(**overlays)  # type: ignore[arg-type]
        land._price()
        return land

    def _price(self) -> None:
        old = self.overlays
        rates = [layer.rates(old.pipe_cost) - old.gap_cost * (layer.theme == "soil") for layer in self.areas]
        self.crossing_rates = np.concatenate([[], *(layer.rates(old.pipe_cost) for layer in self.crossings)])
        self.overlays = old._replace(
            areas=old.areas._replace(cost=np.concatenate([[], *rates])),
            crossings=old.crossings._replace(cost=parts_of(self.crossings)["cost_each"].copy()),
            rasters=stacked([raster.cells for raster in self.rasters]),
            tolled=any(raster.theme == TOLLS for raster in self.rasters),
        )

    def minimum_rate(self) -> float:
        """A cost per metre that no ground undercuts, in this window or beyond it.

        Beyond the window a cost raster is unread, and is taken to be no more negative than within.
        """
        survey, pipe = self.survey, self.overlays.pipe_cost
        minimum, drilled = pipe + self.overlays.slope_bands[:, 1].min(initial=0.0), np.inf
        for layer in survey.layers:
            rates = layer.rates(pipe)
            uncovered = self.overlays.gap_cost if layer.theme == "soil" else 0.0
            minimum += np.fmin.reduce(rates[layer.parts["role"] != LayerRole.AVOID], initial=uncovered)
            drilled = rates[layer.parts["method"] == CrossingMethod.DRILL].min(initial=drilled)
        for source, raster in zip(survey.rasters, self.rasters):
            rows = [row for row in source.rows or () if row.role < LayerRole.AVOID]
            rates = [row.cost_m + (row.factor - 1) * pipe for row in rows]
            drilled = min(
                [drilled, *(rate for rate, row in zip(rates, rows) if row.method == CrossingMethod.DRILL)]
            )
            if source.rows is None:
                minimum += np.fmin.reduce(raster.cells.cells.values, initial=0.0)
            else:
                minimum += min(rates + [0.0] * (not source.closes), default=0.0)
        return max(float(min(minimum, pipe + drilled)), 0.0)


def _has_rates(layer: Features) -> bool:
    return bool((layer.parts["cost_m"] != 0).any() or (layer.parts["factor"] != 1).any())
