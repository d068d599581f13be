import math

import numpy as np
import pytest
from scipy.special import ive, kve

from pipeplan.core.errors import CancelledError, InfeasibleError
from pipeplan.core.hydraulics.gas import steady, transient
from pipeplan.core.hydraulics.gas.ends import Curve, Ends, Schedule
from pipeplan.core.hydraulics.gas.friction_law import FrictionLaw
from pipeplan.core.hydraulics.gas.line import Booster, Joint, grid_of
from pipeplan.core.hydraulics.gas.soil import Soil
from pipeplan.core.progress import Progress
from support.gas import HOUR, IDEAL, IDEAL_R, curve, demand, line


def simulate(pipe, schedule, cell=2500.0, step=None, **more):
    return transient.simulate(pipe, grid_of(pipe, cell, pipe.chainage), schedule, Progress(), step, **more)


@pytest.mark.realdata
def test_the_yamal_transient(data):
    time, _, p_out, inflow, _ = np.loadtxt(data / "gas/yamal_transient.csv", delimiter=",", skiprows=1).T
    pipe = line(
        122e3, 1.422, IDEAL, temperature=285.11, soil=None, friction=FrictionLaw(friction_factor=0.03)
    )
    schedule = demand(8.4e6, 24, (6, 400), (7, 600), (15, 600), (16, 400))
    series, late = transient.solve(pipe, schedule, Progress()).history.series, time >= 4 * HOUR
    assert np.interp(time[late], series["time"], series["p_out"]) == pytest.approx(p_out[late], rel=1.05e-3)
    assert np.interp(time[late], series["time"], series["inflow"]) == pytest.approx(inflow[late], rel=7.5e-4)


def test_mass_balances_against_the_line_pack_with_offtakes_fuel_and_stored_heat():
    joints = (Joint(20e3, 10.0), Joint(50e3, inner_diameter=0.7, booster=Booster(7.5e6, fuel_per_work=6e-8)))
    pipe = line(elevations=(0, 600, 100), temperature=310.0, soil=Soil(heat_capacity=2e6), joints=joints)
    curves = {"delivery": curve((1, 100), (2, 140), (5, 90))}
    schedule = Schedule(Ends(7e6, delivery=100.0), 6 * HOUR, curves, {0: curve((3, 10), (4, -15))})
    history = simulate(pipe, schedule)
    series = {name: np.array(values) for name, values in history.series.items()}
    net = series["inflow"] - series["delivery"] - series["side"]
    gained = np.diff(series["time"]) @ (0.55 * net[1:] + 0.45 * net[:-1])
    areas = np.where(history.snapshots[0].at[1:] > 50e3, 0.7, 0.8) ** 2 * math.pi / 4
    first, last = (
        np.diff(s.at) * areas @ (s.density[1:] + s.density[:-1]) / 2
        for s in history.snapshots[:: len(history.snapshots) - 1]
    )
    assert abs(last - first) > 1e4
    assert last - first == pytest.approx(gained, abs=1e-14 * series["entered"][-1])
    assert history.imbalance < 1e-14


def order(values):
    """From the results of three runs, each with half the step of the last."""
    coarse, middle, fine = map(np.array, values)
    return np.log2(np.abs((coarse - middle) / (middle - fine)))


class Smooth(Curve):
    def at(self, time):
        return 150 + 40 * math.sin(time / HOUR * math.pi / 4) ** 4


@pytest.mark.parametrize(("weight", "expected"), [(0.5, 2), (1.0, 1)])
def test_halving_the_time_step_shows_the_order(weight, expected):
    schedule = Schedule(Ends(7e6, delivery=150.0), 2 * HOUR, {"delivery": Smooth(np.zeros(1), np.zeros(1))})
    runs = [
        simulate(line(temperature=310.0), schedule, 2500.0, step, weight=weight).series
        for step in (120, 60, 30)
    ]
    orders = order([(run["p_out"][-1], run["t_out"][-1]) for run in runs])
    assert orders == pytest.approx(expected, abs=0.02)


def test_halving_the_cells_shows_second_order():
    def orders(pipe, *names):
        schedule = demand(7e6, 1, (0, 150), (1, 190))
        runs = [simulate(pipe, schedule, cell, 120.0).series for cell in (5000, 2500, 1250)]
        return order([[run[name][-1] for name in names] for run in runs])

    assert orders(line(soil=None), "p_out", "pack") == pytest.approx(2, abs=0.1)
    # With heat, a term of third order from the upwinding is the larger one on these grids.
    assert orders(line(temperature=310.0), "p_out", "t_out").min() > 1.9


