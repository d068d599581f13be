"""Files that hold several layers or sheets, and tables that stand for geometry."""

import zipfile

import openpyxl
import pytest
from qgis.core import QgsProject, QgsVectorLayer
from shapely import wkb

from pipeplan.core import InputError, Layer
from pipeplan.core.inputs.files import as_layer
from support.level import PUMPED, SCALE, X, Y, at, geopackage, ground, in_degrees, line, square, wkt, write
from support.running import RefusedError

ROUTE = line((0, 0), (3000, 0))


def kml_shape(text):
    places = f"<coordinates>{' '.join(','.join(map(str, point)) for point in in_degrees(text))}</coordinates>"
    if text.startswith("POLYGON"):
        return f"<Polygon><outerBoundaryIs><LinearRing>{places}</LinearRing></outerBoundaryIs></Polygon>"
    return f"<Point>{places}</Point>" if text.startswith("POINT") else f"<LineString>{places}</LineString>"


def kmz(path, **folders):
    """A placemark is a shape, or a tuple of shapes."""

    def placemark(shapes):
        if isinstance(shapes, str):
            return f"<Placemark>{kml_shape(shapes)}</Placemark>"
        return f"<Placemark><MultiGeometry>{''.join(map(kml_shape, shapes))}</MultiGeometry></Placemark>"

    body = "".join(
        f"<Folder><name>{name}</name>{''.join(map(placemark, own))}</Folder>" for name, own in folders.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "doc.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
        )
    return path


@pytest.fixture
def level(tmp_path):
    return {"DEM": ground(tmp_path / "dem.tif"), "PIPE_COST": "10"}


@pytest.fixture
def route(tmp_path):
    return geopackage(tmp_path / "route.gpkg", route=[ROUTE])


@pytest.mark.parametrize("form", ["folders", "labelled", "layers"])
def test_every_area_of_a_file_is_avoided(run, level, tmp_path, form):
    pin, far, near = wkt("POINT", [(1500, 0)]), square(3700), square(1500, 600)
    avoid = {
        "folders": lambda: kmz(tmp_path / "a.kmz", pins=[pin], marsh=[far], town=[near]),
        "labelled": lambda: kmz(tmp_path / "a.kmz", areas=[far, (pin, near)]),
        "layers": lambda: geopackage(tmp_path / "a.gpkg", pins=[pin], marsh=[far], town=[near]),
    }[form]()
    done = run("routeastar", **level, START=at(0), END=at(3000), AVOID=[str(avoid)], STRAIGHTEN=True)
    assert done["LENGTH"] == pytest.approx((600 + 2 * (1200**2 + 300**2) ** 0.5) / SCALE, abs=5)


def test_a_route_is_read_from_all_folders_that_hold_lines(run, level, tmp_path):
    halves = {"east": [line((1000, 0), (3000, 0))], "west": [line((0, 0), (1000, 0))]}
    route = kmz(tmp_path / "r.kmz", pins=[wkt("POINT", [(0, 0)])], **halves)
    done = run("pumpdesign", DEM=level["DEM"], ROUTE=route, PROFILE="memory:", **PUMPED)
    assert done.rows("PROFILE")[-1]["km"] == pytest.approx(3 / SCALE, abs=1e-4)
    assert "'east', 'west' of 'r.kmz' are all taken" in done.warnings
    assert run("evaluateroute", **level, ROUTE=f"{route}|layername=west")["LENGTH"] == pytest.approx(
        1000 / SCALE
    )


def test_a_message_names_the_layer_as_the_user_sees_it(run, level, tmp_path):
    path = geopackage(tmp_path / "all.gpkg", old=[ROUTE], long=[line((0, 0), (9000, 0))])
    assert "2 layers of 'all.gpkg' fit: 'old', 'long'" in run("evaluateroute", **level, ROUTE=path).warnings
    with pytest.raises(RefusedError, match=r"'long \(all.gpkg\)'"):
        run("evaluateroute", **level, ROUTE=f"{path}|layername=long")
    with pytest.raises(RefusedError, match="no layer or sheet 'short', only 'old', 'long'"):
        run("evaluateroute", **level, ROUTE=f"{path}|layername=short")
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(f"{path}|layername=long", "Option B"))
    with pytest.raises(RefusedError, match="'Option B'"):
        run("evaluateroute", **level, ROUTE=layer.id())
    QgsProject.instance().removeMapLayer(layer)


