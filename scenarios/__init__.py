"""Bundled scenarios, found by bare name."""
