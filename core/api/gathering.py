"""Laying out the pipe for a field of wells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..gathering.flows import SizingTerms, WellFlows
from ..gathering.layouts import network, trunkline
from ..gathering.problem import NetworkProblem
from ..gathering.reading import WellFields, read_flows, read_pressures
from ..gathering.wells import Wells
from ..hydraulics.wording import ceiling_of
from ..inputs.files import as_layer
from ..inputs.geometry import Place, places_in
from ..inputs.units import KPA, M_PER_S, PER_M, Quantity, si, si_or_none
from ..model.costs import CostModel
from ..model.duty import Duty
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe, as_pipe
from ..model.walls import WallRules
from ..pricing.booked import for_site, span_of, with_book, with_catalogue, with_wall
from ..progress import Progress
from ..results.gathering import fields as outputs
from ..results.gathering.summary import network_outcome, trunk_outcome, with_basis
from ..results.outcome import Outcome
from ..terrain.site import Site
from .arguments import public
from .terms import assumed_pipe, pipe_cost
from .terrain import Terrain


@public
def lay_out_network(
    wells: Any,
    plant: Any = None,
    duty: Duty | None = None,
    *,
    terrain: Terrain | None = None,
    lateral_cost: Quantity | None = None,
    trunk_cost: Quantity | None = None,
    seed: int = 0,
    effort: float = 1.0,
    progress: Progress | None = None,
    **options: Any,
) -> Outcome:
    """The cheapest tree of pipe found between wells and a plant. docs/gathering.md gives the method.

    Args:
        wells, plant: A layer of points; and (x, y) in its CRS, a `Place` or a layer.
        duty: The fluid, the pressures at the wells and the plant, and the rate of a well that has none of its own.
        terrain: Without one the ground is flat and free.
        lateral_cost, trunk_cost: As in "150 /m", where pipes are not sized.
        seed, effort: The same seed gives the same answer. Effort, from 0.01 to 100, multiplies the trials.
        fields: A `WellFields`, which names the wells' columns.
        costs: A `CostModel`. With a catalogue, each line is sized.
        injection: Whether the flow runs from the plant to the wells.
        safety_factor, max_velocity, trunk_pressure: For sizing: 1 or more on each rate, and two limits.

    Returns:
        An `Outcome` with `pipes` and `nodes`, and `cost` and `length`.

    >>> duty = Duty("natural gas", p_in="42 bar", p_out="35 bar")
    >>> costs, fields = CostModel(catalogue=read_pipes("field/pipes.csv")), WellFields(rate="rate")
    >>> network = lay_out_network("field/wells.geojson", (483615, 4806915), duty, costs=costs, fields=fields)
    >>> bool(network.pipes.p_in_kpa.max() <= 4200)
    True
    """
    progress, costs = progress or Progress(), options.get("costs")
    costs, site = _with_priced_pipes(costs, terrain.site(0.0) if terrain else None, wells, duty, progress)
    field, place, flows = _field(wells, plant, duty, progress, **{**options, "costs": costs})
    rates = [1.0, 1.0]
    if costs and costs.book and costs.books_line and None in (lateral_cost, trunk_cost):
        book, costs = costs.book, _booked(costs, site, field, duty, options.get("pipe"), progress)
        site = site and with_book(site, book, costs.labour_share(None))
    if not (costs and costs.catalogue):
        given = si_or_none(lateral_cost, PER_M), si_or_none(trunk_cost, PER_M)
        rates = [pipe_cost(costs, None, progress) if rate is None else rate for rate in given]
    problem = NetworkProblem(field, rates[0], rates[1], place, flows, site, seed, effort)
    found = network.solve(problem, progress)
    return with_basis(
        network_outcome(problem, found), found.design, duty, options.get("model"), costs
    ).declaring(outputs.NETWORK_OUTPUTS, progress.warnings)


@public
def place_trunklines(
    wells: Any,
    plant: Any = None,
    duty: Duty | None = None,
    *,
    trunks: int = 1,
    method: int = 0,
    lateral_cost: Quantity | None = None,
    trunk_costs: Sequence[Quantity] | None = None,
    seed: int = 0,
    effort: float = 1.0,
    progress: Progress | None = None,
    **options: Any,
) -> Outcome:
    """Straight trunks with a lateral from each well. It takes the arguments of `lay_out_network` but `terrain`.

    Args:
        trunks: How many, 1 or more.
        method: As METHOD in docs/parameters.md.
        trunk_costs: One price for a metre, or one for each trunk.

    Returns:
        An `Outcome` with `trunks`, `laterals`, `nodes` and `bearings`, and `cost` and `length`.

    >>> found = place_trunklines("field/wells.geojson", lateral_cost="1 /m", trunk_costs=["3 /m"])
    >>> round(float(3 * found.trunks.length_m.sum() + found.laterals.length_m.sum()) / found.cost, 9)
    1.0
    """
    progress, costs = progress or Progress(), options.get("costs")
    costs = _with_priced_pipes(costs, None, wells, duty, progress)[0]
    field, place, flows = _field(wells, plant, duty, progress, **{**options, "costs": costs})
    lateral, rates = si_or_none(lateral_cost, PER_M), tuple(si(cost, PER_M) for cost in trunk_costs or ())
    if costs and costs.catalogue:
        lateral, rates = 1.0, (1.0,)
    if costs and costs.books_line and (lateral is None or not rates):
        pipe = options.get("pipe")
        lateral = (
            _booked(costs, None, field, duty, pipe, progress).per_metre(None) if lateral is None else lateral
        )
        rates = rates or (_booked(costs, None, field, duty, pipe, progress, "NPS 12").per_metre(None),)
    if lateral is None:
        lateral = 1.0
        progress.warn(f"The lateral cost (LATERAL_COST) was left at its default of {PER_M.show(lateral)}.")
    if not rates:
        rates = (3 * lateral,)
        progress.warn(f"The trunk cost (TRUNK_COST) was left at its default of {PER_M.show(rates[0])}.")
    if len(rates) not in (1, trunks):
        raise InputError(
            f"TRUNK_COST has {len(rates)} values, but TRUNKS is {trunks}. Give one, or one for each."
        )
    problem = trunkline.TrunkProblem(
        field, lateral, rates * (trunks // len(rates)), trunkline.Method(method), place, flows, seed, effort
    )
    found = trunkline.solve(problem, progress)
    return with_basis(
        trunk_outcome(problem, found), found.design, duty, options.get("model"), costs
    ).declaring(outputs.TRUNK_OUTPUTS, progress.warnings)


def _with_priced_pipes(
    costs: CostModel | None, site: Site | None, wells: Any, duty: Duty | None, progress: Progress
) -> tuple[CostModel | None, Site | None]:
    if not (costs and costs.books_catalogue):
        return costs, site
    field = Wells.read(as_layer(wells, "wells"), Progress())
    return with_catalogue(costs, site, span_of(field.xy, field.crs), duty, progress)


def _booked(
    costs: CostModel,
    site: Site | None,
    wells: Wells,
    duty: Duty | None,
    size: Any,
    progress: Progress,
    usual: str = "NPS 6",
) -> CostModel:
    progress.info(costs.provenance)
    costs = for_site(costs, site, span_of(wells.xy, wells.crs))
    pipe = (costs.usual_pipe or assumed_pipe(usual, progress)) if size is None else as_pipe(size)
    return replace(costs, usual_pipe=with_wall(costs, pipe, duty, WallRules(), progress))


def _field(
    layer: Any,
    plant: Any,
    duty: Duty | None,
    progress: Progress,
    fields: WellFields | None = None,
    costs: CostModel | None = None,
    pipe: Pipe | Quantity | None = None,
    model: FlowModel | None = None,
    injection: bool = False,
    safety_factor: float = 1.0,
    trunk_pressure: Quantity | None = None,
    max_velocity: Quantity | None = None,
) -> tuple[Wells, Place | None, WellFlows]:
    fields, catalogue = fields or WellFields(), costs.catalogue if costs else ()
    exponent = fields.group_exponent if fields.group and not catalogue else 0.0
    wells = Wells.read(as_layer(layer, "wells"), progress, fields.weight, fields.group, exponent)
    if isinstance(plant, tuple):
        plant = Place(plant[0], plant[1], wells.crs)
    elif not (plant is None or isinstance(plant, Place)):
        plant = places_in(as_layer(plant, "plant"), progress)[0]
    flows = read_flows(wells, fields, duty, injection, model is not None and model.name == "gas", progress)
    if not catalogue and pipe is not None:
        catalogue = ((as_pipe(pipe), 1.0),)  # the costs of a metre then multiply this
    if duty is None or not catalogue:
        return wells, plant, flows
    at_wells, at_plant = read_pressures(wells, fields, duty, injection, progress)
    # Each line gets its own inner diameter, rates and pressures; these only have to be plausible.
    flow = (model or FlowModel()).flow(
        replace(duty, rate=0.0, liquid_rate=0.0, p_in=2 * at_plant + 1e7, p_out=at_plant), catalogue[-1][0]
    )
    if injection:
        replace(duty, p_in=at_plant).check_inlet()
    if at_plant > flow.p_max:
        raise InputError(
            f"The plant's {KPA.show(at_plant)} are above {ceiling_of(flow.phase(), flow.p_max)}. Lower them."
        )
    standard_per_actual = (
        duty.volume_density / duty.fluid.standard_density
        if duty.fluid.dense and not duty.fluid.density
        else None
    )
    limits = si_or_none(trunk_pressure, KPA), si_or_none(max_velocity, M_PER_S)
    return (
        wells,
        plant,
        replace(
            flows,
            hydraulics=SizingTerms(
                flow,
                CostModel(catalogue=catalogue),
                at_wells,
                at_plant,
                safety_factor,
                *limits,
                standard_per_actual,
            ),
        ),
    )
