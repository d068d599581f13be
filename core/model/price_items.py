"""The items of a price book, each with the unit of a bare number. It loads at QGIS's start."""

from __future__ import annotations

from ..inputs.units import (
    KG_PER_M3,
    KM,
    KW,
    MONEY,
    PER_KG,
    PER_KW,
    PER_KWH,
    PER_M,
    PERCENT,
    PLAIN,
    YEARS,
    Unit,
)

BOOKS = {"united_states": "United States", "europe": "Europe"}  # in the order of PRICE_BOOK
STEEL_GRADES = ("X42", "X52", "X65", "X70", "X80")
REGION = "region"  # the one item that is text

ITEMS: dict[str, tuple[Unit, str]] = {
    **{f"steel_{grade.lower()}": (PER_KG, f"Line pipe of grade {grade}") for grade in STEEL_GRADES},
    "steel_density": (KG_PER_M3, "Of that steel"),
    "labour": (PER_M, "For 24 in and 100 miles, on usual ground. The book scales it to other lines."),
    "right_of_way": (PER_M, "Likewise"),
    "miscellaneous": (PER_M, "Likewise: survey, engineering, supervision and interest"),
    "miscellaneous_share": (PERCENT, "More of that, as a share of steel and labour"),
    "calibration": (PLAIN, "Multiplies labour, right of way and miscellaneous"),
    "usual_ground": (PERCENT, "Of labour; left out where the route prices its own ground"),
    "usual_crossings": (PERCENT, "Of labour; left out where the route prices its own crossings"),
    **{
        f"{method}_factor": (PLAIN, f"Times the labour, for a {method} whose row of LAYERS has no price")
        for method in ("cut", "bore", "drill")
    },
    "valve_dn300": (MONEY, "A buried block valve. Other sizes lie on the line through this and the next."),
    "valve_dn600": (MONEY, "Likewise"),
    "valve_spacing": (KM, "Between block valves"),
    "pump_station": (MONEY, "Whatever its power"),
    "pump_unit": (MONEY, "A pump of 1 MW"),
    "pump_exponent": (PLAIN, "A pump's price grows with its power to this"),
    "pump_largest": (KW, "A stronger pump is priced as several"),
    "compressor_station": (MONEY, "Whatever its power"),
    "compressor_unit": (MONEY, "A compressor of 1 MW with its turbine"),
    "compressor_exponent": (PLAIN, "A compressor's price grows with its power to this"),
    "compressor_minimum": (PER_KW, "No station costs less"),
    "compressor_calibration": (PLAIN, "Multiplies a compressor station"),
    "electric_factor": (PLAIN, "Multiplies a compressor station that has motors"),
    "count_exponent": (PLAIN, "The price of like units grows with their number to this"),
    "reducing_station": (MONEY, "One that only throttles"),
    "power_price": (PER_KWH, "Of electricity"),
    "fuel_price": (PER_KWH, "Of the heating value of gas that is burnt"),
    "upkeep_line": (PERCENT, "Of the line's CAPEX, each year"),
    "upkeep_stations": (PERCENT, "Of the stations' CAPEX, each year"),
    "discount_rate": (PERCENT, "A year"),
    "life_years": (YEARS, "Of the line"),
    "station_life_years": (YEARS, "Stations that last less long than the line are renewed"),
    "escalation": (PLAIN, "Multiplies every CAPEX, to bring it from the book's year to yours"),
    "p10": (PLAIN, "One project in ten costs less than the estimate times this"),
    "p90": (PLAIN, "One project in ten costs more than the estimate times this"),
}
