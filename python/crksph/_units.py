"""The units and labels of a figure's axes. unyt is imported only for a problem that has units."""

import math
from typing import Any, NamedTuple

from .errors import BadInput
from .gas import SHORT_NAMES, Gas

Powers = tuple[int, int, int]
"""Of length, mass and time."""

LENGTH: Powers = (1, 0, 0)
TIME: Powers = (0, 0, 1)
SPEEDS = ("speed", "velocity_x", "velocity_y", "velocity_z", "radial_velocity", "azimuthal_velocity")
POWERS: dict[str, Powers] = {
    **dict.fromkeys(("x", "y", "z", "r", "R", "support", "smoothing_length"), LENGTH),
    **dict.fromkeys(SPEEDS, (1, 0, -1)),
    "density": (-3, 1, 0),
    "pressure": (-1, 1, -2),
    "potential": (2, 0, -2),
    "internal_energy": (2, 0, -2),
    "mass": (0, 1, 0),
}
CGS = {(-1, 1, -2): "dyn/cm**2", (0, 1, -2): "dyn/cm", (2, 0, -2): "erg/g"}
# A problem's own unit goes by one of these names if it is that unit.
FAMILIAR = ("m", "km", "Rsun", "AU", "pc", "kpc", "Mpc", "kg", "Msun", "ms", "day", "yr", "kyr", "Myr", "Gyr")
FAMILIAR_COMPOUNDS = ("m/s", "km/s", "kg/m**3", "Pa", "J/kg", "km**2/s**2", "Msun/pc**3", "Msun/pc**2")


class Scale(NamedTuple):
    factor: float
    """From the problem's unit to the one that is shown."""
    symbol: str
    """As matplotlib's mathtext; empty if there is no unit."""

    def label(self, name: str) -> str:
        words = SHORT_NAMES.get(name, name).replace("_", " ")
        symbol = "K" if name == "temperature" else self.symbol
        return f"{words} [{symbol}]" if symbol else words


def powers_of(field: object) -> Powers | None:
    """None for a pure number, and for an array, whose unit is not known."""
    return POWERS.get(SHORT_NAMES.get(field, field)) if isinstance(field, str) else None


def _as_math(number: float) -> str:
    digits, exponent = f"{number:.3e}".split("e")
    if abs(int(exponent)) < 3:
        return f"{number:.4g}"
    return ("" if float(digits) == 1 else rf"{float(digits):g}\times") + f"10^{{{int(exponent)}}}"


def _as_product(unit: Any) -> str:
    """As journals write it, such as g cm^-3. unyt would make a fraction, whose letters are too small."""
    number, product = unit.expr.as_coeff_Mul()
    parts = [] if number == 1 else [_as_math(float(number))]
    for symbol, power in sorted(product.as_powers_dict().items(), key=lambda pair: bool(pair[1] < 0)):
        letters = type(unit)(symbol).latex_repr.replace(r"\rm", r"\mathrm")
        parts.append(letters if power == 1 else f"{{{letters}}}^{{{power}}}")
    return r"\,".join(parts)


def scale_for(gas: Gas, powers: Powers | None, wanted: str | None = None) -> Scale:
    """Values stay in the problem's units unless another is wanted."""
    units = None if gas.setup is None else gas.setup.units
    if units is None or powers is None:
        if wanted is not None:
            why = "the problem has no `units`" if units is None else "this field has no known unit"
            raise BadInput(f"cannot convert to {wanted}: {why}")
        return Scale(1, "")
    import unyt

    cgs = unyt.Unit(CGS.get(powers, "cm**({})*g**({})*s**({})".format(*powers)))
    own = math.prod(unit**power for unit, power in zip(units, powers, strict=True)) * cgs
    if wanted is not None:
        try:
            return Scale(float(own.to_value(wanted)), f"${_as_product(unyt.Unit(wanted))}$")
        except unyt.exceptions.UnitConversionError as failure:
            raise BadInput(f"cannot convert to {wanted}: the quantity is in {cgs}") from failure
        except unyt.exceptions.UnitParseError as failure:
            raise BadInput(f"'{wanted}' is not a unit; write one such as pc or g/cm**3") from failure
    for unit in (cgs, *map(unyt.Unit, FAMILIAR + FAMILIAR_COMPOUNDS)):
        # Sources differ in the fourth digit of the Sun's mass.
        if unit.dimensions == cgs.dimensions and math.isclose(own.to_value(unit), 1, rel_tol=5e-4):
            return Scale(1, f"${_as_product(unit)}$")
    return Scale(1, rf"${_as_math(float(own.value))}\ {_as_product(cgs)}$")


def title_for(gas: Gas, time_unit: str | None) -> str:
    scale = scale_for(gas, TIME, time_unit)
    times = r" $\times$" if scale.symbol[1:2].isdigit() else ""
    return f"t = {gas.time * scale.factor:.6g}{times} {scale.symbol}".rstrip()
