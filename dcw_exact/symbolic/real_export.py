"""The closed forms for beta=1 as steps in double precision, and a bound on their rounding error."""

import math
from typing import Any, NamedTuple

import numpy as np
import sympy
from scipy import special
from sympy import Add, erfc, exp, pi, sqrt

from ..errors import InputError
from ..laws.signatures import Floats
from .languages import Assignment

# McCabe's fraction for Dawson's integral is slowest near z = 6, where this many levels reach double precision.
_DAWSON_LEVELS = 56
_DAWSON_ROUNDINGS = 32
_ERROR_FUNCTION_ROUNDINGS = 8
# What an underflow can cost, in units of the rounding error 2^-53.
_UNDERFLOW = 1e-307 * 2.0**53
_LOG_OVERFLOW = 700

dawson = sympy.Function("dawson")


def _upper_gamma(order: Any, y: Any) -> Any:
    """For a whole or half order: a sum of positive terms."""
    powers = Add(*(y ** (order - k) / sympy.gamma(order - k + 1) for k in range(1, int(order) + 1)))
    return sympy.gamma(order) * (exp(-y) * powers + (0 if order.is_Integer else erfc(sqrt(y))))


def in_library_functions(expression: Any) -> Any:
    """With only exp, erf, erfc and Dawson's integral, in which the growth of erfi joins the decay beside it."""
    for function in expression.atoms(sympy.erf):
        if (function.args[0] ** 2).as_independent(*expression.free_symbols, as_Add=False)[1].has(Add):
            raise InputError(
                "as source code this formula depends on which eigenvalue is the larger; give their ratios as numbers, "
                "or use the format text, latex or mathematica"
            )
    rules: dict[Any, Any] = {
        sympy.uppergamma: _upper_gamma,
        sympy.lowergamma: lambda order, y: sympy.gamma(order) - _upper_gamma(order, y),
        sympy.erfi: lambda z: 2 * exp(z**2) * dawson(z) / sqrt(pi),
    }
    return expression.xreplace({call: rules[call.func](*call.args) for call in expression.atoms(*rules)})


def assignments(expression: Any) -> list[Assignment]:
    """Steps that leave the value in s. Few languages have Dawson's integral, so it is written out."""
    s, t, z, d = sympy.symbols("s t z d")
    steps: list[Assignment] = [(s, sympy.S.Zero)]
    for term in Add.make_args(expression):
        for call in term.atoms(dawson):
            steps += [(z, call.args[0]), (d, 2 * z**2), (t, sympy.S.Zero)]
            steps += [(t, 2 * k * d / (2 * k + 1 + d - t)) for k in range(_DAWSON_LEVELS, 0, -1)]
            steps += [(d, z / (1 + d - t))]
            term = term.xreplace({call: d})
        steps += [(s, s + term)]
    return steps


class _Rounded(NamedTuple):
    value: Floats
    # Absolute, in units of 2^-53; inf where something may overflow.
    error: Floats


def _product(factors: list[_Rounded]) -> _Rounded:
    """The bound holds for any order of the factors."""
    value = np.prod([factor.value for factor in factors], axis=0)
    logs = np.log([np.abs(factor.value) + factor.error * 2.0**-53 for factor in factors])
    growth, log_size = np.maximum(logs, 0).sum(axis=0), logs.sum(axis=0)
    error = sum(np.exp(np.log(factor.error) + log_size - log) for factor, log in zip(factors, logs))
    error += len(factors) * np.abs(value) + _UNDERFLOW * np.exp(growth)
    return _Rounded(value, np.where(growth < _LOG_OVERFLOW, error, np.inf))


def _function(expression: Any, z: Floats) -> tuple[Floats, Floats, int]:
    """Its value at z, the size of its slope, and its own roundings."""
    if expression.is_Pow:
        power = float(expression.exp)
        return z**power, np.abs(power * z**power / z), 2 + math.ceil(abs(power))
    if expression.func is exp:
        return np.exp(z), np.exp(z), 2
    if expression.func is dawson:
        return special.dawsn(z), special.dawsn(z) / z, _DAWSON_ROUNDINGS
    value = special.erfc(z) if expression.func is erfc else special.erf(z)
    return value, 2 / math.sqrt(math.pi) * np.exp(-(z**2)), _ERROR_FUNCTION_ROUNDINGS


def _rounded(expression: Any, grid: Floats) -> _Rounded:
    if expression.is_Symbol:
        return _Rounded(grid, np.zeros_like(grid))
    if expression.is_number:
        value = np.full_like(grid, float(expression))
        return _Rounded(value, 2 * np.abs(value))
    parts = [_rounded(part, grid) for part in expression.args]
    if expression.is_Mul:
        return _product(parts)
    if expression.is_Add:
        errors = [part.error + (len(parts) - 1) * np.abs(part.value) for part in parts]
        return _Rounded(np.sum([part.value for part in parts], axis=0), np.sum(errors, axis=0))
    value, slope, roundings = _function(expression, parts[0].value)
    return _Rounded(value, slope * parts[0].error + roundings * np.abs(value) + _UNDERFLOW)


def rounding_bound(expression: Any, grid: Floats) -> Floats:
    """To first order, the absolute error at each x, in units of 2^-53."""
    with np.errstate(all="ignore"):
        return np.nan_to_num(_rounded(expression, grid).error, nan=np.inf, posinf=np.inf)
