"""From YAML to a checked tree to py_trees, and the tick."""
