"""Missions to named stations: taking orders, planning the trip, and reporting."""
