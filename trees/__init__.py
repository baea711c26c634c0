"""Bundled trees, found by bare name."""
