"""The real case, beta = 1 (docs/real.md). Accuracy here is estimated, not proved."""
