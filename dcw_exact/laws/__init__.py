"""Everything that a distribution does, written once from the three quantities of a `Law`."""
