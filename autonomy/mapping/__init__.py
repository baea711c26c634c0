"""Algorithms that build maps."""
