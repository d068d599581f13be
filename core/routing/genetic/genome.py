"""A route as genes: how far it passes from the centre line on each section."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...pricing import columns as column
from ...pricing.drop_limits import DropLimits, Drops, PressurePrice
from ...pricing.pricer import Pricer
from ..sections.layout import SectionLayout
from ..sections.mesh import MeshLine, breaches

OBJECTIVE, DROP, PEAK, BREACH, TROUGH = range(5)

_WAVES = 8  # in a first route


@dataclass
class Routes:
    genes: np.ndarray  # (routes, rows), in metres
    figures: np.ndarray  # (routes, segments, 5): from AIM to TROUGH

    def __len__(self) -> int:
        return len(self.genes)

    def __getitem__(self, chosen: np.ndarray) -> Routes:
        return Routes(self.genes[chosen], self.figures[chosen])

    def __setitem__(self, chosen: np.ndarray, others: Routes) -> None:
        self.genes[chosen], self.figures[chosen] = others.genes, others.figures

    def totals(self, limits: DropLimits, price: PressurePrice) -> np.ndarray:
        """(3, routes): as in `MeshLine.rank`."""
        objective, drop, peak, breach, trough = np.moveaxis(self.figures, 2, 0)
        drops = Drops.along(drop, peak, trough)
        over = np.maximum(limits.over(drops), 0.0)
        return np.array([breach.sum(axis=1), over, objective.sum(axis=1) + price.surcharge(drops)])


class Genome:
    """At a stop, the gene's range is shared out among the candidates, from left to right."""

    def __init__(self, pricer: Pricer, layout: SectionLayout) -> None:
        self.summit_price = pricer.summit_price
        self._pricer, self._middles = pricer, layout.middles
        self.stops, self.spacing = layout.stops, layout.spacing
        scale, count = pricer.ground.dem.cell_size(), len(layout.rows)
        self.cell_size = scale
        self._across, self._candidates = np.zeros((count, 2)), {}
        self.low, self.high = np.zeros(count), np.zeros(count)
        for at, row in enumerate(layout.rows):
            if at not in self.stops:
                across = (row[1] - row[0]) * scale
                across /= np.hypot(*across) or 1.0
                self._across[at] = across / scale
                self.low[at], self.high[at] = (row - self._middles[at]) * scale @ across
        for at in self.stops:
            points = layout.rows[at]
            offsets = (points - self._middles[at]) * scale @ (self._across[1 if at == 0 else at - 1] * scale)
            self._candidates[at] = points[np.argsort(offsets, kind="stable")]
            if len(points) > 1:
                self.low[at], self.high[at] = offsets.min() - self.spacing, offsets.max() + self.spacing

    def clipped(self, genes: np.ndarray) -> np.ndarray:
        return np.clip(genes, self.low, self.high)

    def first_genes(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Random waves between the stops, from gentle ones to those that fill the corridor."""
        rows, stops = np.arange(len(self.low)), list(self.stops)
        at_stops = rng.uniform(self.low[stops], self.high[stops], (count, len(stops)))
        genes = np.array([np.interp(rows, stops, values) for values in at_stops])
        waves = np.arange(1, _WAVES + 1)
        for first, last in zip(stops, stops[1:]):
            half = (self.high - self.low)[first:last].max() / 2
            elevations = (
                half * rng.uniform(0, 0.6, (count, 1)) * rng.normal(size=(count, _WAVES)) / waves**1.5
            )
            angles = np.pi * np.outer(waves, np.linspace(0, 1, last - first + 1)[1:-1])
            genes[:, first + 1 : last] += (elevations[:, :, None] * np.sin(angles)).sum(axis=1)
        return self.clipped(genes)

    def vertices(self, genes: np.ndarray) -> np.ndarray:
        vertices = self._middles + genes[..., None] * self._across
        for at, points in self._candidates.items():
            share = (genes[..., at] - self.low[at]) / (self.high[at] - self.low[at] or 1.0)
            vertices[..., at, :] = points[np.minimum(share * len(points), len(points) - 1).astype(int)]
        return vertices

    def segments(self, tails: np.ndarray, heads: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """The figures of the `wanted` segments, each from a gene of `tails` to the next gene of `heads`."""
        ends = self.vertices(tails)[:, :-1][wanted], self.vertices(heads)[:, 1:][wanted]
        prices = self._pricer.segments(np.hstack(ends))
        return np.column_stack(
            [
                self._pricer.objectives(prices),
                prices[:, column.DROP],
                prices[:, column.PEAK],
                breaches(prices),
                prices[:, column.TROUGH],
            ]
        )

    def priced(self, genes: np.ndarray, *parents: Routes) -> Routes:
        """Only the segments that no parent has are priced anew."""
        figures = np.empty((len(genes), genes.shape[1] - 1, 5))
        new = np.ones(figures.shape[:2], dtype=bool)
        for parent in parents:
            same = genes == parent.genes
            inherited = same[:, :-1] & same[:, 1:]
            figures[inherited] = parent.figures[inherited]
            new &= ~inherited
        figures[new] = self.segments(genes, genes, new)
        return Routes(genes, figures)

    def line(self, routes: Routes, index: int) -> MeshLine:
        return MeshLine.of(
            self._pricer, self.vertices(routes.genes[index]), self.stops, *routes.figures[index].T
        )