def test_of_several_sheets_the_one_that_fits_is_taken_and_two_are_named(run, level, route, tmp_path):
    soil = write(tmp_path / "soil.csv", f'wkt,kind,epsg\n"{square(1500, 1000)}",peat,32633\n')
    book, path = openpyxl.Workbook(), tmp_path / "prices.xlsx"
    book.active["A1"] = "Read me"

    def priced(costs):
        book.save(path)
        done = run(
            "evaluateroute",
            **level,
            ROUTE=route,
            SOIL=soil,
            SOIL_CLASS_FIELD="kind",
            SOIL_GAP_COST="0",
            COSTS=costs,
        )
        return pytest.approx((done["COST"] * SCALE - 30_000) / 1000, abs=1e-3), done.warnings

    for year, cost in (("2024", 7), ("2025", 9)):
        sheet = book.create_sheet(year)
        sheet.append(["theme", "class", "cost"])
        sheet.append(["soil", "peat", cost])
        assert priced(f"{path}|layername={year}") == (cost, "")
        assert year == "2025" or priced(path) == (7, "")
    with pytest.raises(
        RefusedError, match=r"2 sheets of 'prices.xlsx' fit: '2024', '2025'.*\|layername=2025"
    ):
        priced(path)


@pytest.mark.parametrize("header", ["Longitude,Latitude", "LON_DD,LAT_DD", "Easting,Northing"])
def test_rows_with_coordinates_are_wells_and_those_without_are_counted(run, level, tmp_path, header):
    places = (
        [(X + east, Y) for east in (0, 1000)] if "East" in header else in_degrees(line((0, 0), (1000, 0)))
    )
    rows = "".join(f"well,{x},{y}\n" for x, y in places)
    done = run(
        "gatheringnetwork",
        **level,
        PLANT=at(3000),
        WELLS=write(tmp_path / "w.csv", f"name,{header}\n{rows}dry,,\n"),
    )
    assert done["LENGTH"] == pytest.approx(3000 / SCALE, abs=0.1)
    assert "Skipped 1 " in done.warnings and "row 4" in done.warnings


def test_a_table_of_kp_and_elevation_is_a_line(run, tmp_path):
    table = write(tmp_path / "p.csv", "KP (mi);Elevation (ft)\n0;100\n2,5;900\n10;400\n")
    rows = run("pumpdesign", ROUTE=table, PROFILE="memory:", **PUMPED).rows("PROFILE")
    assert rows[-1]["km"] == pytest.approx(16.09344)
    assert max(row["z_m"] for row in rows) == pytest.approx(900 * 0.3048)
    with pytest.raises(RefusedError, match="row 4 .* Sort the rows"):
        run("pumpdesign", ROUTE=write(tmp_path / "q.csv", "km,z\n0,1\n5,1\n3,1\n"), **PUMPED)


def test_what_a_table_says_of_its_places_is_heeded():
    def read(role, **columns):
        return as_layer(Layer("t", columns=columns), role)

    shuffled = read("route", x=[10, 12, 11], y=[5, 5, 5], kp=[0, 9, 4])
    assert [x for x, *_ in wkb.loads(shuffled.wkb[0]).coords] == [10, 11, 12]
    wells = read("wells", **{"Longitude (°W)": [105.2], "Latitude": [43], "Datum": ["NAD27"]})
    assert wkb.loads(wells.wkb[0]).x == -105.2 and "datum NAD27" in str(wells.remarks)
    assert "'Chainage' is taken in km" in str(read("route", Chainage=[0, 250], z=[1, 2]).remarks)
    assert wkb.loads(read("route", Milepost=[0, 1], z=[1, 1]).wkb[0]).length == pytest.approx(1609.344)
    with pytest.raises(InputError, match="several lines: A, B"):
        read("route", x=[1, 2, 3], y=[1, 1, 1], line=["A", "A", "B"])
    with pytest.raises(InputError, match="columns Station, z. To be a line it needs km"):
        read("route", Station=["0+00"], z=[1])


def test_a_visible_sheet_comes_before_a_hidden_one(tmp_path):
    book = openpyxl.Workbook()
    for sheet, cost in ((book.active, 1), (book.create_sheet("new"), 2)):
        sheet.append(["theme", "class", "cost"])
        sheet.append(["soil", "peat", cost])
    book.worksheets[0].sheet_state, book.active = "hidden", 1
    book.save(tmp_path / "a.xlsx")
    assert as_layer(tmp_path / "a.xlsx", "costs").columns["cost"] == [2]
