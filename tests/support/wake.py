"""The Wake County case: Shamir's sample fluid over real terrain, soils, forest and streams."""

ENDS = {"START": "630495,215495 [EPSG:32119]", "END": "644505,228005 [EPSG:32119]"}
FLOW = {
    "FLOW_MODEL": 1,
    "INNER_DIAMETER": "12.17 in",
    "P_IN": "880 psia",
    "P_OUT": "760 psia",
    "GAS_RATE": "73 MMscf/d",
    "LIQUID_RATE": "533 bbl/d",
    "GAS_GRAVITY": "0.7",
    "LIQUID_DENSITY": "51.2 lb/ft3",
    "TEMPERATURE": "90 F",
    "Z_FACTOR": "0.867",
}


def site(data):
    folder = data / "wake"
    return {
        "DEM": str(folder / "dem.tif"),
        "PIPE_COST": "20",
        "SOIL": str(folder / "geology.shp"),
        "SOIL_CLASS_FIELD": "GEO_NAME",
        "COSTS": str(folder / "costs.csv"),
        "TREES": str(folder / "forest.gpkg"),
        "TREES_COST": "1.8",
        "RIVERS": str(folder / "streams.gpkg"),
        "RIVERS_COST": "3000",
    }
