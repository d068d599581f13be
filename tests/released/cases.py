"""Runs on the example field whose figures a release has recorded. `ID.gpkg` is the result of an earlier case."""

from pipeplan.core.example import gas_line
from pipeplan.core.example.cases import DRY_GAS, ENDS, GROUND, OIL, PRICES, WELLS, WET_GAS, with_files

COARSE = {**GROUND, "CELL_SIZE": "120"}
SKETCH = {**GROUND, "ROUTE": "sketch.geojson"}
GAS = {"FLOW_MODEL": 3, "INNER_DIAMETER": "300", "P_IN": "6000", "P_OUT": "5000", "GAS_RATE": "2500000"}
LIQUID = {"FLOW_MODEL": 4, "INNER_DIAMETER": "250", "P_IN": "4000", "P_OUT": "500", "LIQUID_RATE": "9000"}
WET = {**COARSE, **ENDS, **WET_GAS, "P_OUT": "5230"}
NO_PIPE = {name: value for name, value in WET.items() if name not in ("PIPE_COST", "INNER_DIAMETER")}
OIL_FIELD = {**WELLS, "FLOW_MODEL": 4, "RATE_UNIT": "m3/yr", "P_IN": "1500", "P_OUT": "300", "EFFORT": "0.1"}
LONG_OIL = {
    "ROUTE": "gas_line.geojson",
    "LIQUID_RATE": "1920 m3/h",
    "INNER_DIAMETERS": "20 in; 24 in; 30 in",
    "PUMPS": "2000 hp; 3000 hp; 4500 hp",
    "SITE_SPACING": "25",
}
TRUNK = {**gas_line.DESIGN, "INNER_DIAMETERS": "1000; 1230", "SITE_SPACING": "50"}
PLAIN_GAS = {"ROUTE": "gas_line.geojson", "INNER_DIAMETER": "1230", "P_IN": "9000", "GAS_RATE": "30 MSm3/d"}
BLEND = {"COMPOSITION": "methane=75; H2=20; C2H6=5"}

