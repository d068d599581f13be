"""The 21 components of AGA8 and GERG-2008, and compositions as people type them."""

from __future__ import annotations

import difflib
import re
from typing import NamedTuple

from ..errors import InputError
from ..inputs.numerals import split_number

_SUM_TOLERANCE = 1.0  # mol %: more than an analysis loses by rounding


class Component(NamedTuple):
    name: str  # as pyaga8 spells it
    aliases: str
    critical_temperature: float  # K
    critical_pressure: float  # MPa
    acentric_factor: float
    molar_mass: float  # g/mol
    heating_value: float  # kJ/mol, net, at 25 °C
    viscosity: float  # µPa·s, of the dilute gas at 300 K


COMPONENTS = (
    Component("methane", "CH4 C1", 190.56, 4.599, 0.011, 16.043, 802.6, 11.2),
    Component("nitrogen", "N2", 126.19, 3.396, 0.037, 28.013, 0.0, 17.9),
    Component("carbon_dioxide", "CO2", 304.13, 7.377, 0.224, 44.010, 0.0, 15.0),
    Component("ethane", "C2H6 C2", 305.32, 4.872, 0.099, 30.069, 1428.6, 9.4),
    Component("propane", "C3H8 C3", 369.89, 4.251, 0.152, 44.096, 2043.1, 8.2),
    Component("isobutane", "i-butane iC4H10 iC4", 407.81, 3.629, 0.184, 58.122, 2648.4, 7.5),
    Component("n_butane", "butane nC4H10 C4H10 nC4", 425.13, 3.796, 0.201, 58.122, 2657.3, 7.5),
    Component("isopentane", "i-pentane iC5H12 iC5", 460.35, 3.378, 0.227, 72.149, 3265.1, 7.0),
    Component("n_pentane", "pentane nC5H12 C5H12 nC5", 469.70, 3.370, 0.251, 72.149, 3271.7, 6.8),
    Component("hexane", "n-hexane nC6H14 C6H14 nC6 C6", 507.82, 3.034, 0.299, 86.175, 3886.8, 6.4),
    Component("heptane", "n-heptane nC7H16 C7H16 nC7 C7", 540.13, 2.736, 0.349, 100.202, 4501.7, 5.9),
    Component("octane", "n-octane nC8H18 C8H18 nC8 C8", 569.32, 2.497, 0.395, 114.229, 5116.1, 5.4),
    Component("nonane", "n-nonane nC9H20 C9H20 nC9 C9", 594.55, 2.281, 0.443, 128.255, 5731.5, 5.0),
    Component("decane", "n-decane nC10H22 C10H22 nC10 C10", 617.70, 2.103, 0.488, 142.282, 6346.1, 4.7),
    Component("hydrogen", "H2", 33.15, 1.296, -0.219, 2.016, 241.8, 8.9),
    Component("oxygen", "O2", 154.58, 5.043, 0.022, 31.999, 0.0, 20.7),
    Component("carbon_monoxide", "CO", 132.86, 3.494, 0.050, 28.010, 283.0, 17.8),
    Component("water", "H2O", 647.10, 22.064, 0.344, 18.015, 0.0, 9.8),
    Component("hydrogen_sulfide", "H2S hydrogen-sulphide", 373.10, 9.000, 0.100, 34.081, 518.0, 12.5),
    Component("helium", "He", 5.20, 0.228, -0.385, 4.003, 0.0, 19.9),
    Component("argon", "Ar", 150.69, 4.863, -0.002, 39.948, 0.0, 22.7),
)
Composition = tuple[tuple[Component, float], ...]  # mole fractions that add up to 1


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789"))).casefold()


_BY_KEY = {_key(name): part for part in COMPONENTS for name in (part.name, *part.aliases.split())}


def label(component: Component) -> str:
    return component.name.replace("n_", "n-", component.name.startswith("n_")).replace("_", " ")


def parse_composition(text: str) -> Composition:
    """From text such as `methane=90; C2H6=5; N2=5`, in mol %. A sum within 1 of 100 is scaled to 100."""
    shares: dict[Component, float] = {}
    for item in filter(str.strip, re.split(r"[;\n]|,(?=\s*[A-Za-z])", text)):
        name, *amount = re.split("[=:]", item, maxsplit=1)
        if not amount:
            raise InputError(f"'{item.strip()}' has no share. Write it as in 'methane=90; ethane=10'.")
        component = _component(name.strip())
        share, rest = split_number(amount[0])
        if share < 0 or _key(rest) not in ("", "%", "mol%"):
            raise InputError(
                f"'{item.strip()}' is no share in mol %. Write it as in 'methane=90; ethane=10'."
            )
        if component in shares:
            raise InputError(f"{label(component)} is listed twice. Give it once.")
        shares[component] = share
    total = sum(shares.values())
    if abs(total - 100.0) > _SUM_TOLERANCE:
        cure = "Give percentages, not fractions." if abs(total - 1.0) < 0.02 else "Check the shares."
        raise InputError(f"the components add up to {total:g}%, not 100%. {cure}")
    return tuple((component, share / total) for component, share in shares.items() if share > 0)


def composition_text(composition: Composition, longest: int) -> str:
    """For `parse_composition`. Names give way to formulas where they would be too long."""
    text = ";".join(f"{label(part)}={100 * share:.12g}" for part, share in composition)
    brief = ";".join(f"{min(part.aliases.split(), key=len)}={100 * share:.5g}" for part, share in composition)
    return text if len(text) <= longest else brief


def _component(name: str) -> Component:
    if _key(name) in _BY_KEY:
        return _BY_KEY[_key(name)]
    near = difflib.get_close_matches(_key(name), _BY_KEY, 1, 0.75)
    guess = f" Did you mean {label(_BY_KEY[near[0]])}?" if near else ""
    raise InputError(f"'{name}' is not a known component.{guess} Use: {', '.join(map(label, COMPONENTS))}.")


def molar_mass(composition: Composition) -> float:
    return 1e-3 * sum(part.molar_mass * share for part, share in composition)
