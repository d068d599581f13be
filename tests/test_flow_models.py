"""The flow models against their papers, closed forms and `fluids`."""

import math
from collections import Counter
from dataclasses import replace

import fluids
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pipeplan.core.errors import InputError
from pipeplan.core.fluids import natural_gas
from pipeplan.core.fluids.fluid import Fluid
from pipeplan.core.hydraulics.beggs_brill import PATTERNS
from pipeplan.core.hydraulics.compressible import BeggsBrill, Compressible
from pipeplan.core.hydraulics.flanigan import Flanigan
from pipeplan.core.hydraulics.flow import SINES
from pipeplan.core.hydraulics.friction import darcy_factor
from pipeplan.core.hydraulics.liquid import Liquid
from pipeplan.core.hydraulics.marching import state_at
from pipeplan.core.inputs.units import BARREL, DAY, FOOT, GRAVITY, INCH, MILE, POUND, PSI, RANKINE, SCF

SHAMIR = Flanigan(
    p_in=880 * PSI,
    p_out=815 * PSI,
    diameter=12.17 * INCH,
    gas_rate=73e6 * SCF / DAY,
    liquid_rate=7.30 * 73 * BARREL / DAY,
    gas_gravity=0.7,
    liquid_density=51.2 * POUND / FOOT**3,
    temperature=549.67 * RANKINE,
    z=0.867,
)
DRY = Compressible(p_in=7e6, p_out=5e6, diameter=0.3, gas_rate=25.0)
WET = BeggsBrill(p_in=7e6, p_out=5e6, diameter=0.3, gas_rate=25.0, liquid_rate=0.006)
OIL = Liquid(p_in=3e6, p_out=5e5, p_min=1e5, diameter=0.3, liquid_rate=0.1)


def uniform(length, rise, pieces=1):
    return np.full(pieces, length / pieces), np.full(pieces, rise / pieces)


def hills(length, pieces=800):
    along = np.linspace(0, length, pieces + 1)
    rises = np.diff(40 * np.sin(along / 700) + along / 200)
    return np.hypot(np.diff(along), rises), rises


def test_friction_factor_is_laminar_then_colebrook_without_a_jump():
    assert darcy_factor(1000, 1e-3) == 0.064
    for reynolds in np.geomspace(4000, 1e9, 12):
        for roughness in (0, 1e-5, 1e-3, 0.05):
            assert darcy_factor(reynolds, roughness) == approx(fluids.Clamond(reynolds, roughness), rel=1e-9)
    reynolds = np.linspace(1900, 4100, 2201)
    factors = np.array([darcy_factor(each, 1e-4) for each in reynolds])
    assert np.abs(np.diff(factors)).max() < 2e-5
    assert (np.diff(factors * reynolds**2) > 0).all()


def test_z_satisfies_the_published_equation_over_its_whole_range():
    a = (0, 0.3265, -1.07, -0.5339, 0.01569, -0.05165, 0.5475, -0.7361, 0.1844, 0.1056, 0.6134, 0.721)
    for t in (0.9, 1.0, 1.02, 1.05, 1.2, 1.5, 2, 3):
        for p in np.geomspace(0.01, 30, 25):
            z = natural_gas.reduced_z(p, t)
            r = 0.27 * p / (z * t)
            assert z == approx(
                1
                + (a[1] + a[2] / t + a[3] / t**3 + a[4] / t**4 + a[5] / t**5) * r
                + (a[6] + a[7] / t + a[8] / t**2) * r**2
                - a[9] * (a[7] / t + a[8] / t**2) * r**5
                + a[10] * (1 + a[11] * r**2) * r**2 / t**3 * math.exp(-a[11] * r**2)
            )


def test_z_and_viscosity_are_near_published_values():
    assert natural_gas.z_factor(847.5 * PSI, SHAMIR.temperature, 0.7) == approx(0.867, rel=0.01)
    # Methane at 300 K and 1 atm has 11.1 µPa·s.
    assert natural_gas.gas_viscosity(0.653, 300, 0.554) == approx(11.1e-6, rel=0.04)


def test_flanigan_gives_shamirs_figures():
    per_length, per_ascent = SHAMIR.coefficients()
    assert SHAMIR.gas_velocity / FOOT == approx(15.729, abs=5e-4)
    assert SHAMIR.efficiency == approx(0.8832, abs=1e-4)
    assert SHAMIR.panhandle_factor == approx(800.27, rel=1e-4)
    assert per_length * MILE / PSI == approx(6.26, abs=0.005)
    assert per_ascent * FOOT / PSI == approx(0.058, abs=5e-4)


