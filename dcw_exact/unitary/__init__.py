"""The complex case, beta = 2, in ball arithmetic (docs/derivations/complex.md)."""
