"""Exploring: from a map with unknown parts to the way to drive next."""
