import math
import re

import fluids
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from pipeplan.core.errors import InfeasibleError
from pipeplan.core.fluids.fluid import Fluid
from pipeplan.core.hydraulics.gas import steady
from pipeplan.core.hydraulics.gas.ends import Ends
from pipeplan.core.hydraulics.gas.friction_law import Equation, FrictionLaw
from pipeplan.core.hydraulics.gas.line import Booster, Joint, grid_of
from pipeplan.core.hydraulics.gas.newton import End, Equations
from pipeplan.core.hydraulics.gas.scheme import FLOW, P
from pipeplan.core.hydraulics.gas.settling import first_guess
from pipeplan.core.hydraulics.gas.soil import Soil
from pipeplan.core.progress import Progress
from support.gas import GAS, IDEAL, IDEAL_R, METHANE, line

FIXED = {"gas": IDEAL, "soil": None, "friction": FrictionLaw(friction_factor=0.01)}


def solve(pipe, **ends):
    return steady.solve(pipe, Ends(**ends), Progress()).state


def exact_flow(p_in, p_out, length=100e3, inner_diameter=0.8):
    """Isothermal flow of an ideal gas, acceleration included."""
    resistance = IDEAL_R * 288.15 * (0.01 * length / inner_diameter + 2 * np.log(p_in / p_out))
    return math.pi / 4 * inner_diameter**2 * np.sqrt((p_in**2 - p_out**2) / resistance)


def test_the_reference_line_of_methane():
    gas = Fluid(composition=METHANE.composition, viscosity=1.2e-5)
    pipe = line(122e3, 1.384, gas, temperature=315.65, soil=Soil(285.15, 2.0), friction=FrictionLaw(1e-5))
    state = solve(pipe, p_in=8.4e6, inflow=90e6 / 86400 * gas.standard_density)
    assert state.pressure[-1] == pytest.approx(6965e3, abs=500)
    assert state.temperature[-1] == pytest.approx(273.15 + 25.9, abs=0.04)


@pytest.mark.parametrize("p_out", [6.9e6, 4e6, 0.8e6])
def test_isothermal_flow_meets_the_exact_equation(p_out):
    expected = exact_flow(7e6, p_out)
    assert solve(line(**FIXED), p_in=7e6, p_out=p_out).flow[0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("equation", "formula"),
    [(Equation.PANHANDLE_A, fluids.Panhandle_A), (Equation.PANHANDLE_B, fluids.Panhandle_B)],
)
def test_panhandle_meets_fluids(equation, formula):
    pipe = line(gas=Fluid(0.6, z=0.88), soil=None, friction=FrictionLaw(equation=equation, efficiency=0.95))
    expected = formula(0.6, 288.15, L=100e3, D=0.8, P1=7e6, P2=5e6, Ts=288.15, Zavg=0.88, E=0.95)
    assert solve(pipe, p_in=7e6, p_out=5e6).flow[0] / pipe.gas.standard_density == pytest.approx(
        expected, rel=1e-3
    )


def test_a_hilly_line_with_heat_meets_an_integration_straight_on_gerg():
    import pyaga8

    shares, gerg = pyaga8.Composition(), pyaga8.Gerg2008()
    shares.methane = 1.0
    gerg.set_composition(shares)
    elevations, flow, area = (0, 900, 100, 1400, 300), 180.0, math.pi * 0.16
    drag = fluids.Colebrook(flow / area * 0.8 / 1.2e-5, 2e-5 / 0.8) * (flow / area) ** 2 / 1.6
    conductance = 1.8 * 2 * math.pi / math.log(4 + math.sqrt(15))  # the axis lies four radii deep

    def slopes(_, state, rise):
        gerg.pressure, gerg.temperature = state[0] / 1e3, state[1]
        gerg.calc_density(0)
        gerg.calc_properties()
        density, cp = gerg.d * gerg.mm, 1e3 * gerg.cp / gerg.mm
        dp = -(drag / density + density * 9.80665 * rise) / (1 - (flow / area / density / gerg.w) ** 2)
        return dp, gerg.jt / 1e3 * dp - (conductance * (state[1] - 280) / flow + 9.80665 * rise) / cp

    expected = (8e6, 320.0)
    for rise in np.diff(elevations) / 25e3:
        expected = solve_ivp(slopes, (0, 25e3), expected, args=(rise,), rtol=1e-8).y[:, -1]
    gas, soil = Fluid(composition=METHANE.composition, viscosity=1.2e-5), Soil(280.0, None, 1.2, 1.8)
    state = solve(
        line(gas=gas, elevations=elevations, temperature=320.0, soil=soil, friction=FrictionLaw(2e-5)),
        p_in=8e6,
        inflow=flow,
    )
    assert state.pressure[-1] == pytest.approx(expected[0], abs=500)
    assert state.temperature[-1] == pytest.approx(expected[1], abs=0.05)


