"""Executors, progress and caching."""
