"""The expression layer."""

import math
import re
import shutil
import subprocess
from ctypes import CDLL, c_double
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from support import assert_close, evenly_spaced, model, paper

from dcw_exact import InputError, Wishart, check, exponential_correlation, general_expr, x
from dcw_exact.symbolic.export import exact_text, source_code

a, b, c, d, e, f, g = sympy.symbols("a:g", positive=True)


def value(expression, at, digits=45, **numbers):
    return str(
        expression.subs({sympy.Symbol(name, positive=True): v for name, v in numbers.items()})
        .subs(x, at)
        .evalf(digits, maxn=2000)
    )


def test_the_flat_example_reads_as_in_the_books():
    assert str(model("1 1", "1 1 1", 2).expr()) == "x*(x**2 - 4*x + 6)*exp(-x)/4"


def test_one_term_for_each_distinct_exponential():
    expression = model("1 2 3", "2 3 6", 2).expr()
    assert len(expression.args) == len(expression.atoms(sympy.exp)) == 7
    assert not expression.atoms(sympy.Float)


@pytest.mark.parametrize("form", ["compact", "paper", "simon"])
def test_each_form_of_the_papers_example(form):
    assert_close(value(paper(2).expr(form), 10), paper(2).pdf(10, digits=45), 43)


@pytest.mark.parametrize("form", ["compact", "paper", "simon"])
def test_symbols_in_each_form(form):
    expression = Wishart([a, b, 4], [c, d], beta=2).expr(form)
    assert_close(value(expression, 3, a=1, b=2, c=5, d=7), model("1 2 4", "5 7", 2).pdf(3, digits=45), 43)


def test_a_symbolic_three_by_four_is_short():
    expression = Wishart([a, b, c], [d, e, f, g], beta=2).expr()
    assert len(expression.args) == 12 and len(str(expression)) < 3000
    assert_close(
        value(expression, 3, a=1, b=2, c=3, d=4, e=5, f=6, g=7), model("1 2 3", "4 5 6 7", 2).pdf(3, digits=45), 43
    )


def test_a_repeated_symbol_is_a_repeated_eigenvalue():
    expression = Wishart([a, a, 3 * a], [b, b, 2 * b - b, 5], beta=2).expr()
    assert_close(value(expression, 7, a=1, b=2), "0.0343502462499668392623202703805046220049994088", 43)


def test_the_cdf_is_the_integral_of_the_pdf():
    w = Wishart([a, 2, 2], [1, 1], beta=2)
    assert sympy.simplify(w.expr(quantity="cdf").diff(x) - w.expr()) == 0
    assert sympy.limit(w.expr(quantity="cdf").subs(a, 1), x, 0) == sympy.Rational(1, 3)


def test_the_general_sums():
    p, n = sympy.symbols("p n")
    numbers = {
        sympy.IndexedBase(name)[i]: v
        for name, side in (("Lambda", [1, 2, 4]), ("Gamma", [5, 7]))
        for i, v in enumerate(side, 1)
    }
    written_out = general_expr().subs({p: 3, n: 2}).doit().subs(numbers)
    assert_close(value(written_out, 3), model("1 2 4", "5 7", 2).pdf(3, digits=45), 43)
    assert r"\sum" in sympy.latex(general_expr())


def test_irrational_eigenvalues_of_matrices_stay_exact():
    w = Wishart.from_matrices([[2, 1, 0], [1, 3, 1], [0, 1, 5]], exponential_correlation(2, "0.5"), beta=2).normalized()
    assert w.expr().has(sympy.CRootOf)
    assert_close(value(w.expr(), 2, 25), w.pdf(2, digits=30), 23)
    assert w.lambdify(50)(2) == w.pdf(2, digits=50)


@pytest.mark.parametrize("sides", [("1 2", "1 3"), ("1 1 3", "2 2 5"), ("1 2 3", "1 4")])
def test_formulas_for_extremes_and_capacity(sides):
    w = model(*sides, 2)
    for law in (w.largest, w.smallest):
        assert_close(value(law.expr("cdf"), 4), law.cdf(4, digits=45), 43)
    assert_close(value(w.ordered(2).expr(), 4), w.ordered(2).pdf(4, digits=45), 43)
    assert_close(value(w.expr(quantity="capacity"), 2, 30), w.capacity(2, digits=30), 28)


