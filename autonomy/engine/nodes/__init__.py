"""The nodes that every tree can use: composites, decorators, state machines and plain leaves."""
