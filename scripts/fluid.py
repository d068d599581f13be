"""Writes a pure fluid's data file from CoolProp: `fluid.py NAME FILE [--liquid] [--heating-value MJ/kg]`.

NAME is CoolProp's. The script needs `pip install CoolProp`; Pipeplan itself does not.
"""

import argparse
import json
from pathlib import Path

import CoolProp
import numpy as np
from CoolProp.CoolProp import PropsSI, get_BibTeXKey, get_fluid_param_string
from numpy.polynomial.chebyshev import chebvander2d

COLDEST, HOTTEST, HIGHEST_PRESSURE = 180.0, 500.0, 70e6
TERM = ("n", "d", "t", "l", "eta", "epsilon", "beta", "gamma")
CRITICAL_TERM = ("n", "a", "b", "beta", "A", "B", "C", "D")
VISCOSITY_DEGREES = (7, 4)


def rounded(values):
    return [float(f"{value:.7g}") for value in values]


def liquid(name):
    temperatures = np.arange(273.16, 424.0, 5.0)
    columns = {"density": "D", "viscosity": "V", "vapour_pressure": "P"}
    table = {
        column: rounded(PropsSI(key, "T", temperatures, "Q", 0, name)) for column, key in columns.items()
    }
    tension = rounded([PropsSI("I", "T", 288.15, "Q", 0, name)])[0]
    return {"surface_tension": tension, "liquid": {"temperature": rounded(temperatures), **table}}


def helmholtz(name):
    equation = json.loads(get_fluid_param_string(name, "JSON"))[0]["EOS"][0]
    terms = {"terms": [], "critical_terms": []}
    for group in equation["alphar"]:
        kind = group["type"].removeprefix("ResidualHelmholtz")
        if kind not in ("Power", "Gaussian", "NonAnalytic"):
            raise SystemExit(f"{name}'s equation has terms of the kind {kind}, which Pipeplan does not read.")
        key, names = ("critical_terms", CRITICAL_TERM) if kind == "NonAnalytic" else ("terms", TERM)
        terms[key] += [
            [group[each][at] if each in group else 0 for each in names] for at in range(len(group["n"]))
        ]
    critical, coldest = PropsSI("Tcrit", name), max(PropsSI("Tmin", name), COLDEST)
    temperatures = np.linspace(COLDEST, HOTTEST, 17)
    densest = PropsSI("D", "T", coldest + 20, "P", HIGHEST_PRESSURE, name) * 1.05
    return {
        "molar_mass": equation["molar_mass"],
        "gas_constant": equation["gas_constant"],
        "critical_temperature": critical,
        "critical_pressure": PropsSI("pcrit", name),
        "coldest": coldest,
        "densest": rounded([densest])[0],
        "reducing_temperature": equation["STATES"]["reducing"]["T"],
        "reducing_density": equation["STATES"]["reducing"]["rhomolar"] * equation["molar_mass"],
        **terms,
        "ideal_heat_capacity": [
            rounded([t, PropsSI("CP0MASS", "T", t, "D", 1e-6, name)]) for t in temperatures
        ],
        "saturation": saturation(name, coldest, critical) if critical > coldest else [],
        "log_viscosity": viscosity(name, coldest, densest),
    }


def saturation(name, coldest, critical):
    """Rows of temperature, pressure and the densities of liquid and vapour, closer towards the critical point."""
    temperatures = critical - (critical - coldest) * np.linspace(1, 0, 41)[:-1] ** 2
    states = (("P", 0), ("D", 0), ("D", 1))
    rows = [[t, *(PropsSI(key, "T", t, "Q", share, name) for key, share in states)] for t in temperatures]
    return [*map(rounded, rows), [critical, PropsSI("pcrit", name), *[PropsSI("rhocrit", name)] * 2]]


def viscosity(name, coldest, densest):
    """Chebyshev coefficients of ln μ, over density from 0 to `densest` and temperature from COLDEST to HOTTEST."""
    pressure, temperature = (
        grid.ravel()
        for grid in np.meshgrid(
            np.geomspace(1e4, HIGHEST_PRESSURE, 150), np.linspace(coldest + 1, HOTTEST, 80)
        )
    )
    density, values = (PropsSI(key, "T", temperature, "P", pressure, name) for key in "DV")
    known = np.isfinite(density * values)
    x, y = 2 * density[known] / densest - 1, 2 * (temperature[known] - COLDEST) / (HOTTEST - COLDEST) - 1
    basis = chebvander2d(x, y, VISCOSITY_DEGREES)
    fit = np.linalg.lstsq(basis, np.log(values[known]), rcond=1e-5)[0]
    print(f"The viscosity is fitted within {np.abs(basis @ fit - np.log(values[known])).max():.1%}.")
    return [rounded(row) for row in fit.reshape(np.add(VISCOSITY_DEGREES, 1))]


def as_text(value, indent=""):
    """JSON with a row of numbers on each line."""
    inner = indent + " "
    if isinstance(value, dict):
        return (
            "{\n"
            + ",\n".join(f'{inner}"{key}": {as_text(item, inner)}' for key, item in value.items())
            + f"\n{indent}}}"
        )
    if isinstance(value, list) and value and isinstance(value[0], list):
        return "[\n" + ",\n".join(inner + json.dumps(row) for row in value) + f"\n{indent}]"
    return json.dumps(value)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name")
    parser.add_argument("file", type=Path)
    parser.add_argument("--liquid", action="store_true", help="a liquid that does not compress")
    parser.add_argument("--heating-value", type=float, default=0.0, help="net, in MJ/kg")
    given = parser.parse_args()
    papers = ", ".join(get_BibTeXKey(given.name, key) for key in ("EOS", "VISCOSITY"))
    content = {"version": 1, "source": f"CoolProp {CoolProp.__version__} ({papers})"}
    if given.liquid:
        content.update(liquid(given.name))
    else:
        content.update(heating_value=round(1e6 * given.heating_value), helmholtz=helmholtz(given.name))
    given.file.write_text(as_text(content) + "\n", encoding="utf-8")
