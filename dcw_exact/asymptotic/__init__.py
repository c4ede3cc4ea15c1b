"""The laws at large p and n (docs/paper.md)."""
