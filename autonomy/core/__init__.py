"""Values and geometry that every other layer shares. SI units and radians; x forward, y left."""
