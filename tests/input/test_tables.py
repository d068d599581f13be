"""Tables as people save them, read through QGIS."""

import openpyxl
import pytest
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProcessingProvider, QgsProject, QgsVectorLayer

from pipeplan.algorithms.base import Algorithm
from pipeplan.algorithms.costs import COST_TABLE
from pipeplan.core.errors import InputError
from pipeplan.core.inputs.layer import Layer
from pipeplan.core.inputs.tables import Table, class_key
from pipeplan.core.inputs.units import KPA, PER_M
from pipeplan.core.results.outcome import Outcome
from pipeplan.core.terrain.cost_table import CostTable
from support.running import RefusedError

CLEAN = "theme,class,cost\nsoil,marsh,avoid\nsoil,Löss,35.5\nsoil,3,40\nrivers,creek,15000\n"
COSTS = {"marsh": float("inf"), "löss": 35.5, "3": 40, "creek": 15000}
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN.encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "one stray byte": CLEAN.encode().replace(b"creek", b"creek\xa0"),
    "padded with nul": CLEAN.replace("creek", "creek\0\0").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "decomposed accent": CLEAN.replace("ö", "o\u0308").encode(),
    "semicolons": SEMICOLONS.encode(),
    "declared separator": f"sep=;\n{SEMICOLONS}".encode(),
    "thousands by points": SEMICOLONS.replace("15000", "15.000").encode(),
    "thousands by commas": CLEAN.replace("15000", '"15,000"').encode(),
    "thousands by spaces": SEMICOLONS.replace("15000", "15\u00a0000 €").encode(),
    "currency": CLEAN.replace("15000", '"$15,000.00"').replace("cost", "Cost (USD/m)").encode(),
    "title": f"Unit prices\n{CLEAN}".encode(),
    "padded title": f"Unit prices,,\nYear,2024,\n,,\n{CLEAN}".encode(),
    "title with commas": f"Prices, north field, draft\n\n{CLEAN}".encode(),
    "title over semicolons": f"Prices, north field\n{SEMICOLONS}".encode(),
    "comments": f"# theme, class and cost, per metre, or crossing\n{CLEAN}# end\n".encode(),
    "blank rows": ("\n" + CLEAN.replace("\n", "\n\n,,\n")).encode(),
    "case and spaces": CLEAN.upper().replace(",", " ,  ").encode(),
    "class 3.0": CLEAN.replace(",3,", ",3.0,").encode(),
    "class in quotes": CLEAN.replace(",3,", ',"""3""",').encode(),
    "joined files": CLEAN.replace("rivers", "theme,class,cost\nrivers").encode(),
    "unnamed index": "".join(f"{n or ''},{line}\n" for n, line in enumerate(CLEAN.splitlines())).encode(),
}


@pytest.fixture(scope="module")
def read(provider, run):
    tables = []

    class ReadCosts(Algorithm):
        """Reads a cost table."""

        key, title, family, inputs, outputs = "readcosts", "Read", "routing", (COST_TABLE,), ()

        def solve(self, given, progress):
            tables.append(CostTable(given[COST_TABLE], progress))
            return Outcome(None, "Read.")

    def read(source):
        run("readcosts", COSTS=source)
        return {name: cost for theme in tables[-1].costs.values() for name, cost in theme.items()}

    QgsProcessingProvider.addAlgorithm(provider, ReadCosts())
    yield read
    provider.refreshAlgorithms()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_text_gives_the_clean_files_costs(read, tmp_path, form):
    path = tmp_path / "coûts du projet.csv"
    path.write_bytes(FORMS[form])
    assert read(path) == COSTS
    layer = QgsVectorLayer(str(path), "costs")
    if layer.isValid():
        assert read(layer) == COSTS


@pytest.mark.parametrize("above", [[], [["Unit prices"]], [["Unit prices"], [], ["Year", 2024], []]])
def test_a_workbook_gives_the_same(read, tmp_path, above):
    book = openpyxl.Workbook()
    rows = [
        ["soil", "marsh", "avoid"],
        ["Soil ", "Löss", 35.5],
        [],
        ["soil", 3, 40],
        ["rivers", "creek", 15000],
    ]
    for row in [*above, ["Theme", " CLASS", "cost"], *rows]:
        book.active.append(row)
    book.save(tmp_path / "costs.xlsx")
    assert read(tmp_path / "costs.xlsx") == COSTS


