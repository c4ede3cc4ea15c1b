"""The power series of the real density at x = 0 (docs/derivations/real-edge.md)."""
