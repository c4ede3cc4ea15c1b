"""Double-doubles against Arb, and the real routes on a machine whose long double is a plain float."""

import subprocess
import sys
from operator import add, mul, sub, truediv

import numpy as np
import pytest
from flint import acb, acb_mat, arb
from scipy.sparse import csr_array

from dcw_exact.arith.double_double import EPSILON, LOG_EPSILON, DoubleDouble
from dcw_exact.arith.precision import working_precision


@pytest.fixture(autouse=True)
def _many_bits():
    with working_precision(300):
        yield


def drawn(seed, shape, kind=complex, decades=30):
    rng = np.random.default_rng(seed)
    real, imag = rng.standard_normal((2, *shape)) * 10 ** rng.uniform(-decades, decades, shape)
    hi = real + 1j * imag if kind is complex else real
    return DoubleDouble(hi, hi * rng.uniform(-1, 1, shape) * 2.0**-55)


def exact(values):
    return np.frompyfunc(lambda hi, lo: acb(hi) + acb(lo), 2, 1)(values.hi, values.lo)


def errors(got, expected):
    return np.abs(exact(got) - expected).astype(float)


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize("operator", [add, sub, mul, truediv])
def test_arithmetic(operator, kind):
    a, b = drawn(0, (500,), kind), drawn(1, (500,), kind)
    size = abs(a.hi) + abs(b.hi) if operator in (add, sub) else abs(operator(a.hi, b.hi))
    assert (errors(operator(a, b), operator(exact(a), exact(b))) < EPSILON * size).all()


def test_products_of_matrices():
    a, b = drawn(2, (5, 3000), float, 3), drawn(3, (3000, 2), float, 3)
    allowed = EPSILON * np.outer(abs(a.hi).sum(1), abs(b.hi).max(0))
    for got, left in (a @ b, a), (csr_array(a.hi) @ b, DoubleDouble(a.hi)):
        expected = acb_mat(exact(left).tolist()) * acb_mat(exact(b).tolist())
        assert (errors(got, np.array(expected.tolist())) < allowed).all()


def test_the_logarithm_and_back():
    values = drawn(4, (2000,), decades=100)
    logs = values.log()
    assert errors(logs, [value.log() for value in exact(values)]).max() < LOG_EPSILON
    found = [acb(value) * arb(whole).exp() for whole, value in zip(*logs.exp())]
    assert (errors(values, found) < 5e-16 * abs(values.hi)).all()


def test_a_tiny_phase_keeps_its_digits_and_zero_has_no_logarithm():
    with np.errstate(all="ignore"):
        logs = DoubleDouble(np.array([3 + 6e-200j, 0, np.inf, np.nan])).log().hi
    assert logs[0].imag == pytest.approx(2e-200, rel=1e-15, abs=0) and np.isnan(logs[1:]).all()


WITHOUT_LONG_DOUBLE = """
import numpy as np, scipy.linalg, scipy.sparse.csgraph, scipy.sparse.linalg
np.longdouble, np.clongdouble = np.float64, np.complex128
from dcw_exact import Wishart
w = Wishart.white(100, 250, 1)
print(w.pdf(2000, method="saddle") / w.pdf(2000, method="white"))
largest = Wishart.white(30, 70, 1).largest
print(largest.sf(230, method="system-floats") / largest.sf(230, method="pfaffian"))
"""


def test_the_real_routes_need_no_long_double():
    output = subprocess.run([sys.executable, "-c", WITHOUT_LONG_DOUBLE], capture_output=True, check=True).stdout
    assert list(map(float, output.split())) == pytest.approx([1, 1], rel=1e-13, abs=0)
