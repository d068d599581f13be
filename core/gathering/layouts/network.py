"""A tree of any shape from the wells to the plant, with junctions where they pay."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ...errors import InfeasibleError
from ...inputs.layer import Layer
from ...progress import Progress
from ...terrain.raster import Surface
from ..design import NetworkDesign
from ..plane import distances
from ..problem import UNIFORM, NetworkProblem
from ..sizing import PipeSizing
from ..steiner import Sketch, improve
from ..tree import Layout
from ..wells import Wells
from ..wiring import SHADOW_PRICE, SHARE, Tariff

_SPREAD = 0.3
_RESCUES = 3  # more rounds while no layout serves every well
_MARGINS = (
    0.03,
    0.1,
    0.3,
    0.3,
)  # of the hydraulic grade's span, kept from the limits in each try at a detour
_USUAL_VELOCITY = 4.0  # m/s


@dataclass(frozen=True)
class Network:
    design: NetworkDesign
    spanning_length: float  # of the minimum spanning tree of the same points, in plan
    first_cost: float | None  # of the shortest tree with its best sizes, if pipes were sized and it delivers
    ground: Surface | None = None


class LayingGround(Protocol):
    """Where lines are laid."""

    def lay(self, own: np.ndarray, tariff: Tariff, progress: Progress) -> Layout:
        """Improve the last tree at these prices."""

    def star(self, own: np.ndarray, progress: Progress) -> Layout:
        """Each terminal on a line of its own to the plant."""


def solve(problem: NetworkProblem, progress: Progress) -> Network:
    found, telling, troubled = _best_found(problem, _MARGINS[0], progress)
    for margin in _MARGINS[1:]:
        if troubled is None or problem.site is None:
            break
        progress.info(
            "The pressure leaves its limits in a valley or on a summit. Laying the network round it."
        )
        problem = replace(problem, site=replace(problem.site, avoid=(*problem.site.avoid, troubled)))
        try:
            other, _, troubled = _best_found(problem, margin, progress.quiet())
        except InfeasibleError:  # there is no way round
            break
        if other.design.feasible and other.design.rank < found.design.rank:
            found = other
    (found.design if found.design.feasible else telling).vouch(problem.wells, progress)
    for warning in found.design.layout.warnings:
        progress.warn(warning)
    return found


def _best_found(
    problem: NetworkProblem, margin: float, progress: Progress
) -> tuple[Network, NetworkDesign, Layer | None]:
    """The best network. If it fails: the design that best shows why, and any ground to go round."""
    terminals, plant = problem.wells.terminals, problem.wells.locate(problem.plant)
    xy = terminals.xy if plant is None else np.vstack([terminals.xy, plant])
    root = int(distances(xy, xy.mean(axis=0)).argmin()) if plant is None else len(terminals)
    spanning = Sketch.spanning(xy, root, progress.part(0, 0.01))
    own, tariff = _loads(problem, len(xy)), _tariff(problem)
    flat, surface = _Flat(problem, spanning, root), None
    rounds = int(np.clip(problem.effort * min(4000 / len(xy), 10), 3, 40))
    rounds = 1 if problem.duty.needs_a_slope else rounds
    ground: LayingGround = flat
    if problem.site is None:
        tried = _negotiate(flat, problem, own, tariff, rounds, progress)
    else:
        from ..overland.ground import Overland  # flat fields need none of its kernels

        ground = land = Overland(problem, problem.site, progress.part(0, 0.15))
        flat.effort /= 2
        guide = tariff._replace(ground=land.usual_cost)
        guides = _negotiate(flat, problem, own, guide, rounds // 2 + 1, progress.part(0.15, 0.3))
        design, own = min(guides, key=_rank)
        land.follow(design.layout.tree, own, tariff, progress.part(0.3, 0.4))
        tried, surface = _negotiate(land, problem, own, tariff, 3, progress.part(0.4, 1)), land.surface()
    best = telling = min(tried, key=_rank)[0]
    if not best.feasible:
        # A well that fails even on a line of its own is the one to name.
        star = NetworkDesign.of(ground.star(own, progress.part(1, 1)), problem.duty, progress)
        best = star if star.feasible else best
        telling = star if best.sizing and (best.sizing.excess > 0).any() else best
    first = tried[0][0]
    compared = first.sizing is not None and first.feasible and problem.site is None
    troubled = None
    if surface and not any(design.feasible for design, _ in tried):
        troubled = land.troubled(min(tried, key=_rank)[0], margin)
    return Network(best, spanning.length, first.cost if compared else None, surface), telling, troubled


class _Flat:
    def __init__(self, problem: NetworkProblem, sketch: Sketch, root: int) -> None:
        self.problem, self.sketch, self.root = problem, sketch, root
        self.effort = problem.effort * (0.15 if problem.duty.hydraulics else 1.0)

    def lay(self, own: np.ndarray, tariff: Tariff, progress: Progress) -> Layout:
        self.sketch = improve(self.sketch, own, tariff, self.problem.seed, self.effort, progress)
        return self._layout(self.sketch, own)

    def star(self, own: np.ndarray, progress: Progress) -> Layout:
        return self._layout(Sketch.star(self.sketch.xy[: len(own)], self.root), own)

    def _layout(self, sketch: Sketch, own: np.ndarray) -> Layout:
        return Layout.flat(self.problem.tree_of(sketch, own), self.problem.wells, self.problem.plant)


def _negotiate(
    ground: LayingGround,
    problem: NetworkProblem,
    own: np.ndarray,
    tariff: Tariff,
    rounds: int,
    progress: Progress,
) -> Sequence[tuple[NetworkDesign, np.ndarray]]:
    """Lay out and size in turn. Returns each design with the loads that it was laid out for.

    Sizing says what pressure is worth at each well. With that, a line has a price for any flow, which the
    next layout answers to. This is Lagrangian relaxation of the wells' limits.
    """
    duty, tried = problem.duty, []
    rounds, penalty, number = rounds if duty.hydraulics else 1, 1.0, 0
    while True:
        part = progress.part(min(number / rounds, 1), min((number + 1) / rounds, 1))
        design = NetworkDesign.of(ground.lay(own, tariff, part), duty, part)
        tried.append((design, own))
        number += 1
        served = duty.needs_a_slope or any(earlier.feasible for earlier, _ in tried)
        if design.sizing is None or number >= rounds + (0 if served else _RESCUES):
            break
        penalty *= 1.0 if design.feasible else 2.0
        shadow_price = _shadow_price(design.sizing, problem.wells, own, penalty)
        if not shadow_price.any() and not own[:, SHADOW_PRICE].any() and design.feasible:
            break
        own = own.copy()
        own[:, SHADOW_PRICE] += (shadow_price - own[:, SHADOW_PRICE]) * max(1 / (number + 1), 0.25)
    return tried


def _rank(tried: tuple[NetworkDesign, np.ndarray]) -> tuple[int, float]:
    return tried[0].rank


def _shadow_price(sizing: PipeSizing, wells: Wells, own: np.ndarray, penalty: float) -> np.ndarray:
    """Some of the worth is spread by flow, since a well that has pressure to spare now may soon have none."""
    shadow_price = np.zeros(len(own))
    shadow_price[: len(wells.terminals)] = wells.terminals.total(sizing.shadow_prices(penalty)[: len(wells)])
    return (1 - _SPREAD) * shadow_price + _SPREAD * shadow_price.sum() * own[:, SHARE]


def _loads(problem: NetworkProblem, count: int) -> np.ndarray:
    terminals, own = problem.wells.terminals, np.zeros((count, 4))
    own[: len(terminals), :2] = np.column_stack([np.ones(len(terminals)), terminals.weights])
    if problem.duty.hydraulics:
        own[: len(terminals), SHARE] = terminals.total(problem.duty.shares)
    return own


def _tariff(problem: NetworkProblem) -> Tariff:
    """The losses are those of the whole flow in a level metre, scaled from the widest pipe by inner diameter⁻⁵."""
    duty, hydraulics = problem.duty, problem.duty.hydraulics
    tariff = UNIFORM._replace(lateral=float(problem.lateral_rate), trunk=float(problem.trunk_rate))
    if hydraulics is None:
        return tariff
    inner_diameters, costs = np.array([pipe.inner_diameter for pipe in hydraulics.pipes]), hydraulics.prices
    pressure = max(hydraulics.plant_pressure, float(np.median(hydraulics.well_pressures)))
    share = 0.3  # a part of the flow, as the whole might choke
    rates = {name: share * hydraulics.safety_factor * rates.sum() for name, rates in duty.phases.items()}
    flow = replace(hydraulics.flow, diameter=inner_diameters[-1], p_in=pressure, p_out=pressure, **rates)  # type: ignore[call-arg]
    drop = min(flow.march(np.ones(1), np.zeros(1)).drop, pressure) / share**2
    loss = 2 * pressure * drop if duty.has_gas else drop
    tariff = tariff._replace(costs=costs, losses=loss * (inner_diameters[-1] / inner_diameters) ** 5)
    if duty.has_gas and duty.liquid is not None and duty.liquid.any():
        # Liquid that is lifted over a hill gives little back. This is that loss at a usual velocity.
        usual = replace(
            flow, diameter=inner_diameters[-1] * np.sqrt(flow.velocity_at(pressure) / _USUAL_VELOCITY)
        )  # type: ignore[call-arg]
        hill, level = (usual.march(np.ones(2), np.array([rise, -rise])).drop for rise in (0.1, 0.0))
        tariff = tariff._replace(relief=float(2 * pressure * max(hill - level, 0.0) / 0.1))
    return tariff
