"""The law of the capacity for beta=2, by inverting its transform (docs/derivations/capacity.md)."""
