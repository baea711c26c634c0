"""Algorithms run over the logs, clouds and pictures of a user, with no tree and no simulator."""
