import csv
import sys

import numpy as np
import pytest

from pipeplan.core.errors import InputError, MissingPackageError
from pipeplan.core.fluids import lookup
from pipeplan.core.fluids.components import COMPONENTS, parse_composition
from pipeplan.core.fluids.fluid import Fluid
from pipeplan.core.fluids.mixture import Mixture
from pipeplan.core.fluids.phases import condenses
from pipeplan.core.hydraulics.gas.validity import check_given, state_warnings
from support.gas import GAS, IDEAL, IDEAL_R, METHANE


def mixture(text, **more):
    return Fluid(composition=parse_composition(text), **more)


def tabled_z(gas, pressure, temperature):
    density = lookup.density_at(gas.table, pressure, temperature)
    return pressure * gas.molar_mass / (density * 8.314462618 * temperature)


@pytest.fixture(scope="module")
def nist(data):
    """Each gas's composition as text, its molar mass, and its states."""
    *shares, masses = csv.DictReader((data / "gas/aga8_gases.csv").open())
    states = list(csv.DictReader((data / "gas/aga8_z.csv").open()))
    assert len(states) == 60
    return [
        (
            ";".join(f"{row['component_mol_pct']}={row[name]}" for row in shares),
            float(masses[name]),
            [state for state in states if state["gas"] == name],
        )
        for name in dict.fromkeys(state["gas"] for state in states)
    ]


@pytest.mark.realdata
@pytest.mark.parametrize(("detail", "column"), [(True, "Z_detail"), (False, "Z_gerg2008")])
def test_z_by_composition_meets_nist_even_through_the_solvers_table(nist, detail, column):
    errors = []
    for text, _, states in nist:
        gas = mixture(text, detail=detail)
        for state in states:
            at = 1e6 * float(state["P_MPa"]), float(state["T_K"])
            errors.append(np.array([gas.z_factor(*at), tabled_z(gas, *at)]) / float(state[column]) - 1)
    assert np.abs(errors).max() < 2.5e-6


@pytest.mark.realdata
def test_z_by_gravity_is_as_near_to_nist_as_the_manual_says(nist):
    worst = [
        max(
            abs(
                Fluid(mass / 28.9647).z_factor(1e6 * float(s["P_MPa"]), float(s["T_K"]))
                / float(s["Z_gerg2008"])
                - 1
            )
            for s in states
        )
        for _, mass, states in nist
    ]
    assert np.all(np.sort(worst) < np.array([0.008, 0.015, 0.035, 0.087, 0.116]) + 5e-4)


def test_z_of_the_21_component_example_of_aga8():
    """The example in NIST's reference code, at 400 K and 50 MPa."""
    shares = (77.824, 2, 6, 8, 3, 0.15, 0.3, 0.05, 0.165, 0.215, 0.088, 0.024, 0.015, 0.009, 0.4, 0.5, 0.2)
    text = ";".join(f"{part.name}={x}" for part, x in zip(COMPONENTS, (*shares, 0.01, 0.25, 0.7, 0.1)))
    assert mixture(text).z_factor(50e6, 400.0) == pytest.approx(1.174690666383717, rel=1e-7)
    assert mixture(text, detail=True).z_factor(50e6, 400.0) == pytest.approx(1.173801364147326, rel=1e-7)


def test_the_table_of_a_hydrogen_blend_follows_the_equation_between_its_rows():
    gas = mixture("CH4=75; H2=20; C2=5")
    equation, random = Mixture(gas.composition, False), np.random.RandomState(1)
    for pressure, temperature in zip(random.uniform(1e5, 25e6, 40), random.uniform(255, 420, 40)):
        z, enthalpy, _ = equation.state(pressure, temperature)
        assert tabled_z(gas, pressure, temperature) == pytest.approx(z, rel=1e-5)
        tabled = lookup.enthalpy_at(gas.table, pressure, temperature)
        assert tabled == pytest.approx(enthalpy / gas.molar_mass, abs=10)


def throttled(gas):
    """Kelvins gained from 8 to 5 MPa, starting at 290 K."""
    return lookup.temperature_at(gas.table, 5e6, lookup.enthalpy_at(gas.table, 8e6, 290.0), 290.0) - 290


