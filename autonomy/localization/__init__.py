"""Algorithms that estimate where the vehicle is."""
