"""A behaviour-tree and state-machine runtime for ground vehicles."""
