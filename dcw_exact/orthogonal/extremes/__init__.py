"""The largest and the smallest real eigenvalue. See docs/derivations/extremes.md."""