CASES = {
    "route": ("routeastar", {**COARSE, **ENDS}),
    "route_wet": ("routeastar", WET),
    "route_grid": ("routeastar", {**WET, "STRAIGHTEN": False, "NEIGHBOURS": 0}),
    "route_rules": ("routeastar", {**COARSE, **ENDS, "MAX_BEND": "45", "MIN_TANGENT": "300"}),
    "route_gas": ("routeastar", {**COARSE, **ENDS, **GAS}),
    "route_liquid": ("routeastar", {**COARSE, **ENDS, **LIQUID}),
    "route_priced_drop": ("routeastar", {**WET, "P_OUT": "5000", "PRESSURE_COST": "2000"}),
    "route_shamir": ("routeshamir", WET),
    "route_genetic": ("routegenetic", {**WET, "GENERATIONS": 15}),
    "price_plain": ("evaluateroute", SKETCH),
    "price_flanigan": ("evaluateroute", {**SKETCH, **WET_GAS, "GAS_GRAVITY": "0.7", "TEMPERATURE": "90 F"}),
    "price_two_phase": ("evaluateroute", {**SKETCH, **WET_GAS, "FLOW_MODEL": 2}),
    "price_gas": ("evaluateroute", {**SKETCH, **GAS}),
    "price_fixed_z": ("evaluateroute", {**SKETCH, **GAS, "Z_FACTOR": "0.9", "GAS_VISCOSITY": "0.012"}),
    "price_liquid": ("evaluateroute", {**SKETCH, **LIQUID, "LIQUID_VISCOSITY": "300", "P_MIN": "200"}),
    "price_given": ("evaluateroute", {**SKETCH, "FLOW_MODEL": 5, "DP_LENGTH": "0.03", "DP_UPS": "1.3"}),
    "alternatives": ("routealternatives", {**COARSE, **ENDS, "COUNT": 2, "STRAIGHTEN": False}),
    "tradeoff": ("routetradeoff", {**WET, "COUNT": 4, "STRAIGHTEN": False}),
    "diameter": ("routediameter", {**NO_PIPE, "PIPES": "pipes.csv", "STRAIGHTEN": False}),
    "sensitivity": ("routesensitivity", {**WET, "SCENARIOS": 3, "STRAIGHTEN": False}),
    "trunk_plain": ("trunkline", {"WELLS": "wells.geojson", "LATERAL_COST": "60", "TRUNK_COST": "180"}),
    "trunk_gas": ("trunkline", {**WELLS, "EFFORT": "0.1"}),
    "network_gas": ("gatheringnetwork", {**WELLS, "EFFORT": "0.1"}),
    "network_wet": ("gatheringnetwork", {**WELLS, "FLOW_MODEL": 1, "LIQUID_RATE": "3", "EFFORT": "0.1"}),
    "network_oil": ("gatheringnetwork", OIL_FIELD),
    "network_injection": ("gatheringnetwork", {**OIL_FIELD, "DIRECTION": 1}),
    "network_overland": (
        "gatheringnetwork",
        {**OIL_FIELD, "DEM": "dem.tif", "CELL_SIZE": "120", "P_IN": "4000"},
    ),
    "pumps": ("pumpdesign", {"ROUTE": "route.gpkg", **OIL}),
    "pumps_defaults": ("pumpdesign", {"ROUTE": "gas_line.geojson"}),
    "pumps_long": ("pumpdesign", LONG_OIL),
    "pumps_free": ("pumpdesign", {**LONG_OIL, "SITE_FREEDOM": "5", "FRICTION_MODEL": 1, "REVERSE": True}),
    "pumps_tree": ("pumpdesign", {"ROUTE": "network_oil.gpkg", "P_IN": "300", "P_OUT": "900", **PRICES}),
    "run_pumps": ("pumpoperation", {"ROUTE": "route.gpkg", "STATIONS": "pumps.gpkg", "LIQUID_RATE": "6500"}),
    "run_pumps_free": ("pumpoperation", {"ROUTE": "gas_line.geojson", "STATIONS": "pumps_free.gpkg"}),
    "run_pumps_tree": ("pumpoperation", {"ROUTE": "network_oil.gpkg", "STATIONS": "pumps_tree.gpkg"}),
    "compressors": ("compressordesign", {"ROUTE": "route.gpkg", **DRY_GAS}),
    "compressors_trunk": ("compressordesign", TRUNK),
    "compressors_blend": ("compressordesign", {**TRUNK, **BLEND, "DRIVE": 1, "FLOW_EQUATION": 2}),
    "run_compressors": ("compressoroperation", {"ROUTE": "route.gpkg", "STATIONS": "compressors.gpkg"}),
    "run_own_units": ("compressoroperation", gas_line.OPERATION),
    "simulate": ("gassimulation", {"ROUTE": "route.gpkg", "STATIONS": "compressors.gpkg"}),
    "simulate_plain": ("gassimulation", {**PLAIN_GAS, "TEMPERATURE": "40"}),
    "simulate_blend": ("gassimulation", {**PLAIN_GAS, **BLEND, "ISOTHERMAL": "true", "STATE_EQUATION": 1}),
    "simulate_day": ("gassimulation", {**gas_line.SIMULATION, "STATIONS": "run_own_units.gpkg"}),
}
# A design that is stored, and the runs that take it up again: each with the case that they repeat.
STORED = ("route", "network_oil", "pumps", "pumps_tree", "compressors")
RERUN = ("pumps", "pumps_tree", "run_pumps", "run_pumps_tree", "compressors", "run_compressors", "simulate")
_DETAILS = {
    "pumpdesign": ("PROFILE", "SECTIONS", "RUNNERS_UP"),
    "pumpoperation": ("PROFILE",),
    "compressordesign": ("PROFILE", "OPTIONS"),
    "compressoroperation": ("PROFILE", "DUTIES"),
    "evaluateroute": ("PROFILE", "BREACHES"),
    "gatheringnetwork": ("NODES",),
}


def figures(run, name, find, output):
    """A case's numbers, and for each of its layers the count of rows and the sum of each numeric field."""
    key, values = CASES[name]
    details = dict.fromkeys(_DETAILS.get(key, ()), "TEMPORARY_OUTPUT")
    done = run(key, **with_files(values, find), **details, OUTPUT=output)
    found = {label: value for label, value in done.results.items() if isinstance(value, float)}
    for layer in ("OUTPUT", *details):
        rows = done.rows(layer)
        found[f"{layer} rows"] = len(rows)
        for field in rows[0] if rows else ():
            cells = [row[field] for row in rows if isinstance(row[field], (int, float))]
            if cells and field != "fid":
                found[f"{layer} {field}"] = float(sum(cells))
    return found
