"""What several of the real routes use."""
