"""Perception on a user's own files: a module for each kind of file, and `dispatch`, which chooses among them."""
