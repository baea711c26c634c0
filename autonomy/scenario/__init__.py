"""Scenario files, metrics and expectations."""
