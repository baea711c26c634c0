"""The bundled leaves, a module a theme."""
