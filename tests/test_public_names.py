"""Every public name explains itself: a docstring with an example that runs, and a result of a stated type."""

import doctest
import inspect
import re
import runpy

import pytest
from support import ROOT

import dcw_exact
from dcw_exact import Wishart


def members(instance):
    """By the name of the class that defines each, so that what is inherited counts once."""
    for kind in type(instance).__mro__:
        for name, member in vars(kind).items():
            member = getattr(member, "fget", None) or getattr(member, "__func__", None) or member
            if kind.__module__.startswith("dcw_exact") and not name.startswith("_") and inspect.isfunction(member):
                yield member.__qualname__, member


W = Wishart([1, 3], [1, 2, 4], beta=2)
LAWS = W, W.largest, W.largest.approximate(), W.limit(), W.limit("large-n"), W.capacity_law(1)
RESULTS = dcw_exact.check(W.pdf, W, x=[1]), W.interpolant(1, 2), W.lambdify()
PUBLIC = {
    **{name: getattr(dcw_exact, name) for name in dcw_exact.__all__ if name != "x"},
    **dict(pair for instance in LAWS + RESULTS for pair in members(instance)),
    "support": type(W.support),
    **{type(result).__name__: type(result) for result in RESULTS},
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test, messages = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__ or "", {}, name, None, 0), []
    assert any(example.want for example in test.examples)
    doctest.DocTestRunner(verbose=False).run(test, out=messages.append)
    assert not messages, "".join(messages)


def test_nothing_returns_any():
    functions = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
    returns = {name: str(function.__annotations__.get("return", "Any")) for name, function in functions.items()}
    assert [name for name, text in returns.items() if re.fullmatch(r"(typing\.)?Any|list\[typing.Any\]", text)] == []


def test_the_typed_example_runs():
    assert runpy.run_path(str(ROOT / "tests" / "typed_example.py"))["w"].p == 2
