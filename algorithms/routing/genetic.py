from __future__ import annotations

from typing import Any

from ... import core
from ...core import Outcome, Progress
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared
from ..parameters import Choice, Count, Parameter, Switch
from ..quantities import Amount
from .corridor import GUIDE, WIDTH, corridor_of
from .groups import ROUTING, routing_of

VARIANT = Choice(
    "VARIANT",
    "Variant",
    "Generational: children replace all routes but the best. Steady-state: a child replaces the route most like "
    "it, if it is better.",
    options=("Generational", "Steady-state"),
)
SEED = Count("SEED", "Seed", "The same seed gives the same route. Try several.", 1)
POPULATION = Count(
    "POPULATION", "Population", "Routes that live at one time.", 80, advanced=True, minimum=4, most=100_000
)
GENERATIONS = Count(
    "GENERATIONS",
    "Generations",
    "Each has as many children as there are routes.",
    60,
    advanced=True,
    minimum=1,
    most=1_000_000,
)
CROSSOVER = Amount(
    "CROSSOVER", "Crossover rate", "The chance for each child, 0 to 1.", "0.9", advanced=True, most=1
)
MUTATION = Amount(
    "MUTATION", "Mutation rate", "The chance for each gene, 0 to 1.", "0.05", advanced=True, most=1
)
SELECTION = Choice(
    "SELECTION",
    "Selection",
    "The better of two routes, or Zhou's roulette, with chances inverse to the objective.",
    advanced=True,
    options=("Tournament", "Roulette"),
)
CROSSOVER_KIND = Choice(
    "CROSSOVER_KIND",
    "Crossover",
    "The best mix of the two parents' stretches, or one of Zhou's operators.",
    advanced=True,
    options=("Best of both", "Single-point", "Arithmetic"),
)
MUTATION_KIND = Choice(
    "MUTATION_KIND",
    "Mutation",
    "Push a stretch aside or pull it straight, or Zhou's: move one vertex anywhere on its section.",
    advanced=True,
    options=("Stretch", "Uniform"),
)
POLISH = Switch("POLISH", "Polish", "Search ever finer grids round the best routes.", True, advanced=True)
BREEDING: tuple[Parameter[Any], ...] = (
    VARIANT,
    SEED,
    POPULATION,
    GENERATIONS,
    CROSSOVER,
    MUTATION,
    SELECTION,
    CROSSOVER_KIND,
    MUTATION_KIND,
)


class RouteGenetic(Algorithm):
    """Breeds a cheap route that stays within the available pressure, with a genetic algorithm after Zhou et al.

    It starts from random routes along a corridor, and polishes the best. It proves nothing: use it as a second
    opinion, or try several seeds for different good routes.
    """

    key = "routegenetic"
    title = "Route a pipeline (genetic algorithm)"
    family = "routing"
    inputs = (*ROUTING, WIDTH, GUIDE, *BREEDING, POLISH)
    outputs = declared(*core.route_outputs.ROUTE_OUTPUTS, core.route_outputs.CONVERGENCE)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        breeding = core.Breeding(*(given[parameter] for parameter in BREEDING))
        return core.find_route(
            **routing_of(given, progress, core.Genetic(corridor_of(given), breeding, given[POLISH]))
        )