def test_flanigan_gives_shamirs_table_2():
    x = np.array([0, 4560, 7395, 10400, 12800, 16900, 20200, 23800, 26000, 30500]) * FOOT
    y = np.array([0, -332, -1050, -995, -415, -581, -498, -249, 374, 0]) * FOOT
    z = np.array([395, 413, 318, 200, 300, 110, 170, 70, 120, -10]) * FOOT
    lengths, rises = np.hypot(np.diff(x), np.diff(y)), np.diff(z)
    assert lengths.sum() / FOOT == approx(30_786.2, abs=0.1)
    assert rises[rises > 0].sum() / FOOT == approx(228.0)
    march = SHAMIR.march(lengths, rises)
    # The paper multiplies by its rounded 0.00119 psi/ft, where 6.26 psi a mile is 0.001186.
    assert march.drop / PSI == approx(49.9, abs=0.25)
    assert march.shortfall < 0 and not march.warnings


def test_flanigan_gives_the_wake_coefficients():
    wake = replace(SHAMIR, p_out=760 * PSI, liquid_rate=533 * BARREL / DAY)
    assert wake.coefficients() == approx((27.45, 1274.1), rel=2e-4)
    assert wake.available == approx(827.4e3, abs=50)


def test_flanigans_friction_never_grows_as_the_gas_dries():
    flows = [replace(SHAMIR, liquid_rate=rate) for rate in (1e-2, 1e-3, 1e-4, 1e-6, 1e-9, 0)]
    frictions = [flow.coefficients()[0] for flow in flows]
    assert frictions == sorted(frictions, reverse=True)
    assert "too dry" in flows[-1].march(*uniform(100, 0)).warnings[0]


def test_beggs_brill_agrees_with_fluids_in_every_pattern_up_and_down():
    random, seen = np.random.default_rng(1), Counter()
    density = natural_gas.gas_density(3e6, WET.temperature, 0.65, 0.9)
    for _ in range(1500):
        speed, angle = 10 ** random.uniform(-0.7, 1.3), random.uniform(-60, 60)
        fraction = 10 ** random.uniform(-3, -0.01)
        volume = speed * math.pi / 4 * 0.1**2
        gas, liquid = (1 - fraction) * volume * density, fraction * volume * 850
        flow = BeggsBrill(
            3e6, diameter=0.1, gas=Fluid(0.65, z=0.9, viscosity=1.2e-5), liquid_rate=liquid / 850
        )
        flow = replace(flow, gas_rate=gas / natural_gas.standard_density(0.65))
        march = flow.march(*uniform(0.01, 0.01 * math.sin(math.radians(angle))))
        holdup = march.holdup[1]
        if not 0 < holdup < 0.999999:  # fluids leaves it unbounded
            continue
        mass = gas + liquid
        theirs = fluids.Beggs_Brill(
            mass, gas / mass, 850, density, 2e-3, 1.2e-5, 0.03, 3e6, 0.1, angle, 4.5e-5, L=0.01
        )
        assert march.drop == approx(theirs, rel=1e-4, abs=1e-5)
        seen[march.regime[1], angle > 0] += 1
        seen["1 < y < 1.2"] += 1 < fraction / holdup**2 < 1.2
    assert min(seen[pattern, up] for pattern in PATTERNS[:4] for up in (True, False)) >= 5
    assert seen["1 < y < 1.2"] >= 20


def test_holdup_stays_within_its_bounds_at_extreme_rates():
    for gas_rate in (0, 1e-9, 1e-3, 1, 25):
        for liquid_rate in (0, 1e-14, 1e-7, 1e-3, 0.2):
            stream = replace(WET, gas_rate=gas_rate, liquid_rate=liquid_rate).stream
            for sine in SINES[::32]:
                gradient, holdup, _, _ = state_at(stream, 7e6, sine)
                assert 0 <= holdup <= 1 and math.isfinite(gradient)


def test_beggs_brill_passes_into_single_phase_flow():
    profile = hills(10_000)
    oil = replace(WET, liquid_rate=OIL.liquid_rate)
    for trace, within in ((0, 1e-9), (1e-12, 1e-3)):
        assert replace(WET, liquid_rate=trace).march(*profile).drop == approx(
            DRY.march(*profile).drop, within
        )
        assert replace(oil, gas_rate=trace).march(*profile).drop == approx(OIL.march(*profile).drop, within)


@pytest.mark.parametrize("pieces", [1, 7, 500])
@pytest.mark.parametrize("height", [300, -300])
def test_a_vertical_column_weighs_rho_g_h_at_any_step(pieces, height):
    column = uniform(300, height, pieces)
    for flow in (replace(OIL, liquid_rate=0), replace(WET, gas_rate=0, liquid_rate=1e-12)):
        assert flow.march(*column).drop == approx(850 * GRAVITY * height)
    per_pascal = natural_gas.gas_density(1.0, WET.temperature, 0.65, 0.9)
    barometric = 7e6 * (1 - math.exp(-per_pascal * GRAVITY * height))
    assert replace(WET, gas_rate=0, liquid_rate=0, gas=Fluid(0.65, z=0.9)).march(*column).drop == approx(
        barometric, rel=1e-5
    )


