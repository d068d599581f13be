import pytest
from scipy import constants

from pipeplan.core.errors import InputError
from pipeplan.core.inputs import units


@pytest.mark.parametrize(
    ("text", "unit", "si"),
    [
        ("880 psia", units.KPA, 880 * constants.psi),
        ("60 barg", units.KPA, 60e5 + constants.atm),
        ("5290", units.KPA, 5.29e6),
        ("12 psi", units.KPA_DROP, 12 * constants.psi),
        ("12.17 in", units.MM, 12.17 * constants.inch),
        ("533 bbl/d", units.M3_PER_DAY, 533 * constants.barrel / constants.day),
        ("1920 m3/h", units.M3_PER_DAY, 1920 / 3600),
        ("90 F", units.CELSIUS, constants.convert_temperature(90, "F", "K")),
        ("-5°C", units.CELSIUS, 268.15),
        ("51.2 lb/ft3", units.KG_PER_M3, 51.2 * constants.pound / constants.foot**3),
        ("3000 hp", units.KW, 3000 * constants.hp),
        ("6 /ft", units.PER_M, 6 / constants.foot),
        ("45 deg", units.DEGREES, constants.pi / 4),
        ("2.2 mPa.s", units.MPA_S, 2.2e-3),
        ("3,5", units.M, 3.5),
        ("1,234,567.5", units.M, 1234567.5),
        ("1.234,5 km", units.M, 1234500),
        ("1 234", units.M, 1234),
        ("9e7", units.M, 9e7),
    ],
)
def test_text_becomes_si(text, unit, si):
    assert units.parse(text, unit) == pytest.approx(si, rel=1e-9)


def test_standard_cubic_feet_are_at_60_f():
    moles = 1e6 * constants.foot**3 * 14.696 * constants.psi / (constants.R * 288.70556)
    expected = moles * constants.R * 288.15 / constants.atm / constants.day
    assert units.parse("1 MMscf/d", units.SM3_PER_DAY) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("880 psi", "ambiguous"),
        ("5,290", "5290 or 5.290"),
        ("nan", "not a number"),
        ("inf", "not a number"),
        ("1e999", "too large"),
        ("1,2,3", "not a number"),
        ("3 m", "not a unit of pressure"),
    ],
)
def test_unclear_text_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        units.parse(text, units.KPA)


def test_a_suggested_value_is_safe_and_can_be_typed_back():
    assert units.parse(units.KPA.suggest(5_290_700, up=False), units.KPA) == 5_290_000