@pytest.mark.parametrize("beta", [1, 2])
def test_symbolic_moments_and_charpoly(beta):
    w, squares = Wishart([a, b], [c, d], beta=beta), (a**2 + b**2, c**2 + d**2)
    second = squares[0] * (c + d) ** 2 + (a + b) ** 2 * squares[1] + (2 // beta - 1) * squares[0] * squares[1]
    assert sympy.expand(2 * w.moment(2) - second) == 0
    assert sympy.expand(w.charpoly() - (x**2 - (a + b) * (c + d) * x + 2 * a * b * c * d)) == 0


def test_lambdified_is_right_at_every_x():
    function = paper(2).lambdify(digits=50)
    for at in ("1e-30", "0.01", "275.5", "300000", 0, -1, 0.5):
        assert function(at) == paper(2).pdf(at, digits=50)
    assert paper(2).lambdify(30, "cdf")("0.001") == paper(2).cdf("0.001", digits=30)


def test_lambdified_at_16_by_32():
    w = Wishart(*evenly_spaced(16, 32), beta=2)
    assert w.lambdify(50)(20) == w.pdf(20, digits=50)


def test_lambdified_symbols_are_arguments_and_may_coincide():
    function = Wishart([a, b], [1, 1, c], beta=2).lambdify(30)
    with mpmath.workdps(40):
        assert_close(function(3, 1, b=1, c=1), 9 * mpmath.exp(-3) / 4, 30)
    with pytest.raises(InputError, match="x, a, b, c"):
        function(3)


@pytest.mark.parametrize(
    ("lam", "cause"),
    [([x], "variable"), ([-a], "not positive"), ([sympy.I], "not positive"), ([a - a, 0], "all zeros")],
)
def test_bad_symbols(lam, cause):
    with pytest.raises(InputError, match=cause):
        Wishart(lam, [1], beta=2)


def test_symbolic_models_give_no_numbers():
    with pytest.raises(InputError, match="formulas only"):
        Wishart([a], [1], beta=2).pdf(1)


def test_latex():
    assert Wishart([a, "0.5"], ["1e-30"], beta=1)._repr_latex_() == (
        r"$W \in \mathbb{R}^{2 \times 1},\quad \Lambda = (\frac{1}{2},\ a),\quad \Gamma = (1 \cdot 10^{-30})$"
    )
    assert r"\int" in model("1 2", "1 3", 1).expr()._repr_latex_()


def trusted_points(code):
    low, high = map(float, re.search(r"Trusted for (\S+) <= x <= (\S+):", code).groups())
    return np.geomspace(low, high, 300)


@pytest.mark.parametrize("quantity", ["pdf", "cdf", "sf"])
@pytest.mark.parametrize(
    "w", [paper(2), model("1 1 3", "2 2 2 5", 2), Wishart.from_matrices([[2, 1], [1, 3]], [[1]], beta=2)]
)
def test_python_export_is_right_where_it_says(w, quantity):
    code, names = source_code(w, "python", quantity), {}
    exec(code, names)
    assert check(names[f"dcw_{quantity}"], w, trusted_points(code), quantity=quantity).ok


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_c_export_compiles_and_is_right_only_where_it_says(tmp_path):
    (tmp_path / "s.c").write_text(code := source_code(paper(2), "c", "pdf"))
    subprocess.run(["cc", "-Wall", "-Werror", "-shared", "-fPIC", "s.c", "-o", "s.so", "-lm"], cwd=tmp_path, check=True)
    function = CDLL(str(tmp_path / "s.so")).dcw_pdf
    function.argtypes, function.restype = [c_double], c_double
    assert check(function, paper(2), trusted_points(code)).ok
    assert "cancellation" in check(function, paper(2)).causes


@pytest.mark.parametrize("language", ["fortran", "julia", "octave"])
def test_the_statements_of_other_languages_compute_the_density(language):
    w, names = model("1 3", "1 1 4", 2), {"x": 6.0, "exp": math.exp}
    code = source_code(w, language, "pdf").replace("&\n", "")
    for statement in re.findall(r"^\s+([st] = [^;\n]*)", code, re.MULTILINE):
        exec(re.sub(r"(?<=\d)d(?=[+-]?\d)", "e", re.sub(r"\.([*/^])", r"\1", statement)).replace("^", "**"), names)
    assert names["s"] == pytest.approx(w.pdf(6), rel=1e-13)


def test_mathematica_export_is_exact():
    assert exact_text(model("1 1", "1 1 1", 2).expr(), "mathematica") == "(1/4)*x*(x^2 - 4*x + 6)*Exp[-x]"


def test_names_stay_text_in_exported_code():
    hostile = sympy.Symbol("a); system('x') /*\n", positive=True)
    w, names = Wishart([hostile, sympy.Symbol("lambda")], [1], beta=2), {}
    exec(source_code(w, "python", "pdf"), names)
    assert names["dcw_pdf"](3.0, 1.0, 2.0) == pytest.approx(model("1 2", "1", 2).pdf(3), rel=1e-14)
    assert "system(" not in source_code(w, "c", "pdf") + exact_text(w.expr(), "mathematica")


def test_very_long_coefficients_print():
    assert len(exact_text(Wishart([1 + Fraction(1, 10**5000)], [1], beta=2).expr(), "text")) > 20_000
