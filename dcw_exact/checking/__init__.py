"""Checking float implementations against exact values (docs/checking.md)."""
