"""Write, read and re-execute runs."""
