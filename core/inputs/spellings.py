"""The many ways in which the trade writes one unit."""

from __future__ import annotations

import re
from collections.abc import Iterator

CURRENCY = re.compile(
    r"(?:US|CA|AU|[CAR])?[$€£¥₹]|(?<![a-z])(?:USD|EUR|GBP|CAD|AUD|NOK|CHF|INR|CNY|JPY|BRL|dollars?|euros?)(?![a-z])",
    re.IGNORECASE,
)
_SIGNS = str.maketrans(
    {"²": "2", "³": "3", "μ": "µ", "℃": "c", "℉": "f", "¢": " ct", "’": " ft", "'": " ft", "′": " ft"}
)
_WORDS = {
    spelling: word
    for word, spellings in {
        "m": "metre meter metres meters",
        "km": "kilometre kilometer kilometres kilometers kms",
        "mm": "millimetre millimeter millimetres millimeters",
        "µm": "um micron microns",
        "ft": "foot feet",
        "in": "inch inches",
        "mi": "mile miles",
        "yd": "yard yards",
        "s": "sec secs second seconds standard std",
        "min": "mins minute minutes",
        "h": "hr hrs hour hours",
        "d": "day days",
        "wk": "week weeks",
        "yr": "year years yrs annum",
        "t": "tonne tonnes te",
        "lb": "lbs lbm pound pounds",
        "bbl": "bbls barrel barrels",
        "l": "litre litres liter liters ltr",
        "gal": "gallon gallons usgal",
        "gpm": "usgpm",
        "cu": "cubic",
        "kg": "kgf kp",
        "hp": "bhp horsepower",
        "bar": "bars",
        "g": "gauge gage",
        "a": "abs absolute",
        "c": "degc celsius centigrade",
        "f": "degf fahrenheit",
        "k": "kelvin",
        "r": "degr rankine",
        "cp": "cps centipoise",
        "p": "poise",
        "cst": "centistoke centistokes",
        "dyn": "dyne dynes",
        "acre": "acres ac",
        "ct": "cent cents",
        "%": "pct percent",
        "/": "per",
        "": "deg degree degrees",
    }.items()
    for spelling in spellings.split()
}
# Other names of what a rate counts, and of its time.
_AMOUNTS = {
    "m³": "cum cm cbm",
    "e3m³": "103m3 1000m3 km3 ksm3 kscm kcm e3sm3 103sm3",
    "Mm³": "e6m3 106m3 mmm3 mmcm millionm3",
    "bbl": "b bo bw bl bf stb",
    "kbbl": "kb kbo kbw kstb",
    "Mbbl": "mbo mbw mstb",
    "MMbbl": "mmb mmbo mmstb millionbbl",
    "ft³": "cf cuft",
    "Sm³": "scm m3s",
    "MMSm³": "mmscm e6sm3 106sm3 millionsm3",
    "Nm³": "ncm m3n",
    "bcm": "bscm bm3 gsm3 gm3 e9m3 109m3 billionm3",
    "scf": "cf ft3 cuft sft3",
    "Mscf": "kscf kcf",
    "MMscf": "millionscf mmft3",
    "Bcf": "bscf",
    "Tcf": "tscf",
    "Mt": "mmt milliont",
    "lb": "p",
}
_TIMES = {
    "s": "/s ps s",
    "min": "/min pm m",
    "h": "/h ph h",
    "d": "/d pd d",
    "yr": "/yr pa py a y",
    "wk": "/wk",
}
_OTHERS = {
    "klb/h": "kpph",
    "gal/h": "gph",
    "gal/d": "gpd",
    "Mgal/d": "mgd",
    "kg/cm²": "ksc",
    "kg/cm²a": "ata ksca",
    "kg/cm²g": "kscg atg",
    "MPa": "n/mm2",
    "kPa": "kn/m2",
    "psi": "psid lb/in2 lbf/in2",
    "kg/m³": "kgm3 g/l",
    "g/cm³": "g/cc g/ml kg/l t/m3 kg/dm3",
    "lb/ft³": "pcf lb/cuft lb/cf",
    "lb/gal": "ppg",
    "API": "apigravity",
    "SG": "spgr rd specificgravity",
    "cSt": "mm2/s",
    "m/s": "mps",
    "ft/s": "fps",
    "/km/in": "/in/km /inkm /kmin",
    "/mi/in": "/in/mi /inmi /miin",
    "/m/in": "/in/m /inm",
    "/ft/in": "/in/ft /inft",
    "/m/mm": "/mm/m /mmm",
    "ct/kWh": "c/kwh p/kwh",
    "/MMBtu": "/dth",
    "W/m²K": "w/m2/k w/m2c",
    "W/m·K": "w/m/k w/mc",
    "Btu/h·ft²·°F": "btu/h/ft2/f",
    "Btu/h·ft·°F": "btu/h/ft/f",
}
# Each of these is a thousand in one part of the trade, and a million in another.
UNCLEAR = {
    re.compile(r"mb(/d|pd|d)"): "a thousand or a million barrels a day. Write kbd or MMbbl/d",
    re.compile(r"ms?cm.+"): "a thousand or a million cubic metres. Write e3m3 or MMSm3, as in MMSm3/d",
    re.compile(r"mt(/\w+|p?[dh])"): "a tonne or a million tonnes. Write t/d, t/h or Mtpa",
    re.compile(r"tons?/.+"): "tonnes or short tons. Write t or lb",
}
MEANINGS = {
    "Mscf": "a thousand standard cubic feet",
    "Mcf": "a thousand standard cubic feet",
    "Mbbl": "a thousand barrels",
    "Mlb": "a thousand pounds",
    "MSm³": "a million standard cubic metres",
    "MNm³": "a million normal cubic metres",
    "Mm³": "a million cubic metres",
    "Ml": "a million litres",
    "Mgal": "a million US gallons",
    "Mt": "a million tonnes",
    "Mtpa": "a million tonnes a year",
    "API": "the density at 60 °F, with no correction to the line's temperature",
    "SG": "a share of the density of water at 60 °F",
}


def plain(symbol: str) -> str:
    """Without the case, spaces, long names and currency in which spellings differ."""
    text = re.sub("[\"″”]|''", " in", CURRENCY.sub("", symbol)).lower().translate(_SIGNS)
    text = re.sub(r"[a-zµ]+", lambda word: _WORDS.get(word.group(), word.group()), text)
    text = re.sub(r"[\s°º·⋅.*^()\[\]-]", "", text)
    return re.sub(r"/+", "/", re.sub(r"/[ay]$", "/yr", text))


def spellings_of(symbol: str, is_rate: bool) -> Iterator[str]:
    """As `plain` gives them."""
    yield from (plain(symbol), *_OTHERS.get(symbol, "").split())
    amount, _, time = symbol.partition("/")
    if is_rate and time:
        for name in (plain(amount), *_AMOUNTS.get(amount, "").split()):
            yield from (name + ending for ending in _TIMES[time].split())
