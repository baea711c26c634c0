"""Algorithms that find and follow things in sensor data."""
