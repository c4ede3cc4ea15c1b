"""Format strings for numbers of any exponent, of which only some digits are known. No other digit is shown."""

import re
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from typing import Any

from flint import arb, fmpz
from mpmath.libmp import to_float

from .precision import working_precision

_SPEC = re.compile(
    r"(?P<align>.?[<>=^])?(?P<sign>[-+ ]?)(?P<flags>z?#?)(?P<zero>0?)(?P<width>\d*)(?P<grouping>[,_]?)"
    r"(?:\.(?P<precision>\d+))?(?P<kind>[eEfFgGn%]?)",
    re.DOTALL,
)
# Past this exponent `Decimal` is not asked to hold the number, nor to write out its zeros.
_LONGEST_FIXED = 100_000
_GUARD_DIGITS = 8
# mpmath's form of a real number: sign, mantissa, exponent, length.
Binary = tuple[Any, ...]


def _significant(number: Binary, count: int) -> tuple[str, fmpz]:
    """The first `count` digits of a non-zero number, rounded, and the power of ten of the first."""
    mantissa, exponent = fmpz(int(number[1])), fmpz(int(number[2]))
    with working_precision(4 * (count + _GUARD_DIGITS) + 2 * exponent.bit_length() + 32):
        size = arb((mantissa, exponent))
        power = size.log_base(10).mid().floor().unique_fmpz()
        digits = str((size / arb(10) ** (power - count + 1) + 0.5).mid().floor().unique_fmpz())
    return digits[:count].ljust(count, "9"), power + len(digits) - count


def _fields(spec: str) -> dict[str, str]:
    if not (match := _SPEC.fullmatch(spec)):
        raise ValueError(f"invalid format specifier {spec!r} for a number")
    return match.groupdict("")


def _padded(text: str, fields: dict[str, str]) -> str:
    align = fields["align"] or ("0=" if fields["zero"] else ">")
    sign = text[0] if align[-1] == "=" and text[0] in "+- " else ""
    width = max(int(fields["width"] or 0) - len(sign), 1)
    return sign + format(text[len(sign) :], f"{align[:-1]}{align[-1].replace('=', '>')}{width}")


def format_real(number: Binary, known: int, spec: str) -> str:
    """As `format` of a Decimal, but the precision stops at the known digits, and a fixed form that would need more
    becomes a scientific one.
    """
    fields = _fields(spec)
    if not number[1]:
        return format(to_float(number), spec)
    kind, (digits, power) = fields["kind"], _significant(number, known)
    shift = 2 * (kind == "%")
    fixed, extreme = kind in ("f", "F", "%"), abs(power) > _LONGEST_FIXED
    most = known - 1 - power - shift if fixed else known - (kind in ("e", "E"))
    precision = f".{fields['precision']}" if fields["precision"] and int(fields["precision"]) < most else ""
    if precision:
        # Rounding what is already rounded could go the wrong way.
        digits, power = _significant(number, known + _GUARD_DIGITS)
    if fixed and precision and power < -int(precision[1:]) - 4:
        power, extreme = -int(precision[1:]) - 4, False
    scientific = extreme or (fixed and most < 0)
    value = Decimal(f"{'-' * number[0]}{digits[0]}.{digits[1:]}e{0 if scientific else power}")
    with localcontext(Context(rounding=ROUND_HALF_EVEN)):
        if not scientific:
            head = "".join(fields[name] for name in ("align", "sign", "flags", "zero", "width"))
            text = format(value, f"{head}{',' * bool(fields['grouping'])}{precision}{kind}")
            return text.replace(",", "_") if fields["grouping"] == "_" else text
        if precision and kind not in ("e", "E"):
            precision = f".{max(int(precision[1:]) - 1, 0)}"
        body, carry = format(value, f"{fields['sign']}{precision}e").split("e")
    power += shift + int(carry)
    letter = "E" if kind.isupper() else "e"
    return _padded(f"{body}{letter}{'+' * (power >= 0)}{power}{'%' * bool(shift)}", fields)


def format_complex(number: tuple[Binary, Binary], known: int, spec: str) -> str:
    """As `format` of a Python complex: the width is for the whole, and the rest of the spec for each part."""
    fields = _fields(spec)
    rest = (
        f"{fields['flags']}{fields['grouping']}{'.' * bool(fields['precision'])}{fields['precision']}{fields['kind']}"
    )
    text = f"{format_real(number[0], known, fields['sign'] + rest)}{format_real(number[1], known, '+' + rest)}j"
    return _padded(text if fields["kind"] else f"({text})", fields)