def test_a_shut_in_line_settles_to_the_static_state_that_holds_its_gas():
    pipe = line(40e3, 0.5, IDEAL, (0, 800, 200), temperature=310.0, soil=Soil(280.0, 8.0))
    closing = curve((0, 60), (0.05, 0))
    history = simulate(
        pipe, Schedule(Ends(7e6, delivery=60.0), 24 * HOUR, {"inflow": closing, "delivery": closing})
    )
    first, last = history.snapshots[0], history.snapshots[-1]
    column = np.exp(-9.80665 * last.elevations / (IDEAL_R * 280))
    volume = math.pi / 16 * np.diff(last.at) @ (column[1:] + column[:-1]) / 2
    assert last.pressure == pytest.approx(first.line_pack * IDEAL_R * 280 / volume * column, rel=1e-5)
    assert last.temperature == pytest.approx(280, abs=0.01)
    assert np.abs(last.flow).max() < 1e-3


def test_flow_starts_from_rest_reverses_and_ends_in_the_steady_state():
    pipe = line(40e3, 0.5, elevations=(0, 300, 0), temperature=300.0)
    history = simulate(pipe, demand(7e6, 30, (0, 0), (1, 50), (3, 50), (5, -40)), 1000.0)
    expected, last = steady.solve(pipe, Ends(7e6, delivery=-40.0), Progress()).state, history.snapshots[-1]
    assert last.flow == pytest.approx(-40.0, rel=1e-4)
    assert last.pressure[-1] == pytest.approx(expected.pressure[-1], rel=1e-4)
    assert last.temperature[0] == pytest.approx(expected.temperature[0], abs=0.05)


def test_gas_forced_in_against_the_flow_within_a_second_is_followed():
    """Two brisk streams meet next to the outlet, where a node's own temperature must still count."""
    schedule = demand(7e6, 0.02, (0, 200), (1 / 3600, -150))
    last = simulate(line(10e3, temperature=310.0), schedule, 100.0).snapshots[-1]
    assert (
        last.flow[-1] == pytest.approx(-150) and 295 < last.temperature.min() < last.temperature.max() < 325
    )


def test_a_closing_valve_sends_joukowskys_wave_at_the_speed_of_sound():
    pipe = line(4000.0, 1.0, IDEAL, soil=None, friction=FrictionLaw(friction_factor=1e-6))
    schedule = Schedule(
        Ends(5e6, delivery=30.0), 16.0, {"delivery": Curve(np.array([0, 1.0]), np.array([30, 0.0]))}
    )
    series, sound = simulate(pipe, schedule, 40.0, 0.1).series, math.sqrt(IDEAL_R * 288.15)
    assert np.interp(8, series["time"], series["p_out"]) - 5e6 == pytest.approx(
        sound * 30 / (math.pi / 4), rel=0.01
    )
    turns = series["time"][np.argmax(np.array(series["inflow"]) < 0)]
    assert turns == pytest.approx(0.5 + 4000 / sound, abs=0.2)


@pytest.mark.parametrize("period", [HOUR, 24 * HOUR, 500 * HOUR])
def test_the_soils_stored_heat_meets_the_exact_periodic_solution(period):
    soil, turning = Soil(cover=1.0, conductivity=1.5, heat_capacity=2e6), 2j * math.pi / period
    rates, weights = soil.modes(1.0)
    wave = np.sqrt(turning * 2e6 / 1.5)
    inner, outer = 0.5 * wave, 0.5 * (3 + math.sqrt(8)) * wave
    echo = kve(0, outer) / ive(0, outer) * np.exp((inner - outer) + (inner - outer).real)
    exact = (
        3 * math.pi * inner * (kve(1, inner) + echo * ive(1, inner)) / (kve(0, inner) - echo * ive(0, inner))
    )
    assert soil.conductance(1.0) + weights @ (turning / (turning + rates)) == pytest.approx(exact, rel=0.02)


def test_stored_heat_damps_the_swing_of_temperature_but_not_the_steady_state():
    schedule = demand(7e6, 8, (1, 100), (2, 190))
    plain, stored = (
        simulate(line(temperature=320.0, soil=Soil(heat_capacity=capacity)), schedule).series["t_out"]
        for capacity in (0.0, 2e6)
    )
    assert stored[0] == plain[0] and np.ptp(stored) < 0.6 * np.ptp(plain)


def test_a_demand_that_empties_the_line_is_named_with_its_hour_and_the_most_it_carries():
    with pytest.raises(InfeasibleError, match=r"beyond [\d.]+ h.*most that it can carry"):
        simulate(line(), demand(7e6, 24, (1, 100), (2, 400)))


def test_a_run_can_be_cancelled():
    progress = Progress(on_fraction=lambda _: progress.cancel())
    with pytest.raises(CancelledError):
        transient.solve(line(), demand(7e6, 24, (1, 100), (2, 150)), progress)
