"""Algorithms that make paths and speed profiles."""
