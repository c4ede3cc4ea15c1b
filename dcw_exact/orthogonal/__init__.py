"""The real case, beta = 1 (docs/derivations/real.md). Accuracy here is estimated, not proved."""
