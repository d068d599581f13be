"""The route answers to what its summit costs in pumps, and its villages in steel."""

import geopandas
import numpy as np
import pytest
from shapely.geometry import LineString, Point

from pipeplan.core import CostModel, Duty, Place, Terrain, design_pipeline, find_route
from support.fields import write_raster


def test_it_goes_round_a_ridge_that_the_cheapest_route_climbs(tmp_path):
    rows, columns = np.mgrid[:41, :81]
    z = 900 * np.exp(-(((columns - 30) / 6) ** 2)) * (1 - np.exp(-(((rows - 8) / 4) ** 2)))
    terrain = Terrain(write_raster(tmp_path / "dem.tif", z, 500.0))
    ends, options = (
        ((250, 10_250), (40_250, 10_250)),
        {"duty": Duty("water", "800 l/s"), "site_spacing": "1 km"},
    )
    joint, cheapest = design_pipeline(terrain, *ends, **options), find_route(terrain, *ends)
    after = design_pipeline(terrain, route=cheapest, **options)
    assert joint.profile.z_m.max() < 300 < 800 < after.profile.z_m.max()
    assert joint.saving_pct == pytest.approx(1 - joint.present_cost / after.present_cost, abs=0.005)
    assert joint.saving_pct > 0.1 and joint.gap < 0.05
    again = design_pipeline(terrain, route=joint.alignment, **options)
    assert again.present_cost == pytest.approx(joint.present_cost, rel=1e-3)


def test_stations_and_valves_keep_out_of_crossings_which_get_a_heavier_wall(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", np.zeros((3, 101)), 1000.0)
    crs = find_route(Terrain(dem), (500, 1500), (1500, 1500)).crs
    rivers = [LineString([(x, -1e4), (x, 1e4)]) for x in range(10_500, 100_000, 10_000)]
    geopandas.GeoDataFrame(geometry=rivers, crs=crs).to_file(tmp_path / "rivers.gpkg")
    (tmp_path / "layers.csv").write_text("layer,role,width,cost_m\nrivers.gpkg,crossing,6000,1\n")
    line = geopandas.GeoDataFrame(geometry=[LineString([(500, 1500), (100_500, 1500)])], crs=crs)
    duty = Duty("natural gas", "130 kg/s", p_in="90 bar", p_out="80 bar")
    found = design_pipeline(
        Terrain(dem, layers=tmp_path / "layers.csv"),
        duty=duty,
        route=line,
        sizes=["NPS 20"],
        site_spacing="2 km",
    )
    wet = geopandas.GeoSeries(rivers).buffer(3000).unary_union
    assert found.station_count >= 1
    assert not any(
        wet.contains(point) for point in [*found.stations.geometry.dropna(), *found.valves.geometry]
    )
    for section in found.sections.itertuples():
        assert section.factor == (0.6 if wet.contains(Point(section.geometry.centroid.coords[0])) else 0.72)


@pytest.mark.realdata
def test_a_gas_line_through_bayreuth_thickens_by_class_and_shuns_houses_when_steel_is_dear(data):
    folder = data / "bayreuth"
    layers = {"layers": folder / "layers.csv", "buildings": f"{folder}/osm.gpkg|layername=buildings"}
    terrain, ends = (
        Terrain(folder / "dem.tif", **layers),
        (Place(11.49, 49.98, "EPSG:4326"), Place(11.60, 50.04, "EPSG:4326")),
    )

    def designed(steel):
        costs, duty = CostModel.read("europe", {"steel_x65": steel}), Duty("natural gas", "10e6 Sm3/d")
        return design_pipeline(
            terrain, *ends, duty, costs=costs, sizes=["NPS 18"], grades=["X65"], site_spacing="1 km"
        )

    usual, dear = designed(0.5), designed(14)
    thinnest = usual.sections.groupby("loc_class").wall_mm.min()
    assert thinnest[2] > thinnest[1]
    assert dear.class_2_m + dear.class_3_m < 0.5 * usual.class_2_m
    assert dear.impact_buildings < usual.impact_buildings
