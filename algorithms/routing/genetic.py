from __future__ import annotations

from ...core.outcome import Field, Geometry, Outcome, Schema
from ...core.progress import Progress
from ...core.units import KPA_DROP, PERCENT
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import Sink
from ..parameters import Amount, Choice, Count, Switch
from .corridor import GUIDE, WIDTH, corridor_of
from .groups import ROUTING, STRAIGHTEN, problem_of
from .results import ROUTE_OUTPUTS

VARIANT = Choice(
    "VARIANT",
    "Variant",
    "Generational: children replace all routes but the best. Steady-state: a child replaces the route most like "
    "it, if it is better.",
    options=("Generational", "Steady-state"),
)
SEED = Count("SEED", "Seed", "The same seed gives the same route. Try several.", 1)
POPULATION = Count("POPULATION", "Population", "Routes that live at one time.", 80, advanced=True, least=4)
GENERATIONS = Count(
    "GENERATIONS", "Generations", "Each has as many children as there are routes.", 60, advanced=True, least=1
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
BREEDING = (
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

CONVERGENCE = Sink(
    Schema(
        "CONVERGENCE",
        "Convergence",
        Geometry.NONE,
        (
            Field("generation", "Generation", kind=int),
            Field("best", "Objective of the best route so far"),
            Field("dp_kpa", "Its pressure drop", KPA_DROP, digits=1),
            Field("mean", "Mean objective"),
            Field("within_pct", "Routes within the limits", PERCENT, digits=0),
        ),
        in_report=False,
    ),
    "A row for each generation, before polishing.",
    by_default=False,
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
    outputs = (*ROUTE_OUTPUTS, CONVERGENCE)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.routing.genetic.engine import Genetic
        from ...core.routing.genetic.evolution import Breeding
        from ...core.routing.genetic.operators import Crossover, Mutation, Selection
        from ...core.routing.genetic.presenting import add_convergence
        from ...core.routing.planning import plan_route
        from ...core.routing.presenting import plan_outcome

        breeding = Breeding(
            given[VARIANT] == 1,
            given[SEED],
            given[POPULATION],
            given[GENERATIONS],
            given[CROSSOVER],
            given[MUTATION],
            Selection(given[SELECTION]),
            Crossover(given[CROSSOVER_KIND]),
            Mutation(given[MUTATION_KIND]),
        )
        engine = Genetic(corridor_of(given), breeding, given[POLISH])
        plan = plan_route(problem_of(given, progress), engine, progress, given[STRAIGHTEN])
        outcome = plan_outcome(plan)
        add_convergence(outcome, plan)
        return outcome
