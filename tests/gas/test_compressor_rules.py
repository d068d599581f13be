"""New stations under their rules and a price book: against brute force, and beside lines that were built."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pipeplan.core import CostModel
from pipeplan.core.progress import Progress
from pipeplan.core.stations.compressors.bound import lower_bound
from pipeplan.core.stations.compressors.discretised import DiscretisedLine
from pipeplan.core.stations.compressors.problem import CompressorSite, CompressorSizing
from pipeplan.core.stations.compressors.stages import COST
from pipeplan.core.stations.compressors.sweep import sweep
from support.gas import compressor_problem, line, write_csv, write_route
from support.running import RefusedError

TARGETS = np.linspace(7.5e6, 8.5e6, 5)


def brute_force(discretised, sizing):
    """Over every choice of bypass or discharge pressure. The rules are applied to whole plans."""
    states, built = discretised.start(), np.zeros((1, 0), bool)
    for index, station in enumerate((*discretised.problem.stations, None)):
        states, fates, _ = discretised.march(index, states)
        states, built = states[fates[:, 0] == 0], built[fates[:, 0] == 0]
        if station:
            raised = discretised.boost(station, states, TARGETS)[0]
            ratios = (TARGETS + (sizing.loss or 0)) / states[:, :1]
            rows, columns = np.nonzero(np.isfinite(raised[..., COST]) & (ratios >= sizing.least_ratio))
            built = np.column_stack(
                [np.vstack([built, built[rows]]), [False] * len(states) + [True] * len(rows)]
            )
            states = np.vstack([states, raised[rows, columns]])
    at = np.array([station.at for station in discretised.problem.stations])
    kept = [
        state[COST]
        for state, own in zip(states, built)
        if state[0] >= discretised.problem.limits.p_out
        and own.sum() <= (sizing.most_stations or 99)
        and (np.diff(at[own]) >= sizing.min_spacing).all()
    ]
    return min(kept, default=math.inf)


@pytest.mark.parametrize("book", ["united_states", "europe"])
@pytest.mark.parametrize("rules", [{}, {"most_stations": 2}, {"min_spacing": 150e3}, {"least_ratio": 1.45}])
def test_stations_match_brute_force_and_lie_above_the_bound(book, rules):
    sizing = CompressorSizing(standby=1, loss=1e5, largest_unit=6e6, burns_gas=False, **rules)
    sites = tuple(CompressorSite(at * 1e3, buildable=True) for at in (0, 60, 130, 190, 260, 330))
    costs = CostModel.read(book, energy_price="2 /kWh")
    problem = compressor_problem(line(400e3, 0.8), sites, 150.0, 6e6, 6e6, 8.5e6, 3e6, costs, sizing=sizing)
    free = DiscretisedLine(replace(problem, sizing=replace(sizing, least_ratio=1.0)))
    (plan,) = sweep(DiscretisedLine(problem), Progress(), extra=[TARGETS] * len(sites)).plans
    assert plan.cost == pytest.approx(brute_force(free, sizing), rel=1e-9)
    assert bool(rules) == (plan.cost > brute_force(free, CompressorSizing(loss=1e5)) * 1.0001)
    total = problem.pipeline(plan).bill.annual_cost
    assert total - costs.bill([(problem.pipe, 400e3)], ()).annual_cost == pytest.approx(plan.cost, rel=1e-9)
    assert (
        (0.5 if rules else 0.8) * total
        < lower_bound([problem], 2 * total, problem.duty.temperature, Progress())
        < total
    )


@pytest.fixture
def design(run, tmp_path):
    def design(km, **values):
        route = write_route(tmp_path / "route.geojson", km * 1e3)
        return run("compressordesign", ROUTE=route, PRICE_BOOK=0, OUTPUT=tmp_path / "stations.gpkg", **values)

    return design


def test_alliance_at_its_size_gets_about_its_stations_and_they_run_at_that_cost(design, run, tmp_path):
    pressures = {"P_IN": "1500 psig", "P_OUT": "1000 psig", "P_MAX": "1935 psig"}
    made = design(
        1429,
        GAS_RATE="1600 MMscf/d",
        INNER_DIAMETERS="NPS 36",
        ROUGHNESS="0.01",
        SITE_SPACING="20",
        **pressures,
    )
    assert 5 <= made["STATION_COUNT"] <= 10 and 0 < made["GAP"] < 10
    operated = run("compressoroperation", ROUTE=tmp_path / "route.geojson", STATIONS=made["OUTPUT"])
    assert operated["PRESENT_COST"] == pytest.approx(made["PRESENT_COST"], rel=1e-3)


def test_hydrogen_keeps_its_own_limits_and_dense_co2_gets_pumps(design, run, tmp_path):
    given = {
        "FLUID": "hydrogen",
        "GAS_RATE": "30 kg/s",
        "P_IN": "5500",
        "P_MAX": "8000",
        "PROFILE": "TEMPORARY_OUTPUT",
    }
    made = design(150, INNER_DIAMETERS="NPS 20", SITE_SPACING="10", **given)
    assert max((row["pd_kpa"] + 100) / row["ps_kpa"] for row in made.rows()) <= 1.5
    built = {"ROUTE": tmp_path / "route.geojson", "STATIONS": made["OUTPUT"], "PROFILE": "TEMPORARY_OUTPUT"}
    for result in (made, run("compressoroperation", **built)):
        assert max(row["v_m_s"] for row in result.rows("PROFILE") if row["km"] > 0) <= 40
    with pytest.raises(RefusedError, match="MAX_STATIONS"):
        design(150, INNER_DIAMETERS="NPS 20", SITE_SPACING="10", MAX_STATIONS=0, **given)
    dense = {"FLUID": "CO2", "GAS_RATE": "150 kg/s", "P_IN": "11000", "P_OUT": "10000", "P_MAX": "15000"}
    made = design(100, INNER_DIAMETERS="NPS 16", STATION_COST="0", **dense)
    assert "priced as pumps" in made.warnings
    assert made.rows()[0]["cost_yr"] == pytest.approx(
        made.rows()[0]["power_kw"]
        * (1110 * 251.107 / 195.3 * (0.08 / (1 - 1.08**-30) + 0.04) + 8760 * 0.0682 / 0.95),
        rel=1e-4,
    )


@pytest.mark.realdata
def test_the_outlet_of_an_offshore_line_is_followed(run, data, tmp_path):
    seconds, _, p_in, t_in, m_out, p_out, _ = np.loadtxt(
        data / "gas/offshore_transient.csv", delimiter=",", skiprows=1
    ).T
    rows = (
        f"{time / 3600},{pressure / 1e3},{rate} kg/s" for time, pressure, rate in zip(seconds, p_in, m_out)
    )
    result = run(
        "gassimulation",
        ROUTE=write_csv(tmp_path / "line.csv", "km,elevation", "0,0", "826,70"),
        SCHEDULE=write_csv(tmp_path / "ends.csv", "hour,p_in,gas_rate", *rows),
        INNER_DIAMETER="1016",
        ROUGHNESS="0.001",
        TEMPERATURE=f"{t_in.mean()} K",
        HEAT_TRANSFER="15",
        CELL_LENGTH="10 km",
        TIME_STEP="15 min",
        COMPOSITION="CH4=93.04; C2H6=3.68; C3H8=0.61; isobutane=0.34; n-butane=0.09; isopentane=0.06; "
        "n-pentane=0.02; hexane=0.11; N2=1.67; CO2=0.38",
        SERIES="TEMPORARY_OUTPUT",
    )
    hours, ours = np.array([(row["hour"], row["p_out_kpa"]) for row in result.rows("SERIES")]).T
    misses = (np.interp(seconds / 3600, hours, ours) - p_out / 1e3)[seconds > 24 * 3600]
    assert np.sqrt(np.mean(misses**2)) < 30