def test_joule_thomson_cooling_by_gravity_is_near_that_of_gerg_and_hydrogen_warms():
    real = mixture("C1=93; C2=5; C3=1; N2=1")
    assert throttled(Fluid(real.molar_mass / 0.0289647)) == pytest.approx(throttled(real), rel=0.1)
    assert throttled(IDEAL) == pytest.approx(0, abs=1e-6)
    assert throttled(mixture("hydrogen=100")) > 0


def test_isentropic_head_meets_the_closed_form_for_argon_and_the_integral_of_v_dp():
    argon = mixture("Ar=100", z=1.0)
    expected = 2.5 * 8.314462618 / 0.039948 * 280 * (1.8**0.4 - 1)
    assert lookup.isentropic_head(argon.table, 3e6, 280.0, 5.4e6) == pytest.approx(expected, rel=1e-4)
    for gas in (GAS, METHANE):  # along an isentrope, dh = dp/ρ
        start, head = lookup.enthalpy_at(gas.table, 6e6, 290.0), 0.0
        for pressure in np.arange(6.01e6, 9e6, 2e4):
            warm = lookup.temperature_at(gas.table, pressure, start + head + 200, 300.0)
            head += 2e4 / lookup.density_at(gas.table, pressure, warm)
        assert lookup.isentropic_head(gas.table, 6e6, 290.0, 9e6) == pytest.approx(head, rel=5e-4)


def test_a_fixed_z_gives_the_gas_law():
    assert lookup.density_at(IDEAL.table, 7.1e6, 301.0) == pytest.approx(7.1e6 / (IDEAL_R * 301.0))


def test_a_composition_may_be_spelled_in_many_ways():
    plain = parse_composition("methane=90; carbon dioxide=4; n-butane=6")
    assert parse_composition(" CH₄: 90 %;\nco2=4,0; nC4=6 mol%; He=0;") == plain
    assert parse_composition("C1=90, CO2=4, nC4=6") == plain
    assert sum(share for _, share in parse_composition("C1=95; C2=4.5")) == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("metane=100", "'metane' is not a known component. Did you mean methane"),
        ("methane=80; ethane=5", "add up to 85%"),
        ("methane=0.9; ethane=0.1", "not fractions"),
        ("methane=50; CH4=50", "listed twice"),
        ("methane", "has no share"),
        ("methane=110; ethane=-10", "no share in mol %"),
    ],
)
def test_a_faulty_composition_is_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_composition(text)


def test_without_pyaga8_a_composition_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyaga8", None)
    with pytest.raises(MissingPackageError, match=r"pyaga8.*GAS_GRAVITY"):
        mixture("C1=99; N2=1").z_factor(5e6, 290.0)


@pytest.mark.parametrize(
    ("text", "temperature", "dew"),
    [("propane=100", 300.0, 0.998e6), ("CO2=100", 273.15, 3.485e6), ("C1=98; H2O=2", 323.15, 12.35e3 / 0.02)],
)
def test_condensation_begins_at_the_known_vapour_pressure(text, temperature, dew):
    gas, states = mixture(text), (dew * np.array([0.75, 1.25]), np.full(2, temperature))
    assert list(
        condenses(gas.composition, *states) | [gas.phase_at(*state) == "liquid" for state in zip(*states)]
    ) == [False, True]


def test_doubtful_states_are_named_with_their_place():
    at, pressure, temperature = np.array([0.0, 5e4]), np.array([7e6, 5e6]), np.array([350.0, 270.0])
    (wet,) = state_warnings(mixture("C1=85; C3=10; nC5=5"), at, pressure, temperature)
    assert wet.startswith("At KP 50 km") and "condense" in wet
    assert state_warnings(METHANE, at, pressure, temperature) == []
    assert (
        "DETAIL's normal range"
        in state_warnings(mixture("C1=100", detail=True), at, pressure, temperature)[0]
    )
    with pytest.raises(InputError, match="condense"):
        check_given(mixture("propane=100"), 5e6, 290.0)
    with pytest.raises(InputError, match="outside the range"):
        check_given(GAS, 60e6, 290.0)
