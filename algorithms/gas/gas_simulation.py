"""gassimulation."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core import units
from ...core.outcome import Outcome
from ...core.progress import Progress
from .. import flow, stations
from ..base import Algorithm
from ..inputs import Inputs
from ..parameters import Amount, Parameter, Switch
from ..sources import Vector
from . import plans, simulated
from .carried import Values, gas_line_of, inheriting
from .parameters import GAS, GAS_RATE, ISOTHERMAL, PIPE

if TYPE_CHECKING:
    from ...core.hydraulics.gas.line import Joint
    from ...core.hydraulics.gas.properties import Gas
    from ...core.terrain.profile import Profile

P_OUT = replace(
    flow.P_OUT, help="Absolute. Give two of the inlet pressure, the gas rate and this.", positive=True
)
P_MIN = replace(stations.P_MIN, help="A warning names where the pressure falls below this.", advanced=True)
P_MAX = replace(stations.P_MAX, help="A warning names where the pressure rises above this.", advanced=True)
SCHEDULE = Vector(
    "SCHEDULE",
    "Schedule",
    "For a transient run: a table with hour and one or two of gas_rate, p_in and p_out, linear between rows. "
    "gas_rate leaves at the outlet, or enters at the inlet if no inlet pressure is given; gas_in always enters "
    "at the inlet. A column named like an offtake sets its rate.",
)
DURATION = Amount(
    "DURATION",
    "Duration",
    "Of a transient run. Empty: up to the schedule's last row.",
    unit=units.HOURS,
    positive=True,
    most=87_600,
)
STATIONS = Vector(
    "STATIONS",
    "Compressor stations",
    "The output of 'Design compressor stations' or 'Run compressor stations', or points or a table with "
    "km and pd. Each running station holds its discharge pressure, as far as its installed power allows.",
)
OFFTAKES = Vector(
    "OFFTAKES",
    "Offtakes",
    "Points or a table with km. Columns: gas_rate (negative for a supply), and optionally name.",
)
DIAMETERS = Vector(
    "DIAMETERS",
    "Changes of diameter",
    "Points or a table with km. The column diameter has the bore from there on.",
    advanced=True,
)
SOIL_STORAGE = Switch(
    "SOIL_STORAGE",
    "The soil stores heat",
    "In a transient run, follow the temperature of the soil round the pipe, which damps the gas's swings.",
    advanced=True,
)
SOIL_HEAT_CAPACITY = Amount(
    "SOIL_HEAT_CAPACITY",
    "Soil heat capacity",
    "By volume: about 1300 when dry and 3000 when wet.",
    "2200",
    advanced=True,
    unit=units.KJ_PER_M3K,
    least=100,
    most=5000,
)
CELL_LENGTH = Amount(
    "CELL_LENGTH",
    "Cell length",
    "The longest cell of the grid. Empty: refined until the steady state stops moving.",
    advanced=True,
    unit=units.M,
    positive=True,
)
TIME_STEP = Amount(
    "TIME_STEP",
    "Time step",
    "The longest step. Empty: short while things change quickly, and long otherwise.",
    advanced=True,
    unit=units.Unit("time", "s"),
    positive=True,
)


class GasSimulation(Algorithm):
    """Calculates pressure, temperature and flow along a gas line, steady or over time.

    Give the bore and two of inlet pressure, gas rate and outlet pressure, or stations that carry them. With a
    schedule, the run starts from the steady state and follows the line pack over time. Heights, friction,
    Joule-Thomson cooling and heat loss to the soil are included, and so are offtakes, changes of diameter and
    compressor stations.
    """

    key = "gassimulation"
    title = "Simulate a gas line"
    family = "gas"
    inputs = (
        *stations.LINE,
        *inheriting(flow.INNER_DIAMETER, flow.P_IN, GAS_RATE),
        P_OUT,
        *inheriting(*GAS),
        SCHEDULE,
        DURATION,
        STATIONS,
        OFFTAKES,
        DIAMETERS,
        *inheriting(*PIPE, P_MIN, P_MAX),
        SOIL_STORAGE,
        SOIL_HEAT_CAPACITY,
        CELL_LENGTH,
        TIME_STEP,
    )
    outputs = simulated.OUTPUTS

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        from ...core.hydraulics.gas import reading, steady, transient
        from ...core.hydraulics.gas.ends import Ends
        from ...core.stations.line import line_of

        values, table = Values(given, given.get(STATIONS)), given.get(SCHEDULE)
        profile = line_of(stations.route_of(given), progress)
        stores = table is not None and not values.get(ISOTHERMAL) and given[SOIL_STORAGE]
        line = gas_line_of(
            values, profile, values.need(flow.INNER_DIAMETER), given[SOIL_HEAT_CAPACITY] if stores else 0.0
        )
        taps, others = _joints(values, profile, line.gas, progress)
        line = replace(line, joints=reading.merged([*taps, *others]))
        limits = values.get(P_MIN), values.get(P_MAX)
        if table is None:
            ends = Ends(**_typed_ends(values, line.gas, ()))
            values.tell(progress)
            result = steady.solve(line, ends, progress, given.get(CELL_LENGTH))
            _warn_of_delivery(values, result.state.pressure[-1], progress)
            return simulated.steady_outcome(line, result, profile, limits, progress)
        rows = reading.ScheduleTable(table, line.gas, taps)
        joints, draws = rows.joints(line.joints)
        schedule = rows.schedule(
            _typed_ends(values, line.gas, rows.curves), given.get(DURATION) or rows.end, draws
        )
        line = replace(line, joints=joints)
        values.tell(progress)
        run = transient.solve(line, schedule, progress, given.get(CELL_LENGTH), given.get(TIME_STEP))
        _warn_of_delivery(values, min(run.history.series["p_out"]), progress)
        return simulated.transient_outcome(line, run, profile, limits, progress)


def _warn_of_delivery(values: Values, lowest: float, progress: Progress) -> None:
    planned = values.carried(P_OUT)
    if planned and lowest < 0.998 * planned and not values.given.is_set(P_OUT):
        progress.warn(
            f"The outlet pressure falls to {units.KPA.show(lowest)}, below the {units.KPA.show(planned)} that "
            "the stations were planned to deliver."
        )


def _typed_ends(values: Values, gas: Gas, scheduled: Collection[str]) -> dict[str, float]:
    """What is known at the ends beside the schedule's columns. The stations fill in only what is lacking."""
    rated = "gas_rate" in scheduled or "gas_in" in scheduled
    lacking = 2 - rated - len({"p_in", "p_out"} & set(scheduled))
    offers: dict[str, Parameter[Any]] = {"p_in": flow.P_IN, "p_out": P_OUT, "inflow": GAS_RATE}
    offers = {
        name: p for name, p in offers.items() if name not in scheduled and not (rated and p is GAS_RATE)
    }
    chosen = [name for name, parameter in offers.items() if lacking and values.given.is_set(parameter)]
    carried = [
        name for name, p in offers.items() if name not in chosen and p is not P_OUT and values.carried(p)
    ]
    chosen += carried[: max(lacking - len(chosen), 0)]
    readers = {
        "p_in": lambda: values.get(flow.P_IN),
        "p_out": lambda: values.given[P_OUT],
        "inflow": lambda: values.rate(gas),
    }
    return {name: readers[name]() for name in chosen}


def _joints(
    values: Values, profile: Profile, gas: Gas, progress: Progress
) -> tuple[list[Joint], list[Joint]]:
    """The offtakes, and the changes of diameter and the stations."""
    from ...core.hydraulics.gas import reading
    from ...core.hydraulics.gas.line import Joint
    from ...core.layer import Layer
    from ...core.stations.compressors.reading import booster_of
    from ...core.stations.sites import places_of
    from ...core.tables import Table

    def places(layer: Layer) -> list[tuple[int, float]]:
        return [(row, at) for row, _, at in places_of(layer, [profile], progress)]

    taps, changes, built = (values.given.get(parameter) for parameter in (OFFTAKES, DIAMETERS, STATIONS))
    joints = []
    if built is not None:
        table = Table(built)
        for row, station in plans.read_stations(built, values, profile, gas, progress):
            joints.append(Joint(station.at, station.draw, station.bore, booster_of(table, row), station.name))
    if changes is not None:
        joints += reading.bore_changes(changes, places(changes))
    return [] if taps is None else reading.offtakes(taps, places(taps), gas), joints