def test_a_filter_a_selection_and_an_encoding_chosen_in_qgis_hold(read, tmp_path):
    path = tmp_path / "costs.csv"
    path.write_bytes(CLEAN.replace("Löss", "глина").encode("cp1251"))
    layer = QgsVectorLayer(str(path), "costs")
    layer.setProviderEncoding("windows-1251")
    assert read(layer)["глина"] == 35.5
    QgsProject.instance().addMapLayer(layer)
    layer.selectByExpression("class = '3'")
    assert read(QgsProcessingFeatureSourceDefinition(layer.id(), True)) == {"3": 40}
    layer.setSubsetString("theme = 'rivers'")
    assert read(layer) == {"creek": 15000}
    QgsProject.instance().removeMapLayer(layer)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("15000", "15,000"), "row 5 of 'costs', there are more cells"),
        (CLEAN.replace("35.5", "35,5"), "row 3 of 'costs', there are more cells"),
        ("Prices\n\ntheme;class;cost\nrivers;creek;15.000\n", r"row 4 of 'costs'.*could mean 15000 or 15\. "),
        ('theme,class,cost\nrivers,creek,"1,125"\n', r"row 2 .*could mean 1125 or 1\.125"),
        (CLEAN.replace("Löss", '"Löss'), "row 3 of 'costs', a quotation mark"),
        (CLEAN.replace("40", "nan"), "row 4 .*'nan' is not a number"),
        (CLEAN.replace("40", "1e999"), "row 4 .*too large"),
        (CLEAN.replace("40", "40-50"), "row 4 .*not a unit"),
        ("theme,class,cost,cost\nsoil,rock,1,2\n", "columns 'cost' and 'cost'"),
        ("theme,class,cost (k$)\nrivers,creek,15\n", "in full"),
        ("", "no column 'theme'"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_row(read, tmp_path, text, message):
    (tmp_path / "costs.csv").write_text(text, encoding="utf-8")
    with pytest.raises(RefusedError, match=message):
        read(tmp_path / "costs.csv")


@pytest.mark.parametrize(
    ("delimiter", "cells", "beside", "first"),
    [
        (",", ["1.250", "35"], "x", 1.25),
        (",", ["15,000", "35"], "x", 15000),
        (",", ["1,125", "35"], "0.5", 1125),
        (",", ["1,125", "2,5"], "x", 1.125),
        (",", ["1.125", "35"], "2,5", None),
        (";", ["1,125", "35"], "x", 1.125),
        (";", ["1.125", "35"], "2,5", 1125),
        (";", ["1.125", "35"], "2.5", 1.125),
        (";", ["1.125", "35"], "21.12.2024", None),
        (";", ["15,000", "35"], "x", None),
        (";", ["1.125", "1.200.000"], "x", 1125),
        (";", ["1,125", "2,5", "2.5"], "x", None),
        ("\t", ["1.125", "35"], "x", 1.125),
        ("\t", ["15.000", "35"], "x", None),
        (None, ["1.250", "35"], "x", 1.25),
        (None, ["1,250", "35"], "2.5", None),
    ],
)
def test_the_rest_of_a_table_settles_what_a_mark_means(delimiter, cells, beside, first):
    table = Table(Layer("t", columns={"a": cells, "b": [beside] * len(cells)}, delimiter=delimiter))
    if first is None:
        with pytest.raises(InputError, match="could mean"):
            table.amount("a", 0)
    else:
        assert table.amount("a", 0) == first


def test_a_unit_stands_in_the_header_or_the_cell(tmp_path):
    (tmp_path / "t.csv").write_text("P max [bar];cost ($)\n60;3\n1 MPa;3 /ft\n")
    table = Table(Layer.read(tmp_path / "t.csv"))
    assert table.amounts("p_max", KPA) == [6e6, 1e6]
    assert table.amounts("cost", PER_M) == pytest.approx([3, 3 / 0.3048])


def test_classes_match_however_they_are_stored():
    assert {class_key(value) for value in (3, 3.0, "3", " 3.0", "3,0", '"3"', "3.000000")} == {"3"}
    assert class_key("2,5") == class_key(2.5)
    assert len({class_key(value) for value in ("1.1", "1.10", "3.000", "3")}) == 4
