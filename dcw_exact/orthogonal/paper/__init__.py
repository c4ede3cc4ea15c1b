"""The paper's own integrals, as checks on the other routes."""
