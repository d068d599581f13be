"""What a whole design assumes where nothing is given. It keeps a list for the log and the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from ..design.brief import Brief
from ..errors import InputError
from ..fluids.fluid import Fluid
from ..inputs import limits
from ..inputs.units import (
    ATMOSPHERE,
    CELSIUS,
    KG_PER_S,
    KM,
    KPA,
    KPA_DROP,
    M3_PER_DAY,
    M_PER_S,
    MM,
    PERCENT,
    SM3_PER_DAY,
    STANDARD_TEMPERATURE,
    Quantity,
    parse_either,
    si,
    si_or_none,
)
from ..model.costs import CostModel
from ..model.duty import Duty, with_margin
from ..model.pipe import SMYS_KSI, Pipe, usual_pipes
from ..model.price_book import VALVES
from ..model.walls import HYDROGEN_PRESSURE, HYDROGEN_RATIO, HYDROGEN_VELOCITY, any_wall, is_hydrogen
from ..progress import Progress
from ..results.outcome import Figure, Outcome
from ..stations.compressors.problem import POOREST_FUEL, USUAL_LOSS, CompressorSizing
from .specification import COMPRESSOR_PRESSURES, DENSE_MAXIMUM, PUMP_PRESSURES

_DENSE_PRESSURES = {"P_IN": 11e6, "P_OUT": 8.5e6, "P_MAX": DENSE_MAXIMUM}  # assumptions, for CO2
_METRIC_GRADES = dict(zip((f"L{own}" for own in (245, 290, 320, 360, 390, 415, 450, 485, 555)), SMYS_KSI))
_NEAR_CRITICAL = 350.0  # K; a fluid with a colder critical point is carried above its critical pressure
_PUMP_EFFICIENCY, _MOTOR_EFFICIENCY, _ROOM = 0.8, 0.95, 1.1


class DesignDefaults:
    def __init__(self, progress: Progress) -> None:
        self._progress, self._used = progress, list[Figure]()

    def duty(self, duty: Duty) -> Duty:
        """With every pressure. A fluid that can be liquid is, unless a pressure that is given says otherwise."""
        given, fluid = duty, _as_carried(duty.fluid, duty.p_max, duty.temperature)
        duty = replace(duty, fluid=fluid)
        usual = PUMP_PRESSURES if duty.is_liquid else COMPRESSOR_PRESSURES
        if duty.is_liquid and not fluid.density and fluid.critical[1] < _NEAR_CRITICAL:
            usual = _DENSE_PRESSURES
        if duty.is_liquid and not fluid.density and not duty.vapour_pressure and duty.p_min is None:
            duty = replace(duty, p_min=min(with_margin(fluid.critical[0]), duty.p_in or math.inf))
        floor = max(duty.p_min or 0.0, _ROOM * with_margin(duty.vapour_pressure) * bool(duty.vapour_pressure))
        ceiling = duty.maximum
        p_in = duty.p_in or min(max(usual["P_IN"], floor), ceiling / (1 if duty.p_max else _ROOM**2))
        # A gas is not assumed to arrive at more than it was given.
        p_out = (
            min(usual["P_OUT"], max(p_in * usual["P_OUT"] / usual["P_IN"], _ROOM * ATMOSPHERE))
            if not duty.is_liquid
            else usual["P_OUT"]
        )
        p_out = duty.p_out or max(min(p_out, ceiling / _ROOM), floor)
        pressures = {
            "p_in": p_in,
            "p_out": p_out,
            "p_max": duty.p_max or max(usual["P_MAX"], _ROOM * max(p_in, p_out)),
        }
        for name, label in (
            ("p_in", "Inlet pressure"),
            ("p_out", "Delivery pressure"),
            ("p_max", "Ceiling on MAOP"),
        ):
            if getattr(duty, name) is None:
                self._used.append(Figure(f"{label} ({name.upper()})", pressures[name], KPA, 0))
        if not given.has_temperature:
            self._used.append(Figure("Temperature (TEMPERATURE)", duty.temperature, CELSIUS, 0))
        duty = replace(duty, **pressures)  # type: ignore[arg-type]
        for name, least in (("P_OUT", p_out), ("P_MIN", duty.p_min or 0.0)):
            if least > pressures["p_max"]:
                raise InputError(
                    f"{name} is {KPA.show(least)}, above P_MAX of {KPA.show(pressures['p_max'])}. "
                    "Lower it, or raise P_MAX."
                )
        if given.by_volume:  # at the inlet, whose pressure may only now be known
            return replace(duty, rate=(given.rate or 0.0) / given.volume_density * duty.volume_density)
        return duty

    def sizes(self, given: Sequence[Pipe], roughness: Quantity | None) -> tuple[Pipe, ...]:
        limits.PIPE_SIZES.check(len(given), "SIZES")
        sizes = given or [any_wall(pipe) for pipe in usual_pipes(Pipe(1.0), gas=True)]
        if not given:
            self._used.append(Figure("Sizes (SIZES)", f"{sizes[0].name} to {sizes[-1].name}"))
        if roughness is not None:
            sizes = [replace(size, roughness=si(roughness, MM)) for size in sizes]
        elif sizes[0].roughness == Pipe.roughness:
            self._used.append(Figure("Roughness (ROUGHNESS)", Pipe.roughness, MM, 3))
        return tuple(sorted(set(sizes), key=lambda size: (size.outside_diameter, size.wall, size.name)))

    def grades(self, given: Sequence[str], usual: Sequence[str]) -> tuple[str, ...]:
        """Weakest first."""
        grades = {_METRIC_GRADES.get(name := grade.strip().upper(), name) for grade in given or usual}
        if unknown := sorted(grades - set(SMYS_KSI)):
            raise InputError(
                f"'{unknown[0]}' is not a grade of steel (GRADES). Choose from {'; '.join(SMYS_KSI)}."
            )
        if not given:
            self._used.append(Figure("Grades (GRADES)", "; ".join(usual)))
        return tuple(sorted(grades, key=SMYS_KSI.__getitem__))

    def spacing(self, spacing: float) -> float:
        self._used.append(Figure("Spacing of sites (SITE_SPACING)", spacing, KM))
        return spacing

    def sizing(
        self,
        duty: Duty,
        costs: CostModel,
        max_velocity: Quantity | None = None,
        efficiency: float | None = None,
        standby: int = 0,
        station_loss: Quantity | None = None,
        max_ratio: float | None = None,
        burns_gas: bool | None = None,
    ) -> CompressorSizing:
        is_gas, has_hydrogen = not duty.is_liquid, is_hydrogen(duty)
        is_fuel = is_gas and duty.fluid.heating_value >= POOREST_FUEL
        if burns_gas and not is_fuel:
            raise InputError(f"The {duty.fluid.title} is no fuel for a turbine. Empty DRIVE.")
        if max_ratio and not is_gas:
            self._progress.warn("MAX_RATIO has no effect on pumps.")
        burns = is_fuel and not has_hydrogen if burns_gas is None else burns_gas
        sizing = CompressorSizing(
            efficiency or (CompressorSizing.efficiency if is_gas else _PUMP_EFFICIENCY),
            CompressorSizing.drive_efficiency if burns else _MOTOR_EFFICIENCY,
            burns,
            most_ratio=max_ratio or (HYDROGEN_RATIO if has_hydrogen else CompressorSizing.most_ratio),
            standby=standby,
            loss=USUAL_LOSS * is_gas if station_loss is None else si(station_loss, KPA_DROP),
            most_velocity=si_or_none(max_velocity, M_PER_S) or math.inf,
        )
        erosional = (
            "Erosional, by API RP 14E with C = 100"
            + f", and {M_PER_S.show(HYDROGEN_VELOCITY)}" * has_hydrogen
        )
        for given, figure in (
            (max_velocity, Figure("Maximum velocity (MAX_VELOCITY)", erosional)),
            (efficiency, Figure("Efficiency of the units (EFFICIENCY)", sizing.efficiency, PERCENT, 0)),
            (standby or None, Figure("Standby units (STANDBY)", 0)),
            (station_loss, Figure("Loss in a station (STATION_LOSS)", sizing.loss or 0.0, KPA_DROP, 0)),
            (max_ratio if is_gas else 0, Figure("Highest pressure ratio (MAX_RATIO)", sizing.most_ratio)),
            (
                burns_gas if is_gas else 0,
                Figure("Drive (DRIVE)", "Gas turbine" if burns else "Electric motor"),
            ),
        ):
            self._used += [figure] * (given is None)
        if (
            burns
            and has_hydrogen
            and "fuel_price" not in {*costs.own, *(costs.book.edits if costs.book else ())}
        ):
            self._progress.warn(
                "The turbines burn hydrogen at the book's price of natural gas. Edit it in PRICES."
            )
        return sizing

    def tell(self, outcome: Outcome, brief: Brief) -> None:
        walls, costs = brief.walls, brief.costs
        if brief.duty.p_min is None:
            self._used.append(Figure("Minimum pressure (P_MIN)", brief.limits.p_min, KPA, 0))
        if brief.least_suction > brief.limits.p_min:
            self._used.append(Figure("Minimum suction past the inlet (P_MIN)", brief.least_suction, KPA, 0))
        for item in (own for own in costs.priced if own != VALVES):
            self._used.append(Figure(f"{item} in the book (PRICES)", "Left out, as your layers price that"))
        if not walls.design_factors:
            code = (
                "ASME B31.12" if is_hydrogen(brief.duty) else f"49 CFR {195 if brief.duty.is_liquid else 192}"
            )
            self._used.append(Figure("Design factors (DESIGN_FACTOR)", code))
            if is_hydrogen(brief.duty) and brief.limits.p_max > HYDROGEN_PRESSURE:
                self._progress.warn(
                    f"The factors for hydrogen hold up to {KPA.show(HYDROGEN_PRESSURE, 0)}. Give a DESIGN_FACTOR."
                )
        self._used += [Figure("Corrosion allowance (CORROSION)", 0.0, MM, 0)] * (not walls.corrosion)
        if (
            outcome.numbers.get("CLASS_1_M") is None
            and walls.location_class == 1
            and not brief.duty.is_liquid
        ):
            self._used.append(Figure("Location class (BUILDINGS)", "1 throughout"))
        self._used += [
            Figure("Discount rate (PRICES)", costs.discount_rate, PERCENT),
            Figure("Life in years (PRICES)", costs.life_years),
        ]
        outcome.defaults = self._used
        self._progress.info(f"By default: {'; '.join(f'{own.label} = {own.show()}' for own in self._used)}.")


def design_duty(
    fluid: Fluid, rate: Quantity, pressures: Sequence[float | None], temperature: float | None
) -> Duty:
    """With P_IN, P_OUT, P_MIN and P_MAX, any of them None. Without the first two, what can be liquid is.

    >>> design_duty(Fluid.named("propane"), "5000 bbl/d", [None] * 4, None).is_liquid
    True
    """
    p_in, p_out, p_min, p_max = pressures
    is_liquid = (
        isinstance(rate, str)
        and parse_either(rate, [SM3_PER_DAY, M3_PER_DAY, KG_PER_S])[1].kind == M3_PER_DAY.kind
    )
    if p_in is None and (p_out is None or is_liquid):
        fluid = _as_carried(fluid, p_max, temperature or STANDARD_TEMPERATURE)
    return Duty(fluid, rate, p_in, p_out, p_min, p_max, temperature)


def _as_carried(fluid: Fluid, p_max: float | None, temperature: float) -> Fluid:
    """In the phase of its highest pressure, unless that is decided."""
    return fluid.in_line(p_max or DENSE_MAXIMUM, temperature) if fluid.dense is None else fluid
