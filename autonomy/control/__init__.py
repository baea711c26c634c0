"""Algorithms that turn a goal into speed and curvature."""
