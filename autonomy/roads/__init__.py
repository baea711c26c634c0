"""Algorithms for driving on roads: lanes, detours, traffic and routes."""
