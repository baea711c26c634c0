"""Bundled vehicles, found by bare name."""
