"""Quantities as the trade writes them. The right values come from scipy's constants and from definitions."""

import math
import random

import pytest
from scipy import constants as c

from pipeplan.core import InputError, Pipe, units
from pipeplan.core.inputs.spellings import spellings_of
from pipeplan.core.inputs.units import _FACTORS, Unit

BPD, YEAR = c.barrel / c.day, 365 * c.day
SCF = c.foot**3 * 14.696 * c.psi / c.atm * 288.15 / c.convert_temperature(60, "F", "K")
TYPED = {
    units.M3_PER_DAY: {
        "50 kbd": 5e4 * BPD,
        "50 kb/d": 5e4 * BPD,
        "800 BOPD": 800 * BPD,
        "800 b/d": 800 * BPD,
        "50,000 bpd": 5e4 * BPD,
        "50 MBOPD": 5e4 * BPD,
        "1.2 MMbbl/d": 1.2e6 * BPD,
        "900 barrels per day": 900 * BPD,
        "1,200 gpm": 1200 * c.gallon / 60,
        "3 MGD": 3e6 * c.gallon / c.day,
        "40 L/s": 0.04,
        "360 m^3/hr": 0.1,
    },
    units.SM3_PER_DAY: {
        "75 MMCFD": 75e6 * SCF / c.day,
        "1.5 Bcf/d": 1.5e9 * SCF / c.day,
        "900 Mcfd": 9e5 * SCF / c.day,
        "10 bcm/y": 1e10 / YEAR,
        "10 bcma": 1e10 / YEAR,
        "12 MMSCMD": 12e6 / c.day,
        "500 e3m3/d": 5e5 / c.day,
        "3600 Nm³/h": 288.15 / 273.15,
    },
    units.KG_PER_S: {"2 Mtpa": 2e9 / YEAR, "36 t/h": 10, "7 kg/s": 7, "3600 lb/hr": c.pound, "864 tpd": 10},
    units.KPA: {
        "1,440 psig": 1440 * c.psi + c.atm,
        "70 kg/cm2g": 70e4 * c.g + c.atm,
        "70 kg/cm2": 70e4 * c.g,
        "70 bar(g)": 70e5 + c.atm,
        "7 MPa abs": 7e6,
    },
    units.CST: {"12 cSt": 12e-6, "12 mm²/s": 12e-6},
    units.KG_PER_M3: {"10 API": 999.016, "35 °API": 999.016 * 141.5 / 166.5, "SG 0.85": 0.85 * 999.016},
    units.MONEY: {"$220": 220, "$3,000,000": 3e6, "EUR 2.5 million": 2.5e6, "$15,000": 15e3, "400k": 4e5},
    units.PER_M: {"$220": 220, "220 USD/m": 220, "$30/ft": 30 / c.foot, "$2M per mile": 2e6 / c.mile},
    units.FOR_KM_INCH: {"$100,000 per inch-mile": 1e8 / c.mile, "40 €/m/in": 4e4},
    units.PER_KWH: {"80 $/MWh": 0.08 / 3.6e6, "8 ct/kWh": 0.08 / 3.6e6},
    units.SLOPE: {"100%": math.pi / 4, "30°": math.pi / 6},
    units.HOURS: {"48:00": 2 * c.day, "1 d 6 h": 30 * c.hour, "PT90M": 5400, "2 days": 2 * c.day},
    units.MM: {'1 1/2"': 1.5 * c.inch, "1.8 mil": 1.8 * c.mil},
}


@pytest.mark.parametrize("unit", TYPED, ids=lambda unit: unit.kind)
def test_the_trades_spellings(unit):
    assert {text: units.parse(text, unit) for text in TYPED[unit]} == pytest.approx(TYPED[unit], rel=1e-7)


def test_pipe_sizes():
    for text in ("DN600", "DN 600", "NPS 24", '24" STD', "24 in NPS", '24" x 0.375"', "609.6 x 9.525 mm"):
        assert Pipe.named(text).inner_diameter == pytest.approx(23.25 * c.inch)
    assert Pipe.named('24" sch 40').inner_diameter == pytest.approx(22.624 * c.inch)  # ASME B36.10
    assert Pipe.named("610 x 9.5 mm").inner_diameter == pytest.approx(0.591)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("50 mb/d", units.M3_PER_DAY),
        ("9 mcm/d", units.SM3_PER_DAY),
        ("5 MT/d", units.KG_PER_S),
        ("1,440 kPa", units.KPA),
    ],
)
def test_what_may_be_a_thousand_times_more_is_refused(text, unit):
    with pytest.raises(InputError, match="can mean|could mean"):
        units.parse(text, unit)


@pytest.mark.parametrize("kind", _FACTORS)
def test_a_quantity_in_any_unit_and_spelling_reads_back_as_itself(kind):
    draw, units_of_kind = random.Random(kind), [Unit(kind, symbol) for symbol in _FACTORS[kind]]
    for unit in units_of_kind:
        for spelling in (unit.symbol, *spellings_of(unit.symbol, kind.endswith("rate"))):
            value = unit.to_si(10 ** draw.uniform(-1, 1.8))
            number = f"{unit.from_si(value):.12g}".replace(".", draw.choice(".,"))
            text = f"{number} {spelling}"
            try:
                read = units.parse(text, draw.choice(units_of_kind) if spelling else unit)
            except InputError as error:
                is_amount = spelling in ("bbls", "lbs", "lbm")  # and so no rate
                assert is_amount or (spelling != unit.symbol and "can mean" in str(error)), text
            else:
                assert read == pytest.approx(value, rel=1e-9), text


def test_a_size_may_be_its_outside_diameter():
    assert Pipe.named('12-3/4" sch 40').inner_diameter == pytest.approx(11.938 * c.inch)  # ASME B36.10
