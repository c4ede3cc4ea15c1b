"""What needs no density: exact moments, and random matrices."""
