"""The genetic engine: breed routes from random ones, then polish the best."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...errors import TooLargeError
from ...memory import free_memory, show_memory
from ...pricing.drop_limits import DropLimits
from ...progress import Progress
from ..engine import LoadedProblem
from ..sections.engine import Part, SectionEngine
from ..sections.layout import Surveyor
from ..sections.optimum import Optimum
from ..sections.refining import Refiner
from .evolution import Breeding, Evolution
from .genome import Genome

_GENES = 32
_GENES_IN_A_WIDTH = 3  # at least, so that a route can swing across a narrow corridor
_MOST_GENES = 200
_BYTES_PER_GENE = 1000


@dataclass(frozen=True)
class Genetic(SectionEngine):
    breeding: Breeding = field(default_factory=Breeding)
    polish: bool = True

    name = "genetic"

    def part(self, loaded: LoadedProblem, surveyor: Surveyor) -> Population:
        return Population(self, loaded, surveyor)


class Population(Part):
    def __init__(self, options: Genetic, loaded: LoadedProblem, surveyor: Surveyor) -> None:
        self._options, self._loaded, self._surveyor = options, loaded, surveyor
        self.evolution: Evolution | None = None

    def best(self, limits: DropLimits, progress: Progress) -> Optimum:
        breeding, pricer = self._options.breeding, self._loaded.pricer
        generations = breeding.generations
        if self.evolution is None:
            genome = Genome(pricer, self._surveyor.layout(self._loaded.stops, self._spacing))
            need = breeding.population * len(genome.low) * _BYTES_PER_GENE
            if need > free_memory():
                raise TooLargeError(
                    f"This POPULATION needs {show_memory(need)}, more than is free. Lower it."
                )
            self.evolution, self._refiner = (
                Evolution(genome, breeding, limits, self._options.polish),
                Refiner(pricer, genome.spacing),
            )
        else:  # the limit has moved, and the population need only follow it
            generations = 0 if self._refiner.is_near(limits) else generations // 4 + 1
            self.evolution.aim_for(limits)
        for done in range(generations):
            progress.advance(0.6 * done / generations)
            self.evolution.breed()
        if not self._options.polish:
            return Optimum(self.evolution.best[0])
        return Optimum(self._refiner.best(self.evolution.seeds(), limits, progress.part(0.6, 1)).line)

    def _spacing(self, length: float, width: float) -> float:
        chosen = min(length / _GENES, width / _GENES_IN_A_WIDTH)
        return max(chosen, length / _MOST_GENES, self._loaded.pricer.ground.cell_size)
