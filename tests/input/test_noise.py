"""Random bytes, and good input with random damage, end in a result or an InputError."""

import contextlib
import io
import random
import re
import zipfile

import openpyxl
import pytest

from pipeplan.core import Fluid, InputError, Pipe, Progress, TooLargeError, units
from pipeplan.core.fluids.components import parse_composition
from pipeplan.core.inputs.files import as_layer
from pipeplan.core.inputs.numerals import split_number
from pipeplan.core.inputs.tables import Table
from pipeplan.core.stations.compressors.gaslib import read_gaslib
from pipeplan.core.stations.compressors.problem import CompressorSite
from pipeplan.core.stations.compressors.reading import read_units
from pipeplan.core.stations.gas_tables import ScheduleTable
from pipeplan.core.terrain.cost_table import CostTable

ROUNDS = 250
SCRAPS = [
    *(bytes([byte]) for byte in b'0,.;:"\n\r\t\0-/%$x \xff'),
    *b"1e999 nan inf 1/0 0/0 -1 1e-320 999999999999999999999 sep= &#0; <a> [h] PT NPS DN \xef\xbb\xbf".split(),
    *(each.encode() for each in "²٣½−ß"),
]
COEFFICIENTS = {
    "n_isoline": 9,
    "eta_ad_isoline": 9,
    "surgeline": 3,
    "chokeline": 3,
    "power_fun": 3,
    "energy_rate_fun": 3,
}
NUMBERS = "".join(
    f'<{name}_coeff_{n + 1} value="1"/>' for name, count in COEFFICIENTS.items() for n in range(count)
)
GASLIB = (
    '<?xml version="1.0" encoding="UTF-8"?><a><compressorStation id="s"><compressors><turboCompressor id="c" drive="d">'
    f'<speedMin value="1"/><speedMax value="2"/>{NUMBERS}</turboCompressor></compressors>'
    f'<drives><gasTurbine id="d">{NUMBERS}</gasTurbine></drives></compressorStation></a>'
)
UNITS = [each for each in vars(units).values() if isinstance(each, units.Unit)]


def damaged(good, draw):
    if draw.random() < 0.1:
        return draw.randbytes(draw.randrange(200))
    parts = re.split(rb"(\W)", good)
    for _ in range(draw.randint(1, 3)):
        at = min(draw.randrange(len(parts)), draw.randrange(4 * len(parts)))
        parts[at] = draw.choice(
            [
                b"",
                draw.randbytes(1),
                parts[at] * draw.choice([2, 300]),
                *SCRAPS,
                *(parts[at] + s for s in SCRAPS),
            ]
        )
    return b"".join(parts)


def survives(read, good, damage=damaged, rounds=ROUNDS):
    read(good)
    draw = random.Random(len(good))
    for _ in range(rounds):
        with contextlib.suppress(InputError, TooLargeError):
            read(damage(good, draw))


def in_any_unit(text):
    for unit in UNITS:
        with contextlib.suppress(InputError):
            assert abs(units.parse(text, unit)) < float("inf")


@pytest.mark.parametrize(
    ("read", "good"),
    [
        (split_number, "-1 234,5e3"),
        *(
            (in_any_unit, text)
            for text in ("$1,440.5M per inch-mile", "1 days 12:30:00", '1 1/2"', "35 API", "12 %")
        ),
        *((Pipe.named, text) for text in ("NPS 1-1/2 sch 40", '24" x 9.5 mm', "DN600", "12.17 in")),
        (parse_composition, "methane=90; C2H6: 5,5 %, N2=4.5"),
    ],
)
def test_typed_text(read, good):
    survives(lambda data: read(data.decode(errors="replace")), good.encode())


@pytest.mark.parametrize(
    ("role", "read", "good"),
    [
        (
            "costs",
            lambda layer: CostTable(layer, Progress()),
            'theme,class,cost,unit\nsoil,a,"1,200.5",$/ft\nroads,b,avoid,\n',
        ),
        (
            "schedule",
            lambda layer: ScheduleTable(layer, Fluid.named("natural gas"), (), Progress()),
            "date;p_in (bar);gas_rate\n31.01.2026 06:00;70,5;3 Mtpa\n2026-02-01T00:00Z;60;1e6\n",
        ),
        (
            "wells",
            lambda layer: Table(layer).amounts("rate"),
            "lat\tlon\trate\tepsg\n45°3'1\"N\t3.5 W\t1\t4326\n",
        ),
        (
            "units",
            lambda layer: read_units(layer, [CompressorSite(0.0)]),
            "count,flow,head,power,surge,speed_min\n2,21000,52,25 MW,70,65\n",
        ),
        ("route", len, "kp (mi),z\n0,5\n1,7 ft\n"),
        ("soil", len, 'wkt\n"POLYGON ((0 0, 1 0, 1 1, 0 0))"\n'),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isalpha() else "",
)
def test_tables(tmp_path, role, read, good):
    def from_file(data):
        (tmp_path / "t.csv").write_bytes(data)
        read(as_layer(tmp_path / "t.csv", role))

    survives(from_file, good.encode())


def test_workbooks(tmp_path):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["hour", "p_in"])
    for row, form in enumerate(("[h]:mm", "yyyy-mm-dd", "0%", '0 "bar"'), 2):
        book.active.append([400.5 * row, 7])
        book.active.cell(row, 1).number_format = form
    book.save(saved)

    def damage(good, draw):
        if draw.random() < 0.2:
            return damaged(good, draw)
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
            names = sorted(
                name for name in source.namelist() if name.startswith("xl/") and "theme" not in name
            )
            hit = draw.choice(names)
            for name in names:
                target.writestr(name, damaged(source.read(name), draw) if name == hit else source.read(name))
        return copy.getvalue()

    def read(data):
        (tmp_path / "t.xlsx").write_bytes(data)
        as_layer(tmp_path / "t.xlsx", "schedule")

    survives(read, saved.getvalue(), damage)


def test_gaslib_files(tmp_path):
    def read(data):
        (tmp_path / "t.cs").write_bytes(data)
        read_gaslib(tmp_path / "t.cs", 288.0, Progress())

    survives(read, GASLIB.encode())
