"""The laws at large p and n (docs/derivations/paper.md)."""
