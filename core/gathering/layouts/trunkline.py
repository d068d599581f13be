"""Places trunklines through a field of wells, each well on a lateral of its own (after Coats 1963)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ...errors import InputError, present
from ...inputs.geometry import Place
from ...progress import Progress
from ..design import NetworkDesign
from ..flows import WellFlows
from ..plane import distances, heading
from ..tree import Layout, Role
from ..wells import Wells
from . import trunk_search
from .perpendicular import least_squares
from .trunk_cost import CURVED, FREE, SQUARE, ScaledField
from .trunk_search import BEARINGS, Placement, perpendicular_of, polished, straight
from .trunk_tree import tree_of

MOST_TRUNKS = 6
_SIZING_ROUNDS = 8


class Method(IntEnum):
    SHORTENED = 0
    PERPENDICULAR = 1
    LEAST_SQUARES = 2
    PARABOLA = 3


_FORMS = {Method.SHORTENED: FREE, Method.PARABOLA: CURVED}


@dataclass(frozen=True)
class TrunkProblem:
    """With a catalogue in `duty`, the rates multiply its costs."""

    wells: Wells
    lateral_rate: float = 1.0
    trunk_rates: tuple[float, ...] = (3.0,)  # one for each trunk
    method: Method = Method.SHORTENED
    plant: Place | None = None
    duty: WellFlows = WellFlows()  # noqa: RUF009 (frozen)
    seed: int = 0
    effort: float = 1.0

    def __post_init__(self) -> None:
        if not 1 <= len(self.trunk_rates) <= MOST_TRUNKS:
            raise InputError(f"Give from 1 to {MOST_TRUNKS} trunks.")
        if not all(0 <= rate < np.inf for rate in (self.lateral_rate, *self.trunk_rates)):
            raise InputError("A pipe's cost is negative or not a number. Give zero or more.")


@dataclass(frozen=True)
class Trunklines:
    design: NetworkDesign
    baseline: NetworkDesign  # one trunk by least squares
    # The cost of the best single straight trunk at each of BEARINGS, with square laterals and with free ends.
    perpendicular_costs: np.ndarray
    shortened_costs: np.ndarray
    agreeing: int | None  # how many of the searches ended within 0.1% of the best, if there were any


def solve(problem: TrunkProblem, progress: Progress) -> Trunklines:
    placer = _Placer(problem)
    laterals, trunks = problem.lateral_rate * problem.wells.terminals.weights, np.array(problem.trunk_rates)
    if problem.duty.hydraulics:
        design, field = _place_and_size(placer, laterals, trunks, progress.part(0, 0.9))
        placer.sweep(field, progress)
    else:
        field = placer.field(laterals, trunks)
        design = placer.design(field, placer.place(field, progress), progress)
    design.vouch(problem.wells, progress)
    single = field._replace(trunk_rates=field.trunk_rates[:1], form=SQUARE)
    baseline = placer.design(single, placer.regression(single)[None], progress)
    square, flowlines = perpendicular_of(single), design.costs[: len(problem.wells)].sum()
    perpendicular = np.array([square.cost(heading(bearing)) for bearing in BEARINGS])
    _warn_of_idle_trunks(design, len(trunks), progress)
    perpendicular, shortened = flowlines + placer.cost_scale * np.array([perpendicular, placer.swept[0]])
    return Trunklines(design, baseline, perpendicular, shortened, placer.agreeing)


class _Placer:
    """Works on a copy of the field that is scaled to a size and a cost of about 1."""

    def __init__(self, problem: TrunkProblem) -> None:
        self.problem, self.wells = problem, problem.wells
        self.plant = self.wells.locate(problem.plant)
        self.middle = self.wells.terminals.xy.mean(axis=0)
        self.size = max(float(np.sqrt(np.mean(distances(self.wells.terminals.xy, self.middle) ** 2))), 1.0)
        self.agreeing: int | None = None

    def field(self, laterals: np.ndarray, trunks: np.ndarray) -> ScaledField:
        whole = float(laterals.sum() + trunks.mean()) or 1.0
        self.cost_scale = whole * self.size
        plant = np.empty((0, 2)) if self.plant is None else self._scaled(self.plant[None])
        form = _FORMS.get(self.problem.method, SQUARE)
        return ScaledField(
            self._scaled(self.wells.terminals.xy), laterals / whole, trunks / whole, plant, form
        )

    def sweep(self, field: ScaledField, progress: Progress) -> None:
        self.swept = trunk_search.sweep_bearings(field, progress)

    def place(self, field: ScaledField, progress: Progress) -> np.ndarray:
        method, count = self.problem.method, len(field.trunk_rates)
        single = field._replace(trunk_rates=field.trunk_rates[:1])
        self.sweep(single, progress)
        if field.form == SQUARE:
            square = perpendicular_of(single)
            trunks = straight(square.ends(square.best_direction(progress)), field.plant)[None]
        else:
            trunks = trunk_search.best_single(single, *self.swept, progress)
        if count > 1 or method == Method.PARABOLA:
            start = trunks.repeat(count, axis=0)
            start[1:, 2:4] = start[1:, :2]  # spare trunks of no length cost nothing
            trunks, self.agreeing = trunk_search.search(
                field, start, self.problem.seed, self.problem.effort, progress
            )
        if method == Method.LEAST_SQUARES:
            owner = Placement.of(field, trunks).ties[:, 0]
            for trunk in np.unique(owner).astype(int):
                own = field._replace(xy=field.xy[owner == trunk], plant=field.plant[: int(count == 1)])
                trunks[trunk] = self.regression(own)
        return trunks

    def regression(self, field: ScaledField) -> np.ndarray:
        """The trunk by least squares of y on x in the wells' own CRS, as the paper has it."""
        wells, crs = self.wells, self.wells.crs
        xy = wells.plane.to_crs(np.vstack([field.xy, field.plant]) * self.size + self.middle, crs)
        points = least_squares(xy[: len(field.xy)], xy[-1] if len(field.plant) else None)
        through, other = self._scaled(wells.plane.place(points, crs))
        along = (other - through) / distances(through, other) if (other != through).any() else heading(0)
        return straight(perpendicular_of(field).ends(along, through), field.plant)

    def design(self, field: ScaledField, trunks: np.ndarray, progress: Progress) -> NetworkDesign:
        problem, placement = self.problem, Placement.of(field, trunks)
        real = placement.trunks * self.size
        real[:, :4] += np.tile(self.middle, 2)
        shares = problem.duty.shares if problem.duty.hydraulics else np.ones(len(self.wells))
        tree = tree_of(
            self.wells,
            replace(placement, trunks=real),
            self.plant,
            problem.lateral_rate,
            np.array(problem.trunk_rates),
            self.wells.terminals.total(shares),
        )
        return NetworkDesign.of(Layout.flat(tree, self.wells, problem.plant), problem.duty, progress)

    def _scaled(self, xy: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray((xy - self.middle) / self.size)


def _place_and_size(
    placer: _Placer, laterals: np.ndarray, trunks: np.ndarray, progress: Progress
) -> tuple[NetworkDesign, ScaledField]:
    """Place, size, and place again at the prices that the sizes gave. Returns the best, and its own prices."""
    hydraulics = present(placer.problem.duty.hydraulics)
    rates = laterals * hydraulics.prices.min(), trunks * np.median(hydraulics.prices)
    rounds = int(np.clip(placer.problem.effort * _SIZING_ROUNDS / (1 + (len(laterals) > 500)), 3, 20))
    rounds = 1 if placer.problem.duty.needs_a_slope else rounds
    designs: list[NetworkDesign] = []
    for number in range(rounds):
        part, field = progress.part(number / rounds, (number + 1) / rounds), placer.field(*rates)
        if number < 2 or len(trunks) == 1 or placer.problem.method == Method.LEAST_SQUARES:
            placed = placer.place(field, part)
        else:
            placed = polished(field, placed)[1]
        design = placer.design(field, placed, part)
        if design.feasible and designs and abs(design.cost - designs[-1].cost) < 1e-6 * design.cost:
            break
        designs.append(design)
        # The pipes' own costs come first. Then the worth of the pressure that a metre loses is added, which
        # draws a trunk towards the wells that can hardly deliver.
        plain = number == 0 and design.feasible
        found = _rates_of(design, design.rates if plain else _marginal_rates(design), rates)
        rates = found if number == 0 else ((rates[0] + found[0]) / 2, (rates[1] + found[1]) / 2)
        if number == 0 and len(set(trunks)) == 1:  # the next search may number the trunks otherwise
            rates = rates[0], np.full(len(trunks), rates[1].mean())
        part.advance(1)
    best = min(designs, key=lambda design: design.rank)
    laterals, trunks = _rates_of(best, best.rates, rates)
    return best, placer.field(laterals, np.full(len(trunks), trunks.mean()))


def _marginal_rates(design: NetworkDesign) -> np.ndarray:
    sizing, layout = present(design.sizing), design.layout
    shadow_price = sizing.shadow_prices(penalty=3.0)
    for node in reversed(layout.tree.order):
        if sizing.choices.parent[node] >= 0:
            shadow_price[sizing.choices.parent[node]] += shadow_price[node]
    loss = sizing.choices.loss[np.arange(len(shadow_price)), sizing.pipe]
    return design.rates + shadow_price * np.maximum(loss, 0.0) / np.maximum(layout.lengths, 1.0)


def _rates_of(
    design: NetworkDesign, of_lines: np.ndarray, before: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The rate of each lateral, and the mean along each trunk."""
    tree, trunks = design.layout.tree, before[1].copy()
    for trunk in range(len(trunks)):
        lengths = design.layout.lengths * ((tree.trunk == trunk + 1) & (tree.role >= Role.TRUNK))
        if lengths.any():
            trunks[trunk] = np.average(of_lines, weights=lengths)
    return of_lines[tree.role == Role.LATERAL], trunks


def _warn_of_idle_trunks(design: NetworkDesign, asked: int, progress: Progress) -> None:
    tree = design.layout.tree
    used = np.unique(tree.trunk[tree.role == Role.LATERAL])
    laid = np.unique(tree.trunk[(tree.role >= Role.TRUNK) & tree.has_line])
    if len(np.union1d(used, laid)) < asked:
        progress.warn(f"Only {len(np.union1d(used, laid))} of the {asked} trunks are of use in this field.")
    for trunk in np.setdiff1d(used, laid):
        progress.warn(f"Trunk {trunk} has no length: its laterals are cheapest when they meet at one point.")