@pytest.mark.parametrize("pieces", [1, 1000])
def test_gas_on_the_level_follows_the_isothermal_equation(pieces):
    flow = replace(DRY, gas=Fluid(0.65, z=0.9, viscosity=1.2e-5))
    mass = 25 * natural_gas.standard_density(0.65)
    factor = fluids.Clamond(4 * mass / (math.pi * 0.3 * 1.2e-5), 4.5e-5 / 0.3)
    density = natural_gas.gas_density(7e6, flow.temperature, 0.65, 0.9)
    outlet = 7e6 - flow.march(*uniform(90e3, 0, pieces)).drop
    assert fluids.isothermal_gas(density, factor, P1=7e6, P2=outlet, L=90e3, D=0.3) == approx(mass, rel=1e-5)


@pytest.mark.parametrize("flow", [DRY, WET])
def test_pressure_that_runs_out_is_located_and_a_longer_line_misses_by_more(flow):
    far, farther = flow.march(*uniform(600e3, 0, 600)), flow.march(*uniform(700e3, 0, 700))
    assert far.starved_at == farther.starved_at and 0 < far.shortfall < farther.shortfall < np.inf
    just_short = flow.march(*uniform((far.starved_at - 1) * 1e3, 0, far.starved_at - 1))
    assert just_short.starved_at is None and just_short.drop > 0.85 * flow.p_in


def test_a_liquid_regains_its_head_but_a_summit_starves_it():
    level = OIL.march(*uniform(4000, 0))
    assert level.drop == approx(fluids.one_phase_dP(85, 850, 2e-3, 0.3, 4.5e-5, 4000))
    low, high = (OIL.march(np.array([2000.0, 2000.0]), np.array([top, -top])) for top in (200.0, 400.0))
    assert low.drop == approx(level.drop) and high.drop == approx(level.drop)
    assert low.shortfall < 0 < high.shortfall and high.starved_at == 1


@pytest.mark.parametrize("flow", [SHAMIR, OIL, DRY, WET])
def test_gradients_add_up_to_the_march_of_a_line_that_just_meets_the_limit(flow):
    lengths, rises = hills(20_000)
    if isinstance(flow, Compressible):
        flow = replace(flow, p_out=flow.p_in - flow.march(lengths, rises).drop)
    march, linear = flow.march(lengths, rises), flow.gradients()
    drop = np.interp(rises / lengths, SINES, linear.drop) @ lengths + linear.per_elevation * rises.sum()
    assert linear.drop.min() >= 0 and linear.exact == (not isinstance(flow, Compressible))
    assert drop == approx(march.drop, rel=1e-9 if linear.exact else 0.005)
    if linear.inventory is not None:
        assert np.interp(rises / lengths, SINES, linear.inventory) @ lengths == approx(march.inventory, 0.005)


@pytest.mark.parametrize(
    ("flow", "words"),
    [
        (replace(DRY, gas_rate=120), "erosional velocity"),
        (replace(OIL, liquid_rate=0.4), "erosional velocity"),
        (replace(SHAMIR, gas_rate=150), "erosional velocity"),
        (replace(OIL, liquid=Fluid.liquid(850, 0.12)), "between laminar and turbulent"),
        (replace(DRY, gas=Fluid(1.5)), "Z is calculated outside"),
        (replace(WET, liquid=Fluid.liquid(850, 0.1)), "Beggs-Brill is used outside its range"),
    ],
)
def test_warnings(flow, words):
    assert words in " ".join(flow.march(*uniform(100, 0)).warnings)


@pytest.mark.parametrize("flow", [DRY, WET, OIL])
def test_an_ordinary_flow_has_no_warning_and_an_impossible_one_is_refused(flow):
    assert not flow.march(*uniform(100, 0)).warnings
    with pytest.raises(InputError, match="diameter is 0"):
        replace(flow, diameter=0)


@pytest.mark.realdata
def test_z_of_sweet_gases_is_near_gerg_2008(data):
    masses = pd.read_csv(data / "gas/aga8_gases.csv", index_col=0).loc["molar_mass_g_mol"]
    table = pd.read_csv(data / "gas/aga8_z.csv").query("gas in ['Gulf Coast', 'Amarillo', 'Ekofisk']")
    ours = [natural_gas.z_factor(r.P_MPa * 1e6, r.T_K, masses[r.gas] / 28.9647) for r in table.itertuples()]
    errors = np.abs(ours / table.Z_gerg2008 - 1)
    assert errors.max() < 0.04 and errors.mean() < 0.01
