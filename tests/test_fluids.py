"""Fluids against CoolProp's values, and lines that would change phase."""

import csv
import json
import re
import shutil
import sys

import numpy as np
import pytest
from shapely.geometry import LineString

from pipeplan.core import Duty, Fluid, Pipe
from pipeplan.core.fluids import named
from support.fields import CRS, write_raster
from support.running import RefusedError


@pytest.fixture(scope="module")
def level(tmp_path_factory):
    """A level line of 100 km."""
    import geopandas

    folder = tmp_path_factory.mktemp("level")
    write_raster(folder / "dem.tif", np.zeros((220, 8)), 500.0)
    geopandas.GeoDataFrame(geometry=[LineString([(1000, 1000), (1000, 101_000)])], crs=CRS).to_file(
        folder / "line.gpkg"
    )
    return {
        "DEM": folder / "dem.tif",
        "ROUTE": folder / "line.gpkg",
        "PIPE_COST": "100",
        "ROUGHNESS": "0.045",
    }


@pytest.fixture
def without_pyaga8(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyaga8", None)


# By CoolProp and Colebrook.
@pytest.mark.parametrize(
    ("fluid", "celsius", "mm", "kg_s", "bar", "outlet"),
    [
        ("CO2", 25, 400, 150, 150, 12_414),
        ("CO2", 40, 400, 150, 150, 12_047),
        ("CO2", 40, 400, 30, 40, 2_668),
        ("hydrogen", 15, 500, 15, 100, 9_061),
    ],
)
@pytest.mark.parametrize("as_composition", [False, True])
def test_drops_of_co2_and_hydrogen(
    run, level, without_pyaga8, fluid, celsius, mm, kg_s, bar, outlet, as_composition
):
    chosen = {"COMPOSITION": f"{fluid}=100"} if as_composition else {"FLUID": fluid}
    values = {
        "TEMPERATURE": str(celsius),
        "INNER_DIAMETER": str(mm),
        "GAS_RATE": f"{kg_s} kg/s",
        "P_IN": f"{bar} bar",
    }
    done = run("evaluateroute", FLOW_MODEL=3, **level, **chosen, **values)
    assert done["PRESSURE_DROP"] == pytest.approx(100 * bar - outlet, rel=0.003)


@pytest.mark.realdata
def test_co2_against_coolprop(data):
    co2 = Fluid.named("CO2")
    with (data / "fluids" / "co2.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        state = f"{row['p_mpa']} MPa", f"{row['t_c']} C"
        assert co2.density_at(*state) == pytest.approx(float(row["density_kg_m3"]), rel=0.002), row
        assert co2.viscosity_at(*state) == pytest.approx(float(row["viscosity_pa_s"]), rel=0.02), row


@pytest.mark.parametrize(
    ("fluid", "kpa", "share"),
    [
        (Fluid.named("propane"), 732, 0.002),
        (Fluid.named("CO2"), 5087, 0.002),
        ("CO2=98; N2=2", 6050, 0.005),
        ("CO2=96; N2=4", 6920, 0.005),
    ],
)
def test_vapour_pressure_at_15_degrees(fluid, kpa, share):
    fluid = Fluid.mixture(fluid) if isinstance(fluid, str) else fluid
    assert fluid.saturation(288.15)[1] == pytest.approx(1e3 * kpa, rel=share)


@pytest.mark.parametrize("rate", ["5 Mtpa", "5 Mt/yr", "570.776 t/h", "158.549 kg/s"])
def test_mass_rates(rate):
    assert Duty("CO2", rate, "110 bar").rate == pytest.approx(5e9 / (365 * 86400), rel=1e-3)


@pytest.mark.parametrize("size", ["NPS 24", "DN600", '24" STD', "609.6 x 9.525 mm", '24" sch 20'])
def test_one_pipe_by_many_names(size):
    assert Pipe.named(size).inner_diameter == pytest.approx(23.25 * 0.0254)


def test_a_line_that_boils_is_told_what_would_do(run, level):
    values = {"FLOW_MODEL": 3, "FLUID": "CO2", "GAS_RATE": "150 kg/s", "INNER_DIAMETER": "400", **level}
    done = run("evaluateroute", P_IN="70 bar", **values)
    assert not done.rows()[0]["feasible"]
    working = re.search(r"from boiling.* at KP \d+.*A P_IN of ([\d,.]+ kPa)", done.warnings)[1]
    assert run("evaluateroute", P_IN=working, **values).rows()[0]["feasible"]


def test_no_route_is_given_that_boils(run, level):
    ends = {"START": f"1000,1000 [PROJ:{CRS}]", "END": f"1000,101000 [PROJ:{CRS}]", "DEM": level["DEM"]}
    values = {"FLOW_MODEL": 4, "FLUID": "propane", "LIQUID_RATE": "20 kg/s", "INNER_DIAMETER": "250", **ends}
    with pytest.raises(
        RefusedError, match=r"from boiling.* at KP \d+.*Raise the inlet pressure to"
    ) as refusal:
        run("routeastar", P_IN="1200", **values)
    working = re.search(r"inlet pressure to ([\d,.]+ kPa)", str(refusal.value))[1]
    assert run("routeastar", P_IN=working, **values).rows()[0]["p_low_kpa"] > 732


@pytest.mark.parametrize(("fluid", "p_in", "boils"), [("propane", "1200", 732), ("CO2", "8000", 5087)])
def test_pumps_keep_the_line_above_its_vapour_pressure(run, level, fluid, p_in, boils):
    values = {
        "FLUID": fluid,
        "LIQUID_RATE": "150 kg/s",
        "P_IN": p_in,
        "P_OUT": "300",
        "P_MAX": "12000",
        "INNER_DIAMETERS": "300",
    }
    done = run("pumpdesign", ROUTE=level["ROUTE"], DEM=level["DEM"], PROFILE="memory:", **values)
    assert (
        boils
        < min(row["p_kpa"] for row in done.rows("PROFILE"))
        <= max(row["p_kpa"] for row in done.rows("PROFILE"))
        <= 12_001
    )


@pytest.mark.parametrize(
    ("fluid", "rate", "p_in", "p_max"),
    [("hydrogen", "40 kg/s", "7000", "8000"), ("CO2", "60 kg/s", "2500", "3500")],
)
def test_compressors_for_other_gases(run, level, without_pyaga8, fluid, rate, p_in, p_max):
    values = {
        "FLUID": fluid,
        "GAS_RATE": rate,
        "P_IN": p_in,
        "P_OUT": p_in,
        "P_MAX": p_max,
        "INNER_DIAMETERS": "500",
    }
    done = run("compressordesign", ROUTE=level["ROUTE"], DEM=level["DEM"], PROFILE="memory:", **values)
    assert done.rows("PROFILE")[-1]["p_kpa"] >= float(p_in) - 1


def test_a_pure_fluid_is_one_data_file(run, level, tmp_path, monkeypatch):
    shutil.copytree(named.FOLDER, tmp_path / "data")
    monkeypatch.setattr(named, "FOLDER", tmp_path / "data")
    liquid = {
        "temperature": [273.15, 313.15],
        "density": [1260.0] * 2,
        "viscosity": [1.4] * 2,
        "vapour_pressure": [0.01, 0.1],
    }
    (tmp_path / "data" / "glycerol.json").write_text(
        json.dumps({"version": 1, "source": "An assumption", "liquid": liquid})
    )
    done = run(
        "evaluateroute",
        FLOW_MODEL=4,
        FLUID="glycerol",
        LIQUID_RATE="12.6 kg/s",
        INNER_DIAMETER="500",
        **level,
    )
    assert 1e3 * done["PRESSURE_DROP"] == pytest.approx(
        128 * 1.4 * 1e5 * 0.01 / (np.pi * 0.5**4), rel=1e-3
    )  # Hagen-Poiseuille


def test_a_named_oil_flows_beside_a_composed_gas(run, level):
    values = {
        "FLOW_MODEL": 2,
        "COMPOSITION": "methane=100",
        "GAS_RATE": "2e6",
        "LIQUID_RATE": "500",
        "P_IN": "7000",
        "INNER_DIAMETER": "400",
        **level,
    }
    typed = run("evaluateroute", LIQUID_DENSITY="860", LIQUID_VISCOSITY="10", SURFACE_TENSION="28", **values)
    assert run("evaluateroute", FLUID="crude", **values)["PRESSURE_DROP"] == pytest.approx(
        typed["PRESSURE_DROP"]
    )
