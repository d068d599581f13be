"""A population of routes, bred generation by generation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...pricing.drop_limits import DropLimits
from ..sections.mesh import MeshLine
from ..sections.seeds import eased, other_valleys
from .genome import BREACH, DROP, OBJECTIVE, Genome, Routes
from .operators import Crossover, Mutation, Selection, arithmetic, best_of_both, mutate, select, single_point

_ISLANDS, _MINIMUM_ISLAND = 4, 10  # routes
_APART = 0.6  # the share of the generations for which islands breed on their own
_ROUGH = 6.0  # an island's champion may be this much further from its valley's best than a grid's route
_BROODS = 3  # in a generation of the steady state
_FIRST_SEVERITY, _LAST_SEVERITY = 2.0, 1000.0  # metres of line that a metre of breach weighs
_ADAPTATION = 1.2  # of the price of pressure, in a generation
_PENALTY = 1.5  # for each pascal over the limit, in prices of pressure


@dataclass(frozen=True)
class Breeding:
    steady_state: bool = False
    seed: int = 1
    population: int = 80
    generations: int = 60
    crossover: float = 0.9  # the chance for each child
    mutation: float = 0.05  # the chance for each gene
    selection: Selection = Selection.TOURNAMENT
    crossover_kind: Crossover = Crossover.BEST_OF_BOTH
    mutation_kind: Mutation = Mutation.STRETCH

    def __post_init__(self) -> None:
        if self.population < 4 or self.generations < 1 or self.seed < 0:
            raise InputError(
                "Give a POPULATION of 4 or more, 1 or more GENERATIONS, and a SEED of 0 or more."
            )
        if not (0 <= self.crossover <= 1 and 0 <= self.mutation <= 1):
            raise InputError("CROSSOVER and MUTATION are chances. Give values from 0 to 1.")


class Generation(NamedTuple):
    best: float  # the objective of the best route so far
    drop: float  # and its drop
    mean: float  # objective of the population
    feasible: float  # its share within the limits that are bred for


class Evolution:
    """Routes that break a limit may live and breed, at a penalty that adapts. The best that keeps all is set aside.

    All random numbers come from one generator on one thread, so the number of cores changes nothing.
    """

    def __init__(self, genome: Genome, breeding: Breeding, limits: DropLimits, polished: bool) -> None:
        """Routes that will be `polished` are bred for a wider pressure limit, since polishing wins that back."""
        self._genome, self._breeding, self._polished = genome, breeding, polished
        self._rng = np.random.default_rng(breeding.seed)
        genes = genome.first_genes(breeding.population, self._rng)
        self._routes = genome.priced(genes[np.argsort(genes.mean(axis=1), kind="stable")])
        islands = np.clip(breeding.population // _MINIMUM_ISLAND, 1, _ISLANDS)
        self._islands = np.array_split(np.arange(breeding.population), islands)  # from left to right
        self._champions: Routes | None = None  # of the islands, when they merged
        objectives, drops = self._routes.figures[:, :, [OBJECTIVE, DROP]].sum(axis=1).T
        self._per_metre = np.abs(objectives).mean() / (genome.spacing * len(genome.low)) or 1.0
        self._usual_price = (objectives.std() or 1.0) / (drops.std() or 1.0)
        self._price = self._usual_price if limits.outlet < np.inf else 0.0
        self._severity = _FIRST_SEVERITY
        self.history: list[Generation] = []
        self.best = [genome.line(self._routes, 0)] * (
            3 if polished else 1
        )  # for the true and the wider limits
        self.aim_for(limits)
        self._record()

    def aim_for(self, limits: DropLimits) -> None:
        self._true_limits = limits
        self._note(self._routes)

    def seeds(self) -> list[MeshLine]:
        """The routes to polish: the best, and those of islands that settled in other valleys."""
        champions, genome = self._champions or self._elite(), self._genome
        scores, per_pixel = self._scores(champions), genome.cell_size / genome.spacing
        extra = (scores - scores.min()) / (abs(self.best[0].objective) or 1.0)
        taken = np.array([line.vertices for line in self.best]) * per_pixel
        others = other_valleys(genome.vertices(champions.genes) * per_pixel, extra / _ROUGH, taken)
        return [*self.best, *(genome.line(champions, at) for at in others)]

    def breed(self) -> None:
        """One generation: as many children as there are routes."""
        if len(self._islands) > 1 and len(self.history) > _APART * self._breeding.generations:
            self._champions, self._islands = self._elite(), [np.concatenate(self._islands)]
        sizes = np.array([len(island) for island in self._islands])
        if self._breeding.steady_state:
            for brood in range(_BROODS):
                counts = (sizes + brood) // _BROODS
                self._admit(self._children(counts), np.repeat(np.arange(len(sizes)), counts))
        else:
            elite, self._routes = self._elite(), self._children(sizes)
            scores = self._scores(self._routes)
            self._routes[np.array([island[np.argmax(scores[island])] for island in self._islands])] = elite
        self._adapt()
        self._record()

    def _elite(self) -> Routes:
        scores = self._scores(self._routes)
        return self._routes[np.array([island[np.argmin(scores[island])] for island in self._islands])]

    def _scores(self, routes: Routes) -> np.ndarray:
        breach, over, objective = routes.totals(self._limits, self._genome.summit_price)
        return objective + _PENALTY * self._price * over + self._severity * self._per_metre * breach

    def _parents(self, scores: np.ndarray, counts: np.ndarray) -> Routes:
        chosen = [
            island[select(self._breeding.selection, scores[island], count, self._rng)]
            for island, count in zip(self._islands, counts)
        ]
        return self._routes[np.concatenate(chosen)]

    def _children(self, counts: np.ndarray) -> Routes:
        """So many on each island."""
        breeding, genome, rng, scores = self._breeding, self._genome, self._rng, self._scores(self._routes)
        mothers, fathers, count = self._parents(scores, counts), self._parents(scores, counts), counts.sum()
        single = np.flatnonzero(rng.random(count) >= breeding.crossover)

        def mutated(genes: np.ndarray) -> np.ndarray:
            return mutate(breeding.mutation_kind, genome, genes, breeding.mutation, rng)

        if breeding.crossover_kind == Crossover.BEST_OF_BOTH:
            # Mutating first lets the crossover keep a change where it helps, and drop it where it does not.
            fathers = genome.priced(mutated(fathers.genes), fathers)
            mothers[single] = fathers[single]
            weights = np.zeros((count, fathers.figures.shape[-1]))
            weights[:, OBJECTIVE], weights[:, BREACH] = 1.0, self._severity * self._per_metre
            weights[:, DROP] = self._price * np.exp(0.5 * rng.normal(size=count))
            children = best_of_both(genome, mothers, fathers, weights)
        else:
            cross = single_point if breeding.crossover_kind == Crossover.SINGLE_POINT else arithmetic
            genes = cross(mothers.genes, fathers.genes, rng)
            genes[single] = mothers.genes[single]
            children = genome.priced(mutated(genes), mothers, fathers)
        self._note(children)
        return children

    def _admit(self, children: Routes, homes: np.ndarray) -> None:
        """Each child challenges the route most like it, so that no one valley takes over early."""
        routes = self._routes
        scores, own = self._scores(routes), self._scores(children)
        for child, genes in enumerate(children.genes):
            island = self._islands[homes[child]]
            rival = island[np.abs(routes.genes[island] - genes).sum(axis=1).argmin()]
            if own[child] < scores[rival]:
                routes[rival], scores[rival] = children[child], own[child]

    def _note(self, routes: Routes) -> None:
        true = self._true_limits
        self._keep_best(routes, 0, true)
        wider = eased(true, self.best[0].over(true)) if self._polished else []
        for at, limits in enumerate(wider, 1):
            self._keep_best(routes, at, limits)
        self._limits = wider[0] if wider else true

    def _keep_best(self, routes: Routes, at: int, limits: DropLimits) -> None:
        line = self._genome.line(
            routes, np.lexsort(routes.totals(limits, self._genome.summit_price)[::-1])[0]
        )
        self.best[at] = min(self.best[at], line, key=lambda line: line.rank(limits))

    def _adapt(self) -> None:
        """Pressure gets costlier while most of the fitter routes are over the limit, and cheaper while they are not."""
        fitter = self._routes[np.argsort(self._scores(self._routes), kind="stable")[: len(self._routes) // 4]]
        costlier = np.mean(fitter.totals(self._limits, self._genome.summit_price)[1] > 0) > 0.5
        if self._price:
            price = self._price * _ADAPTATION if costlier else self._price / _ADAPTATION
            self._price = float(np.clip(price, 1e-4 * self._usual_price, 1e4 * self._usual_price))
        growth = (_LAST_SEVERITY / _FIRST_SEVERITY) ** (2 / self._breeding.generations)
        self._severity = min(self._severity * growth, _LAST_SEVERITY)

    def _record(self) -> None:
        breach, over, objective = self._routes.totals(self._limits, self._genome.summit_price)
        best = self.best[len(self.best) // 2]
        self.history.append(
            Generation(best.total, best.drop, float(objective.mean()), float(np.mean(breach + over == 0)))
        )
