"""A compressor plan as layers, figures and charts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...fluids.fluid import Fluid
from ...fluids.lookup import HOTTEST, isentropic_head
from ...inputs import units
from ...model.pipeline import Passage
from ...progress import Progress
from ...stations.compressors.machines import DesignPoint
from ...stations.compressors.problem import CompressorProblem
from ...stations.compressors.search import FoundPlan
from ..basis import DesignBasis, pipes_text, price_values
from ..basis_fields import GAS_COLUMNS
from ..outcome import Figure, Outcome, Rows
from ..profile import columns_of
from .profile import gas_charts, warn_of_states


def compressor_outcome(
    problem: CompressorProblem, found: FoundPlan, listed: Mapping[int, Mapping[str, Any]], progress: Progress
) -> Outcome:
    """`listed` has the indices of the stations to write, each with the fields that only the caller knows."""
    pipeline, gas, settings = problem.pipeline(found.plan), problem.duty.fluid, found.plan.settings
    assessment = pipeline.assess()
    along, columns = assessment.along, columns_of(assessment.along)
    places = problem.profile.points_at([settings[index].station.at for index in listed])
    records = [
        {
            **compressor_record(assessment.passages[index], gas),
            "z_m": place[2],
            "cost_yr": settings[index].cost,
            **fields,
        }
        for (index, fields), place in zip(listed.items(), places)
    ]
    more = {"STATION_LOSS": problem.sizing.loss or None, "PIPES": pipes_text([problem.pipe])}
    if problem.sizing.most_velocity < float("inf"):
        more["MAX_VELOCITY"] = problem.sizing.most_velocity
    basis = DesignBasis.of(
        problem.duty, problem.pipe, problem.model, **more, **price_values(problem.economics)
    )
    warn_of_states(gas, along.in_pipe, progress)
    outcome = Outcome(
        problem.profile.crs,
        found.quality + gas.doubt,
        {
            "OUTPUT": Rows.from_records(records, places).each_with(basis.record(GAS_COLUMNS)),
            "PROFILE": Rows(columns, problem.profile.points_at(along.kp)),
        },
        summary=[
            Figure("Delivered", along.mass_flow[-1] / gas.standard_density, units.SM3_PER_DAY),
            Figure("Arrives at", along.pressure[-1], units.KPA, 0),
            Figure("Gas properties", gas.method),
        ],
        charts=gas_charts(columns),
        pipelines=[pipeline],
    )
    power, fuel = (sum(getattr(station, name) for station in pipeline.stations) for name in ("power", "fuel"))
    outcome.headline(
        {
            "STATION_COUNT": Figure("Stations that run", len(found.plan.running), digits=0),
            "POWER": Figure("Shaft power", power, units.KW, 0),
            "FUEL": Figure("Fuel", fuel / gas.standard_density, units.SM3_PER_DAY, 0),
        }
    )
    return outcome


def point_record(point: DesignPoint) -> dict[str, Any]:
    return {
        "flow": point.flow,
        "head": point.head,
        "efficiency": point.efficiency,
        "drive": "gas" if point.burns_gas else "electric",
        "drive_eff": point.drive_efficiency,
        "t_max": point.hottest,
    }


def units_text(powers: Sequence[float]) -> str:
    """Rounded up, so that the units that are read back are no weaker."""
    return "; ".join(
        units.KW.suggest(power - 1e-6, up=True, digits=0 if power > 1e5 else 2).split()[0] for power in powers
    )


def compressor_record(passage: Passage, gas: Fluid) -> dict[str, Any]:
    station = passage.station
    head = isentropic_head(gas.table, passage.suction, passage.temperatures[0], passage.discharge)
    return {
        "name": station.name or None,
        "km": station.at,
        "ps_kpa": passage.suction,
        "pd_kpa": passage.discharge,
        "thr_kpa": 0.0,
        "power_kw": station.power,
        "units": units_text(station.units) or None,
        "running": 0,
        "fuel_kgs": station.fuel,
        "ts_c": passage.temperatures[0],
        "td_c": passage.temperatures[1],
        "m_kgs": passage.mass_flow,
        "eff_run": min(passage.mass_flow * head / station.power, 1.0) if station.power else None,
        "bore_mm": passage.pipe.inner_diameter,
        "p_min": station.p_min,
        "p_max": station.p_max,
        "cost_index": station.cost_index,
        "flow_add": 0.0 + station.side_flow / gas.standard_density,
        "t_cool": station.cooled_to if station.cooled_to < HOTTEST else None,
    }
