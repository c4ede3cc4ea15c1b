"""Fits of functions that are known."""

import math

import numpy as np
import pytest
from saddle_support import close

from dcw_exact.saddle.accuracy import Breakdown
from dcw_exact.saddle.integrals.interpolation import ChebyshevFit, Estimate
from dcw_exact.saddle.windows.cells import Cell


def fitted(function, relative, bits=44):
    def value(t):
        return Estimate(0.0, (found := function(float(t))), 1e-15 * found)

    return ChebyshevFit(value, Cell(0, 0), -math.inf, relative, bits)


def test_a_gaussian_is_fitted_by_its_logarithm():
    def gaussian(t):
        return math.exp(-20 * t * t)

    fit = fitted(gaussian, True)
    assert 3 * fit.size < fitted(gaussian, False).size
    assert fit.at(0.9).has(41) and float(fit.at(0.9).ball()) == close(gaussian(0.9))
    exact = math.sqrt(math.pi / 80) * (math.erfc(math.sqrt(20) / 2) - math.erfc(math.sqrt(20)))
    assert fit.integral(0.5, 1.0).has(41) and float(fit.integral(0.5, 1.0).ball()) == close(exact)


def test_ripples_are_not():
    def ripples(t):
        return 1.2 + math.cos(6 * math.pi * t)

    fit = fitted(ripples, True)
    assert fit.size <= fitted(ripples, False).size and float(fit.integral(0.0, 1.0).ball()) == close(1.2)


def test_a_rough_fit_does_not_overlook_a_ripple():
    """Its error must be under what a caller who believes it is promised: 8 times what it aims at."""
    for waves, phase in np.random.default_rng(0).uniform(0.5, 4, (300, 2)):

        def ripple(t, waves=waves, phase=phase):
            return 1 + 0.1 * math.cos(2 * math.pi * (waves * t + phase))

        fit = fitted(ripple, True, 10)
        assert all(float(fit.at(t).ball()) == close(ripple(t), 2.0**-7) for t in (0.07, 0.3, 0.58))


def test_a_jump_is_a_breakdown():
    with pytest.raises(Breakdown, match="not smooth"):
        fitted(lambda t: 1.0 + (t > 0.3), True)