def test_an_offtake_and_a_change_of_diameter_act_like_two_lines():
    state = solve(line(joints=(Joint(60e3, 70.0, 0.6),), **FIXED), p_in=7e6, inflow=150.0)
    between = state.pressure[state.at.searchsorted(60e3)]
    assert exact_flow(7e6, between, 60e3) == pytest.approx(150.0, rel=1e-5)
    assert exact_flow(between, state.pressure[-1], 40e3, 0.6) == pytest.approx(80.0, rel=1e-5)


def test_gas_at_rest_follows_the_barometric_formula_at_the_grounds_temperature():
    state = solve(
        line(gas=IDEAL, elevations=(0, 1500, -200), temperature=320.0, soil=Soil(280.0)), p_in=7e6, inflow=0.0
    )
    assert state.temperature == pytest.approx(280.0, abs=1e-3)
    assert state.pressure == pytest.approx(
        7e6 * np.exp(-9.80665 * state.elevations / (IDEAL_R * 280)), rel=1e-6
    )


def test_reversed_flow_is_the_mirror_image():
    forwards = solve(line(elevations=(0, 700, 200), temperature=310.0), p_in=7e6, p_out=5e6)
    backwards = solve(line(elevations=(200, 700, 0), temperature=310.0), p_in=5e6, p_out=7e6)
    assert -backwards.flow[::-1] == pytest.approx(forwards.flow, rel=1e-7)
    assert backwards.temperature[::-1] == pytest.approx(forwards.temperature, abs=1e-4)


def test_an_offtake_can_draw_from_both_ends():
    state = solve(line(joints=(Joint(50e3, 200.0),)), p_in=7e6, p_out=7e6)
    assert state.flow[[0, -1]] == pytest.approx([100.0, -100.0], rel=1e-6)


def test_any_two_end_values_give_the_same_state():
    pipe = line(elevations=(0, 500, 100), joints=(Joint(30e3, -20.0), Joint(70e3, 35.0)))
    first = solve(pipe, p_in=7e6, inflow=150.0)
    assert solve(pipe, p_in=7e6, p_out=first.pressure[-1]).flow[0] == pytest.approx(150.0, rel=1e-6)
    assert solve(pipe, inflow=150.0, p_out=first.pressure[-1]).pressure[0] == pytest.approx(7e6, rel=1e-6)


def test_a_station_short_of_power_gives_what_it_can():
    def run(power):
        return solve(
            line(joints=(Joint(50e3, booster=Booster(8e6, most_power=power)),)), p_in=6e6, inflow=150.0
        )

    assert run(math.inf).pressure.max() == pytest.approx(8e6)
    weak = run(5e6)
    assert weak.power.sum() == pytest.approx(5e6) and 6e6 < weak.pressure.max() < 7.9e6


def test_the_line_search_solves_what_plain_newton_cannot():
    pipe, ends = line(**FIXED), (End(P, 7e6), End(P, 1e6))
    equations = Equations(pipe, grid_of(pipe, 500.0, np.empty(0)), 7e6, Progress())
    equations.hold(*ends)
    guess = first_guess(equations, *ends)
    guess[:, FLOW] = 1.0  # a trickle, at which friction has next to no slope
    assert equations.solve(guess, line_search=False) is None
    expected = exact_flow(7e6, 1e6)
    assert equations.solve(guess)[0, FLOW] == pytest.approx(expected, rel=1e-4)


def test_too_much_flow_is_refused_with_the_most_that_the_line_carries():
    pipe = line(**FIXED)
    with pytest.raises(InfeasibleError, match="cannot carry") as refusal:
        solve(pipe, p_in=7e6, inflow=400.0)
    most = float(re.search(r"can carry is (\d+)", str(refusal.value))[1]) / 86400 * GAS.standard_density
    assert most == pytest.approx(exact_flow(7e6, np.linspace(1e5, 1e6)).max(), rel=3e-3)
    assert solve(pipe, p_in=7e6, inflow=most).pressure.min() > 1e5


@pytest.mark.parametrize("seed", range(12))
def test_any_line_is_solved_soundly_or_refused_with_a_rate_that_works(seed):
    random = np.random.RandomState(seed)
    inner_diameter, p_in = random.uniform(0.1, 1.4), random.uniform(1e6, 12e6)
    length, elevations = 10 ** random.uniform(3.3, 5.5), random.uniform(0, 200, 9)
    pipe = line(length, inner_diameter, elevations=elevations, temperature=random.uniform(275, 340))
    flow = random.choice([1e-4, 0.05, 0.7, 2.0]) * p_in * inner_diameter**2.5 / math.sqrt(2200 * length)
    try:
        state = solve(pipe, p_in=p_in, inflow=flow)
    except InfeasibleError as error:
        flow = float(re.search(r"can carry is (\d+)", str(error))[1]) / 86400 * GAS.standard_density
        state = solve(pipe, p_in=p_in, inflow=flow)
    assert state.pressure.min() > 0.99e5 and state.flow == pytest.approx(flow)
