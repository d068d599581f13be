"""Users' tables for a gas simulation: schedules, offtakes and changes of diameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..fluids.fluid import Fluid
from ..hydraulics.gas.ends import Curve, Ends, Schedule
from ..hydraulics.gas.line import Joint
from ..inputs import limits
from ..inputs.layer import Layer
from ..inputs.tables import Table
from ..inputs.units import HOURS, KG_PER_S, KPA, SM3_PER_DAY
from ..model.pipe import pipe_in
from ..progress import Progress

_SUDDEN = 1.0  # s; two rows at one time make a change this quick
_SAME_PLACE = 1.0  # m
_PRESSURES, _RATES = ("p_in", "p_out"), ("gas_rate", "gas_in")


def mass_rate(table: Table, name: str, row: int, gas: Fluid, required: bool = False) -> float | None:
    """A cell in kg/s, whether it is written as a standard volume (the default) or as a mass."""
    rate, unit = table.either(name, row, (SM3_PER_DAY, KG_PER_S), required=required)
    return rate if rate is None or unit.kind == KG_PER_S.kind else rate * gas.standard_density


def offtakes(layer: Layer, places: Sequence[tuple[int, float]], gas: Fluid) -> list[Joint]:
    """`places` has the row and the distance along the line of each."""
    table = Table(layer, ("gas_rate",))
    names = table.texts("name", required=False)
    return [
        Joint(at, mass_rate(table, "gas_rate", row, gas, True) or 0.0, name=names[row] or "")
        for row, at in places
    ]


def diameter_changes(layer: Layer, places: Sequence[tuple[int, float]]) -> list[Joint]:
    table = Table(layer, ("diameter",))
    return [
        Joint(at, inner_diameter=pipe_in(table, row, refuses_inches=True).inner_diameter)
        for row, at in places
    ]


def merged(joints: Sequence[Joint]) -> tuple[Joint, ...]:
    """In order, with those at one place made into one."""
    result: list[Joint] = []
    for joint in sorted(joints, key=lambda joint: joint.at):
        if result and joint.at - result[-1].at < _SAME_PLACE:
            last = result.pop()
            joint = Joint(
                last.at,
                last.draw + joint.draw,
                joint.inner_diameter or last.inner_diameter,
                joint.booster or last.booster,
                last.name or joint.name,
            )
        result.append(joint)
    return tuple(result)


class ScheduleTable:
    """The columns hour, any of p_in, p_out, gas_rate and gas_in, and one for any offtake by its name."""

    def __init__(self, layer: Layer, gas: Fluid, taps: Sequence[Joint], progress: Progress) -> None:
        limits.SCHEDULE_ROWS.check(len(layer), f"'{layer.name}'")
        table = Table(layer, ("hour",))
        self._table, self._gas, self._name = table, gas, layer.name
        self._rows = table.filled_rows()
        self._times = self._read_times()
        self.curves = {name: curve for name in (*_PRESSURES, *_RATES) if (curve := self._curve(name))}
        self._taps = [(tap, curve) for tap in taps if tap.name and (curve := self._curve(tap.name))]
        table.account(progress)
        if not self.curves and not self._taps:
            raise InputError(f"'{layer.name}' sets nothing. Fill a column gas_rate, p_in or p_out.")
        if len(self.curves) > 2:
            raise InputError(
                f"'{layer.name}' sets {', '.join(self.curves)}. Keep two; the others are calculated."
            )

    @property
    def end(self) -> float:
        return float(self._times[-1])

    def joints(self, joints: Sequence[Joint]) -> tuple[tuple[Joint, ...], dict[int, Curve]]:
        """The joints with their draws at time 0, and the curves of those that change."""
        result = list(joints)
        draws: dict[int, Curve] = {}
        for tap, curve in self._taps:
            index = int(np.argmin([abs(joint.at - tap.at) for joint in joints]))
            so_far = draws.get(index, Curve(self._times, np.full(len(self._times), joints[index].draw)))
            values = so_far.values - tap.draw + np.interp(self._times, curve.times, curve.values)
            draws[index] = Curve(self._times, values)
            result[index] = replace(joints[index], draw=draws[index].at(0.0))
        return tuple(result), draws

    def schedule(self, typed: Mapping[str, float], duration: float, draws: Mapping[int, Curve]) -> Schedule:
        """`typed` has the values of `Ends` that the table leaves open."""
        holds_inlet = "p_in" in self.curves or "p_in" in typed
        roles = {"gas_rate": "delivery" if holds_inlet else "inflow", "gas_in": "inflow"}
        curves = {roles.get(name, name): curve for name, curve in self.curves.items()}
        start = {**typed, **{name: curve.at(0.0) for name, curve in curves.items()}}
        if len(start) == 3 and "inflow" in curves:  # the typed pressure only sets the state at the start
            del start["inflow"]
        return Schedule(Ends(**start), duration, curves, draws)

    def _read_times(self) -> np.ndarray:
        times: list[float] = []
        last = 0.0
        for row, time in zip(self._rows, self._table.times("hour", self._rows)):
            if time < last:
                raise InputError(
                    f"In {self._table.layer.describe(row)}: hour {HOURS.from_si(time):g} comes after "
                    f"{HOURS.from_si(last):g}. Sort the rows by hour, counted from 0."
                )
            times.append(time if not times or time > times[-1] else times[-1] + _SUDDEN)
            last = time
        return np.array(times)

    def _curve(self, name: str) -> Curve | None:
        if not self._table.has(name):
            return None
        values = [
            self._table.amount(name, row, KPA)
            if name in _PRESSURES
            else mass_rate(self._table, name, row, self._gas)
            for row in self._rows
        ]
        filled = [index for index, value in enumerate(values) if value is not None]
        return Curve(self._times[filled], np.array([values[index] for index in filled])) if filled else None
