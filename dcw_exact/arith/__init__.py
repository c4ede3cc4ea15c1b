"""Exact input, the precision loop, polynomials, roots and quadrature."""
